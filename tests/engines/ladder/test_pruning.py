"""Every bound against an independent answer, on networks where the bound really prunes.

Some tests run interpreted, so that they can count the prunings.
"""

import random
from collections import Counter

import pytest

import netdesign as nd
from netdesign.engines.knapsack import core, states, window
from netdesign.engines.ladder import scan, staircases
from netdesign.engines.ladder.refinement import Refinement
from netdesign.engines.ladder.settings import EXACT
from netdesign.runtime.workspace import Workspace
from tests import oracle
from tests.engines.ladder.networks import bundle, ladder_of_bundles, most, tune, with_bundles
from tests.spying import spy


def set_most_steps(monkeypatch, steps, state_steps):
    tune(monkeypatch, first_steps=steps, first_state_steps=state_steps)


def knapsack_curve(links):
    """A bundle's Pareto list, in plain Python."""
    curve = [(0, 0)]
    for _, _, options, _ in links:
        points = {(flow + u, cost + c) for flow, cost in curve for u, c in [(0, 0), *options]}
        curve = []
        for flow, cost in sorted(points, key=lambda point: (point[1], -point[0])):
            if not curve or flow > curve[-1][0]:
                curve.append((flow, cost))
    return curve


def check_both_questions(rng, links, curve, rounds):
    net = oracle.as_network(links)
    for _ in range(rounds):
        demand, budget = rng.randint(1, curve[-1][0]), rng.randint(0, curve[-1][1])
        cheapest, budgeted = nd.min_cost(net, "s", "t", demand), nd.max_flow(net, "s", "t", budget)
        oracle.validate(cheapest, links, "s", "t")
        assert (cheapest.status, cheapest.cost) == ("optimal", oracle.least_cost(curve, demand))
        assert (budgeted.status, budgeted.flow, budgeted.cost) == ("optimal", *oracle.best_within(curve, budget))


def test_bundles(compiled):
    for seed in range(120):
        rng = random.Random(seed)
        largest = rng.choice([10, 200, 10**6, 10**15])
        links = bundle(rng, "s", "t", rng.randint(12, 30) if largest < 1000 else 12, largest)
        check_both_questions(rng, links, knapsack_curve(links), 8)


def test_bundle_bounds_prune(interpreted, monkeypatch):
    seen = Counter()
    spy(monkeypatch, seen, core, "cardinality_bound", lambda ceiling, result: result > ceiling)
    spy(monkeypatch, seen, states, "_survivors", lambda states, result: result < len(states))
    spy(monkeypatch, seen, core, "complete_by_many", lambda result: result[0] >= 0 or result[2])
    for seed in range(8):
        rng = random.Random(seed)
        options = [(size, size + 30)[:: 1 if seed % 2 else -1] for size in rng.sample(range(1, 300), 30)]
        links = [("s", "t", [option], False) for option in options]
        check_both_questions(rng, links, knapsack_curve(links), 3)
    assert min(seen[name] for name in ("cardinality_bound", "_survivors", "complete_by_many")) >= 5, seen


def test_refinement(compiled, monkeypatch):
    """Every case against a pass that coarsens nothing, and a share of them against the MILP too."""
    seen = Counter()
    spy(monkeypatch, seen, Refinement, "refine")
    for seed in range(250):
        rng = random.Random(seed)
        links = with_bundles(rng, rng.choice([20, 100]))
        net = oracle.as_network(links)
        if top := most(net):
            demand = rng.randint(1, top)
            set_most_steps(monkeypatch, EXACT, EXACT)
            before = seen["refine"]
            cheapest = nd.min_cost(net, "s", "t", demand)
            budgeted = nd.max_flow(net, "s", "t", budget := cheapest.cost * 4 // 5)
            assert seen["refine"] == before
            if seed % 10 == 0:
                assert nd.min_cost(net, "s", "t", demand, method="mip").cost == cheapest.cost
                other = nd.max_flow(net, "s", "t", budget, method="mip")
                assert (other.flow, other.cost) == (budgeted.flow, budgeted.cost)
            set_most_steps(monkeypatch, rng.choice([2, 4, 16, 64]), rng.choice([2, 8, 64]))
            oracle.validate(design := nd.min_cost(net, "s", "t", demand), links, "s", "t")
            assert (design.status, design.cost) == ("optimal", cheapest.cost)
            design = nd.max_flow(net, "s", "t", budget)
            assert (design.status, design.flow, design.cost) == ("optimal", budgeted.flow, budgeted.cost)
    assert seen["refine"] > 300


def test_outside_bounds_prune_and_no_kernel_oversteps_its_scratch_space(interpreted, monkeypatch):
    seen, allocate = Counter(), Workspace._allocate
    monkeypatch.setattr(
        Workspace,
        "_allocate",
        lambda self, run, name, rows, share: allocate(self, run, name, rows if share == 1 else 16, share),
    )
    spy(monkeypatch, seen, staircases, "prune_staircase", lambda stairs, result: result < len(stairs))
    spy(monkeypatch, seen, scan, "prune_state", lambda f, result: result < len(f))
    spy(monkeypatch, seen, window, "list_states", lambda result: result >= 0)
    for seed in range(25):
        rng = random.Random(seed)
        links = with_bundles(rng, 6)
        net = oracle.as_network(links)
        if (top := most(net)) and not any(link[3] for link in links):
            demand = rng.randint(1, top)
            set_most_steps(monkeypatch, 4, 4)
            assert (
                nd.min_cost(net, "s", "t", demand).cost == nd.min_cost(net, "s", "t", demand, method="circulation").cost
            )
    assert min(seen[name] for name in ("prune_staircase", "prune_state", "list_states")) >= 5, seen


def test_a_bundle_too_wide_to_list_is_solved_at_the_points_that_matter(interpreted, monkeypatch):
    seen = Counter()
    spy(monkeypatch, seen, window, "cheapest_cover")
    set_most_steps(monkeypatch, 8, 64)
    monkeypatch.setattr(core, "STATES_PER_STEP", 1)
    monkeypatch.setattr(window, "_STEPS_PER_POINT", 1)
    for seed in range(8):
        rng = random.Random(seed)
        links = [
            (a, b, [(u, u + 40) for u in rng.sample(range(100, 900), 3)], False) for a, b in ["sa", "sb", "ab", "bt"]
        ]
        links += [("a", "t", [(u, u + 10)], False) for u in rng.sample(range(1, 100), 16)]
        net = oracle.as_network(links)
        demand = most(net) * 3 // 4
        assert nd.min_cost(net, "s", "t", demand).cost == nd.min_cost(net, "s", "t", demand, method="circulation").cost
    assert seen["cheapest_cover"] >= 5


@pytest.mark.parametrize("share", [0.3, 0.7])
def test_a_ladder_of_bundles_agrees_with_the_papers_programme(share, compiled):
    net = oracle.as_network(ladder_of_bundles(3, 30, 100, fixed=10))
    demand = int(most(net) * share)
    assert nd.min_cost(net, "s", "t", demand).cost == nd.min_cost(net, "s", "t", demand, method="circulation").cost
