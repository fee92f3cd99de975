"""Groups of states. A group's *envelope* has its least cost and its highest profile, so it dominates every member.

Members are row numbers, in order of cost, in the first column of a table whose second column is scratch.
"""

import math

from netdesign.engines.cut_profiles.states import COST, PROFILE, TOTAL, copy_row
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table

GROUP_COLUMNS = 4
FIRST, STOP, COLUMN, LEAST = range(GROUP_COLUMNS)
"""A group's members, and its next split: between those that reach `LEAST` in `COLUMN` and those that do not."""


@kernel
def find_envelope(states: Table, members: Table, out: Ints) -> None:
    copy_row(states[members[0, 0]], out)
    profile = out[PROFILE:]
    for member in range(1, len(members)):
        other = states[members[member, 0], PROFILE:]
        for way in range(len(profile)):
            profile[way] = max(profile[way], other[way])


@kernel
def most_promising(states: Table, members: Table) -> int:
    """The row of least `TOTAL`, and of those the dearest, which asks least of the rest of the network."""
    best = members[0, 0]
    for member in range(1, len(members)):
        best = members[member, 0] if states[members[member, 0], TOTAL] <= states[best, TOTAL] else best
    return best


@kernel
def split_at_largest_error(states: Table, members: Table, envelope: Ints, gap: float, out: Ints) -> float:
    """Find the capacity that the envelope most wrongly offers at the cheapest member's cost. Returns that error.

    Capacity has economies of scale, so it counts by its square root.
    """
    cheapest, largest = states[members[0, 0]], 0.0
    for column in range(PROFILE, len(envelope)):
        reached, member = cheapest[column], 1
        while reached < envelope[column]:
            state = members[member, 0]
            if states[state, column] > reached:
                error = math.sqrt(envelope[column] - reached) * (states[state, COST] - cheapest[COST] + gap / 64)
                if error > largest:
                    largest, out[COLUMN], out[LEAST] = error, column, reached + 1
                reached = states[state, column]
            member += 1
    return largest


@kernel
def open_gap(lowest: int, ceiling: int) -> float:
    """The range of totals that matters. A ceiling far above the bound says little."""
    return max(0, min(ceiling - lowest, lowest // 2)) + 1.0


@kernel
def split_order(error: float, above_lowest: int, gap: float) -> int:
    """A key for a heap. Large errors come first, and much sooner if they are close to deciding the bound."""
    return int(1e6 * (2.5 * math.log(max(above_lowest, 0) / gap + 0.1) - math.log(error)))


@kernel
def split(states: Table, members: Table, group: Ints) -> int:
    """Move the group's members that fall short to its front, in order. Returns where the others start."""
    short, others = group[FIRST], group[FIRST]
    for member in range(group[FIRST], group[STOP]):
        row = members[member, 0]
        if states[row, group[COLUMN]] < group[LEAST]:
            members[short, 0], short = row, short + 1
        else:
            members[others, 1], others = row, others + 1
    for member in range(others - group[FIRST]):
        members[short + member, 0] = members[group[FIRST] + member, 1]
    return short
