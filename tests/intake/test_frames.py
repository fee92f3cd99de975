from fractions import Fraction

import geopandas as gpd
import pandas as pd
import polars as pl
import pytest
from shapely import LineString, Point

from netdesign import InputError, Network
from tests.intake.contents import Link, amounts, contents, costs

TENTH = Fraction(1, 10)


def test_the_ends_may_be_in_the_index():
    columns = {"u": [1, 2], "v": [2, 3], "key": [0, 0], "from": [8, 8], "to": [9, 9], "capacity": [4, 5]}
    network = Network.from_table(pd.DataFrame(columns).set_index(["u", "v", "key"]), cost=1)
    assert contents(network) == [Link("1", 1, 2, [(4, 1)]), Link("2", 2, 3, [(5, 1)])]


@pytest.mark.parametrize("name", ["osmid", None])
def test_the_nodes_may_be_the_index(name):
    nodes = pd.DataFrame({"demand": [-1, 1]}, index=pd.Index([7, 9], name=name))
    assert amounts(Network.from_table({"u": [7], "v": [9]}, capacity=1, cost=1, nodes=nodes)) == {7: (1, 0), 9: (0, 1)}


def test_polars():
    links = pl.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "capacity": [1, None], "cost": [0.1, 2]})
    nodes = pl.DataFrame({"node": ["a", "c"], "supply": [0.1, None], "demand": [None, 3]})
    sizes = pl.DataFrame({"capacity": [5], "cost": [0.1]})
    narrow = [frame.cast({pl.Float64: pl.Float32}).lazy() for frame in (links, nodes, sizes)]
    for table, node_table, catalog in ((links, nodes, sizes), narrow):
        network = Network.from_table(table, nodes=node_table, catalog=catalog)
        assert (costs(network), amounts(network)) == ([TENTH, 2 * TENTH], {"a": (TENTH, 0), "c": (0, 3)})


def test_nullable_columns_of_pandas():
    table = pd.DataFrame({"u": [1, 2], "v": [2, 3], "cost": pd.array([0.1, None], "Float32")})
    assert costs(Network.from_table(table, capacity=1, default_cost=2)) == [TENTH, 2]


def test_geopandas():
    a, b, c = (500_000, 5_500_000), (500_030, 5_500_040), (500_030, 5_500_140)
    lines = gpd.GeoDataFrame(geometry=[LineString([a, b]), LineString([b, c])], crs=25832)
    points = gpd.GeoDataFrame({"id": [1, 2], "demand": [-4, 4]}, geometry=[Point(a), Point(c)], crs=25832)
    network = Network.from_table(lines, nodes=points, capacity=9, cost="metres")
    assert (network.nodes, costs(network)) == ([1, "500030,5500040", 2], [50, 100])
    assert amounts(network) == {1: (4, 0), 2: (0, 4)}
    assert costs(Network.from_table(lines.to_crs(4326), capacity=9, cost="metres")) == [50, 100]
    elsewhere = Network.from_table(lines, nodes=points.to_crs(4326), capacity=9, cost="metres")
    assert (contents(elsewhere), amounts(elsewhere)) == (contents(network), amounts(network))


def test_an_index_that_counts_the_rows_names_no_nodes():
    with pytest.raises(InputError, match="the column 'node' is needed"):
        Network.from_table({"u": [0], "v": [1]}, capacity=1, cost=1, nodes=pd.DataFrame({"demand": [-1, 1]}))


@pytest.mark.parametrize("column", ["ab", b"ab", {"a", "b"}, 7])
def test_a_column_is_a_sequence_of_cells(column):
    with pytest.raises(InputError, match="must be a sequence of cells"):
        Network.from_table({"u": column, "v": [1, 2]}, capacity=1, cost=1)
