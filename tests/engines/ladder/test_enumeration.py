"""Every answer of the default engine on small networks, against enumeration."""

import itertools
import math
import random
from fractions import Fraction
from functools import cache

import networkx as nx
import pytest
from networkx.algorithms.approximation import treewidth_min_degree

import netdesign as nd
from netdesign.graph.decomposition import KIND, LADDER_TO_BOTTOM, LADDER_TO_TOP
from netdesign.problem.problem import Problem
from tests import oracle, random_networks

SEEDS = range(240)


@cache
def case(seed):
    rng = random.Random(seed)
    pricing = {"largest": rng.choice([4, 9, 1000, 10**12]), "one_way": rng.choice([0, 0.3])}
    links, source, sink = random_networks.series_parallel(
        rng, rng.randint(2, 8), infinite=rng.choice([0, 0, 0.3]), **pricing
    )
    return links, source, sink, oracle.pareto(links, source, sink)


def cases(form="compiled"):
    for seed in SEEDS if form == "compiled" else SEEDS[:50]:
        links, source, sink, curve = case(seed)
        yield oracle.as_network(links), links, source, sink, curve


def bounded_budgets(curve):
    return [budget for budget in oracle.budgets(curve) if oracle.best_within(curve, budget)[0] < math.inf]


def test_a_good_share_are_true_ladders():
    kinds = [Problem(oracle.as_instance(*case(seed)[:3])).decomposition.blocks[:, KIND] for seed in SEEDS]
    assert sum(LADDER_TO_TOP in each or LADDER_TO_BOTTOM in each for each in kinds) > 0.3 * len(SEEDS)


def test_demands(both_forms):
    for net, links, source, sink, curve in cases(both_forms):
        for demand in [0, *oracle.demands(curve)]:
            design = nd.min_cost(net, source, sink, demand, method="ladder")
            oracle.validate(design, links, source, sink)
            assert design.flow >= demand
            assert (design.status, design.cost, design.bound) == ("optimal", *[oracle.least_cost(curve, demand)] * 2)


def test_budgets(both_forms):
    for net, links, source, sink, curve in cases(both_forms):
        for budget in bounded_budgets(curve):
            design = nd.max_flow(net, source, sink, budget, method="ladder")
            oracle.validate(design, links, source, sink)
            assert (design.flow, design.cost) == oracle.best_within(curve, budget)
            assert (design.status, design.bound) == ("optimal", design.flow)


def test_frontiers(both_forms):
    for net, links, source, sink, curve in cases(both_forms):
        frontier = nd.frontier(net, source, sink)
        assert [(point.flow, point.cost) for point in frontier] == curve
        for point in frontier:
            oracle.validate(design := point.design(), links, source, sink)
            assert (design.flow, design.cost) == (point.flow, point.cost)


@pytest.mark.parametrize("method", ["circulation", "lattice", "mip"])
def test_other_methods_give_the_same_frontier(method, compiled):
    for seed in range(15):
        links, source, sink = random_networks.series_parallel(random.Random(seed), 7)
        frontier = nd.frontier(oracle.as_network(links), source, sink, method=method)
        assert [(point.flow, point.cost) for point in frontier] == oracle.pareto(links, source, sink)


@pytest.mark.parametrize("epsilon", [0.01, 0.1, 0.5, 1])
def test_guarantees(epsilon, compiled, coarse):
    factor = 1 + Fraction(str(epsilon))
    for net, links, source, sink, curve in cases():
        for demand in [0, *oracle.demands(curve)][::2]:
            design = nd.min_cost(net, source, sink, demand, epsilon=epsilon)
            oracle.validate(design, links, source, sink)
            assert design.flow >= demand
            assert design.bound <= oracle.least_cost(curve, demand) <= design.cost <= factor * design.bound
        for budget in bounded_budgets(curve)[::2]:
            design = nd.max_flow(net, source, sink, budget, epsilon=epsilon)
            oracle.validate(design, links, source, sink)
            assert design.cost <= budget
            assert design.flow <= oracle.best_within(curve, budget)[0] <= design.bound <= factor * design.flow
        thinned = nd.frontier(net, source, sink, epsilon=epsilon)
        assert thinned[0].cost == 0
        assert all(a.flow < b.flow and a.cost < b.cost for a, b in itertools.pairwise(thinned))
        assert all(any(point.cost <= cost and point.flow * factor >= flow for point in thinned) for flow, cost in curve)
        assert all((point.design().flow, point.design().cost) == (point.flow, point.cost) for point in thinned)


def test_peeling_succeeds_just_when_the_blocks_on_the_way_have_treewidth_two(compiled):
    for graph in filter(nx.is_connected, nx.graph_atlas_g()[3:209]):
        links = [(a, b, [(1, 1)], False) for a, b in graph.edges]
        for source, sink in itertools.permutations(graph, 2):
            on_the_way = {frozenset(edge) for edge in itertools.pairwise(nx.shortest_path(graph, source, sink))}
            blocks = [b for b in nx.biconnected_component_edges(graph) if on_the_way & set(map(frozenset, b))]
            meshes = sum(treewidth_min_degree(nx.Graph(block))[0] > 2 for block in blocks)
            assert len(Problem(oracle.as_instance(links, source, sink)).meshes) == meshes
