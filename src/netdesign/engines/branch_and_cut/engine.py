"""The branch-and-cut engine: rounds of cuts for as long as they pay, and then the search tree."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from netdesign.bounds.cuts.corners import CornerProgramme
from netdesign.bounds.cuts.cutting import CuttingPlanes, Snapshot
from netdesign.bounds.flow.cells import RelaxedProblem, fits_floats
from netdesign.bounds.flow.relaxation import cheapest_within
from netdesign.engines.branch_and_cut.branching import Brancher, Split
from netdesign.model.arrays import Mask
from netdesign.problem.engine import Engine, Rounds
from netdesign.problem.features import AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import DEFAULT, Tuning
from netdesign.runtime.run import Run
from netdesign.search.links_in_use import LinksInUse
from netdesign.search.tree import Branch, Tree

NAME = "branch_and_cut"
_WORK_PER_BRANCH = 150_000
_ROUNDS_BEFORE_DESIGNS = 6

_Cells = tuple[bytes, Split | None, Snapshot | None]
"""A branch's mask as bits, the split that led to it, and the programme as its parent left it."""


@dataclass(frozen=True)
class BranchAndCut:
    """Exponential at worst."""

    solver: Engine | None = None
    """For the few links that the linear programme uses."""
    tuning: Tuning = DEFAULT
    supports = frozenset({AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        instance = incumbent.problem.instance
        if len(instance.cost) > self.tuning.cuts.most_options or not fits_floats(instance, incumbent.needed):
            return
        incumbent.methods.add("mip")
        incumbent.ensure_ceiling(NAME)
        if not incumbent.is_settled:
            yield from _CutSearch(self, incumbent, run).rounds()


class _CutSearch:
    """Bounds and costs are in the programme's terms, unless they are called whole."""

    def __init__(self, engine: BranchAndCut, incumbent: Incumbent, run: Run) -> None:
        self._tuning, self._incumbent, self._run = engine.tuning, incumbent, run
        self._relaxed = RelaxedProblem(
            incumbent.problem, incumbent.needed, incumbent.allowed, run, engine.tuning.presolve.most_cells
        )
        self._relaxed.split_cells(engine.tuning.cuts.flows_per_cell)
        self._links_in_use = LinksInUse(engine.solver, incumbent, run, engine.tuning)
        self._latest: Snapshot | None = None
        """That of the programme as it stands, if one was taken."""

    def rounds(self) -> Rounds:
        incumbent = self._incumbent
        if self._relaxed.is_infeasible or (mask := (yield from self._cut_at_root())) is None:
            incumbent.prove(incumbent.allowed + 1, NAME)
            return
        self._brancher, bound = Brancher(self._planes, self._tuning.cuts), self._planes.bound(self._allowed)
        self._bound_with_cell = np.where(mask, bound + self._planes.penalty, math.inf)
        self._tree = Tree(self._bound, self._split, self._tuning.tree)
        yield from self._tree.rounds(self._branch(bound, mask, None), incumbent, self._run, NAME)

    @property
    def _allowed(self) -> int:
        return self._incumbent.allowed // self._relaxed.cost_unit - self._programme.fixed_cost

    def _whole(self, bound: float) -> int:
        least = (
            math.ceil(min(max(bound, 0), self._allowed + 1)) + self._programme.fixed_cost
        ) * self._relaxed.cost_unit
        return min(least, self._incumbent.allowed + 1)

    def _cut_at_root(self) -> Generator[None, None, Mask | None]:
        """Returns the cells that are left, or None if no search is needed."""
        if not self._take_up(CornerProgramme.of(self._relaxed.lp)):
            return None
        tuning, run = self._tuning.cuts, self._run
        self._planes = planes = CuttingPlanes(self._programme, self._allowed, run, self._tuning)
        mask, bounds = np.ones(len(planes.penalty), bool), list[float]()
        while True:
            before = run.work
            bound = planes.bound(self._allowed)
            work = run.work - before
            self._incumbent.prove(self._whole(bound), NAME)
            yield
            if len(bounds) >= _ROUNDS_BEFORE_DESIGNS:
                yield from self._look_for_designs()
            if bound > self._allowed:
                return None
            mask &= planes.penalty <= self._allowed - bound
            planes.restrict(mask)
            bounds.append(max(bound, 0) + self._programme.fixed_cost)
            gain, gap = bounds[-1] - bounds[2 * len(bounds) // 3 - 1], self._allowed + 1 - bound
            of_branch = tuning.gain_of_branching * bound / len(self._programme.links)
            if mask.mean() < tuning.narrow_below:
                if not self._take_up(self._programme.restricted(mask)):
                    return None
                self._planes = planes = planes.narrowed(mask, self._programme, self._allowed)
                mask = np.ones(len(planes.penalty), bool)
            elif len(bounds) > tuning.least_rounds and gain < max(tuning.least_progress * gap, of_branch):
                return mask
            else:
                planes.add_violated(int(tuning.separation_share * work), patience=0)

    def _take_up(self, programme: CornerProgramme) -> bool:
        """Returns whether it leaves any choice to make. If not, its one design is offered."""
        self._programme = programme
        if not (programme.is_infeasible or len(programme.links)):
            self._offer(np.zeros(0, bool))
        return bool(len(programme.links)) and not programme.is_infeasible

    def _bound(self, branch: Branch[_Cells]) -> Generator[None, None, tuple[Mask, float] | None]:
        yield from self._look_for_designs()
        planes, allowed, tuning, (bits, split, parent) = self._planes, self._allowed, self._tuning.cuts, branch.state
        mask = np.unpackbits(np.frombuffer(bits, np.uint8), count=len(planes.penalty)).view(bool)
        planes.restrict(mask := mask & (self._bound_with_cell <= allowed), None if parent is self._latest else parent)
        self._latest = None
        self._run.count(_WORK_PER_BRANCH)
        bound = planes.bound(allowed)
        if split:
            self._brancher.note(split, min(planes.objective, allowed + 1))
        if bound <= allowed and planes.add_from_pool(tuning.patience):
            bound = planes.bound(allowed)
        if bound <= allowed and planes.add_violated(0, tuning.patience):
            bound = planes.bound(allowed)
        return None if bound > allowed else (mask & (planes.penalty <= allowed - bound), max(bound, branch.estimate))

    def _split(self, solved: tuple[Mask, float]) -> list[Branch[_Cells]]:
        (mask, bound), weights = solved, self._planes.weights()
        if self._tree.bytes < self._tuning.tree.most_bytes // 2:
            self._latest = self._planes.snapshot()
        if sides := self._brancher.choose(mask, weights, self._allowed):
            return [self._branch(max(bound, known), cells, split) for known, cells, split in sides]
        # No link is fractional. If rounding error leaves the bound short of the design, branching goes on.
        programme, chosen = self._programme, np.zeros_like(mask)
        by_weight = np.lexsort((np.where(mask, -weights, math.inf), programme.link_of))
        chosen[heaviest := by_weight[programme.corners.first_cell[:-1]]] = True
        self._offer(chosen)
        if not len(others := np.flatnonzero(mask & ~chosen)):
            return []
        other = others[self._planes.penalty[others].argmin()]
        after = int(min(other, heaviest[programme.link_of[other]]))
        return [self._branch(bound, self._brancher.side(mask, after, side), None) for side in (0, 1)]

    def _branch(self, bound: float, mask: Mask, split: Split | None) -> Branch[_Cells]:
        size = len(mask) // 8 + (self._latest.basis.nbytes if self._latest else 0)
        return Branch(self._whole(bound), (np.packbits(mask).tobytes(), split, self._latest), size, bound)

    def _offer(self, cells: Mask) -> None:
        """Offer the cheapest design in which each link keeps to its one of these cells, if there is any."""
        if cheapest_within(self._relaxed.lp, self._programme.in_whole(cells)[0]) >= 0:
            self._incumbent.offer_for_demand(*self._relaxed.design(), NAME)

    def _look_for_designs(self) -> Rounds:
        if self._links_in_use.is_due:
            with self._links_in_use.look() as work:
                usage = self._relaxed.for_links(self._programme.usage(self._planes.lp.values))
                yield from self._links_in_use.search(usage, work, NAME)
