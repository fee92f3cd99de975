"""What a map shows: where each link and node lies, and what is said of it on hovering."""

from typing import Any, NamedTuple

import numpy as np

from netdesign.model.design import Purchases
from netdesign.model.display import counted, node_names, printable
from netdesign.plots.curves import line_curves
from netdesign.plots.diagram import Diagram, build_diagram, has_map, whole_diagram
from netdesign.plots.lines import Line, bundles_of
from netdesign.plots.node_placement import CROWD, Floats, Page, place_nodes
from netdesign.plots.sites import Site

BOX = np.array([900.0, 700.0])
"""The first view, in units of about a pixel. Both directions have one scale."""
GAP = np.full((1, 2), np.nan)
"""Lifts the pen between the parts of a course."""


class MapLink(NamedTuple):
    line: Line
    size: str | None
    course: Floats
    text: str


class MapNode(NamedTuple):
    name: str
    site: Site | None
    place: Floats
    text: str


class MapSheet(NamedTuple):
    diagram: Diagram
    links: list[MapLink]
    nodes: dict[int, MapNode]
    notes: list[str]


def build_sheet(bought: Purchases) -> MapSheet:
    """Everything at its coordinates, or without them what a picture would show."""
    network, is_map = bought.network, has_map(bought.network)
    diagram = whole_diagram(bought) if is_map else build_diagram(bought)
    notes = list(diagram.notes) if is_map else ["The nodes have no coordinates, so this is a diagram.", *diagram.notes]
    page = place_nodes(diagram, BOX, may_part=not is_map)
    courses = _courses(bought, diagram.lines, page) if is_map else line_curves(diagram.lines, page.places, BOX[1])

    columns, names = bought.columns(), node_names(network, range(len(network.index)))
    records = {link: {key: columns[key][row] for key in columns} for row, link in enumerate(bought.link.tolist())}
    links = []
    for line, course in zip(diagram.lines, courses, strict=True):
        if line.link is None:
            record: dict[str, Any] = {"capacity": line.capacity, "flow": line.flow}
            heading = [counted(line.links, "link")]
        else:
            record, ends = records.get(line.link, {}), (network.tail.item(line.link), network.head.item(line.link))
            tail, head = ends[::-1] if record.get("flow", 0) < 0 else ends
            heading = [f"Link {network.name(line.link)}", f"{names[tail]} {'→' if line.flow else '–'} {names[head]}"]
        links.append(MapLink(line, record.get("size"), course, _link_text(heading, line, record)))

    nodes = {}
    for node, place in page.places.items():
        site, name = diagram.sites.get(node), printable(diagram.names.get(node, ""))
        if site or node in diagram.terminals or len(page.places) <= CROWD:
            nodes[node] = MapNode(name, site, place, _node_text(name or "A group of nodes", site))
    return MapSheet(diagram, links, nodes, notes)


def _courses(bought: Purchases, lines: list[Line], page: Page) -> list[Floats]:
    """Along the input's own line where there is one. The others are straight, or fan out if they are parallel."""
    network, own = bought.network, {}
    if network.lines is not None and network.option_lines is not None:
        mixes = dict(zip(bought.link.tolist(), bought.options(), strict=True))
        for at, link in ((at, line.link) for at, line in enumerate(lines) if line.link is not None):
            options = [option for option, _ in mixes.get(link, [])] or [network.start.item(link)]
            routes = sorted({network.option_lines.item(option) for option in options} - {-1})
            if parts := [[point[:2] for point in part] for route in routes for part in network.lines.parts(route)]:
                points = np.concatenate([each for part in parts for each in (GAP, part)][1:])
                own[at] = (points - page.centre) * page.scale
    parallel = [at for bundle in bundles_of(lines).values() if len(bundle) > 1 for at in bundle if at not in own]
    own.update(zip(parallel, line_curves([lines[at] for at in parallel], page.places, BOX[1]), strict=True))
    return [own[at] if at in own else np.array([page.places[end] for end in line[:2]]) for at, line in enumerate(lines)]


def _link_text(heading: list[str], line: Line, record: dict[str, Any]) -> str:
    rows = [*heading, *([f"Size: {record['size']}"] if record.get("size") else [])]
    for key in ("count", "flow", "capacity", "cost", "flow_cost"):
        if key in record:
            rows.append(f"{key.replace('_', ' ').capitalize()}: {_number(abs(record[key]))}")
    remarks = {
        "Unused": not line.links,
        "Backup": line.is_backup,
        "In the limiting cut": line.in_cut,
        "Worst failure": line.is_worst,
    }
    return "\n".join(map(printable, rows + [remark for remark, applies in remarks.items() if applies]))


def _node_text(name: str, site: Site | None) -> str:
    figures: dict[str, float] = {}
    if site and site.suppliers:
        figures |= {"Supply": site.supply, "Supplied": site.supplied}
    if site and site.consumers:
        figures |= {"Demand": site.demand, "Served": site.demand - site.unserved}
    if site and site.unserved:
        figures["Unserved"] = site.unserved
    return "\n".join([name, *(f"{key}: {_number(value)}" for key, value in figures.items())])


def _number(value: float) -> str:
    """In full, less the noise of sums of floats."""
    return f"{value:,}" if isinstance(value, int) else f"{value:,.13g}".replace("inf", "unlimited")
