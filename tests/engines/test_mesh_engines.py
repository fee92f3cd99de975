"""Each engine for large meshes on its own: against enumeration on small networks, and against HiGHS on larger ones."""

import random

import pytest

import netdesign as nd
from netdesign.engines.annealing.engine import Annealing
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.branch_and_cut.engine import BranchAndCut
from netdesign.engines.lagrangian.engine import Lagrangian
from netdesign.engines.send_and_split import SendAndSplit
from netdesign.presolve.amounts import with_balances
from netdesign.problem.engine import finish
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run
from netdesign.search.demands import ByDemands
from netdesign.search.lanes import SideBySide
from netdesign.search.turns import InTurn
from tests import grid_plans as networks
from tests import oracle
from tests.engine_calls import Watch, tuned
from tests.engines.test_exactness import check_exact
from tests.mesh_networks import grid, most_flow, near_ties
from tests.plan_oracle import validate
from tests.solving.test_enumeration import check_budgets, check_demands

SOON_BRANCHING = {"least_rounds": 1, "least_progress": 99}
EXACT = {
    "cuts": BranchAndCut(),
    "branching": BranchAndCut(BranchAndBound(), tuned(cuts=SOON_BRANCHING | {"flows_per_cell": 0})),
    "whole flows": BranchAndCut(None, tuned(cuts=SOON_BRANCHING | {"flows_per_cell": 99, "narrow_below": 0.99})),
    "lagrangian": Lagrangian(BranchAndBound(), BranchAndBound(), tuned(lagrangian={"first_iterations": 20})),
    "volume first": Lagrangian(
        BranchAndBound(), BranchAndBound(), tuned(lagrangian={"most_products": 0, "first_iterations": 20})
    ),
    "annealing": InTurn(
        Annealing(BranchAndBound(), tuned(annealing={"first_moves_per_link": 10, "patience": 1})),
        with_balances(BranchAndBound()),
    ),
    "side by side": SideBySide(
        BranchAndBound(tuned(branch_and_bound={"trial_work": 2400})),
        BranchAndCut(),
        tuned(portfolio={"second_lane_after": 1}),
    ),
}
every_exact_engine = pytest.mark.parametrize("engine", EXACT.values(), ids=EXACT)


@every_exact_engine
@pytest.mark.parametrize("has_rates", [False, True])
@pytest.mark.parametrize("epsilon", [None, 0.2])
@pytest.mark.parametrize("check", [check_demands, check_budgets])
def test_against_enumeration(compiled, alone, engine, check, has_rates, epsilon):
    alone(engine)
    check("mesh", has_rates, 8 if epsilon else 20, epsilon)


@every_exact_engine
def test_interpreted(interpreted, alone, engine):
    alone(engine)
    check_demands("mesh", True, 4)


@every_exact_engine
@pytest.mark.parametrize("kind", networks.KINDS)
def test_against_highs(compiled, alone, engine, kind):
    alone(engine)
    for plan, least in networks.solved(kind, 3):
        design = nd.min_cost(plan.network())
        validate(design, plan)
        assert (design.status, design.cost, design.bound) == ("optimal", least, least)


@pytest.mark.parametrize("engine", [EXACT["cuts"], EXACT["branching"]], ids=["cuts", "branching"])
@pytest.mark.parametrize("capacity_digits", [3, 8])
@pytest.mark.parametrize("cost_digits", [1, 7, 11])
def test_near_ties_that_floats_blur(compiled, engine, capacity_digits, cost_digits):
    rng = random.Random(f"{capacity_digits}/{cost_digits}")
    check_exact(ByDemands(engine), rng, near_ties(rng, 5, 10**capacity_digits, 10**cost_digits), 2)


@pytest.mark.parametrize("kind", ["one source", "one sink", "many sources"])
def test_send_and_split_settles_uncapacitated_networks(both_forms, alone, kind):
    alone(InTurn(SendAndSplit(), watch := Watch()))
    for plan, least in networks.solved(kind, 3)[: None if both_forms == "compiled" else 1]:
        design = nd.min_cost(plan.network())
        validate(design, plan)
        assert (design.status, design.cost) == ("optimal", least)
    assert not watch.seen


def test_send_and_split_leaves_capacities_alone(compiled, alone):
    alone(InTurn(SendAndSplit(), watch := Watch(), BranchAndBound()))
    plan, least = networks.solved("loads", 3)[0]
    assert nd.min_cost(plan.network()).cost == least
    assert [bound for _, bound in watch.seen] == [0]


@pytest.mark.parametrize("kind", ["modular", "one source", "one sink"])
def test_the_commodities_alone_leave_a_small_gap(both_forms, alone, kind):
    for plan, least in networks.solved(kind, 3)[: None if both_forms == "compiled" else 1]:
        if kind == "modular" and plan.total % 20 == 0:  # No module rounds this demand.
            continue
        iterations = 200 if both_forms == "compiled" else 40
        tuning = tuned(lagrangian={"most_tree_gap": 0, "first_iterations": iterations, "least_progress": 0.5})
        lagrangian = Lagrangian(Watch(), BranchAndBound(), tuning)
        alone(InTurn(lagrangian, watch := Watch(), BranchAndBound()))
        assert nd.min_cost(plan.network()).cost == least
        assert 0.95 * least < min((bound for _, bound in watch.seen), default=least) <= least


@pytest.mark.parametrize("kind", networks.KINDS)
def test_annealing_comes_close(compiled, alone, kind):
    annealing = Annealing(None, tuned(annealing={"patience": 6}))
    alone(with_balances(InTurn(annealing, watch := Watch(), BranchAndBound())))
    for plan, least in networks.solved(kind, 3):
        nd.min_cost(plan.network())
        assert least <= watch.seen[-1][0] <= 1.05 * least


def test_a_tree_that_outgrows_its_memory_leaves_a_true_bound(compiled):
    links = grid(random.Random(1), 5)
    problem, question = Problem(oracle.as_instance(links, "s", "t")), Question(most_flow(links) * 3 // 4)
    cut_short, exact = Incumbent(question, problem), Incumbent(question, problem)
    engine = BranchAndCut(None, tuned(cuts=SOON_BRANCHING, tree={"most_bytes": 1000})._replace(without={"cuts"}))
    finish(engine.improve(cut_short, Run()), cut_short)
    finish(BranchAndBound().improve(exact, Run()), exact)
    assert 0 < cut_short.bound < exact.bound == exact.cost <= cut_short.cost
