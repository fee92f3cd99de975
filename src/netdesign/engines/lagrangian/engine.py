"""The Lagrangian engine: it proves what it can, and hands the options that are left to another engine."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netdesign.engines.arcs import Arcs
from netdesign.engines.base import Engine, Incumbent, Question, Refusal, Rounds
from netdesign.engines.branch_and_bound.setup import refusal_of_wide_numbers
from netdesign.engines.lagrangian.commodities import commodities_for
from netdesign.engines.lagrangian.pricing import Pricing
from netdesign.engines.options import ensure_ceiling
from netdesign.engines.problem import Problem
from netdesign.engines.subproblem import Subproblem, links_in_use, options_of
from netdesign.runtime.run import Run

_BYTES_PER_PRICE, _MOST_PRICES, _MOST_OPTIONS = 48, 4_000_000, 400_000
_USED = (0.3, 0.03)
"""Designs are sought among the links whose usage is above each of these in turn."""


@dataclass(frozen=True)
class Lagrangian:
    """For a demand. `rest` gets the whole problem if no commodities suit it."""

    rest: Engine
    solver: Engine
    """For the few links that the relaxation uses."""
    first_iterations: int = 200
    least_progress: float = 0.15
    """It stops when the last half or so of its iterations has closed less of the gap than this."""

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        is_large = len(problem.instance.cost) > _MOST_OPTIONS
        return refusal_of_wide_numbers(problem, question) or (Refusal.SIZE if is_large else None)

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        arcs = Arcs(problem, incumbent.needed)
        commodities = commodities_for(arcs)
        run.count(200 * len(arcs.option))
        prices = len(commodities.sinks) * problem.instance.nodes if commodities else 0
        if not commodities or prices > _MOST_PRICES or not run.affords(_BYTES_PER_PRICE * prices):
            if not self.rest.refusal(problem, incumbent.question):
                yield from self.rest.improve(problem, incumbent, run)
            return
        incumbent.engines.add("mip")
        ensure_ceiling(problem, incumbent)
        if incumbent.is_settled:
            return
        pricing = Pricing(arcs, commodities, incumbent.allowed, run)
        yield from self._ascend(problem, incumbent, arcs, pricing, run)
        while not incumbent.is_settled:
            pricing.reduce(allowed := incumbent.allowed)
            for _ in _what_is_left(problem, incumbent, arcs).deciding(self.rest, run):
                yield
                if 2 * (incumbent.allowed - pricing.bound) < allowed - pricing.bound:
                    break  # A better design rules out many more options.
            else:
                return

    def _ascend(self, problem: Problem, incumbent: Incumbent, arcs: Arcs, pricing: Pricing, run: Run) -> Rounds:
        iterations, bounds = self.first_iterations, list[int]()
        # Prices take long to spread through a large network, and the bound may stand still meanwhile.
        while 3 * iterations < len(arcs.option) or not self._has_stalled(bounds, incumbent.allowed + 1):
            work = 0
            for _ in range(iterations // self.first_iterations):
                before = run.work
                pricing.ascend(self.first_iterations, incumbent.allowed)
                pricing.reduce(incumbent.allowed)
                incumbent.prove(pricing.bound)
                work += run.work - before
                yield
            bounds.append(pricing.bound)
            for options in _promising(problem, incumbent, arcs, pricing):
                is_solved = Subproblem(problem, incumbent, options).try_for(work // 2, self.solver, run)
                yield
                if not is_solved:
                    break
            iterations = iterations * 3 // 2 if len(bounds) > 1 else 2 * iterations

    def _has_stalled(self, bounds: list[int], target: int) -> bool:
        return len(bounds) > 3 and bounds[-1] - bounds[-3] <= self.least_progress * (target - bounds[-3])


def _promising(problem: Problem, incumbent: Incumbent, arcs: Arcs, pricing: Pricing) -> Iterator[NDArray[np.bool_]]:
    """Ever larger sets of options in which to look for a design."""
    links = arcs.forced != 0
    links[arcs.link[pricing.paths_to_sinks()]] = True
    yield options_of(problem, links)
    links |= links_in_use(problem, incumbent.choice, incumbent.needed)
    usage = np.bincount(arcs.link[arcs.arc_of], pricing.usage, len(links))
    for least in _USED:
        yield options_of(problem, links | (usage > least))


def _what_is_left(problem: Problem, incumbent: Incumbent, arcs: Arcs) -> Subproblem:
    is_kept, ways = options_of(problem, arcs.forced != 0), np.zeros_like(arcs.forced)
    is_kept[arcs.option] = True
    np.bitwise_or.at(ways, arcs.link[arcs.arc_of], arcs.way)
    return Subproblem(problem, incumbent, is_kept, ways)
