"""Designs from a relaxation: the few links that it uses are solved exactly."""

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from netdesign.bounds.lagrangian.pricing import Pricing
from netdesign.presolve.reduction import Subproblem, links_in_use, options_of
from netdesign.problem.arcs import Arcs
from netdesign.problem.engine import Engine, Incumbent, Rounds
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

_USED = (0.3, 0.03)
"""Designs are sought among the links whose usage is above each of these in turn."""


class DesignSearch:
    def __init__(self, problem: Problem, incumbent: Incumbent, solver: Engine, run: Run) -> None:
        self._problem, self._incumbent, self._solver, self._run = problem, incumbent, solver, run

    def near(self, pricing: Pricing, work: int) -> Rounds:
        """Try ever larger sets of options, until so much work is not enough for one."""
        for options in self._promising(pricing):
            is_solved = Subproblem(self._problem, self._incumbent, options).try_for(work, self._solver, self._run)
            yield
            if not is_solved:
                break

    def exhaust(self, arcs: Arcs) -> Generator[None, None, bool]:
        """Find the best design on these options. Returns False if the solver gave up."""
        subproblem = self.among(arcs)
        yield from subproblem.rounds(self._solver, self._run)
        return subproblem.best.is_settled

    def among(self, arcs: Arcs) -> Subproblem:
        is_kept, ways = options_of(self._problem, arcs.forced != 0), np.zeros_like(arcs.forced)
        is_kept[arcs.option] = True
        np.bitwise_or.at(ways, arcs.link[arcs.arc_of], arcs.way)
        return Subproblem(self._problem, self._incumbent, is_kept, ways)

    def _promising(self, pricing: Pricing) -> Iterator[NDArray[np.bool_]]:
        problem, arcs, links = self._problem, pricing.arcs, pricing.arcs.forced != 0
        links[arcs.link[pricing.paths_to_sinks()]] = True
        yield options_of(problem, links)
        links |= links_in_use(problem, self._incumbent.choice, self._incumbent.needed)
        usage = np.bincount(arcs.link[arcs.arc_of], pricing.usage, len(links))
        for least in _USED:
            yield options_of(problem, links | (usage > least))
