import math
from fractions import Fraction

import pytest

from netdesign import InputError, Network
from netdesign.intake.network import links_of, network_of
from netdesign.model.builder import Builder
from netdesign.model.links import ANY_NUMBER
from tests.intake.contents import Link, contents


def test_links_come_back_as_added():
    net = Network()
    net.add_link(("x", 1), 2, capacity=0.1, cost=3, count=math.inf)
    net.add_link(2, "c", options=[(10, 3), (math.inf, 7)], directed=True, name="1")
    assert contents(net) == [
        Link("#1", ("x", 1), 2, [(Fraction(1, 10), 3)], copies=ANY_NUMBER),
        Link("1", 2, "c", [(10, 3), (math.inf, 7)], directed=True),
    ]
    assert net.nodes == [("x", 1), 2, "c"]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"capacity": 1}, "cost is missing"),
        ({"capacity": 1, "cost": 1, "name": "first"}, "two links are named"),
        ({"capacity": 1, "options": [(1, 1)]}, "either"),
        ({"options": []}, "empty"),
        ({"options": [1, 2]}, "pairs"),
        ({"options": [(1, 1), (2, -1)]}, "negative"),
        ({"capacity": 1, "cost": 1, "directed": "no"}, "True or False"),
        ({"capacity": 1, "cost": 1, "to_node": []}, "not hashable"),
    ],
)
def test_a_refused_link_leaves_the_network_as_it_was(keywords, cause):
    net = Network()
    net.add_link("a", "b", 1, 2, name="first")
    with pytest.raises(InputError, match=cause):
        net.add_link(**{"from_node": "c", "to_node": "d", **keywords})
    net.add_link("b", "a", 3, 4)
    assert contents(net) == [Link("first", "a", "b", [(1, 2)]), Link("2", "b", "a", [(3, 4)])]
    assert net.nodes == ["a", "b"]


def test_adding_to_a_finished_network_keeps_all_it_had():
    builder = Builder()
    builder.link("a", "b", [(1, 2), (3, 4)], name="x", count=ANY_NUMBER, setup=5, directed=True)
    builder.labels[0], builder.coordinates[1] = "Alpha", (1.0, 2.0)
    before = builder.finish()
    net = network_of(before)
    net.add_link("b", "c", 1, 1)
    after = links_of(net)
    assert contents(net)[0] == Link("x", "a", "b", [(1, 2), (3, 4)], True, ANY_NUMBER)
    assert (after.setup.values(), after.labels, after.coordinates) == ([5, 0], {0: "Alpha"}, {1: (1.0, 2.0)})
    assert before.nodes == ["a", "b"]


def test_options_may_be_mappings_as_in_a_graph():
    pairs, mappings = Network(), Network()
    pairs.add_link("a", "b", options=[(10, 3), iter([40, 7])])
    mappings.add_link("a", "b", options=[{"capacity": 10, "cost": 3}, {"cost": 7, "capacity": 40}])
    assert contents(mappings) == contents(pairs)


def test_adding_a_link_with_a_setup_cost_keeps_each_links_own():
    builder = Builder.resume(links_of(Network.from_table({"u": [1, 2], "v": [2, 3]}, capacity=1, cost=1)))
    builder.link(3, 4, [(1, 1)], setup=5)
    assert builder.finish().setup.values() == [0, 0, 5]
