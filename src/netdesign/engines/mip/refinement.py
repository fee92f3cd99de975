"""HiGHS proposes and exact arithmetic decides, round after round, until the bound meets the design."""

import math

from netdesign.engines.mip import highs
from netdesign.engines.mip.formulation import Formulation
from netdesign.engines.mip.goals import Cheapest, Goal
from netdesign.engines.mip.links import Levels

_BYTES_PER_STEP = 4000

_BLUR = 0.25
"""The objective is a whole number, and HiGHS's bound on it is believed to within this much."""


def refine(goal: Goal) -> None:
    """Settle the goal, or raise `Halted` or `UnprovedError`."""
    if goal.settled:
        return
    goal.run.require_watch()
    if not goal.run.affords(_BYTES_PER_STEP * sum(len(link.cost) for link in goal.mesh.links)):
        raise goal.run.out_of_memory()
    rounds = _Rounds(goal)
    while not goal.settled:
        goal.run.check()
        if not rounds.advance() and not goal.settled:
            goal.run.check()
            raise highs.UnprovedError("HiGHS ran into numerical trouble")


class _Rounds:
    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._too_narrow: list[tuple[Levels, tuple[int, ...]]] = []
        self._too_dear: list[Levels] = []

    def advance(self) -> bool:
        """Solve once, and learn from the result. Returns whether another round is of use.

        It is not if HiGHS fails, denies a design that we hold, or proposes one that it was told to exclude.
        """
        goal = self._goal
        needed, allowed = goal.needed, goal.allowed
        model, start = self._formulate()
        outcome = highs.solve(model.programme, float(goal.epsilon / (1 + goal.epsilon)), start, goal.run, self._report)
        is_new = outcome.values is not None and self._learn(model.levels(outcome.values))
        if outcome.bound > -math.inf:
            # The programme may hold better designs only, so its bound says nothing of the rest.
            least = math.ceil(min(outcome.bound, 2.0**62) - _BLUR)
            if not isinstance(goal, Cheapest):
                goal.prove(max(-least * model.flow_unit, needed - 1))
            elif start and least * model.cost_unit > goal.cost:
                return False
            else:
                goal.prove(min(least * model.cost_unit, allowed + 1))
        return outcome.finished and is_new

    def _formulate(self) -> tuple[Formulation, dict[int, int]]:
        """The programme, and a solution to start from. Exact rows are slow, so they wait until they are needed."""
        goal = self._goal
        keeps_best = isinstance(goal, Cheapest) and not self._too_dear
        dearest = goal.mesh.cost(goal.levels) if keeps_best else goal.allowed
        model = Formulation(goal.mesh, goal.needed, goal.most, dearest)
        if isinstance(goal, Cheapest):
            model.minimise_cost()
        else:
            model.maximise_flow()
        if self._too_dear:
            model.limit_cost(goal.allowed)
        elif not keeps_best:
            model.limit_cost_roughly(goal.allowed)
        for cut in dict.fromkeys(cut for _, cut in self._too_narrow):
            model.require_cut(cut)
        for levels, cut in self._too_narrow:
            model.require_more(levels, cut)
        for levels in self._too_dear:
            model.require_less(levels)
        return model, model.columns(goal.levels) if keeps_best else {}

    def _learn(self, levels: Levels) -> bool:
        """Check a proposal and rule it out from now on. Returns False if it had been ruled out already."""
        goal = self._goal
        if levels in self._too_dear or any(levels == narrow for narrow, _ in self._too_narrow):
            return False
        routing = goal.offer(levels)
        if routing.value < goal.needed and routing.cut:
            self._too_narrow.append((levels, routing.cut))
        if goal.mesh.cost(levels) > goal.allowed:
            self._too_dear.append(levels)
        return True

    def _report(self, value: float, bound: float) -> None:
        if math.isfinite(value):
            self._goal.run.report(round(abs(value)), round(abs(bound)))
