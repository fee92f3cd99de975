"""The search tree. It dives while that is promising, and then goes on from the open branch of least bound."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.cuts.corners import Mask
from netdesign.bounds.cuts.cutting import CuttingPlanes
from netdesign.engines.branch_and_cut.branching import Brancher, Step
from netdesign.engines.branch_and_cut.demand import Demand
from netdesign.model.arrays import Floats
from netdesign.problem.engine import Rounds
from netdesign.runtime.run import Run

_DIVE_WITHIN = 0.15
"""Of the gap above the least bound."""

_CUT_EVERY, _CUT_WORK_PER_NODE, _PATIENCE = 4, 20_000, 8
"""New inequalities are sought at every so many branches. Slack ones stay longer here than at the root."""

_BYTES_PER_BRANCH, _WORK_PER_BRANCH = 400, 150_000


class _Branch(NamedTuple):
    bound: float
    number: int
    cells: bytes
    """Its mask, as bits."""
    step: Step | None


class CutTree:
    def __init__(self, demand: Demand, planes: CuttingPlanes, run: Run) -> None:
        self._demand, self._planes, self._run = demand, planes, run
        self._brancher, self._numbers = Brancher(planes), itertools.count(0, -1)
        self._expanded = 0

    def rounds(self, mask: Mask, most_bytes: int) -> Rounds:
        """A branch each. It gives up if the open ones outgrow the memory."""
        demand, planes = self._demand, self._planes
        bound = planes.bound(demand.allowed)
        bound_with_cell = np.where(mask, bound + planes.penalty, math.inf)
        heap, diving = [self._branch(bound, mask, None)], None
        while diving or heap:
            branch, diving = diving or heapq.heappop(heap), None
            demand.prove(min(branch.bound, heap[0].bound if heap else math.inf))
            if branch.bound > demand.allowed:
                continue
            mask = np.unpackbits(np.frombuffer(branch.cells, np.uint8), count=len(mask)).view(bool)
            children = self._expand(mask & (bound_with_cell <= demand.allowed), branch)
            least = heap[0].bound if heap else branch.bound
            if children and children[0].bound <= least + _DIVE_WITHIN * (demand.allowed - least):
                diving = children.pop(0)
            for child in children:
                heapq.heappush(heap, child)
            size = len(heap) * (_BYTES_PER_BRANCH + len(branch.cells))
            if size > most_bytes or not self._run.affords(size):
                return
            yield
        demand.prove(math.inf)

    def _branch(self, bound: float, mask: Mask, step: Step | None) -> _Branch:
        return _Branch(bound, next(self._numbers), np.packbits(mask).tobytes(), step)

    def _expand(self, mask: Mask, branch: _Branch) -> list[_Branch]:
        """The children, with the one to dive into first."""
        planes, allowed = self._planes, self._demand.allowed
        self._run.count(_WORK_PER_BRANCH)
        self._expanded += 1
        planes.restrict(mask)
        bound = planes.bound(allowed)
        if branch.step:
            self._brancher.note(branch.step, min(planes.objective, allowed + 1))
        work = _CUT_WORK_PER_NODE * len(planes.formulation.nodes)
        if bound <= allowed and planes.add_from_pool(_PATIENCE):
            bound = planes.bound(allowed)
        if bound <= allowed and self._expanded % _CUT_EVERY == 0 and planes.add_violated(work, _PATIENCE):
            bound = planes.bound(allowed)
        if bound > allowed:
            return []
        mask &= planes.penalty <= allowed - bound
        bound, weights = max(bound, branch.bound), planes.weights()
        if sides := self._brancher.choose(mask, weights, allowed):
            return [self._branch(max(bound, known), cells, step) for known, cells, step in sides if known <= allowed]
        return self._finish(mask, weights, bound)

    def _finish(self, mask: Mask, weights: Floats, bound: float) -> list[_Branch]:
        """No link is fractional. If rounding error leaves the bound short of the design, branching goes on."""
        formulation, chosen = self._planes.formulation, np.zeros_like(mask)
        by_weight = np.lexsort((np.where(mask, -weights, math.inf), formulation.link_of))
        chosen[heaviest := by_weight[formulation.corners.first_cell[:-1]]] = True
        self._demand.offer(chosen)
        others = np.flatnonzero(mask & ~chosen)
        if bound > self._demand.allowed or not len(others):
            return []
        other = others[self._planes.penalty[others].argmin()]
        split = int(min(other, heaviest[formulation.link_of[other]]))
        return [self._branch(bound, self._brancher.side(mask, split, side), None) for side in (0, 1)]
