"""Theorem 3: the programme on lattice residues."""

import math
import random
from fractions import Fraction

import pytest

import netdesign as nd
from netdesign.engines.paper.lattice import Lattice, check_basis
from netdesign.runtime.run import Run
from tests import oracle, random_networks
from tests.engine_calls import max_flow, min_cost
from tests.engines.paper.checks import assert_exact, bundle, enumerated, outcome

HUGE = (10**15 + 37, 17 * 10**14 + 1)


def check(instance, curve):
    assert_exact(
        instance,
        curve,
        lambda demand: min_cost(Lattice(), instance, demand),
        lambda budget: max_flow(Lattice(), instance, budget),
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
    check_basis(instance, HUGE)
    check(instance, curve)
    demand = random.Random(seed).randint(1, curve[-1][0])
    assert min_cost(Lattice(), instance, demand).bound == oracle.least_cost(curve, demand)


def test_the_tables_do_not_grow_with_the_basis():
    instance = oracle.as_instance(on_lattice(0, HUGE, 30), "s", "t")
    flow, cost = outcome(instance, max_flow(Lattice(), instance, 1000, None, Run(memory_limit=2**20)))
    assert flow > 10**14
    assert min_cost(Lattice(), instance, flow, None, Run(memory_limit=2**20)).bound == cost


def test_capacities_whose_sum_passes_int64():
    size = 2**59 - 1
    wide = bundle(*[(1, cost) for cost in range(1, 21)])
    instance = wide._replace(capacity=wide.capacity * size, unlimited=2**60)
    assert outcome(instance, min_cost(Lattice(), instance, 2 * size + 1, None)) == (2**60, 6)
    assert outcome(instance, max_flow(Lattice(), instance, 5, None)) == (2 * size, 3)


@pytest.mark.parametrize("basis", [[2], [10, 14], [Fraction(2, 3)], [0, 2], [Fraction(3, 2), Fraction(5, 2)]])
def test_a_basis_that_spans_the_capacities_is_accepted(basis):
    check_basis(instance := bundle((4, 1), (6, 2), (0, 1), (math.inf, 9)), basis)
    assert min_cost(Lattice(), instance, 7).bound == 3


@pytest.mark.parametrize(("basis", "option"), [([4, 8], 1), ([Fraction(3, 2)], 0), ([0], 0), ([], 0)])
def test_a_basis_that_misses_a_capacity_is_refused(basis, option):
    with pytest.raises(nd.InputError, match="integer combination") as refusal:
        check_basis(bundle((4, 1), (6, 2)), basis)
    assert refusal.value.option == option


def test_too_many_distinct_capacities_are_refused():
    rng = random.Random(0)
    instance = bundle(*[(rng.randint(1, 10**12), 1) for _ in range(40)])
    with pytest.raises(nd.LimitError, match="default method"):
        min_cost(Lattice(), instance, 10**13, None, Run(memory_limit=2**24))
    with pytest.raises(nd.LimitError, match="default method"):
        max_flow(Lattice(), instance, 20, None, Run(memory_limit=2**24))
