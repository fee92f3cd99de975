"""Reads each row's capacity, costs, count, direction and reliability."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from netdesign.geo.lengths import UNITS_PER_KM, distances
from netdesign.intake.columns import amounts_of, gaps_as_zero, packed, selected, summed
from netdesign.intake.conversion import Converter
from netdesign.intake.directions import directions
from netdesign.intake.grid import Unasked, flags
from netdesign.intake.headers import loose
from netdesign.intake.notation import Notation, argument, is_number
from netdesign.intake.preparation import in_service
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.rows import LinkRows
from netdesign.intake.stretches import least_of_lists
from netdesign.model.arrays import Ints, Mask
from netdesign.model.cells import Cells, has_no_value, listed
from netdesign.model.display import counted
from netdesign.model.errors import InputError, first_few, option, quoted, warn
from netdesign.model.links import copies
from netdesign.model.numbers import Amounts, Exact, plain

Role = Literal["capacity", "cost", "flow cost"]


class Fields(NamedTuple):
    """One entry for each row."""

    capacity: Amounts
    cost: Amounts
    copies: Ints
    directed: Ints
    flow_cost: Amounts | None
    reliable: Ints
    unsized: Mask
    """The rows that take their sizes from the catalog."""
    measured: str
    """The unit, if the costs are lengths that were measured."""
    uniform: list[str]
    """The roles for which the user gave one number."""
    spare_capacity: Exact | None
    """That of a link which no row gives. None if it takes the catalog's sizes."""
    priced: Mask
    """The rows that have a price of their own, among lengths."""


@dataclass(frozen=True)
class _AmountColumn:
    """Where a capacity or a cost comes from."""

    role: Role
    cells: Cells
    name: str
    """The column's name, or the one that was looked for."""
    advice: Callable[[list[int]], str]
    """What to say when these rows have no value."""
    absent: bool
    """The user named something that no row has, perhaps by a slip."""
    is_measured: bool = False
    position: int | None = None


def fields_of(rows: LinkRows, settings: ReadSettings, converter: Converter) -> Fields:
    """The rows' values, checked."""
    capacity = _source(rows, "capacity", settings.capacity, settings.decimal)
    capacity, unsized = _left_to_catalog(rows, capacity, settings)
    cost = _with_measured_gaps(rows, _source(rows, "cost", settings.cost, settings.decimal), settings)
    flow_cost = _flow_cost_source(rows, settings)
    grid = rows.grid
    count = None if (at := grid.use("count", "count")) is None else packed(grid.column(at))

    # One column's 2,5 settles another's 1,250, so look at all before reading any.
    notation = Notation(settings.decimal, rows.grid.point)
    for cells in (_cells(capacity), _cells(cost), _cells(flow_cost), count):
        if cells is not None:
            notation.learn(cells, rows.grid.place)
    sources = {"capacity": capacity, "cost": cost, "flow cost": flow_cost}
    rates = flow_cost and _amounts(rows, flow_cost, notation, 0)
    capacities = _amounts(rows, capacity, notation, _default("capacity", settings.default_capacity, settings.decimal))
    capacities = converter.amounts(capacities, grid, _position(capacity))
    costs = _amounts(rows, cost, notation, _default("cost", settings.default_cost, settings.decimal))
    costs = converter.prices(costs, grid, _position(cost))
    measured = cost.name if isinstance(cost, _AmountColumn) and cost.is_measured else ""
    if measured:
        converter.measure_in("km" if measured == "distance" else "m", f"the cost {measured!r}")
    priced = np.zeros(len(rows), bool)
    if unsized.any() and isinstance(cost, _AmountColumn) and loose(cost.name) != "cost":
        costs, priced = _with_own_prices(rows, costs, ~unsized, cost.name, notation, converter)
    rates = rates and converter.prices(rates, grid, _position(flow_cost), "flow")
    if not (is_on := in_service(grid, len(rows))).all():
        capacities, unsized = summed([(np.flatnonzero(is_on), selected(capacities, is_on))], len(rows)), unsized & is_on
    return Fields(
        capacities,
        costs,
        np.ones(len(rows), np.int64) if count is None else _counts(rows, count, notation),
        np.ones(len(rows), np.int64) if settings.directed else directions(rows),
        rates if rates and rates.total else None,
        flags(rows.grid, len(rows), "reliable", False),
        unsized,
        measured,
        [role for role, source in sources.items() if isinstance(source, Amounts)],
        _spare_capacity(capacity, settings),
        priced,
    )


def _with_own_prices(
    rows: LinkRows, lengths: Amounts, is_sized: Mask, name: str, notation: Notation, converter: Converter
) -> tuple[Amounts, Mask]:
    """Beside a catalog a length is no price, so a link with its own capacity pays what its `cost` says."""
    grid, priced = rows.grid, np.zeros(len(rows), bool)
    if is_sized.any() and (position := grid.use("cost of links with a capacity", "cost")) is not None:
        cells = listed(grid.column(position))
        priced = is_sized & ~np.fromiter(map(has_no_value, cells), bool, len(cells))
        own = np.flatnonzero(priced)
        notation.learn(cells, grid.place)
        prices = amounts_of(
            [cells[row] for row in own.tolist()],
            notation,
            lambda at: f"{grid.place(own.item(at))}: the cost",
            len,
            infinite=False,
        )
        others = np.flatnonzero(~priced), selected(lengths, ~priced)
        lengths = summed([others, (own, converter.prices(prices, grid, position))], len(rows))
    if len(unpriced := np.flatnonzero(is_sized & ~priced & (lengths.units > 0))):
        places = first_few(unpriced.tolist(), 3, grid.place)
        warn(
            f"a link with a capacity of its own costs its {quoted(name)}, at {places}; "
            "give its price in a column 'cost', or 0 if it exists"
        )
    return lengths, priced


def _position(source: _AmountColumn | Amounts | None) -> int | None:
    return source.position if isinstance(source, _AmountColumn) else None


def _spare_capacity(capacity: _AmountColumn | Amounts, settings: ReadSettings) -> Exact | None:
    if isinstance(capacity, Amounts):
        return capacity.value(0) if len(capacity.units) else 0
    default = _default("capacity", settings.default_capacity, settings.decimal)
    return math.inf if default is None and settings.catalog is None else default


def _with_measured_gaps(
    rows: LinkRows, cost: _AmountColumn | Amounts, settings: ReadSettings
) -> _AmountColumn | Amounts:
    """A column that is called `metres` has its gaps measured, unless there is a default for them."""
    unit = str(settings.cost).casefold()
    if UNITS_PER_KM.get(unit) != 1000 or settings.default_cost is not None or not rows.places.coordinates:
        return cost
    if isinstance(cost, Amounts) or cost.is_measured or not any(map(has_no_value, cells := listed(cost.cells))):
        return cost
    pairs = zip(cells, listed(_by_distance(rows, unit).cells), strict=True)
    return replace(cost, cells=[length if has_no_value(cell) else cell for cell, length in pairs])


def _cells(source: _AmountColumn | Amounts | None) -> Cells | None:
    return source.cells if isinstance(source, _AmountColumn) else None


def _default(role: Role, value: object, decimal: str | None) -> Exact | None:
    return None if value is None else argument(value, f"the default {role}", decimal, infinite=role == "capacity")


def _source(rows: LinkRows, role: Role, choice: object, decimal: str | None) -> _AmountColumn | Amounts:
    """The cells that the user chose, or the finished column if the choice is a number."""
    name = role if choice is None else choice
    position = rows.grid.use(role, name)
    if position is None and choice is not None:
        if not isinstance(choice, str) or is_number(choice):
            value = argument(choice, f"the {role} for every link", decimal, infinite=role == "capacity")
            return _repeated(value, len(rows))
        if role == "cost" and choice.casefold() in UNITS_PER_KM:
            return _by_distance(rows, choice.casefold())

    cells: Cells = [None] * len(rows) if position is None else rows.grid.column(position)
    if rows.own:
        cells = _with_options(rows, role, list(cells))
    advice = f"{rows.grid.existing}. Name one, or give a number for every link, with {option(role)}, or"
    name = name if position is None else rows.grid.headers[position]
    absent = position is None and choice is not None
    cells = packed(cells)
    if role == "capacity" and position is not None:
        cells = least_of_lists(cells, lambda row: f"{rows.grid.place(row)}: the capacity")
    return _AmountColumn(role, cells, str(name), lambda _: advice, absent, position=position)


def _flow_cost_source(rows: LinkRows, settings: ReadSettings) -> _AmountColumn | Amounts | None:
    """An empty cell is 0, and an option's own third number goes before its link's."""
    choice = settings.flow_cost
    name = "flow_cost" if choice is None else choice
    position = rows.grid.position(name)
    if choice is None and position is not None and loose(settings.cost) == "flowcost":
        position = None  # The user made that column the cost of building.
    if position is None and choice is not None:
        if isinstance(choice, str) and not is_number(choice):
            raise InputError(f"the flow cost is to come from {quoted(choice)}, but {rows.grid.existing}")
        return _repeated(argument(choice, "the flow cost for every link", settings.decimal), len(rows))
    own = {row: values[2] for row, values in rows.own.items() if len(values) > 2}
    if position is None and not own:
        return None
    rows.grid.mark("flow cost", position)
    cells: Cells = [0] * len(rows) if position is None else rows.grid.column(position)
    if own:
        cells = [own.get(row, cell) for row, cell in enumerate(listed(cells))]
    return _AmountColumn("flow cost", gaps_as_zero(cells), str(name), lambda _: "", absent=False, position=position)


def _repeated(value: Exact, length: int) -> Amounts:
    one = Amounts.of([value])
    return Amounts.scaled(np.full(length, -1 if isinstance(value, float) else one.units[0], np.int64), one.unit)


def _with_options(rows: LinkRows, role: Role, cells: list[Any]) -> list[Any]:
    for row, (capacity, cost, *_) in rows.own.items():
        if not has_no_value(cells[row]):
            raise InputError(f"{rows.grid.place(row)} has both options and a {role}; give one or the other")
        cells[row] = capacity if role == "capacity" else cost
    return cells


def _by_distance(rows: LinkRows, unit: str) -> _AmountColumn:
    nodes, coordinates = list(rows.index), rows.places.coordinates

    def advice(gaps: list[int]) -> str:
        if not coordinates:
            return f"no node has coordinates, and {rows.grid.existing}. Add some, or"
        ends = np.union1d(rows.tail[gaps], rows.head[gaps]).tolist()
        unplaced = [rows.labels.get(node, nodes[node]) for node in ends if node not in coordinates]
        return f"there are no coordinates for {first_few(unplaced)}. Add them, or"

    lengths = distances(unit, rows.tail, rows.head, rows.places, nodes, rows.lines)
    return _AmountColumn("cost", packed(lengths), unit, advice, absent=not coordinates, is_measured=True)


def _left_to_catalog(
    rows: LinkRows, capacity: _AmountColumn | Amounts, settings: ReadSettings
) -> tuple[_AmountColumn | Amounts, Mask]:
    """The capacities with 0 in each gap that the catalog is to fill, and where those are."""
    is_wanted = settings.catalog is not None
    if settings.default_capacity is not None and is_wanted:
        if not isinstance(settings.catalog, Unasked):
            raise InputError(f"give either {option('catalog')} or {option('default_capacity')}, not both")
        is_wanted = False
    if not is_wanted or isinstance(capacity, Amounts) or capacity.absent:
        return capacity, np.zeros(len(rows), bool)
    cells = listed(capacity.cells)
    gaps = np.fromiter(map(has_no_value, cells), bool, len(cells))
    if not isinstance(capacity.cells, np.ndarray):
        capacity = replace(capacity, cells=[0 if gap else cell for gap, cell in zip(gaps.tolist(), cells, strict=True)])
    return replace(capacity, cells=gaps_as_zero(capacity.cells)), gaps


def _amounts(rows: LinkRows, source: _AmountColumn | Amounts, notation: Notation, default: Exact | None) -> Amounts:
    if isinstance(source, Amounts):
        return source
    role = source.role
    title = role if loose(source.name) == loose(role) else f"{role} ({quoted(source.name)})"

    def fill(gaps: list[int]) -> Exact:
        if default is not None:
            if source.absent:
                warn(f"no link has {quoted(source.name)}, so the default {role} holds for all")
            return default
        places = first_few(gaps, 3, rows.grid.place)
        raise InputError(
            f"the {title} is missing for {len(gaps):,} of {counted(len(rows), 'link')}: {places}; "
            f"{source.advice(gaps)} fill the gaps with {option('default_' + role)}"
        )

    cells = source.cells
    if default is not None and role != "flow cost" and not isinstance(cells, np.ndarray):
        # A look-up that found nothing is what a default is for. Anywhere else it would pass unseen.
        cells = [None if isinstance(cell, str) and cell.upper().startswith("#N/A") else cell for cell in cells]
    return amounts_of(
        cells, notation, lambda row: f"{rows.grid.place(row)}: the {title}", fill, infinite=role == "capacity"
    )


def _counts(rows: LinkRows, cells: Cells, notation: Notation) -> Ints:
    def what(row: int) -> str:
        return f"{rows.grid.place(row)}: the count"

    amounts = amounts_of(cells, notation, what, lambda _: 1, infinite=True)
    _, firsts, kinds = np.unique(amounts.units, return_index=True, return_inverse=True)
    counts = [copies(_readable(amounts.value(row)), what(row)) for row in firsts.tolist()]
    return np.array(counts, np.int64)[kinds]


def _readable(value: Exact) -> Exact:
    """A fraction as a float, which messages show better, unless rounding would make it whole."""
    return value if not isinstance(value, Fraction) or plain(value) % 1 == 0 else plain(value)
