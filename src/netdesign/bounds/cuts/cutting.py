"""The linear programme with its inequalities: it adds those that are violated, and drops those that are slack."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.cuts.corners import CornerProgramme, lagrangian_bound
from netdesign.bounds.cuts.inequalities import Found, choose_diverse
from netdesign.bounds.cuts.pool import Cuts, Pool
from netdesign.bounds.cuts.separation import separate
from netdesign.bounds.cuts.support import Support, find_support
from netdesign.bounds.cuts.walks import Walk
from netdesign.bounds.simplex.pivoting import CUT_OFF
from netdesign.bounds.simplex.programme import Basis, LinearProgramme
from netdesign.bounds.simplex.sparse import Sparse
from netdesign.model.arrays import Floats, Ints, Mask, Table
from netdesign.problem.tuning import Tuning
from netdesign.runtime.chance import GOLDEN
from netdesign.runtime.run import Run

_SCALED_COSTS, _LARGEST_UNIT = (1e3, 1e6), 1e4
"""The simplex method's tolerances are absolute. So the allowed cost is scaled into this range, and if possible by so
small a unit that they add up to less than a whole cost. Otherwise a bound may stop just short of the optimum."""

_BYTES_PER_POOLED, _BYTES_PER_CORNER = 48, 400


class Snapshot(NamedTuple):
    """The programme's rows and basis, to go on from later."""

    basis: Basis
    origins: Table
    ages: Ints


class CuttingPlanes:
    """Costs and bounds leave out the programme's fixed cost."""

    def __init__(self, programme: CornerProgramme, allowed: int, run: Run, tuning: Tuning) -> None:
        self.programme, self._run, self._tuning, own = programme, run, tuning, tuning.cuts
        self._corners = corners = programme.corners
        coarsest, finest = (max(allowed, 1) / each for each in _SCALED_COSTS)
        self._unit, self._caution = min(coarsest, max(finest, _LARGEST_UNIT)), own.first_caution
        pooled = min(own.pooled_per_corner * len(corners.cost), own.most_pooled)
        if not run.affords(2 * _BYTES_PER_POOLED * pooled):
            pooled = run.memory // (2 * _BYTES_PER_POOLED)
        if not run.affords(2 * _BYTES_PER_CORNER * len(corners.cost)):
            raise run.out_of_memory()
        # Ties between costs make the simplex method stall, so each is raised by a hair. All add up to under a half.
        hair = min(1e-4, 0.5 / self._unit / len(corners.ends))
        cost = corners.cost / self._unit + hair * (np.arange(len(corners.cost)) * GOLDEN % 1)
        rows, rhs = programme.equations()
        self.lp, self._equations = LinearProgramme(cost, rows, rhs, run), len(rhs)
        self._support, self._walk = Support.of(corners), Walk.over(corners)
        self._found = Found.with_room(corners, min(own.found_per_node * len(corners.balance), own.most_found))
        self._origins, self._earned = self._found.origins[:0], np.empty(len(cost))
        self._ages = np.zeros(0, np.int64)
        self._pool = Pool(Cuts(Sparse.with_room(0, 0), np.zeros(0), self._origins), pooled)
        self.penalty = np.zeros(len(programme.cells))
        """For each cell, how much higher the latest proved bound would be if its link had to use it."""

    @property
    def objective(self) -> float:
        """In floating point, so it proves nothing."""
        return self.lp.objective * self._unit

    def weights(self) -> Floats:
        """Of each cell."""
        return np.add.reduceat(self.lp.values, self._corners.first_corner[:-1])

    def restrict(self, mask: Mask, snapshot: Snapshot | None = None) -> None:
        basis, self._origins, self._ages = snapshot or (None, self._origins, self._ages)
        self.lp.restrict(mask[self.programme.cell_of], basis)

    def snapshot(self) -> Snapshot:
        return Snapshot(self.lp.saved(), self._origins, self._ages)

    def estimate(self, allowed: int, most_pivots: int) -> float:
        state = self.lp.solve((allowed + 0.5) / self._unit, most_pivots)
        self._run.count(20_000)
        return allowed + 1.0 if state == CUT_OFF else self.objective

    def bound(self, allowed: int) -> float:
        """Solve, and return a proved bound."""
        most_pivots = 1000 + 20 * len(self.lp.tableau.rhs)
        estimate, bound = self.estimate(allowed, most_pivots), self.proved()
        if bound <= allowed < estimate:
            self.estimate(2 * allowed + 2, most_pivots)
            return self.proved()
        return bound

    def proved(self) -> float:
        """The bound that the latest duals prove."""
        rows, rhs, upper = self.lp.rows, self.lp.tableau.rhs, self.lp.upper
        self._run.count(2 * len(rows.value) + 4 * len(self._earned) + 10_000)
        dual = self.lp.tableau.dual * self._unit
        return lagrangian_bound(self._corners, rows, rhs, dual, upper, self._earned, self.penalty)

    def add_from_pool(self, patience: int) -> bool:
        """Rows go once they have been slack at more than `patience` changes running."""
        if is_any := len((recalled := self._recalled()).at_least) > 0:
            self._change_rows(recalled, patience)
        return is_any

    def add_violated(self, work: int, patience: int) -> bool:
        """Search for new inequalities with so much work, or the least that the network's size calls for."""
        tuning, work = self._tuning.cuts, max(work, self._tuning.cuts.work_per_node * len(self.programme.nodes))
        corners, support, values, found = self._corners, self._support, self.lp.values, self._found
        if "cuts" in self._tuning.without or not find_support(corners, values, self.penalty, self._caution, support):
            return False
        binding, seen = self._origins[self._binding()], np.zeros(8 * len(found.origins) + 1, np.int64)
        count = separate(
            corners, support, self._walk, values, binding, seen, work, tuning.separation, found, self._run.meter
        )
        is_plenty = count >= tuning.plenty * len(found.origins)
        kept = tuning.caution_kept if is_plenty else tuning.caution_kept_with_few if count else 0.5
        self._caution = max(self._caution * kept, tuning.last_caution)
        self._run.count(100_000 + 4 * found.rows.start.item(count))
        if count:
            best_first = (-found.efficacy[:count]).argsort(kind="stable")
            new = self._diverse(Cuts(found.rows, np.ones(count), found.origins), best_first)
            self._change_rows(new.followed_by(self._recalled()), patience)
            self._pool.add(new)
        return count > 0

    def narrowed(self, mask: Mask, new: CornerProgramme, allowed: int) -> "CuttingPlanes":
        """The same on these cells only, with the inequalities that bind and with the basis."""
        old, other, binding = self.programme, CuttingPlanes(new, allowed, self._run, self._tuning), self._binding()
        is_kept = np.isin(old.cells, new.cells)[old.cell_of]
        is_fixed, nodes = mask[old.cell_of] & ~is_kept, np.searchsorted(old.nodes, new.nodes)
        rows = binding + self._equations
        cuts = Cuts(self.lp.rows.selected(rows), self.lp.tableau.rhs[rows], self._origins[binding])
        other._caution = self._caution
        other._change_rows(cuts := cuts.narrowed(is_kept, is_fixed, nodes), 0)
        other._pool.add(cuts)
        other.lp.guess_basis(np.flatnonzero(self.lp.is_basic()[: len(is_kept)][is_kept]))
        return other

    def _recalled(self) -> Cuts:
        self._run.count(40_000 + len(self._pool.cuts.rows.value))
        return self._diverse(self._pool.cuts, self._pool.violated(self.lp.values, self._tuning.cuts.worth_recalling))

    def _binding(self) -> Ints:
        return np.flatnonzero(~self._is_slack())

    def _is_slack(self) -> Mask:
        return self.lp.is_basic()[len(self.lp.values) + self._equations :]

    def _diverse(self, cuts: Cuts, order: Ints) -> Cuts:
        chosen, values, most_shared = np.empty_like(order), self.lp.values, self._tuning.cuts.most_shared
        count = choose_diverse(cuts.rows, order, values, most_shared, np.zeros(len(values)), chosen)
        return cuts.selected(chosen[:count])

    def _change_rows(self, added: Cuts, patience: int) -> None:
        ages = (self._ages + 1) * self._is_slack()
        kept = np.flatnonzero(ages <= patience)
        self.lp.change_rows(np.append(np.arange(self._equations), self._equations + kept), added.rows, added.at_least)
        self._origins = np.concatenate((self._origins[kept], added.origins))
        self._ages = np.append(ages[kept], np.zeros(len(added.origins), np.int64))
        self._run.count(5 * len(self.lp.rows.value) + 140_000)
