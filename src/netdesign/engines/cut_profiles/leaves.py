"""The network as the dynamic programme sees it: amounts at the nodes, and a list of states for each link."""

import numpy as np

from netdesign.engines.cut_profiles.states import COST, PROFILE
from netdesign.functions.steps import END, VALUE
from netdesign.graph.tree_decomposition import Ends
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance
from netdesign.problem.options import choice_for, link_staircases


class Leaves:
    """A node whose amount covers the whole demand has the same side in every cut that counts, and is on no boundary."""

    def __init__(self, instance: Instance, demand: int) -> None:
        self._instance = instance
        self._stairs = stairs = link_staircases(instance, demand, 1 << 60)
        self.free_choice = choice_for(instance, np.zeros(len(instance.tail), np.int64))[0]
        counts, largest = stairs.at[:, 1] - stairs.at[:, 0], stairs.steps[stairs.at[:, 1] - 1, END]
        self.links: list[int] = np.flatnonzero((instance.tail != instance.head) & (largest > 0)).tolist()
        pairs = list(zip(instance.tail[self.links].tolist(), instance.head[self.links].tolist(), strict=True))
        self.supply, self.demand = (np.minimum(side, demand).tolist() for side in instance.amounts())
        linked = {end for pair in pairs for end in pair}
        self._has_source_side = {
            node: supply > wanted
            for node, (supply, wanted) in enumerate(zip(self.supply, self.demand, strict=True))
            if node not in linked or demand in (supply, wanted)
        }
        self.given = sum(min(self.supply[node], self.demand[node]) for node in self._has_source_side)
        """What the nodes on no boundary give every cut."""
        self.ends: list[Ends] = [tuple(end for end in pair if end not in self._has_source_side) for pair in pairs]
        self.choices = counts[self.links].tolist()
        while len(self.ends) < 2:  # Only a join checks a design, so leaves with no link make sure that there is one.
            self.ends.append(())
            self.choices.append(1)

    def states(self, leaf: int) -> Table:
        """A state for each step of a link's staircase."""
        if leaf >= len(self.links):
            return np.zeros((1, PROFILE + (1 << self._instance.has_failures)), np.int64)
        instance, link, ends = self._instance, self.links[leaf], self.ends[leaf]
        steps = self._stairs.steps[slice(*self._stairs.at[link])]
        sides = [
            [self._has_source_side[end]] * (1 << len(ends))
            if end not in ends
            else [bool(way >> ends.index(end) & 1) for way in range(1 << len(ends))]
            for end in (instance.tail.item(link), instance.head.item(link))
        ]
        is_two_way = not instance.directed[link]
        crosses = [tail > head or (is_two_way and head > tail) for tail, head in zip(*sides, strict=True)]
        states = np.empty((len(steps), PROFILE + (len(crosses) << instance.has_failures)), np.int64)
        states[:, :PROFILE] = steps[:, VALUE : VALUE + 1]
        states[:, PROFILE : PROFILE + len(crosses)] = steps[:, : END + 1] * crosses
        if instance.has_failures:
            left = [
                min(instance.surviving.item(self.option(leaf, cost)), size) if size else 0
                for size, cost in steps.tolist()
            ]
            states[:, PROFILE + len(crosses) :] = np.outer(left, crosses)
        return states

    def option(self, leaf: int, cost: int) -> int:
        """The largest option of a link that has this cost."""
        instance, link = self._instance, self.links[leaf]
        priced = (at for at in range(instance.start[link], instance.start[link + 1]) if instance.cost[at] == cost)
        return max(priced, key=instance.capacity.item, default=NOTHING)

    def choice(self, states: list[Ints]) -> Ints:
        """The design that has these states at the leaves."""
        choice = self.free_choice.copy()
        choice[self.links] = [self.option(leaf, state.item(COST)) for leaf, state in enumerate(states)]
        return choice
