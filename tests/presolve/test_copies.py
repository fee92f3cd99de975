"""Questions whose answers have a great many copies, and questions whose answers are plain at once."""

import math
import random

import pytest

import netdesign as nd
from netdesign.presolve import copies
from netdesign.problem.tuning import DEFAULT
from netdesign.runtime.run import Run
from netdesign.solving.portfolio import auto
from netdesign.solving.selection import ENGINES
from tests.shared_files import CASES, needs_cases

pytestmark = pytest.mark.usefixtures("compiled")


def network(seed):
    rng, net = random.Random(seed), nd.Network()
    has_rates = seed % 3 == 0
    for tail, head in ["sa", "at", "sb", "bt", "ab"][: 4 + seed % 2]:
        directed = rng.random() < 0.7
        if rng.random() < 0.6:
            net.add_link(tail, head, options=[(rng.randint(1, 4), rng.randint(0, 3)), (5, 4)], directed=directed)
        for size in rng.sample([1, 2, 4], rng.randint(1, 2)):
            count, rate = rng.choice([math.inf, math.inf, rng.randint(100, 400)]), rng.randint(0, 2) * has_rates
            net.add_link(tail, head, size, size + rng.randint(0, 2), count=count, directed=directed, flow_cost=rate)
    return net


def test_answers_near_the_relaxation_are_those_among_all_the_copies(monkeypatch):
    def answers():
        for seed in range(16):
            cheapest = nd.min_cost(net := network(seed), "s", "t", budgeted := 701 + seed if seed % 4 else 333)
            most = nd.max_flow(net, "s", "t", cheapest.cost + seed)
            assert most.flow >= budgeted
            yield cheapest.status, cheapest.cost, cheapest.bound, most.status, most.flow, most.cost

    narrowed, near = [], copies._NearRelaxation
    monkeypatch.setattr(copies, "_NearRelaxation", lambda *arguments: narrowed.append(1) or near(*arguments))
    ours = list(answers())
    assert len(narrowed) > 30
    monkeypatch.setitem(ENGINES, "auto", auto(DEFAULT._replace(without={"many_copies"})))
    narrowed.clear()
    assert ours == list(answers())
    assert not narrowed


@pytest.fixture
def work(monkeypatch):
    """The work that has been counted since it was last asked for."""
    runs, start = [], Run.__init__
    monkeypatch.setattr(Run, "__init__", lambda run, *arguments: runs.append(run) or start(run, *arguments))
    return lambda: sum(runs.pop().work for _ in range(len(runs)))


@needs_cases
def test_the_work_does_not_grow_with_the_budget(work):
    net, spent = nd.read(CASES / "field" / "unlimited-copies.csv"), []
    for budget in 10**6, 10**12:
        design = nd.max_flow(net, "s", "t", budget)
        # Each unit costs 3 on either path, and free links give 20 of that.
        assert (design.status, design.flow, design.cost) == ("optimal", (budget + 20) // 3, budget)
        spent.append(work())
    assert max(spent) < 100_000


def test_a_free_grid_needs_no_search(work):
    net, size = nd.Network(), 110
    for x in range(size):
        for y in range(size - 1):
            net.add_link((x, y), (x, y + 1), 1 + (x * y) % 3, 0)
            net.add_link((y, x), (y + 1, x), 2, 0)
    design = nd.max_flow(net, [(0, y) for y in range(size)], [(size - 1, y) for y in range(size)], 0)
    assert (design.status, design.flow, design.cost) == ("optimal", 2 * size, 0)
    assert work() < 1000 * len(net)
