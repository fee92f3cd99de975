"""Hands a block that is not series-parallel to another engine, with each of its spans reduction to one link.

Long staircases are coarsened at first. That gives a true bound and a good design quickly, and often all that epsilon
asks for. Each further attempt keeps more steps, and in the last a span that is still too long goes as its own links.
"""

from collections.abc import Iterator

from netdesign.engines.ladder.merged_spans import MergedSpans
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.settings import PassSettings
from netdesign.model.numbers import CEILING
from netdesign.presolve.reduction import Subproblem
from netdesign.problem.engine import Engine, Rounds
from netdesign.problem.incumbent import Incumbent


def improve_demand(passes: Passes, block: int, engine: Engine, incumbent: Incumbent) -> Rounds:
    """The rounds for one block. Only that block's links count in the incumbent's design."""
    for reduction in _reductions(passes, range(block, block + 1), incumbent.needed, CEILING):
        incumbent.methods |= reduction.methods
        yield from Subproblem(reduction, incumbent).rounds(engine, passes.run)
        if incumbent.is_settled:
            return


def improve_budget(passes: Passes, engine: Engine, incumbent: Incumbent) -> Rounds:
    """The rounds for a budget, on all the blocks together."""
    budget = incumbent.allowed
    for reduction in _reductions(passes, range(len(passes.decomposition.blocks)), incumbent.bound, budget):
        incumbent.methods |= reduction.methods
        while reduction.held_back <= budget and not incumbent.is_settled:
            attempt = Subproblem(reduction, incumbent)
            yield from attempt.rounds(engine, passes.run)
            if not attempt.restored or attempt.restored.cost <= budget:
                break
            # Coarsened steps cost more than they claimed. With less than the whole budget, only the design counts.
            reduction.held_back, reduction.keeps_below = 2 * (attempt.restored.cost - attempt.best.allowed), 0
        if incumbent.is_settled:
            return


def _reductions(passes: Passes, blocks: range, top: int, ceiling: int) -> Iterator[MergedSpans]:
    """Ever finer reductions. The last is exact."""
    for most_steps in passes.tuning.mesh_steps:
        settings = PassSettings(top, ceiling, most_steps, most_steps)
        yield (reduction := MergedSpans(passes, blocks, settings, may_coarsen=True))
        if not reduction.is_coarsened:
            return
    yield MergedSpans(passes, blocks, settings, may_coarsen=False)
