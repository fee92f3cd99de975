"""Theorem 3: the programme on lattice residues."""

import math
import random
from fractions import Fraction

import pytest

import netdesign as nd
from netdesign.engines.paper import lattice
from netdesign.runtime.run import Run
from tests import oracle, random_networks
from tests.paper.checks import assert_exact, bundle, enumerated, outcome

HUGE = (10**15 + 37, 17 * 10**14 + 1)


def check(instance, curve, basis=None):
    assert_exact(
        instance,
        curve,
        lambda demand: lattice.min_cost(instance, demand, basis, Run()),
        lambda budget: lattice.max_flow(instance, budget, basis, Run()),
    )


def on_lattice(seed, basis, size):
    rng, (p, q) = random.Random(seed), basis
    edges = random_networks.grow(rng, random_networks.ladder_shape(rng, 2), size)
    return [(a, b, [(rng.choice([p, q, q - p, 2 * p]), rng.randint(1, 20))], False) for a, b in edges]


@pytest.mark.parametrize("largest", [9, 100, 10**12])
@pytest.mark.parametrize("seed", range(10))
def test_any_capacities_match_enumeration(seed, largest):
    check(*enumerated(seed, 7, largest=largest, infinite=0.1, upgrades=0.15 * (largest < 1000)))


@pytest.mark.parametrize("seed", range(10))
def test_a_huge_coprime_basis_with_demands_on_and_off_the_lattice(seed):
    assert math.gcd(*HUGE) == 1
    links = on_lattice(seed, HUGE, 9)
    instance, curve = oracle.as_instance(links, "s", "t"), oracle.pareto(links, "s", "t")
    check(instance, curve, HUGE)
    demand = random.Random(seed).randint(1, curve[-1][0])
    assert lattice.min_cost(instance, demand, HUGE, Run()).bound == oracle.least_cost(curve, demand)


def test_the_tables_do_not_grow_with_the_basis():
    instance = oracle.as_instance(on_lattice(0, HUGE, 30), "s", "t")
    flow, cost = outcome(instance, lattice.max_flow(instance, 1000, None, Run(memory_limit=2**20)))
    assert flow > 10**14
    assert lattice.min_cost(instance, flow, None, Run(memory_limit=2**20)).bound == cost


def test_capacities_whose_sum_passes_int64():
    size = 2**59 - 1
    wide = bundle(*[(1, cost) for cost in range(1, 21)])
    instance = wide._replace(capacity=wide.capacity * size, unlimited=2**60)
    assert outcome(instance, lattice.min_cost(instance, 2 * size + 1, None, Run())) == (2**60, 6)
    assert outcome(instance, lattice.max_flow(instance, 5, None, Run())) == (2 * size, 3)


@pytest.mark.parametrize("basis", [[2], [10, 14], [Fraction(2, 3)], [0, 2], [Fraction(3, 2), Fraction(5, 2)]])
def test_a_basis_that_spans_the_capacities_is_accepted(basis):
    assert lattice.min_cost(bundle((4, 1), (6, 2), (0, 1), (math.inf, 9)), 7, basis, Run()).bound == 3


@pytest.mark.parametrize(("basis", "option"), [([4, 8], 1), ([Fraction(3, 2)], 0), ([0], 0), ([], 0)])
def test_a_basis_that_misses_a_capacity_is_refused(basis, option):
    with pytest.raises(nd.InputError, match="integer combination") as refusal:
        lattice.max_flow(bundle((4, 1), (6, 2)), 3, basis, Run())
    assert refusal.value.option == option


def test_too_many_distinct_capacities_are_refused():
    rng = random.Random(0)
    instance = bundle(*[(rng.randint(1, 10**12), 1) for _ in range(40)])
    with pytest.raises(nd.LimitError, match="default method"):
        lattice.min_cost(instance, 10**13, None, Run(memory_limit=2**24))
    with pytest.raises(nd.LimitError, match="default method"):
        lattice.max_flow(instance, 20, None, Run(memory_limit=2**24))
