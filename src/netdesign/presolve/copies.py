"""Makes the time independent of how many copies may be bought, by a proximity theorem.

A *stock* is the copies of one size on one link. With L a common multiple of the sizes, L more units of flow on a stock
cost exactly what they do in the linear relaxation. A cheapest flow differs from the relaxation's by at most one cycle
for each arc. Taking L units off a cycle that passes only stocks and free links never raises the cost, and the other
cycles are limited by the other links' capacities. So some cheapest flow is within a *reach* of the relaxation's on
every link. The copies below that are bought at once, and those above are left out.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from netdesign.graph.min_cost_flow import cheapest_flow
from netdesign.model.instance import NOTHING, Instance, NewLinks
from netdesign.model.links import batch_sizes
from netdesign.presolve.options import Selection, options_of
from netdesign.presolve.reduction import Reduction
from netdesign.problem.incumbent import Question
from netdesign.problem.problem import Candidate, Problem
from netdesign.problem.tuning import PresolveTuning


class _Stock(NamedTuple):
    capacity: int
    cost: int
    """Of one copy."""
    batches: list[tuple[int, int]]
    """The copies and the link of each, smallest first. Some of them add up to any number of copies."""

    @property
    def copies(self) -> int:
        return sum(copies for copies, _ in self.batches)


def near_relaxation(tuning: PresolveTuning, problem: Problem, question: Question) -> Reduction | None:
    """For a demand. None if that would leave nearly as many copies to choose."""
    assert question.demand
    found = stocks_to_narrow(tuning, problem, question.demand)
    return found and _NearRelaxation(problem, *found, question.demand)


def stocks_to_narrow(tuning: PresolveTuning, problem: Problem, most_flow: int) -> tuple[list[_Stock], int] | None:
    """The stocks and their reach, if up to this flow some stock could use far more copies than that."""
    if problem.most_copies <= tuning.few_copies or problem.instance.has_failures:
        return None
    stocks = _find_stocks(problem.instance)
    reach = _reach(problem, stocks)
    largest = min(max((stock.capacity * stock.copies for stock in stocks), default=0), most_flow)
    return (stocks, reach) if largest > tuning.least_gain_in_copies * reach else None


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
    """A two-way link counts as two arcs, and a node's amount as one."""
    instance, largest = problem.linked, problem.on_linked(problem.largest)
    is_other = (np.diff(instance.start) > 1) | (np.append(instance.cost, 0)[largest] > 0)
    arcs = 2 - instance.directed
    for stock in stocks:
        links = [link for _, link in stock.batches]
        is_other[links], arcs[links[1:]] = False, 0
    through_others = instance.capacity_of(largest)[is_other].astype(object) * arcs[is_other]
    return int(arcs.sum()) * (math.lcm(*(stock.capacity for stock in stocks)) - 1) + int(through_others.sum())


class _NearRelaxation(Reduction):
    """`problem` has the links that are in no stock, and then new ones for the stocks."""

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
        is_kept = np.ones(len(old.tail), bool)
        is_kept[[link for stock in stocks for _, link in stock.batches]] = False
        self._kept = Selection(old, options_of(old, is_kept))
        like, capacities, costs = np.array(rows, np.int64).reshape(-1, 3).T
        rates = old.flow_cost[old.start[like]] if old.has_flow_costs else None
        new = NewLinks(old.tail[like], old.head[like], old.directed[like], np.ones_like(like), capacities, costs, rates)
        self.problem = Problem(self._kept.instance.with_links(new))

    def restore(self, design: Candidate) -> Candidate:
        choice, copies = self._kept.restore(design.choice), self._least.copy()
        for (number, size), option in zip(self._batches, design.choice[len(self._kept.links) :].tolist(), strict=True):
            copies[number] += size * (option != NOTHING)
        for left, stock in zip(copies, self._stocks, strict=True):
            for size, link in reversed(stock.batches):
                if size <= left:
                    choice[link], left = self._whole.start[link], left - size
        return Candidate(choice, design.cost + self.fixed_cost, design.flow)


def _relaxed_flows(problem: Problem, stocks: list[_Stock], demand: int) -> list[int]:
    """Rates are scaled to whole numbers. A link in no stock is taken at its largest, for its flow cost alone."""
    instance, period = problem.linked, math.lcm(*(stock.capacity for stock in stocks))
    rates = (instance.flow_cost if instance.has_flow_costs else 0 * instance.cost).astype(object) * period
    for capacity, cost, batches in stocks:
        rates[instance.start[[link for _, link in batches]]] += cost * period // capacity
    relaxed = cheapest_flow(instance._replace(flow_cost=rates), problem.on_linked(problem.largest), demand)
    assert relaxed, "the network carries the demand"
    return relaxed.link_flows.tolist()
