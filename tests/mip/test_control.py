"""Stopping, limits, failures of HiGHS, and living beside the user's own threads and solves."""

import math
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from netdesign import LimitError
from netdesign.engines import mip
from netdesign.engines.mip import highs
from netdesign.runtime.run import Outgrown, Run, Unwatched
from tests import oracle
from tests.mip import networks

EASY = oracle.as_instance(networks.grid(random.Random(1), 3), "s", "t")
HARD_LINKS = networks.grid(random.Random(1), 12, 3)
HARD = oracle.as_instance(HARD_LINKS, "s", "t")


class StopsAtReport(Run):
    """Stops once the gap is known to be under a share, as if the user had pressed Ctrl-C then."""

    def __init__(self, share):
        super().__init__()
        self._share = share

    def report(self, value, bound):
        super().report(value, bound)
        if self.gap < self._share:
            self.stop()


def test_a_stopped_demand_keeps_its_design_and_bound(either_solver):
    demand = networks.most_flow(HARD_LINKS) * 3 // 4
    answer = mip.min_cost(HARD, demand, None, StopsAtReport(0.999))
    flow, cost = networks.measured(HARD, answer)
    assert (answer.stopped, answer.doubt) == (True, None)
    assert flow >= demand
    assert 0 < answer.bound < cost


def test_a_stopped_budget_keeps_its_design_and_bound(either_solver):
    answer = mip.max_flow(HARD, 1200, None, StopsAtReport(0.999))
    flow, cost = networks.measured(HARD, answer)
    assert (answer.stopped, answer.doubt) == (True, None)
    assert cost <= 1200
    assert 0 < flow < answer.bound


@pytest.mark.parametrize("seconds", [0, 0.2])
@pytest.mark.parametrize("highs_only", [False, True])
def test_there_is_a_design_at_any_time_limit(highs_only, seconds):
    demand = networks.most_flow(HARD_LINKS) * 3 // 4
    answer = mip.min_cost(HARD, demand, None, Run(seconds), highs_only)
    assert answer.stopped
    assert networks.measured(HARD, answer)[0] >= demand
    answer = mip.max_flow(HARD, 1500, None, Run(seconds), highs_only)
    assert answer.stopped
    assert networks.measured(HARD, answer)[1] <= 1500


def test_the_search_meters_its_work():
    with pytest.raises(Outgrown):
        mip.min_cost(HARD, 50, None, Run(allowance=1000, watched=False))


def test_highs_runs_only_under_watch(highs_only):
    with pytest.raises(Unwatched):
        mip.min_cost(EASY, 50, None, Run(allowance=10**9, watched=False))


def test_a_model_that_cannot_fit_is_refused(either_solver):
    with pytest.raises(LimitError, match="epsilon"):
        mip.min_cost(HARD, 50, None, Run(memory_limit=100_000))


@pytest.mark.parametrize(
    "outcome",
    [
        lambda size: highs.Outcome(None, -math.inf, False),
        lambda size: highs.Outcome(None, math.inf, True),
        lambda size: highs.Outcome([0.0] * size, 0.0, True),
    ],
    ids=["fails", "denies the design in hand", "repeats a false design"],
)
def test_trouble_in_highs_is_a_doubt_and_never_a_proof(highs_only, monkeypatch, outcome):
    monkeypatch.setattr(highs, "solve", lambda programme, *_: outcome(len(programme.whole)))
    answer = mip.min_cost(EASY, 50, None, Run())
    assert "HiGHS" in answer.doubt
    assert (answer.bound, answer.stopped) == (0, False)
    assert networks.measured(EASY, answer)[0] >= 50


def test_a_highs_that_cannot_load_is_a_doubt(highs_only, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    answer = mip.min_cost(EASY, 50, None, Run())
    assert answer.doubt.startswith("HiGHS could not be loaded")
    assert networks.measured(EASY, answer)[0] >= 50


def test_threads_get_the_same_design_in_silence(either_solver, capfd):
    def design(threads):
        return mip.max_flow(EASY, 300, None, Run(threads=threads)).choice.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(design, range(1, 5))) == [design(1)] * 4
    assert capfd.readouterr() == ("", "")


BESIDE_THE_USER = """
import os, random, sys
from netdesign.engines import mip
from netdesign.engines.mip import questions
from netdesign.runtime.run import Run
from tests import oracle
from tests.mip import networks

instance = oracle.as_instance(networks.grid(random.Random(1), 3), "s", "t")
optimum = mip.min_cost(instance, 50, None, Run()).bound
assert "highspy" not in sys.modules
questions.approach = lambda goal: None

def ours_is_right():
    return mip.min_cost(instance, 50, None, Run()).bound == optimum

def theirs_is_right():
    import highspy
    theirs = highspy.Highs()
    theirs.silent()
    theirs.setOptionValue("threads", 2)
    theirs.maximize(theirs.addBinary())
    return theirs.getObjectiveValue() == 1

assert ours_is_right() and theirs_is_right() and ours_is_right() and theirs_is_right()
if hasattr(os, "fork"):
    if os.fork() == 0:
        os._exit(0 if ours_is_right() else 1)
    assert os.wait()[1] == 0
"""


def test_highs_loads_late_and_works_after_the_users_solve_and_a_fork(pytestconfig):
    environment = {**os.environ, "PYTHONPATH": str(pytestconfig.rootpath)}
    result = subprocess.run([sys.executable, "-c", BESIDE_THE_USER], capture_output=True, env=environment, timeout=120)
    assert (result.returncode, result.stdout) == (0, b""), result.stderr
