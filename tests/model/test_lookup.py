import networkx as nx
import pytest

from netdesign import InputError, Network
from netdesign.intake.network import links_of
from netdesign.model.lookup import find_node
from netdesign.model.terminals import find_terminals


@pytest.fixture
def links():
    graph = nx.Graph()
    graph.add_nodes_from([(7, {"label": "Hamburg"}), ((0, 1), {"label": "Hub"}), ("x", {"label": "Hub"})])
    graph.add_node("y", label="x")
    return links_of(Network.from_networkx(graph))


def test_an_id_comes_before_its_text_and_a_label(links):
    assert [find_node(links, name) for name in (7, "7", "Hamburg", (0, 1), "x")] == [0, 0, 0, 1, 2]


def test_a_list_is_several_nodes_and_a_tuple_is_one(links):
    assert find_terminals(links, ["x", 7, "Hamburg"], (0, 1))[:2] == ([0, 2], [1])


@pytest.mark.parametrize(
    ("source", "sink", "message"),
    [
        ("Hub", 7, "names 2 nodes"),
        ("hamberg", "x", "nearest names are 'Hamburg'"),
        ("Hamburg", 7, "both a source and a sink"),
        ([], 7, "empty"),
        (bytearray(), 7, "cannot be a node"),
        ({}, 7, "empty"),
    ],
)
def test_unusable_terminals(links, source, sink, message):
    with pytest.raises(InputError, match=message):
        find_terminals(links, source, sink)
