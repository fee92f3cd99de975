"""What is known of the nodes: from a node table, from the network's own attributes, or one number for all."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from netdesign.geo.lengths import UNITS_PER_KM
from netdesign.geo.places import Places
from netdesign.geo.reference_systems import WGS84
from netdesign.intake.columns import gaps_as_zero, selected
from netdesign.intake.coordinates import AXES, places_in
from netdesign.intake.grid import FEATURE_ID, Grid, Unasked, side_table
from netdesign.intake.headers import existing, loose
from netdesign.intake.node_amounts import SIDES, Entries, Side, entries_of, totals
from netdesign.intake.notation import Notation, is_number
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.unused_columns import warn_of_look_alike
from netdesign.model.arrays import Ints
from netdesign.model.cells import has_no_value, is_blank, listed
from netdesign.model.errors import InputError, first_few, named_in_errors, option, quoted, warn
from netdesign.model.links import Links
from netdesign.model.lookup import NodeNames

NODE_COLUMNS = ("node", "node id", "node name", "id", "name", "bus", "bus id", "bus_i")


class NodeRows(NamedTuple):
    """A table of which each row is about one node."""

    grid: Grid
    nodes: Ints
    """Each row's node, or -1 for one that is not in the network."""
    names: Sequence[Any] = ()
    """What a node table calls them."""


@dataclass(frozen=True)
class NodeData:
    """The places are needed before the links are made, and the rest is added to them afterwards."""

    places: Places
    entries: Sequence[Entries]
    fault: str | None

    def added_to(self, links: Links) -> Links:
        supply, demand = (totals(self.entries, side, len(links.index)) for side in SIDES)
        coordinates, _, crs = self.places
        return replace(links, coordinates=coordinates, crs=crs, supply=supply, demand=demand, amounts_fault=self.fault)


def node_data(names: NodeNames, places: Places, own: NodeRows | None, settings: ReadSettings) -> NodeData:
    """`own` has the network's own attributes. A node table's columns go before them."""
    try:
        return _node_data(names, places, own, settings)
    except InputError as error:
        asked = settings.node_supply is not None or settings.node_demand is not None
        if asked or str(settings.cost).casefold() in UNITS_PER_KM or not isinstance(settings.nodes, Unasked):
            raise
        return NodeData(places, [], str(error))


def _node_data(names: NodeNames, places: Places, own: NodeRows | None, settings: ReadSettings) -> NodeData:
    table = None if settings.nodes is None else _node_table(side_table(settings.nodes, "node table", settings), names)
    tables = [each for each in (table, own) if each]
    choices = {"supply": settings.node_supply, "demand": settings.node_demand}
    entries: list[Entries] = []
    fault, used = None, False
    for side in SIDES:
        choice = choices[side]
        for each in tables:
            try:
                found = _column_entries(each, side, choices, names, settings)
            except InputError as error:
                # Other programs' graphs use these words too, and a question with a source and a sink needs neither.
                if each is table or choice is not None:
                    raise
                found, fault = [], fault or str(error)
            if found is not None:
                entries += found
                used |= each is table
                break
        else:
            if choice is not None:
                entries += _same_for_all(side, choice, len(names.index), tables, settings)
            elif table:
                warn_of_look_alike(side, table.grid, choices.values())
    if table:
        places = _with_places_of(table, places, needed=not used)
        if strangers := [table.names[row] for row in np.flatnonzero(table.nodes < 0).tolist()]:
            warn(f"{table.grid.name}: no link ends at {first_few(strangers)}, so these nodes are left out")
    return NodeData(places, entries, fault)


def _node_table(grid: Grid, names: NodeNames) -> NodeRows:
    with named_in_errors(grid.name):
        best = None
        for cells in _candidates(grid):
            table = NodeRows(grid, np.array(names.positions(cells), np.int64), cells)
            if best is None or (table.nodes >= 0).sum() > (best.nodes >= 0).sum():
                best = table
            if (best.nodes >= 0).all():
                break
        if best is None:
            raise InputError(f"the column 'node' is needed; {grid.existing}")
        for row in np.flatnonzero(best.nodes < 0).tolist():
            if is_blank(best.names[row]):
                raise InputError(f"{grid.place(row)}: the node is missing; if the row is a total or a note, remove it")
        return best


def _candidates(grid: Grid) -> Iterator[Sequence[Any]]:
    """The columns that may hold the nodes. The one that names the most of the network's is taken."""
    if grid.nodes is not None:
        yield grid.nodes
        return
    positions = [at for name in (*NODE_COLUMNS, FEATURE_ID) if (at := grid.position(name)) is not None]
    if not positions or loose(grid.headers[positions[0]]) != "node":
        others = [*grid.index, 0]
        values = {*SIDES, *(axis for pair in AXES for axis in pair), "geometry"}
        positions += [at for at in others if grid.headers and loose(grid.headers[at]) not in values]
    else:
        del positions[1:]
    for position in dict.fromkeys(positions):
        yield listed(grid.column(position))


def _column_entries(
    table: NodeRows, side: Side, choices: Mapping[str, object], names: NodeNames, settings: ReadSettings
) -> list[Entries] | None:
    """None if the table has no column for this side."""
    grid = table.grid
    with named_in_errors(grid.name):
        position = _position(grid, side, choices)
        if position is None:
            return None
        notation = Notation(settings.decimal, grid.point)
        # One column's 2,5 settles the other's 1,250.
        for at in {position, *(_position(grid, other, choices) for other in SIDES if table.names)}:
            if at is not None:
                notation.learn(grid.column(at), grid.place)
        header = grid.headers[position]
        title = side if loose(header) == side else f"{side} ({quoted(header)})"
        rows = np.arange(len(table.nodes), dtype=np.int64)
        cells = gaps_as_zero(grid.column(position))
        found = entries_of(side, cells, rows, notation, lambda row: f"{grid.place(row)}: the {title}")
        kept = []
        for part in found:
            nodes = table.nodes[part.nodes]
            for row in part.nodes[(nodes < 0) & (part.amounts.units > 0)][:1].tolist():
                raise InputError(f"{grid.place(row)}: {names.why_not(table.names[row], 'node')}")
            kept.append(part._replace(nodes=nodes))  # What is left at -1 is zero, and adds nothing.
        return kept


def _position(grid: Grid, side: Side, choices: Mapping[str, object]) -> int | None:
    choice = choices[side]
    if choice is None:
        # --node-supply demand turns that column round.
        return None if side in choices.values() else grid.position(side)
    return grid.position(choice)


def _same_for_all(
    side: Side, choice: object, count: int, tables: list[NodeRows], settings: ReadSettings
) -> list[Entries]:
    if isinstance(choice, str) and not is_number(choice):
        headers: dict[Hashable, None] = dict.fromkeys(header for table in tables for header in table.grid.headers)
        advice = f"their {existing(list(headers)).removeprefix('the ')}" if headers else f"add {option('nodes')}"
        raise InputError(f"the {side} is to come from {quoted(choice)}, but the nodes have no such thing; {advice}")
    what = f"the {side} of every node"
    if has_no_value(choice):
        raise InputError(f"{what} is {quoted(choice)}, which is not a number")
    notation = Notation.of_argument(choice, settings.decimal)
    found = entries_of(side, [choice], np.zeros(1, np.int64), notation, lambda _: what)
    nodes = np.arange(count, dtype=np.int64)
    return [Entries(part.side, nodes, selected(part.amounts, 0 * nodes)) for part in found if len(part.nodes)]


def _with_places_of(table: NodeRows, own: Places, needed: bool) -> Places:
    with named_in_errors(table.grid.name):
        found = places_in(table.grid)
        if found is None and needed:
            raise InputError(
                f"there is no 'supply', no 'demand' and no coordinates; {table.grid.existing}. "
                f"Name one with {option('node_supply')} or {option('node_demand')}"
            )
        if found is None or not found.coordinates:
            return own
        crs = found.crs or (WGS84 if found.axes == "degrees" and own.crs else own.crs)
        if own.crs and own.coordinates and (crs != own.crs or (found.axes, crs) == ("metres", WGS84)):
            system = "metres" if crs == own.crs else crs
            raise InputError(f"the coordinates are in {system}, but the links' are in {own.crs}; use one system")
    nodes = table.nodes.tolist()
    coordinates = {nodes[row]: at for row, at in found.coordinates.items() if nodes[row] >= 0}
    # Coordinates of two kinds cannot share a map.
    alike = own.crs or own.axes == found.axes or {own.axes, found.axes} == {"degrees", "unnamed"}
    return Places({**own.coordinates, **coordinates} if alike else coordinates, found.axes, crs)
