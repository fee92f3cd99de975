"""The search tree on the rounded flows, against the branch and bound."""

from collections import Counter

import pytest

import netdesign as nd
from benchmarks import topologies
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.lagrangian.branching import ArcBranching
from netdesign.engines.lagrangian.engine import Lagrangian
from netdesign.problem.engine import finish
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.runtime.run import Run
from tests.bounds.test_interior_point import modular
from tests.engine_calls import Watch, tuned
from tests.spying import spy


def answer(engine, problem, demand):
    best = Incumbent(Question(demand), problem)
    finish(engine.improve(best, Run()), best)
    return best


@pytest.mark.parametrize("has_rates", [False, True])
@pytest.mark.parametrize("dearer_by", [100, 10**8], ids=["exact prices", "rounded prices"])
def test_the_tree_alone_finds_and_proves_the_optimum(compiled, monkeypatch, has_rates, dearer_by):
    """It gets no designs from the relaxations, and so has to reach one."""
    spy(monkeypatch, seen := Counter(), ArcBranching, "_split")
    tuning = tuned(lagrangian={"most_tree_gap": 1})._replace(without={"links_in_use"})
    for seed in range(12):
        problem, demand = modular(seed, has_rates, dearer_by=dearer_by)
        own = answer(Lagrangian(Watch(), BranchAndBound(), tuning), problem, demand)
        assert own.bound == own.cost == answer(BranchAndBound(), problem, demand).cost
    assert seen["_split"] > 30


def test_a_tree_that_outgrows_its_memory_leaves_a_true_bound(compiled):
    unfinished, tuning = 0, tuned(lagrangian={"most_tree_gap": 1}, tree={"most_bytes": 1})
    for seed in range(6):
        problem, demand = modular(seed, False, 4, 5, 100)
        own = answer(Lagrangian(Watch(), BranchAndBound(), tuning), problem, demand)
        assert 0 < own.bound <= answer(BranchAndBound(), problem, demand).cost <= own.cost
        unfinished += own.bound < own.cost
    assert unfinished


def test_a_budget_on_a_backbone_of_two_thousand_links(compiled, tmp_path):
    """HiGHS puts the rounded flows' bound for 620 at 15,659, so 610 is the most that 15,636 buys."""
    pytest.importorskip("topohub")
    links, nodes = topologies.modular("backbone/emea", 1)
    topologies.write(links, nodes, tmp_path)
    design = nd.max_flow(nd.read(tmp_path / "links.csv"), *nodes, 15_636, epsilon=0.01)
    assert (design.flow, design.bound) == (610, 610)
