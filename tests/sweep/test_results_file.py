"""The file of results, and resuming it."""

import hashlib
import io
import math
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import netdesign as nd
from netdesign.cli.group import netdesign
from netdesign.intake.network import links_of
from netdesign.sweep import sweep
from netdesign.sweep.fingerprint import network_digest, scenarios_digest
from netdesign.sweep.scenario_table import open_table
from tests.common import posix_only
from tests.sweep.faults import WAIT
from tests.sweep.lab import LINKS, column, demands, network

SAMPLE = Path(__file__).with_name("version1")
SAMPLE_OPTIONS = {"epsilon": 0.01, "time_limit": 60.5}


@pytest.fixture
def sample(tmp_path):
    """Resumes a copy of an unfinished sweep in version 1 of the format. These files must never be made afresh."""
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)

    def resume(**changes):
        options = {"output": tmp_path / "results.csv", "resume": True, **SAMPLE_OPTIONS, **changes}
        return sweep(nd.read(tmp_path / "links.csv"), tmp_path / "scenarios.csv", workers=1, **options)

    return resume


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_version_1_resumes(sample, tmp_path):
    rows = sample()
    assert column(rows, "status") == ["optimal", "approximate", "infeasible", "optimal"]
    assert column(rows, "cost") == [3, 2.5, None, 9.5]
    assert [row["seconds"] for row in rows[1:3]] == [22.5, 33.5]
    lines = (tmp_path / "results.csv").read_text("utf-8").splitlines()
    assert [line.split(",")[0] for line in lines] == ["case", "one", "two", "three", "four"]
    finished = files(tmp_path)
    assert sample() == rows
    assert files(tmp_path) == finished


def test_a_sweep_with_amounts_and_failures_resumes(tmp_path):
    """Version 0.3.1 wrote these files, whose last row was then cut off. They must never be made afresh."""
    shutil.copytree(SAMPLE.with_name("version1_amounts"), tmp_path, dirs_exist_ok=True)
    begun = (tmp_path / "results.csv").read_text().splitlines()
    net = nd.read(tmp_path / "links.csv", nodes=tmp_path / "nodes.csv")
    rows = sweep(net, tmp_path / "scenarios.csv", failures=1, workers=1, output=tmp_path / "results.csv", resume=True)
    assert column(rows, "cost") == [16, None, 25]
    assert (tmp_path / "results.csv").read_text().splitlines()[:3] == begun


def test_the_digests_follow_the_documented_recipe():
    def digest(*lines):
        return hashlib.sha256("".join(f"{line}\n" for line in lines).encode()).hexdigest()

    net = nd.Network()
    net.add_link("é", 7, options=[(math.inf, 2), (0.1, 0)], name="x", count=math.inf)
    net.add_link(7, (1, "b"), 5, 1, directed=True)
    assert network_digest(links_of(net)) == digest(
        r'["\u00e9",null]',
        "[7,null]",
        '[[1,"b"],null]',
        r'["x","\u00e9",7,false,"inf","0",[["1/10","0"],["inf","2"]]]',
        '["2",7,[1,"b"],true,"1","0",[["5","1"]]]',
    )
    with open_table(io.StringIO("source,sink,demand,budget\na,b,2.50,\n"), None, None) as table:
        found = scenarios_digest(table.header, table)
    assert found == digest('["source","sink","demand","budget"]', '[["a","b","2.50",null],"5/2",null]')


@pytest.mark.parametrize(("cell", "same"), [(7.0, 7), (np.int64(7), 7), ({"b", "a"}, ["a", "b"]), (math.nan, None)])
def test_a_cell_counts_by_its_value(cell, same):
    """pandas turns a column's 7 into 7.0 as soon as it has a gap, and a set has another order in each process."""

    def digest(note):
        with open_table([demands(1)[0] | {"note": note}], None, None) as table:
            return scenarios_digest(table.header, table)

    assert digest(cell) == digest(same) != digest("other")


def test_a_refused_sweep_lets_go_of_its_files(sample):
    """The error keeps the sweep's frames, as a notebook's last one does."""
    with pytest.raises(nd.InputError) as refusal:
        sample(method="mip")
    assert len(sample()) == 4
    assert "the method was auto" in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("links.csv", ",40,", ",41,", "the network has changed"),
        ("links.csv", "yes", "no", "the network has changed"),
        ("scenarios.csv", "one", "uno", "the scenarios have changed"),
        ("scenarios.csv", "999", "998", "the scenarios have changed"),
        ("results.csv", "infeasible", "ask the board", "line 2 is not as the sweep wrote it"),
        ("results.csv.resume", '"version":1', '"version":2', "needs a later netdesign"),
        ("results.csv.resume", '"version":1', '"vers', "is damaged"),
        ("results.csv.resume", "netdesign sweep", "my own notes", "no sweep wrote it"),
    ],
)
def test_resuming_refuses_changed_files(sample, tmp_path, name, old, new, cause):
    edit(tmp_path / name, old, new)
    with pytest.raises(nd.InputError, match=cause):
        sample()
    assert (tmp_path / "results.csv").read_bytes().count(b"\n") == 3


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"epsilon": None}, "epsilon was 1/100"),
        ({"method": "mip"}, "the method was auto"),
        ({"time_limit": 61}, "the time limit was 121/2"),
        ({"resume": False}, "exists; complete it with --resume"),
        ({"overwrite": True}, "choose one"),
    ],
)
def test_other_options_leave_the_files_alone(sample, tmp_path, changes, cause):
    with pytest.raises(nd.InputError, match=cause):
        sample(**changes)
    assert files(tmp_path) == files(SAMPLE)


def test_the_network_counts_by_its_content(sample, tmp_path):
    edit(tmp_path / "links.csv", ",40,", ",4.0e1,")
    edit(tmp_path / "links.csv", ",", "\t")
    (tmp_path / "results.csv").unlink()
    assert sample(memory_limit=500)[1]["seconds"] == 22.5


def test_results_without_a_resume_file_can_only_be_overwritten(sample, tmp_path):
    (tmp_path / "results.csv.resume").unlink()
    with pytest.raises(nd.InputError, match=r"results\.csv\.resume is missing"):
        sample()
    assert sample(resume=False, overwrite=True)[1]["seconds"] != 22.5


def test_a_sweep_cut_off_anywhere_resumes(tmp_path):
    """The rows are invalid, so that no worker has to start."""
    output, journal = tmp_path / "r.csv", tmp_path / "r.csv.resume"
    scenarios = [{"source": "é", "sink": "c", "demand": 1, "note": 'two\n"lines"'}] * 2
    rows = sweep(network(), scenarios, output=output, resume=True)
    whole = files(tmp_path)
    for size in range(0, len(whole[journal.name]), 23):
        journal.write_bytes(whole[journal.name][:size])
        output.unlink()
        assert sweep(network(), scenarios, output=output, resume=True) == rows
        assert files(tmp_path) == whole
    for size in range(0, len(whole[output.name]), 11):
        output.write_bytes(whole[output.name][:size])
        assert sweep(network(), scenarios, output=output, resume=True) == rows
        assert files(tmp_path) == whole


def test_text_stays_text_and_numbers_share_one_notation(lab):
    text = 'source;sink;demand;=note\na;c;1.000,5;=1+1\na;c;007;"é,\nè"\n'
    sweep(network(), io.StringIO(text), output=lab.output, workers=1)
    assert column(lab.rows(), "'=note") == ["'=1+1", "é,\nè"]
    assert column(lab.rows(), "demand") == ["1000.5", "007"]


def test_an_infinite_flow_is_stored(tmp_path):
    net = nd.Network()
    net.add_link("a", "c", math.inf, 2)
    assert sweep(net, demands(5), output=tmp_path / "r.csv")[0]["flow"] == math.inf
    assert b"Infinity" not in (tmp_path / "r.csv.resume").read_bytes()


def test_editing_the_scenarios_does_not_reach_a_running_sweep(lab):
    path = lab.folder / "scenarios.csv"
    path.write_text(f"source,sink,demand\na,c,{WAIT}\n")

    def meddle(_):
        path.write_text("something else")
        lab.open_gate()

    sweep(network(), path, output=lab.output, progress=meddle)
    assert [(row["demand"], row["status"]) for row in lab.rows()] == [(str(WAIT), "optimal")]


@posix_only
def test_a_network_on_standard_input_is_not_overwritten(lab):
    (lab.folder / "scenarios.csv").write_text("source,sink,demand\na,c,1\n")
    line = "-m netdesign sweep - scenarios.csv --output links.csv --overwrite"
    with (lab.folder / "links.csv").open() as links:
        process = lab.start(*line.split(), stdin=links, stderr=subprocess.PIPE)
    assert b"it is an input" in process.communicate()[1]
    assert (lab.folder / "links.csv").read_text() == LINKS


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--output links.csv --overwrite", "it is an input"),
        ("--output scenarios.csv --overwrite", "it is an input"),
        ("--output .", "not to a folder or a stream"),
        ("--output -", "not to a folder or a stream"),
        ("--output nowhere/r.csv", "folder does not exist"),
        ("--output r.csv --retry --overwrite", "choose one of --retry"),
        ("--output r.xlsx", "writes CSV"),
        ("--output r.csv --workers many", "number of workers"),
        ("--output r.csv --workers 1 --scheduler tcp://127.0.0.1:1", "not both"),
        ("--output r.csv --capacity nothing", "links.csv"),
        ("", "--output"),
    ],
)
def test_the_command_refuses_before_it_writes(tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)
    Path("scenarios.csv").write_text("source,sink,demand\na,c,1\n")
    before = files(tmp_path)
    result = CliRunner().invoke(netdesign, ["sweep", "links.csv", "scenarios.csv", *options.split()])
    assert (result.exit_code, files(tmp_path)) == (2, before)
    assert cause in result.stderr
