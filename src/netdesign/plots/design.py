"""Draws a network with a design standing out."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, TransformedBbox

from netdesign.model.design import Design, design_headline, purchases_of, worst_failure_note
from netdesign.model.display import printable
from netdesign.plots import style
from netdesign.plots.curves import MIDDLE, SAMPLES, arrowhead, frame_at, line_curves, line_widths
from netdesign.plots.diagram import Diagram, build_diagram
from netdesign.plots.labels import ANYWHERE, OFF_THE_DESIGN, OVER_LINES, LabelSpace
from netdesign.plots.lines import Line, pair
from netdesign.plots.marks import Marks, amounts_text
from netdesign.plots.node_placement import CROWD, Floats, map_view, place_nodes

_LABEL_SPOTS = [MIDDLE, MIDDLE - 5, MIDDLE + 5, MIDDLE - 9, MIDDLE + 9]
_LONGEST_NAME = 28
_MOST_AMOUNTS = 45
_MOST_NAMES = 90
_MOST_SITES_IN_WORDS = 20
_MOST_ARROWS = 260
_CROSS_SPOT = MIDDLE - 8
"""Clear of the arrow, which is in the middle."""
_BACKING = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.7}
_LEGEND_ROW = 24
"""Points, like every length here."""


def draw_design(design: Design, ax: Axes, may_resize: bool = False) -> None:
    diagram = build_diagram(purchases_of(design))
    if note := worst_failure_note(design):
        diagram.notes.insert(0, note)
    if may_resize and diagram.coordinates and isinstance(ax.figure, Figure):
        ax.figure.set_size_inches(*_inches_for_map(diagram))
    drawing = _Drawing(diagram, ax)
    earlier = len(ax.collections)
    drawing.draw_lines()
    drawing.draw_nodes()
    drawing.draw_worst_failure()
    drawing.keep_off_legend(ax.collections[earlier:])
    drawing.write_labels()
    drawing.explain()
    style.set_title(ax, textwrap.fill(design_headline(design), int(drawing.size[0] / 6.6)))


def _inches_for_map(diagram: Diagram) -> Floats:
    """The map's own shape, with margins for the names, the title and the legend."""
    view = map_view(diagram)
    extent = view.span * view.shape
    return np.maximum(extent / ((extent / (8.8, 7.4)).max() or 1) + (1.9, 1.9), (6.8, 4.2))


class _Drawing:
    def __init__(self, diagram: Diagram, ax: Axes) -> None:
        self.diagram, self.ax = diagram, ax
        self.used = [at for at, line in enumerate(diagram.lines) if line.links]
        self.worst = [at for at in self.used if diagram.lines[at].is_worst]
        self.served = diagram.served
        self.terminals = diagram.terminals
        whole = np.array(ax.bbox.size) * 72 / ax.figure.dpi
        if getattr(ax.figure, "get_layout_engine", lambda: None)():
            whole *= 1.15  # About what the layout will win back from the margins.
        self.marks = Marks(diagram.sites, whole.prod())
        self.keys = self._legend_keys()
        rows = math.ceil(len(self.keys) / max(3, whole[0] // (110 if diagram.sites else 86))) or 1
        self.legend_columns = math.ceil(len(self.keys) / rows)
        foot = _LEGEND_ROW * (0.35 + 0.65 * rows)
        self.size = np.maximum(whole - (0, foot), 60)
        margin = 45 + 12 * min(max((len(diagram.names[node]) for node in self.terminals), default=0), 12)
        box = self.size - np.minimum((min(margin, 90) if diagram.coordinates else margin, 50), self.size / 3.5)
        self.page = place_nodes(diagram, box)
        lengths = [math.dist(*map(self.page.places.__getitem__, pair(diagram.lines[at]))) for at in self.used]
        self.thickest = float(np.clip(np.median(lengths or [0]) / 13, 3, 7 if len(self.used) <= 40 else 4.5))
        self.widths = line_widths(diagram.lines, self.thickest)
        self.curves = line_curves(diagram.lines, self.page.places, box[1])
        self._frame(foot)

    def _frame(self, foot: float) -> None:
        ax, (low, high) = self.ax, self.page.to_data(np.array([-self.size / 2 - (0, foot), self.size / 2]))
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[], frame_on=False)
        ax.set_aspect(self.page.scale[1] / self.page.scale[0])

    def keep_off_legend(self, artists: Iterable[Artist]) -> None:
        """A cropped map would run on under it."""
        corners = self.page.to_data(np.array([-self.size / 2, self.size / 2]))
        for artist in artists:
            artist.set_clip_box(TransformedBbox(Bbox(corners), self.ax.transData))

    def draw_lines(self) -> None:
        lines, everything = self.diagram.lines, range(len(self.diagram.lines))
        if self.diagram.backdrop:
            self.ax.add_collection(LineCollection(self.diagram.backdrop, colors=style.UNUSED, linewidths=0.3, zorder=1))
        cut, unused = [at for at in self.used if lines[at].in_cut], [at for at in everything if not lines[at].links]
        backups, active = ([at for at in self.used if lines[at].is_backup == kind] for kind in (True, False))
        self._stroke(unused, self.widths[unused], style.UNUSED, "unused")
        self._stroke(cut, self.widths[cut] + self.thickest + 1.5, style.CUT, "cut")
        self._stroke(
            backups, self.widths[backups], [_pale(_colour(lines[at])) for at in backups], "backup", is_dashed=True
        )
        self._stroke(active, self.widths[active], [_colour(lines[at]) for at in active], "design")
        pointed = active[:: len(active) // _MOST_ARROWS + 1]
        arrows = [self.page.to_data(arrowhead(self.curves[at], self.widths[at])) for at in pointed]
        colours = [_colour(lines[at]) for at in pointed]
        self.ax.add_collection(
            PolyCollection(arrows, facecolors=colours, edgecolors="white", linewidths=0.6, zorder=3, gid="flow")
        )

    def _stroke(self, chosen: list[int], widths: Floats, colours: Any, name: str, is_dashed: bool = False) -> None:
        curves = [self.page.to_data(self.curves[at]) for at in chosen]
        if curves or not is_dashed:  # matplotlib cannot dash nothing.
            look = {
                "linewidths": widths,
                "colors": colours,
                "linestyles": list(map(_dashes, widths)) if is_dashed else "-",
            }
            self.ax.add_collection(LineCollection(curves, zorder=2, gid=name, **look))

    def draw_nodes(self) -> None:
        diagram, is_crowded = self.diagram, len(self.page.places) > 60
        others = (
            self.page.places.keys() - self.terminals - diagram.sites.keys() if len(self.page.places) <= CROWD else set()
        )
        for nodes, marker, area, fill, rim in (
            (others - self.served, "o", 12 if is_crowded else 22, "#9aa1ab", "white"),
            (others & self.served, "o", 20 if is_crowded else 55, "white", style.INK),
            (set(diagram.sources) - diagram.sites.keys(), "s", 130, style.SOURCE, "white"),
            (set(diagram.sinks) - diagram.sites.keys(), "D", 110, style.SINK, "white"),
        ):
            if nodes:
                x, y = self.page.to_data(np.array([self.page.places[node] for node in sorted(nodes)])).T
                self.ax.scatter(x, y, area, fill, marker=marker, edgecolors=rim, linewidths=1, zorder=4)
        self.marks.draw(self.ax, self.page)

    def draw_worst_failure(self) -> None:
        for at in self.worst:
            x, y = self.page.to_data(self.curves[at, _CROSS_SPOT])
            look: dict[str, Any] = {"edgecolors": "white", "linewidths": 1, "zorder": 4.5, "gid": "worst failure"}
            self.ax.scatter([x], [y], 170, style.FAILURE, marker="X", **look)

    def write_labels(self) -> None:
        """In order of importance, as the last may find no free place."""
        weights = np.repeat([1 if line.links else 0.15 for line in self.diagram.lines], SAMPLES)
        space = LabelSpace(self.size, self.curves.reshape(-1, 2), weights)
        for node, place in self.page.places.items():
            if node in self.terminals or len(self.page.places) <= CROWD:
                space.reserve(place, self.marks.radius(node) or (7 if node in self.terminals else 3))
        for at in self.used[:_MOST_ARROWS]:
            space.reserve(self.curves[at, MIDDLE], 2)
        for at in self.worst:
            space.reserve(self.curves[at, _CROSS_SPOT], 7)
        names = self.diagram.names
        for node in sorted(self.terminals)[:_MOST_NAMES]:
            self._name(space, node, 9, style.INK, 10, "bold")
        if len(self.served) <= _MOST_NAMES:
            for node in sorted(names.keys() & self.served - self.terminals):
                self._name(space, node, 6, style.INK, 8.5 if len(self.served) <= 30 else 7)
        for at in self._lines_with_amounts():
            self._amount(space, at)
        if len(names) <= _MOST_NAMES:
            for node in sorted(names.keys() - self.served - self.terminals):
                self._name(space, node, 4.5, "#767e89", 7)

    def _lines_with_amounts(self) -> list[int]:
        cut = [at for at in self.used if self.diagram.lines[at].in_cut]
        others = [at for at in self.used if not self.diagram.lines[at].in_cut]
        return cut[:_MOST_AMOUNTS] + (others if len(self.used) <= _MOST_AMOUNTS else [])

    def _name(self, space: LabelSpace, node: int, gap: float, colour: str, size: float, weight: str = "normal") -> None:
        name, place, sites = printable(self.diagram.names[node]), self.page.places[node], self.diagram.sites
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        half_size = _half_size(name, size, weight)
        tolerance = ANYWHERE if node in self.terminals else OVER_LINES if node in self.served else OFF_THE_DESIGN
        has_room = len(sites) <= _MOST_SITES_IN_WORDS or (node in self.terminals and not self.diagram.coordinates)
        amounts = amounts_text(sites[node]) if node in sites and has_room else ""
        rows = amounts.splitlines()
        below = _half_size(max(rows, key=len, default=""), 7.5) * (bool(rows), len(rows))
        both = np.array([max(half_size[0], below[0]), half_size[1] + below[1]])
        centre = space.beside(place[None], self.marks.radius(node) + 2.5 if node in sites else gap, both, tolerance)
        if centre is None:
            return
        self._write(name, place, centre + below * (0, 1), colour, FontProperties(size=size, weight=weight))
        for number, row in enumerate(rows):
            colour = style.SINK if sites[node].unserved else style.EXISTING
            drop = half_size[1] + below[1] * ((2 * number + 1) / len(rows) - 1)
            self._write(row, place, centre - (0, drop), colour, FontProperties(size=7.5))

    def _amount(self, space: LabelSpace, at: int) -> None:
        line, curve = self.diagram.lines[at], self.curves[at]
        text = f"{style.short(line.flow)}/{style.short(line.capacity)}"
        if line.links > 1 and len(self.page.places) <= 4:
            text += f" in {line.links:,} links"
        normals = np.array([frame_at(curve, spot)[1] for spot in _LABEL_SPOTS])
        centre = space.alongside(curve[_LABEL_SPOTS], normals, self.widths[at] / 2 + 3.5, _half_size(text, 7.5))
        self._write(text, curve[MIDDLE], centre, _colour(line), FontProperties(size=7.5))

    def _write(self, text: str, anchor: Floats, centre: Floats | None, colour: str, font: FontProperties) -> None:
        if centre is None:
            return
        where = tuple(self.page.to_data(anchor)), tuple(centre - anchor)
        look = {"color": colour, "fontproperties": font, "ha": "center", "va": "center", "zorder": 5, **style.LITERAL}
        self.ax.annotate(text, *where, textcoords="offset points", bbox=_BACKING, in_layout=False, **look)

    def _legend_keys(self) -> list[Line2D]:
        diagram, used = self.diagram, [self.diagram.lines[at] for at in self.used]
        keys: list[tuple[bool, str, dict[str, Any]]] = [
            (any(line.is_paid for line in used), "Bought", {"color": style.BOUGHT, "lw": 3.5}),
            (not all(line.is_paid for line in used), "Existing", {"color": style.EXISTING, "lw": 3.5}),
            (
                any(line.is_backup for line in used),
                "Backup",
                {"color": _pale(style.BOUGHT), "lw": 2.5, "ls": _dashes(2.5)},
            ),
            (bool(self.worst), "Worst failure", {"color": style.FAILURE, "lw": 0, "marker": "X", "ms": 9, "mew": 0}),
            (len(used) < len(diagram.lines) or bool(diagram.backdrop), "Unused", {"color": style.UNUSED, "lw": 1}),
            (any(line.in_cut for line in used), "Limiting cut", {"color": style.CUT, "lw": 8}),
            (not diagram.sites, "Source", {"color": style.SOURCE, "lw": 0, "marker": "s", "ms": 8}),
            (not diagram.sites, "Sink", {"color": style.SINK, "lw": 0, "marker": "D", "ms": 7}),
            *self.marks.keys(),
        ]
        return [Line2D([], [], label=label, **look) for applies, label, look in keys if applies]

    def explain(self) -> None:
        self.ax.legend(handles=self.keys, loc="lower center", ncols=self.legend_columns, frameon=False, fontsize=8.5)
        guide = [
            "Width shows capacity, and arrows the flow." * bool(self.used),
            "Numbers on links are flow/capacity." * bool(self._lines_with_amounts()),
        ]
        notes = [" ".join(filter(None, guide)), self.marks.caption(), " ".join(self.diagram.notes)]
        caption = "\n".join(textwrap.fill(note, int(self.size[0] / 4.6)) for note in notes if note)
        self.ax.set_xlabel(caption, fontsize=8, color=style.EXISTING, labelpad=0, **style.LITERAL)


def _colour(line: Line) -> str:
    return style.BOUGHT if line.is_paid else style.EXISTING


def _pale(colour: str) -> str:
    red, green, blue = (0.3 + 0.7 * part for part in to_rgb(colour))
    return to_hex((red, green, blue))


def _dashes(width: float) -> tuple[int, tuple[float, float]]:
    """matplotlib scales dashes by the width, which would leave a short, thick link with only one."""
    return 0, (5 / width, 2.5 / width)


def _half_size(text: str, size: float, weight: str = "normal") -> Floats:
    return np.array([size * (len(text) * (0.34 if weight == "bold" else 0.29) + 0.15), size * 0.58])
