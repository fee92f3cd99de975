"""All three questions with supplies, demands and flow costs, against enumeration."""

import random
from fractions import Fraction

import pytest

import netdesign as nd
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.milp.engine import Milp
from netdesign.solving.portfolio import auto
from tests import plan_oracle as oracle
from tests.engine_calls import tuned

EVERY_KIND = pytest.mark.parametrize(("shape", "has_rates"), [(s, r) for s in ("rings", "mesh") for r in (False, True)])


def cases(shape, has_rates, count):
    for seed in range(count):
        plan, curves = oracle.enumerated(seed, shape, has_rates)
        yield random.Random(seed), plan, plan.network(), curves, max(map(len, curves)) - 1


def check_demands(shape, has_rates, count, epsilon=None, **keywords):
    for rng, plan, net, curves, most in cases(shape, has_rates, count):
        for demand in (None, most, Fraction(rng.randint(0, 2 * most), 2)):
            least = oracle.least_cost(curves, plan.total if demand is None else demand)
            if least is None:
                with pytest.raises(nd.InfeasibleError) as caught:
                    nd.min_cost(net, **keywords)
                assert caught.value.max_flow == most
                assert caught.value.short
                continue
            design = nd.min_cost(net, demand=demand, epsilon=epsilon, **keywords)
            oracle.validate(design, plan)
            assert design.flow >= (plan.total if demand is None else demand)
            assert design.bound <= least <= design.cost <= (1 + (epsilon or 0)) * design.bound
            assert epsilon or design.status == "optimal"


def check_budgets(shape, has_rates, count, epsilon=None, **keywords):
    for rng, plan, net, curves, most in cases(shape, has_rates, count):
        dearest = oracle.least_cost(curves, most)
        for budget in (rng.randint(0, int(dearest)), Fraction(rng.randint(0, 4 * int(dearest)), 4), dearest):
            flow, design = (
                oracle.most_flow(curves, budget),
                nd.max_flow(net, budget=budget, epsilon=epsilon, **keywords),
            )
            oracle.validate(design, plan)
            assert design.cost <= budget
            assert design.flow <= float(flow) <= design.bound <= (1 + (epsilon or 0)) * design.flow
            assert epsilon or (design.status, design.cost) == ("optimal", float(oracle.least_cost(curves, flow)))


@EVERY_KIND
@pytest.mark.parametrize("check", [check_demands, check_budgets])
def test_the_default_method(check, shape, has_rates, both_forms):
    check(shape, has_rates, 40 if both_forms == "compiled" else 10)


@EVERY_KIND
@pytest.mark.parametrize("check", [check_demands, check_budgets])
@pytest.mark.parametrize("engine", [BranchAndBound(), Milp()], ids=["branch and bound", "HiGHS"])
def test_each_general_engine_alone(engine, check, shape, has_rates, compiled, alone):
    alone(engine)
    check(shape, has_rates, 8 if isinstance(engine, Milp) else 40)


@pytest.mark.parametrize("has_rates", [False, True])
def test_the_branch_and_bound_when_parts_are_too_long_to_reduce(has_rates, compiled, alone):
    alone(BranchAndBound(tuned(presolve={"most_cells": 3})))
    check_demands("rings", has_rates, 40)


@EVERY_KIND
@pytest.mark.parametrize("epsilon", [None, 0.25])
@pytest.mark.parametrize("check", [check_demands, check_budgets])
def test_functions_that_are_coarsened(check, epsilon, shape, has_rates, compiled, alone):
    alone(auto(tuned(presolve={"first_pieces": 1})))
    check(shape, has_rates, 40, epsilon)


@pytest.mark.parametrize("shape", ["rings", "mesh"])
def test_the_frontier(shape, compiled):
    for _, plan, net, curves, most in cases(shape, False, 40):
        costs = [*(oracle.least_cost(curves, flow) for flow in range(most + 1)), None]
        frontier = nd.frontier(net)
        assert [(p.flow, p.cost) for p in frontier] == [
            (f, costs[f]) for f in range(most + 1) if costs[f] != costs[f + 1]
        ]
        oracle.validate(frontier[-1].design(), plan)
