"""The dynamic programme over a tree decomposition, on networks of treewidth two to five."""

import itertools
import random
from collections import Counter
from functools import cache

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.approximation import treewidth_min_fill_in

import netdesign as nd
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.cut_profiles import joiner, joining, joining_groups, passes, states
from netdesign.engines.cut_profiles.engine import CutProfiles
from netdesign.engines.milp.engine import Milp
from netdesign.graph.tree_decomposition import join_trees
from netdesign.runtime.run import Halted, Run
from tests import plan_oracle as oracle
from tests.engine_calls import tuned
from tests.solving.test_enumeration import check_budgets, check_demands
from tests.spying import spy


@cache
def with_states(first_states, **more):
    return CutProfiles(tuned(cut_profiles={"first_states": first_states, **more}))


def clique_plan(seed, width):
    """A complete graph with demands, small enough for all its designs to be tried at once, cut by cut."""
    rng = random.Random(f"{seed}/{width}")
    edges = list(itertools.combinations(range(width + 1), 2))
    sizes = [
        [(rng.randint(2, 9), rng.randint(1, 9), 0) for _ in range(1 + (at < 16 - len(edges)) * (width < 5))]
        for at in range(len(edges))
    ]
    links = [(a, b, options, rng.random() < 0.1) for (a, b), options in zip(edges, sizes, strict=True)]
    demand = {node: rng.randint(1, 4) for node in range(width + 1)}
    # Supplies below the whole demand leave every node in the decomposition.
    return oracle.Plan(links, {0: sum(demand.values()) - 1, 1: rng.randint(1, 5)}, demand)


def frontier_by_cuts(plan, failures):
    nodes = list(plan.demand)
    picks = np.indices([len(options) + 1 for _, _, options, _ in plan.links]).reshape(len(plan.links), -1)
    chosen = np.array([np.array([(0, 0, 0), *link[2]])[pick] for link, pick in zip(plan.links, picks, strict=True)])
    served = np.full(picks.shape[1], plan.total)
    for sides in itertools.product((0, 1), repeat=len(nodes)):
        crossing = [
            at
            for at, (a, b, _, one_way) in enumerate(plan.links)
            if sides[a] > sides[b] or (sides[a] < sides[b] and not one_way)
        ]
        amounts = sum(plan.demand[v] if sides[v] else plan.supply.get(v, 0) for v in nodes)
        sizes = chosen[crossing, :, 0]
        served = np.minimum(served, amounts + sizes.sum(axis=0) - failures * sizes.max(axis=0, initial=0))
    cost = chosen[:, :, 1].sum(axis=0)
    least = [int(cost[served >= flow].min()) for flow in range(served.max() + 1)]
    return [(flow, each) for flow, each in enumerate(least) if each not in least[flow + 1 :]]


@pytest.mark.parametrize("failures", [0, 1])
@pytest.mark.parametrize("first_states", [1, 32])
@pytest.mark.parametrize("width", [2, 3, 4, 5])
def test_all_three_questions_match_enumeration(width, first_states, failures, compiled, alone):
    alone(with_states(first_states))
    for seed in range(3):
        plan = clique_plan(seed, width)
        assert treewidth_min_fill_in(nx.Graph(link[:2] for link in plan.links))[0] == width
        net, curve = plan.network(), frontier_by_cuts(plan, failures)
        assert [(point.flow, point.cost) for point in nd.frontier(net, failures=failures)] == curve
        flow, cost = curve[len(curve) // 2]
        for design in (
            nd.min_cost(net, demand=flow, failures=failures),
            nd.max_flow(net, budget=cost, failures=failures),
        ):
            oracle.validate(design, plan)
            assert (design.status, design.flow, design.cost) == ("optimal", flow, cost)


@pytest.mark.parametrize("epsilon", [None, 0.25])
@pytest.mark.parametrize("shape", ["rings", "mesh"])
@pytest.mark.parametrize("check", [check_demands, check_budgets])
def test_every_kind_of_link(check, shape, epsilon, compiled, alone):
    alone(with_states(2))
    check(shape, False, 40, epsilon)


def test_each_rule_prunes_and_no_kernel_oversteps_its_scratch_space(interpreted, alone, monkeypatch):
    alone(with_states(4, pairs_tried=2, pairs_of_groups=2))
    monkeypatch.setattr(states, "_INDEX_FROM", 3)
    seen, among_groups = Counter(), Counter()
    spy(monkeypatch, seen, joining, "complete", lambda outside, result: result < 0 and outside.ceiling < 1000)
    spy(monkeypatch, seen, joining, "keep_undominated", lambda candidates, result: result < len(candidates))
    spy(
        monkeypatch, seen, joining, "_add_profiles", lambda sides, out: (out[: len(sides.enough)] == sides.enough).any()
    )
    spy(monkeypatch, seen, joiner, "merge_states")
    spy(monkeypatch, among_groups, joining_groups, "complete", lambda result: result < 0)
    spy(monkeypatch, seen, joiner, "join_groups", lambda result: result[1] > 0)
    spy(monkeypatch, seen, joiner.Joiner, "join", lambda result: not result.first_used.all())
    spy(monkeypatch, seen, passes.TreePasses, "design", lambda self, result: result and not self.is_exact)
    for seed, failures in itertools.product(range(3), (0, 1)):
        plan = clique_plan(seed, 4)
        flow, cost = frontier_by_cuts(plan, failures)[-1]
        assert nd.min_cost(plan.network(), demand=flow, failures=failures).cost == cost
    assert len(seen) == 7
    assert min(*seen.values(), among_groups["complete"]) >= 3, seen


def test_the_index_finds_just_what_reading_through_does():
    rng, width = np.random.default_rng(0), states.PROFILE + 5
    rows = rng.integers(0, 60, (400, width))
    rows = rows[rows[:, states.COST].argsort()]
    index = states.Index(np.zeros((5, states.LEVELS), int), np.zeros((8, 5 * states.LEVELS), int), np.zeros(5, int))
    states.build_index(rows, index, Run().meter)
    for wanted in rng.integers(0, 62, (300, 5)):
        reaching = np.flatnonzero((rows[:, states.PROFILE :] >= wanted).all(axis=1) & (rows[:, states.COST] <= 40))
        assert states.cheapest_reaching(rows, index, wanted, 40) == next(iter(reaching), -1)


def wheel(size, seed):
    rng = random.Random(seed)
    links = [(a, b, [(u, rng.randint(u, 2 * u), 0) for u in (4, 9, 25)], False) for a, b in nx.wheel_graph(size).edges]
    return oracle.Plan(links, {1: 999}, {node: rng.randint(1, 5) for node in range(size)})


@pytest.mark.parametrize(("rival", "failures", "size"), [(BranchAndBound(), 0, 10), (Milp(), 1, 6)])
def test_it_agrees_with_other_engines_beyond_enumeration(rival, failures, size, compiled, alone):
    for seed in range(4):
        costs = []
        for engine in with_states(8), rival:
            alone(engine)
            costs.append(nd.min_cost(wheel(size, seed).network(), failures=failures).cost)
        assert costs[0] == costs[1]


def test_it_stays_under_the_memory_ceiling_and_has_a_design_when_it_gives_up(compiled, alone, monkeypatch):
    net = wheel(40, 0).network()
    net.add_link(1, 0, 200, 50)
    net.add_node(0, supply=60)
    for node in range(2, 30):
        net.add_link(node, node + 7, options=[(4, 6), (9, 12)])
    alone(CutProfiles())
    reserve, largest = joiner.Joiner._reserve, []

    def watched(self, *args):
        reserve(self, *args)
        largest.append(self._scratch.nbytes)

    monkeypatch.setattr(joiner.Joiner, "_reserve", watched)
    with pytest.warns(nd.NetDesignWarning, match="memory"):
        design = nd.min_cost(net, memory_limit=3)
    assert 1 << 20 < max(largest) <= 3 << 20
    assert design.status == "approximate"
    assert design.bound < design.cost


def test_a_decomposition_stops_with_its_run():
    run, ends = Run(), list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 9)).edges)
    tries = join_trees(ends, [2] * len(ends), 8, run.check)
    assert next(tries).width <= 4
    run.stop()
    with pytest.raises(Halted):
        next(tries)
