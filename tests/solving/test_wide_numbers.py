"""Amounts, flow costs and failures in numbers too wide for int64. A rounded search may fall short, but never lies."""

import random
from fractions import Fraction

import pytest

import netdesign as nd
from tests import plan_oracle as oracle
from tests.solving.test_failures import case

pytestmark = pytest.mark.filterwarnings("ignore::netdesign.NetDesignWarning")

WIDE = 10**25 + 7
CLOSE = 1 + Fraction(1, 10**6)


def widened(plan, flow_scale, cost_scale, reliable=()):
    """The same problem in other units. A link that leads nowhere keeps the scales from being divided out again."""
    links = [
        (a, b, [(u * flow_scale, c * cost_scale, Fraction(r * cost_scale, flow_scale)) for u, c, r in options], one_way)
        for a, b, options, one_way in plan.links
    ]
    links.append(("apart", "aside", [(1, 1, 0)], False))
    amounts = ({node: amount * flow_scale for node, amount in side.items()} for side in (plan.supply, plan.demand))
    return oracle.Plan(links, *amounts).network(reliable)


def problems(has_rates, failures):
    for seed in range(8):
        if failures:
            plan, reliable, curves = case(seed, has_rates)
        else:
            (plan, curves), reliable = oracle.enumerated(seed, ("rings", "mesh")[seed % 2], has_rates), ()
        yield random.Random(seed), plan, reliable, curves


@pytest.mark.parametrize("flow_scale", [1, WIDE])
@pytest.mark.parametrize("failures", [0, 1])
@pytest.mark.parametrize("has_rates", [False, True])
def test_the_optimum_lies_between_design_and_bound(has_rates, failures, flow_scale, compiled):
    for rng, plan, reliable, curves in problems(has_rates, failures):
        net, most = widened(plan, flow_scale, 3 * WIDE, reliable), max(map(len, curves)) - 1
        for demand in {most, rng.randint(0, most)}:
            design = nd.min_cost(net, demand=demand * flow_scale, failures=failures)
            least = oracle.least_cost(curves, demand) * 3 * WIDE
            assert design.bound <= least <= design.cost
            assert design.flow >= demand * flow_scale
            assert design.cost <= least * CLOSE or (flow_scale > 1 and design.status == "approximate")
        budget = rng.randint(0, int(oracle.least_cost(curves, most))) + Fraction(1, 2)
        design = nd.max_flow(net, budget=budget * 3 * WIDE, failures=failures)
        flow = oracle.most_flow(curves, budget) * flow_scale
        assert design.cost <= budget * 3 * WIDE * CLOSE
        assert design.flow / CLOSE <= flow <= design.bound * CLOSE
        assert flow <= design.flow * CLOSE or (flow_scale > 1 and design.status == "approximate")


def test_a_budget_buys_part_of_a_unit_with_lengths_as_costs(compiled):
    net = nd.Network()
    net.add_link("s", "t", 10, 1000 * 2**0.5, flow_cost=3**0.5)
    net.add_link("s", "t", 10, 10**6 * 5**0.5, flow_cost=1e-3 * 7**0.5)
    design = nd.max_flow(net, "s", "t", 1000 * 2**0.5 + 2.5 * 3**0.5)
    assert design.flow == pytest.approx(2.5)
    assert design.bound >= design.flow
