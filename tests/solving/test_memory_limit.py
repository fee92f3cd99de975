"""What was found before memory ran out is kept, and the error stays."""

import csv
import pickle

import pytest

import netdesign as nd
from netdesign.solving.selection import ENGINES
from tests import oracle
from tests.cli.running import run, strict_json
from tests.common import network
from tests.engines.ladder.networks import ladder_of_bundles

pytestmark = pytest.mark.usefixtures("compiled")

HARD = ladder_of_bundles(0, 30, 10**12)
DEMAND = 10**13


def limit_error(ask, *arguments, **options):
    with pytest.raises(nd.LimitError, match="memory") as caught:
        ask(*arguments, **options)
    return caught.value


class RunsOut:
    """The method's own engine, until the machine refuses memory for a demand that `is_too_much`."""

    def __init__(self, monkeypatch, is_too_much):
        self._engine, self._is_too_much, self.supports = ENGINES["auto"], is_too_much, ENGINES["auto"].supports
        monkeypatch.setitem(ENGINES, "auto", self)

    def improve(self, incumbent, run):
        if incumbent.question.demand and self._is_too_much(incumbent.question.demand):
            raise MemoryError
        yield from self._engine.improve(incumbent, run)


def test_a_demand():
    error = limit_error(nd.min_cost, oracle.as_network(HARD), "s", "t", DEMAND, memory_limit=20)
    design = error.design
    oracle.validate(design, HARD, "s", "t")
    assert (design.status, error.frontier) == ("time_limit", None)
    assert DEMAND <= design.bound < design.cost < 1.001 * DEMAND
    assert pickle.loads(pickle.dumps(error)).design.links == design.links


def test_a_budget():
    design = limit_error(nd.max_flow, oracle.as_network(HARD), "s", "t", DEMAND, memory_limit=20).design
    oracle.validate(design, HARD, "s", "t")
    assert 0.999 * DEMAND < design.flow == design.cost <= DEMAND
    assert design.flow < design.bound


def test_the_error_does_not_hold_the_tables_that_filled_the_memory():
    error = limit_error(nd.min_cost, oracle.as_network(HARD), "s", "t", DEMAND, memory_limit=20)
    assert error.__context__ is None


def test_a_method_with_no_design_yet():
    net = network(("s", "t", 10**4, 1), ("s", "t", 10**4 + 1, 1))
    with pytest.raises(nd.LimitError) as caught:
        nd.min_cost(net, "s", "t", 10**4 + 2, method="circulation", memory_limit=0.01)
    assert caught.value.design is None


def test_a_frontier_keeps_the_points_that_are_certain(monkeypatch):
    net = network(*(("s", "t", size, size + 1) for size in (1, 2, 4, 8)))
    whole = nd.frontier(net, "s", "t").points
    RunsOut(monkeypatch, lambda demand: demand > 9)
    error = limit_error(nd.frontier, net, "s", "t")
    assert (error.frontier.status, error.design) == ("time_limit", None)
    assert 5 < len(error.frontier) < len(whole)
    assert error.frontier.points == whole[: len(error.frontier)]


def test_the_design_of_a_point(monkeypatch):
    point = nd.frontier(network(("s", "t", 2, 3), ("s", "t", 5, 4)), "s", "t")[1]
    RunsOut(monkeypatch, lambda demand: True)
    assert limit_error(point.design).design.flow >= point.flow


def test_the_last_fraction_of_a_budget_with_flow_costs(monkeypatch):
    net = nd.Network()
    net.add_link("s", "t", 10, 1, flow_cost=3)
    assert nd.max_flow(net, "s", "t", 14).flow == 13 / 3
    RunsOut(monkeypatch, lambda demand: demand > 10)
    design = limit_error(nd.max_flow, net, "s", "t", 14).design
    assert design.cost <= 14
    assert 4 <= design.flow <= 13 / 3 <= design.bound


@pytest.fixture
def hard_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"s,t,{capacity},{cost}\n" for _, _, [(capacity, cost)], _ in HARD)
    (tmp_path / "hard.csv").write_text("from,to,capacity,cost\n" + rows)
    return "hard.csv"


@pytest.mark.parametrize(
    ("line", "title"),
    [
        (f"solve --demand {DEMAND}", "Best design so far"),
        (f"solve --budget {DEMAND}", "Best design so far"),
        ("frontier", "Unfinished frontier"),
    ],
)
def test_the_command_prints_and_writes_it_and_still_fails(hard_file, tmp_path, line, title):
    result = run(*line.split(), hard_file, "--source", "s", "--sink", "t", "--memory-limit", 20, "--output", "out.json")
    assert result.exit_code == 4
    assert result.stdout.startswith(title)
    assert "Error: the search needs more than its 20 MB" in result.stderr
    assert strict_json((tmp_path / "out.json").read_text())["status"] == "time_limit"


def test_a_sweep_keeps_the_figures_and_resumes_with_them(hard_file, tmp_path):
    net, scenarios = nd.read(hard_file), [{"source": "s", "sink": "t", "demand": DEMAND}]
    [row] = nd.sweep(net, scenarios, memory_limit=20, workers=1, output="out.csv")
    assert row["status"] == "limit"
    assert "20 MB" in row["message"]
    assert DEMAND <= row["bound"] < row["cost"] == row["flow"]
    assert nd.sweep(net, scenarios, output="out.csv", resume=True) == [row]
    [written] = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (written["status"], written["cost"]) == ("limit", str(row["cost"]))
