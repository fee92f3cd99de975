"""Theorem 2: the budget question by rounding capacities."""

import math
from fractions import Fraction

import pytest

from netdesign.engines.paper.circulation import Circulation
from tests import oracle
from tests.engine_calls import max_flow
from tests.engines.paper.checks import bundle, enumerated, outcome
from tests.oracle import budgets

EPSILONS = [Fraction(text) for text in ("0.01", "0.1", "0.3", "0.5", "1")]


def guaranteed_flow(instance, budget, epsilon, best):
    answer = max_flow(Circulation(), instance, budget, epsilon)
    flow, cost = outcome(instance, answer)
    assert cost <= budget
    assert flow <= best <= answer.bound <= (1 + epsilon) * flow
    return flow


@pytest.mark.parametrize("epsilon", [*EPSILONS, Fraction(5)], ids=str)
@pytest.mark.parametrize("largest", [9, 300, 10**16])
def test_the_design_and_its_bound_are_within_epsilon(epsilon, largest):
    for seed in range(3 if epsilon < 0.1 else 10):
        instance, curve = enumerated(f"{seed}/{epsilon}", 7, largest=largest, infinite=0.1)
        for budget in budgets(curve):
            guaranteed_flow(instance, budget, epsilon, oracle.best_within(curve, budget)[0])


@pytest.mark.parametrize("epsilon", EPSILONS, ids=str)
@pytest.mark.parametrize(("budget", "best"), [(0, 0), (2, 0), (3, 1), (5, 1)])
def test_optima_of_0_and_1(epsilon, budget, best):
    links = [("s", "a", [(10**12, 2)], False), ("a", "t", [(1, 1), (10**12, 4)], False)]
    assert guaranteed_flow(oracle.as_instance(links, "s", "t"), budget, epsilon, best) == best


def test_links_that_round_to_nothing_still_count_in_the_bound():
    instance = bundle((10**6, 10), *[(45_000, 0)] * 6, (10**6, 10))
    assert guaranteed_flow(instance, 10, Fraction(1), 1_270_000) < 1_270_000


def test_a_large_finite_flow_does_not_pass_for_an_unbounded_one():
    instance = bundle((10**9, 1), (math.inf, 2))
    assert outcome(instance, max_flow(Circulation(), instance, 2, Fraction(1))) == (instance.unlimited, 2)
    assert max_flow(Circulation(), instance, 1, Fraction(1)).bound < instance.unlimited
