"""The network as the dynamic programme sees it: amounts at the nodes, and a list of states for each other link."""

import numpy as np

from netdesign.engines.cut_profiles.states import COST, PROFILE
from netdesign.functions.steps import END, VALUE
from netdesign.graph.tree_decomposition import Ends
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance
from netdesign.problem.options import choice_for, link_staircases


class Leaves:
    """The source and the sink have fixed sides in every cut, so they are on no boundary.

    A free link at one of them that never fails is a supply or a demand. A node whose amount covers the whole demand
    has a fixed side too.
    """

    def __init__(self, instance: Instance, demand: int) -> None:
        self._instance, self._demand = instance, demand
        self._stairs = stairs = link_staircases(instance, demand, 1 << 60)
        self.free_choice = choice_for(instance, np.zeros(len(instance.tail), np.int64))[0]
        free, counts = stairs.steps[stairs.at[:, 0], END], stairs.at[:, 1] - stairs.at[:, 0]
        is_fixed = counts == 1
        if instance.has_failures:
            is_fixed &= np.append(instance.surviving, demand)[self.free_choice] >= free
        self.supply, self.demand = [0] * instance.nodes, [0] * instance.nodes
        self._has_source_side = {instance.source: True, instance.sink: False}
        rest = []
        columns = instance.tail, instance.head, instance.directed, is_fixed, free, counts
        for link, (tail, head, directed, fixed, size, count) in enumerate(
            zip(*(each.tolist() for each in columns), strict=True)
        ):
            if tail == head or (count == 1 and size == 0):
                continue
            a, b = (head, tail) if not directed and (head == instance.source or tail == instance.sink) else (tail, head)
            if fixed and a == instance.source and b != instance.sink:
                self.supply[b] = min(self.supply[b] + size, demand)
            elif fixed and b == instance.sink and a != instance.source:
                self.demand[a] = min(self.demand[a] + size, demand)
            else:
                rest.append((link, tail, head, count))
        # What the nodes on no boundary give every cut.
        self.given = 0
        linked = {end for _, tail, head, _ in rest for end in (tail, head)}
        for node in set(range(instance.nodes)) - self._has_source_side.keys():
            if node not in linked or demand in (self.supply[node], self.demand[node]):
                self._has_source_side[node] = self.supply[node] > self.demand[node]
                self.given += min(self.supply[node], self.demand[node])
        self.links = [link for link, *_ in rest]
        self.ends: list[Ends] = [
            tuple(end for end in (tail, head) if end not in self._has_source_side) for _, tail, head, _ in rest
        ]
        self.choices = [count for *_, count in rest]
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
