"""GraphML, GML and node-link JSON."""

import io
import json
import math
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

from netdesign import InputError, NetDesignWarning
from netdesign.formats import read
from netdesign.intake.network import links_of
from tests.formats.samples import GML, GRAPHML, JSON, read_text
from tests.intake.contents import Link, capacities, contents
from tests.shared_files import CASES, needs_cases


@pytest.mark.parametrize("text", [GRAPHML, "\n" + GRAPHML, GML, JSON, JSON.replace("edges", "links")])
def test_one_network_in_each_format(text):
    net = read_text(text)
    assert contents(net) == [Link("1", "0", "1", [(Fraction(5, 4), 3)]), Link("up", "1", "0", [(1000, 4)], True)]
    assert links_of(net).labels[0] == "Zürich & Co"


@pytest.mark.parametrize("text", [GML, JSON])
def test_positions(text):
    assert links_of(read_text(text)).coordinates == {0: (8.5, 47.4)}


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "write", [nx.generate_graphml, nx.generate_gml, lambda graph: [json.dumps(nx.node_link_data(graph))]]
)
def test_what_networkx_writes(write, kind):
    graph = kind()
    graph.add_nodes_from([("a", {"x": 1.5, "y": -2.0}), "b", "alone"])
    for capacity in (0.1, math.inf, 10**12, 1e-7):
        graph.add_edge("a", "b", capacity=capacity, cost=1)
    net = read_text("\n".join(write(graph)))
    assert capacities(net) == [Fraction(1, 10), math.inf, 10**12, Fraction(1, 10**7)]
    assert {link.directed for link in contents(net)} == {graph.is_directed()}
    assert (len(net.nodes), links_of(net).coordinates) == (3, {0: (1.5, -2)})


def test_a_declared_encoding():
    net = read(io.BytesIO(GRAPHML.replace("UTF-8", "ISO-8859-2").replace("Zürich", "Łódź").encode("iso-8859-2")))
    assert links_of(net).labels[0] == "Łódź & Co"


def test_yed_labels_and_nested_graphs():
    text = """<graphml xmlns:y="y"><graph edgedefault="undirected">
      <node id="a"><data key="d"><y:ShapeNode><y:Geometry x="1" y="2"/><y:NodeLabel>Ash</y:NodeLabel></y:ShapeNode>
      </data></node>
      <node id="g"><graph edgedefault="directed"><node id="g::b"/><edge source="g::b" target="a"/></graph></node>
    </graph></graphml>"""
    net = read_text(text, capacity=1, cost=1)
    assert contents(net) == [Link("1", "g::b", "a", [(1, 1)], directed=True)]
    assert (links_of(net).labels, links_of(net).coordinates) == ({0: "Ash"}, {0: (1, 2)})


@pytest.mark.parametrize(
    ("document", "nodes"),
    [
        ({"nodes": [{"id": [0, 1]}, {"id": 2}], "links": [{"source": [0, 1], "target": 2}]}, [(0, 1), 2]),
        ({"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}, [0, 1]),
        ({"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]}, ["a", "b"]),
        ([{"from": '"' + "[" * 200, "to": "\\"}], ['"' + "[" * 200, "\\"]),
    ],
)
def test_json_ids(document, nodes):
    assert read_text(json.dumps(document), capacity=1, cost=1).nodes == nodes


def test_an_undeclared_node_gets_a_warning():
    with pytest.warns(NetDesignWarning, match="does not declare: '9'"):
        assert read_text(GML.replace("target 1", "target 9")).nodes == ["0", "1", "9"]


def test_a_label_hidden_by_an_id_gets_a_warning():
    with pytest.warns(NetDesignWarning, match="another node's id"):
        read_text("\n".join(nx.generate_gml(nx.Graph([(1, 2)]))), capacity=1, cost=1)


LAUGHS = '<!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">]>\n<graphml>&b;</graphml>'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAUGHS, "line 1: the XML entity 'a' is not allowed"),
        ("<graphml>" + "<a>" * 5000, "nesting"),
        ("graph [ " + "a [ " * 5000, "nesting"),
        ('{"edges":\n' + "[" * 5000, "line 2: the nesting"),
        *((text.replace("1e3", "1e999999"), "limit of 1e300") for text in (GRAPHML, GML, JSON)),
        (JSON.replace("1e3", "9" * 5000), "limit of 1e300"),
        (GRAPHML[:-20], "line 11: the XML is broken or cut short"),
        (GML[:-2], "line 2: the bracket after 'graph' is never closed"),
        (JSON[:-3], "line 4, column"),
        (GRAPHML.replace('id="1"', 'id="0"'), "line 8: a second node has the id '0'"),
        (GRAPHML.replace(' target="1"', ""), "line 9: the <edge> has no 'target'"),
        (GRAPHML.replace("</graph>", "<hyperedge/></graph>"), "hyperedge"),
        (GRAPHML.replace("</graph>", "</graph><graph/>"), "second graph"),
        (GML + "graph [ ]", "second graph"),
        (GML.replace("cost 3 ]", "cost 3") + "]", "line 8: this edge is not directly in the graph"),
        (GML.replace("cost 3", "cost 3 cost 5"), "line 7 .*not a number"),
        (GML.replace("cost 3", "cost 3 000"), "line 7: a key and its value"),
        (GML.replace("source 0 ", ""), "line 7: the edge needs exactly one 'source'"),
        (JSON.replace('"cost": 3', '"cost": 3, "cost": 5'), "'cost' comes twice"),
        (JSON.replace("up", "\\ud800"), "half of a character"),
        (JSON.replace("edges", "arcs"), "'edges' or 'links'.*'arcs'"),
        (JSON.replace('"target": "1"', '"target": null'), "link 1: None cannot be"),
    ],
    ids=lambda value: value[:20],
)
def test_unusable_files(text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)


@needs_cases
@pytest.mark.filterwarnings("ignore:no link has")
@pytest.mark.parametrize("path", sorted(CASES.glob("zoo/*.graphml")), ids=lambda path: path.stem)
def test_the_zoo_opens_unedited_and_the_same_from_both_formats(path):
    keywords = {"capacity": "LinkSpeedRaw", "cost": "distance", "default_capacity": 1, "default_cost": 1}
    one, other = read(path, **keywords), read(path.with_suffix(".gml"), **keywords)
    # The two files list the edges in different orders.
    assert sorted(link[1:] for link in contents(one)) == sorted(link[1:] for link in contents(other))
    for field in ("nodes", "labels", "coordinates"):
        assert getattr(links_of(one), field) == getattr(links_of(other), field)
    edges = nx.read_graphml(path, force_multigraph=True).edges(data="LinkSpeedRaw", default=1)
    assert Counter((frozenset((link.tail, link.head)), link.options[0][0]) for link in contents(one)) == Counter(
        (frozenset((u, v)), speed) for u, v, speed in edges
    )
