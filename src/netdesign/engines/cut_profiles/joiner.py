"""Runs the kernels on one join: finds them scratch space, under the memory ceiling."""

from typing import NamedTuple

import numpy as np

from netdesign.engines.cut_profiles.groups import GROUP_COLUMNS
from netdesign.engines.cut_profiles.joining import Join, Lists, Outside, Sides, find_pair, join_states
from netdesign.engines.cut_profiles.joining_groups import TREE_COLUMNS, GroupTree, Trees, join_groups
from netdesign.engines.cut_profiles.leaves import Leaves
from netdesign.engines.cut_profiles.merging import merge_states
from netdesign.engines.cut_profiles.states import LEVELS, PROFILE, WORD, Index
from netdesign.graph.tree_decomposition import Ends
from netdesign.model.arrays import Ints, Table
from netdesign.problem.tuning import CutProfilesTuning
from netdesign.runtime.run import Run

_WORK_PER_JOIN = 45_000


class Part(NamedTuple):
    """Some links, as the rest of the network sees them."""

    boundary: Ends
    states: Table


class Joined(NamedTuple):
    states: Table
    is_whole: bool
    """Whether the list was short enough to be kept as it was."""
    first_used: Ints
    second_used: Ints


class TooLarge(Exception):  # noqa: N818
    """The lists do not fit under the memory ceiling."""


class Joiner:
    def __init__(self, leaves: Leaves, demand: int, failures: int, run: Run, tuning: CutProfilesTuning) -> None:
        self._leaves, self._demand, self._failures, self._run = leaves, demand, failures, run
        self._scratch = np.empty(1 << 12, np.int64)
        self._tuning, self._free = tuning, 0
        self.held_bytes = 0
        """What the caller keeps."""

    def join(self, first: Part, second: Part, outside: Part, ceiling: int, most: int, relaxes: bool) -> Joined:
        """Beyond `most` states, each group of them gives way to its envelope if `relaxes`, or else to its best."""
        self._run.count(_WORK_PER_JOIN)
        is_swapped = len(first.states) < len(second.states)
        join = self._describe(*((second, first) if is_swapped else (first, second)), outside.boundary)
        width, pairs = outside.states.shape[1], len(first.states) * len(second.states)
        is_used = np.zeros(len(first.states) + len(second.states), np.int64)
        if not pairs or not len(outside.states):
            return Joined(outside.states[:0], True, is_used[: len(first.states)], is_used[len(first.states) :])
        by_groups = pairs > self._tuning.pairs_tried * most
        rows, unsplit = self._tuning.pairs_of_groups * most if by_groups else pairs, 0
        self._reserve(join, rows, len(outside.states), width)
        against = Outside(outside.states, self._index(len(outside.states), width), ceiling)
        sides = self._sides(join, 1 if by_groups else len(join.second))
        lists = Lists(
            int(relaxes),
            self._table(rows, width),
            is_used,
            self._table(rows, width),
            self._table(2 * rows, 2),
            self._index(rows, width),
        )
        if by_groups:
            trees = Trees(self._tree(join.first), self._tree(join.second), self._table(rows, 2))
            count, unsplit = join_groups(join, against, sides, trees, lists, self._run.meter)
        else:
            count = join_states(join, against, sides, lists, self._run.meter)
        is_whole = count <= most and not unsplit
        if count > most:
            count = merge_states(
                count, against, sides, np.empty((most, GROUP_COLUMNS), np.int64), lists, self._run.meter
            )
        used = is_used[: len(join.first)], is_used[len(join.first) :]
        return Joined(lists.kept[:count].copy(), is_whole, *(used[::-1] if is_swapped else used))

    def split(self, first: Part, second: Part, boundary: Ends, state: Ints) -> tuple[Ints, Ints]:
        """The states of two parts that make up a state of their join."""
        join = self._describe(first, second, boundary)
        self._reserve(join, 0, 0, len(state))
        i, j = find_pair(join, state, self._sides(join, 1), np.empty((1, len(state)), np.int64))
        assert i >= 0, "a state of a design is the sum of two that were kept"
        return first.states[i], second.states[j]

    def _describe(self, first: Part, second: Part, boundary: Ends) -> Join:
        leaves, one, other = self._leaves, first.boundary, second.boundary
        nodes = [
            (
                1 << one.index(node) if node in one else 0,
                1 << other.index(node) if node in other else 0,
                leaves.supply[node],
                leaves.demand[node],
            )
            for node in dict.fromkeys(boundary + one + other)
        ]
        return Join(
            first.states,
            second.states,
            np.array(nodes, np.int64).reshape(-1, 4),
            len(boundary),
            self._demand,
            self._failures,
        )

    def _reserve(self, join: Join, rows: int, outside_rows: int, width: int) -> None:
        """Make the scratch space large enough for a join, and all free."""
        ways = 2 << len(join.nodes)
        size = (
            (len(join.second) + 7) * ways
            + rows * (2 * width + 6)
            + sum(2 * len(each) * (TREE_COLUMNS + each.shape[1] + 1) for each in (join.first, join.second))
            + ((rows + outside_rows) // WORD + 6) * LEVELS * width
        )
        if size > len(self._scratch):
            self._scratch = self._scratch[:0].copy()
            if not self._run.affords(self.held_bytes + 8 * size):
                raise TooLarge
            self._scratch = np.empty(size, np.int64)
        self._free = 0

    def _vector(self, size: int) -> Ints:
        self._free += size
        return self._scratch[self._free - size : self._free]

    def _table(self, rows: int, columns: int) -> Table:
        return self._vector(rows * columns).reshape(rows, columns)

    def _index(self, rows: int, width: int) -> Index:
        entries = width - PROFILE
        return Index(
            self._table(entries, LEVELS), self._table(rows // WORD + 1, entries * LEVELS), self._vector(entries)
        )

    def _tree(self, states: Table) -> GroupTree:
        count, width = states.shape
        return GroupTree(self._table(2 * count, TREE_COLUMNS), self._table(2 * count, width), self._table(count, 2))

    def _sides(self, join: Join, others: int) -> Sides:
        ways, size, vector = 1 << len(join.nodes), 1 << join.boundary, self._vector
        spread = ways << join.failures
        return Sides(
            vector(ways),
            vector(ways),
            vector(ways),
            vector(size),
            vector(size << join.failures),
            vector(spread),
            self._table(others, spread),
        )
