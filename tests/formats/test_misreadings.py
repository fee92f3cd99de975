"""Each kind of fault in `field/`, in the other readers and forms that can have it."""

import io
import re
import zipfile

import networkx as nx
import pytest

from netdesign import InputError, NetDesignWarning, Network, read
from tests.formats.samples import GML, GRAPHML, SNDLIB_XML, read_text, saved, workbook
from tests.intake.contents import capacities, contents, costs

TOP = "from,to,capacity,cost"
HEADER = TOP.split(",")


def ends(network):
    return [(link.tail, link.head) for link in contents(network)]


def one_way(network):
    return [link.directed for link in contents(network)]


def test_only_gephis_words_are_a_direction():
    text = f"{TOP},Type,directed\na,b,1,1,Directed,\na,b,1,1,fibre,\na,b,1,1,Undirected,\na,b,1,1,directed,no\n"
    assert one_way(read_text(text)) == [True, False, False, False]
    graph = nx.MultiDiGraph([(0, 1, {"type": "Undirected"}), (0, 1, {"type": ["a"]})])
    assert one_way(Network.from_networkx(graph, capacity=1, cost=1)) == [False, True]


def test_a_one_way_column_is_not_passed_over_in_silence():
    with pytest.warns(NetDesignWarning, match="line 3: 'oneway' is not used"):
        assert one_way(read_text(f"{TOP},oneway\na,b,1,1,False\nb,c,1,1,True")) == [False, False]


def test_a_road_model_with_a_row_for_each_direction():
    text = "init_node,term_node,capacity,cost\n1,2,1,1\n2,1,1,1\n2,3,1,1"
    with pytest.warns(NetDesignWarning, match="once in each direction.*--directed"):
        assert not any(one_way(read_text(text)))
    assert all(one_way(read_text(text, directed=True)))


@pytest.mark.parametrize("column", ["from", "capacity", "cost", "count", "link", "directed", "flow_cost", "reliable"])
@pytest.mark.parametrize("error", ["#REF!", "#N/A"])
def test_a_spreadsheets_error_is_refused_wherever_it_is_used(column, error):
    row = {"from": "a", "to": "b", "capacity": 1, "cost": 1} | {column: error}
    with pytest.raises(InputError, match=f"row 2: .*{error} in cell [A-E]2"):
        read(saved(workbook(Links=[list(row), list(row.values())])))
    with pytest.raises(InputError, match=f"line 2: .*{error}"):
        read_text(",".join(row) + "\n" + ",".join(map(str, row.values())))


def test_errors_elsewhere_in_a_workbook():
    def book(*rows):
        return saved(workbook(Links=[[*HEADER, "note"], ["a", "b", 1, 1, "#DIV/0!"], *rows]))

    assert costs(read(book(["a", "b", 1, "#N/A"]), default_cost=5)) == [1, 5]
    with pytest.raises(InputError, match="row 4: a node is '#REF! in cell A4'"):
        read(book([], ["#REF!"] * 4))
    with pytest.raises(InputError, match="#UNCALCULATED! in cell D3"):
        read(book(["a", "b", 1, "=1+1"]), default_cost=5)


@pytest.mark.parametrize(
    "spelling",
    [b"r='XFD1048576'", b'r = "XFD1048576"', b's="0" r="XFD1048576"', b'r="A3" s="0"/>' + b"<c/>" * 200 + b"<c"],
    ids=["single quotes", "spaces", "not first", "no place"],
)
def test_the_size_guard_reads_any_spelling_of_a_cells_place(spelling):
    book = workbook(Links=[HEADER, ["a", "b", 1, 1]])
    book["Links"]["XFD1048576"] = 1
    changed = io.BytesIO()
    with zipfile.ZipFile(saved(book)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'r="XFD1048576"', spelling.replace(b"A3", b"A1048576")))
    with pytest.raises(InputError, match="limit of 100,000,000 cells"):
        read(io.BytesIO(changed.getvalue()))


def test_ditto_marks_in_any_column():
    text = 'from,to,note,capacity,cost\na,b,",1,1\n\nb,c,x,2,1\nc,d,",3,1\nd,e,,4,oops\n'
    with pytest.warns(NetDesignWarning, match="line 2: a lone quote"):
        assert capacities(read_text(text.replace("oops", "1"))) == [1, 2, 3, 4]
    with pytest.warns(NetDesignWarning), pytest.raises(InputError, match="line 6: the cost"):
        read_text(text)


def test_quoted_cells_of_several_lines():
    assert len(read_text(f'{TOP},note\na,b,1,1,"\nold, rusty\n"\nb,c,1,1,"x\n" \n')) == 2
    with pytest.warns(NetDesignWarning, match="line 2: a quoted cell runs over lines that look like rows"):
        assert len(read_text(f'{TOP},note\na,b,1,1,"old\nb,c,1,1,12"\n')) == 1


def test_the_inside_of_a_long_quoted_cell_stays_as_typed():
    name = 'a\n"" ,b'
    network = read_text(f"{TOP}\n" + f'"{name}" ,c,1,1\n' * 9000)
    assert network.nodes == [name.replace('""', '"'), "c"]


def test_a_last_column_runs_on_only_where_nothing_can_have_shifted():
    for text in (f"{TOP},note\na,b,1,2,old, rusty", "from to capacity cost route\na b 1 2 7 8 9"):
        with pytest.warns(NetDesignWarning, match="line 2: the last column"):
            assert costs(read_text(text)) == [2]
    for text in (f"{TOP},note\na,b,1,250,3,old", "from to capacity cost note\na b 1 250 3 x", f"{TOP}\na,b,1,2,x"):
        with pytest.raises(InputError, match="line 2: there are"):
            read_text(text)


@pytest.mark.parametrize(
    "pair", ["f_bus,t_bus", "from_bus,to_bus", "init_node,term_node", "Vertex1,Vertex2", "from_node_id,to_node_id"]
)
def test_the_usual_spellings_of_the_ends(pair):
    assert ends(read_text(f"{pair},capacity,cost\na,b,1,1")) == [("a", "b")]


def test_ends_may_be_named():
    assert ends(read_text("Plan\nvon;nach;capacity;cost\na;b;1;1", ends=("Von", "nach"))) == [("a", "b")]
    assert ends(read_text('[{"p": 1, "q": 2, "capacity": 1, "cost": 1}]', ends=("q", "p"))) == [(2, 1)]
    assert ends(Network.from_table({0: ["a"], 1: ["b"]}, ends=(0, 1), capacity=1, cost=1)) == [("a", "b")]
    with pytest.warns(NetDesignWarning, match="no effect"):
        read_text(GRAPHML, ends=("p", "q"))
    with pytest.raises(InputError, match="a pair of names"):
        read_text(TOP, ends="ab")


def test_two_pairs_of_ends_in_a_table():
    with pytest.warns(NetDesignWarning, match="from 'from' and 'to', not 'source' and 'target'"):
        read_text(f"source,target,{TOP}\na,b,x,y,1,1")


def test_a_sentence_is_not_a_header():
    with pytest.raises(InputError, match="no row names the columns"):
        read_text("The cost from Elm to Oak\nstart;finish;km\nElm;Oak;3\n")


def test_gml_ids_keep_their_first_spelling():
    text = "graph [ node [ id 007 ] node [ id 1 ] edge [ source 7 target 01 ] ]"
    assert ends(read_text(text, capacity=1, cost=1)) == [("007", "1")]


def test_foreign_elements_are_not_the_formats_own():
    text = GRAPHML.replace('<node id="1"/>', '<node id="1"><data key="z"><node id="q"/></data></node><x:edge/>')
    assert contents(read_text(text.replace("</graph>", '<node xmlns="urn:x" id="r"/></graph>'))) == contents(
        read_text(GRAPHML)
    )
    foreign = SNDLIB_XML.replace('<node id="3"/>', '<node id="3"/><m:node xmlns:m="urn:x" id="q"/>')
    assert read_text(foreign).nodes == ["Ash", "2.elm", "3"]
    prefixed = re.sub(r"<(/?)(?=\w)", r"<\1g:", GRAPHML).replace("xmlns=", "xmlns:g=")
    assert contents(read_text(prefixed)) == contents(read_text(GRAPHML))


def test_coordinates_that_may_not_be_degrees():
    drawn = GML.replace('note "over', 'graphics [ x 11.5 y 51.4 ] note "over')
    with pytest.warns(NetDesignWarning, match="positions in a drawing"):
        read_text(drawn, cost="distance")
    links = {"from": ["a", "b"], "to": ["b", "c"]}
    nodes = {"node": ["a", "b", "c"], "x": [0, 3, 3], "y": [0, 4, 9]}
    with pytest.warns(NetDesignWarning, match="all whole numbers"):
        Network.from_table(links, nodes=nodes, capacity=1, cost="distance")
    nodes["easting"], nodes["northing"] = nodes.pop("x"), nodes.pop("y")
    assert costs(Network.from_table(links, nodes=nodes, capacity=1, cost="metres")) == [5, 5]


def test_a_projected_graph_is_measured_in_its_plane():
    graph = nx.Graph([(0, 1)], crs="epsg:32633")
    nx.set_node_attributes(graph, {0: {"x": 500_000, "y": 5e6}, 1: {"x": 500_030, "y": 5e6 + 40}})
    assert costs(Network.from_networkx(graph, capacity=1, cost="metres")) == [50]
    for lines in (nx.generate_graphml(graph), nx.generate_gml(graph)):
        assert costs(read_text("\n".join(lines), capacity=1, cost="metres")) == [50]


@pytest.mark.parametrize("lanes", [["4", "2"], "['4', '2']", [2.0, 3], "[10, 2]"])
def test_the_least_of_a_list_of_capacities(lanes):
    with pytest.warns(NetDesignWarning, match="row 1 .* its least is taken"):
        assert capacities(Network.from_table({"u": [1], "v": [2], "capacity": [lanes]}, cost=1)) == [2]


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b'<?xml version="1.0"?>\n<gexf version="1.3">', "GEXF"),
        (b'<osm version="0.6">', "OpenStreetMap"),
        (b'<network xmlns="http://gaslib.zib.de/Gas">', "GasLib"),
        (b"digraph G { a -> b }", "DOT"),
        (b"[TITLE]\nA town\n[JUNCTIONS]\n", "EPANET"),
        (b"0, 100.00, 33, 0, 0, 60.00 / PSS(R)E-33.0", "PSS/E"),
        (b'{"type": "Topology", "objects": {}}', "TopoJSON"),
        (b"c roads\np sp 3 2\n", "not max or min"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"MATLAB 5.0 MAT-file", "MAT-file.*savecase"),
    ],
)
def test_a_format_that_is_not_read_is_named(start, name):
    with pytest.raises(InputError, match=f"this is .*{name}"):
        read(io.BytesIO(start))
