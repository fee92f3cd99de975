"""The approximation schemes, where they really round and drop."""

import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import netdesign as nd
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.ladder import capacity_rounding, scan
from netdesign.engines.ladder.dominance import find_breakpoints
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.refinement import Refinement
from netdesign.engines.ladder.series import BlockResults, Series
from netdesign.engines.ladder.settings import EXACT, PassSettings
from netdesign.functions.steps import END, INFINITE, VALUE
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import DEFAULT
from netdesign.runtime.run import Run
from tests import oracle, random_networks
from tests.engine_calls import min_cost
from tests.engines.ladder.networks import ladder_of_bundles, most, with_bundles
from tests.shared_files import CASES, expected_rows
from tests.spying import spy


def first_pass(problem, demand):
    series = Series(Passes(problem, Run(), DEFAULT.ladder), None, demand)
    results = BlockResults(series)
    results.first_pass(demand, range(1))
    return series, results


def test_the_dominance_rule_keeps_the_optimum_while_it_drops_steps(interpreted, monkeypatch):
    seen, dropping = Counter(), 0

    def width(f):
        return sum(np.diff(f[:, END], prepend=-1)[f[:, VALUE] != INFINITE])

    spy(monkeypatch, seen, scan, "drop_dominated", lambda f, out, result: width(out[:result]) < width(f))
    for seed in range(120):
        rng = random.Random(seed)
        links = []
        for a, b in random_networks.ladder_shape(rng, rng.randint(3, 6)):
            options = [(rng.randint(1, 1000), rng.randint(1, 12)) for _ in range(rng.randint(1, 4))]
            links.append((a, b, options, rng.random() < 0.1))
        problem = Problem(oracle.as_instance(links, "s", "t"))
        demand = rng.randint(problem.most_flow // 2 + 1, problem.most_flow)
        series, results = first_pass(problem, demand)
        breakpoints, before = find_breakpoints(problem.decomposition, 0, series.stairs, demand), seen["drop_dominated"]
        least = min_cost(BranchAndBound(), problem.instance, demand).cost
        bound, spent, _ = results.table[0].tolist()
        settings = PassSettings(demand, spent, EXACT, EXACT)
        lower, cost, flow = series.passes.solve(
            range(1), series.stairs, settings, results.table, results.choice, breakpoints=breakpoints
        )
        assert lower == cost == bound == least
        assert flow >= demand
        dropping += seen["drop_dominated"] > before
    assert dropping > 30


@pytest.mark.parametrize("epsilon", [0.01, 0.25, 1])
def test_rounding_keeps_both_guarantees(epsilon, compiled, monkeypatch, request):
    questions = []
    for seed in range(60):
        rng = random.Random(seed)
        net = oracle.as_network(with_bundles(rng, largest := rng.choice([300, 10**9])))
        if top := most(net):
            method = "mip" if largest == 300 and seed < 10 else "ladder"
            cost = nd.min_cost(net, "s", "t", demand := rng.randint(1, top), method=method).cost
            questions.append((net, demand, cost, nd.max_flow(net, "s", "t", cost, method=method).flow))
    request.getfixturevalue("coarse")
    seen, factor = Counter(), 1 + Fraction(str(epsilon))
    spy(monkeypatch, seen, Refinement, "round_costs")
    spy(monkeypatch, seen, capacity_rounding, "nearly_carry")
    for net, demand, cost, flow in questions:
        design = nd.min_cost(net, "s", "t", demand, epsilon=epsilon)
        assert design.flow >= demand
        assert design.bound <= cost <= design.cost <= factor * design.bound
        design = nd.max_flow(net, "s", "t", cost, epsilon=epsilon)
        assert design.cost <= cost
        assert design.flow <= flow <= design.bound <= factor * design.flow
    assert min(seen["round_costs"], seen["nearly_carry"]) >= 20


@pytest.mark.parametrize("straight_to_rounding", [False, True])
def test_a_ladder_of_subset_sums_within_a_gigabyte(straight_to_rounding, compiled, request):
    if straight_to_rounding:
        request.getfixturevalue("coarse")
    links = ladder_of_bundles(3, 40, 10**12)
    net = oracle.as_network(links)
    cheapest = nd.min_cost(net, "s", "t", demand := most(net) * 3 // 5, epsilon=0.01, memory_limit=700)
    budgeted = nd.max_flow(net, "s", "t", cheapest.cost, epsilon=0.01, memory_limit=700)
    oracle.validate(cheapest, links, "s", "t")
    # Each unit of flow crosses four spans, at a cost of one in each.
    assert 4 * demand <= cheapest.cost <= 1.01 * cheapest.bound
    assert demand <= budgeted.bound <= 1.01 * budgeted.flow


@pytest.mark.parametrize("row", expected_rows("hard bundle"), ids=lambda row: row["file"])
def test_hard_bundles(row, compiled):
    net, optimum = nd.read(CASES / row["file"]), int(row["optimum"])
    near = nd.max_flow(net, "s", "t", int(row["value"]), epsilon=0.01, memory_limit=700)
    assert near.flow <= optimum <= near.bound <= 1.01 * near.flow
    timed = nd.max_flow(net, "s", "t", int(row["value"]), time_limit=0.3)
    assert timed.flow <= optimum <= timed.bound
    assert timed.status == "time_limit" or timed.flow == optimum


def test_an_enormous_epsilon_does_not_overflow_the_unit_of_cost(compiled):
    instance = oracle.as_instance([("s", "t", [(3, 5)], False), ("s", "t", [(4, 6)], False)], "s", "t")
    series, results = first_pass(Problem(instance), 4)
    refinement = Refinement(series.passes, 0, series.stairs, PassSettings(4, 11, 8, 8), results.table, results.choice)
    refinement.round_costs(Fraction(10**30))
    assert results.table.tolist() == [[6, 6, 4]]
