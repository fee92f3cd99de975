"""Opens node tables, finds the nodes that their rows name, and brings their places into the links' system."""

import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Literal

import numpy as np

from netdesign.geo.libraries import INSTALL, optional
from netdesign.geo.line_ends import decimals_of
from netdesign.geo.places import Coordinates, Places
from netdesign.geo.reference_systems import NAME_IT, WGS84, aligned, within_degrees
from netdesign.intake.coordinates import AXES, RowPlaces, places_in
from netdesign.intake.grid import FEATURE_ID, Grid, some_rows, with_shapes
from netdesign.intake.headers import QUANTITIES, is_called, loose
from netdesign.intake.names import cell_names
from netdesign.intake.node_amounts import Entries
from netdesign.intake.notation import is_number
from netdesign.intake.preparation import in_service, prepared
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.arrays import FloatTable, Ints, Mask
from netdesign.model.cells import as_text, is_blank, listed
from netdesign.model.errors import InputError, named_in_errors, option, quoted, warn
from netdesign.model.lookup import NodeNames

NODE_COLUMNS = ("node", "node id", "node name", "id", "name", "bus", "bus id", "bus_i")
_NODE_WORDS = re.compile(
    "(?:at|to)?(?:node|bus|busbar|junction|vertex|(?:sub)?station|site|location|connection(?:point)?|manhole|"
    "knoten|noeud|nœud|nodo|nudo|knoop)(?:id|no|nr|number|name)?"
)
"""Other headers that may stand over nodes."""

NodeRole = Literal["own", "nodes", "producers", "consumers"]
"""The option that gave a table, or `own` for what the network's file says."""


@dataclass(frozen=True)
class NodeRows:
    """A table of which each row is about one node."""

    grid: Grid
    nodes: Ints
    """Each row's node, or -1 for one that is not in the network."""
    names: Sequence[Any] = ()
    """What a node table calls them."""
    role: NodeRole = "own"
    points: FloatTable | None = None
    """In the links' system, or NaN."""
    entries: Sequence[Entries] = ()
    """Its amounts, by row."""

    @property
    def in_service(self) -> Mask:
        with named_in_errors(self.grid.name):
            return in_service(self.grid, len(self.nodes))

    @property
    def sites(self) -> Ints:
        """The rows that have a place and no node."""
        return np.flatnonzero((self.nodes < 0) & (self.points is not None and ~np.isnan(self.points[:, 0])))


def node_table(
    grid: Grid,
    role: NodeRole,
    names: NodeNames,
    places: Places,
    settings: ReadSettings,
    *,
    has_lines: bool,
    as_given: bool,
) -> tuple[NodeRows, Places]:
    """The table, and the nodes' places with those that it adds."""

    def names_every_node() -> bool:
        """Such a table can do without its places."""
        with suppress(InputError):
            return bool((_by_name(grid, role, names, settings, as_given).nodes >= 0).all())
        return False

    def is_name(words: Sequence[str]) -> bool:
        return max(names.positions(words)) >= 0

    grid = prepared(grid, settings, needs=(), is_name=is_name)
    try:
        grid = with_shapes(grid)
    except InputError as error:
        if settings.attach is not None or not names_every_node():
            raise
        if settings.needs_places:
            warn(f"{grid.name}: the geometries are left out: {error}")
    grid = _without_lines(grid, role)
    found = places_in(grid, settings.crs)
    if found is None or np.isnan(found.points).all():
        return _by_name(grid, role, names, settings, as_given), places
    # Coordinates of two kinds cannot share a map, so those of a drawing give way.
    alike = places.axes == found.axes or {places.axes, found.axes} == {"degrees", "unnamed"}
    is_settled = has_lines or places.crs or role != "nodes" or len(settings.tables("nodes")) > 1
    if not places.coordinates or not (is_settled or alike or settings.attach is not None):
        places = Places({}, found.axes, found.crs or (None if found.axes == "degrees" else places.crs))
    try:
        points, places = _in_one_system(found, places)
    except InputError as error:
        if places.crs or settings.needs_places or not names_every_node():
            raise
        warn(f"{grid.name}: the coordinates are left out: {error}")
        return _by_name(grid, role, names, settings, as_given), places
    table = _by_name(grid, role, names, settings, as_given, points, places)
    nodes = table.nodes.tolist()
    given = {nodes[row]: at for row, at in Coordinates(np.where(table.nodes[:, None] < 0, np.nan, points)).items()}
    # A consumer may name the node that feeds it, and lie elsewhere.
    coordinates = {**places.coordinates, **given} if role == "nodes" else {**given, **places.coordinates}
    return table, places._replace(coordinates=coordinates)


def _without_lines(grid: Grid, role: NodeRole) -> Grid:
    """One file may hold both the links and the nodes."""
    if grid.shapes is None or not (is_line := grid.shapes.lines.drawn).any():
        return grid
    if is_line.all():
        raise InputError("there are only lines, but a node table needs points or polygons")
    if role != "nodes":
        first = grid.place(int(is_line.argmax()))
        warn(f"{grid.name}: {first} is a line, and is left out of the {role} ({is_line.sum():,} such in all)")
    return some_rows(grid, np.flatnonzero(~is_line).tolist())


def _in_one_system(found: RowPlaces, places: Places) -> tuple[FloatTable, Places]:
    """Coordinates that name no system are taken to be in that of the others, if they could be."""
    source, target = found.crs or (WGS84 if found.axes == "degrees" else None), places.system
    if source and target:
        return aligned(found.points, source, target), places
    are_degrees = found.axes != "metres" and within_degrees(found.points)
    if places.coordinates:
        may_be_degrees = places.axes != "metres" and within_degrees(places.points())
        is_metres_clash = found.axes == "metres" and target != WGS84  # A site's own grid has small numbers too.
        if are_degrees != may_be_degrees and not is_metres_clash:
            ours, theirs = (f"are in {crs}" if crs else "name no system" for crs in (source, target))
            kind = "unlike" if are_degrees else "and cannot be degrees, unlike"
            raise InputError(f"the coordinates {ours}, {kind} the links', which {theirs}; {NAME_IT}")
    if target or (places.axes == "metres" and not source):
        return found.points, places
    return found.points, Places(places.coordinates, found.axes, found.crs)


def _by_name(
    grid: Grid,
    role: NodeRole,
    names: NodeNames,
    settings: ReadSettings,
    as_given: bool,
    points: FloatTable | None = None,
    places: Places | None = None,
) -> NodeRows:
    """Named by the column that has the most of the network's nodes, or else the first that tells the places apart."""
    size = len(grid)
    best = NodeRows(grid, np.full(size, -1, np.int64), [None] * size, role, points)
    most, chosen = -1, None
    for position, is_name in _candidates(grid, settings):
        cells = listed(grid.column(position)) if points is None else cell_names(grid, position, as_given)
        nodes = np.array(names.positions(cells), np.int64)
        may_attach = settings.attach is not None
        may_be_chance = (role != "nodes" or may_attach) and not _is_explicit(grid, position)
        if may_be_chance and points is not None and places and _are_namesakes(cells, nodes, points, places, may_attach):
            nodes[:] = -1
        matches = int((nodes >= 0).sum())
        if matches > most and (matches or points is None or (is_name and tells_apart(cells, points @ (1, 1j)))):
            best, most, chosen = replace(best, nodes=nodes, names=cells), matches, position
        if most == size:
            break
    if chosen is not None and most > 0 and not _is_explicit(grid, chosen) and all(map(_is_whole, best.names)):
        best, chosen = _among_rivals(best, chosen, names, settings)
    grid.mark("node", chosen)
    if most < 0 and points is None and grid.shapes is None:
        raise InputError(f"the column 'node' is needed; {grid.existing}")
    for row in () if grid.shapes else np.setdiff1d(np.flatnonzero(best.nodes < 0), best.sites).tolist():
        if is_blank(best.names[row]):
            raise InputError(
                f"{grid.place(row)}: the node is missing; if the row has totals, units or a note, remove it"
            )
    return best


def _is_explicit(grid: Grid, position: int) -> bool:
    return loose(grid.headers[position]).startswith(("node", "bus"))


def _is_whole(cell: object) -> bool:
    return as_text(cell).isdecimal()


def _among_rivals(table: NodeRows, chosen: int, names: NodeNames, settings: ReadSettings) -> tuple[NodeRows, int]:
    """A table's own numbers match nodes by chance. A `bus` goes before them, and another rival is in doubt."""
    grid, size = table.grid, len(table.nodes)
    is_serial = size > 2 and [int(as_text(name)) for name in table.names] in ([*range(size)], [*range(1, size + 1)])
    for at, header in enumerate(grid.headers):
        is_likely = _NODE_WORDS.fullmatch(loose(header)) is not None
        is_read = loose(header) in (*QUANTITIES, "", *chain(*AXES)) or any(
            is_called(header, c) for c in settings.choices
        )
        if at == chosen or is_read or not (is_likely or (is_serial and table.points is None)):
            continue
        cells = listed(grid.column(at))
        nodes = np.array(names.positions(cells), np.int64)
        is_rival = 2 * (nodes >= 0).sum() > size if is_likely else nodes.min() >= 0 and len(np.unique(nodes)) == size
        if is_rival and (nodes != table.nodes).any():
            if is_likely and _is_explicit(grid, at):
                return replace(table, nodes=nodes, names=cells), at
            advice = f"the nodes are taken from {quoted(grid.headers[chosen])}; if they are here, call it 'node'"
            grid.doubts[at] = int((nodes != table.nodes).argmax()), f", as {advice} with {option('rename')}"
    return table, chosen


def tells_apart(names: Sequence[Hashable], spots: Any) -> bool:
    """Whether there are names, and none is at two places."""
    last: dict[Hashable, complex] = {}
    for name, spot in zip(names, listed(spots), strict=True):
        if name is not None and spot == spot and last.setdefault(name, spot) != spot:
            return False
    return bool(last)


def _candidates(grid: Grid, settings: ReadSettings) -> Iterator[tuple[int, bool]]:
    """The columns that may hold the nodes, and whether each may name a site too."""
    wanted = (*NODE_COLUMNS, *(("label",) if grid.shapes else ()), FEATURE_ID)
    positions = {
        at: True for name in wanted if (at := (grid.position if name == "node" else grid.first)(name)) is not None
    }
    if positions and loose(grid.headers[first := next(iter(positions))]) == "node":
        yield first, True
        return
    yield from positions.items()
    values = {*QUANTITIES, *(axis for pair in AXES for axis in pair), "geometry", "wkt", "fid"}
    values |= {loose(choice) for choice in (settings.node_supply, settings.node_demand) if grid.shapes}
    for at in dict.fromkeys((*grid.index, 0)):
        if (
            grid.headers
            and at not in positions
            and loose(grid.headers[at]) not in values
            and grid.uses.get(at) != "ignored"
        ):
            yield at, grid.shapes is None and at != grid.position(settings.node_demand, settings.node_supply)
    yield from ((at, False) for at, header in enumerate(grid.headers) if _NODE_WORDS.fullmatch(loose(header)))


def _are_namesakes(ids: Sequence[Any], nodes: Ints, points: FloatTable, places: Places, may_attach: bool) -> bool:
    """Whether rows share their ids with nodes only by chance, as buildings and junctions that both count from 1 do."""
    rows = np.flatnonzero((nodes >= 0) & ~np.isnan(points[:, 0])).tolist()
    rows = [row for row in rows if nodes[row] in places.coordinates]
    rows, every = rows[:: len(rows) // 25 + 1], places.points()
    metre, elsewhere = 10.0 ** (4 - decimals_of(every)), 0
    for row in rows:
        near = metre if may_attach and is_number(str(ids[row])) else np.hypot(*(every - points[row]).T).min()
        elsewhere += bool(np.hypot(*(places.coordinates[nodes[row]] - points[row])) > near)
    return 2 * elsewhere > len(rows)


def why_unplaced(table: NodeRows, row: int) -> str | None:
    """Why a row has no place."""
    if table.grid.shapes is None:
        return None if table.role == "nodes" else "it has no place, in columns such as 'lon' and 'lat' or 'x' and 'y'"
    kind = table.grid.shapes.kinds[row]
    if kind == "Polygon":
        return "its Polygon is malformed" if optional("shapely") else f"its Polygon needs the gis extra ({INSTALL})"
    return f"its geometry is a {quoted(kind)} that is not one place" if kind else "its geometry is missing or empty"
