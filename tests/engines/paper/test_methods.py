"""The paper's methods through the public functions, against the ladder engine."""

import math
import random

import pytest

import netdesign as nd
from tests import oracle, random_networks
from tests.engines.paper.checks import unit_links

METHODS = ["circulation", "lattice"]


def too_big_to_enumerate(seed, size, **pricing):
    """A ladder with several links on each span, and two of its nodes."""
    rng = random.Random(seed)
    edges = random_networks.grow(rng, 2 * random_networks.ladder_shape(rng, rng.randint(2, 5)), size)
    source, sink = ("s", "t") if seed % 2 else rng.sample(list(dict.fromkeys(a for a, _ in edges)), 2)
    return random_networks.price(rng, edges, **pricing), source, sink


def assert_agrees(links, source, sink, method, **keywords):
    net = oracle.as_network(links)
    whole = nd.max_flow(net, source, sink, budget=10**18, method="ladder")
    for budget in (whole.cost // 2, 3 * whole.cost // 4, whole.cost):
        expected = nd.max_flow(net, source, sink, budget=budget, method="ladder")
        design = nd.max_flow(net, source, sink, budget=budget, method=method, **keywords)
        oracle.validate(design, links, source, sink)
        assert (design.status, design.flow, design.cost) == ("optimal", expected.flow, expected.cost)
    for demand in (whole.flow // 3, 2 * whole.flow // 3, whole.flow):
        design = nd.min_cost(net, source, sink, demand=demand, method=method, **keywords)
        oracle.validate(design, links, source, sink)
        assert design.flow >= demand
        assert design.status == "optimal"
        assert design.cost == nd.min_cost(net, source, sink, demand=demand, method="ladder").cost


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(10))
def test_agreement_on_fifty_links(seed, method):
    assert_agrees(*too_big_to_enumerate(seed, 50, largest=60), method)


@pytest.mark.parametrize("seed", range(5))
def test_agreement_on_a_huge_lattice(seed):
    links, source, sink = too_big_to_enumerate(seed, 30, upgrades=0)
    basis = [10**12 + 39, 17 * 10**11 + 1]
    links = [(a, b, [(basis[size % 2], cost)], False) for a, b, [(size, cost)], _ in links]
    assert_agrees(links, source, sink, "lattice", basis=basis)


@pytest.mark.parametrize("seed", range(6))
def test_rounded_capacities_stay_within_epsilon_of_the_ladder_engine(seed):
    links, source, sink = too_big_to_enumerate(seed, 30, largest=10**9)
    net = oracle.as_network(links)
    best = nd.max_flow(net, source, sink, budget=3 * 10**9, method="ladder")
    design = nd.max_flow(net, source, sink, budget=3 * 10**9, method="circulation", epsilon=0.25)
    oracle.validate(design, links, source, sink)
    assert design.cost <= 3 * 10**9
    assert design.flow <= best.flow <= design.bound <= 1.25 * design.flow


@pytest.mark.parametrize("method", METHODS)
def test_decimals_copies_and_several_sources(method):
    net = nd.Network()
    net.add_link("p", "a", 0.1, 1, count=math.inf)
    net.add_link("q", "a", options=[(0.7, 5), (0.3, 2)])
    net.add_link("a", "t", math.inf, 0.5)
    design = nd.min_cost(net, ["p", "q"], "t", demand=0.9, method=method)
    assert (design.flow, design.cost, design.method) == (0.9, 7.5, method)


def test_a_basis_is_in_the_units_of_the_network():
    net = oracle.as_network([("s", "t", [(0.4, 1)], False), ("s", "t", [(0.6, 2)], False)])
    assert nd.min_cost(net, "s", "t", demand=0.5, method="lattice", basis=[0.2]).cost == 2
    with pytest.raises(nd.InputError, match="link '2'"):
        nd.min_cost(net, "s", "t", demand=0.5, method="lattice", basis=[0.4])


@pytest.mark.parametrize("method", METHODS)
def test_refusals(method):
    with pytest.raises(nd.InputError, match="one-way"):
        nd.min_cost(oracle.as_network([("s", "t", [(1, 1)], True)]), "s", "t", demand=1, method=method)
    k4 = oracle.as_network(unit_links(["sa", "sb", "st", "ab", "at", "bt"]))
    with pytest.raises(nd.NotSeriesParallelError) as refusal:
        nd.min_cost(k4, "s", "t", demand=1, method=method)
    assert sorted(refusal.value.nodes) == list("abst")
