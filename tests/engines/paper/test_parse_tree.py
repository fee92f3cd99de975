import copy
import itertools
import pickle
import random

import networkx as nx
import pytest

import netdesign as nd
from netdesign import decompose
from tests import oracle, random_networks
from tests.engines.paper.checks import unit_links

K4 = list(itertools.combinations("wxyz", 2))


def network(edges):
    return oracle.as_network(unit_links(edges))


def assert_parses(tree, edges):
    """The tree holds each link once, and its parts meet only where their composition says."""
    nodes = {}
    for part in reversed(list(tree.walk())):
        children = part.children
        assert all(child.kind not in (part.kind, "blocks") for child in children)
        if part.kind == "link":
            assert not children
            nodes[part] = set(edges[int(part.link) - 1])
            assert nodes[part] == set(part.terminals)
            continue
        nodes[part] = set().union(*(nodes[child] for child in children))
        repeats = sum(len(nodes[child]) for child in children) - len(nodes[part])
        if part.kind == "series":
            starts, ends = zip(*(child.terminals for child in children), strict=True)
            assert (*starts, part.terminals[1]) == (part.terminals[0], *ends)
            assert repeats == len(children) - 1 > 0
        elif part.kind == "parallel":
            assert all(child.terminals == part.terminals for child in children)
            assert repeats == 2 * (len(children) - 1) > 0
        else:
            assert all(len(nodes[one] & nodes[other]) <= 1 for one, other in itertools.combinations(children, 2))
    assert sorted(int(part.link) for part in tree.walk() if part.link) == list(range(1, len(edges) + 1))


def has_no_k4_minor(graph):
    """Eliminating a node of least degree is exact for treewidth up to 2."""
    return nx.approximation.treewidth_min_degree(graph)[0] <= 2


def is_two_terminal(graph, a, b):
    closed = nx.Graph([*graph.edges, (a, "outside"), ("outside", b)])
    return nx.is_biconnected(closed) and has_no_k4_minor(closed)


def test_every_graph_of_up_to_six_nodes():
    for graph in nx.graph_atlas_g()[:209]:
        edges = list(graph.edges)
        net = network(edges)
        pairs = [pair for pair in itertools.combinations(net.nodes, 2) if is_two_terminal(graph, *pair)]
        for pair in itertools.combinations(net.nodes, 2):
            if pair in pairs:
                tree = decompose(net, pair)
                assert tree.terminals == pair
                assert_parses(tree, edges)
            else:
                with pytest.raises(nd.NotSeriesParallelError):
                    decompose(net, pair)
        if has_no_k4_minor(graph):
            assert_parses(decompose(net), edges)
            assert (decompose(net).kind == "blocks") == (not pairs)
        else:
            with pytest.raises(nd.NotSeriesParallelError):
                decompose(net)


@pytest.mark.parametrize("seed", range(20))
def test_parallel_links_pendants_and_self_loops(seed):
    links, _, _ = random_networks.series_parallel(random.Random(seed), 5 + 3 * seed, one_way=0.3)
    assert_parses(decompose(oracle.as_network(links)), [link[:2] for link in links])


def test_terminals_are_found_for_a_chain_of_blocks_in_any_order():
    edges = ["ab", "bc", "ca", "cd", "de", "df", "eg", "fg", "gh", "hi", "ig"]
    for seed in range(50):
        random.Random(seed).shuffle(edges)
        tree = decompose(network(edges))
        assert tree.kind == "series"
        assert_parses(tree, edges)


def test_a_star_with_a_loop_and_an_island_prints_as_blocks():
    tree = decompose(network(["oa", "ob", "oc", "oc", "cc", "xy"]))
    assert repr(tree) == "<ParseTree: blocks, 6 links>"
    assert repr(tree.children[0]) == "<ParseTree: link 1 (o, a)>"
    assert str(tree).splitlines() == [
        "blocks",
        "  link 1 (o, a)",
        "  link 2 (o, b)",
        "  parallel (o, c)",
        "    link 3 (o, c)",
        "    link 4 (o, c)",
        "  link 5 (c, c)",
        "  link 6 (x, y)",
    ]


def test_a_refusal_names_only_the_part_that_does_not_reduce():
    with pytest.raises(nd.NotSeriesParallelError, match="'w', 'x', 'y', 'z' does not reduce") as refusal:
        decompose(network(["aw", *K4, "xm", "my", "zb", "bc", "cz"]))
    assert refusal.value.nodes == list("wxyz")


@pytest.mark.parametrize(("extra", "left"), [("bc", "abtc"), ("tt", "at"), ("xy", "atxy")])
def test_given_terminals_must_span_the_network(extra, left):
    with pytest.raises(nd.NotSeriesParallelError, match="between 'a' and 't'") as refusal:
        decompose(network(["ab", "bt", extra]), ("a", "t"))
    assert refusal.value.nodes == list(left)


@pytest.mark.parametrize(
    ("terminals", "message"), [(("a", "a"), "must differ"), (("a", "z"), "not in the network"), ("ab", "a pair")]
)
def test_bad_terminals(terminals, message):
    with pytest.raises(nd.InputError, match=message):
        decompose(network(["ab"]), terminals)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_networkx_graph_needs_no_attributes(kind):
    tree = decompose(nx.cycle_graph([(0, 0), 1, "two"], kind), ((0, 0), "two"))
    assert (tree.kind, tree.terminals, len(tree.children)) == ("parallel", ((0, 0), "two"), 2)


def test_trees_compare_by_contents():
    tree = decompose(network(["ab", "bc"]), ("a", "c"))
    assert len({tree, decompose(network(["ab", "bc"]), ("a", "c"))}) == 1
    assert tree != decompose(network(["ax", "xc"]), ("a", "c"))
    assert tree.children[0] != tree.children[1]


def test_a_path_of_100_000_links():
    tree = decompose(network(itertools.pairwise(range(100_001))))
    assert repr(tree) == "<ParseTree: series (0, 100000), 100,000 links>"
    assert pickle.loads(pickle.dumps(tree)) == tree


def test_nothing_recurses_on_a_deep_tree():
    fan = [*itertools.pairwise(range(3000)), *(("hub", spoke) for spoke in range(3000))]
    tree = decompose(network(fan), ("hub", 0))
    assert pickle.loads(pickle.dumps(tree)) == copy.deepcopy(tree) == tree
    lines = str(tree).splitlines()
    assert len(lines) == len(list(tree.walk()))
    assert max(map(len, lines)) < 80
    assert any("[5000] " in line for line in lines)
