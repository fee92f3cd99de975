"""The engine against enumeration, through the branch and bound and through HiGHS."""

import math
import random
from fractions import Fraction

import pytest

from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.milp.engine import Milp
from netdesign.model.numbers import CEILING
from netdesign.search.demands import ByDemands
from netdesign.search.turns import InTurn
from tests import mesh_networks as networks
from tests import oracle
from tests.engine_calls import max_flow, min_cost, tuned


def check_exact(engine, rng, links, points):
    curve, instance = oracle.pareto(links, "s", "t"), oracle.as_instance(links, "s", "t")
    demands, budgets = networks.questions(rng, curve, points)
    for demand in demands:
        answer = min_cost(engine, instance, min(demand, instance.unlimited))
        flow, cost = networks.measured(instance, answer)
        assert flow >= demand
        assert cost == answer.bound == oracle.least_cost(curve, demand)
        assert (answer.methods, answer.stopped, answer.doubt) == ({"mip"}, False, None)
    for budget in budgets:
        answer = max_flow(engine, instance, budget)
        best = oracle.best_within(curve, budget)
        assert networks.measured(instance, answer) == best
        assert (answer.bound, answer.stopped, answer.doubt) == (min(best[0], instance.unlimited), False, None)


@pytest.mark.parametrize("seed", range(12))
def test_every_kind_of_link(engine, seed):
    rng = random.Random(seed)
    check_exact(engine, rng, networks.mixed(rng), 3)


@pytest.mark.parametrize("capacity_digits", [3, 7, 15])
@pytest.mark.parametrize("cost_digits", [1, 7, 15])
@pytest.mark.parametrize("size", [4, 5])
def test_near_ties_at_every_magnitude(engine, size, capacity_digits, cost_digits):
    rng = random.Random(f"{size}/{capacity_digits}/{cost_digits}")
    check_exact(engine, rng, networks.near_ties(rng, size, 10**capacity_digits, 10**cost_digits), 2)


@pytest.mark.parametrize("size", [10**3, 10**7, 10**11, 10**15])
def test_no_flow_trickles_through_a_link_that_is_not_bought(engine, size):
    instance = oracle.as_instance([("s", "t", [(size, cost)], False) for cost in (1, 100, 150)], "s", "t")
    answer = min_cost(engine, instance, size + 1)
    assert (*networks.measured(instance, answer), answer.bound) == (2 * size, 101, 101)


@pytest.mark.parametrize("price", [10**3, 10**7, 10**11, 10**15])
def test_a_budget_is_not_exceeded_by_a_hair(engine, price):
    links = [("s", "t", [(10 + extra, price + extra)], False) for extra in range(12)]
    instance = oracle.as_instance(links, "s", "t")
    answer = max_flow(engine, instance, 6 * price + 14)
    assert (*networks.measured(instance, answer), answer.bound) == (95, 5 * price + 45, 95)


def test_many_equal_designs_that_fall_one_short_go_at_once():
    """Ruling out the designs of ten links one by one would take 184,756 rounds."""
    links = [("s", "t", [(10**12 - 1 - extra % 2, 100 + extra)], False) for extra in range(20)]
    instance = oracle.as_instance(links, "s", "t")
    assert min_cost(Milp(), instance, 10**13 - 9).bound == sum(range(100, 111))


def test_sums_beyond_int64():
    engine = InTurn(ByDemands(BranchAndBound()), Milp())
    links = [(a, b, [(math.inf, 3 + i % 4), (5, 1)], False) for i, (a, b) in enumerate(networks.complete(4) * 4)]
    instance = oracle.as_instance(links, "s", "t")
    capacity = instance.capacity.copy()
    capacity[capacity == instance.unlimited] = CEILING
    instance = instance._replace(capacity=capacity, unlimited=CEILING)
    assert networks.measured(instance, min_cost(engine, instance, CEILING)) == (math.inf, 3)
    assert networks.measured(instance, max_flow(engine, instance, 2)) == (10, 2)
    assert networks.measured(instance, max_flow(engine, instance, 9)) == (math.inf, 3)


@pytest.mark.parametrize("epsilon", [Fraction(1, 50), Fraction(1, 3), Fraction(2)])
@pytest.mark.parametrize("seed", range(4))
def test_epsilon_keeps_its_promise(engine, seed, epsilon):
    rng = random.Random(seed)
    links = networks.near_ties(rng, 4, 10**12, 10**12) if seed % 2 else networks.mixed(rng)
    curve, instance = oracle.pareto(links, "s", "t"), oracle.as_instance(links, "s", "t")
    demands, budgets = networks.questions(rng, curve, 2)
    for demand in demands:
        answer = min_cost(engine, instance, min(demand, instance.unlimited), epsilon)
        flow, cost = networks.measured(instance, answer)
        assert flow >= demand
        assert answer.bound <= oracle.least_cost(curve, demand) <= cost <= (1 + epsilon) * answer.bound
    for budget in budgets:
        answer = max_flow(engine, instance, budget, epsilon)
        flow, cost = networks.measured(instance, answer)
        assert cost <= budget
        assert min(oracle.best_within(curve, budget)[0], instance.unlimited) <= answer.bound <= (1 + epsilon) * flow


@pytest.mark.parametrize(
    "search",
    [
        ByDemands(BranchAndBound(tuned(branch_and_bound={"trial_work": 2400, "most_work": 18_000}))),
        ByDemands(BranchAndBound(tuned(tree={"most_bytes": 1}, branch_and_bound={"most_depth": 2}))),
        ByDemands(BranchAndBound(tuned(tree={"depth_first_from": 0}, branch_and_bound={"most_depth": 2}))),
    ],
    ids=["little work", "no memory", "depth first"],
)
@pytest.mark.parametrize("seed", range(4))
def test_a_search_cut_short_hands_over_a_true_bound(both_forms, search, seed):
    rng = random.Random(seed)
    check_exact(InTurn(search, Milp()), rng, networks.near_ties(rng, 5, 30, 30), 3)


@pytest.mark.parametrize("seed", range(2))
def test_the_two_solvers_agree_beyond_enumeration(compiled, seed):
    links = networks.grid(random.Random(seed + 1), 4)
    instance, demand = oracle.as_instance(links, "s", "t"), networks.most_flow(links) * 3 // 4

    def answers(engine):
        cost = min_cost(engine, instance, demand).bound
        return cost, networks.measured(instance, max_flow(engine, instance, cost - 1))

    assert answers(ByDemands(BranchAndBound())) == answers(Milp())
