"""The Lagrangian engine: it proves what it can, and hands the options that are left to another engine."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netdesign.engines.arcs import Arcs
from netdesign.engines.base import Engine, Incumbent, Question, Refusal, Rounds
from netdesign.engines.branch_and_bound.setup import refusal_of_wide_numbers
from netdesign.engines.lagrangian.commodities import Commodities, commodities_for
from netdesign.engines.lagrangian.interior_point import InteriorPoint
from netdesign.engines.lagrangian.pricing import Pricing
from netdesign.engines.lagrangian.volume import Volume
from netdesign.engines.options import ensure_ceiling
from netdesign.engines.problem import Problem
from netdesign.engines.subproblem import Subproblem, links_in_use, options_of
from netdesign.model.arrays import Table
from netdesign.runtime.run import Run

_BYTES_PER_PRICE, _MOST_PRICES, _MOST_OPTIONS = 48, 4_000_000, 400_000
_USED = (0.3, 0.03)
"""Designs are sought among the links whose usage is above each of these in turn."""

_CLOSE_ENOUGH = 0.02
"""The interior-point method stops when it could close no more of the gap than this."""

Ascent = Generator[None, None, list[Table]]
"""Rounds that raise the bound. They end with the prices that are best at ruling out options."""


@dataclass(frozen=True)
class Lagrangian:
    """For a demand. `rest` gets the whole problem if no commodities suit it."""

    rest: Engine
    solver: Engine
    """For the few links that the relaxation uses."""
    most_products: int = 200
    """For each arc, in a step of the interior-point method. A denser network gets the volume algorithm."""
    first_iterations: int = 200
    least_progress: float = 0.15
    """The volume algorithm stops when the last half or so of its iterations has closed less of the gap than this."""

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
        if not incumbent.is_settled:
            yield from _Search(self, problem, incumbent, arcs, commodities, run).rounds()


class _Search:
    def __init__(
        self, engine: Lagrangian, problem: Problem, incumbent: Incumbent, arcs: Arcs, commodities: Commodities, run: Run
    ) -> None:
        self._engine, self._problem, self._incumbent, self._arcs, self._run = engine, problem, incumbent, arcs, run
        self._pricing, self._is_rounded = Pricing(arcs, commodities, incumbent.allowed, run), commodities.is_rounded

    def rounds(self) -> Rounds:
        pricing, incumbent = self._pricing, self._incumbent
        prices, method = pricing.first_prices(), None
        if self._is_rounded:
            yield from self._reduce([prices])
            if incumbent.is_settled:
                return
            method = InteriorPoint.if_affordable(pricing.scaled, self._engine.most_products, self._run)
        best = yield from self._by_interior_point(method) if method else self._by_volume(Volume(prices))
        while not incumbent.is_settled:
            allowed = incumbent.allowed
            yield from self._reduce(best)
            for _ in self._what_is_left().deciding(self._engine.rest, self._run):
                yield
                if 2 * (incumbent.allowed - pricing.bound) < allowed - pricing.bound:
                    break  # A better design rules out many more options.
            else:
                return

    def _by_interior_point(self, method: InteriorPoint) -> Ascent:
        pricing, incumbent, began, path = self._pricing, self._incumbent, self._run.work, list[Table]()

        def is_close() -> bool:
            gap = pricing.scaled_limit(incumbent.allowed + 1) - pricing.scaled_limit(pricing.bound)
            return method.gap < _CLOSE_ENOUGH * gap

        while True:
            if goes_on := method.step():
                path.append(method.prices(self._problem.instance.nodes))
                pricing.prove(path[-1], incumbent.allowed)
                incumbent.prove(pricing.bound)
                yield
            if not goes_on or is_close():
                pricing.usage = method.usage
                yield from self._look_for_designs((self._run.work - began) // 2)
                if not goes_on or is_close():
                    return path[::-2][:4]

    def _by_volume(self, volume: Volume) -> Ascent:
        pricing, incumbent, run, each = self._pricing, self._incumbent, self._run, self._engine.first_iterations
        iterations, bounds = each, list[int]()
        # Prices take long to spread through a large network, and the bound may stand still meanwhile.
        while 3 * iterations < len(self._arcs.option) or not self._has_stalled(bounds):
            work = 0
            for _ in range(iterations // each):
                before, target = run.work, pricing.scaled_limit(incumbent.allowed + 1)
                volume.ascend(pricing.scaled, pricing.usage, target, each, run.meter)
                yield from self._reduce([volume.prices])
                work += run.work - before
            bounds.append(pricing.bound)
            yield from self._look_for_designs(work // 2)
            iterations = iterations * 3 // 2 if len(bounds) > 1 else 2 * iterations
        return [volume.prices]

    def _has_stalled(self, bounds: list[int]) -> bool:
        target = self._incumbent.allowed + 1
        return len(bounds) > 3 and bounds[-1] - bounds[-3] <= self._engine.least_progress * (target - bounds[-3])

    def _reduce(self, tables: list[Table]) -> Rounds:
        for prices in tables:
            self._pricing.reduce(prices, self._incumbent.allowed)
            self._incumbent.prove(self._pricing.bound)
            yield

    def _look_for_designs(self, work: int) -> Rounds:
        for options in self._promising():
            subproblem = Subproblem(self._problem, self._incumbent, options)
            is_solved = subproblem.try_for(work, self._engine.solver, self._run)
            yield
            if not is_solved:
                break

    def _promising(self) -> Iterator[NDArray[np.bool_]]:
        """Ever larger sets of options in which to look for a design."""
        problem, arcs, links = self._problem, self._arcs, self._arcs.forced != 0
        links[arcs.link[self._pricing.paths_to_sinks()]] = True
        yield options_of(problem, links)
        links |= links_in_use(problem, self._incumbent.choice, self._incumbent.needed)
        usage = np.bincount(arcs.link[arcs.arc_of], self._pricing.usage, len(links))
        for least in _USED:
            yield options_of(problem, links | (usage > least))

    def _what_is_left(self) -> Subproblem:
        arcs = self._arcs
        is_kept, ways = options_of(self._problem, arcs.forced != 0), np.zeros_like(arcs.forced)
        is_kept[arcs.option] = True
        np.bitwise_or.at(ways, arcs.link[arcs.arc_of], arcs.way)
        return Subproblem(self._problem, self._incumbent, is_kept, ways)
