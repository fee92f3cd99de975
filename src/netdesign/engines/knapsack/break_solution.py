"""The *break solution*: the linear relaxation's design, without the one segment that it takes a fraction of.

A search keeps most members *fixed* at their steps in it. Those that may change are the *core*.
"""

from typing import NamedTuple

from netdesign.engines.knapsack.hulls import Hulls, segment, slope
from netdesign.functions.steps import END, VALUE
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Table

CHOSEN, IN_CORE = range(2)
"""Columns of a solution, one row for each member: the row of its step, and whether it is in the core."""

STEEP = 1e100
"""The slope where no segment is left to take."""


class Border(NamedTuple):
    """The segments of fixed members that lie nearest the break, on its two sides."""

    above: int
    """The rank of the first that is not taken, or the number of segments."""
    below: int
    """The rank of the last that is taken, or -1."""
    adding: float
    """The slope at `above`: the least cost of a further unit of capacity."""
    shedding: float
    """The slope at `below`: the most that giving up a unit saves."""
    turn: int
    """The two sides take turns to give a member to the core."""


@kernel
def take_break_solution(hulls: Hulls, need: int, out: Table) -> tuple[Border, int, int]:
    """Take segments while they stay short of `need`. Returns the border, the capacity and the cost."""
    steps, at = hulls.members
    for member in range(len(at)):
        out[member, CHOSEN], out[member, IN_CORE] = at[member, 0], 0
    rank, capacity, cost = 0, hulls.free, 0
    while rank < len(hulls.order) - 1:
        member, foot, head = segment(hulls, rank)
        if capacity + steps[head, END] - steps[foot, END] >= need:
            break
        out[member, CHOSEN] = head
        capacity, cost = capacity + steps[head, END] - steps[foot, END], cost + steps[head, VALUE] - steps[foot, VALUE]
        rank += 1
    rank, price = _next_fixed(hulls, out, rank, 1)
    return Border(rank, rank - 1, price, price, 0), capacity, cost


@kernel
def _next_fixed(hulls: Hulls, solution: Table, rank: int, way: int) -> tuple[int, float]:
    """From `rank` on, the first segment of a fixed member, and its slope."""
    while 0 <= rank < len(hulls.order):
        member, foot, head = segment(hulls, rank)
        if not solution[member, IN_CORE]:
            return rank, slope(hulls.members.steps, foot, head)
        rank += way
    return rank, STEEP if way > 0 else 0.0


@kernel
def any_fixed(hulls: Hulls, border: Border) -> bool:
    return border.below >= 0 or border.above < len(hulls.order)


@kernel
def next_side(hulls: Hulls, border: Border) -> tuple[int, int]:
    """The nearest and the farthest rank on the side whose turn it is."""
    if border.below < 0 or (border.above < len(hulls.order) and border.turn % 2 == 0):
        return border.above, len(hulls.order) - 1
    return border.below, 0


@kernel
def unfix(hulls: Hulls, border: Border, member: int, solution: Table) -> Border:
    """Output: marks the member in `solution` as in the core. Returns the new border."""
    solution[member, IN_CORE] = 1
    above, adding = _next_fixed(hulls, solution, border.above, 1)
    below, shedding = _next_fixed(hulls, solution, border.below, -1)
    return Border(above, below, adding, shedding, border.turn + 1)
