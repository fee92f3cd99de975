"""The budget question as a search over demands: cost rises with the demand, so find the largest that the budget meets.

Each demand is put to an engine as a decision. A *probe* gives it one round, and most demands need no more. Only those
close to the best flow are hard, and these are left until the probes have closed in on them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from netdesign.problem.engine import (
    Engine,
    Incumbent,
    Question,
    Refusal,
    Rounds,
    advance_for,
    passing_on,
    until_settled,
)
from netdesign.problem.options import offer_trimmed
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run
from netdesign.search.secant import Secant

_CLOSE = 1 / 128
"""Probes stop this far below a demand that they could not decide, or a quarter of epsilon if that is less."""

_PRICED_WITHIN = 32
"""A design's cost guides the search if its gap is at most one part in this many."""

_FIRST_BOUND_AFTER = 30_000_000
"""Work on a hard decision, after which probes look for a bound, in case time runs out. They do so again and again."""


@dataclass(frozen=True)
class ByDemands:
    """Lets an engine for demands take budgets too."""

    engine: Engine

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        return self.engine.refusal(problem, question._replace(demand=question.demand or problem.most_flow))

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        improve = partial(self.engine.improve, problem, run=run)
        if incumbent.question.demand:
            return improve(incumbent)
        if not problem.instance.has_flow_costs:
            offer_trimmed(problem.instance, incumbent, problem.free_choice())
        return DemandSearch(problem, incumbent, improve, run).rounds()


class DemandSearch:
    """Improves the incumbent of a budget. `improve` starts an engine on the incumbent of a decision."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, improve: Callable[[Incumbent], Rounds], run: Run
    ) -> None:
        self._problem, self._incumbent, self._improve, self._run = problem, incumbent, improve, run
        self._budget = incumbent.allowed

    def rounds(self) -> Rounds:
        self.probe()
        yield
        yield from self.decide()

    def probe(self) -> None:
        """Close in on the best flow by a safeguarded secant search, passing over the demands that are hard."""
        best = self._incumbent
        secant, hard, may_step = Secant(self._budget, best.bound), None, False
        close = 1 + min(float(min(best.question.epsilon, 1)) / 4 or _CLOSE, _CLOSE)
        while not best.is_settled:
            high = best.bound if hard is None else min(best.bound, hard - 1)
            is_close = high < 2 * best.needed and high / best.needed < close
            if is_close and high < best.bound:
                return
            # With no costs to go by, the demand just above a close design is the likeliest to end the search.
            demand = best.needed if is_close and may_step else max(secant.next(best.flow, high), best.needed)
            trial, has_stepped = self._probe(demand), is_close and may_step
            is_priced = trial.cost - trial.bound <= trial.cost // _PRICED_WITHIN
            hard, may_step = hard if trial.is_settled else demand, not (is_priced or has_stepped)
            secant.note(demand, (trial.flow, trial.cost) if is_priced else None)

    def decide(self) -> Rounds:
        """Decide demands in full. The one just above the best flow goes first, as it alone can end the search.

        While designs keep coming, the steps grow, so that their number is logarithmic.
        """
        best, high = self._incumbent, self._incumbent.bound
        step = successes = 0
        next_bound_after = _FIRST_BOUND_AFTER
        while best.needed <= (high := min(high, best.bound)):
            flow, trial = best.flow, self._trial(best.needed + min(step, (high - best.needed) // 2))
            began = self._run.work
            for _ in self._rounds(trial):
                yield
                if self._run.work - began > next_bound_after:
                    self._probe_for_bound(trial.needed, next_bound_after // 4)
                    next_bound_after *= 4
                if not best.flow < trial.needed <= best.bound:
                    break
            if best.flow >= trial.needed:
                successes += 1
                step = 2 * (best.flow - flow) if successes > 1 else 0
            else:
                high, step, successes = trial.needed - 1, step // 4, min(successes, 1)

    def _probe_for_bound(self, hard: int, work: int) -> None:
        """Close in on a hard demand from above, for as long as so much work refutes each probe."""
        best = self._incumbent
        while best.bound > hard + (hard >> 8) and best.flow < hard:
            if not self._probe(hard + 1 + (best.bound - hard) // 3, work).is_settled:
                return

    def _probe(self, demand: int, work: int = 0) -> Incumbent:
        advance_for(self._rounds(trial := self._trial(demand)), work, self._run)
        return trial

    def _trial(self, demand: int) -> Incumbent:
        return Incumbent(Question(demand, self._budget), self._problem)

    def _rounds(self, trial: Incumbent) -> Rounds:
        def learn() -> None:
            best = self._incumbent
            best.adopt(trial)
            if trial.needed <= best.flow:
                best.cost_bound = max(best.cost_bound, trial.bound)
            if trial.bound > self._budget:
                best.prove(trial.needed - 1)

        return passing_on(until_settled(self._improve(trial), trial), learn)
