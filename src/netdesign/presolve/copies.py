"""Makes the time independent of how many copies may be bought, by a proximity theorem.

A *stock* is the copies of one size on one link. With L a common multiple of the sizes, L more units of flow on a stock
cost exactly what they do in the linear relaxation. A cheapest flow differs from the relaxation's by at most one cycle
for each arc. Taking L units off a cycle that passes only stocks and free links never raises the cost, and the other
cycles are limited by the other links' capacities. So some cheapest flow is within a *reach* of the relaxation's on
every link. The copies below that are bought at once, and those above are left out.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from netdesign.graph.min_cost_flow import cheapest_flow
from netdesign.model.arrays import Ints
from netdesign.model.instance import NOTHING, Instance
from netdesign.model.links import batch_sizes
from netdesign.problem.engine import Engine, Incumbent, Question, Refusal, Rounds, passing_on, until_settled
from netdesign.problem.options import offer_for_demand
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run
from netdesign.search.demands import DemandSearch


class _Stock(NamedTuple):
    capacity: int
    cost: int
    """Of one copy."""
    batches: list[tuple[int, int]]
    """The copies and the link of each, smallest first. Some of them add up to any number of copies."""

    @property
    def copies(self) -> int:
        return sum(copies for copies, _ in self.batches)


@dataclass(frozen=True)
class ManyCopies:
    """Hands `engine` each demand with few copies left to choose, or the question as it is if that would gain little."""

    engine: Engine

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        return self.engine.refusal(problem, question)

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        stocks = [] if problem.instance.has_failures else _find_stocks(problem.instance)
        reach = _reach(problem, stocks)
        if not any(
            min(stock.capacity * stock.copies, incumbent.question.demand or incumbent.bound) > 8 * reach
            for stock in stocks
        ):
            return self.engine.improve(problem, incumbent, run)
        improve = partial(self._improve_demand, problem, stocks, reach, run)
        return (
            improve(incumbent) if incumbent.question.demand else DemandSearch(problem, incumbent, improve, run).rounds()
        )

    def _improve_demand(self, problem: Problem, stocks: list[_Stock], reach: int, run: Run, whole: Incumbent) -> Rounds:
        near = _NearRelaxation(problem, stocks, reach, whole.needed)
        demand, budget, epsilon = whole.question
        best = Incumbent(Question(demand, None if budget is None else budget - near.fixed_cost, epsilon), near.problem)
        whole.prove(near.fixed_cost)

        def collect() -> None:
            whole.note_engines(best)
            if best.choice is not None and best.cost + near.fixed_cost < whole.cost:
                offer_for_demand(problem, whole, near.expand(best.choice), best.cost + near.fixed_cost)
            whole.prove(best.bound + near.fixed_cost)

        if not whole.is_settled:
            yield from passing_on(until_settled(self.engine.improve(near.problem, best, run), best), collect)


def _find_stocks(instance: Instance) -> list[_Stock]:
    """Parallel links of one option each, whose sizes and costs are in proportion."""
    groups = defaultdict(list)
    for link in np.flatnonzero(np.diff(instance.start) == 1).tolist():
        option = instance.start.item(link)
        capacity, cost = instance.capacity.item(option), instance.cost.item(option)
        if cost and 0 < capacity < instance.unlimited:
            ends = instance.tail.item(link), instance.head.item(link), instance.directed.item(link)
            rate, common = instance.flow_cost[option : option + 1].sum(), math.gcd(capacity, cost)
            groups[*ends, rate, capacity // common, cost // common].append((capacity, cost, link))
    stocks = []
    for members in map(sorted, groups.values()):
        while len(members) > 1:
            (capacity, cost, _), batches, count, others = members[0], [], 0, []
            for member in members:
                copies, rest = divmod(member[0], capacity)
                if rest or copies > count + 1:
                    others.append(member)
                else:
                    batches.append((copies, member[2]))
                    count += copies
            stocks += [_Stock(capacity, cost, batches)] * (count > 1)
            members = others
    return stocks


def _reach(problem: Problem, stocks: list[_Stock]) -> int:
    """A two-way link counts as two arcs."""
    instance = problem.instance
    is_other = (np.diff(instance.start) > 1) | (np.append(instance.cost, 0)[problem.largest] > 0)
    arcs = 2 - instance.directed
    for stock in stocks:
        links = [link for _, link in stock.batches]
        is_other[links], arcs[links[1:]] = False, 0
    through_others = instance.capacity_of(problem.largest)[is_other].astype(object) * arcs[is_other]
    return int(arcs.sum()) * (math.lcm(*(stock.capacity for stock in stocks)) - 1) + int(through_others.sum())


class _NearRelaxation:
    """`problem` has new links for the stocks, and then the links that are in none."""

    def __init__(self, whole: Problem, stocks: list[_Stock], reach: int, demand: int) -> None:
        self._whole, self._stocks, old = whole.instance, stocks, whole.instance
        flows, rows = _relaxed_flows(whole, stocks, demand), []
        self._least, self._batches = [], []
        for number, (capacity, cost, batches) in enumerate(stocks):
            flow, link = abs(sum(flows[link] for _, link in batches)), batches[0][1]
            least = max(-(-(flow - reach) // capacity), 0)
            sizes = list(batch_sizes(min(-(-(flow + reach) // capacity), stocks[number].copies) - least))
            self._least.append(least)
            self._batches += [(number, size) for size in [0] * (least > 0) + sizes]
            rows += [(link, capacity * least, 0)] * (least > 0) + [(link, capacity * n, cost * n) for n in sizes]
        self.fixed_cost = sum(least * stock.cost for least, stock in zip(self._least, stocks, strict=True))
        self._kept = np.setdiff1d(np.arange(len(old.tail)), [link for stock in stocks for _, link in stock.batches])
        self._options = np.flatnonzero(np.isin(old.option_links(), self._kept))
        like, capacities, costs = np.array(rows, np.int64).reshape(-1, 3).T
        links, options = np.append(like, self._kept), np.append(old.start[like], self._options)
        self.problem = Problem(
            old._replace(
                tail=old.tail[links],
                head=old.head[links],
                directed=old.directed[links],
                start=np.append(0, np.diff(old.start)[links].cumsum()),
                capacity=np.append(capacities, old.capacity[self._options]),
                cost=np.append(costs, old.cost[self._options]),
                flow_cost=old.flow_cost[options] if old.has_flow_costs else old.flow_cost,
            )
        )

    def expand(self, picked: Ints) -> Ints:
        """A choice for `problem` as one for the whole."""
        choice, copies, new = self._whole.empty_choice(), self._least.copy(), len(self._batches)
        choice[self._kept] = np.append(self._options, NOTHING)[np.maximum(picked[new:] - new, NOTHING)]
        for (number, size), option in zip(self._batches, picked[:new].tolist(), strict=True):
            copies[number] += size * (option != NOTHING)
        for left, stock in zip(copies, self._stocks, strict=True):
            for size, link in reversed(stock.batches):
                if size <= left:
                    choice[link], left = self._whole.start[link], left - size
        return choice


def _relaxed_flows(problem: Problem, stocks: list[_Stock], demand: int) -> list[int]:
    """Rates are scaled to whole numbers. A link in no stock is taken at its largest, for its flow cost alone."""
    instance, period = problem.instance, math.lcm(*(stock.capacity for stock in stocks))
    rates = (instance.flow_cost if instance.has_flow_costs else 0 * instance.cost).astype(object) * period
    for capacity, cost, batches in stocks:
        rates[instance.start[[link for _, link in batches]]] += cost * period // capacity
    relaxed = cheapest_flow(instance._replace(flow_cost=rates), problem.largest, demand)
    assert relaxed, "the network carries the demand"
    return relaxed.link_flows.tolist()
