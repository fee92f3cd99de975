"""Passes over the tree of joins. Each prunes with the lists of the one before, and so can afford more detail.

A pass up with merged states proves a bound. A pass down gives each part the states of everything outside it, merged
likewise. A pass up that keeps the most promising state of each group finds a design. Once a pass up has had to
merge nothing, its answer is exact.
"""

import numpy as np

from netdesign.engines.cut_profiles.joiner import Joiner, Part
from netdesign.engines.cut_profiles.leaves import Leaves
from netdesign.engines.cut_profiles.states import COST, PROFILE
from netdesign.graph.tree_decomposition import JoinTree
from netdesign.model.arrays import Ints, Table
from netdesign.problem.tuning import CutProfilesTuning
from netdesign.runtime.run import Run


class TreePasses:
    """Every design within the latest ceiling is dominated, in each part and outside it, by a state of that list."""

    def __init__(
        self, leaves: Leaves, tree: JoinTree, demand: int, failures: int, run: Run, tuning: CutProfilesTuning
    ) -> None:
        self._leaves, self._boundaries = leaves, tree.boundaries
        self._joiner = Joiner(leaves, demand, failures, run, tuning)
        self._children = dict(enumerate(tree.children, len(leaves.ends)))
        self._inside = {leaf: leaves.states(leaf) for leaf in range(len(leaves.ends))}
        self._inexact = dict(self._children)
        """The parts whose lists are missing or merged, children first."""
        self._root = len(tree.boundaries) - 1
        # At first all that is known of the outside is that it costs 0 or more. The root has nothing outside it.
        anything = {
            size: np.array([[0] * PROFILE + [demand] * (1 << size + failures)]) for size in range(tree.width + 1)
        }
        self._outside = {part: anything[len(tree.boundaries[part])] for part in self._children}
        self._outside[self._root] = np.array([[0] * PROFILE + [leaves.given] * (1 << failures)])

    @property
    def is_exact(self) -> bool:
        return not self._inexact

    def bound(self, ceiling: int, most_states: int) -> int:
        """The pass up with merged states. No design costs less than what it returns."""
        inside = self._inside
        for part, (first, second) in list(self._inexact.items()):
            joined = self._joiner.join(
                self._part(first, inside),
                self._part(second, inside),
                self._part(part, self._outside),
                ceiling,
                most_states,
                True,
            )
            inside[part] = joined.states
            inside[first], inside[second] = (
                inside[first][joined.first_used == 1],
                inside[second][joined.second_used == 1],
            )
            if joined.is_whole and first not in self._inexact and second not in self._inexact:
                del self._inexact[part], self._outside[part]
            self._count_memory(joined.states)
        return inside[self._root].item(0, COST) if len(inside[self._root]) else ceiling + 1

    def bound_outsides(self, ceiling: int, most_states: int) -> None:
        """The pass down."""
        inside, outside = self._inside, self._outside
        for part, children in reversed(self._inexact.items()):
            for child, sibling in (children, children[::-1]):
                if child in self._inexact:
                    parts = self._part(part, outside), self._part(sibling, inside), self._part(child, inside)
                    outside[child] = self._joiner.join(*parts, ceiling, most_states, True).states
                    self._count_memory(outside[child])

    def design(self, ceiling: int, most_states: int) -> tuple[Ints, int] | None:
        """The pass up with real states. Returns a choice within the ceiling and its cost, if it finds one."""
        lists = dict(self._inside)
        for part, (first, second) in self._inexact.items():
            parts = self._part(first, lists), self._part(second, lists), self._part(part, self._outside)
            lists[part] = self._joiner.join(*parts, ceiling, most_states, False).states
            if not len(lists[part]):
                return None
        if not len(lists[self._root]) or lists[self._root][0, COST] > ceiling:
            return None
        chosen = {self._root: lists[self._root][0]}
        for part, (first, second) in reversed(self._children.items()):
            parts = self._part(first, lists), self._part(second, lists)  # type: ignore[assignment]
            chosen[first], chosen[second] = self._joiner.split(parts[0], parts[1], self._boundaries[part], chosen[part])
        return self._leaves.choice([chosen[leaf] for leaf in range(len(self._leaves.links))]), chosen[self._root].item(
            COST
        )

    def _part(self, part: int, lists: dict[int, Table]) -> Part:
        return Part(self._boundaries[part], lists[part])

    def _count_memory(self, new: Table) -> None:
        if new.nbytes > 1 << 20:
            self._joiner.held_bytes = 2 * sum(
                each.nbytes for lists in (self._inside, self._outside) for each in lists.values()
            )
