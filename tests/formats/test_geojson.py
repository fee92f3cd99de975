import io
import json
import sys

import pytest

from netdesign import InputError, NetDesignWarning
from netdesign.intake.network import links_of
from tests.formats.samples import JSON, feature, geojson, line, point, read_text
from tests.intake.contents import amounts, contents, costs

A, B, C = [0, 0], [0.01, 0], [0.01, 0.02]


def ends(text, **keywords):
    return [(link.tail, link.head) for link in contents(read_text(text, **{"capacity": 1, "cost": 1} | keywords))]


def lengths(*features, **members):
    return costs(read_text(geojson(*features, **members), capacity=1, cost="metres"))


def test_a_point_names_the_ends_at_its_place():
    text = geojson(
        line(A, [*B, 35]), point(A, name="well", supply=9), line(B, C), point([0.01 + 1e-15, 0.02], demand=4)
    )
    assert ends(text) == [("well", "0.01,0"), ("0.01,0", "0.01,0.02")]
    assert amounts(read_text(text, capacity=1, cost=1)) == {"well": (9, 0), "0.01,0.02": (0, 4)}


def test_points_that_share_a_name_stay_apart():
    text = geojson(line(A, B), line(B, C), point(A, name="house"), point(C, name="house"))
    assert len(read_text(text, capacity=1, cost=1).nodes) == 3


def test_properties_go_before_places_and_places_fill_their_gaps():
    text = geojson(line(A, B, u=1, v=2), line(B, C), feature(None, u=2, v=1), point(C, id=3), point(A, id=1, demand=2))
    assert ends(text) == [("1", "2"), ("2", "3"), ("2", "1")]
    assert costs(read_text(text, capacity=1, cost="metres")) == [1112, 2224, 1112]
    assert ends(geojson(line(A, B, p="x", q="y")), ends=("q", "p")) == [("y", "x")]


def test_a_points_place_goes_before_a_line_drawn_backwards():
    network = read_text(
        geojson(line(B, A, u="well", v="tank"), point(A, id="well"), point(B, id="tank")), capacity=1, cost=1
    )
    assert (network.nodes, links_of(network).coordinates) == (["well", "tank"], {0: (0, 0), 1: (0.01, 0)})


def test_a_lone_feature_and_geometries_that_wrap_others():
    wrapped = feature({"type": "GeometryCollection", "geometries": [line(A, B)["geometry"], line(B, C)["geometry"]]})
    assert ends(json.dumps(wrapped)) == [("0,0", "0.01,0.02")]
    assert ends(geojson(line(A, B), feature({"type": "MultiPoint", "coordinates": [A]}, id="x"))) == [("x", "0.01,0")]


def test_points_may_be_a_file_of_their_own():
    nodes = io.StringIO(geojson(point(C, name="pool", demand=4), point(A, supply=5)))
    network = read_text(geojson(line(A, B, C)), capacity=1, cost=1, nodes=nodes)
    assert amounts(network) == {"0,0": (5, 0), "pool": (0, 4)}


def test_the_parts_of_a_line_may_come_in_any_order():
    several = feature({"type": "MultiLineString", "coordinates": [[B, C], [B, A]]})
    assert [set(pair) for pair in ends(geojson(several))] == [{"0,0", "0.01,0.02"}]
    assert lengths(several, line(A, B, [*C, 500])) == [3336, 3336]


def test_features_are_named_as_a_graphs_edges_are():
    text = geojson(line(A, B) | {"id": "x"}, line(B, C) | {"id": 7})
    assert [link.name for link in contents(read_text(text, capacity=1, cost=1))] == ["x", "7"]


@pytest.mark.parametrize(
    ("crs", "metres"),
    [("urn:ogc:def:crs:EPSG::25832", 5000), ("http://www.opengis.net/def/crs/EPSG/0/3857", 2496)],
)
def test_projected_lengths(crs, metres):
    member = {"type": "name", "properties": {"name": crs}}
    assert lengths(line([500_000, 8_400_000], [503_000, 8_404_000]), crs=member) == [metres]


def test_a_unit_that_cannot_be_looked_up_is_assumed_aloud(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.warns(NetDesignWarning, match="'EPSG:27700' is taken to be the metre"):
        assert lengths(line([1000, 0], [1003, 4]), crs={"type": "EPSG", "properties": {"code": 27700}}) == [5]


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([line(A, B, C), line(B, [1, 1])], "feature 2 ends at 0.01,0, in the middle of a line"),
        ([line(A, B), line([0.010001, 0], C)], "about a metre or less from another end"),
        ([line(A, B), point(C, id="far")], "no link ends at the points 'far'"),
        ([line(A, B), feature({"type": "Polygon", "coordinates": [[A, B, C, A]]})], "feature 2, .* 'Polygon'"),
        ([line(A, B), feature(None)], "feature 2, which has no geometry and no ends"),
    ],
)
def test_what_may_be_a_slip_is_said(features, message):
    with pytest.warns(NetDesignWarning, match=message):
        ends(geojson(*features))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (geojson(line(A, B), line(A)), "feature 2: a line needs two or more positions"),
        (geojson(line(A, [1, None])), "feature 1: a line needs"),
        (geojson(line(A, B), point([1])), "feature 2: a point needs two numbers"),
        (geojson(line(A, B), point("12")), "feature 2: a point needs two numbers"),
        (geojson(point(A)), "there are no lines"),
        (geojson(feature({"type": "MultiLineString", "coordinates": [[A, B], [C, [1, 1]]]})), "do not join"),
        (geojson(line([5e5, 5e6], [6e5, 5e6])), "longitudes and latitudes.*'crs' member"),
        (geojson(line(A, B), 7), "feature 2 is 7"),
        (geojson(line(A, B), crs={"type": "name"}), "the 'crs' is"),
        (geojson(line(A, B, deep=json.loads("[" * 200 + "]" * 200))), "limit of 100 levels"),
    ],
    ids=lambda value: value[-25:],
)
def test_unusable_files(text, message):
    with pytest.raises(InputError, match=message):
        read_text(text, capacity=1, cost="distance")


def test_a_graph_that_holds_features_is_still_a_graph():
    text = JSON.replace('"graph": {}', f'"graph": {geojson(line(A, B))}')
    assert contents(read_text(text)) == contents(read_text(JSON))
    assert links_of(read_text(text)).lines is None
