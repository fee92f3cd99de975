"""Rounded flows cut off no design, and together they say all that whole modules can say about one cut."""

import itertools
import random

import highspy
import numpy as np
import pytest

from netdesign.bounds.covers import facets
from netdesign.bounds.lagrangian.commodities import WHOLE, commodities_for
from netdesign.bounds.rounded_flows import roundings
from netdesign.problem.arcs import Arcs
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import DEFAULT
from tests import mesh_networks as networks
from tests import oracle


def covers(sizes, demand):
    """Every count of the larger sizes, made up with the smallest."""
    smallest, *others = sizes
    counts = np.array(list(itertools.product(*(range(demand // size + 2) for size in others))), np.int64)
    missing = np.maximum(demand - counts @ np.array(others, np.int64), 0)
    return np.column_stack((-(-missing // smallest), counts))


def least_over(rows, costs):
    highs = highspy.Highs()
    highs.silent()
    counts = [highs.addVariable(obj=cost) for cost in costs]
    for *weights, total in rows:
        highs.addConstr(highs.qsum(weight / total * count for weight, count in zip(weights, counts, strict=True)) >= 1)
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize(
    ("sizes", "demand"),
    [
        ([7], 20),
        ([10, 40], 80),
        ([1, 4, 10], 23),
        ([1, 4, 10, 40], 53),
        ([1, 4, 10, 40], 62),
        ([1, 4, 10, 40], 330),
        ([155, 622, 2488, 9953], 12_597),
        ([37, 91, 240, 515, 1130], 1301),
        ([10**7 + 1, 3 * 10**7, 10**8], 2 * 10**8 + 1),
    ],
)
def test_the_cheapest_point_within_the_facets_is_a_cover(sizes, demand):
    rng, found, every = random.Random(demand), facets(sizes, sizes, demand), covers(sizes, demand)
    assert all((every @ weights).min() == total for *weights, total in found)
    for _ in range(25):
        costs = [(size / sizes[0]) ** rng.uniform(0.5, 1) for size in sizes]
        assert least_over(found, costs) == pytest.approx((every @ costs).min())


def test_the_facets_of_the_cheapest_cover_come_first():
    sizes, costs, every = [1, 4, 10, 40], [10, 26, 50, 132], covers([1, 4, 10, 40], 62)
    holds_it = [every[(every @ costs).argmin()] @ weights == total for *weights, total in facets(sizes, costs, 62)]
    assert holds_it == sorted(holds_it, reverse=True)
    assert 4 <= sum(holds_it) < len(holds_it)


@pytest.mark.parametrize("scale", [1, 30, 10**6])
def test_whatever_meets_the_demand_carries_every_rounded_flow(scale):
    rng, rounded_at_all = random.Random(scale), 0
    for _ in range(60):
        distinct = rng.sample(range(4 * scale, 40 * scale), rng.randint(2, 5))
        capacities = np.repeat(distinct, [rng.choice([1, 20]) for _ in distinct])
        demand = rng.randint(2 * scale, 70 * scale)
        sizes, rows = roundings(capacities, capacities, demand, 12)
        assert ((covers(sizes.tolist(), demand) @ rows[:, :-1].T).min(0) >= rows[:, -1]).all()
        rounded_at_all += len(rows) > 1
    assert rounded_at_all > 30


def test_a_rare_small_size_counts_in_proportion():
    """Two links of 400 are needed for 440. One of 5 makes up an eighth of the 40 that the second is for."""
    capacities = np.array([400] * 50 + [5])
    _, (_, (small, large, demand)) = roundings(capacities, capacities, 440, 12)
    assert (8 * small, 2 * large) == (large, demand)


def test_sizes_that_do_not_repeat_are_not_rounded():
    capacities = np.arange(10, 200)
    assert len(roundings(capacities, capacities, 333, 12)[1]) == 1


@pytest.mark.parametrize("demand", [23, 44, 50, 66, 99])
def test_whatever_modules_meet_the_demand_carry_every_rounded_flow(demand):
    sizes = [4, 10, 15, 40]
    links = [(a, b, [(size, size) for size in sizes], False) for a, b in networks.complete(5)]
    commodities = commodities_for(Arcs(Problem(oracle.as_instance(links, "s", "t")), demand), DEFAULT.lagrangian)
    counts = np.array(list(itertools.product(*(range(demand // size + 2) for size in commodities.capacities))))
    carried = counts[counts @ commodities.capacities >= demand] @ commodities.shares
    assert len(commodities.sinks) > 2
    assert carried.min() >= WHOLE
    assert (carried.min(0) < WHOLE + 50).sum() > 2, "some design carries just enough of most of them"
