"""Offers every size in a catalog on each link that has no capacity of its own."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netdesign.intake.columns import amounts_of, packed, selected, summed
from netdesign.intake.conversion import Converter
from netdesign.intake.fates import TableRead
from netdesign.intake.grid import side_table, some_rows
from netdesign.intake.margins import is_total
from netdesign.intake.notation import Notation
from netdesign.intake.preparation import in_service, prepared
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.units import Family
from netdesign.model.arrays import Ints, Mask
from netdesign.model.errors import InputError, named_in_errors
from netdesign.model.links import Links
from netdesign.model.numbers import CEILING, Amounts

SIZE_COLUMNS = ("name", "size", "type", "label", "dn", "diameter", "id")
MOST_OPTIONS = 20_000_000
_PER: dict[str, tuple[Family, ...]] = {"cost": ("length",), "flow cost": ("length", "flow"), "fixed cost": ()}


class Sizes(NamedTuple):
    names: list[str | None]
    capacity: Amounts
    cost: Amounts
    flow_cost: Amounts
    fixed_cost: Amounts
    table: TableRead


def with_catalog(links: Links, unsized: Mask, sizes: Sizes) -> Links:
    """Each option marked in `unsized` gives way to the sizes. Its cost multiplies theirs, but for the fixed one."""
    widths = np.where(unsized, len(sizes.names), 1)
    if widths.sum() > MOST_OPTIONS:
        raise InputError(f"the catalog's sizes on all these links make more options than the limit of {MOST_OPTIONS:,}")
    first = np.concatenate((np.zeros(1, np.int64), np.cumsum(widths)))
    old = np.repeat(np.arange(len(widths)), widths)
    size, is_new = np.arange(len(old)) - first[old], unsized[old]
    kept, new = np.flatnonzero(~is_new), np.flatnonzero(is_new)

    def priced(prices: Amounts) -> Amounts:
        return _product(links.cost, old[new], prices, size[new])

    def beside(own: Amounts, offered: Amounts) -> Amounts:
        return summed([(kept, selected(own, old[kept])), (new, offered)], len(old)) if len(kept) else offered

    capacity, cost = beside(links.capacity, selected(sizes.capacity, size[new])), beside(links.cost, priced(sizes.cost))
    if sizes.fixed_cost.total:
        cost = summed([(np.arange(len(old)), cost), (new, selected(sizes.fixed_cost, size[new]))], len(old))
    rates = [(np.arange(len(old)), selected(links.flow_cost, old))] if links.flow_cost else []
    rates += [(new, priced(sizes.flow_cost))] if sizes.flow_cost.total else []
    flow_cost = summed(rates, len(old)) if rates else None
    names: Any = np.array([*sizes.names, None], object)[np.where(is_new, size, -1)].tolist()
    return replace(
        links,
        start=first[links.start],
        capacity=capacity,
        cost=cost,
        flow_cost=flow_cost if flow_cost and flow_cost.total else None,
        option_names=names if any(sizes.names) else None,
        option_lines=None if links.option_lines is None else links.option_lines[old],
        link_columns=links.link_columns and links.link_columns._replace(rows=links.link_columns.rows[old]),
    )


def _product(a: Amounts, rows: Ints, b: Amounts, sizes: Ints) -> Amounts:
    fits = max(int(a.units.max()), 1) * max(int(b.units.max()), 1) < CEILING
    kind = np.int64 if fits else object
    return Amounts.scaled(a.units.astype(kind)[rows] * b.units.astype(kind)[sizes], a.unit * b.unit)


def read_catalog(settings: ReadSettings, converter: Converter) -> Sizes:
    grid = side_table(settings.catalog, "catalog", settings)
    with named_in_errors(grid.name):
        grid = prepared(grid, settings, is_name=lambda _: False)
        positions = {role: grid.use(role, role) for role in ("capacity", "cost", "flow cost", "fixed cost")}
        if positions["capacity"] is None or positions["cost"] is None:
            raise InputError(f"the columns 'capacity' and 'cost' are needed; {grid.existing}")
        grid = some_rows(grid, np.flatnonzero(in_service(grid, len(grid))).tolist())
        if not (count := len(grid)):
            raise InputError("there are no sizes")
        columns = {role: [0] * count if at is None else packed(grid.column(at)) for role, at in positions.items()}
        notation = Notation(settings.decimal, grid.point)
        for cells in columns.values():
            notation.learn(cells, grid.place)

        def amounts(role: str) -> Amounts:
            def what(row: int) -> str:
                return f"{grid.place(row)}: the {role}"

            def fill(gaps: list[int]) -> int:
                if role in ("capacity", "cost"):
                    raise InputError(f"{what(gaps[0])} is missing")
                return 0

            values = amounts_of(columns[role], notation, what, fill, infinite=role == "capacity")
            if role == "capacity":
                return converter.amounts(values, grid, positions[role])
            return converter.prices(values, grid, positions[role], *_PER[role])

        name = grid.first(*SIZE_COLUMNS)
        if name is None and 0 not in grid.uses and grid.headers[0] != "":
            name = 0
        names = [""] * count if name is None else grid.text(name)
        grid.mark("size", name)
        if is_total(names[-1]) and " " not in names[-1]:
            raise InputError(f"{grid.place(count - 1)}: this is a row of totals, not a size; remove it")
        capacity, cost, flow_cost, fixed_cost = map(amounts, columns)
        table = TableRead("catalog", grid, capacity.units, {"in service": grid.used_as("in_service") is not None})
        return Sizes([each or None for each in names], capacity, cost, flow_cost, fixed_cost, table)
