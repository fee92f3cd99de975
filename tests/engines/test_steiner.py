"""Steiner trees: the reductions, the bounds and the tree, against enumeration and published optima."""

import itertools
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import netdesign as nd
from benchmarks import towns
from netdesign.bounds.directed_cuts import DirectedCuts
from netdesign.bounds.dual_ascent import DualAscent
from netdesign.engines import steiner
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.send_and_split import SendAndSplit
from netdesign.presolve.capacities import WithoutCapacities
from netdesign.presolve.reduction import Presolved
from netdesign.presolve.steiner import Route, SteinerGraph, options_on
from netdesign.problem.features import ONE_WAY_LINKS
from netdesign.problem.tuning import DEFAULT
from netdesign.runtime.run import Run
from netdesign.search.turns import InTurn
from tests.engine_calls import Watch
from tests.plan_oracle import Plan, enumerated, least_cost, validate
from tests.shared_files import CASES, case_rows
from tests.spying import spy


def random_graph(seed):
    """Connected, with ties and free links."""
    rng = random.Random(seed)
    nodes, dearest = rng.randint(5, 11), rng.choice([2, 9, 99])
    pairs = [(node, rng.randrange(node)) for node in range(1, nodes)]
    pairs += [rng.sample(range(nodes), 2) for _ in range(rng.randint(0, 2 * nodes))]
    links = [(a, b, rng.randint(seed % 2, dearest)) for a, b in pairs]
    return nodes, links, rng.sample(range(nodes), rng.randint(max(2, nodes - 7), nodes - 1))


def least_tree(links, terminals):
    """The least spanning tree of the terminals and any set of the other nodes."""
    graph = nx.Graph()
    graph.add_nodes_from(terminals)
    graph.add_weighted_edges_from(sorted(links, key=lambda link: -link[2]))
    others = sorted(set(graph) - set(terminals))
    sets = itertools.chain.from_iterable(itertools.combinations(others, size) for size in range(len(others) + 1))
    parts = (graph.subgraph([*terminals, *more]) for more in sets)
    return min(nx.minimum_spanning_tree(part).size("weight") for part in parts if nx.is_connected(part))


def test_the_reductions_keep_a_cheapest_tree(monkeypatch):
    seen = Counter()
    for name in "delete", "contract":
        spy(monkeypatch, seen, SteinerGraph, name)
    for seed in range(300):
        _, links, terminals = random_graph(seed)
        graph = SteinerGraph(((a, b, Route(cost, at)) for at, (a, b, cost) in enumerate(links)), terminals)
        assert graph.reduce(Run())
        left = [(a, b, route.cost) for a, b, route in graph.links()]
        assert graph.fixed_cost + least_tree(left, graph.terminals) == least_tree(links, terminals)
        assert graph.fixed_cost == sum(links[at][2] for at in options_on(graph.bought))
    assert min(seen.values()) > 300


def least_with_each_link(links, terminals):
    """Of the trees that end only at terminals."""
    least = [math.inf] * len(links)
    for size in range(len(terminals) - 1, len(links) + 1):
        for some in itertools.combinations(range(len(links)), size):
            degree = Counter(end for link in some for end in links[link][:2])
            if len(degree) != size + 1 or not {end for end in degree if degree[end] == 1} <= {*terminals} <= {*degree}:
                continue
            if nx.is_connected(nx.Graph([links[link][:2] for link in some])):
                for link in some:
                    least[link] = min(least[link], sum(links[link][2] for link in some))
    return least


@pytest.mark.parametrize("dearest", [3, 100, 10**17])
def test_both_bounds_hold_for_every_tree_and_for_those_with_each_link(both_forms, dearest):
    tight = 0
    for seed in range(count := 30 if both_forms == "compiled" else 2):
        rng, graph = random.Random(seed), nx.connected_watts_strogatz_graph(6, 4, 0.5, seed=seed)
        links, terminals = [(a, b, rng.randint(0, dearest)) for a, b in graph.edges], rng.sample(range(6), 3 + seed % 2)
        columns, run, least = np.array(links).T.copy(), Run(), least_with_each_link(links, terminals)
        ascent = DualAscent(6, *columns, np.array(terminals), terminals[0], seed % 3 * 20, run.meter)
        cuts, found = DirectedCuts(ascent, DEFAULT.steiner.cuts, run), [ascent.proved]
        for _ in range(20):
            cuts.improve()
            found.append(cuts.proved()[0])
        for proved in found:
            assert proved.bound <= min(least)
            assert all(bound <= cost for bound, cost in zip(proved.with_link.tolist(), least, strict=True))
        tight += found[-1].bound >= 0.99 * min(least)
    assert tight >= 0.8 * count or dearest > 100  # Such costs leave no digits for the duals.


def hard_plan(seed):
    """A cube of five dimensions with nearly equal costs, whose terminals are no neighbours. Little of it reduces."""
    rng, cube = random.Random(seed), nx.convert_node_labels_to_integers(nx.hypercube_graph(5))
    first, *others = rng.sample(sorted(nx.bipartite.sets(cube)[0]), 11)
    links = [(a, b, [(math.inf, rng.randint(100, 110), 0), (99, 111, 0)], False) for a, b in cube.edges]
    return Plan(links, *({first: 20}, dict.fromkeys(others, 2))[:: (-1) ** seed])


@pytest.mark.parametrize("epsilon", [None, 0.02])
def test_the_tree_alone_finds_and_proves_the_optimum(compiled, alone, monkeypatch, epsilon):
    alone(SendAndSplit())
    plans = [(plan, nd.min_cost(plan.network()).cost) for plan in map(hard_plan, range(4))]
    spy(monkeypatch, seen := Counter(), steiner._SteinerSearch, "split")
    alone(steiner.Steiner(Watch(), solver=SendAndSplit() if epsilon else None))
    for plan, least in plans:
        validate(design := nd.min_cost(plan.network(), epsilon=epsilon), plan)
        assert design.bound <= least <= design.cost <= (1 + (epsilon or 0)) * design.bound
    assert seen["split"] > 4


def test_the_default_method_against_enumeration(compiled):
    proved = Counter()
    for seed in range(150):
        _, links, (first, *others) = random_graph(seed)
        plan = Plan([(a, b, [(99, cost, 0)], False) for a, b, cost in links], {first: 99}, dict.fromkeys(others, 3))
        validate(design := nd.min_cost(plan.network()), plan)
        assert (design.status, design.cost) == ("optimal", least_tree(links, [first, *others]))
        proved[design.proved_by] += 1
    assert proved["steiner"] > 50


def test_the_tree_of_the_cheapest_sizes_bounds_any_design(compiled, alone):
    tree, seen = steiner.Steiner(Watch()), Counter()
    relaxed = Presolved(lambda whole, asked: WithoutCapacities(whole, asked.demand), tree, frozenset({ONE_WAY_LINKS}))
    for seed in range(60):
        plan, curves = enumerated(seed, "mesh", False)
        if least := least_cost(curves, plan.total):
            alone(InTurn(relaxed, watch := Watch(), BranchAndBound()))
            validate(design := nd.min_cost(plan.network()), plan)
            assert (design.status, design.cost) == ("optimal", least)
            seen.update(proved=design.proved_by == "steiner", bounded=any(bound for _, bound in watch.seen))
    assert min(seen.values()) > 3


def test_a_town_where_one_size_carries_most_streets_is_bounded_by_its_steiner_tree(compiled):
    links, nodes = towns.fibre(3000, 2)
    amounts = [{node: each[side] for node, each in nodes.items() if each[side]} for side in (0, 1)]
    sized = Plan([(a, b, ducts, False) for a, b, *_, ducts in links], *amounts)
    unlimited = Plan([(a, b, [(math.inf, ducts[0][1], 0)], False) for a, b, *_, ducts in links], *amounts)
    tree = nd.min_cost(unlimited.network())
    validate(design := nd.min_cost(sized.network(), epsilon=0.01), sized)
    assert design.proved_by == "steiner"
    assert design.bound <= tree.cost < design.cost <= 1.01 * design.bound


@pytest.mark.parametrize("row", case_rows("steiner/optima.csv")[::4], ids=lambda row: row["instance"])
def test_published_optima_lie_between_the_bound_and_the_design(compiled, row):
    folder = CASES / "steiner" / row["instance"]
    design = nd.min_cost(nd.read(folder / "links.csv", nodes=folder / "nodes.csv"), epsilon=0.15)
    assert 0.97 * int(row["cost"]) < design.bound <= int(row["cost"]) <= design.cost
