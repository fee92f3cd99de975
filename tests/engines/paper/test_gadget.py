"""Section 5.2: upgrade options as plain links."""

import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest

import netdesign as nd
from netdesign import decompose, expand_upgrades
from netdesign.intake.network import links_of, network_of
from netdesign.model.builder import Builder
from tests import oracle, random_networks
from tests.oracle import budgets, demands

OPTIONS = [(40, 7), (10, 3), (25, 6)]


def trunk(options=OPTIONS, **keywords):
    builder = Builder()
    builder.link("s", "t", options, name="trunk", **keywords)
    return network_of(builder.finish())


def oracle_links(network):
    links = links_of(network)
    assert set(np.diff(links.start)) == {1}
    columns = links.tail, links.head, links.capacity.values(), links.cost.values(), links.directed
    return [(links.nodes[a], links.nodes[b], [(u, c)], bool(way)) for a, b, u, c, way in zip(*columns, strict=True)]


@pytest.mark.parametrize("k", range(1, 7))
def test_a_gadget_has_the_stated_size_and_is_series_parallel(k):
    expanded = expand_upgrades(trunk([(size, size) for size in range(1, k + 1)]))
    assert (len(expanded), len(expanded.nodes)) == (k + 2 * (k - 1), 2 * k)
    assert decompose(expanded, ("s", "t")).terminals == ("s", "t")


@pytest.mark.parametrize("seed", range(15))
def test_a_gadget_offers_exactly_its_options_in_each_direction(seed):
    link = random_networks.price(random.Random(seed), ["st"], upgrades=1, one_way=0.5, infinite=0.2)
    plain = oracle_links(expand_upgrades(oracle.as_network(link)))
    for ends in ("st", "ts"):
        assert oracle.pareto(plain, *ends) == oracle.pareto(link, *ends)


@pytest.mark.parametrize("seed", range(25))
def test_the_same_optimum_as_native_options(seed):
    links, s, t = random_networks.series_parallel(random.Random(seed), 6, upgrades=0.5, one_way=0.1, infinite=0.1)
    curve, expanded = oracle.pareto(links, s, t), expand_upgrades(oracle.as_network(links))
    for demand in demands([point for point in curve if point[0] < math.inf]):
        design = expanded.restore(nd.min_cost(expanded, s, t, demand=demand))
        oracle.validate(design, links, s, t)
        assert design.flow >= demand
        assert design.cost == oracle.least_cost(curve, demand)
    for budget in budgets(curve):
        design = expanded.restore(nd.max_flow(expanded, s, t, budget=budget))
        oracle.validate(design, links, s, t)
        assert (design.flow, design.cost) == oracle.best_within(curve, budget)


@pytest.mark.parametrize("setup", [0, 5])
@pytest.mark.parametrize(("count", "demand", "cost", "copies"), [(1, 20, 6, 1), (3, 85, 17, 3), (-1, 170, 31, 5)])
def test_copies_and_setup_costs(count, demand, cost, copies, setup):
    expanded = expand_upgrades(trunk(count=count, setup=setup))
    design = expanded.restore(nd.min_cost(expanded, "s", "t", demand=demand))
    assert [(link.link, link.cost, link.count) for link in design.links] == [("trunk", cost + setup, copies)]
    assert design.links[0].capacity == design.links[0].flow == design.flow >= demand
    assert (design.cost, design.cut) == (cost + setup, ["trunk"])


def test_a_link_with_no_copies_offers_nothing():
    expanded = expand_upgrades(trunk(count=0))
    assert (expanded.nodes, len(expanded)) == (["s", "t"], 0)


def test_free_options_do_not_add_up():
    expanded = expand_upgrades(trunk([(1, 0), (2, 0), (3, 0)]))
    design = expanded.restore(nd.max_flow(expanded, "s", "t", budget=0))
    assert [(link.capacity, link.flow, link.count) for link in design.links] == [(3, 3, 1)]


def test_new_names_avoid_the_old():
    net = trunk([(1, 1), (5, 2)])
    net.add_link("s", "trunk/in 2", 9, 0, name="trunk/option 2")
    net.add_link("trunk/out 2", "t", 9, 0)
    expanded = expand_upgrades(net)
    assert expanded.nodes == [*net.nodes, "#trunk/in 2", "#trunk/out 2"]
    design = nd.max_flow(expanded, "s", "t", budget=9)
    assert "#trunk/option 2" in [link.link for link in design.links]
    assert [(link.link, link.flow) for link in expanded.restore(design).links] == [("trunk", 5)]


def test_a_networkx_graph_with_decimals_and_a_pickled_design():
    expanded = expand_upgrades(nx.Graph([(0, 1, {"options": [(0.1, 0.3), (0.7, 0.5)]})]))
    design = expanded.restore(pickle.loads(pickle.dumps(nd.min_cost(expanded, 1, 0, demand=0.2))))
    assert [(link.capacity, link.cost, link.flow) for link in design.links] == [(0.7, 0.5, -0.7)]


def test_its_constructors_expand_what_they_read():
    kind = type(expand_upgrades(trunk()))
    table = [{"link": "trunk", "from": "s", "to": "t", "capacity": size, "cost": cost} for size, cost in OPTIONS]
    for expanded in kind.from_table(table), kind.from_networkx(nx.Graph([("s", "t", {"options": OPTIONS})])):
        assert len(expanded) == 7
        assert [link.capacity for link in expanded.restore(nd.min_cost(expanded, "s", "t", 20)).links] == [25]


def test_only_its_own_designs_are_restored():
    expanded = expand_upgrades(trunk())
    with pytest.raises(nd.InputError, match="not for the network"):
        expanded.restore(nd.min_cost(trunk(), "s", "t", demand=1))
    with pytest.raises(nd.InputError, match="inside a gadget"):
        expanded.restore(nd.min_cost(expanded, "s", "trunk/in 1", demand=1))


@pytest.mark.parametrize("keywords", [{}, {"count": 2, "setup": 5}, {"count": -1}])
@pytest.mark.parametrize(("ask", "amount"), [(nd.min_cost, {}), (nd.max_flow, {"budget": 20})])
def test_amounts_and_flow_costs_are_kept(keywords, ask, amount):
    net = trunk([(*option, 2) for option in OPTIONS], **keywords)
    net.add_link("t", "u", 9, 1, flow_cost=0.5)
    net.add_node("s", supply=50)
    net.add_node("t", demand=20)
    net.add_node("u", demand=8)
    expanded, native = expand_upgrades(net), ask(net, **amount)
    design = expanded.restore(ask(expanded, **amount))
    assert (design.cost, design.flow_cost, design.flow) == (native.cost, native.flow_cost, native.flow)
    assert (design.links, design.nodes) == (native.links, native.nodes)


def test_options_with_different_flow_costs_have_no_gadget():
    with pytest.raises(nd.InputError, match="link 'trunk': its options have different flow costs"):
        expand_upgrades(trunk([(10, 3, 1), (40, 7, 2)]))


@pytest.mark.parametrize(("reliable", "marked"), [(True, 15), (False, 13)])
def test_only_one_guard_of_each_copy_may_fail(reliable, marked):
    assert links_of(expand_upgrades(trunk(count=2, setup=5, reliable=reliable))).reliable.sum() == marked


@pytest.mark.parametrize("seed", range(20))
def test_the_same_optimum_when_a_link_may_fail(seed, compiled):
    rng, net = random.Random(seed), nd.Network()
    for a, b, options, directed in random_networks.price(rng, ["sa", "at", "st", "st"], upgrades=0.7, one_way=0.2):
        net.add_link(a, b, options=options, directed=directed, count=rng.choice([1, 1, 2]), reliable=rng.random() < 0.2)
    expanded, curve = expand_upgrades(net), nd.frontier(net, "s", "t", failures=1)
    found = nd.frontier(expanded, "s", "t", failures=1)
    assert found.points == curve.points
    for point in found:
        design = expanded.restore(point.design())
        assert sum(link.cost for link in design.links) == design.cost == point.cost
        assert design.worst_failure in {None, *(link.link for link in design.links)}


def test_a_second_option_is_no_backup_and_a_second_link_is_restored_as_one():
    net = trunk()
    with pytest.raises(nd.InfeasibleError):
        nd.min_cost(expand_upgrades(net), "s", "t", 5, failures=1)
    net.add_link("s", "t", options=[(10, 1), (20, 2)], name="spare")
    expanded = expand_upgrades(net)
    design = expanded.restore(nd.min_cost(expanded, "s", "t", 20, failures=1))
    assert [(link.link, link.capacity) for link in design.links] == [("trunk", 25), ("spare", 20)]
    assert (sorted(link.flow for link in design.links), design.worst_failure) == ([0, 20], "trunk")
