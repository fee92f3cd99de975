"""A heuristic for any relaxation or local search: the few links that it uses are solved exactly."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager

import numpy as np

from netdesign.model.arrays import Floats, Mask
from netdesign.presolve.options import OnOptions, options_of
from netdesign.presolve.reduction import Subproblem
from netdesign.problem.engine import Engine, advance_for
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import Tuning
from netdesign.runtime.run import Run


class LinksInUse:
    """Looks for designs for one incumbent. With no `solver` it does nothing."""

    def __init__(self, solver: Engine | None, incumbent: Incumbent, run: Run, tuning: Tuning) -> None:
        self._solver = None if "links_in_use" in tuning.without else solver
        self._incumbent, self._run, self._tuning = incumbent, run, tuning.links_in_use
        self._began = self._next_look = run.work
        self._longer_by = 1.0

    def search(self, usage: Floats, work: int, by: str, sure: Mask | None = None) -> Generator[None, None, bool]:
        """Try ever more links, a round each, until so much work is not enough. Returns whether it was for any.

        `usage` says how far each link is used, from 0 to 1. The incumbent's links are added, as either design may be
        the better in some region. Links that are `sure` to carry the demand are first tried on their own.
        """
        incumbent, run, was_enough = self._incumbent, self._run, False
        for links in self._promising(usage, sure) if self._solver else ():
            assert self._solver
            reduction, before = (
                OnOptions(incumbent.problem, options_of(incumbent.problem.instance, links)),
                incumbent.cost,
            )
            run.count(reduction.work)
            subproblem = Subproblem(reduction, incumbent)
            try:
                advance_for(subproblem.rounds(self._solver, run), work, run)
            finally:
                incumbent.found_by = by if incumbent.cost < before else incumbent.found_by
            yield
            if not subproblem.best.is_settled:
                break
            was_enough = True
        return was_enough

    def _promising(self, usage: Floats, sure: Mask | None) -> Iterator[Mask]:
        incumbent, links, tried = self._incumbent, np.zeros(len(usage), bool), -1
        if sure is not None:
            yield (links := sure)
        if incumbent.choice is not None:
            links = links | incumbent.problem.links_in_use(incumbent.choice, incumbent.needed)
        for least in self._tuning.usages:
            links = links | (usage > least)
            if links.sum() > tried:
                tried = int(links.sum())
                yield links

    @property
    def is_due(self) -> bool:
        """For a tree, which stops to look now and then, for a small share of its work."""
        return self._run.work >= self._next_look

    @contextmanager
    def look(self) -> Iterator[int]:
        """Gives the work that each search may take. The next look is later if this one is long, or in vain."""
        run, tuning, before, cost = self._run, self._tuning, self._run.work, self._incumbent.cost
        yield int(tuning.work_per_search * (before - self._began))
        pause = max(tuning.pause_after_search * (run.work - before), tuning.pause_after_tree * (run.work - self._began))
        self._longer_by = 1 if self._incumbent.cost < cost else min(self._longer_by * tuning.longer_by, tuning.longest)
        self._next_look = run.work + int(pause * self._longer_by)
