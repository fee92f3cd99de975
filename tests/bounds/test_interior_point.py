"""The linear programme of the rounded flows against HiGHS."""

import itertools
import random
from collections import defaultdict

import highspy
import numpy as np
import pytest

from netdesign.bounds.lagrangian.cholesky import factorise, find_pattern, substitute
from netdesign.bounds.lagrangian.commodities import WHOLE, commodities_for
from netdesign.bounds.lagrangian.interior_point import InteriorPoint
from netdesign.bounds.lagrangian.pricing import Pricing
from netdesign.problem.arcs import Arcs
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import DEFAULT
from netdesign.runtime.run import Run
from tests import grid_plans as networks
from tests import oracle


@pytest.mark.parametrize("width", [1, 3, 4, 9])
def test_the_factor_solves_the_equations(both_forms, width):
    rng, nodes, run = np.random.default_rng(width), 9, Run()
    tail, head = np.array([rng.choice(nodes, 2, replace=False) for _ in range(16)]).T
    pattern, dense = find_pattern(nodes, tail, head, 10**6, run), np.eye(nodes * width)
    for ends in zip(pattern.rank[tail], pattern.rank[head], strict=True):
        own = (np.array(ends)[:, None] * width + np.arange(width)).ravel()
        dense[np.ix_(own, own)] += (half := rng.normal(size=(2 * width, 3))) @ half.T
    blocks = dense.reshape(nodes, width, nodes, width)[
        np.repeat(range(nodes), np.diff(pattern.start)), :, pattern.across
    ]
    panels, values, sums = np.hstack(blocks).copy(), rng.normal(size=(nodes, width)), np.empty(nodes * width)
    expected = np.linalg.solve(dense, values.ravel())
    factorise(pattern, panels, np.empty((nodes, width)), np.empty(len(sums), np.int64), sums, run.meter)
    substitute(pattern, panels, values, sums, run.meter)
    assert values.ravel() == pytest.approx(expected)


def test_a_pattern_is_refused_beyond_its_products():
    """A complete graph of 6 nodes has panels of 6 to 1 blocks."""
    tail, head = np.array(list(itertools.combinations(range(6), 2))).T
    products = sum(size * (size + 1) // 2 for size in range(1, 7))
    assert find_pattern(6, tail, head, products, Run())
    assert not find_pattern(6, tail, head, products - 1, Run())


def modular(seed, has_rates, rows=3, columns=4, dearer_by=1):
    """A problem and a demand that it can carry, which no module divides."""
    plan, rng = networks.plan("modular", seed, rows, columns), random.Random(seed)
    links = [(a, b, [(size, dearer_by * cost) for size, cost, _ in own], False) for a, b, own, _ in plan.links]
    instance = oracle.as_instance(links, *plan.supply, *plan.demand)
    if has_rates:
        instance = instance._replace(flow_cost=np.array([rng.randint(0, dearer_by // 20) for _ in instance.cost]))
    return Problem(instance), plan.total | 1


def by_highs(arcs, commodities):
    """Each option has flows of its own here."""
    highs, leaving = highspy.Highs(), defaultdict(list)
    highs.silent()
    taken = [highs.addVariable(obj=cost) for cost in arcs.cost.tolist()]
    for first, stop in itertools.pairwise(arcs.first):
        highs.addConstr(highs.qsum(taken[first:stop]) <= 1)
    shares = commodities.shares[commodities.capacities.searchsorted(arcs.capacity)] / WHOLE
    for (option, each), share in np.ndenumerate(shares):
        flow = highs.addVariable(obj=float(arcs.flow_cost[option] * commodities.amounts[each]))
        highs.addConstr(flow <= float(share) * taken[option])
        leaving[arcs.tail[arcs.arc_of[option]], each].append(flow)
        leaving[arcs.head[arcs.arc_of[option]], each].append(-flow)
    for (node, _), flows in leaving.items():
        highs.addConstr(highs.qsum(flows) == int(np.sign(arcs.balance[node])))
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("has_rates", [False, True])
def test_the_prices_prove_the_optimum_of_the_linear_programme(both_forms, has_rates):
    for seed in range(6 if both_forms == "compiled" else 1):
        problem, demand = modular(seed, has_rates, dearer_by=1000)
        arcs, allowed = Arcs(problem, demand), 10**6
        pricing = Pricing(arcs, commodities_for(arcs, DEFAULT.lagrangian), allowed, Run())
        method, steps = InteriorPoint.if_affordable(pricing.scaled, Run()), 0
        while method.step():
            pricing.prove(method.prices(problem.instance.nodes), allowed)
            steps += 1
        assert pricing.bound == pytest.approx(by_highs(arcs, pricing.commodities), abs=1.1)
        assert steps < 45, "it converges, and is not cut off"
