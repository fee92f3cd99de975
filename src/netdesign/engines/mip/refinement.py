"""HiGHS proposes and exact arithmetic decides, round after round, until the bound meets the design."""

import math

from netdesign.engines.mip import highs
from netdesign.engines.mip.formulation import Formulation
from netdesign.engines.mip.goals import Cheapest, Goal
from netdesign.engines.mip.links import Levels

_BYTES_PER_STEP = 4000


class UnprovedError(Exception):
    """HiGHS ended with neither a proof nor a design to learn from."""


def refine(goal: Goal) -> None:
    """Settle the goal, or raise `Halted` or `UnprovedError`."""
    run = goal.run
    if not goal.settled and not run.affords(_BYTES_PER_STEP * sum(len(link.cost) for link in goal.mesh.links)):
        raise run.out_of_memory()
    too_narrow: list[tuple[Levels, tuple[int, ...]]] = []
    too_dear: list[Levels] = []
    while not goal.settled:
        run.check()
        needed, allowed = goal.needed, goal.allowed
        model = Formulation(goal.mesh, needed, goal.most, allowed)
        model.limit_cost(allowed)
        for cut in dict.fromkeys(cut for _, cut in too_narrow):
            model.require_cut(cut)
        for levels, cut in too_narrow:
            model.require_more(levels, cut)
        for levels in too_dear:
            model.require_less(levels)
        if isinstance(goal, Cheapest):
            model.minimise_cost()
        else:
            model.maximise_flow()
        gap = float(goal.epsilon / (1 + goal.epsilon))
        outcome = highs.solve(model.programme, gap, {}, run, lambda value, bound: None)
        if outcome.values is not None:
            levels = model.levels(outcome.values)
            routing = goal.offer(levels)
            if routing.value < goal.needed and routing.cut:
                too_narrow.append((levels, routing.cut))
            if goal.mesh.cost(levels) > goal.allowed:
                too_dear.append(levels)
        if outcome.bound > -math.inf:
            whole = math.ceil(min(outcome.bound, 1e30) - 0.25)
            if isinstance(goal, Cheapest):
                goal.prove(min(whole * model.cost_unit, allowed + 1))
            else:
                goal.prove(max(-whole * model.flow_unit, needed - 1))
        if not outcome.finished and not goal.settled:
            run.check()
            raise UnprovedError
