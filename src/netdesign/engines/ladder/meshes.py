"""Hands a block that is not series-parallel to another engine, with each of its spans reduced to one link.

Long staircases are coarsened at first. That gives a true bound and a good design quickly, and often all that epsilon
asks for. Each further attempt keeps more steps, and in the last a span that is still too long goes as its own links.
"""

from collections.abc import Iterator
from fractions import Fraction

from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.reduced import Reduced
from netdesign.engines.ladder.settings import PassSettings
from netdesign.graph.flows import measure
from netdesign.model.numbers import CEILING
from netdesign.problem.engine import Engine, Incumbent, Question, Rounds, passing_on, until_settled


def improve_demand(passes: Passes, block: int, engine: Engine, incumbent: Incumbent) -> Rounds:
    """The rounds for one block. Only that block's links count in the incumbent's design."""
    for reduced in _reductions(passes, range(block, block + 1), incumbent.needed, CEILING):
        attempt = _Attempt(reduced, Question(incumbent.needed, None, _tolerance(incumbent, reduced)), incumbent)
        attempt.best.cost = incumbent.cost
        yield from attempt.rounds(engine)
        if incumbent.is_settled:
            return


def improve_budget(passes: Passes, engine: Engine, incumbent: Incumbent) -> Rounds:
    """The rounds for a budget, on all the blocks together."""
    budget = incumbent.allowed
    for reduced in _reductions(passes, range(len(passes.decomposition.blocks)), incumbent.bound, budget):
        allowed = budget
        while allowed >= 0 and not incumbent.is_settled:
            attempt = _Attempt(reduced, Question(None, allowed, _tolerance(incumbent, reduced)), incumbent)
            attempt.best.prove(incumbent.bound)
            yield from attempt.rounds(engine)
            if attempt.true_cost <= budget:
                break
            allowed = budget - 2 * (attempt.true_cost - allowed)  # Coarsened steps cost more than they claimed.
        if incumbent.is_settled:
            return


class _Attempt:
    """One question on one reduction. What is found there is passed on to `whole`."""

    def __init__(self, reduced: Reduced, question: Question, whole: Incumbent) -> None:
        self._reduced, self._whole = reduced, whole
        self.best = Incumbent(question, reduced.problem, reduced.passes.run.report)
        self.true_cost = 0
        self._restored = self.best.choice

    def rounds(self, engine: Engine) -> Rounds:
        rounds = engine.improve(self._reduced.problem, self.best, self._reduced.passes.run)
        return passing_on(until_settled(rounds, self.best), self._collect)

    def _collect(self) -> None:
        reduced, best, whole, passes = self._reduced, self.best, self._whole, self._reduced.passes
        whole.engines |= best.engines | ({"ladder"} if reduced.has_merged_links else set())
        whole.doubt = best.doubt
        if best.choice is not None and best.choice is not self._restored:
            self._restored, choice = best.choice, reduced.restore(best.choice)
            meshes = [block for block in passes.problem.meshes if block in reduced.blocks]
            flow = measure(passes.instance, passes.decomposition, meshes, choice).blocks[reduced.blocks].min()
            self.true_cost = passes.instance.cost_of(choice)
            whole.offer(choice, self.true_cost, int(flow))
        if best.flow <= whole.flow:
            whole.cost_bound = max(whole.cost_bound, best.cost_bound)
        if best.question.budget == whole.question.budget:
            whole.prove(best.bound)


def _reductions(passes: Passes, blocks: range, top: int, ceiling: int) -> Iterator[Reduced]:
    """Ever finer reductions. The last is exact."""
    for most_steps in passes.tuning.mesh_steps:
        settings = PassSettings(top, ceiling, most_steps, most_steps)
        yield (reduced := Reduced(passes, blocks, settings, may_coarsen=True))
        if not reduced.is_coarsened:
            return
    yield Reduced(passes, blocks, settings, may_coarsen=False)


def _tolerance(incumbent: Incumbent, reduced: Reduced) -> Fraction | int:
    """The epsilon for a reduction. Coarsening needs some of it, and leaves an exact proof of no use."""
    epsilon = incumbent.question.epsilon
    if not reduced.is_coarsened:
        return epsilon
    return Fraction(epsilon, 2) if epsilon else Fraction(1, reduced.settings.most_steps)
