"""The command on published and public planning problems with known least costs."""

import pytest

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
