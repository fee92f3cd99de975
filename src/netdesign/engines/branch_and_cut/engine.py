"""The branch-and-cut engine: rounds of cuts for as long as they pay, and then the search tree."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from netdesign.bounds.cuts.corners import Formulation, Mask
from netdesign.bounds.cuts.cutting import CuttingPlanes
from netdesign.bounds.flow.cells import RelaxedProblem, refusal_of_wide_numbers
from netdesign.engines.branch_and_cut.demand import Demand
from netdesign.engines.branch_and_cut.tree import CutTree
from netdesign.presolve.reduction import DesignSchedule, Subproblem, links_in_use, options_of
from netdesign.problem.engine import Engine, Incumbent, Question, Refusal, Rounds
from netdesign.problem.options import ensure_ceiling
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

_MOST_OPTIONS = 30_000
"""Beyond this, even the first linear programme takes many seconds."""

_LEAST_CUT_WORK_PER_NODE = 20_000
_NARROW_BELOW = 0.7
"""The programme is written anew once only this share of its cells is left."""
_USED = (0.4, 0.02)
"""Designs are sought among the links whose usage is above each of these in turn."""


@dataclass(frozen=True)
class BranchAndCut:
    """For a demand. Exponential at worst."""

    solver: Engine | None = None
    """Looks for designs among the few links that the linear programme uses."""
    least_progress: float = 0.05
    """Branching starts once the last third of the rounds of cuts has closed less of the gap than this."""
    least_rounds: int = 40
    most_bytes: int = 1 << 27
    """For the open branches."""

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        is_large = len(problem.instance.cost) > _MOST_OPTIONS
        return refusal_of_wide_numbers(problem, question) or (Refusal.SIZE if is_large else None)

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        incumbent.engines.add("mip")
        ensure_ceiling(problem, incumbent)
        if incumbent.is_settled:
            return
        relaxed = RelaxedProblem(problem, incumbent.needed, incumbent.allowed, run)
        if relaxed.is_infeasible:
            incumbent.prove(incumbent.allowed + 1)
            return
        search = _Search(self, problem, incumbent, Demand(problem, relaxed, incumbent, Formulation.of(relaxed.lp)), run)
        yield from search.rounds()


class _Search:
    def __init__(self, engine: BranchAndCut, problem: Problem, incumbent: Incumbent, demand: Demand, run: Run) -> None:
        self._engine, self._problem, self._incumbent, self._demand, self._run = engine, problem, incumbent, demand, run
        self._schedule = DesignSchedule(run)

    def rounds(self) -> Rounds:
        if not self._is_decided(self._demand.formulation) and (root := (yield from self._cut())):
            planes, mask = root
            tree = CutTree(self._demand, planes, self._run)
            for _ in tree.rounds(mask, self._engine.most_bytes):
                self._look_for_designs(planes)
                yield

    def _is_decided(self, formulation: Formulation) -> bool:
        """Answer the question if there is no choice left to make."""
        if len(formulation.links) and not formulation.is_infeasible:
            return False
        if not formulation.is_infeasible:
            self._demand.on(formulation).offer(np.zeros(0, bool))
        self._incumbent.prove(self._incumbent.allowed + 1)
        return True

    def _cut(self) -> Generator[None, None, tuple[CuttingPlanes, Mask] | None]:
        """The rounds at the root. Returns the programme and the cells that are left, unless no search is needed."""
        planes, run = CuttingPlanes(self._demand.formulation, self._demand.allowed, self._run), self._run
        mask, bounds = np.ones(len(planes.penalty), bool), list[float]()
        while True:
            before = run.work
            bound = planes.bound(self._demand.allowed)
            # Looking for cuts gets as much work as solving with them.
            work = max(run.work - before, _LEAST_CUT_WORK_PER_NODE * len(planes.formulation.nodes))
            self._demand.prove(bound)
            yield
            if len(bounds) > 5:
                self._look_for_designs(planes)
            if bound > self._demand.allowed:
                self._demand.prove(bound)
                return None
            mask &= planes.penalty <= self._demand.allowed - bound
            planes.restrict(mask)
            bounds.append(max(bound, 0) + planes.formulation.fixed_cost)
            if mask.mean() < _NARROW_BELOW:
                if self._is_decided(narrower := planes.formulation.restricted(mask)):
                    return None
                self._demand = self._demand.on(narrower)
                planes = planes.narrowed(mask, narrower, self._demand.allowed)
                mask = np.ones(len(planes.penalty), bool)
            elif self._has_stalled(bounds, self._demand.allowed + 1 - bound):
                return planes, mask
            else:
                planes.add_violated(work, patience=0)

    def _has_stalled(self, bounds: list[float], gap: float) -> bool:
        gain = bounds[-1] - bounds[2 * len(bounds) // 3 - 1]
        return len(bounds) > self._engine.least_rounds and gain < self._engine.least_progress * gap

    def _look_for_designs(self, planes: CuttingPlanes) -> None:
        problem, incumbent, solver = self._problem, self._incumbent, self._engine.solver
        if not (solver and self._schedule.is_due):
            return
        with self._schedule.look() as work:
            usage = self._demand.usage(planes.lp.values)
            in_use = links_in_use(problem, incumbent.choice, incumbent.needed)
            for least in _USED:
                used = Subproblem(problem, incumbent, options_of(problem, in_use | (usage > least)))
                if not used.try_for(work, solver, self._run):
                    break
