"""The ladder engine, behind the engine protocol."""

from dataclasses import dataclass, field

from netdesign.engines.ladder import meshes
from netdesign.engines.ladder.capacity_rounding import narrow_budget
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.series import Series
from netdesign.engines.ladder.settings import Tuning
from netdesign.engines.ladder.single_bundle import improve_bundle
from netdesign.graph.decomposition import BUNDLE, KIND
from netdesign.model.numbers import CEILING
from netdesign.problem.engine import Engine, Incumbent, Question, Refusal, Rounds
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run
from netdesign.search.demands import DemandSearch

_FEW_BLOCKS = 50


@dataclass(frozen=True)
class Ladder:
    """Solves series-parallel blocks in O(mk²), where k is the most steps in any step function.

    A block that is not series-parallel has its spans reduced, and goes to `mesh_engine`.
    """

    mesh_engine: Engine | None = None
    tuning: Tuning = field(default_factory=Tuning)

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        if problem.instance.has_failures:
            return Refusal.FAILURES
        if problem.meshes and not self.mesh_engine:
            return Refusal.MESH
        return Refusal.FLOW_COSTS if problem.instance.has_flow_costs else None

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        passes = Passes(problem, run, self.tuning)
        if incumbent.question.demand is not None:
            return Series(passes, self.mesh_engine, incumbent.needed, min(incumbent.cost, CEILING)).improve(incumbent)
        if self.mesh_engine and _is_one_mesh(passes):
            return meshes.improve_budget(passes, self.mesh_engine, incumbent)
        # Costs somewhat over the budget tell the secant search how far off it is.
        return _improve_budget(
            Series(passes, self.mesh_engine, incumbent.bound, min(2 * incumbent.allowed, CEILING)), incumbent
        )


def _is_one_mesh(passes: Passes) -> bool:
    """Whether the network is a mesh and a few single spans. Its engine can then have the whole budget question."""
    blocks, spans, _ = passes.decomposition
    if len(passes.problem.meshes) != 1:
        return False
    (mesh,) = passes.problem.meshes
    return len(spans) - len(passes.span_range(range(mesh, mesh + 1))) == len(blocks) - 1 <= _FEW_BLOCKS


def _improve_budget(series: Series, incumbent: Incumbent) -> Rounds:
    problem = series.passes.problem
    if len(problem.decomposition.spans) == 1 and problem.decomposition.tree[0, KIND] == BUNDLE:
        yield from improve_bundle(series.passes, series.stairs, incumbent)
    search = DemandSearch(problem, incumbent, series.improve, series.passes.run)
    search.probe()
    yield
    yield from (
        narrow_budget(series.passes, incumbent)
        if incumbent.question.epsilon and not problem.meshes
        else search.decide()
    )
