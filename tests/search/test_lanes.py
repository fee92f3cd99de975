"""Two threads give the answer of one, and leave nothing running."""

import random
import threading
import time
from collections import Counter

import pytest

import netdesign as nd
from netdesign.bounds.cuts.cutting import CuttingPlanes
from netdesign.engines.annealing.engine import Annealing
from netdesign.engines.branch_and_cut.engine import BranchAndCut
from netdesign.engines.lagrangian.engine import Lagrangian
from netdesign.model.errors import LimitError
from netdesign.runtime.run import Run
from netdesign.search.lanes import SideBySide
from netdesign.solving.portfolio import auto
from tests import grid_plans as networks
from tests import oracle
from tests.engine_calls import tuned
from tests.mesh_networks import grid, most_flow
from tests.spying import spy

pytestmark = pytest.mark.usefixtures("compiled")
AT_ONCE = tuned(portfolio={"second_lane_after": 1})


class Slowed:
    """Takes longer on the clock, for the same work."""

    def __init__(self, engine, seconds):
        self.rounds, self.supports, self._engine, self._seconds = 0, engine.supports, engine, seconds

    def improve(self, incumbent, run):
        for _ in self._engine.improve(incumbent, run):
            self.rounds += 1
            time.sleep(self._seconds)
            yield


class Failing:
    supports = BranchAndCut.supports

    def __init__(self, error):
        self._error, self.has_failed = error, False

    def improve(self, incumbent, run):
        yield
        self.has_failed = True
        raise self._error


def lanes():
    return [thread for thread in threading.enumerate() if thread.name.startswith("netdesign-lane")]


def whole(design):
    return design.status, design.cost, design.bound, design.found_by, [(each.link, each.flow) for each in design.links]


@pytest.mark.parametrize("epsilon", [None, 0.05])
@pytest.mark.parametrize("seed", range(3))
def test_the_design_depends_on_neither_threads_nor_speed(alone, seed, epsilon):
    plan = networks.plan("loads", seed, 3, 3)
    # With every link at one price, many designs tie.
    network = plan._replace(
        links=[(a, b, [(4, 2, 0), (10, 3, 0), (40, 7, 0)], False) for a, b, *_ in plan.links]
    ).network()
    answers = []
    for threads, first, second in (1, 0, 0), (2, 0, 0), (2, 0.001, 0), (2, 0, 0.001):
        alone(SideBySide(one := Slowed(Annealing(), first), other := Slowed(BranchAndCut(), second), AT_ONCE))
        answers.append(whole(design := nd.min_cost(network, epsilon=epsilon, threads=threads)))
        assert min(one.rounds, other.rounds) > 1
        assert design.proved_by == "branch_and_cut"
    assert answers == answers[:1] * 4
    assert not lanes()


@pytest.mark.parametrize("kind", ["irregular", "loads", "many sources"])
def test_the_default_method_is_repeatable(kind, alone, monkeypatch):
    alone(auto(AT_ONCE))
    network = networks.plan(kind, 1, *((4, 4) if kind == "loads" else (7, 8))).network()
    spy(monkeypatch, seen := Counter(), Lagrangian, "improve")
    assert whole(nd.min_cost(network, threads=1)) == whole(nd.min_cost(network, threads=2))
    assert seen["improve"] == 2, "the second lane started each time"


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stopped_solve_has_a_design_and_a_bound(threads, monkeypatch):
    def stop_once_the_second_lane_has_proved_a_bound(run, cost, bound):
        if seen["proved"] > 3:
            run.deadline = 0.0  # A run that is stopped with time left starts again.
            run.stop()

    spy(monkeypatch, seen := Counter(), CuttingPlanes, "proved")
    monkeypatch.setattr(Run, "report", stop_once_the_second_lane_has_proved_a_bound)
    links = grid(random.Random(0), 16)
    design = nd.min_cost(oracle.as_network(links), "s", "t", most_flow(links) * 3 // 4, threads=threads)
    oracle.validate(design, links, "s", "t")
    assert design.status == "time_limit"
    assert design.cost / 2 < design.bound < design.cost
    assert not lanes()


@pytest.mark.parametrize("threads", [1, 2])
def test_the_first_lane_goes_on_if_the_second_has_no_memory(alone, threads):
    plan, least = networks.solved("loads", 3)[0]
    alone(SideBySide(BranchAndCut(), second := Failing(LimitError("full")), AT_ONCE))
    design = nd.min_cost(plan.network(), threads=threads)
    assert (design.status, design.cost, second.has_failed) == ("optimal", least, True)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_fault_in_a_lane_is_not_lost(alone, threads):
    alone(SideBySide(Annealing(), Failing(ZeroDivisionError()), AT_ONCE))
    with pytest.raises(ZeroDivisionError):
        nd.min_cost(networks.solved("loads", 3)[0][0].network(), threads=threads)
    assert not lanes()
