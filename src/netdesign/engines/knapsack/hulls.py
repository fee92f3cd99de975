"""The lower convex hulls of a bundle's members, which solve its linear relaxation (Sinha and Zoltners, 1979).

The relaxation takes the hulls' *segments* in order of slope, which is cost per unit of capacity. For k steps in all,
sorting them takes O(k log k) time.
"""

from typing import NamedTuple

import numpy as np

from netdesign.functions.steps import END, INFINITE, VALUE, Ragged, sort
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Table
from netdesign.runtime.metering import require

_STEP, _MEMBER = range(2)
_KEY, _CORNER = range(2)

ROUNDING = 1e-14
"""Bounds the relative error of a few float operations, generously."""


class Hulls(NamedTuple):
    """A bundle, made ready for its bounds and searches."""

    members: Ragged
    corners: Table
    """The (step, member) of each hull corner, member by member."""
    order: Table
    """The corners that end a segment, by slope. A segment's *rank* is its row here."""
    free: int
    """The capacity that costs nothing."""
    capacity: int
    """Of everything, but at most `INFINITE`."""
    cost: int
    """Of everything."""


@kernel
def slope(steps: Table, low: int, high: int) -> float:
    return (steps[high, VALUE] - steps[low, VALUE]) / (steps[high, END] - steps[low, END])


@kernel
def segment(hulls: Hulls, rank: int) -> tuple[int, int, int]:
    """The member, and the steps at the foot and the head, of the segment with this rank."""
    corners, corner = hulls.corners, hulls.order[rank, _CORNER]
    return corners[corner, _MEMBER], corners[corner - 1, _STEP], corners[corner, _STEP]


@kernel
def build_hulls(members: Ragged, scratch: Table) -> tuple[Hulls, Table]:
    """The hulls, which are kept at the front of `scratch`, and the scratch space after them."""
    steps, at = members
    n = free = capacity = cost = 0
    for member in range(len(at)):
        first, stop, foot = at[member, 0], at[member, 1], n
        require(n + stop - first, len(scratch))
        for step in range(first, stop):
            while n > foot + 1:
                last = scratch[n - 1, _STEP]
                if slope(steps, scratch[n - 2, _STEP], last) < slope(steps, last, step):
                    break
                n -= 1
            scratch[n, _STEP], scratch[n, _MEMBER] = step, member
            n += 1
        free, capacity = min(free + steps[first, END], INFINITE), min(capacity + steps[stop - 1, END], INFINITE)
        cost += steps[stop - 1, VALUE]
    segments = n - len(at)
    require(n + segments, len(scratch))
    order, rank = scratch[n : n + segments], 0
    for corner in range(1, n):
        if scratch[corner, _MEMBER] == scratch[corner - 1, _MEMBER]:
            # Positive floats sort as their bits do.
            key = np.float64(slope(steps, scratch[corner - 1, _STEP], scratch[corner, _STEP])).view(np.int64)
            order[rank, _KEY], order[rank, _CORNER] = key, corner
            rank += 1
    sort(order, scratch[n + segments :])
    return Hulls(members, scratch[:n], order, free, capacity, cost), scratch[n + segments :]


@kernel
def linear_bounds(hulls: Hulls, points: Table) -> None:
    """Output: beside each capacity in `points`, which must increase, the linear relaxation's bound on its cost."""
    steps = hulls.members.steps
    rank, capacity, cost = 0, hulls.free, 0
    for i in range(len(points)):
        x, part = points[i, END], 0.0
        while capacity < x and rank < len(hulls.order):
            _, foot, head = segment(hulls, rank)
            if capacity + steps[head, END] - steps[foot, END] > x:
                part = slope(steps, foot, head) * (x - capacity)
                break
            capacity += steps[head, END] - steps[foot, END]
            cost += steps[head, VALUE] - steps[foot, VALUE]
            rank += 1
        bound = max(0, cost + round_up(part - ROUNDING * hulls.cost))
        points[i, VALUE] = bound if x <= hulls.capacity else INFINITE


@kernel
def round_up(value: float) -> int:
    whole = int(value)
    return whole + 1 if whole < value else whole
