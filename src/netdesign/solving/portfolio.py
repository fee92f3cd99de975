"""How `auto` shares the work on a mesh among the engines. docs/algorithms.md gives the reasons."""

from netdesign.engines.annealing.engine import Annealing
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.branch_and_cut.engine import BranchAndCut
from netdesign.engines.cut_profiles.engine import CutProfiles
from netdesign.engines.greedy_drop import GreedyDrop
from netdesign.engines.ladder.engine import Ladder
from netdesign.engines.lagrangian.engine import Lagrangian
from netdesign.engines.milp.engine import Milp
from netdesign.engines.piecewise.engine import Piecewise
from netdesign.engines.send_and_split import SendAndSplit
from netdesign.problem.engine import Engine
from netdesign.problem.problem import Problem
from netdesign.search.demands import ByDemands
from netdesign.search.lanes import SideBySide
from netdesign.search.turns import Chosen, InTurn, Race, Runner


def _has_many_demands(problem: Problem) -> bool:
    """With a demand at many nodes, the plain relaxation is weak and branching does not close its gap."""
    if "has many demands" not in problem.memo:
        instance = problem.instance
        free = instance.option_links()[(instance.cost == 0) & (instance.capacity > 0)]
        at_sink = (instance.head[free] == instance.sink) | (instance.tail[free] == instance.sink)
        problem.memo["has many demands"] = at_sink.sum() > 3
    return bool(problem.memo["has many demands"])


def _by_kind(few_demands: Engine, many_demands: Engine, failures: Engine) -> Engine:
    return Chosen(
        lambda problem, _: (
            failures if problem.instance.has_failures else many_demands if _has_many_demands(problem) else few_demands
        )
    )


def _after_reductions(mesh: Engine) -> tuple[Engine, ...]:
    """The series-parallel engines, which hand what they cannot reduce to this one, and then this one."""
    ladder = Ladder(mesh_engine=mesh)
    core = Chosen(
        lambda problem, _: mesh if problem.instance.amount_links or problem.instance.has_flow_costs else ladder
    )
    return Piecewise(core_engine=core), ladder, mesh


def _first_to_accept(engines: tuple[Engine, ...]) -> Engine:
    return Chosen(
        lambda problem, question: next((each for each in engines if not each.refusal(problem, question)), engines[-1])
    )


_FOR_FAILURES = Race(Runner(GreedyDrop(), 1 / 48, most_alone=500_000_000), Runner(CutProfiles()))

_FOR_FEW_LINKS = _first_to_accept(
    _after_reductions(
        _by_kind(
            BranchAndBound(), Race(Runner(BranchAndBound(), 1 / 4), Runner(CutProfiles(most_width=5))), _FOR_FAILURES
        )
    )
)
"""For the links that a relaxation uses, which are few more than a forest."""

_COMBINATORIAL = _by_kind(
    few_demands=Race(
        Runner(BranchAndBound(), 1, 200_000_000),
        Runner(SendAndSplit(), 2, 190_000_000),
        Runner(Annealing(_FOR_FEW_LINKS)),
        Runner(CutProfiles(), 1 / 2),
    ),
    many_demands=Race(
        Runner(BranchAndBound(), 1 / 16, 1_000_000),
        Runner(SendAndSplit(), 2),
        Runner(CutProfiles()),
        Runner(Annealing(_FOR_FEW_LINKS), 1 / 3, -10_000_000),
    ),
    failures=_FOR_FAILURES,
)

_BY_RELAXATIONS = Lagrangian(rest=BranchAndCut(_FOR_FEW_LINKS), solver=_FOR_FEW_LINKS)

AUTO = _after_reductions(InTurn(ByDemands(SideBySide(_COMBINATORIAL, _BY_RELAXATIONS)), Milp()))
