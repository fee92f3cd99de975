"""Real streets and buildings, against an independent joiner's tables."""

import shutil

import geopandas as gpd
import pandas as pd
import pyogrio
import pyproj
import pytest

import netdesign as nd
from netdesign.intake.network import links_of
from tests.cli.running import answer, run
from tests.shared_files import CASES, needs_cases

pytestmark = [needs_cases, pytest.mark.filterwarnings("ignore::netdesign.NetDesignWarning")]
STREETS = CASES / "streets"
PLACES = {
    "heide": ("heide_streets.geojson", "heide_buildings.geojson", "plant.csv", 15, 2_301_400),
    "bubenec": ("bubenec.gpkg", "bubenec.gpkg:buildings", "plant.csv", 15, 2_648_810),
    "topotherm": ("roads.gpkg", "sinks.gpkg", "source.gpkg", "ts_0", 4_109_990),
}


def solved(streets, buildings, plant, demand, *more):
    sites = "--consumers", buildings, "--node-demand", demand, "--producers", plant, "--attach", 100
    return answer(
        run("solve", streets, *sites, "--catalog", STREETS / "pipes.csv", "--cost", "metres", "--json", *more)
    )


@pytest.mark.parametrize("place", PLACES)
def test_a_place_costs_what_it_did_when_joined_by_another(place, tmp_path):
    *files, demand, cost = PLACES[place]
    design = solved(*(STREETS / place / name for name in files), demand, "--output", tmp_path / "d.gpkg")
    assert design["cost"] == pytest.approx(cost, rel=0.015)
    links = pyogrio.read_dataframe(tmp_path / "d.gpkg", "links")
    metres = links.to_crs(4326).geometry.map(pyproj.Geod(ellps="WGS84").geometry_length)
    prices = links["size"].map(pd.read_csv(STREETS / "pipes.csv", index_col="name").cost)
    assert (links.cost / prices).tolist() == pytest.approx(metres.tolist(), abs=1.01, rel=0.005)


@pytest.mark.parametrize(
    ("kind", "crs"), [("shp", 3857), ("zip", 31467), ("gpkg", 3395), ("fgb", 3035), ("geojson", 2263), ("csv", 25833)]
)
def test_a_place_saved_in_another_format_and_system(kind, crs, tmp_path):
    *files, plant, demand, cost = PLACES["heide"]
    for name, file, system in zip(("streets", "buildings"), files, (crs, crs if kind == "csv" else 4258), strict=True):
        frame, path = gpd.read_file(STREETS / "heide" / file).to_crs(system), tmp_path / f"{name}.{kind}"
        if kind == "zip":
            frame.to_file(tmp_path / name)
            shutil.make_archive(tmp_path / name, "zip", tmp_path, name)
        else:
            (frame.to_csv if kind == "csv" else frame.to_file)(path)
    layers = tmp_path / f"streets.{kind}", tmp_path / f"buildings.{kind}", STREETS / "heide" / plant
    assert solved(*layers, demand, "--crs", crs, "--epsilon", 0.005)["cost"] == pytest.approx(cost, rel=0.015)


def test_haag_is_as_long_as_when_joined_by_another():
    folder = STREETS / "haag"
    sites = {"consumers": folder / "building.shp", "node_demand": 15, "producers": folder / "plant.csv"}
    with pytest.warns(nd.NetDesignWarning, match="9 pairs"), pytest.warns(match="building.shp: feature 11: 'name'"):
        links = links_of(nd.read(folder / "streets.shp", join=0.5, attach=500, capacity=1, cost="metres", **sites))
    assert sum(links.cost.values()) == pytest.approx(pd.read_csv(folder / "joined/routes.csv").length.sum(), rel=0.01)
    assert len(links) - len(links.nodes) + 4 == 203  # The cycles of its four pieces.
