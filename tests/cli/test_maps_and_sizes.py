"""The size chosen from a catalog, and designs written as GeoJSON and read back by GDAL."""

import math
import random

import pyogrio
import pytest

import netdesign as nd
from tests.cli.running import LINKS, answer, run, solve
from tests.formats.samples import feature, geojson, line, point

SIZES = {"name": ["=DN50", "DN80", "DN100"], "capacity": [5, 12, 20], "cost": [3, 4, 9]}
A, B, C = [500_000, 5_500_000], [500_300, 5_500_400], [500_300, 5_501_400]
UTM = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}}


@pytest.fixture
def catalog(tmp_path):
    (path := tmp_path / "sizes.csv").write_text("name,capacity,cost\n=DN50,5,3\nDN80,12,4\n")
    return path


def test_every_form_of_the_result_names_the_size(catalog, tmp_path):
    text = "from,to,length,capacity\na,b,10,\nb,c,0,9\n"
    arguments = "--demand", 4, "--cost", "length", "--catalog", catalog
    assert [link["size"] for link in answer(solve(*arguments, "--json", text=text))["links"]] == ["=DN50", None]
    assert "=DN50" in solve(*arguments, "--output", tmp_path / "out.csv", text=text).stdout
    assert (tmp_path / "out.csv").read_text().splitlines()[1:] == ["1,a,b,5,30,5,'=DN50,10", "2,b,c,9,0,5,,0"]
    assert "it is an input" in solve(*arguments, "--output", catalog, text=text).stderr


@pytest.mark.parametrize(("demand", "size"), [(24, "DN80"), (29, "2 × DN80 + =DN50"), (52, "2 × DN100 + DN80")])
def test_copies_of_several_sizes(demand, size):
    network = nd.Network.from_table({"u": [0], "v": [1], "cost": [0.5], "count": [3]}, catalog=SIZES)
    assert [link.size for link in nd.min_cost(network, 0, 1, demand).links] == [size]


@pytest.mark.parametrize("count", [4, math.inf])
@pytest.mark.parametrize("seed", range(10))
def test_the_sizes_are_those_that_were_bought(seed, count):
    """Their flow costs tell apart the mixes that have the same capacity and cost."""
    rng = random.Random(seed)
    options = {f"size{at}": (size, 2 * size + 1, rng.randint(0, 3)) for at, size in enumerate([1, 2, 3, 4, 2, 3])}
    catalog = dict(zip(("capacity", "cost", "flow_cost"), zip(*options.values(), strict=True), strict=True))
    table = {"from": [0], "to": [1], "cost": [1], "count": [count]}
    network = nd.Network.from_table(table, catalog={"name": list(options), **catalog})
    (link,) = nd.min_cost(network, 0, 1, rng.randint(7, 15)).links
    terms = [term.rpartition(" × ") for term in link.size.split(" + ")]
    bought = [
        options[name]
        for copies, _, name in terms
        for _ in range(int(copies or 1 + (link.count - 1) * (len(terms) == 1)))
    ]
    assert (len(bought), *map(sum, list(zip(*bought, strict=True))[:2])) == (link.count, link.capacity, link.cost)
    rates = sorted(rate for size, _, rate in bought for _ in range(size))
    assert sum(rates[: link.flow]) == link.flow_cost


def test_a_design_follows_the_inputs_own_lines(catalog, tmp_path):
    bent = [[*A, 7], [500_000, 5_500_400, 8], [*B, 9]]
    parts = [[B, [500_300, 5_501_000]], [[500_300, 5_501_000], C]]
    text = geojson(
        line(A, [400_000, 5_500_000], B, link="west"),
        line(*bent, link="west"),
        feature({"type": "MultiLineString", "coordinates": parts}, link="Öst"),
        point(A, name="plant", supply=9),
        point(C, name="pool", demand=6),
        crs=UTM,
    )
    result = run("solve", "-", "--cost", "metres", "--catalog", catalog, "--output", tmp_path / "d.geojson", text=text)
    assert (result.exit_code, result.stderr) == (0, "")
    frame = pyogrio.read_dataframe(tmp_path / "d.geojson")
    assert frame.crs.to_epsg() == 25832
    assert frame.geom_type.tolist() == ["LineString", "MultiLineString", "Point", "Point"]
    assert list(map(list, frame.geometry[0].coords)) == bent
    assert frame[["link", "size", "cost"]][:2].values.tolist() == [["west", "DN80", 2800], ["Öst", "DN80", 4000]]
    assert frame[["node", "served"]][2:].values.tolist() == [["plant", 0], ["pool", 6]]


def test_links_from_a_table_are_straight_lines(tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("node,lon,lat\na,8,50\nc,9,51\n")
    result = solve("--demand", 15, "--nodes", nodes, "--output", tmp_path / "d.geojson")
    assert "'access', 'trunk' have an end without coordinates" in result.stderr
    frame = pyogrio.read_dataframe(tmp_path / "d.geojson")
    assert (frame.crs.to_epsg(), frame.link.tolist()) == (4326, ["access", "trunk", "direct"])
    assert [shape and shape.wkt for shape in frame.geometry] == [None, None, "LINESTRING (8 50, 9 51)"]


def test_what_cannot_be_a_map_is_refused(tmp_path):
    path = tmp_path / "d.geojson"
    assert "GeoJSON needs coordinates" in solve("--demand", 1, "--output", path).stderr
    assert "must end in .csv or .json" in run("frontier", "-", "--output", path, text=LINKS).stderr
    assert not path.exists()
