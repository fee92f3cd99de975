"""The branch-and-bound driver: it goes on for as long as the gap promises to close.

Effort is counted in steps of work and never in seconds, so the design does not depend on the machine or its load.
"""

import math
from dataclasses import dataclass

import numpy as np

from netdesign.engines.branch_and_bound.tree_search import TreeSearch
from netdesign.problem.engine import Incumbent, Question, Refusal, Rounds
from netdesign.problem.options import ensure_ceiling, offer_for_demand
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

_PROBE_WORK_PER_LINK, _PROBE_WORK_PER_OPTION = 4000, 50
_UNWATCHED_LINKS = 500
_BYTES_PER_OPTION = 2000


@dataclass(frozen=True)
class BranchAndBound:
    """For a demand. Exponential at worst. On most networks of up to a few hundred links it ends in milliseconds."""

    trial_work: int = 32_000_000
    """Every search may do this much, a fraction of a second, before it is judged."""
    most_work: int = 256 * 32_000_000
    first_bytes: int = 1 << 18
    most_bytes: int = 1 << 27
    """For the open branches."""

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        """A node's excess must stay within int64, even with every link at it full. Whole prices must fit in a float."""
        instance = problem.instance
        if instance.has_failures:
            return Refusal.FAILURES
        if instance.has_flow_costs and instance.flow_cost.sum() >= 1 << 48:
            return Refusal.SIZE
        if (flow := question.demand) is None:
            return Refusal.BUDGET
        if (2 * len(instance.tail) + 2) * flow < 1 << 63:
            return None
        degree = int(np.bincount(np.append(instance.tail, instance.head)).max())
        return Refusal.SIZE if (degree + 2) * flow >= 1 << 63 else None

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        incumbent.engines.add("mip")
        if len(problem.instance.tail) > _UNWATCHED_LINKS:  # Only the tree search meters its work.
            run.require_watch()
        if not run.affords(_BYTES_PER_OPTION * len(problem.instance.cost)):
            raise run.out_of_memory()
        ensure_ceiling(problem, incumbent)
        if not incumbent.is_settled:
            yield from self._improve_demand(problem, run, incumbent)

    def _improve_demand(self, problem: Problem, run: Run, incumbent: Incumbent) -> Rounds:
        instance = problem.instance
        search = TreeSearch(problem, incumbent.needed, incumbent.allowed, run, self.first_bytes, self.most_bytes)
        probe = _PROBE_WORK_PER_LINK * len(instance.tail) + _PROBE_WORK_PER_OPTION * len(instance.cost)
        until, gaps = min(probe, self.trial_work // 4), []
        while until <= self.most_work:
            self._search_until(search, until, problem, incumbent)
            if search.has_bound:  # Before that there is nothing to show, and no reason to let others have a turn.
                yield
            if search.is_exhausted or search.work < until:
                return
            if search.has_bound and 4 * until >= self.trial_work:
                gaps.append(search.allowed + 1 - search.bound)
            if (len(gaps) == 3 or (len(gaps) > 3 and not search.is_depth_first)) and self._is_hopeless(gaps, until):
                return
            until *= 2

    def _search_until(self, search: TreeSearch, until: int, problem: Problem, incumbent: Incumbent) -> None:
        try:
            while not incumbent.is_settled and (found := search.find(incumbent.allowed, until)) is not None:
                offer_for_demand(problem, incumbent, *found)
        finally:
            incumbent.prove(search.bound)

    def _is_hopeless(self, gaps: list[int], work: int) -> bool:
        """The bound rises by about as much at each doubling of the work. Would the gap outlast `most_work`?"""
        return gaps[-1] > (gaps[-3] - gaps[-1]) / 2 * math.log2(self.most_work / work)
