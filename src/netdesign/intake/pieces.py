"""Shares each row's capacity and costs among the pieces of its line, and prices the links of attached sites alike."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.geo.lengths import UNITS_PER_KM, whole_lengths
from netdesign.intake.columns import selected, summed
from netdesign.intake.fields import Fields
from netdesign.intake.rows import LinkRows
from netdesign.model.arrays import Floats, FloatTable, Ints, Mask, Table
from netdesign.model.errors import InputError, quoted, warn
from netdesign.model.lines import Lines
from netdesign.model.numbers import Amounts, Exact, common_unit

_BITS = 40


class Pieces(NamedTuple):
    """In the order of their rows, and along each."""

    row: Ints
    """-1 for the link of a site."""
    ends: Table
    span: FloatTable
    """The shares of its row's line at which it starts and stops."""
    metres: Floats
    lines: Lines
    twin: Ints
    """A number that it shares with the pieces that run the same way."""
    reliable: Mask
    """For the link of a site."""

    def picked(self, kept: Ints) -> "Pieces":
        return Pieces._make(each.picked(kept) if isinstance(each, Lines) else each[kept] for each in self)


def without_twins(pieces: Pieces, rows: LinkRows, fields: Fields, leader: Ints) -> Pieces:
    """A route that is drawn twice is one route, at the lower price. Links with capacities of their own all stay."""
    is_option = np.bincount(leader)[leader] > 1
    doubled = np.flatnonzero((np.bincount(pieces.twin)[pieces.twin] > 1) & ~is_option[pieces.row]).tolist()
    if not (fields.measured or "cost" in fields.uniform):
        doubled.sort(key=lambda at: fields.cost.units[pieces.row[at]] * np.ptp(pieces.span[at]))
    seen: dict[object, int] = {}
    again: dict[bool, list[tuple[int, int]]] = {True: [], False: []}
    for at in doubled:
        row = pieces.row[at]
        traits = (each[row] for each in (fields.capacity.units, fields.unsized, fields.copies, fields.reliable))
        way = pieces.ends[at, 0] if fields.directed[row] else -1
        rate = fields.flow_cost and fields.flow_cost.units[row]
        if (first := seen.setdefault((pieces.twin[at], way, rate, *traits), at)) != at:
            again[bool(fields.unsized[row]) or "capacity" in fields.uniform].append((at, first))
    for is_dropped, pairs in again.items():
        if pairs:
            one, other = (rows.grid.place(int(pieces.row[at])) for at in pairs[0])
            fate = "only one counts" if is_dropped else "both count, as they have capacities of their own"
            warn(f"{one} is drawn on top of {other}, and {fate} ({len(pairs):,} such stretches in all)")
    return (
        pieces.picked(np.delete(np.arange(len(pieces.row)), [at for at, _ in again[True]])) if again[True] else pieces
    )


def rows_of_pieces(pieces: Pieces, rows: LinkRows, leader: Ints) -> tuple[LinkRows, Ints]:
    """Those and their leaders. A link's pieces are numbered after its name, and its options stay together on each."""
    drawn = pieces.row[pieces.row >= 0]
    counts, nth = np.bincount(drawn, minlength=len(rows)), np.arange(len(drawn)) - np.searchsorted(drawn, drawn)
    owner = np.arange(len(pieces.row))
    owner[: len(drawn)] = np.searchsorted(drawn, leader[drawn]) + nth
    differs = counts[drawn] != counts[leader[drawn]]
    if not differs.any():
        differs = (np.sort(pieces.ends) != np.sort(pieces.ends[owner])).any(axis=1)
    for row in pieces.row[np.flatnonzero(differs)[:1]].tolist():
        raise InputError(
            f"{rows.grid.place(int(leader[row]))} and {rows.grid.place(row)} are options of one link, but are cut at "
            "different places; draw them alike, or give them separate names"
        )
    names = None
    if rows.names is not None:
        given, is_cut = rows.names, (counts > 1).tolist()
        names = [
            f"{given[row]} ({number + 1})" if is_cut[row] and given[row] else given[row]
            for row, number in zip(drawn.tolist(), nth.tolist(), strict=True)
        ]
        first: dict[str, int] = {}
        for row, name, link in zip(drawn.tolist(), names, owner.tolist(), strict=False):
            if name and first.setdefault(name, link) != link:
                raise InputError(
                    f"{rows.grid.place(row)}: a piece of another link is called {quoted(name)} too; rename one"
                )
        names += [""] * (len(owner) - len(drawn))
    tail, head = pieces.ends.T.copy()
    return replace(rows, tail=tail, head=head, names=names, lines=pieces.lines), owner


def fields_of_pieces(pieces: Pieces, rows: LinkRows, fields: Fields, directed: bool) -> Fields:
    """`rows` are those of the pieces. A number that was given for every link holds for every piece."""
    row, is_new = pieces.row, pieces.row < 0

    def each(values: NDArray[np.int64], spare: object) -> Ints:
        return np.where(is_new, np.asarray(spare, np.int64), values[row])

    def price(role: str, amounts: Amounts) -> Amounts:
        if role in fields.uniform:
            return selected(amounts, row)
        # With a catalog, the lines that take it have lengths for costs, and the others have money.
        is_typical = fields.unsized[row] if fields.unsized.any() else role != "cost" or amounts.units[row] > 0
        return _shared(amounts, pieces, ~is_new & is_typical)

    cost = _measured(fields.measured, fields.cost, pieces, rows) if fields.measured else price("cost", fields.cost)
    if fields.measured and (own := fields.priced[row] & ~is_new).any():
        parts = (own, price("cost", fields.cost)), (~own, cost)
        cost = summed([(np.flatnonzero(mask), selected(amounts, mask)) for mask, amounts in parts], len(row))
    return fields._replace(
        capacity=_with_spare(fields.capacity, row, fields.spare_capacity or 0),
        cost=cost,
        flow_cost=fields.flow_cost and price("flow cost", fields.flow_cost),
        copies=each(fields.copies, 1),
        directed=each(fields.directed, directed),
        reliable=each(fields.reliable, pieces.reliable),
        unsized=np.where(is_new, fields.spare_capacity is None, fields.unsized[row]),
    )


def _with_spare(amounts: Amounts, row: Ints, spare: Exact) -> Amounts:
    old, new = np.flatnonzero(row >= 0), np.flatnonzero(row < 0)
    return summed([(old, selected(amounts, row[old])), (new, selected(Amounts.of([spare]), 0 * new))], len(row))


def _measured(unit: str, costs: Amounts, pieces: Pieces, rows: LinkRows) -> Amounts:
    lengths = whole_lengths(unit, rows.tail, rows.head, rows.places, list(rows.index), rows.lines)
    if UNITS_PER_KM[unit] == 1000:  # On a piece that cost nothing, the largest size would be as cheap as any.
        lengths = np.maximum(lengths, (pieces.row < 0) | (np.ptp(pieces.span, axis=1) < 1))
    known, unknown = np.flatnonzero(~np.isnan(lengths)), np.flatnonzero(np.isnan(lengths))
    parts = [(known, Amounts.scaled(lengths[known].astype(np.int64))), (unknown, selected(costs, pieces.row[unknown]))]
    return summed(parts, len(lengths))


def _shared(amounts: Amounts, pieces: Pieces, is_typical: Mask) -> Amounts:
    """By length, so that a line's pieces add up to it exactly. A new link gets the median price of a metre."""
    unit, paid = Fraction(common_unit([amounts.unit, 1])), np.sort(amounts.units[amounts.units > 0])
    while len(paid) and int(paid[len(paid) // 2]) * amounts.unit < 1000 * unit:
        unit /= 10
    whole = amounts.units[pieces.row].astype(object) * (amounts.unit // unit)
    marks = np.rint(pieces.span * 2**_BITS).astype(np.int64).astype(object)
    start, stop = ((whole * mark + 2 ** (_BITS - 1)) >> _BITS for mark in marks.T)
    units, typical = stop - start, is_typical & (pieces.metres > 0)
    rates = whole[typical].astype(float) * np.ptp(pieces.span[typical], axis=1) / pieces.metres[typical]
    rate = float(np.median(rates)) if len(rates) else 0
    units[pieces.row < 0] = [math.floor(rate * metres + 0.5) for metres in pieces.metres[pieces.row < 0].tolist()]
    return Amounts.scaled(units, unit)
