"""A demand as balances at the nodes, and an arc for each direction in which a link may be used."""

from copy import copy

import numpy as np

from netdesign.model.arrays import Ints
from netdesign.problem.balances import BACKWARDS, FORWARDS, balances_for
from netdesign.problem.problem import Problem


class Arcs:
    """Arc i has the options `option[first[i]:first[i + 1]]` of the instance, at least one, from small to large."""

    def __init__(self, problem: Problem, demand: int) -> None:
        self.instance = instance = problem.instance
        balances = balances_for(problem, demand)
        self.demand, self.balance = balances.amount, balances.nodes
        """`demand` leaves out what nodes supply to themselves."""
        owner = instance.option_links()
        ways = np.where((instance.capacity > 0) & (instance.tail != instance.head)[owner], balances.ways[owner], 0)
        by_size = np.lexsort((instance.capacity, owner))
        forwards, backwards = (by_size[ways[by_size] & way != 0] for way in (FORWARDS, BACKWARDS))
        self._owner, self.option = owner, np.append(forwards, backwards)
        self.way = np.repeat([FORWARDS, BACKWARDS], [len(forwards), len(backwards)])
        self.number = np.arange(len(self.option))
        """For each entry of `option`, where it stood at first."""
        self.keep(self.number)

    def keep(self, kept: Ints) -> None:
        """Drop all but these places of `option`, and the arcs that are left with none."""
        self.option, self.way, self.number = self.option[kept], self.way[kept], self.number[kept]
        keys = self._owner[self.option] + self.way * len(self.instance.tail)
        is_first = np.diff(keys, prepend=-1) != 0
        first, self.arc_of, self.key = np.flatnonzero(is_first), is_first.cumsum() - 1, keys[is_first]
        """An arc's key stays the same when others are dropped."""
        self.first, self.link = np.append(first, len(keys)), self._owner[self.option[first]]
        self.is_forwards = self.way[first] == FORWARDS
        ends = self.instance.tail[self.link], self.instance.head[self.link]
        self.tail, self.head = np.where(self.is_forwards, ends, ends[::-1])

    def restricted(self, numbers: Ints) -> "Arcs":
        """A copy with only these of the options that are left."""
        (other := copy(self)).keep(np.flatnonzero(np.isin(self.number, numbers, kind="table")))
        return other

    @property
    def capacity(self) -> Ints:
        return np.minimum(self.instance.capacity[self.option], self.demand)

    @property
    def cost(self) -> Ints:
        return self.instance.cost[self.option]

    @property
    def flow_cost(self) -> Ints:
        return self.instance.flow_cost[self.option] if self.instance.has_flow_costs else np.zeros_like(self.option)

    @property
    def is_uncapacitated(self) -> bool:
        """Whether every option can carry all that is sent. Some cheapest flow is then a forest."""
        return bool((self.capacity >= self.demand).all())

    def least_per_arc(self, values: Ints) -> Ints:
        return np.minimum.reduceat(values, self.first[:-1]) if len(values) else values
