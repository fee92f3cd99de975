"""Joins two long lists without trying every pair of states, by a dual-tree search (Gray and Moore, 2000).

Each list is split into a binary tree of groups. The sum of two envelopes dominates every sum of their members, so if
nothing outside completes it, they are all ruled out. Otherwise one of the two groups is split, most promising pairs
first, until there are only single states or no room for more pairs. The last quarter of the room goes to the pairs
that decide the bound.
"""

from typing import NamedTuple

from netdesign.engines.cut_profiles.groups import (
    FIRST,
    GROUP_COLUMNS,
    STOP,
    find_envelope,
    most_promising,
    open_gap,
    split,
    split_at_largest_error,
    split_order,
)
from netdesign.engines.cut_profiles.joining import Join, Lists, Outside, Sides, add_states, complete, list_sides
from netdesign.engines.cut_profiles.states import TOTAL, build_index, copy_row, keep_undominated
from netdesign.graph.heap import ITEM, pop, push
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import spend

TREE_COLUMNS = GROUP_COLUMNS + 3
_CHILD, _ERROR, _IS_USED = range(GROUP_COLUMNS, TREE_COLUMNS)
"""The second child follows the first. A group that is not split has an error of 0."""

_ERROR_UNIT = 16


class GroupTree(NamedTuple):
    """Scratch, with two groups and two envelopes for each state of a list."""

    groups: Table
    envelopes: Table
    members: Table


class Trees(NamedTuple):
    first: GroupTree
    second: GroupTree
    pairs: Table
    """The two groups of each candidate. A free row has -1, and then the next free row."""


@entry
def join_groups(join: Join, outside: Outside, sides: Sides, trees: Trees, out: Lists, meter: Ints) -> tuple[int, int]:
    """Like `join_states`. Also returns how many pairs of groups were left unsplit, and so relaxed or sampled."""
    first, second, pairs, candidates, heap = trees.first, trees.second, trees.pairs, out.candidates, out.order
    lowest = max(_lowest_total(join.first), _lowest_total(join.second))
    gap = open_gap(lowest, outside.ceiling)
    list_sides(join, sides)
    build_index(outside.states, outside.search, meter)
    _grow(join.first, gap, first, meter)
    _grow(join.second, gap, second, meter)
    n = size = i = j = in_first = in_second = 0
    free, is_last_quarter = -1, False
    while True:
        for half in range(2 if in_first or in_second else 1):
            row = free if free >= 0 else n
            a, b = i + half * in_first, j + half * in_second
            add_states(join, first.envelopes[a], second.envelopes[b], sides, candidates[row])
            if complete(candidates[row], outside, sides) >= 0:
                if row == free:
                    free = pairs[row, 1]
                else:
                    n += 1
                pairs[row, 0], pairs[row, 1] = a, b
                error = first.groups[a, _ERROR] + second.groups[b, _ERROR]
                if error > 0:
                    total = candidates[row, TOTAL]
                    size = push(heap, size, total if is_last_quarter else split_order(error, total - lowest, gap), row)
        spend(meter, 420 + 7 * len(sides.one) + 10 * len(sides.wanted) + len(outside.states) // 10)
        if size == 0 or n + 2 > len(candidates):
            break
        if not is_last_quarter and 4 * n > 3 * len(candidates):
            is_last_quarter, keys = True, size
            size = 0
            for place in range(keys):
                size = push(heap, size, candidates[heap[place, ITEM], TOTAL], heap[place, ITEM])
        row, size = pop(heap, size)
        i, j = pairs[row, 0], pairs[row, 1]
        pairs[row, 0], pairs[row, 1], free = -1, free, row
        in_first = int(first.groups[i, _ERROR] >= second.groups[j, _ERROR])
        in_second = 1 - in_first
        if in_first:
            i = first.groups[i, _CHILD]
        else:
            j = second.groups[j, _CHILD]
    n = _gather(n, join, outside, sides, trees, out)
    _mark_used(first, out.is_used[: len(join.first)])
    _mark_used(second, out.is_used[len(join.first) :])
    return keep_undominated(candidates[:n], out.search, out.order, out.kept, meter), size


@kernel
def _lowest_total(states: Table) -> int:
    lowest = states[0, TOTAL]
    for row in range(len(states)):
        lowest = min(lowest, states[row, TOTAL])
    return lowest


@kernel
def _grow(states: Table, gap: float, out: GroupTree, meter: Ints) -> None:
    """Split a list until the cheapest member of each group dominates the others."""
    groups, n = out.groups, 1
    for row in range(len(states)):
        out.members[row, 0] = row
    groups[0, FIRST], groups[0, STOP] = 0, len(states)
    for each in range(2 * len(states) - 1):
        group = groups[each]
        group[_CHILD] = group[_ERROR] = group[_IS_USED] = 0
        if each >= n:
            continue
        own = out.members[group[FIRST] : group[STOP]]
        spend(meter, (3 * len(own) + 15) * states.shape[1])
        find_envelope(states, own, out.envelopes[each])
        error = split_at_largest_error(states, own, out.envelopes[each], gap, group)
        if error > 0:
            group[_CHILD], group[_ERROR] = n, int(min(_ERROR_UNIT * error, 1e18)) + 1
            groups[n, STOP] = groups[n + 1, FIRST] = split(states, out.members, group)
            groups[n, FIRST], groups[n + 1, STOP], n = group[FIRST], group[STOP], n + 2


@kernel
def _gather(n: int, join: Join, outside: Outside, sides: Sides, trees: Trees, out: Lists) -> int:
    """Close up the candidates. For a design, each group's best member takes the place of its envelope."""
    count = 0
    for row in range(n):
        if trees.pairs[row, 0] < 0:
            continue
        one, other = trees.first.groups[trees.pairs[row, 0]], trees.second.groups[trees.pairs[row, 1]]
        one[_IS_USED] = other[_IS_USED] = 1
        if out.is_relaxed or one[_ERROR] + other[_ERROR] == 0:
            copy_row(out.candidates[row], out.candidates[count])
            count += 1
        else:
            i = most_promising(join.first, trees.first.members[one[FIRST] : one[STOP]])
            j = most_promising(join.second, trees.second.members[other[FIRST] : other[STOP]])
            add_states(join, join.first[i], join.second[j], sides, out.candidates[count])
            count += complete(out.candidates[count], outside, sides) >= 0
    return count


@kernel
def _mark_used(tree: GroupTree, out: Ints) -> None:
    for each in range(2 * len(out) - 1):
        group = tree.groups[each]
        if group[_IS_USED] and group[_CHILD]:
            tree.groups[group[_CHILD], _IS_USED] = tree.groups[group[_CHILD] + 1, _IS_USED] = 1
        elif group[_IS_USED]:
            out[tree.members[group[FIRST], 0]] = 1
