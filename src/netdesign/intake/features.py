"""Makes links of lines and nodes of points, for GeoJSON and for a GeoDataFrame."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netdesign.geo.line_ends import Spots, ends_of, lines_of, parts_of, spots_of
from netdesign.geo.places import Places, point_of
from netdesign.geo.reference_systems import WGS84
from netdesign.intake.assembly import assemble
from netdesign.intake.grid import FEATURE_ID, Grid, side_table, some_rows
from netdesign.intake.headers import ENDS_ADVICE, end_names, find_ends
from netdesign.intake.names import link_names, number_nodes, warn_of_similar_names
from netdesign.intake.nodes import NODE_COLUMNS, NodeRows
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.rows import LinkRows
from netdesign.model.cells import is_blank, listed
from netdesign.model.errors import InputError, first_few, quoted, warn
from netdesign.model.lines import Lines
from netdesign.model.links import Links


class _Points(NamedTuple):
    """The features that are nodes."""

    grid: Grid
    spots: list[complex | None]
    names: list[Any]
    """None for a point without one."""


def links_of_features(grid: Grid, settings: ReadSettings, *, as_given: bool) -> Links:
    """Ends come from properties, or else from the lines' end coordinates. Nodes are text unless `as_given`."""
    assert grid.shapes is not None
    parts = list(map(parts_of, grid.shapes))
    named_ends = _named_ends(grid, settings, as_given)
    link_rows, point_rows = _sorted_out(grid, parts, named_ends)
    table = some_rows(grid, link_rows)
    lines = lines_of([parts[row] for row in link_rows], table.place)
    within_degrees = np.abs(lines.points[:, :2]).max(initial=0) <= 360
    decimals = 9 if within_degrees else 4  # A tenth of a millimetre.
    spots = spots_of(lines.points, decimals)
    ends = ends_of(lines, spots)
    tails, heads = ([side[row] for row in link_rows] for side in named_ends)
    known = {*tails, *heads} - {None}
    points = _points(some_rows(grid, point_rows), known, decimals, as_given)

    if None in tails or None in heads:
        naming = [points]
        if settings.nodes is not None:  # Points are often a layer of their own.
            settings = replace(settings, nodes=_named_by_place(settings, known, decimals, as_given, naming))
        _name_by_place(tails, heads, ends, naming, table)
        _warn_of_missed_junctions(lines, spots, ends, decimals, table)
    index, numbers = number_nodes(tails, heads, table.place)
    if known:
        warn_of_similar_names(known, "node")

    # A line may be drawn against the order of its named ends, so a point's place goes first.
    drawn = ~np.isnan(ends.ravel())
    nodes, first = np.unique(numbers[drawn], return_index=True)
    at = ends.ravel()[drawn][first]
    coordinates = dict(zip(nodes.tolist(), zip(at.real.tolist(), at.imag.tolist(), strict=True), strict=True))
    own, labels = _point_nodes(points, index, dict(zip(at.tolist(), nodes.tolist(), strict=True)))
    for node, spot in zip(own.nodes.tolist(), points.spots, strict=True):
        if spot is not None:
            coordinates[node] = spot.real, spot.imag
    rows = LinkRows(
        index,
        numbers[::2],
        numbers[1::2],
        replace(table, noun="column" if as_given else "attribute"),
        link_names(table, weak=() if as_given else ("name", "id")),
        labels=labels,
        places=Places(coordinates, "unnamed", None if grid.crs == WGS84 and not within_degrees else grid.crs),
        node_rows=own,
        lines=lines if len(lines.points) else None,
    )
    return assemble(rows, settings)


def _names(grid: Grid, position: int, as_given: bool) -> list[Any]:
    if not as_given:
        return [text or None for text in grid.text(position)]
    cells = [None if is_blank(cell) else cell for cell in listed(grid.column(position))]
    return [cell if isinstance(cell, Hashable) else str(cell) for cell in cells]


def _named_ends(grid: Grid, settings: ReadSettings, as_given: bool) -> list[list[Any]]:
    if settings.ends is None and end_names(grid.headers) is None:
        return [[None] * len(grid.shapes or ())] * 2
    return [_names(grid, position, as_given) for position in find_ends(grid.headers, settings.ends)]


def _sorted_out(grid: Grid, parts: list[Any], named_ends: list[list[Any]]) -> tuple[list[int], list[int]]:
    """The rows that are links, and those that are nodes."""
    assert grid.shapes is not None
    links, points, skipped = [], [], []
    # A feature that has no geometry and names no ends is a node if it says so, or has an amount.
    signs = [] if all(parts) else [grid.position(name) for name in ("node", "supply", "demand")]
    filled = [grid.text(position) for position in signs if position is not None]
    for row, (line, tail, head) in enumerate(zip(parts, *named_ends, strict=True)):
        if line or (line is not None and (tail is not None or head is not None)):
            links.append(row)
        elif point_of(grid.shapes[row]) or (line is not None and any(cells[row] for cells in filled)):
            points.append(row)
        elif line is None and grid.shapes[row].get("type") == "Point" and grid.shapes[row].get("coordinates"):
            raise InputError(f"{grid.place(row)}: a point needs two numbers, not {quoted(grid.shapes[row])}")
        else:
            skipped.append(row)
    if not links:
        raise InputError(f"there are no lines, and nothing names a link's ends. {ENDS_ADVICE}")
    if skipped:
        shape = grid.shapes[skipped[0]]
        kind = f"the geometry {quoted(shape.get('type'))}" if parts[skipped[0]] is None else "no geometry and no ends"
        others = f", and {len(skipped) - 1:,} more" if len(skipped) > 1 else ""
        warn(f"what is neither a link nor a node is left out: {grid.place(skipped[0])}, which has {kind}{others}")
    return links, points


def _points(grid: Grid, known: set[Hashable], decimals: int, as_given: bool) -> _Points:
    """Named by the column that holds the most of the links' ends, or else the first that tells the places apart."""
    positions = [point_of(shape) for shape in grid.shapes or ()]
    rounded = spots_of(np.array([position or (0, 0) for position in positions], float).reshape(-1, 2), decimals)
    spots = [spot if position else None for spot, position in zip(rounded.tolist(), positions, strict=True)]
    best: list[Any] = [None] * len(spots)
    most = -1
    for position in (at for name in (*NODE_COLUMNS, "label", FEATURE_ID) if (at := grid.position(name)) is not None):
        names = _names(grid, position, as_given)
        pairs = {(name, spot) for name, spot in zip(names, spots, strict=True) if name is not None}
        matches = len(known.intersection(names))
        if pairs and matches > most and (matches or len(pairs) == len({name for name, _ in pairs})):
            best, most = names, matches
    return _Points(grid, spots, best)


def _named_by_place(
    settings: ReadSettings, known: set[Hashable], decimals: int, as_given: bool, naming: list[_Points]
) -> Grid:
    """The node table. If it has points, they join `naming`, and its rows' nodes are those at their places."""
    grid = side_table(settings.nodes, "node table", settings)
    if grid.shapes is None:
        return grid
    points = _points(grid, known, decimals, as_given)
    naming.append(points)
    called = _called(naming)
    nodes = [
        name if spot is None else called.get(spot, _text(spot))
        for name, spot in zip(points.names, points.spots, strict=True)
    ]
    return replace(grid, nodes=nodes)


def _called(naming: Sequence[_Points]) -> dict[complex, Hashable]:
    """Each place's name, from the first point there that has one."""
    pairs = [pair for points in naming for pair in zip(points.spots, points.names, strict=True)]
    return {spot: name for spot, name in reversed(pairs) if spot is not None and name is not None}


def _text(spot: complex) -> str:
    return f"{spot.real:.13g},{spot.imag:.13g}"


def _name_by_place(tails: list[Any], heads: list[Any], ends: Spots, naming: list[_Points], table: Grid) -> None:
    """Fill the gaps in `tails` and `heads`: with a point's name, another line's for that end, or the coordinates."""
    sides = list(zip((tails, heads), ends.T.tolist(), strict=True))
    called = {spot: name for names, spots in sides for name, spot in zip(names, spots, strict=True) if name is not None}
    called |= _called(naming)
    for names, spots in sides:
        for row, (name, spot) in enumerate(zip(names, spots, strict=True)):
            if name is None:
                if spot != spot:
                    assert table.shapes is not None
                    cause = "its parts do not join into one path" if parts_of(table.shapes[row]) else "it has no line"
                    raise InputError(
                        f"{table.place(row)}: an end is not named, and {cause}; {table.existing}. {ENDS_ADVICE}"
                    )
                names[row] = called[spot] if spot in called else called.setdefault(spot, _text(spot))


def _warn_of_missed_junctions(lines: Lines, spots: Spots, ends: Spots, decimals: int, table: Grid) -> None:
    """Lines join only at their ends, and only exactly."""
    flat = ends.ravel()
    places, first, visits = np.unique(flat, return_index=True, return_counts=True)
    inner = np.ones(len(spots), bool)
    inner[lines.first_point[:-1]] = inner[lines.first_point[1:] - 1] = False
    if len(middles := np.sort(spots[inner])):
        touching = middles[np.minimum(np.searchsorted(middles, places), len(middles) - 1)] == places
        if touching.any():
            where = touching.argmax()
            warn(
                f"{table.place(int(first[where]) // 2)} ends at {_text(places[where])}, in the middle of a line, "
                f"and is not joined to it ({touching.sum():,} such in all); split the lines where they meet"
            )
    for shift in (0, 0.5 + 0.5j):  # Two grids of about a metre, as a near miss may straddle a line of one.
        _, cell, crowd = np.unique(np.round(places * 10.0 ** (decimals - 4) + shift), False, True, True)
        if (near := (crowd[cell] > 1) & (visits == 1) & ~np.isnan(places)).any():
            where = near.argmax()
            warn(
                f"{table.place(int(first[where]) // 2)} ends at {_text(places[where])}, about a metre or less from "
                "another end, and is not joined to it; snap the ends together"
            )
            return


def _point_nodes(
    points: _Points, index: dict[Hashable, int], node_at: dict[complex, int]
) -> tuple[NodeRows, dict[int, str]]:
    """Each point's node, by its name or else by its place, and the labels. A point on no line is added to `index`."""
    nodes, apart = [], []
    for name, spot in zip(points.names, points.spots, strict=True):
        node = index.get(name, node_at.get(spot))  # type: ignore[arg-type]
        if node is None:
            apart.append(_text(spot or 0) if name is None else name)
            node = index.setdefault(apart[-1], len(index))
        nodes.append(node)
    if apart:
        warn(f"no link ends at the points {first_few(apart)}")
    at = points.grid.position("label", "name")
    texts = [""] * len(nodes) if at is None else points.grid.text(at)
    ids = list(index) if nodes else []
    labels = {
        node: label
        for node, text, name in zip(nodes, texts, points.names, strict=True)
        if (label := text or ("" if name is None else str(name))) and label != str(ids[node])
    }
    return NodeRows(points.grid, np.array(nodes, np.int64)), labels
