"""Branch and bound on the rounded flows. An arc takes one of its larger options, or it takes none of those.

Each branch is solved afresh, on the options that its parent did not rule out. The branch of least bound goes first.
"""

import heapq
import itertools
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.interior_point import InteriorPoint
from netdesign.bounds.lagrangian.pricing import Pricing
from netdesign.bounds.lagrangian.relaxation import Relaxation
from netdesign.engines.lagrangian.designs import DesignSearch
from netdesign.model.arrays import Floats, Ints
from netdesign.presolve.reduction import DesignSchedule
from netdesign.problem.engine import Incumbent, Rounds
from netdesign.runtime.run import Run

_ROUGHLY, _CLOSELY = 0.2, 0.01
"""A branch is solved to within the first share of its gap, and then the second if no arc is plainly fractional."""

_PLAINLY_FRACTIONAL, _FRACTIONAL = 0.02, 1e-4


class _Branch(NamedTuple):
    bound: int
    order: int
    numbers: Ints
    required: tuple[int, ...]
    """These two are as `Pricing.restricted` takes them."""


class ArcTree:
    def __init__(self, root: Pricing, incumbent: Incumbent, designs: DesignSearch, run: Run) -> None:
        self._root, self._incumbent, self._designs, self._run = root, incumbent, designs, run
        self._open, self._order, self._bytes = list[_Branch](), itertools.count(), 0
        self._schedule = DesignSchedule(run)

    def rounds(self, most_bytes: int) -> Rounds:
        """It gives up if the open branches outgrow the memory, or one can be neither closed nor split."""
        incumbent = self._incumbent
        self._push(self._root.bound, self._root.arcs.number, ())
        while self._open and self._open[0].bound <= incumbent.allowed:
            branch = heapq.heappop(self._open)
            incumbent.prove(branch.bound)
            self._bytes -= branch.numbers.nbytes
            pricing = self._root.restricted(branch.numbers, branch.required, branch.bound)
            if not (yield from self._expand(pricing)) or self._bytes > most_bytes or not self._run.affords(self._bytes):
                return
        incumbent.prove(incumbent.allowed + 1)

    def _push(self, bound: int, numbers: Ints, required: tuple[int, ...]) -> None:
        heapq.heappush(self._open, _Branch(bound, next(self._order), numbers, required))
        self._bytes += numbers.nbytes

    def _expand(self, pricing: Pricing) -> Generator[None, None, bool]:
        """Returns whether the branch was closed or split."""
        incumbent = self._incumbent
        pricing.drop_dead_ends(incumbent.allowed)
        if pricing.bound > incumbent.allowed:
            return True
        if not (method := InteriorPoint.if_affordable(pricing.scaled, self._run)):
            return False
        relaxation = Relaxation(pricing, method, incumbent)
        yield from relaxation.until_within(_ROUGHLY)
        if is_nearly_whole := _most_fractional(pricing, _PLAINLY_FRACTIONAL) is None:
            yield from relaxation.until_within(_CLOSELY)
        if pricing.bound <= incumbent.allowed and (is_nearly_whole or self._schedule.is_due):
            with self._schedule.look() as work:
                yield from self._designs.near(pricing, work)
            yield from relaxation.until_within(_ROUGHLY)
        if pricing.bound <= incumbent.allowed:
            pricing.reduce(relaxation.path[-1], incumbent.allowed)
        if pricing.bound > incumbent.allowed:
            return True
        if (first_larger := _most_fractional(pricing, _FRACTIONAL)) is None:
            return (yield from self._designs.exhaust(pricing.arcs))
        self._split(pricing, first_larger)
        return True

    def _split(self, pricing: Pricing, first_larger: int) -> None:
        arcs, arc = pricing.arcs, pricing.arcs.arc_of[first_larger]
        is_larger = np.zeros(len(arcs.option), bool)
        is_larger[first_larger : arcs.first[arc + 1]] = True
        is_elsewhere = (arcs.link != arcs.link[arc])[arcs.arc_of]
        self._push(pricing.bound, arcs.number[~is_larger], pricing.required)
        self._push(pricing.bound, arcs.number[is_larger | is_elsewhere], tuple({*pricing.required, arcs.key.item(arc)}))


def _most_fractional(pricing: Pricing, least: float) -> int | None:
    """The option before which to split an arc. A large one, far dearer than the other side, moves the bound most."""
    arcs, usage, firsts = pricing.arcs, pricing.usage, pricing.arcs.first[:-1]

    def from_here_on(values: Floats) -> Floats:
        totals = values.cumsum()
        return np.asarray(totals[arcs.first[1:] - 1][arcs.arc_of] - totals + values)

    larger, paid = from_here_on(usage).clip(1e-9, 1 - 1e-9), from_here_on(usage * arcs.cost)
    dearer_by = np.abs(paid / larger - (paid[firsts][arcs.arc_of] - paid) / (1 - larger))
    fraction = np.minimum(larger, 1 - larger)
    fraction[firsts[pricing.is_required]] = 0
    scores = np.where(np.minimum(fraction, usage) > least, fraction * dearer_by * arcs.capacity, 0)
    return int(scores.argmax()) if scores.any() else None
