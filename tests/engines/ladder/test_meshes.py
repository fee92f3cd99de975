"""Networks that are not series-parallel, through the public functions."""

import math
import random

import pytest

import netdesign as nd
from tests import mesh_networks as networks
from tests import oracle, random_networks
from tests.engines.ladder.networks import tune
from tests.shared_files import CASES, expected_rows

METHODS = pytest.mark.parametrize("method", ["auto", "mip"])


def reducible(rng, infinite=0.0):
    """K4 with links in series and in parallel on its spans, and sometimes a further block before the sink."""
    edges = random_networks.grow(rng, networks.complete(4), 9)
    if rng.random() < 0.3:
        edges = [*(tuple("u" if node == "t" else node for node in edge) for edge in edges), ("u", "t")]
    return random_networks.price(rng, edges, largest=30, one_way=0.15, upgrades=0.1, infinite=infinite)


def check_against_enumeration(rng, links, method, epsilon):
    curve, net = oracle.pareto(links, "s", "t"), oracle.as_network(links)
    demands, budgets = networks.questions(rng, [point for point in curve if point[0] < math.inf] or [(0, 0)], 2)
    slack = 1 + (epsilon or 0)
    for demand in demands:
        design = nd.min_cost(net, "s", "t", demand, method=method, epsilon=epsilon)
        oracle.validate(design, links, "s", "t")
        assert design.flow >= demand
        assert design.bound <= oracle.least_cost(curve, demand) <= design.cost <= slack * design.bound
        assert epsilon or design.status == "optimal"
    for budget in budgets:
        flow, cost = oracle.best_within(curve, budget)
        if flow == math.inf:
            continue
        design = nd.max_flow(net, "s", "t", budget, method=method, epsilon=epsilon)
        oracle.validate(design, links, "s", "t")
        assert design.cost <= budget
        assert design.flow <= flow <= design.bound <= slack * design.flow
        assert epsilon or (design.status, design.cost) == ("optimal", cost)


@METHODS
@pytest.mark.parametrize("seed", range(14))
def test_both_questions(method, seed):
    rng = random.Random(seed)
    check_against_enumeration(rng, reducible(rng, infinite=0.05), method, 0.25 if seed % 4 == 0 else None)


@pytest.mark.parametrize("epsilon", [None, 0.25])
@pytest.mark.parametrize("seed", range(12))
def test_staircases_that_are_coarsened(monkeypatch, seed, epsilon):
    tune(monkeypatch, mesh_steps=(2, 3))
    rng = random.Random(seed)
    edges = [*networks.complete(4), *rng.choices(networks.complete(4)[:3], k=3)]
    check_against_enumeration(rng, random_networks.price(rng, edges, largest=99, one_way=0.1), "auto", epsilon)


@METHODS
@pytest.mark.parametrize("seed", range(5))
def test_the_frontier(method, seed):
    links = reducible(random.Random(seed))
    curve, net = oracle.pareto(links, "s", "t"), oracle.as_network(links)
    assert [(point.flow, point.cost) for point in nd.frontier(net, "s", "t", method=method)] == curve
    thinned = list(nd.frontier(net, "s", "t", method=method, epsilon=0.25))
    assert all(any(point.cost <= cost and 1.25 * point.flow >= flow for point in thinned) for flow, cost in curve)


def test_a_tolerance_buys_no_flow():
    net = oracle.as_network([("s", "t", [(10**7, cost)], False) for cost in (1, 100, 150)])
    design = nd.min_cost(net, "s", "t", 10**7 + 1, method="mip")
    assert (design.status, design.cost, design.method) == ("optimal", 101, "mip")


@METHODS
def test_costs_of_twelve_digits_do_not_hide_a_unit_of_flow(method):
    """HiGHS 1.11 called a flow of 3 optimal here."""
    t = 10**12
    options = {
        (0, 1): [(2, t + 4), (2, 2 * t - 1)],
        (0, 3): [(1, t - 3), (3, 3)],
        (1, 2): [(1, t), (2, t)],
        (1, 3): [(1, 2 * t + 1), (1, 2 * t - 1), (1, t)],
        (2, 3): [(1, 2 * t + 2), (2, 1), (2, t)],
    }
    net = oracle.as_network([(*ends, sizes, False) for ends, sizes in options.items()])
    design = nd.max_flow(net, 0, 3, 2 * t + 7, method=method)
    assert (design.status, design.flow, design.cost) == ("optimal", 4, 2 * t + 7)


def test_optimal_means_a_gap_of_zero():
    """Every design here is within HiGHS's default gap of every other."""
    links = networks.near_ties(random.Random(3), 5, 10, 10)
    links = [
        (a, "u" if b == "t" else b, options, False) if a != "t" else ("u", b, options, False)
        for a, b, options, _ in links
    ]
    links.append(("u", "t", [(1000, 10**7)], False))
    for flow, cost in oracle.pareto(links, "s", "t")[1::2]:
        design = nd.min_cost(oracle.as_network(links), "s", "t", flow, method="mip")
        assert (design.status, design.cost, design.bound) == ("optimal", cost, cost)


def test_bits_per_second_and_cents_are_optimal(either_solver):
    rng = random.Random(4)
    speeds = 155_520_000, 622_080_000, 2_488_320_000, 10**10
    links = [(a, b, [(rng.choice(speeds), rng.randint(10**8, 10**9))], False) for a, b in networks.complete(5)]
    net = oracle.as_network([(a, b, [(size, cents / 100)], False) for a, b, [(size, cents)], _ in links])
    for flow, cents in oracle.pareto(links, "s", "t")[1::2]:
        for design in nd.min_cost(net, "s", "t", flow), nd.max_flow(net, "s", "t", cents / 100):
            assert (design.status, design.flow, design.cost) == ("optimal", flow, cents / 100)


@METHODS
def test_a_time_limit_returns_the_best_so_far(method):
    links = networks.grid(random.Random(1), 16, 3)
    net, demand = oracle.as_network(links), networks.most_flow(links) * 3 // 4
    cheap = nd.min_cost(net, "s", "t", demand, method=method, time_limit=0.3)
    wide = nd.max_flow(net, "s", "t", 2000, method=method, time_limit=0.3)
    for design in cheap, wide:
        assert design.status == "time_limit"
        oracle.validate(design, links, "s", "t")
    assert (cheap.flow >= demand, cheap.bound < cheap.cost) == (True, True)
    assert (wide.cost <= 2000, wide.flow <= wide.bound) == (True, True)


@pytest.mark.parametrize("row", expected_rows("general"), ids=lambda row: f"{row['file']}-{row['value']}")
def test_public_networks(either_solver, row):
    words = row["options"].split()
    columns = {
        flag[2:]: int(name) if name.isdigit() else name for flag, name in zip(words[::2], words[1::2], strict=True)
    }
    net, is_demand = nd.read(CASES / row["file"], **columns), row["question"] == "demand"
    design = (nd.min_cost if is_demand else nd.max_flow)(net, row["source"], row["sink"], int(row["value"]))
    assert (design.status, design.cost if is_demand else design.flow) == ("optimal", int(row["optimum"]))
