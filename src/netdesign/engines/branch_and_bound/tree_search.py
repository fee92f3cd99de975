"""The search tree for one demand. It can be paused and taken up again."""

import numpy as np

from netdesign.bounds.flow.cells import RelaxedProblem
from netdesign.bounds.flow.relaxation import STEP_WORK
from netdesign.engines.branch_and_bound import branching
from netdesign.engines.branch_and_bound.branching import BOUND, OPEN, USED, VISITED
from netdesign.graph.heap import ITEM
from netdesign.model.arrays import Ints
from netdesign.problem.problem import Problem
from netdesign.runtime.metering import spend
from netdesign.runtime.run import Run


class TreeSearch:
    """Looks among the designs that carry `demand` and cost at most `allowed`, which may only fall."""

    def __init__(
        self, problem: Problem, demand: int, allowed: int, run: Run, first_bytes: int, most_bytes: int
    ) -> None:
        self._run, self._most_bytes = run, most_bytes
        self.allowed = allowed
        self._relaxed = relaxed = RelaxedProblem(problem, demand, allowed, run)
        self._lp, self.is_exhausted = relaxed.lp, relaxed.is_infeasible
        links, nodes = len(self._lp.links), len(self._lp.price)
        width, float_width = branching.HEADER + 3 * links, branching.FLOAT_HEADER + nodes
        self._branch_bytes = 8 * (width + float_width)
        height = first_bytes // self._branch_bytes + 1
        self._tree = branching.Tree(
            depth_first_from=most_bytes // self._branch_bytes * 3 // 4,
            current=np.zeros(branching.HEADER, np.int64),
            current_floats=np.zeros(branching.FLOAT_HEADER),
            branches=np.empty((height, width), np.int64),
            branch_floats=np.empty((height, float_width)),
            heap=np.empty((height, 2), np.int64),
            counts=np.zeros(5, np.int64),
            pseudo_costs=np.zeros((2 * links + 2, 2)),
        )

    @property
    def work(self) -> int:
        return self._lp.work.item(0)

    @property
    def bound(self) -> int:
        """No design costs less than this."""
        if self.is_exhausted:
            return self.allowed + 1
        tree = self._tree
        least = int(tree.branches[tree.heap[: tree.counts[OPEN], ITEM], BOUND].min(initial=tree.current[BOUND]))
        return min(least * self._relaxed.cost_unit + self._relaxed.fixed_cost, self.allowed + 1)

    @property
    def has_bound(self) -> bool:
        """Whether the first relaxation is solved, which takes a while on a large network."""
        return bool(self._tree.counts[VISITED])

    @property
    def is_depth_first(self) -> bool:
        """Whether the search has gone depth first to save memory. Its bound then lags behind its progress."""
        return bool(self._tree.counts[USED] > self._tree.depth_first_from)

    def find(self, allowed: int, until: int) -> tuple[Ints, int] | None:
        """The next design and its cost, unless there is none, or the work passes `until`, or memory runs out."""
        self.allowed = allowed
        while (before := self.work) < until and not self.is_exhausted:
            self._run.check()
            pause = min(until, before + (1_000_000 if branching.explore.is_compiled else 50_000))
            state = branching.explore(
                self._lp, self._tree, (allowed - self._relaxed.fixed_cost) // self._relaxed.cost_unit, pause
            )
            self.is_exhausted = state == branching.EXHAUSTED
            spend(self._run.meter, self.work - before)
            self._run.count((STEP_WORK - 1) * (self.work - before))
            if state == branching.IMPROVED:
                return self._relaxed.design()
            if state == branching.OVERFLOWED and not self._grow():
                break
        return None

    def _grow(self) -> bool:
        tree, had = self._tree, len(self._tree.heap)
        height = min(4 * had, self._most_bytes // self._branch_bytes)
        if height <= had or not self._run.affords((height + had) * self._branch_bytes):
            return False
        grown = {}
        for name in ("branches", "branch_floats", "heap"):
            old = getattr(tree, name)
            grown[name] = np.empty((height, old.shape[1]), old.dtype)
            grown[name][:had] = old
        self._tree = tree._replace(**grown)  # type: ignore[arg-type]
        return True
