"""Offers every size in a catalog on each link that has no capacity of its own."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.intake.columns import amounts_of, gaps_as_zero, packed, selected, summed
from netdesign.intake.grid import Grid, side_table
from netdesign.intake.notation import Notation
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.unused_columns import look_alike
from netdesign.model.arrays import Ints
from netdesign.model.errors import InputError, named_in_errors, quoted, warn
from netdesign.model.links import Links
from netdesign.model.numbers import CEILING, Amounts

SIZE_COLUMNS = ("name", "size", "type", "label", "dn", "diameter", "id")
MOST_OPTIONS = 20_000_000
_TOTAL = re.compile(r"(?:grand )?(?:totals?|totale|totaal|sum|summe|somme|suma|gesamt):?", re.IGNORECASE)


class _Sizes(NamedTuple):
    names: list[str | None]
    capacity: Amounts
    cost: Amounts
    flow_cost: Amounts


def with_catalog(links: Links, unsized: NDArray[np.bool_], settings: ReadSettings) -> Links:
    """Each option marked in `unsized` gives way to the sizes, with both costs multiplied by its own cost."""
    sizes = _read(side_table(settings.catalog, "catalog", settings), settings)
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


def _read(grid: Grid, settings: ReadSettings) -> _Sizes:
    with named_in_errors(grid.name):
        capacity, cost, flow_cost = (grid.position(name) for name in ("capacity", "cost", "flow_cost"))
        if capacity is None or cost is None:
            raise InputError(f"the columns 'capacity' and 'cost' are needed; {grid.existing}")
        count = len(grid.column(cost))
        if not count:
            raise InputError("there are no sizes")
        if flow_cost is None and (header := look_alike("flow cost", grid)):
            warn(f"{grid.name}: {quoted(header)} is not used; if it holds the flow cost, call it 'flow_cost'")
        columns = {
            "capacity": packed(grid.column(capacity)),
            "cost": packed(grid.column(cost)),
            "flow cost": np.zeros(count, np.int64) if flow_cost is None else gaps_as_zero(grid.column(flow_cost)),
        }
        notation = Notation(settings.decimal, grid.point)
        for cells in columns.values():
            notation.learn(cells, grid.place)

        def amounts(role: str) -> Amounts:
            def what(row: int) -> str:
                return f"{grid.place(row)}: the {role}"

            def fill(gaps: list[int]) -> int:
                if role != "flow cost":
                    raise InputError(f"{what(gaps[0])} is missing")
                return 0

            return amounts_of(columns[role], notation, what, fill, infinite=role == "capacity")

        name = grid.position(*SIZE_COLUMNS)
        if name is None and 0 not in (capacity, cost, flow_cost) and grid.headers[0] != "":
            name = 0
        names = [""] * count if name is None else grid.text(name)
        sizes = _Sizes([each or None for each in names], *map(amounts, columns))
        _refuse_total(sizes, grid)
        return sizes


def _refuse_total(sizes: _Sizes, grid: Grid) -> None:
    """A row of totals would be a size like any other. One without a name is known by its sums."""
    *others, last = sizes.names
    adds_up = all(2 * column.units[-1] == column.total for column in (sizes.capacity, sizes.cost))
    if _TOTAL.fullmatch(last or "") or (last is None and len(others) > 1 and all(others) and adds_up):
        raise InputError(f"{grid.place(len(others))}: this is a row of totals, not a size; remove it")
