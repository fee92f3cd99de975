"""Reads supplies and demands from columns, and adds them up node by node."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from netdesign.intake.columns import amounts_of, packed, selected, summed
from netdesign.intake.notation import Notation
from netdesign.model.arrays import Ints, Mask
from netdesign.model.cells import Cells, listed
from netdesign.model.numbers import Amounts

Side = Literal["supply", "demand"]
SIDES: tuple[Side, Side] = ("supply", "demand")

ROLES = {"supply": "producers", "demand": "consumers"}
"""The tables that hold one side alone."""

_MINUS = ("-", "−")


class Entries(NamedTuple):
    """Amounts on one side, each at a node. A node may come more than once."""

    side: Side
    nodes: Ints
    amounts: Amounts
    column: int | None = None
    """Where they are in their table."""


def entries_of(
    side: Side, cells: Cells, nodes: Ints, notation: Notation, what: Callable[[int], str], may_balance: bool = False
) -> list[Entries]:
    """What a column says. An empty cell is no amount, and a negative demand is a supply.

    A column of supplies that `may_balance` has the demands too, as its negative numbers.
    """
    negative = np.zeros(len(cells), bool)
    if side == "demand" or may_balance:
        sizes, signs = _without_signs(cells)
        if side == "demand" or not signs.all():
            cells, negative = sizes, signs
    amounts = amounts_of(cells, notation, what, lambda _: 0, infinite=True)
    if not negative.any():
        return [Entries(side, nodes, amounts)]
    return [
        Entries(side, nodes[rows], selected(amounts, rows))
        for side, rows in zip(SIDES, (negative, ~negative) if side == "demand" else (~negative, negative), strict=True)
    ]


def _without_signs(cells: Cells) -> tuple[Cells, Mask]:
    if isinstance(cells, np.ndarray) and (np.abs(cells) < 0).sum() == 0:  # The least integer has no opposite.
        return np.abs(cells), cells < 0
    cells = listed(cells)
    sizes = list(map(_size, cells))
    return packed(sizes), np.array([size is not cell for size, cell in zip(sizes, cells, strict=True)], bool)


def _size(cell: object) -> object:
    """A negative number without its sign, and any other cell itself."""
    if isinstance(cell, str):
        return cell[1:] if cell.startswith(_MINUS) and any(map(str.isdigit, cell[1:3])) else cell
    try:
        return -cell if cell < 0 else cell  # type: ignore[operator]
    except (TypeError, ValueError, ArithmeticError):
        return cell


def totals(entries: Sequence[Entries], side: Side, node_count: int) -> Amounts | None:
    """Each node's sum on one side, or None if all are 0."""
    parts = [(part.nodes, part.amounts) for part in entries if part.side == side and part.amounts.units.any()]
    return summed(parts, node_count) if parts else None
