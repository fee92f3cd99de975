"""An instance on some of its options only. Every reduction that drops links builds on this."""

import numpy as np

from netdesign.model.arrays import Ints, Mask
from netdesign.model.instance import NOTHING, Instance
from netdesign.presolve.reduction import Reduction
from netdesign.problem.balances import BACKWARDS, FORWARDS
from netdesign.problem.problem import Candidate, Problem


class Selection:
    """`instance` has the options that are kept, on the `links` of the whole that have any."""

    def __init__(self, whole: Instance, is_kept: Mask, ways: Ints | None = None) -> None:
        """`ways` may narrow each link to one direction."""
        self._whole, self._options = whole, (options := np.flatnonzero(is_kept))
        counts = np.diff(np.searchsorted(options, whole.start))
        self.links = links = np.flatnonzero(counts)
        tail, head, directed = whole.tail[links], whole.head[links], whole.directed[links]
        if ways is not None:
            tail, head = np.where(ways[links] == BACKWARDS, (head, tail), (tail, head))
            directed = directed | (ways[links] == FORWARDS) | (ways[links] == BACKWARDS)
        self.instance = whole._replace(
            tail=tail,
            head=head,
            directed=directed,
            start=np.append(0, counts[links].cumsum()),
            capacity=whole.capacity[options],
            cost=whole.cost[options],
            flow_cost=whole.flow_cost[options if whole.has_flow_costs else options[:0]],
            surviving=whole.surviving[options if whole.has_failures else options[:0]],
        )

    def restore(self, picked: Ints, choice: Ints | None = None) -> Ints:
        """Write a choice for `instance`, or for one with links added, into a choice for the whole."""
        choice = self._whole.empty_choice() if choice is None else choice
        choice[self.links] = np.append(self._options, NOTHING)[picked[: len(self.links)]]
        return choice


def options_of(instance: Instance, links: Mask) -> Mask:
    return np.repeat(links, np.diff(instance.start))


def without_idle_nodes(instance: Instance) -> Instance:
    """Those that have no link and no amount go, and the rest are numbered afresh."""
    supply, demand = instance.amounts()
    is_kept = (supply > 0) | (demand > 0)
    is_kept[instance.tail] = is_kept[instance.head] = True
    number = is_kept.cumsum() - 1
    smaller = instance._replace(nodes=number.item(-1) + 1, tail=number[instance.tail], head=number[instance.head])
    if instance.has_amounts:
        return smaller.with_amounts(supply[is_kept], demand[is_kept])
    return smaller.with_terminals(number.item(instance.source), number.item(instance.sink))


class OnOptions(Reduction):
    """The same question on fewer options."""

    def __init__(self, whole: Problem, is_kept: Mask, keeps_below: int = 0, ways: Ints | None = None) -> None:
        self._selection, self.keeps_below = Selection(whole.instance, is_kept, ways), keeps_below
        self.problem = Problem(without_idle_nodes(self._selection.instance))

    @property
    def work(self) -> int:
        """Of the Python that builds it, and sets an engine up on it."""
        return 1_000_000 + 2000 * len(self.problem.instance.cost)

    def restore(self, design: Candidate) -> Candidate:
        return design._replace(choice=self._selection.restore(design.choice))
