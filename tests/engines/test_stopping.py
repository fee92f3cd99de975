"""Stopping, limits, failures of HiGHS, and living beside the user's own threads and solves."""

import math
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from netdesign import LimitError
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.milp import highs
from netdesign.engines.milp.engine import Milp
from netdesign.runtime.run import Outgrown, Run, Unwatched
from netdesign.search.demands import ByDemands
from netdesign.search.turns import InTurn
from tests import mesh_networks as networks
from tests import oracle
from tests.engine_calls import max_flow, min_cost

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


def test_a_stopped_demand_keeps_its_design_and_bound(compiled_engine):
    demand = networks.most_flow(HARD_LINKS) * 3 // 4
    answer = min_cost(compiled_engine, HARD, demand, None, StopsAtReport(0.999))
    flow, cost = networks.measured(HARD, answer)
    assert (answer.stopped, answer.doubt) == (True, None)
    assert flow >= demand
    assert 0 < answer.bound < cost


def test_a_stopped_budget_keeps_its_design_and_bound(compiled_engine):
    answer = max_flow(compiled_engine, HARD, 1200, None, StopsAtReport(0.999))
    flow, cost = networks.measured(HARD, answer)
    assert (answer.stopped, answer.doubt) == (True, None)
    assert cost <= 1200
    assert 0 < flow < answer.bound


@pytest.mark.parametrize("seconds", [0, 0.2])
@pytest.mark.parametrize("solver", [InTurn(ByDemands(BranchAndBound()), Milp()), Milp()], ids=["in turn", "HiGHS"])
def test_there_is_a_design_at_any_time_limit(compiled, solver, seconds):
    demand = networks.most_flow(HARD_LINKS) * 3 // 4
    answer = min_cost(solver, HARD, demand, None, Run(seconds))
    assert answer.stopped
    assert networks.measured(HARD, answer)[0] >= demand
    answer = max_flow(solver, HARD, 1500, None, Run(seconds))
    assert answer.stopped
    assert networks.measured(HARD, answer)[1] <= 1500


def test_the_search_meters_its_work():
    with pytest.raises(Outgrown):
        min_cost(BranchAndBound(), HARD, 50, None, Run(allowance=1000, watched=False))


def test_highs_runs_only_under_watch():
    with pytest.raises(Unwatched):
        min_cost(Milp(), EASY, 50, None, Run(allowance=10**9, watched=False))


def test_a_model_that_cannot_fit_is_refused(compiled_engine):
    with pytest.raises(LimitError, match="epsilon"):
        min_cost(compiled_engine, HARD, 50, None, Run(memory_limit=100_000))


@pytest.mark.parametrize(
    "outcome",
    [
        lambda size: highs.Solution(None, -math.inf, False),
        lambda size: highs.Solution(None, math.inf, True),
        lambda size: highs.Solution([0.0] * size, 0.0, True),
    ],
    ids=["fails", "denies the incumbent", "repeats a false design"],
)
def test_trouble_in_highs_is_a_doubt_and_never_a_proof(monkeypatch, outcome):
    monkeypatch.setattr(highs, "solve", lambda model, *_: outcome(len(model.columns)))
    answer = min_cost(Milp(), EASY, 50)
    assert "HiGHS" in answer.doubt
    assert (answer.bound, answer.stopped) == (0, False)
    assert networks.measured(EASY, answer)[0] >= 50


def test_a_highs_that_cannot_load_is_a_doubt(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    answer = min_cost(Milp(), EASY, 50)
    assert answer.doubt.startswith("HiGHS could not be loaded")
    assert networks.measured(EASY, answer)[0] >= 50


def test_solves_side_by_side_get_the_same_design_in_silence(compiled_engine, capfd):
    def design(_):
        return max_flow(compiled_engine, EASY, 300).choice.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(design, range(4))) == [design(0)] * 4
    assert capfd.readouterr() == ("", "")


BESIDE_THE_USER = """
import os, random, sys
from netdesign.search.turns import InTurn
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.milp.engine import Milp
from tests.engine_calls import max_flow, min_cost
from tests import oracle
from tests import mesh_networks as networks

instance = oracle.as_instance(networks.grid(random.Random(1), 3), "s", "t")
optimum = min_cost(InTurn(BranchAndBound(), Milp()), instance, 50).bound
assert "highspy" not in sys.modules

def ours_is_right():
    return min_cost(Milp(), instance, 50).bound == optimum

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


def test_highs_loads_late_and_works_after_the_users_solve_and_a_fork():
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    result = subprocess.run([sys.executable, "-c", BESIDE_THE_USER], capture_output=True, env=environment, timeout=120)
    assert (result.returncode, result.stdout) == (0, b""), result.stderr
