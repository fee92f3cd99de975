"""The fixed-charge network design problem as a MILP, in the instance's own numbers. Nothing here is rounded.

buy[e, k] in {0, 1}   link e takes step k of its staircase. Step 0 is free, and needs no column.
flow[e]               from e's tail to its head
sent                  from the source to the sink

one_size[e]           sum over k of buy[e, k] <= 1
forward[e]            flow[e] <= the capacity of the step taken, and backward[e] likewise for -flow[e]
balance[v]            what leaves node v is what enters it

Flow that has a cost gets a column for each direction, and for each rate that the link's options have.
"""

from typing import NamedTuple

import numpy as np

from netdesign.engines.milp.model import LinearModel, Terms
from netdesign.model.arrays import Ints
from netdesign.model.instance import NOTHING, Instance
from netdesign.problem.options import link_staircases

Levels = list[int]
"""A design: the step that each link takes."""


class LinkColumns(NamedTuple):
    """A link's staircase, and the binary column of each step after the first."""

    capacity: list[int]
    cost: list[int]
    buy: list[int]
    rates: list[int]
    """Each step's flow cost. If these differ, every option is a step, in order of capacity, and step 0 is empty."""
    surviving: list[int]
    """Each step's capacity once the link has failed. Only lazy constraints use it."""

    def gains(self, amounts: list[int]) -> Terms:
        """What the link adds beyond its free step, given an amount for each step."""
        return [(column, amount - amounts[0]) for column, amount in zip(self.buy, amounts[1:], strict=True)]


class Formulation:
    """The designs that send between `least` and `most`, with no step that costs more than `dearest`."""

    def __init__(self, instance: Instance, least: int, most: int, dearest: int) -> None:
        self.instance, self.least, self.most, self.dearest = instance, least, most, dearest
        self.model = model = LinearModel()
        stairs = link_staircases(instance, most, dearest)
        sizes, costs = stairs.steps.T.tolist()
        self.links: list[LinkColumns] = []
        for link, (first, stop) in enumerate(stairs.at.tolist()):
            capacity, cost, rates = sizes[first:stop], costs[first:stop], [0] * (stop - first)
            if instance.has_flow_costs:
                own = slice(instance.start[link], instance.start[link + 1])
                options = np.column_stack(
                    (np.minimum(instance.capacity[own], most), instance.cost[own], instance.flow_cost[own])
                )
                rates = instance.flow_cost[own][:1].tolist() * len(capacity) or rates
                if (options[:, 2] != rates[0]).any():
                    capacity, cost, rates = map(
                        list, zip((0, 0, 0), *sorted(map(tuple, options.tolist())), strict=True)
                    )
            buy = [model.add_column(("buy", link, step), "count", 0, 1) for step in range(1, len(capacity))]
            # A link with several options loses all or nothing, so one figure serves for all its steps.
            left = (
                instance.surviving[instance.start[link] : instance.start[link + 1]].max(initial=0)
                if instance.has_failures
                else most
            )
            self.links.append(LinkColumns(capacity, cost, buy, rates, [min(size, int(left)) for size in capacity]))
        self._flow_costs: Terms = []
        self.sent = model.add_column(("sent",), "flow", least, most)
        self._add_flow()

    def _add_flow(self) -> None:
        instance, model = self.instance, self.model
        source, sink = instance.source, instance.sink
        leaving: dict[int, Terms] = {source: [(self.sent, -1)], sink: [(self.sent, 1)]}
        ends = zip(instance.tail.tolist(), instance.head.tolist(), instance.directed.tolist(), self.links, strict=True)
        for link, (tail, head, directed, columns) in enumerate(ends):
            if len(columns.buy) > 1:
                model.add_row(("one_size", link), "count", [(column, 1) for column in columns.buy], upper=1)
            # Some best flow never enters the source or leaves the sink.
            ways = {"forward": 1} if tail != sink and head != source else {}
            ways |= {"backward": -1} if not directed and head != sink and tail != source else {}
            for rate in sorted(set(columns.rates)) if tail != head and ways else ():
                sizes = [size * (own == rate) for size, own in zip(columns.capacity, columns.rates, strict=True)]
                for flow, sign in self._add_flow_at_rate(link, sizes, rate, ways) if any(sizes) else ():
                    leaving.setdefault(tail, []).append((flow, sign))
                    leaving.setdefault(head, []).append((flow, -sign))
        for node, terms in leaving.items():
            model.add_row(("balance", node), "flow", terms, 0, 0)

    def _add_flow_at_rate(self, link: int, sizes: list[int], rate: int, ways: dict[str, int]) -> Terms:
        """Add the flow that the steps of these sizes carry. Returns it as an expression, from tail to head."""
        model, largest, gains = self.model, max(sizes), self.links[link].gains(sizes)
        if not rate:
            flow = model.add_column(
                ("flow", link), "flow", -largest * ("backward" in ways), largest * ("forward" in ways)
            )
            for way, sign in ways.items() if gains else ():
                model.add_row((way, link), "flow", [*gains, (flow, -sign)], -sizes[0])
            return [(flow, 1)]
        flows = [(model.add_column((way, link, rate), "flow", 0, largest), sign) for way, sign in ways.items()]
        model.add_row(("capacity", link, rate), "flow", [*gains, *((flow, -1) for flow, _ in flows)], -sizes[0])
        self._flow_costs += [(flow, rate) for flow, _ in flows]
        return flows

    def cost_terms(self) -> Terms:
        return [term for columns in self.links for term in columns.gains(columns.cost)] + self._flow_costs

    def minimise_cost(self) -> None:
        self.model.objective, self.model.objective_unit = self.cost_terms(), "cost"

    def maximise_flow(self) -> None:
        self.model.objective, self.model.objective_unit = [(self.sent, -1)], "flow"

    def limit_cost(self, budget: int) -> None:
        self.model.add_row(("budget",), "cost", self.cost_terms(), upper=budget)

    def binaries_of(self, choice: Ints) -> dict[int, int]:
        """The binary columns of a design that costs no more than `dearest`."""
        instance = self.instance
        binaries: dict[int, int] = {}
        sizes = np.minimum(instance.capacity_of(choice), self.most).tolist()
        rates = np.append(instance.flow_cost, 0)[choice].tolist() if instance.has_flow_costs else [0] * len(sizes)
        for link, size, rate in zip(self.links, sizes, rates, strict=True):
            steps = enumerate(zip(link.capacity, link.cost, link.rates, strict=True))
            level = min(
                (cost, at) for at, (own, cost, own_rate) in steps if own >= size and (own_rate == rate or not size)
            )[1]
            binaries |= {column: int(step == level) for step, column in enumerate(link.buy, 1)}
        return binaries

    def levels_of(self, values: list[float]) -> Levels:
        """The design nearest to a solution."""
        return [next((at for at, column in enumerate(link.buy, 1) if values[column] > 0.5), 0) for link in self.links]

    def choice_of(self, levels: Levels) -> tuple[Ints, int]:
        """A design as a choice, and the cost of building it."""
        instance, choice = self.instance, self.instance.empty_choice()
        capacity, cost, start = instance.capacity.tolist(), instance.cost.tolist(), instance.start.tolist()
        rates = instance.flow_cost.tolist() or [0] * len(cost)
        for link, (steps, level) in enumerate(zip(self.links, levels, strict=True)):
            step = steps.capacity[level], steps.cost[level], steps.rates[level]
            same = (
                at
                for at in range(start[link], start[link + 1])
                if (min(capacity[at], self.most), cost[at], rates[at]) == step
            )
            choice[link] = max(same, key=capacity.__getitem__, default=NOTHING)
        return choice, instance.cost_of(choice)
