"""Worker processes on this machine."""

import signal
import sys
import threading

import pytest

import netdesign as nd
from netdesign.solving.solver import Solver
from netdesign.sweep import local, sweep
from tests.sweep.faults import COMPILE, CRASH, CRASH_ONCE, FAULT, NOISE, WAIT
from tests.sweep.lab import column, costs_of, demands, is_gone, network, until


def test_a_crash_or_a_fault_costs_only_its_own_row(lab):
    rows = sweep(network(), demands(1, CRASH_ONCE, 2, CRASH, FAULT, NOISE, 3), workers=1)
    assert column(rows, "status") == ["optimal"] * 3 + ["error"] * 2 + ["optimal"] * 2
    assert "killed by signal 9" in rows[3]["message"]
    assert rows[4]["message"] == "ZeroDivisionError: a fault"
    assert all(map(is_gone, lab.pids("jobs")))


def test_libraries_in_a_worker_do_not_see_its_pipes(lab):
    assert column(sweep(network(), demands(NOISE), workers=1), "status") == ["optimal"]
    assert [entry[1] for entry in lab.log("stdin")] == ["True"]


def test_retrying_answers_only_the_rows_with_a_limit_or_an_error(lab):
    def statuses(**options):
        return column(sweep(network(), demands(FAULT, 5000, 100, 1), output=lab.output, workers=1, **options), "status")

    assert statuses() == ["error", "infeasible", "optimal", "optimal"]
    for path in lab.output, lab.output.with_suffix(".csv.resume"):
        path.write_text("limit".join(path.read_text().rsplit("optimal", 1)))
    lab.open_gate()
    assert statuses(resume=True) == ["error", "infeasible", "optimal", "limit"]
    assert statuses(retry=True) == statuses(resume=True) == ["optimal", "infeasible", "optimal", "optimal"]
    assert column(lab.rows(), "status") == statuses(retry=True, resume=True)
    assert [entry[1] for entry in lab.log("solved")[4:]] == [str(FAULT), "1"]


@pytest.mark.parametrize(
    ("name", "value"), [("frozen", True), ("executable", "/opt/gis/planner"), ("executable", None)]
)
def test_an_application_is_not_started_again(monkeypatch, name, value):
    monkeypatch.setattr(sys, name, value, raising=False)
    monkeypatch.setattr(local, "_start_process", None)
    assert column(sweep(network(), demands(1, 450, 5000)), "cost") == [*costs_of(1, 450), None]
    with pytest.warns(nd.NetDesignWarning, match="one at a time"):
        sweep(network(), demands(1), workers=2)


def test_a_solve_in_the_application_stops_with_its_sweep(monkeypatch):
    started, stopped = threading.Event(), threading.Event()

    def endless(self, demand, method, limits):
        started.set()
        try:
            until(lambda: limits.progress(nd.Progress("solving", 0.0)))
        except InterruptedError:
            stopped.set()
            raise

    def interrupt(_):
        if started.is_set():
            raise KeyboardInterrupt

    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(Solver, "min_cost", endless)
    with pytest.raises(KeyboardInterrupt):
        sweep(network(), demands(1, 2), progress=interrupt)
    until(stopped.is_set)


def test_scenarios_with_the_same_ends_share_a_solver(lab):
    sweep(network(), [{"source": "a", "sink": sink, "demand": d} for d in range(10) for sink in "bcd"], workers=1)
    assert (len(lab.log("solved")), len(lab.log("solvers")), len(lab.log("jobs"))) == (30, 3, 1)


def test_workers_have_one_thread_and_a_share_of_the_memory(lab, monkeypatch):
    monkeypatch.setattr(local, "default_ceiling", lambda: 2**30)
    sweep(network(), demands(1, 2), workers=2)
    assert [entry[2:] for entry in lab.log("solved")] == [["1", str(2**29)]] * 2
    assert len(set(lab.pids("solved"))) == 2


def test_compiling_is_announced_once_for_all_workers(lab):
    reports = []
    rows = sweep(network(), demands(COMPILE, COMPILE), workers=2, progress=reports.append)
    assert column(rows, "status") == ["optimal"] * 2
    assert [report.phase for report in reports].count("compiling") == 1


def test_a_worker_that_cannot_start_ends_the_sweep(monkeypatch):
    monkeypatch.setattr(local, "_PROGRAM", "raise SystemExit(7)")
    with pytest.raises(nd.LimitError, match="could not start: it ended with status 7"):
        sweep(network(), demands(1))
    monkeypatch.setattr(sys, "executable", "python-that-is-gone")
    with pytest.raises(nd.LimitError, match="could not start"):
        sweep(network(), demands(1))


def test_a_script_needs_no_main_guard(lab):
    (lab.folder / "script.py").write_text(
        "import netdesign as nd\n"
        "from netdesign.sweep import sweep\n"
        "print('once')\n"
        f"print([row['cost'] for row in sweep(nd.read('links.csv'), {demands(100, 450)}, workers=2)])\n"
    )
    assert lab.start("script.py").communicate() == (f"once\n{costs_of(100, 450)}\n", "")


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_an_ended_sweep_keeps_its_rows_leaves_no_worker_and_resumes(lab, ending, status):
    amounts = [WAIT, 100, 450]
    process = lab.start_sweep(amounts, "--workers", "2")
    until(lambda: lab.log("waiting") and len(lab.rows()) == 2)
    assert "another sweep is writing" in lab.start_sweep(amounts, "--resume").communicate()[1]
    process.send_signal(ending)
    errors = process.communicate()[1]
    assert process.returncode == status
    assert "Traceback" not in errors
    assert ("--resume" in errors) == (ending == signal.SIGINT)
    until(lambda: all(map(is_gone, lab.pids("jobs"))))
    kept = lab.rows()
    assert column(kept, "demand") == ["100", "450"]

    lab.open_gate()
    assert lab.start_sweep(amounts, "--resume").communicate() == ("results.csv: 3 optimal\n", "")
    assert lab.rows()[1:] == kept
    assert column(lab.rows(), "cost") == [str(cost) for cost in costs_of(*amounts)]
    assert len(lab.log("solved")) == 4
