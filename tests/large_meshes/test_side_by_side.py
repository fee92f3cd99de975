"""Two threads give the answer of one, and leave nothing running."""

import random
import threading
import time

import pytest

import netdesign as nd
from netdesign.engines.annealing.engine import Annealing
from netdesign.engines.branch_and_cut.engine import BranchAndCut
from netdesign.model.errors import LimitError
from netdesign.search.lanes import SideBySide
from tests import oracle
from tests.large_meshes import networks
from tests.meshes.networks import grid, most_flow

pytestmark = pytest.mark.usefixtures("compiled")


class Slowed:
    """Takes longer on the clock, for the same work."""

    def __init__(self, engine, seconds):
        self.refusal, self._engine, self._seconds = engine.refusal, engine, seconds

    def improve(self, problem, incumbent, run):
        for _ in self._engine.improve(problem, incumbent, run):
            time.sleep(self._seconds)
            yield


class Failing:
    def __init__(self, error):
        self._error = error

    def refusal(self, problem, question):
        return None

    def improve(self, problem, incumbent, run):
        yield
        raise self._error


def lanes():
    return [thread for thread in threading.enumerate() if thread.name.startswith("netdesign-lane")]


def whole(design):
    return design.status, design.cost, design.bound, design.method, [(each.link, each.flow) for each in design.links]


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
        alone(SideBySide(Slowed(Annealing(), first), Slowed(BranchAndCut(), second), head_start=1))
        answers.append(whole(nd.min_cost(network, epsilon=epsilon, threads=threads)))
    assert answers == answers[:1] * 4
    assert not lanes()


@pytest.mark.parametrize("kind", ["irregular", "many sources"])
def test_the_default_method_is_repeatable(kind):
    network = networks.plan(kind, 1, 6, 7).network()
    assert whole(nd.min_cost(network, threads=1)) == whole(nd.min_cost(network, threads=2))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stopped_solve_has_a_design_and_a_bound(threads):
    links = grid(random.Random(0), 16)
    design = nd.min_cost(oracle.as_network(links), "s", "t", most_flow(links) * 3 // 4, time_limit=0.5, threads=threads)
    oracle.validate(design, links, "s", "t")
    assert design.status == "time_limit"
    assert design.cost / 2 < design.bound < design.cost
    assert not lanes()


@pytest.mark.parametrize("threads", [1, 2])
def test_the_first_lane_goes_on_if_the_second_has_no_memory(alone, threads):
    plan, least = networks.solved("loads", 3)[0]
    alone(SideBySide(BranchAndCut(), Failing(LimitError("full")), head_start=1))
    assert nd.min_cost(plan.network(), threads=threads).cost == least


@pytest.mark.parametrize("threads", [1, 2])
def test_a_fault_in_a_lane_is_not_lost(alone, threads):
    alone(SideBySide(Annealing(), Failing(ZeroDivisionError()), head_start=1))
    with pytest.raises(ZeroDivisionError):
        nd.min_cost(networks.solved("loads", 3)[0][0].network(), threads=threads)
    assert not lanes()
