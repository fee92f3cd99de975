"""Branch and bound on the rounded flows. An arc takes one of its larger options, or it takes none of those.

Each branch is solved afresh, on the options that its parent did not rule out.
"""

from collections.abc import Generator

import numpy as np

from netdesign.bounds.lagrangian.central_path import CentralPath
from netdesign.bounds.lagrangian.interior_point import InteriorPoint
from netdesign.bounds.lagrangian.pricing import Pricing
from netdesign.model.arrays import Floats, Ints
from netdesign.presolve.options import OnOptions
from netdesign.presolve.reduction import Subproblem
from netdesign.problem.arcs import Arcs
from netdesign.problem.engine import Engine, Rounds
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import Tuning
from netdesign.runtime.run import Run
from netdesign.search.links_in_use import LinksInUse
from netdesign.search.tree import Branch, Tree

NAME = "lagrangian"
_FRACTIONAL = 1e-4

_Left = tuple[Ints, tuple[int, ...]]
"""A branch's options and its required arcs, as `Pricing.restricted` takes them."""


class ArcBranching:
    def __init__(self, root: Pricing, solver: Engine, incumbent: Incumbent, run: Run, tuning: Tuning) -> None:
        self._root, self._solver, self._incumbent, self._run, self._tuning = root, solver, incumbent, run, tuning
        self._links_in_use = LinksInUse(solver, incumbent, run, tuning)

    def rounds(self) -> Rounds:
        """A branch starts afresh, so a dive would save nothing."""
        tree = Tree(self._bound, self._split, self._tuning.tree._replace(dive_within=0))
        return tree.rounds(_branch(self._root, self._root.arcs.number, ()), self._incumbent, self._run, NAME)

    def _bound(self, branch: Branch[_Left]) -> Generator[None, None, tuple[Pricing, int | None] | None]:
        """Gives the option before which to split. There is none if the branch can be neither closed nor split."""
        incumbent, tuning = self._incumbent, self._tuning.lagrangian
        pricing = self._root.restricted(*branch.state, branch.bound)
        pricing.drop_dead_ends(incumbent.allowed)
        if pricing.bound > incumbent.allowed:
            return None
        if not (method := InteriorPoint.if_affordable(pricing.scaled, self._run)):
            return pricing, None
        path = CentralPath(pricing, method, incumbent)
        yield from path.until_within(tuning.roughly)
        if is_nearly_whole := _most_fractional(pricing, tuning.plainly_fractional) is None:
            yield from path.until_within(tuning.closely)
        if pricing.bound <= incumbent.allowed and (is_nearly_whole or self._links_in_use.is_due):
            with self._links_in_use.look() as work:
                yield from search_near(self._links_in_use, pricing, work)
            yield from path.until_within(tuning.roughly)
        if pricing.bound <= incumbent.allowed:
            pricing.reduce(path.prices[-1], incumbent.allowed)
        if pricing.bound > incumbent.allowed:
            return None
        if (first_larger := _most_fractional(pricing, _FRACTIONAL)) is not None:
            return pricing, first_larger
        subproblem = Subproblem(on_arcs(incumbent.problem, pricing.arcs, 0, self._run), incumbent)
        yield from subproblem.rounds(self._solver, self._run)
        return None if subproblem.best.is_settled else (pricing, None)

    def _split(self, solved: tuple[Pricing, int | None]) -> list[Branch[_Left]] | None:
        pricing, first_larger = solved
        if first_larger is None:
            return None
        arcs, arc = pricing.arcs, pricing.arcs.arc_of[first_larger]
        is_larger = np.zeros(len(arcs.option), bool)
        is_larger[first_larger : arcs.first[arc + 1]] = True
        is_elsewhere = (arcs.link != arcs.link[arc])[arcs.arc_of]
        return [
            _branch(pricing, arcs.number[~is_larger], pricing.required),
            _branch(pricing, arcs.number[is_larger | is_elsewhere], tuple({*pricing.required, arcs.key.item(arc)})),
        ]


def _branch(pricing: Pricing, numbers: Ints, required: tuple[int, ...]) -> Branch[_Left]:
    return Branch(pricing.bound, (numbers, required), numbers.nbytes)


def on_arcs(problem: Problem, arcs: Arcs, keeps_below: int, run: Run) -> OnOptions:
    """The problem on the options and the directions that are left."""
    is_kept, ways = np.zeros(len(problem.instance.cost), bool), np.zeros(len(problem.largest), np.int64)
    is_kept[arcs.option] = True
    np.bitwise_or.at(ways, arcs.link[arcs.arc_of], arcs.way)
    run.count((reduction := OnOptions(problem, is_kept, keeps_below, ways)).work)
    return reduction


def search_near(links_in_use: LinksInUse, pricing: Pricing, work: int) -> Rounds:
    """Look for designs on the links that the relaxation uses. Paths along them to the sinks are tried first."""
    arcs, on_paths = pricing.arcs, np.zeros(len(pricing.arcs.instance.tail), bool)
    on_paths[arcs.link[pricing.paths_to_sinks()]] = True
    usage = np.bincount(arcs.link[arcs.arc_of], pricing.usage, len(on_paths)).astype(float)
    return links_in_use.search(usage, work, NAME, on_paths)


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
