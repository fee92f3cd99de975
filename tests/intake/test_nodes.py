import io
import math
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

import netdesign as nd
from netdesign import InputError, NetDesignWarning, Network
from netdesign.intake.network import links_of
from tests.formats.samples import NATIVE, read_text, saved, workbook
from tests.intake.contents import amounts, costs, flow_costs

LINKS = "from,to,capacity,cost\nplant,school,100,4\nschool,pool,100,7\n"
TABLE = {"from": [1, 2], "to": [2, 3], "capacity": [9, 9], "cost": [1, 1]}
CLEAN = {"plant": (120, 0), "school": (0, Fraction(141, 2)), "pool": (0, 30)}


def with_nodes(text, **keywords):
    return read_text(LINKS, nodes=io.StringIO(text), **keywords)


@pytest.mark.parametrize(
    "text",
    [
        "node,supply,demand\nplant,120,\nschool,,70.5\npool,NA,30\n",
        "Loads in 2030\n\nName;Supply (kW);Demand (kW)\nplant;120;\nschool;;70,5\n;;\npool;;30\n",
        "site\tdemand\nplant\t-120\nschool\t70.5\npool\t30\n",
        "id,name,demand,supply\n7,plant,,100\n8,school,70,\n9,pool,30,\n10,school,0.5,\n11,plant,-20,\n",
        "demand,bus\n−120,plant\n70.5,school\n30,pool\n",
    ],
)
def test_node_tables_are_read_forgivingly(text):
    assert amounts(with_nodes(text)) == CLEAN


def test_a_node_table_may_be_a_path_a_workbook_a_frame_or_a_mapping(tmp_path):
    rows = [["node", "supply", "demand"], [1, 5, None], [3, None, 2.5]]
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    frame.to_csv(path := tmp_path / "nodes.csv", index=False)
    for nodes in (path, str(path), saved(workbook(nodes=rows)), frame, frame.to_dict("list")):
        assert amounts(Network.from_table(TABLE, nodes=nodes)) == {1: (5, 0), 3: (0, 2.5)}
    assert amounts(read_text("from,to\n1,3", capacity=1, cost=1, nodes=frame)) == {"1": (5, 0), "3": (0, 2.5)}


def test_unlimited_and_huge_amounts_add_up():
    network = with_nodes(f"node,supply,demand\nplant,inf,\nplant,3,\npool,,{10**30}\npool,,0.5\n")
    assert amounts(network) == {"plant": (math.inf, 0), "pool": (0, 10**30 + Fraction(1, 2))}


def test_other_columns_and_one_number_for_all():
    network = with_nodes("node,kW\nplant,5\n", node_supply="kw", node_demand="1,5")
    assert amounts(network) == {"plant": (5, 1.5), "school": (0, 1.5), "pool": (0, 1.5)}
    assert amounts(read_text(LINKS, node_demand=-2)) == dict.fromkeys(CLEAN, (2, 0))


def test_coordinates_give_distances():
    network = with_nodes("node;lon;lat\nplant;0;0\nschool;1,0;0\npool;1;-2\n", cost="distance")
    assert costs(network) == [111, 222]


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        ("node,demand\nplant,1\nschol,2\n", {}, "^the input: line 3: the node 'schol' is not .* names are 'school'"),
        ("node,supply\nplant,-1\n", {}, "line 2: the supply is -1, but it cannot be negative"),
        ("node,demand\npool,lots\n", {}, "line 2: the demand is 'lots', which is not a number"),
        ('node,demand\npool,"1,250"\n', {}, "line 2: .* ambiguous"),
        ("node,demand\npool,1\n,1\n", {}, "line 3: the node is missing"),
        ("node,height\npool,1\n", {}, "the columns are 'node', 'height'. Name one with --node-supply"),
        ("node,demand\npool,1\n", {"node_supply": "kW"}, "from 'kW', .* columns are 'node', 'demand'"),
        ("supply,demand\n1,1\n", {}, "the column 'node' is needed"),
    ],
)
def test_bad_node_tables(text, keywords, message):
    with pytest.raises(InputError, match=message):
        with_nodes(text, **keywords)


def test_what_is_left_out_of_a_node_table_is_said():
    with pytest.warns(NetDesignWarning, match="'Load' is not used.*--node-demand"):
        with_nodes("node,supply,Load\nplant,1,2\n")
    with pytest.warns(NetDesignWarning, match="no link ends at 'shed'"):
        assert amounts(with_nodes("node,demand\npool,1\nshed,0\n")) == {"pool": (0, 1)}
    with pytest.warns(NetDesignWarning, match="line 2: the coordinates"):
        with_nodes("node,x,y\npool,8°N,1\n")


def path_graph(**attributes):
    graph = nx.Graph([("a", "b", {"capacity": 9, "cost": 2})])
    for name, values in attributes.items():
        nx.set_node_attributes(graph, values, name)
    return graph


def test_a_graph_carries_amounts_on_its_nodes():
    assert nd.min_cost(path_graph(demand={"a": -4, "b": 4})).flow == 4
    network = Network.from_networkx(path_graph(supply={"a": 1}, kW={"b": 0.1}), node_demand="kW")
    assert amounts(network) == {"a": (1, 0), "b": (0, Fraction(1, 10))}


def test_unusable_attributes_matter_only_when_they_are_needed():
    graph = path_graph(demand={"b": "high"})
    assert nd.min_cost(graph, "a", "b", 1).cost == 2
    for attempt in (lambda: nd.min_cost(graph), lambda: Network.from_networkx(graph, node_demand="demand")):
        with pytest.raises(InputError, match="node 'b': the demand is 'high'"):
            attempt()


def test_flow_costs_follow_their_options():
    text = "from,to,capacity,cost,Flow cost,link\na,b,1,1,0.5,x\nb,c,1,1,,\na,b,2,2,3,x\n"
    assert flow_costs(read_text(text)) == [0.5, 3, 0]
    assert flow_costs(read_text(text, flow_cost=2)) == [2, 2, 2]
    assert flow_costs(read_text(text, flow_cost=0)) is None
    graph = nx.Graph([("a", "b", {"options": [(1, 1), (2, 2, 7)], "flow_cost": 4})])
    assert flow_costs(Network.from_networkx(graph)) == [4, 7]
    with pytest.raises(InputError, match=r"line 4: the flow cost is -3, but it cannot be negative"):
        read_text(text.replace(",3,", ",-3,"))
    with pytest.raises(InputError, match="from 'toll', but the columns are"):
        read_text(text, flow_cost="toll")


def test_look_alikes_of_the_flow_cost_are_not_guessed():
    text = "from,to,capacity,cost,variable_cost\na,b,1,1,3\n"
    with pytest.warns(NetDesignWarning, match="'variable_cost' is not used.*--flow-cost"):
        assert flow_costs(read_text(text)) is None
    assert costs(read_text(text, cost="variable_cost")) == [3]


@pytest.mark.parametrize("modules", ["one", "any"])
def test_sndlib_takes_routing_costs_and_a_node_table(modules):
    text = NATIVE.replace("9.00 0.00", "9.00 1.50")
    network = read_text(text, flow_cost="routing", modules=modules, nodes={"node": [3], "demand": [2]})
    assert (flow_costs(network), amounts(network)) == ([1.5, 1.5, 1.5, 0, 0], {"3": (0, 2)})


def test_reliable_links():
    text = "from,to,capacity,cost,link,reliable\na,b,1,1,x,yes\nb,c,1,1,,\na,b,2,2,x,TRUE\n"
    network = read_text(text)
    network.add_link("c", "d", 1, 1, reliable=True)
    assert links_of(network).reliable.tolist() == [1, 0, 1]
    assert links_of(read_text(LINKS)).reliable is None
    with pytest.raises(InputError, match=r"line 2 and line 4 .* whether it is reliable"):
        read_text(text.replace("TRUE", "no"))
