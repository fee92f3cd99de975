"""What is known of the nodes: from node tables, from the network's own attributes, or one number for all."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netdesign.geo.places import Places
from netdesign.intake.columns import gaps_as_zero, selected
from netdesign.intake.conversion import Converter
from netdesign.intake.fates import TableRead
from netdesign.intake.grid import Grid, Unasked, side_table
from netdesign.intake.headers import existing, loose
from netdesign.intake.kept import node_columns
from netdesign.intake.margins import is_total
from netdesign.intake.node_amounts import ROLES, SIDES, Entries, Side, entries_of, totals
from netdesign.intake.node_prices import prices_of
from netdesign.intake.node_tables import NodeRows, node_table, why_unplaced
from netdesign.intake.notation import Notation, is_number
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.arrays import Mask
from netdesign.model.cells import has_no_value
from netdesign.model.errors import InputError, first_few, named_in_errors, option, quoted, warn
from netdesign.model.links import PRICES, Links
from netdesign.model.lookup import NodeNames


@dataclass(frozen=True)
class NodeData:
    """The places are needed before the links are made, and the rest is added to them afterwards."""

    places: Places
    tables: Sequence[NodeRows] = ()
    for_all: Sequence[Entries] = ()
    """One amount for every node."""
    fault: str | None = None
    is_spare: bool = False
    """Nobody asked for the tables, so a fault in them matters only to a question that needs the amounts."""

    def check(self, names: NodeNames) -> None:
        """Refuse an amount at a node that the network lacks, and warn of other such rows."""
        for table in self.tables:
            with named_in_errors(table.grid.name):
                for part in table.entries:
                    for row in part.nodes[(table.nodes[part.nodes] < 0) & (part.amounts.units > 0)][:1].tolist():
                        name, cause = table.names[row], why_unplaced(table, row)
                        said = "it names no node" if name is None else names.why_not(name, "node")
                        said = f"{cause}, and {said}" if cause and row not in table.sites else said
                        said += "; if this is a row of totals, remove it" if is_total(name) else ""
                        raise InputError(f"{table.grid.place(row)}: {said}")
            rows = np.flatnonzero(table.nodes < 0).tolist()
            if strangers := [table.grid.place(row) if table.names[row] is None else table.names[row] for row in rows]:
                warn(f"{table.grid.name}: no link ends at {first_few(strangers)}, so these nodes are left out")

    def added_to(self, links: Links, settings: ReadSettings, converter: Converter) -> Links:
        every = np.arange(len(links.index), dtype=np.int64)
        parts = [(table, part) for table in self.tables for part in table.entries]
        parts.sort(key=lambda pair: pair[1].side)  # Where capacities name no unit, it is more likely the demands'.
        # What is left at -1 is zero, and adds nothing.
        entries = [
            Entries(part.side, table.nodes[part.nodes], converter.amounts(part.amounts, table.grid, part.column))
            for table, part in parts
        ]
        entries += [Entries(part.side, every, selected(part.amounts, 0 * every)) for part in self.for_all]
        supply, demand = (totals(entries, side, len(every)) for side in SIDES)
        links = replace(
            links,
            coordinates=self.places.coordinates,
            crs=self.places.crs,
            supply=supply,
            demand=demand,
            amounts_fault=self.fault,
            node_columns=[kept for table in self.tables if (kept := node_columns(table, len(every)))],
        )
        if self.fault:
            return links
        try:
            prices: dict[str, Any] = {each: prices_of(each, self.tables, links, settings, converter) for each in PRICES}
        except InputError as error:
            if not self.is_spare:
                raise
            prices = {"amounts_fault": str(error)}
        return replace(links, **prices)

    def tables_read(self, links: Links, settings: ReadSettings) -> Iterator[TableRead]:
        """Other programs' graphs have a `load` too, so a graph's own is in doubt only beside some amount."""
        is_one = len(settings.tables("nodes")) == 1
        for table in self.tables:
            for price in PRICES if links.amounts_fault else ():  # The fault speaks for them.
                table.grid.mark(price, table.grid.first(price))
            settled = {"in service": table.grid.used_as("in_service") is not None}
            for side, choice in zip(SIDES, (settings.node_supply, settings.node_demand), strict=True):
                elsewhere = {"nodes": is_one and getattr(links, side), "own": getattr(links, side) or not table.entries}
                is_given = elsewhere.get(table.role, table.role != ROLES[side]) or table.grid.used_as(side) is not None
                settled[side] = choice is not None or bool(is_given)
            subjects = np.where(table.nodes < 0, -1 - np.arange(len(table.nodes)), table.nodes)
            is_mixed = table.role == "own" and table.grid.shapes is not None
            yield TableRead("nodes", table.grid, subjects, settled, is_mixed)


def node_data(
    names: NodeNames,
    places: Places,
    own: NodeRows | None,
    settings: ReadSettings,
    *,
    has_lines: bool = False,
    as_given: bool = True,
) -> NodeData:
    """`own` has the network's own attributes. A node table's columns go before them."""
    places = places.or_in(settings.crs) if places.coordinates else places
    asked: tuple[object, ...] = settings.node_supply, settings.node_demand, settings.producers, settings.consumers
    asked += tuple(getattr(settings, price) for price in PRICES)
    is_spare = isinstance(settings.nodes, Unasked) and not settings.needs_places and all(each is None for each in asked)
    try:
        tables = []
        for role in ("nodes", "producers", "consumers"):
            for given in settings.tables(role):
                grid = side_table(given, "node table", settings)
                with named_in_errors(grid.name):
                    table, places = node_table(
                        grid, role, names, places, settings, has_lines=has_lines, as_given=as_given
                    )
                tables.append(table)
        data = _with_amounts(NodeData(places, [*tables, *filter(None, [own])], is_spare=is_spare), settings)
        if is_spare and not has_lines and any((table.nodes < 0).any() for table in tables):
            data.check(names)
            data = replace(data, tables=[replace(table, points=None) for table in data.tables])
        return data
    except InputError as error:
        if not is_spare:
            raise
        return NodeData(places, fault=str(error))


def _with_amounts(data: NodeData, settings: ReadSettings) -> NodeData:
    chosen = {"supply": settings.node_supply, "demand": settings.node_demand}
    choices = {side: None if settings.tables(ROLES[side]) else chosen[side] for side in SIDES}
    tables, for_all, fault = list(data.tables), [], None
    for side in SIDES:
        is_given = False
        for number, table in enumerate(tables):
            found = None
            try:
                with named_in_errors(table.grid.name):
                    if table.role == ROLES[side]:
                        found = _role_entries(table.grid, side, chosen[side], settings)
                    elif table.role == "nodes" or (table.role == "own" and not is_given):
                        found = _column_entries(table.grid, side, choices, settings, learn_both=table.role == "nodes")
                    elif table.role != "own" or settings.tables(ROLES[side]):
                        _warn_of_unused_side(table, side, chosen)
            except InputError as error:
                # Other programs' graphs use these words too, and a question with a source and a sink needs neither.
                if table.role != "own" or choices[side] is not None:
                    raise
                found, fault = [], fault or str(error)
            if found is not None:
                if found and not (is_on := table.in_service).all():
                    found = [_among(part, is_on[part.nodes]) for part in found]
                tables[number], is_given = replace(table, entries=[*table.entries, *found]), True
        if choices[side] is not None and not is_given:
            for_all += _for_all(side, choices[side], [table.grid for table in tables], settings)
            if settings.attach is not None:
                warn(f"every junction gets that {side} too; to give it to sites alone, use {option(ROLES[side])}")
            continue
        for table in tables:
            if table.role == "nodes" and choices[side] is not None and _position(table.grid, side, choices) is None:
                warn(f"{table.grid.name} has no {quoted(choices[side])}, so it gives no {side}")
    for grid in (table.grid for table in tables if table.role == "nodes" and not table.entries):
        has_prices = grid.position(*(getattr(settings, price) or price for price in PRICES)) is not None
        if grid.shapes is None and not has_prices and grid.used_as("coordinates") is None:
            with named_in_errors(grid.name):
                raise InputError(
                    f"there is no 'supply', no 'demand' and no coordinates; {grid.existing}. "
                    f"Name one with {option('node_supply')} or {option('node_demand')}"
                )
    return replace(data, tables=tables, for_all=for_all, fault=fault)


def _among(part: Entries, kept: Mask) -> Entries:
    return part._replace(nodes=part.nodes[kept], amounts=selected(part.amounts, kept))


def _role_entries(grid: Grid, side: Side, choice: object, settings: ReadSettings) -> list[Entries]:
    """The amounts of consumers or of producers. A producer without one is unlimited."""
    found = _column_entries(grid, side, {side: choice}, settings, blank=math.inf if side == "supply" else None)
    if found is None:
        if choice is None and side == "demand":
            raise InputError(
                f"there is no 'demand'; {grid.existing}. Name one, or give a number for each consumer, "
                f"with {option('node_demand')}"
            )
        rows = np.arange(len(grid), dtype=np.int64)
        one = _for_all(side, math.inf if choice is None else choice, [grid], settings)
        found = [Entries(part.side, rows, selected(part.amounts, 0 * rows)) for part in one]
    elif side == "demand":
        cells = grid.column(_position(grid, side, {side: choice}) or 0)
        blanks = np.flatnonzero(cells != cells if isinstance(cells, np.ndarray) else list(map(has_no_value, cells)))
        if len(blanks):
            warn(f"{grid.name}: the demand is empty, and counts as 0, at {first_few(blanks.tolist(), 3, grid.place)}")
    for part in found:
        if part.side != side:
            raise InputError(f"{grid.place(int(part.nodes[0]))}: the demand is negative, but a consumer cannot supply")
    return found


def _warn_of_unused_side(table: NodeRows, side: Side, chosen: Mapping[Side, object] | Mapping[str, object]) -> None:
    at = None if side in chosen.values() else table.grid.position(side)
    if at is not None and any(not has_no_value(cell) and cell.strip("0.,") for cell in table.grid.text(at)):
        if table.role == "own":
            warn(f"the network's own {side} is not used, as the {ROLES[side]} replace it")
        else:
            warn(f"{table.grid.name}: the {side} of {table.role} is not used; give both with {option('nodes')}")


def _column_entries(
    grid: Grid,
    side: Side,
    choices: Mapping[Side, object],
    settings: ReadSettings,
    *,
    learn_both: bool = False,
    blank: float | None = None,
) -> list[Entries] | None:
    """None if the table has no column for this side."""
    position = grid.mark(side, _position(grid, side, choices))
    if position is None:
        return None
    notation = Notation(settings.decimal, grid.point)
    # One column's 2,5 settles the other's 1,250.
    for at in {position, *(_position(grid, other, choices) for other in SIDES if learn_both)}:
        if at is not None:
            notation.learn(grid.column(at), grid.place)
    header, cells = grid.headers[position], grid.column(position)
    title = side if loose(header) == side else f"{side} ({quoted(header)})"
    cells = gaps_as_zero(cells) if blank is None else [blank if has_no_value(cell) else cell for cell in cells]
    rows = np.arange(len(cells), dtype=np.int64)
    is_alone = choices.get("demand", "") is None and grid.first("demand") is None and settings.consumers is None
    found = entries_of(side, cells, rows, notation, lambda row: f"{grid.place(row)}: the {title}", is_alone)
    return [part._replace(column=position) for part in found]


def _position(grid: Grid, side: Side, choices: Mapping[Side, object]) -> int | None:
    choice = choices[side]
    if choice is None:
        # --node-supply demand turns that column round.
        return None if side in choices.values() else grid.position(side)
    return grid.position(choice)


def _for_all(side: Side, choice: object, grids: list[Grid], settings: ReadSettings) -> list[Entries]:
    """The one amount that a choice stands for, if it names no column."""
    if isinstance(choice, str) and not is_number(choice):
        headers: dict[Hashable, None] = dict.fromkeys(header for grid in grids for header in grid.headers)
        advice = f"their {existing(list(headers)).removeprefix('the ')}" if headers else f"add {option('nodes')}"
        raise InputError(f"the {side} is to come from {quoted(choice)}, but the nodes have no such thing; {advice}")
    what = f"the {side} of every node"
    if has_no_value(choice):
        raise InputError(f"{what} is {quoted(choice)}, which is not a number")
    notation = Notation.of_argument(choice, settings.decimal)
    return [
        part for part in entries_of(side, [choice], np.zeros(1, np.int64), notation, lambda _: what) if len(part.nodes)
    ]
