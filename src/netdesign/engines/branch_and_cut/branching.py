"""Chooses where to split a link's cells, by pseudo-costs that strong branching makes reliable."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.cuts.corners import Mask
from netdesign.bounds.cuts.cutting import CuttingPlanes
from netdesign.model.arrays import Floats, Ints

_TOLERANCE = 1e-5
_RELIABLE_AFTER, _MOST_TRIALS, _LOOKAHEAD, _TRIAL_PIVOTS = 2, 12, 4, 24
"""A split is tried until it has so many samples. Trials end after `_LOOKAHEAD` splits that do no better."""

_LEAST_GAIN, _LEAST_MOVED, _PRIOR = 1e-6, 0.02, 0.1


class Step(NamedTuple):
    """A *split* lies just after a cell. Side 0 keeps the link's cells up to it, and side 1 those after."""

    split: int
    side: int
    moved: float
    """The weight that was on the other side."""
    objective: float
    """Before the step."""


class Brancher:
    def __init__(self, planes: CuttingPlanes) -> None:
        self._planes, formulation = planes, planes.formulation
        self._link_of, self._first_cell = formulation.link_of, formulation.corners.first_cell
        self._gains, self._samples = np.zeros((2, 2, len(formulation.cells)))
        self._all_gains = self._all_samples = _LEAST_GAIN

    def side(self, mask: Mask, split: int, side: int) -> Mask:
        link, mask = self._link_of[split], mask.copy()
        mask[slice(self._first_cell[link], split + 1) if side else slice(split + 1, self._first_cell[link + 1])] = False
        return mask

    def note(self, step: Step, objective: float) -> None:
        """Record what the objective was after a step."""
        rate = max(objective - step.objective, 0.0) / max(step.moved, _LEAST_MOVED)
        self._gains[step.side, step.split] += rate
        self._samples[step.side, step.split] += 1
        self._all_gains, self._all_samples = self._all_gains + rate, self._all_samples + 1

    def choose(self, mask: Mask, weights: Floats, allowed: int) -> list[tuple[float, Mask, Step]]:
        """Both sides of the best split, the nearer first, each with a proved bound. Empty if no link is fractional."""
        splits, before = self._fractional(weights * mask)
        if not len(splits):
            return []
        moved, samples, objective = np.stack((1 - before, before)), self._samples[:, splits], self._planes.objective
        rates = (self._gains[:, splits] + _PRIOR * self._all_gains / self._all_samples) / (samples + _PRIOR)
        scores, is_reliable = (moved * rates + _LEAST_GAIN).prod(0), samples.min(0) >= _RELIABLE_AFTER

        def steps(at: int) -> list[Step]:
            return [Step(splits.item(at), side, moved.item(side, at), objective) for side in (0, 1)]

        best = int(np.where(is_reliable, scores, -1).argmax())
        best_score, bounds, trials, stale = scores[best] if is_reliable[best] else -1.0, [-math.inf] * 2, 0, 0
        for at in (-scores).argsort(kind="stable").tolist():
            if trials >= _MOST_TRIALS or stale >= _LOOKAHEAD:
                break
            stale += 1
            if not is_reliable[at]:
                gains, proved = zip(*(self._try(mask, step, allowed) for step in steps(at)), strict=True)
                trials, score = trials + 1, math.inf if max(proved) > allowed else math.prod(gains)
                if score > best_score:
                    best, best_score, bounds, stale = at, score, list(proved), _LOOKAHEAD * (score == math.inf)
        nearer_first = sorted(steps(best), key=lambda step: step.moved)
        return [(bounds[step.side], self.side(mask, step.split, step.side), step) for step in nearer_first]

    def _fractional(self, weights: Floats) -> tuple[Ints, Floats]:
        """The splits that have weight on both sides, and the weight on side 0 of each."""
        used = np.flatnonzero(weights > _TOLERANCE)
        links, totals = self._link_of[used], weights[used].cumsum()
        before = totals - np.append(0, totals)[np.searchsorted(links, links)]
        is_split = np.flatnonzero(links[1:] == links[:-1])
        return used[is_split], before[is_split]

    def _try(self, mask: Mask, step: Step, allowed: int) -> tuple[float, float]:
        """Take a step for a few pivots. Returns the gain, and a proved bound if that may close the side."""
        planes = self._planes
        with planes.lp.trial():
            planes.restrict(self.side(mask, step.split, step.side))
            estimate = planes.estimate(allowed, _TRIAL_PIVOTS)
            proved = planes.proved() if estimate > allowed else -math.inf
        self.note(step, estimate)
        return max(estimate - step.objective, 0) + _LEAST_GAIN, proved
