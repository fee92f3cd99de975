"""Steiner trees: the reductions, dual ascent and the tree, against enumeration and published optima."""

import itertools
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import netdesign as nd
from netdesign.bounds.dual_ascent import dual_ascent
from netdesign.engines import steiner
from netdesign.engines.send_and_split import SendAndSplit
from netdesign.presolve.steiner import Route, SteinerGraph, options_on
from netdesign.runtime.run import Run
from tests.engine_calls import Watch
from tests.plan_oracle import Plan, validate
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


@pytest.mark.parametrize("seed", range(12))
def test_dual_ascent_bounds_every_tree_and_those_with_each_link(seed, both_forms):
    nodes, links, terminals = random_graph(seed)
    ascent = dual_ascent(nodes, *np.array(links).T.copy(), np.array(terminals), terminals[0], Run().meter)
    least = least_tree(links, terminals)
    assert 0.8 * least <= ascent.bound <= least
    assert (
        least_tree([link for link, own in zip(links, ascent.with_link, strict=True) if own <= least], terminals)
        == least
    )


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
    alone(steiner.Steiner(Watch()))
    for plan, least in plans:
        validate(design := nd.min_cost(plan.network(), epsilon=epsilon), plan)
        assert design.bound <= least <= design.cost <= (1 + (epsilon or 0)) * design.bound
    assert seen["split"] > 10


def test_the_default_method_against_enumeration(compiled):
    proved = Counter()
    for seed in range(150):
        _, links, (first, *others) = random_graph(seed)
        plan = Plan([(a, b, [(99, cost, 0)], False) for a, b, cost in links], {first: 99}, dict.fromkeys(others, 3))
        validate(design := nd.min_cost(plan.network()), plan)
        assert (design.status, design.cost) == ("optimal", least_tree(links, [first, *others]))
        proved[design.proved_by] += 1
    assert proved["steiner"] > 50


@pytest.mark.parametrize("row", case_rows("steiner/optima.csv")[::4], ids=lambda row: row["instance"])
def test_published_optima_lie_between_the_bound_and_the_design(compiled, row):
    folder = CASES / "steiner" / row["instance"]
    design = nd.min_cost(nd.read(folder / "links.csv", nodes=folder / "nodes.csv"), epsilon=0.15)
    assert 0.97 * int(row["cost"]) < design.bound <= int(row["cost"]) <= design.cost
