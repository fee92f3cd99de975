"""The Lagrangian engine: it proves what it can from prices, and then searches among the options that are left."""

from collections.abc import Generator
from dataclasses import dataclass

from netdesign.bounds.flow.cells import refusal_of_wide_numbers
from netdesign.bounds.lagrangian.cholesky import work_per_product
from netdesign.bounds.lagrangian.commodities import commodities_for
from netdesign.bounds.lagrangian.interior_point import InteriorPoint
from netdesign.bounds.lagrangian.pricing import Pricing
from netdesign.bounds.lagrangian.relaxation import Relaxation
from netdesign.bounds.lagrangian.volume import Volume
from netdesign.engines.lagrangian.designs import DesignSearch
from netdesign.engines.lagrangian.tree import ArcTree
from netdesign.model.arrays import Table
from netdesign.problem.arcs import Arcs
from netdesign.problem.engine import Engine, Incumbent, Question, Refusal, Rounds, advance, until_settled
from netdesign.problem.options import ensure_ceiling
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run
from netdesign.search.turns import Begun, Race, Runner

_BYTES_PER_PRICE, _MOST_PRICES, _MOST_OPTIONS = 48, 4_000_000, 400_000

_CLOSE_ENOUGH = 0.02
"""The interior-point method stops when it could close no more of the gap than this."""

_SHARE_OF_REST, _HANDICAP = 1 / 4, 2
"""Of the work, beside the tree. `rest` starts out as if it had done so many times the work of the first bound."""

_STEPS_OF_TRIAL = 2
"""On a dense network, the volume algorithm gets the work of so many steps of the interior-point method."""


@dataclass(frozen=True)
class Lagrangian:
    """For a demand."""

    rest: Engine
    """For the options that are left, or for the whole problem if no commodities suit it."""
    solver: Engine
    """For the few links that the relaxation uses."""
    most_products: int = 40
    """For each arc, in a step of the interior-point method. A denser network starts with the volume algorithm."""
    most_tree_gap: float = 0.04
    """Branching on the rounded flows pays if their bound is within this share of the cost."""
    most_bytes: int = 1 << 27
    """For the open branches."""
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
            search = _Search(self, problem, incumbent, Pricing(arcs, commodities, incumbent.allowed, run), run)
            yield from until_settled(search.rounds(), incumbent)


class _Search:
    """It is asked for no more rounds once the incumbent is settled."""

    def __init__(self, engine: Lagrangian, problem: Problem, incumbent: Incumbent, pricing: Pricing, run: Run) -> None:
        self._engine, self._problem, self._incumbent, self._run = engine, problem, incumbent, run
        self._pricing, self._began = pricing, run.work
        self._designs = DesignSearch(problem, incumbent, engine.solver, run)

    def rounds(self) -> Rounds:
        pricing, best = self._pricing, [self._pricing.first_prices()]
        if pricing.commodities.is_rounded:
            yield from self._reduce(best)
        if not (method := self._interior_point(0)):
            method = yield from self._by_volume(volume := Volume(best[0]))
            best = [volume.prices]
        if method:
            best = yield from self._by_interior_point(method)
        yield from self._reduce(best)
        yield from self._by_tree_and_rest(best) if method else self._by_rest(best)

    def _interior_point(self, work: int) -> InteriorPoint | None:
        """If there are rounded flows, and a step is cheap for the network's size or takes no more than this work."""
        if not self._pricing.commodities.is_rounded:
            return None
        scaled = self._pricing.scaled
        most = max(self._engine.most_products * len(scaled.arcs), work // work_per_product(len(scaled.sinks)))
        return InteriorPoint.if_affordable(scaled, self._run, most)

    def _by_interior_point(self, method: InteriorPoint) -> Generator[None, None, list[Table]]:
        """Ends with the prices that are best at ruling out options."""
        relaxation = Relaxation(self._pricing, method, self._incumbent)
        while True:
            for _ in relaxation.until_within(_CLOSE_ENOUGH):
                self._incumbent.prove(self._pricing.bound)
                yield
            yield from self._designs.near(self._pricing, (self._run.work - self._began) // 2)
            if relaxation.is_within(_CLOSE_ENOUGH):
                return relaxation.path[::-2]

    def _by_volume(self, volume: Volume) -> Generator[None, None, InteriorPoint | None]:
        """It hands over once it has ruled out so many options, or taken so long, that the other method is better."""
        pricing, incumbent, run, each = self._pricing, self._incumbent, self._run, self._engine.first_iterations
        iterations, bounds = each, list[int]()
        # Prices take long to spread through a large network, and the bound may stand still meanwhile.
        while 3 * iterations < len(pricing.arcs.option) or not self._has_stalled(bounds):
            work = 0
            for _ in range(iterations // each):
                before, target = run.work, pricing.scaled_limit(incumbent.allowed + 1)
                volume.ascend(pricing.scaled, pricing.usage, target, each, run.meter)
                yield from self._reduce([volume.prices])
                work += run.work - before
            bounds.append(pricing.bound)
            yield from self._designs.near(pricing, work // 2)
            if method := self._interior_point((run.work - self._began) // _STEPS_OF_TRIAL):
                return method
            iterations = iterations * 3 // 2 if len(bounds) > 1 else 2 * iterations
        return self._interior_point(run.work - self._began)

    def _has_stalled(self, bounds: list[int]) -> bool:
        target = self._incumbent.allowed + 1
        return len(bounds) > 3 and bounds[-1] - bounds[-3] <= self._engine.least_progress * (target - bounds[-3])

    def _by_tree_and_rest(self, best: list[Table]) -> Rounds:
        """The tree starts once a design is close to the rounded flows' bound, unless another bound has passed that."""
        pricing, incumbent, rest = self._pricing, self._incumbent, self._by_rest(best)
        known, handicap = incumbent.bound, _HANDICAP * (self._run.work - self._began)
        while incumbent.bound > known or pricing.bound < (1 - self._engine.most_tree_gap) * incumbent.allowed:
            if not advance(rest):
                return
            yield
        tree = ArcTree(pricing.without_minor_commodities(best[0]), incumbent, self._designs, self._run)
        runners = Runner(Begun(tree.rounds(self._engine.most_bytes))), Runner(Begun(rest), _SHARE_OF_REST, -handicap)
        yield from Race(*runners).improve(self._problem, incumbent, self._run)

    def _by_rest(self, best: list[Table]) -> Rounds:
        incumbent, pricing = self._incumbent, self._pricing
        while True:
            allowed = incumbent.allowed
            for _ in self._designs.among(pricing.arcs).deciding(self._engine.rest, self._run):
                yield
                if 2 * (incumbent.allowed - pricing.bound) < allowed - pricing.bound:
                    break  # A better design rules out many more options.
            else:
                return
            yield from self._reduce(best)

    def _reduce(self, tables: list[Table]) -> Rounds:
        for prices in tables:
            self._pricing.reduce(prices, self._incumbent.allowed)
            self._incumbent.prove(self._pricing.bound)
            yield
