"""The standard form: plain links with options, in whole units, between one source and one sink. And the way back.

A node's supply becomes a free link from the source, and its demand a free link to the sink.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Ints
from netdesign.model.design import NodeColumns, Purchases
from netdesign.model.instance import Instance
from netdesign.model.links import Links
from netdesign.model.numbers import CEILING, Amounts, Exact, common_unit, plain
from netdesign.model.terminals import Terminals
from netdesign.problem.problem import Problem
from netdesign.solving.copies import Enough, plain_links
from netdesign.solving.verification import Verified


class StandardForm:
    """`instance` has the exact numbers in whole units, as Python integers if they are too wide for int64."""

    def __init__(
        self, links: Links, terminals: Terminals, enough: Enough, failures: int = 0, most_sent: Exact = 0
    ) -> None:
        """With flow costs, `most_sent` is a flow that must be a whole number of units and count as finite."""
        self.links, self.terminals = links, terminals
        self._plain = own = plain_links(links, enough, failures)
        nodes, tail, head, capacity, cost = own.nodes, own.tail, own.head, own.capacity, own.cost
        sources, sinks = terminals.sources or [nodes], terminals.sinks or [nodes + (not terminals.sources)]
        nodes += (not terminals.sources) + (not terminals.sinks)
        self.instance = Instance(
            nodes,
            sources[0],
            sinks[0],
            tail,
            head,
            own.directed,
            own.start,
            capacity.units,
            cost.units,
            capacity.total + 1,
        )
        self.capacity_unit, self.cost_unit = capacity.unit, cost.unit
        if terminals.has_amounts or own.flow_cost:
            self._add_amounts(most_sent if own.flow_cost else 0)
        if own.flow_cost:
            self._add_flow_costs(own.flow_cost)
        if len(sources) + len(sinks) > 2:  # The sources without a limit act as one node, and so do such sinks.
            merged = np.arange(nodes, dtype=np.int64)
            merged[sources], merged[sinks] = sources[0], sinks[0]
            self.instance = self.instance._replace(tail=merged[self.instance.tail], head=merged[self.instance.head])
        if failures and len(self.instance.cost):
            self.instance = self.instance._replace(surviving=self._surviving())
        self.problem = Problem(self.instance)
        self.fits = not self.instance.is_wide
        """Whether the engines can take the numbers as they are."""
        if own.flow_cost:
            self.fits &= self.cost_of_everything() < CEILING // 8

    def _add_amounts(self, most_sent: Exact) -> None:
        instance, own = self.instance, self._plain
        sides = [side or Amounts.of([]) for side in (self.terminals.supply, self.terminals.demand)]
        self._supplies, self._demands = (np.flatnonzero(side.units) for side in sides)
        columns = [own.capacity, *sides]
        unit = common_unit([*(column.unit for column in columns if column.total), most_sent])
        unlimited = int(max(sum(column.total * column.unit for column in columns), most_sent) // unit) + 1
        capacity, supply, demand = (column.in_units(unit, unlimited) for column in columns)
        count = len(self._supplies) + len(self._demands)
        self.capacity_unit = unit
        self.instance = instance._replace(
            tail=np.concatenate((own.tail, np.full(len(self._supplies), instance.source), self._demands)),
            head=np.concatenate((own.head, self._supplies, np.full(len(self._demands), instance.sink))),
            directed=np.append(own.directed, np.ones(count, np.int64)),
            start=np.append(own.start, own.start[-1] + 1 + np.arange(count)),
            capacity=np.concatenate((capacity, supply[self._supplies], demand[self._demands])),
            cost=np.append(instance.cost, np.zeros(count, instance.cost.dtype)),
            unlimited=unlimited,
            amount_links=count,
        )

    def _add_flow_costs(self, flow_cost: Amounts) -> None:
        columns = [self._plain.cost, Amounts(flow_cost.units, flow_cost.unit * self.capacity_unit, flow_cost.total)]
        self.cost_unit = unit = common_unit([column.unit for column in columns if column.total])
        cost, rate = (column.in_units(unit, int(column.total * column.unit // unit) + 1) for column in columns)
        cost, rate = (np.append(each, np.zeros(self.instance.amount_links, each.dtype)) for each in (cost, rate))
        self.instance = self.instance._replace(cost=cost, flow_cost=rate)

    def _surviving(self) -> NDArray[Any]:
        """Of a link that stands for several copies, one fails. Amounts and setup costs never do."""
        own, reliable, amounts = self._plain, self.links.reliable, np.zeros(self.instance.amount_links, np.int64)
        copies = np.ones(len(own.tail), np.int64) if own.copies is None else own.copies
        if reliable is not None:
            copies = copies * (1 - (reliable if own.origin is None else reliable[own.origin]))
        copies, capacity = np.append(copies, amounts)[self.instance.option_links()], self.instance.capacity
        return np.where(copies > 0, capacity - capacity // np.maximum(copies, 1), capacity)

    @property
    def most_copies(self) -> int:
        """In any one batch."""
        return 1 if self._plain.copies is None else int(self._plain.copies.max(initial=1))

    def cost_of_everything(self) -> int:
        """No design costs more, with all the flow that it could send."""
        instance = self.instance
        if not instance.has_flow_costs:
            return self._plain.cost.total
        return int(instance.cost.sum()) + int(instance.flow_cost.sum()) * self.problem.most_flow

    def flow_value(self, units: int) -> float:
        return math.inf if units >= self.instance.unlimited else plain(units * self.capacity_unit)

    def cost_value(self, units: int) -> float:
        return plain(units * self.cost_unit)

    def link_names(self, links: Ints) -> list[str]:
        """The names of the user's links behind some of ours."""
        return [self.links.name(link) for link in self._users_links(links).tolist()]

    def users_nodes(self, nodes: list[int]) -> list[Any]:
        """The user's nodes among some of ours."""
        return [self.links.nodes[node] for node in nodes if node < len(self.links.index)]

    def purchases(self, design: Verified, demand: Exact = 0) -> Purchases:
        """A design in terms of the user's links. If its flow is unbounded, the links are shown carrying `demand`."""
        instance, own, flows = self.instance, self._plain, design.link_flows
        if design.flow >= instance.unlimited:
            flows = np.sign(flows).astype(object) * (demand / Fraction(self.capacity_unit) or 1)
        used = design.used[design.used < len(own.tail)] if instance.amount_links else design.used
        options = design.choice[used]
        capacity, cost, flow, copies = instance.capacity[options], instance.cost[options], flows[used], None
        flow_cost = (
            instance.flow_cost[options].astype(np.int64 if self.fits else object) * abs(flow)
            if instance.has_flow_costs
            else None
        )
        if own.origin is not None and own.copies is not None:
            copies = own.copies[used]
            used, starts = np.unique(own.origin[used], return_index=True)
            capacity, flow = (np.where(copies > 0, column, 0).astype(object) for column in (capacity, flow))
            capacity, cost, flow, copies = (np.add.reduceat(each, starts) for each in (capacity, cost, flow, copies))
            flow_cost = None if flow_cost is None else np.add.reduceat(flow_cost, starts)
        terminals, has_amounts = self.terminals, self.terminals.has_amounts
        return Purchases(
            network=self.links,
            sources=terminals.all_sources() if has_amounts else terminals.sources,
            sinks=terminals.all_sinks() if has_amounts else terminals.sinks,
            link=used,
            capacity=capacity,
            cost=cost,
            flow=flow,
            copies=copies,
            cut=self._users_links(design.cut),
            capacity_unit=self.capacity_unit,
            cost_unit=self.cost_unit,
            unlimited=instance.unlimited,
            flow_cost=flow_cost,
            worst_failure=None
            if design.worst_failure is None
            else self._users_links(np.array([design.worst_failure])).item(),
            nodes=NodeColumns(terminals, *self.node_flows(flows)) if has_amounts else None,
        )

    def node_flows(self, flows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """What each node supplies and what it is served, given each link's flow."""
        own, terminals = self._plain, self.terminals
        real, amounts = flows[: len(own.tail)], flows[len(own.tail) :]
        supplied, served, leaving = np.zeros((3, own.nodes), flows.dtype)
        supplied[self._supplies], served[self._demands] = amounts[: len(self._supplies)], amounts[len(self._supplies) :]
        if terminals.sources or terminals.sinks:
            np.add.at(leaving, own.tail, real)
            np.subtract.at(leaving, own.head, real)
            supplied[terminals.sources] = (leaving + served)[terminals.sources]
            served[terminals.sinks] = (supplied - leaving)[terminals.sinks]
        return supplied, served

    def _users_links(self, links: Ints) -> Ints:
        links = links[links < len(self._plain.tail)] if self.instance.amount_links else links
        return links if self._plain.origin is None else np.unique(self._plain.origin[links])
