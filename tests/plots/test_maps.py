import json
import math
import subprocess
import sys

import networkx as nx
import pytest

import netdesign as nd
from netdesign.plots import style
from netdesign.plots.map_layers import line_layers, mark_layers
from netdesign.plots.map_sheet import build_sheet
from tests.common import network
from tests.plots.browser import OpenMap, chromium

MARKUP = ["</script><img src=x onerror=alert(1)>", "<b>&amp;<!--", "$$x$$", "%{x} @name {{ 1 }}"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a design's map. Whatever a test does with it, there must be no request and no error."""
    maps = []

    def open_map(design):
        nd.write_map(design, tmp_path / "design.html")
        maps.append(OpenMap(browser, tmp_path / "design.html"))
        return maps[-1]

    yield open_map
    for each in maps:
        each.page.close()
        assert each.faults == []


def hamlet(tmp_path, plant="plant", school="school", main="main", large="DN80"):
    """At 60° north, in steps that are equal on the ground. The main runs north and then east, and the lane direct."""

    def at(east, north):
        return [10.5 + east * 0.002, 60 + north * 0.001]

    features = [
        ("LineString", [at(3, 2), at(0, 2), at(0, 0)], {"name": main, "price": 1}),
        ("LineString", [at(3, 2), at(3, 0)], {"name": "spur", "price": 2}),
        ("LineString", [at(0, 0), at(3, 0)], {"name": "lane", "price": 900}),
        ("Point", at(0, 0), {"name": plant, "supply": 2000}),
        ("Point", at(3, 2), {"name": school, "demand": 1200}),
        ("Point", at(3, 0), {"name": "farm", "demand": 30}),
    ]
    features = [{"type": "Feature", "geometry": {"type": k, "coordinates": c}, "properties": p} for k, c, p in features]
    (tmp_path / "hamlet.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    catalog = {"name": ["DN25", large], "capacity": [50, 1500], "cost": [10, 40]}
    return nd.read(tmp_path / "hamlet.geojson", catalog=catalog, cost="price")


def corners(shown):
    """The plant, the bend of the main, the school and the farm."""
    (plant,), (school, farm) = shown.marks("square"), sorted(shown.marks("circle"), key=lambda place: place.imag)
    return plant, complex(plant.real, school.imag), school, farm


def test_links_are_drawn_by_size_along_their_bends_and_give_their_figures(opened, tmp_path):
    shown = opened(nd.min_cost(hamlet(tmp_path)))
    plant, bend, school, farm = corners(shown)
    assert shown.page.title() == shown.page.inner_text("h1") == "Optimal design: cost 60, flow 1,230"
    legend = shown.legend()
    assert list(legend) == ["DN80", "DN25", "Unused", "Supply", "Demand served"]
    main = ["Link main", "plant → school", "Size: DN80", "Flow: 1,230", "Capacity: 1,500", "Cost: 40"]
    for place in (0.9 * plant + 0.1 * bend, bend, 0.3 * bend + 0.7 * school):
        assert (shown.hover(place + 3), shown.colour(place)) == (main, legend["DN80"])
    assert shown.colour((school + farm) / 2) == legend["DN25"] != legend["DN80"]
    assert shown.hover((plant + school) / 2) == []
    assert shown.hover((plant + farm) / 2) == ["Link lane", "plant – farm", "Unused"]
    assert shown.hover(plant + 3) == ["plant", "Supplied: 1,230 of 2,000"]
    assert shown.hover(farm) == ["farm", "Served: 30"]
    assert shown.hover(complex(900, 400)) == []


def test_both_directions_keep_one_scale_through_pans_zooms_and_resizing(opened, tmp_path):
    shown = opened(nd.min_cost(hamlet(tmp_path)))

    def plant_and_width():
        shown.settle()
        plant, _, school, farm = corners(shown)
        assert abs(farm - plant) / abs(school - farm) == pytest.approx(1.5, rel=0.005)
        return plant, abs(farm - plant)

    start, width = plant_and_width()
    shown.page.mouse.move(400, 400)
    shown.page.mouse.down()
    shown.page.mouse.move(460, 370, steps=3)
    shown.page.mouse.up()
    assert plant_and_width() == pytest.approx((start + 60 - 30j, width), abs=1)
    shown.page.mouse.wheel(0, 240)
    assert plant_and_width()[1] < 0.9 * width
    assert shown.hover(corners(shown)[1])[0] == "Link main"
    shown.page.set_viewport_size({"width": 700, "height": 900})
    plant_and_width()
    shown.page.set_viewport_size({"width": 1000, "height": 700})
    shown.settle()
    shown.page.get_by_title("Reset").click()
    assert plant_and_width() == pytest.approx((start, width), abs=1)


def test_names_show_as_typed(opened, tmp_path):
    plant, school, main, large = MARKUP[0], MARKUP[2], MARKUP[1], " ".join(MARKUP)
    shown = opened(nd.min_cost(hamlet(tmp_path, plant, school, main, large)))
    assert shown.hover(corners(shown)[1])[:3] == [f"Link {main}", f"{plant} → {school}", f"Size: {large}"]
    assert shown.hover(corners(shown)[0])[0] == plant
    assert large in shown.legend()
    assert {plant, school} <= set(shown.page.evaluate("[...written]"))
    assert shown.page.locator("img, b").count() == 0


def test_a_demand_that_goes_short_is_marked(opened, tmp_path):
    shown = opened(nd.max_flow(hamlet(tmp_path), budget=10))
    school = corners(shown)[2]
    assert shown.colour(school) == style.UNSERVED
    assert shown.hover(school) == ["school", "Served: 50 of 1,200"]
    assert {"Demand that goes short", "Limiting cut"} <= shown.legend().keys()
    assert "Unserved: 1,180 at 2 nodes." in shown.page.inner_text("aside")


def test_a_network_without_coordinates_is_laid_out_with_its_failure(opened):
    source, sink = MARKUP[:2]
    shown = opened(nd.min_cost(network((source, sink, 5, 1), (source, sink, 5, 2)), source, sink, 5, failures=1))
    assert [shown.hover(place) for place in shown.marks("square") + shown.marks("diamond")] == [[source], [sink]]
    assert "Worst failure" in shown.hover(*shown.marks("circle_x"))
    assert {"Capacity 5", "Backup", "Worst failure", "Source", "Sink"} <= shown.legend().keys()
    assert f"({source} to {sink})" in shown.page.inner_text("aside")


def test_a_crowd_of_marks_is_left_off_only_while_the_map_moves(opened):
    graph = nx.star_graph(1600)
    for node in graph:
        graph.nodes[node].update(pos=(1000 + node % 40, node // 40), demand=1 if node else -1600)
    shown = opened(nd.min_cost(nd.Network.from_networkx(graph, capacity=1, cost=1)))
    shown.page.evaluate("""() => {
        const dots = Bokeh.index.roots[0].model.renderers.find((each) => each.glyph.marker?.value == "circle")
        window.seen = []
        dots.properties.visible.change.connect(() => seen.push(dots.visible))
    }""")
    shown.page.mouse.move(400, 400)
    shown.page.mouse.wheel(0, 100)
    shown.page.wait_for_function("() => seen.join() == 'false,true'")


def test_the_policy_stops_any_request(opened, tmp_path):
    shown = opened(nd.min_cost(network(("s", "t", 1, 1)), "s", "t", 0))
    (tmp_path / "other.js").write_text("window.loaded = true")
    script = """() => new Promise((done) => document.body.append(
        Object.assign(document.createElement("script"), {src: "other.js", onload: done, onerror: done})))"""
    shown.page.evaluate(script)
    assert not shown.page.evaluate("window.loaded")
    assert any("Content Security Policy" in fault for fault in shown.faults)
    shown.faults.clear()


def path_design(links, has_places):
    graph = nx.path_graph(links + 1)
    nx.set_edge_attributes(graph, {edge: 1 + edge[0] for edge in graph.edges}, "capacity")
    if has_places:
        nx.set_node_attributes(graph, {node: (1000 + node, node % 7) for node in graph if node != 5}, "pos")
    return nd.min_cost(nd.Network.from_networkx(graph, cost=1), 0, links, 1)


def test_a_large_map_keeps_every_link_in_few_layers():
    sheet = build_sheet(path_design(2500, has_places=True))
    sizes = [layer for layer in line_layers(sheet) if layer.label.startswith("Capacity")]
    assert (len(sizes), sizes[0].label) == (8, "Capacity 1 to 313")
    assert len({link.text for layer in sizes for link in layer.links}) == 2500
    assert all(math.isfinite(link.course.sum()) for link in sheet.links)
    assert "1 node without coordinates placed by their links." in sheet.notes
    assert [layer.label for layer in mark_layers(sheet)] == ["Source", "Sink"]


def test_a_large_network_without_coordinates_is_thinned_and_says_so():
    sheet = build_sheet(path_design(400, has_places=False))
    assert len(sheet.links) < 100
    assert any(note.startswith("Thinned") for note in sheet.notes)


def test_parallel_links_without_courses_lie_apart():
    graph = nx.MultiGraph([("s", "t"), ("s", "t")])
    nx.set_node_attributes(graph, {"s": (0, 0), "t": (500, 0)}, "pos")
    first, second = build_sheet(nd.min_cost(nd.Network.from_networkx(graph, capacity=1, cost=1), "s", "t", 2)).links
    assert math.dist(first.course[20], second.course[20]) > 20


def test_a_failure_leaves_the_earlier_file(tmp_path, monkeypatch):
    (path := tmp_path / "design.html").write_text("earlier")
    monkeypatch.setattr("netdesign.plots.map_page.file_html", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        nd.write_map(path_design(2, has_places=False), path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def test_a_frontier_has_no_map(tmp_path):
    with pytest.raises(nd.InputError, match="a Design is needed"):
        nd.write_map(nd.frontier(network(("s", "t", 1, 1)), "s", "t"), tmp_path / "frontier.html")


@pytest.mark.parametrize(
    ("missing", "command", "links", "message"),
    [
        ("matplotlib", "solve --demand 1", "from,to,capacity,cost\ns,t,1,1", ""),
        ("bokeh", "solve --demand 1", "never read", "pip install bokeh"),
        ("bokeh", "frontier", "never read", "must end in .png or .svg or .pdf"),
    ],
)
def test_the_command_needs_only_bokeh_and_refuses_before_reading(tmp_path, missing, command, links, message):
    program = f"import sys; sys.modules[{missing!r}] = None; from netdesign.__main__ import main; main()"
    arguments = [*command.split(), "-", "--source", "s", "--sink", "t", "--plot", tmp_path / "out.html"]
    done = subprocess.run([sys.executable, "-c", program, *arguments], input=links, capture_output=True, text=True)
    assert message in done.stderr
    assert (done.returncode, (tmp_path / "out.html").exists()) == ((2, False) if message else (0, True))
