"""The command on published and public planning problems with known least costs."""

import math

import pytest

import netdesign as nd
from benchmarks import topologies
from tests.cli.running import answer, run
from tests.shared_files import CASES, case_rows

MESHES = ("beasleyC3", "berlin", "g200x740e", "g50x170", "k16x240", "l451x885", "p50x288", "africa", "300/0", "europe")
ROWS = [
    row
    for row in case_rows("plans.csv")
    if row["kind"] == "power"
    or (row["kind"] in ("fixed-charge", "loads") and row["treewidth"] == "2")
    or (row["kind"] in ("fixed-charge", "modular") and row["network"].endswith(MESHES))
]


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["network"])
def test_the_known_cost_is_proved(row, tmp_path):
    folder = CASES / row["network"]
    if row["seed"]:
        if not row["network"].startswith("rings/"):
            pytest.importorskip("topohub")
        topologies.write(*topologies.KINDS[row["kind"]](row["network"], int(row["seed"])), folder := tmp_path)
    design = answer(run("solve", folder / "links.csv", "--nodes", folder / "nodes.csv", "--json"))
    assert (design["status"], design["cost"], design["bound"]) == ("optimal", float(row["cost"]), float(row["cost"]))


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("farm", case_rows("wind/optima.csv")[:3], ids=lambda row: row["instance"])
def test_a_wind_farm_costs_what_is_published_once_its_lengths_are_not_rounded(farm):
    folder = CASES / "wind" / farm["instance"]
    places = {row["node"]: (float(row["easting"]), float(row["northing"])) for row in case_rows(folder / "loads.csv")}
    prices = {float(row["capacity"]): float(row["cost"]) for row in case_rows(folder / "cables.csv")}
    network = nd.read(folder / "routes.csv", nodes=folder / "loads.csv", catalog=folder / "cables.csv", cost="length")
    design = nd.min_cost(network)
    cost = sum(prices[link.capacity] * math.dist(places[link.from_node], places[link.to_node]) for link in design.links)
    assert (design.status, cost) == ("optimal", pytest.approx(float(farm["published_best"]), abs=0.01))
