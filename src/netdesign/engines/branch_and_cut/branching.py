"""Chooses where to split a link's cells, by pseudo-costs that strong branching makes reliable."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.cuts.cutting import CuttingPlanes
from netdesign.model.arrays import Floats, Ints, Mask
from netdesign.problem.tuning import CutsTuning

_TOLERANCE = 1e-5
_LEAST_GAIN, _LEAST_MOVED, _PRIOR = 1e-6, 0.02, 0.1


class Split(NamedTuple):
    """One side of a split, which lies just after a cell. Side 0 keeps the link's cells up to it, and 1 the rest."""

    cell: int
    side: int
    moved: float
    """The weight that was on the other side."""
    objective: float
    """Before the split."""


class Brancher:
    def __init__(self, planes: CuttingPlanes, tuning: CutsTuning) -> None:
        self._planes, self._tuning, programme = planes, tuning, planes.programme
        self._link_of, self._first_cell = programme.link_of, programme.corners.first_cell
        self._gains, self._samples = np.zeros((2, 2, len(programme.cells)))
        self._all_gains = self._all_samples = _LEAST_GAIN

    def side(self, mask: Mask, cell: int, side: int) -> Mask:
        link, mask = self._link_of[cell], mask.copy()
        mask[slice(self._first_cell[link], cell + 1) if side else slice(cell + 1, self._first_cell[link + 1])] = False
        return mask

    def note(self, split: Split, objective: float) -> None:
        """Record what the objective was after a split."""
        rate = max(objective - split.objective, 0.0) / max(split.moved, _LEAST_MOVED)
        self._gains[split.side, split.cell] += rate
        self._samples[split.side, split.cell] += 1
        self._all_gains, self._all_samples = self._all_gains + rate, self._all_samples + 1

    def choose(self, mask: Mask, weights: Floats, allowed: int) -> list[tuple[float, Mask, Split]]:
        """Both sides of the best split, the nearer first, each with a proved bound. Empty if no link is fractional.

        A split scores the product of what its two sides gain. That is guessed from the pseudo-costs where they are
        reliable. The other splits are tried, the best guesses first, until several in a row have done no better.
        """
        cells, before = self._fractional(weights * mask)
        if not len(cells):
            return []
        moved, objective = np.stack((1 - before, before)), self._planes.objective

        def sides(at: int) -> list[Split]:
            return [Split(cells.item(at), side, moved.item(side, at), objective) for side in (0, 1)]

        guesses, is_reliable = self._guess(cells, moved)
        best = int(np.where(is_reliable, guesses, -1).argmax())
        best_score, bounds = guesses[best] if is_reliable[best] else -1.0, [-math.inf] * 2
        trials_left, patience = self._tuning.most_trials, self._tuning.lookahead
        for at in (-guesses).argsort(kind="stable").tolist():
            if not (trials_left and patience) or best_score == math.inf:
                break
            patience -= 1
            if not is_reliable[at]:
                trials_left -= 1
                gains, proved = zip(*(self._try(mask, side, allowed) for side in sides(at)), strict=True)
                score = math.inf if max(proved) > allowed else math.prod(gains)  # Nothing beats closing a side.
                if score > best_score:
                    best, best_score, bounds, patience = at, score, list(proved), self._tuning.lookahead
        nearer_first = sorted(sides(best), key=lambda side: side.moved)
        return [(bounds[each.side], self.side(mask, each.cell, each.side), each) for each in nearer_first]

    def _guess(self, cells: Ints, moved: Floats) -> tuple[Floats, Mask]:
        """Each split's score, and whether it is reliable. With few samples a rate leans on the mean of all."""
        samples, mean = self._samples[:, cells], self._all_gains / self._all_samples
        rates = (self._gains[:, cells] + _PRIOR * mean) / (samples + _PRIOR)
        return (moved * rates + _LEAST_GAIN).prod(0), samples.min(0) >= self._tuning.reliable_after

    def _fractional(self, weights: Floats) -> tuple[Ints, Floats]:
        """The splits that have weight on both sides, and the weight on side 0 of each."""
        used = np.flatnonzero(weights > _TOLERANCE)
        links, totals = self._link_of[used], weights[used].cumsum()
        before = totals - np.append(0, totals)[np.searchsorted(links, links)]
        is_split = np.flatnonzero(links[1:] == links[:-1])
        return used[is_split], before[is_split]

    def _try(self, mask: Mask, split: Split, allowed: int) -> tuple[float, float]:
        """Take one side for a few pivots. Returns the gain, and a proved bound if that may close the side."""
        planes = self._planes
        with planes.lp.trial():
            planes.restrict(self.side(mask, split.cell, split.side))
            estimate = planes.estimate(allowed, self._tuning.trial_pivots)
            proved = planes.proved() if estimate > allowed else -math.inf
        self.note(split, estimate)
        return max(estimate - split.objective, 0) + _LEAST_GAIN, proved
