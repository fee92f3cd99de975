"""An instance with what all the questions about it have in common: its shape, and the flows that its designs carry."""

from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.graph.analysis import decompose_between_terminals
from netdesign.graph.decomposition import FIRST, FROM, KIND, MESH, STOP, TO
from netdesign.graph.failures import flows_after_failure
from netdesign.graph.flows import Throughput, link_flows, measure, route
from netdesign.graph.min_cost_flow import cheapest_flow
from netdesign.model.arrays import Ints, Mask
from netdesign.model.instance import NOTHING, Instance
from netdesign.problem.options import choice_for
from netdesign.problem.prices import prices_as_links
from netdesign.problem.terminals import amounts_as_links


class Candidate(NamedTuple):
    """A design in an instance's units, not yet verified."""

    choice: Ints
    cost: int
    flow: int
    """It carries at least this. With flow costs, this is what it sends for its cost."""


class Side(NamedTuple):
    """All the supplies, or all the demands."""

    nodes: int
    total: int

    def has_spare(self, flow: int | None) -> bool:
        """Whether a flow of this size, or of any if it is None, leaves open how much each node sends or takes."""
        return self.nodes > 1 and self.total != flow


class Problem:
    """Numbers too wide for int64 can be measured and routed. For an engine, `solving.rounding` narrows them first.

    Flows are found between one source and one sink, on `linked`. The decomposition is of that instance too.

    With prices at nodes, a choice is one for `unpriced`: after the links it says which plants open, and which nodes
    are left out. The demand is then that of all the nodes, those left out included.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.unpriced = instance, prices_as_links(instance)
        self.linked = amounts_as_links(self.unpriced)
        self.decomposition, self._largest = decompose_between_terminals(self.linked)
        self.largest = self._largest[: len(self.unpriced.tail)]
        """Each link's option of most capacity, or `NOTHING` if it can carry nothing."""
        self.meshes: list[int] = (self.decomposition.blocks[:, KIND] == MESH).nonzero()[0].tolist()
        """The blocks that are not series-parallel."""
        self._measure_everything()
        self.memo: dict[str, Any] = {}
        """What an engine has worked out that would serve a later question too."""
        self.expects_many_questions = False
        self.most_copies = 1
        """That any one link stands for, if the numbers are narrow."""

    def _measure_everything(self) -> None:
        self.full = self.measure(self._largest)
        """What can be carried with everything bought, while nothing fails."""
        self.most_flow = self.carried(self.largest) if self.instance.has_failures else self.full.flow
        """The most that any design carries."""

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        """The supplies and the demands."""
        supplies, demands = (amounts[amounts > 0].tolist() for amounts in self.instance.amounts())
        return Side(len(supplies), sum(supplies)), Side(len(demands), sum(demands))

    @property
    def without_prices(self) -> "Problem":
        """The problem whose instance is `unpriced`. It has the same choices, at the same costs."""
        if not self.instance.has_prices:
            return self
        other = copy(self)
        other.instance, other.memo = self.unpriced, self.memo.setdefault("without prices", {})
        other.sides = Side(1, self.linked.unlimited), self.sides[1]
        return other

    @property
    def two_terminal(self) -> "Problem":
        """The problem whose instance is `linked`."""
        if not self.instance.has_amounts:
            return self
        other = copy(self.without_prices)
        other.instance = other.unpriced = self.linked
        other.largest, other.sides = self._largest, (Side(1, self.linked.unlimited),) * 2
        return other

    @property
    def is_free(self) -> bool:
        """Whether nothing costs anything, so that a budget asks for a plain maximum flow."""
        return not (self.linked.cost.any() or self.linked.has_flow_costs)

    @property
    def costless(self) -> Instance:
        """`linked`, for a kernel that reads no costs. It can then run compiled, however wide they are."""
        return self.linked.without_costs() if self.linked.is_wide else self.linked

    def with_numbers(self, instance: Instance) -> "Problem":
        """The same links, with capacities and costs that are rounded but keep their order."""
        if instance.has_amounts:
            return Problem(instance)
        other = copy(self)
        other.instance = other.unpriced = other.linked = instance
        other.memo, other.expects_many_questions = {}, False
        if instance.capacity is not self.instance.capacity:
            other._measure_everything()
        return other

    def on_linked(self, choice: Ints) -> Ints:
        """A choice as one for `linked`."""
        return np.concatenate((choice, self._largest[len(choice) :])) if len(choice) < len(self._largest) else choice

    def measure(self, choice: Ints) -> Throughput:
        return measure(self.costless, self.decomposition, self.meshes, self.on_linked(choice))

    def route(self, throughput: Throughput) -> NDArray[Any]:
        """Each link's share of a maximum flow on `linked`, negative where it runs from head to tail."""
        return route(self.costless, self.decomposition, self.meshes, throughput)

    def carried(self, choice: Ints) -> int:
        """The most that a choice carries, after its worst failure if links may fail."""
        if not self.instance.has_failures:
            return self.measure(choice).flow
        return int(flows_after_failure(self.linked, self.on_linked(choice), self.full.flow).min())

    def trimmed(self, choice: Ints, limit: int) -> Candidate | None:
        """As much of a choice as a flow of up to `limit` uses. With flow costs, None if it cannot send all of that."""
        linked, whole = self.linked, self.on_linked(choice)
        if linked.has_failures:  # Idle links may be backups.
            value = int(flows_after_failure(linked, whole, limit).min())
            cheapest = cheapest_flow(linked, whole, value) if linked.has_flow_costs else None
            return Candidate(choice, linked.cost_of(choice) + (cheapest.cost if cheapest else 0), value)
        if linked.has_flow_costs:
            cheapest = cheapest_flow(linked, whole, limit)
            return cheapest and Candidate(*choice_for(self.unpriced, cheapest.link_flows[: len(choice)]), limit)
        flow = link_flows(linked, whole, limit)
        return Candidate(*choice_for(self.unpriced, flow.edges[: len(choice)]), flow.value)

    def flows(self, choice: Ints, flow: int) -> Ints:
        """On each link of a choice, in a cheapest way to send so much."""
        cheapest = cheapest_flow(self.linked, self.on_linked(choice), flow) if self.linked.has_flow_costs else None
        flows = cheapest.link_flows if cheapest else link_flows(self.linked, self.on_linked(choice), flow).edges
        return flows[: len(choice)]

    def links_in_use(self, choice: Ints, flow: int) -> Mask:
        """A design takes every option that is free to build. With flow costs, most of those are of no use to it."""
        return np.asarray(self.flows(choice, flow) != 0 if self.linked.has_flow_costs else choice != NOTHING)

    def free_choice(self) -> Ints:
        """Each link's largest free option."""
        instance = self.unpriced
        free = np.flatnonzero(instance.cost == 0)
        free = free[np.argsort(instance.capacity[free], kind="stable")[::-1]]
        links, first = np.unique(np.searchsorted(instance.start, free, "right") - 1, return_index=True)
        choice = instance.empty_choice()
        choice[links] = free[first]
        return choice

    def mesh_nodes(self, block: int) -> list[int]:
        """The nodes that reduction leaves in a block."""
        blocks, spans, _ = self.decomposition
        return sorted(set(spans[blocks[block, FIRST] : blocks[block, STOP], FROM : TO + 1].ravel().tolist()))
