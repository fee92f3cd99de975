import math

import networkx as nx
import numpy as np
import pytest

from netdesign import InputError, NetDesignWarning, Network
from netdesign.intake.network import links_of
from tests.intake.contents import Link, capacities, contents, costs


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_the_four_classes(kind):
    graph = kind()
    graph.add_node("alone")
    graph.add_edge((0, 1), 2, capacity=5, cost=1)
    graph.add_edge((0, 1), 2, capacity=6, cost=2)
    net = Network.from_networkx(graph)
    assert net.nodes == ["alone", (0, 1), 2]
    assert capacities(net) == ([5, 6] if graph.is_multigraph() else [6])
    assert {link.directed for link in contents(net)} == {graph.is_directed()}


def test_options_names_directions_and_counts():
    graph = nx.MultiDiGraph()
    graph.add_edge("a", "b", options=[(1, 2), (3, 4)], count=2)
    graph.add_edge("a", "b", options=np.array([[5, 6]]), directed=False)
    graph.add_edge("b", "c", capacity=7, cost=8, link="x")
    graph.add_edge("b", "c", options=[{"capacity": 9, "cost": 10}], link="x")
    assert contents(Network.from_networkx(graph)) == [
        Link("1", "a", "b", [(1, 2), (3, 4)], True, 2),
        Link("2", "a", "b", [(5, 6)]),
        Link("x", "b", "c", [(7, 8), (9, 10)], True),
    ]


@pytest.mark.parametrize(("names", "expected"), [(["High St", "Low St"],) * 2, (["High St"] * 2, ["1", "2"])])
def test_a_name_counts_only_if_none_repeats(names, expected):
    graph = nx.Graph([(0, 1, {"name": names[0]}), (1, 2, {"name": names[1]})])
    assert [link.name for link in contents(Network.from_networkx(graph, capacity=1, cost=1))] == expected


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"capacty": 1, "cost": 1}, r"capacity is missing for 1 of 1 link: link 1 \('a' to 'b'\).*'capacty'"),
        ({"capacity": math.nan, "cost": 1}, r"capacity is missing .*\('a' to 'b'\)"),
        ({"capacity": -1, "cost": 1}, r"\('a' to 'b'\): the capacity is -1"),
        ({"capacity": [1], "cost": 1}, "not a number"),
        ({"capacity": 1, "options": [(1, 1)]}, "both options and a capacity"),
        ({"options": ["12"]}, "pairs"),
        ({"options": []}, "empty"),
    ],
)
def test_unusable_edges(attributes, message):
    with pytest.raises(InputError, match=message):
        Network.from_networkx(nx.Graph([("a", "b", attributes)]))


def test_a_default_does_not_hide_a_misspelt_attribute():
    with pytest.warns(NetDesignWarning, match="no link has 'sped'"):
        net = Network.from_networkx(nx.Graph([(0, 1, {"speed": 5})]), capacity="sped", default_capacity=2, cost=1)
    assert capacities(net) == [2]


def test_only_graphs_are_graphs():
    with pytest.raises(InputError, match="networkx graph"):
        Network.from_networkx({"a": "b"})


@pytest.mark.parametrize(
    "pole", [{"Longitude": 0, "Latitude": 90}, {"x": "0", "y": "90"}, {"pos": np.array([0, 90])}, {"pos": "0,90!"}]
)
def test_distance(pole):
    graph = nx.Graph([("pole", "equator")])
    graph.add_nodes_from([("pole", pole), ("equator", {"lon": 30, "lat": 0})])
    net = Network.from_networkx(graph, capacity=1, cost="distance")
    assert costs(net) == [10_008]
    assert links_of(net).coordinates == {0: (0, 90), 1: (30, 0)}


def test_distance_needs_places_on_the_globe():
    graph = nx.Graph([("a", "b")])
    graph.add_node("a", pos=(1, 2))
    with pytest.raises(InputError, match=r"no coordinates for 'b'.*--default-cost"):
        Network.from_networkx(graph, capacity=1, cost="distance")
    assert costs(Network.from_networkx(graph, capacity=1, cost="distance", default_cost=9)) == [9]
    graph.add_node("b", pos=(640, 480))
    with pytest.raises(InputError, match=r"'b' is at \(640, 480\)"):
        Network.from_networkx(graph, capacity=1, cost="distance")
