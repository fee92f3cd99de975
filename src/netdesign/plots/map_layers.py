"""Sorts a map's links and nodes into layers, each with one look and one entry in the legend."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from bokeh.palettes import Viridis256

from netdesign.model.display import printable
from netdesign.plots import style
from netdesign.plots.map_sheet import MapLink, MapSheet
from netdesign.plots.node_placement import Floats

_MOST_SIZES = 16
_RANGES = 8
"""More sizes than the most are shown as this many ranges of capacity."""


class LineLayer(NamedTuple):
    label: str
    colour: str
    width: float
    links: list[MapLink]


class MarkLayer(NamedTuple):
    label: str
    marker: str
    fill: str
    rim: str
    sizes: list[float]
    places: list[Floats]


def line_layers(sheet: MapSheet) -> list[LineLayer]:
    """From the bottom up, so that the mains lie over the branches."""
    used = [link for link in sheet.links if link.line.links]
    sizes = _by_size([link for link in used if link.line.is_paid])
    layers = [
        LineLayer("Unused", style.UNUSED, 1, [link for link in sheet.links if not link.line.links]),
        LineLayer("Limiting cut", style.CUT, 13, [link for link in used if link.line.in_cut]),
        LineLayer("Existing", style.EXISTING, 3, [link for link in used if not link.line.is_paid]),
    ]
    for rank, (label, links) in enumerate(sizes):
        share = rank / (len(sizes) - 1) if len(sizes) > 1 else 0.5
        layers.append(LineLayer(label, Viridis256[round(195 * (1 - share))], 2 + 5 * share, links))
    return [layer for layer in layers if layer.links]


def _by_size(links: list[MapLink]) -> list[tuple[str, list[MapLink]]]:
    """The smallest first. A size without a name goes by its capacity."""
    sizes: dict[str, list[MapLink]] = defaultdict(list)
    for link in sorted(links, key=lambda link: link.line.capacity):
        sizes[printable(link.size or f"Capacity {style.short(link.line.capacity)}")].append(link)
    if len(sizes) <= _MOST_SIZES:
        return list(sizes.items())
    groups, step = list(sizes.values()), math.ceil(len(sizes) / _RANGES)
    ranges = [[link for group in groups[at : at + step] for link in group] for at in range(0, len(groups), step)]
    capacities = [[link.line.capacity for link in each] for each in ranges]
    labels = [" to ".join(map(style.short, sorted({min(each), max(each)}))) for each in capacities]
    return [(f"Capacity {label}", each) for label, each in zip(labels, ranges, strict=True)]


def mark_layers(sheet: MapSheet) -> list[MarkLayer]:
    """From the bottom up. Areas show amounts, on one scale for supplies and another for demands."""
    diagram, nodes = sheet.diagram, sheet.nodes
    sites = {node: each.site for node, each in nodes.items() if each.site}
    supplies = _diameters({node: site.supply for node, site in sites.items() if site.suppliers}, 11, 20)
    demands = _diameters({node: site.demand for node, site in sites.items() if site.consumers}, 5, 16)
    short = {node: size + 2 for node, size in demands.items() if sites[node].unserved}
    sources, sinks = ({node: 16.0 for node in side if node not in sites} for side in (diagram.sources, diagram.sinks))
    looks = [
        ("", "circle", "white", style.EXISTING, dict.fromkeys(nodes.keys() - sites.keys() - diagram.terminals, 7.0)),
        ("Supply", "square", style.SOURCE, "white", supplies),
        ("Demand served", "circle", style.SERVED, "white", {n: size for n, size in demands.items() if n not in short}),
        ("Demand that goes short", "circle", style.UNSERVED, style.SINK, short),
        ("Source", "square", style.SOURCE, "white", sources),
        ("Sink", "diamond", style.SINK, "white", sinks),
    ]
    layers = [MarkLayer(*look[:4], list(look[4].values()), [nodes[node].place for node in look[4]]) for look in looks]
    worst = [np.nanmean(link.course, axis=0) for link in sheet.links if link.line.is_worst]
    layers.append(MarkLayer("Worst failure", "circle_x", "white", style.FAILURE, [16] * len(worst), worst))
    return [layer for layer in layers if layer.places]


def _diameters(amounts: dict[int, float], least: float, most: float) -> dict[int, float]:
    largest = max(amounts.values(), default=0) or 1
    return {node: max(least, most * math.sqrt(amount / largest)) for node, amount in amounts.items()}
