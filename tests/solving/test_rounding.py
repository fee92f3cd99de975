"""Numbers that do not fit in int64."""

import math
import random
from fractions import Fraction

import pytest

import netdesign as nd
from tests import oracle, random_networks

pytestmark = pytest.mark.filterwarnings("ignore:the numbers have too many digits")


def test_lengths_from_math_dist_are_rounded_with_a_warning():
    net = nd.Network()
    lengths = [math.dist((0, 0), (1000 * i, 1)) for i in range(1, 9)] + [math.dist((0, 0), (0.001, 0.001))]
    for length in lengths:
        net.add_link("s", "t", 1, length)
    with pytest.warns(nd.NetDesignWarning, match="rounded"):
        design = nd.min_cost(net, "s", "t", 3)
    assert design.status == "optimal"
    assert design.cost == float(sum(Fraction(repr(length)) for length in sorted(lengths)[:3]))


def test_one_huge_number_does_not_drown_the_rest():
    links = [("s", "t", [option], False) for option in [(10**40, 10**40), (5, 3), (4, 2), (3, 2), (2, 1)]]
    net = oracle.as_network(links)
    cheapest, widest = nd.min_cost(net, "s", "t", 7), nd.max_flow(net, "s", "t", 5)
    assert (cheapest.status, cheapest.cost, widest.status, widest.flow) == ("optimal", 4, "optimal", 9)


@pytest.mark.parametrize("kind", ["floats", "near ties", "far apart"])
def test_designs_hold_exactly_and_bounds_are_true(kind, compiled):
    def widen(number):
        if kind == "floats":
            return Fraction(repr(number * rng.random() * 10 ** rng.randint(-3, 3)))
        return number * 10**25 + rng.randint(0, 3) if kind == "near ties" else number * 10 ** rng.choice([0, 0, 30])

    optimal = asked = 0
    for seed in range(40):
        rng = random.Random(seed)
        links, source, sink = random_networks.series_parallel(rng, 6, one_way=0.1)
        links = [(a, b, [(widen(u), widen(c)) for u, c in options], way) for a, b, options, way in links]
        net, curve = oracle.as_network(links), oracle.pareto(links, source, sink)
        shown = (lambda x: x) if kind != "floats" else float
        for flow, cost in curve:
            cheapest, widest = nd.min_cost(net, source, sink, flow), nd.max_flow(net, source, sink, cost)
            assert cheapest.flow >= shown(flow) >= widest.flow
            assert cheapest.bound <= shown(cost) <= cheapest.cost
            assert widest.cost <= shown(cost)
            assert widest.bound >= shown(flow)
            assert cheapest.status != "optimal" or cheapest.cost == shown(cost)
            assert widest.status != "optimal" or (widest.flow, widest.cost) == (shown(flow), shown(cost))
            optimal, asked = optimal + (cheapest.status == "optimal"), asked + 1
        if kind == "floats":
            assert [(p.flow, p.cost) for p in nd.frontier(net, source, sink)] == [tuple(map(float, p)) for p in curve]
    assert kind != "floats" or optimal == asked


def test_a_rounded_budget_is_optimal_only_at_the_least_cost():
    for small in [(1, 2), (2, 1)]:
        links = [("s", "a", [(1, 10**40)], False), *(("a", "t", [(1, cost)], False) for cost in small)]
        design = nd.max_flow(oracle.as_network(links), "s", "t", math.inf)
        assert design.flow == 1
        assert design.status == "approximate"


def test_rounded_capacities_do_not_hide_the_cheapest_of_the_widest():
    sizes = [10**30 + 7**power for power in range(20, 28)]
    links = [("s", "a", [(size, 1)], False) for size in sizes]
    links += [("a", "t", [(sum(sizes), 1), (2 * sum(sizes) + 1, 5)], False)]
    design = nd.max_flow(oracle.as_network(links), "s", "t", 100)
    assert (design.status, design.flow, design.cost) == ("optimal", sum(sizes), 9)


def test_rounding_up_does_not_make_a_finite_bound_infinite():
    links = [("s", "t", [option], False) for option in [(10**30 + 1, 1), (10**30, 1), (math.inf, 9)]]
    design = nd.max_flow(oracle.as_network(links), "s", "t", 2)
    assert (design.status, design.flow, design.bound) == ("optimal", 2 * 10**30 + 1, 2 * 10**30 + 1)


def test_a_frontier_that_rounding_may_have_thinned_is_not_optimal():
    links = [("s", "t", [option], False) for option in [(10**30, 1), (5, 2), (7, 3)]]
    curve = nd.frontier(oracle.as_network(links), "s", "t")
    assert curve.status == "approximate" or [(p.flow, p.cost) for p in curve] == oracle.pareto(links, "s", "t")


def test_rounding_down_does_not_bring_a_dear_link_within_the_budget():
    budget = 10**30 + 1
    links = [("s", "t", [option], False) for option in [(5, budget), (9, 2 * budget + 1)]]
    design = nd.max_flow(oracle.as_network(links), "s", "t", budget)
    assert (design.flow, design.bound, design.cost) == (5, 5, budget)
