"""The streets' bound: its parts against NumPy and a sorted knapsack, and the whole against other engines."""

import math
import random
from collections import Counter

import numpy as np
import pytest

import netdesign as nd
from benchmarks import topologies, towns
from netdesign.bounds.streets.knapsack import MOST_BITS, Carried, Items, Way, best_through
from netdesign.bounds.streets.laplacian import laplacian, spread
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.lagrangian import streets
from netdesign.engines.lagrangian.engine import Lagrangian
from netdesign.functions.steps import INFINITE
from netdesign.runtime.run import Run
from netdesign.search.turns import InTurn
from tests.engine_calls import Watch, tuned
from tests.plan_oracle import Plan, validate
from tests.spying import spy

QUICK = {"first_steps": 40, "least_progress": 1, "few_options": 0, "branch_steps": 12}


def test_the_laplacian_is_inverted():
    rng, nodes = np.random.default_rng(0), 9
    tail, head = np.array([rng.choice(nodes, 2, replace=False) for _ in range(20)]).T
    conductance, dense = rng.uniform(0.1, 3, len(tail)), np.eye(nodes) / 10
    for a, b, each in zip(tail, head, conductance, strict=True):
        dense[[a, b, a, b], [a, b, b, a]] += each, each, -each, -each
    matrix = laplacian(dense.diagonal().copy(), tail, head, conductance, 10**6, Run())
    wanted, values = rng.normal(size=(nodes, 3)), np.zeros((nodes + 1, 3))
    values[matrix.pattern.rank + 1] = wanted
    spread(matrix, values)
    assert values[matrix.pattern.rank + 1] == pytest.approx(np.linalg.solve(dense, wanted))


@pytest.mark.parametrize("bits", [0, 3, MOST_BITS])
@pytest.mark.parametrize("seed", range(20))
def test_the_knapsack_never_earns_too_little_and_is_exact_with_enough_bits(seed, bits):
    rng, items, sign = random.Random(seed), Items.with_room(8), (-1) ** seed
    items.rise[:], items.size[:] = [rng.randint(-200, 200) for _ in range(8)], [rng.randint(0, 5) for _ in range(8)]
    units = sorted((max(sign * rise, 0) for rise in items.rise.repeat(items.size).tolist()), reverse=True)
    ends = sorted(rng.sample(range(1, 30), 8))
    states = [(0, 1, low, high, rng.randint(0, 99), rng.choice([0, 0, 50])) for low, high in np.reshape(ends, (4, 2))]
    exact = [
        min(7 + cost + rate * (flow - low) - sum(units[:flow]) for flow in range(low, high + 1))
        for _, _, low, high, cost, rate in states
    ]
    values, nothing = np.empty(4, np.int64), Carried(INFINITE, -1, 0, 0, 0, 0, 0.0)
    best = best_through(items, 8, bits, np.array(states), Way(sign, 0, 4, 7, INFINITE), nothing, values)
    assert (values <= exact).all()
    assert bits < MOST_BITS or values.tolist() == exact
    assert best.value == values.min() == values[best.state]
    assert not items.buckets[:, :3].any()


def village(seed, rows=3, columns=3):
    """A grid of streets with houses on them. Some have flow costs, one-way links or several plants."""
    rng, links, demand = random.Random(seed), [], {}
    has_rates, junctions = seed % 3 == 0, [(x, y) for x in range(rows) for y in range(columns)]
    for a, b in ((a, b) for a in junctions for b in junctions if a < b and math.dist(a, b) == 1):
        houses = [(a, b, at) for at in range(rng.randint(0, 3))]
        demand |= {house: rng.randint(1, 6) for house in houses} | (
            {a: rng.randint(1, 6)} if rng.random() < 0.2 else {}
        )
        for ends in zip([a, *houses], [*houses, b], strict=True):
            length = rng.randint(0, 9)
            sizes = [
                (size, length * price, has_rates * rng.randint(0, 2)) for size, price in ((6, 4), (20, 6), (99, 11))
            ]
            links.append((*rng.sample(ends, 2), sizes, seed % 2 and rng.random() < 0.08))
    total, plants = sum(demand.values()), rng.sample([*junctions, *demand], 1 + seed % 4 // 2)
    return Plan(links, dict(Counter(rng.choices(plants, k=total + 9 * (seed % 8 > 3)))), demand)


def solved_villages(alone, seeds):
    alone(BranchAndBound())
    for plan in map(village, seeds):
        try:
            yield plan, nd.min_cost(plan.network()).cost
        except nd.InfeasibleError:
            continue


@pytest.mark.parametrize(
    "sparse", [{}, {"district_size": 3, "surroundings": 1, "local_prices": 0}], ids=["dense", "sparse"]
)
@pytest.mark.parametrize("epsilon", [None, 0.03])
def test_the_tree_on_the_streets_finds_and_proves_the_optimum(compiled, alone, monkeypatch, sparse, epsilon):
    villages = list(solved_villages(alone, range(12, 24) if sparse else range(12)))
    spy(monkeypatch, seen := Counter(), streets._StreetSearch, "_split")
    alone(Lagrangian(Watch(), None, tuned(streets=QUICK | sparse | {"exact_search": 0.02})))
    for plan, least in villages:
        validate(design := nd.min_cost(plan.network(), epsilon=epsilon), plan)
        assert design.bound <= least <= design.cost <= (1 + (epsilon or 0)) * design.bound
    assert seen["_split"] > len(villages) > 8


def test_no_kernel_oversteps_or_overflows(interpreted, alone):
    ((plan, least),) = solved_villages(alone, [6])
    tuning = tuned(streets=QUICK | {"first_steps": 10, "district_size": 8})._replace(without={"street_tree"})
    alone(InTurn(Lagrangian(Watch(), None, tuning), watch := Watch(), BranchAndBound()))
    assert nd.min_cost(plan.network()).cost == least
    assert 0 < watch.seen[0][1] <= least


def test_a_town_is_proved_within_a_few_per_cent(compiled, tmp_path):
    topologies.write(*towns.town(1000, 1), tmp_path)
    design = nd.min_cost(nd.read(tmp_path / "links.csv", nodes=tmp_path / "nodes.csv"), epsilon=0.04)
    assert design.proved_by == "lagrangian"
    assert design.cost / 1.04 <= design.bound <= 18_597_010
