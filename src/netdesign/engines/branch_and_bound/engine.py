"""The branch-and-bound engine: it goes on for as long as the gap promises to close."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from netdesign.bounds.flow.cells import RelaxedProblem
from netdesign.bounds.flow.relaxation import solve_relaxation
from netdesign.engines.branch_and_bound.branching import BOUND, Stack, explore
from netdesign.model.arrays import Floats, Ints
from netdesign.model.instance import Instance
from netdesign.problem.engine import Rounds
from netdesign.problem.features import AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import DEFAULT, Tuning
from netdesign.runtime.run import WORK, Run
from netdesign.search.tree import Branch, Tree

NAME = "branch_and_bound"
_UNWATCHED_LINKS = 500
_BYTES_PER_OPTION, _WORK_PER_BRANCH = 2000, 10_000

_Saved = tuple[Ints, Floats] | None
"""A branch's two rows of the stack. The root has none."""


@dataclass(frozen=True)
class BranchAndBound:
    """Exponential at worst. On most networks of up to a few hundred links it ends in milliseconds."""

    tuning: Tuning = DEFAULT
    supports = frozenset({AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        instance, tuning = incumbent.problem.instance, self.tuning.branch_and_bound
        if not _fits(instance, incumbent.needed):
            return
        incumbent.methods.add("mip")
        if len(instance.tail) > _UNWATCHED_LINKS:  # The set-up does not meter its work.
            run.require_watch()
        if not run.affords(_BYTES_PER_OPTION * len(instance.cost)):
            raise run.out_of_memory()
        incumbent.ensure_ceiling(NAME)
        if incumbent.is_settled:
            return
        search = _DepthFirst(incumbent, run, self.tuning)
        if search.relaxed.sinks > tuning.most_sinks:
            return
        tree, gaps, judged_at = Tree(search.bound, search.split, self.tuning.tree), [], tuning.trial_work // 4
        links, cells = len(incumbent.problem.linked.tail), len(search.relaxed.cells_by_link()[0])
        round_ends = per_round = min(tuning.work_per_link * links + tuning.work_per_cell * cells, judged_at)
        for _ in tree.rounds(Branch(0, None), incumbent, run, NAME):
            if search.work > round_ends or incumbent.is_settled:
                round_ends = search.work + per_round
                yield
            if search.work > judged_at:
                gaps.append(incumbent.allowed + 1 - tree.least_bound)
                can_judge = len(gaps) == 3 or (len(gaps) > 3 and not tree.has_gone_depth_first)
                if search.work > tuning.most_work or (can_judge and _outlasts(gaps, tuning.most_work / search.work)):
                    return
                judged_at = 2 * search.work


def _outlasts(gaps: list[int], more_work: float) -> bool:
    """The bound rises by about as much at each doubling of the work. Would a gap be left after so many times more?"""
    return gaps[-1] > (gaps[-3] - gaps[-1]) / 2 * math.log2(more_work)


def _fits(instance: Instance, demand: int) -> bool:
    """A node's excess must stay within int64, even with every link at it full. Whole prices must fit in a float."""
    if instance.has_flow_costs and instance.flow_cost.sum() >= 1 << 48:
        return False
    if (2 * len(instance.tail) + 2) * demand < 1 << 63:
        return True
    return (int(np.bincount(np.append(instance.tail, instance.head)).max(initial=0)) + 2) * demand < 1 << 63


class _DepthFirst:
    """The tree's bound is a short search of the branch, and its split is whatever that search leaves open."""

    def __init__(self, incumbent: Incumbent, run: Run, tuning: Tuning) -> None:
        self._incumbent, self._run, self._tuning, self.work = incumbent, run, tuning.branch_and_bound, 0
        self.relaxed = RelaxedProblem(
            incumbent.problem, incumbent.needed, incumbent.allowed, run, tuning.presolve.most_cells
        )
        self._stack = Stack.for_relaxation(self.relaxed.lp, self._tuning.most_depth)

    def bound(self, branch: Branch[_Saved]) -> Generator[None, None, Stack | None]:
        incumbent, relaxed, stack, meter = self._incumbent, self.relaxed, self._stack, self.relaxed.lp.meter
        if not branch.state and (relaxed.is_infeasible or not solve_relaxation(relaxed.lp)):
            return None
        self._run.count(_WORK_PER_BRANCH)
        left = min(int(self.work * self._tuning.share_per_branch), self._tuning.most_per_branch)
        stack.start(branch.state)
        is_loaded = not branch.state
        while True:
            before = meter.item(WORK)
            has_improved = explore(relaxed.lp, stack, is_loaded, incumbent.allowed // relaxed.cost_unit, before + left)
            spent = meter.item(WORK) - before
            self.work, left, is_loaded = self.work + spent, left - spent, True
            if not has_improved:
                return stack
            incumbent.offer_for_demand(*relaxed.design(), NAME)
            if not branch.state:  # A decision ends here, and a budget's search steers by the bound.
                incumbent.prove(int(stack.branches[: stack.size[0], BOUND].min()) * relaxed.cost_unit, NAME)
            yield

    def split(self, stack: Stack) -> list[Branch[_Saved]]:
        rows = zip(stack.branches[: stack.size[0]][::-1], stack.floats[: stack.size[0]][::-1], strict=True)
        return [
            Branch(row.item(BOUND) * self.relaxed.cost_unit, (row.copy(), floats.copy()), row.nbytes + floats.nbytes)
            for row, floats in rows
        ]
