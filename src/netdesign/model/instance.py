"""A network as the engines see it: integers only."""

from typing import NamedTuple

import numpy as np

from netdesign.model.arrays import Ints

NOTHING = -1
"""In a *choice*, which holds the option bought for each link, this marks a link that is not bought."""
NOWHERE = -1
"""The `source` and the `sink` of an instance that has amounts."""
MUST_BE_SERVED = -1
"""The `unserved_cost` of a node that may not be left out."""
_NONE: Ints = np.empty(0, np.int64)


class NewLinks(NamedTuple):
    """Links to add to an instance. They never fail."""

    tail: Ints
    head: Ints
    directed: Ints
    counts: Ints
    """Of each link's options."""
    capacity: Ints
    cost: Ints
    flow_cost: Ints | None = None
    """None if their flow is free."""


class Instance(NamedTuple):
    """Links with options, of which each link buys at most one, and the amounts at the nodes.

    A *two-terminal* instance has one `source` and one `sink`, which send and take without limit. Any other has a
    `supply` and a `demand` for each node instead.

    Link i has the options `start[i]:start[i + 1]`, which may be none, unsorted, dominated or of zero capacity.
    Self-loops and parts off the path may be present. Costs sum to less than `CEILING`.
    No capacity or amount exceeds `unlimited`, which is at most `CEILING`, and any flow that reaches it counts as
    unbounded. Many may have that value, so their sums must be clipped as they go.
    """

    nodes: int
    source: int
    sink: int
    tail: Ints
    head: Ints
    directed: Ints
    start: Ints
    capacity: Ints
    cost: Ints
    unlimited: int
    flow_cost: Ints = _NONE
    """For each option, the cost of a unit of flow. Empty if there are none. Costs then include those of the flow."""
    surviving: Ints = _NONE
    """For each option, the capacity that is left when its link fails. Empty unless any one link may fail."""
    supply: Ints = _NONE
    demand: Ints = _NONE
    """The most that each node sends, and the most that it takes. A node may do both."""
    open_cost: Ints = _NONE
    supply_cost: Ints = _NONE
    unserved_cost: Ints = _NONE
    """For each node, the price of supplying at all, of each unit supplied, and of leaving its whole demand out.
    All three are empty if there are no prices."""

    @property
    def has_prices(self) -> bool:
        return len(self.open_cost) > 0

    @property
    def has_amounts(self) -> bool:
        return len(self.supply) > 0

    @property
    def has_failures(self) -> bool:
        return len(self.surviving) > 0

    @property
    def has_flow_costs(self) -> bool:
        return len(self.flow_cost) > 0

    @property
    def is_wide(self) -> bool:
        """Whether some numbers are Python integers, as they do not fit in int64. Amounts are as wide as capacities."""
        return self.capacity.dtype.hasobject or self.cost.dtype.hasobject or self.flow_cost.dtype.hasobject

    def amounts(self) -> tuple[Ints, Ints]:
        """The supplies and the demands, of a two-terminal instance too."""
        if self.has_amounts:
            return self.supply, self.demand
        supply, demand = np.zeros((2, self.nodes), self.capacity.dtype)
        supply[self.source] = demand[self.sink] = self.unlimited
        return supply, demand

    def with_amounts(self, supply: Ints, demand: Ints) -> "Instance":
        return self._replace(nodes=len(supply), source=NOWHERE, sink=NOWHERE, supply=supply, demand=demand)

    def with_terminals(self, source: int, sink: int) -> "Instance":
        return self._replace(source=source, sink=sink, supply=_NONE, demand=_NONE)

    def with_links(self, new: NewLinks) -> "Instance":
        """The new links come last."""
        rates = new.flow_cost
        if rates is None:
            rates = np.zeros(len(new.cost) if self.has_flow_costs else 0, self.flow_cost.dtype)
        return self._replace(
            tail=np.concatenate((self.tail, new.tail)),
            head=np.concatenate((self.head, new.head)),
            directed=np.concatenate((self.directed, new.directed)),
            start=np.concatenate((self.start, self.start[-1] + new.counts.cumsum())),
            capacity=np.concatenate((self.capacity, new.capacity)),
            cost=np.concatenate((self.cost, new.cost)),
            flow_cost=np.concatenate((self.flow_cost, rates)),
            surviving=np.concatenate((self.surviving, new.capacity)) if self.has_failures else _NONE,
        )

    def without_costs(self) -> "Instance":
        return self._replace(cost=_NONE, flow_cost=_NONE)

    def reversed(self) -> "Instance":
        """With every link turned, and flow going from the demands to the supplies."""
        return self._replace(
            source=self.sink, sink=self.source, tail=self.head, head=self.tail, supply=self.demand, demand=self.supply
        )

    def empty_choice(self) -> Ints:
        return np.full(len(self.tail), NOTHING, np.int64)

    def capacity_of(self, choice: Ints) -> Ints:
        """Each link's capacity under a choice."""
        return np.append(self.capacity, 0)[choice]

    def option_links(self) -> Ints:
        """The link that each option belongs to."""
        return np.repeat(np.arange(len(self.tail)), np.diff(self.start))

    def least_costs(self, most: int) -> Ints:
        """The cost of each link's cheapest option, up to `most`."""
        costs = np.full(len(self.tail), most)
        np.minimum.at(costs, self.option_links(), self.cost)
        return costs

    def cost_of(self, choice: Ints) -> int:
        """The cost of building a choice, or of some of its links."""
        return int(self.cost[choice[choice != NOTHING]].sum())
