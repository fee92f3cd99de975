"""Designs and frontiers as text, HTML, records and graphs."""

import math
from xml.etree import ElementTree

import networkx as nx
import pytest

import netdesign as nd


def design_of(*links, demand=1):
    net = nd.Network()
    for *link, options in links:
        net.add_link(*link, **options)
    return nd.min_cost(net, "s", "t", demand)


def cells(shown):
    rows = ElementTree.fromstring(shown._repr_html_()).iter("tr")
    return [["".join(cell.itertext()) for cell in row] for row in rows]


def test_html_shows_names_literally():
    name = "<script>$1 & $2"
    design = design_of(("s", "t", 1200, 0.5, {"name": name}))
    assert cells(design) == [
        ["link", "from", "to", "capacity", "cost", "flow", ""],
        [name, "s", "t", "1,200", "0.5", "1,200", "*"],
    ]


def test_long_results_are_cut_short():
    net = nd.Network.from_table({"from": ["s"] * 70, "to": ["t"] * 70}, capacity=1, cost=1)
    for result, rows in (nd.min_cost(net, "s", "t", 70), 70), (nd.frontier(net, "s", "t"), 71):
        assert len(cells(result)) == 61
        assert f"first 60 of {rows} rows" in result._repr_html_()
        assert f"first 60 of {rows} rows" in str(result)
        assert len(result.to_records()) == rows


def test_an_empty_design_says_so():
    assert str(design_of(("s", "t", 1, 1, {}), demand=0)).endswith("\n\nNo link carries flow.")


def test_wide_characters_keep_columns_aligned():
    design = design_of(("s", "t", 1, 1, {"name": "東京線"}), ("s", "t", 1, 1, {"name": "x"}), demand=2)
    assert [line.split("s")[0] for line in str(design).splitlines()[3:5]] == ["東京線  ", "x       "]


def test_tables_use_labels_and_records_use_ids():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: "Oslo", 1: "Hub", 2: "Hub"}, "label")
    design = nd.min_cost(nd.Network.from_networkx(graph, capacity=1, cost=1), "Oslo", 2, 1)
    assert [row[1:3] for row in cells(design)[1:]] == [["Oslo", "Hub (1)"], ["Hub (1)", "Hub (2)"]]
    assert [record["from"] for record in design.to_records()] == [0, 1]
    assert design.to_networkx().nodes[0] == {"label": "Oslo"}


@pytest.mark.parametrize("capacity", [7, 0.3, 2.5, 10**25 + 1])
def test_records_keep_the_users_numbers(capacity):
    design = design_of(("m", "s", capacity, 0.1, {}), ("m", "t", math.inf, 2, {}), demand=0.1)
    first, second = design.to_records()
    assert first == {"link": "1", "from": "m", "to": "s", "capacity": capacity, "cost": 0.1, "flow": -capacity}
    assert (second["capacity"], repr(second["cost"])) == (math.inf, "2")


def test_copies_are_counted():
    design = design_of(("s", "t", 4, 3, {"count": 5}), demand=7)
    assert design.links == [nd.BoughtLink("1", "s", "t", 8, 6, 8, 2)]
    assert design.to_records()[0]["count"] == 2


def test_the_graph_follows_the_flow_and_reads_back():
    design = design_of(
        ("m", "s", 5, 1, {}), ("m", "t", 2, 1, {"count": 2}), ("m", "t", 1, 4, {"directed": True}), demand=5
    )
    graph = design.to_networkx()
    assert graph.edges["s", "m", 0] == {"link": "1", "capacity": 5, "cost": 1, "flow": 5, "directed": False}
    back = nd.Network.from_networkx(graph)
    again = nd.max_flow(back, "s", "t", math.inf)
    assert (again.flow, again.cost) == (design.flow, design.cost) == (5, 7)
    assert nd.max_flow(back, "t", "s", math.inf).flow == 4
