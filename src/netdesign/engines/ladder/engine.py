"""The ladder engine, behind the engine protocol."""

from dataclasses import dataclass

from netdesign.engines.ladder import meshes
from netdesign.engines.ladder.capacity_rounding import narrow_budget
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.series import Series
from netdesign.engines.ladder.single_bundle import improve_bundle
from netdesign.graph.decomposition import BUNDLE, KIND
from netdesign.model.numbers import CEILING
from netdesign.problem.engine import Engine, Rounds
from netdesign.problem.features import BUDGET, MESHES, ONE_WAY_LINKS, Feature
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import DEFAULT, BudgetTuning, Tuning
from netdesign.runtime.run import Run
from netdesign.search.demands import DemandSearch


@dataclass(frozen=True)
class Ladder:
    """Solves series-parallel blocks in O(mk²), where k is the most steps in any step function.

    A block that is not series-parallel has its spans reduced, and goes to `mesh_engine`.
    """

    mesh_engine: Engine | None = None
    tuning: Tuning = DEFAULT

    @property
    def supports(self) -> frozenset[Feature]:
        return frozenset({BUDGET, ONE_WAY_LINKS, MESHES} if self.mesh_engine else {BUDGET, ONE_WAY_LINKS})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        passes = Passes(incumbent.problem, run, self.tuning.ladder)
        if incumbent.question.demand is not None:
            if self.mesh_engine and _is_one_mesh(passes, 0):
                return meshes.improve_demand(passes, 0, self.mesh_engine, incumbent)
            return Series(passes, self.mesh_engine, incumbent.needed, min(incumbent.cost, CEILING)).improve(incumbent)
        if self.mesh_engine and _is_one_mesh(passes, passes.tuning.most_beside_mesh):
            return meshes.improve_budget(passes, self.mesh_engine, incumbent)
        # Costs somewhat over the budget tell the secant search how far off it is.
        series = Series(passes, self.mesh_engine, incumbent.bound, min(2 * incumbent.allowed, CEILING))
        return _improve_budget(series, incumbent, self.tuning.budget)


def _is_one_mesh(passes: Passes, most_spans: int) -> bool:
    """Whether the network is a mesh and at most so many single spans. Its engine can then have the whole question."""
    blocks, spans, _ = passes.decomposition
    if len(passes.problem.meshes) != 1:
        return False
    (mesh,) = passes.problem.meshes
    return len(spans) - len(passes.span_range(range(mesh, mesh + 1))) == len(blocks) - 1 <= most_spans


def _improve_budget(series: Series, incumbent: Incumbent, tuning: BudgetTuning) -> Rounds:
    problem = series.passes.problem
    if len(problem.decomposition.spans) == 1 and problem.decomposition.tree[0, KIND] == BUNDLE:
        yield from improve_bundle(series.passes, series.stairs, incumbent)
    search = DemandSearch(incumbent, series.improve, series.passes.run, tuning)
    search.probe()
    yield
    yield from (
        narrow_budget(series.passes, incumbent)
        if incumbent.question.epsilon and not problem.meshes
        else search.decide()
    )
