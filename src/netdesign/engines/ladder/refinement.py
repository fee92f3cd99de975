"""Closes the gap on a block whose first pass had to coarsen.

A coarsened pass gives a lower bound and, as coarsening only ever understates cost, a design that carries the demand.
Its outside bounds then prune the next pass, whose steps crowd into what is left, until nothing needs coarsening.
The steps allowed grow geometrically while the gap is slow to close, so at worst the last pass is an exact one.
This is coarse-to-fine dynamic programming, as in Raphael (2001).
"""

import math
from fractions import Fraction

import numpy as np

from netdesign.engines.ladder.dominance import find_breakpoints
from netdesign.engines.ladder.passes import NO_BOUNDS, NO_ROWS, Passes
from netdesign.engines.ladder.settings import COST, EXACT, FLOW, LOWER, PassSettings
from netdesign.functions.coarsening import next_most_steps
from netdesign.functions.steps import Ragged
from netdesign.graph.decomposition import BUNDLE, FIRST, KIND, LINK, SINGLE
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING


class Refinement:
    """Improves one row of `results`, and that block's part of `choice`, a round at a time."""

    def __init__(
        self, passes: Passes, block: int, stairs: Ragged, settings: PassSettings, results: Table, choice: Ints
    ) -> None:
        self._passes, self._block, self._stairs, self._settings = passes, block, stairs, settings
        self._result, self._choice = results[block], choice
        self._blocks = range(block, block + 1)
        self._spans = passes.span_range(self._blocks)
        nodes = passes.node_range(self._spans)
        tree = passes.decomposition.tree[nodes.start : nodes.stop]
        self._has_bundle = bool((tree[:, KIND] == BUNDLE).any())
        self._is_bundle = passes.decomposition.blocks[block, KIND] == SINGLE and tree[0, KIND] == BUNDLE
        self._leaves = np.flatnonzero(tree[:, KIND] == LINK) + nodes.start
        self._links = passes.decomposition.tree[self._leaves, FIRST]
        self._outside = NO_BOUNDS
        self._was_coarsened = False
        self._parts = 1
        self.most_steps, self.rounds = settings.most_steps, 0

    @property
    def gap(self) -> int:
        return int(self._result[COST] - self._result[LOWER])

    def refine(self, ceiling: int) -> None:
        """One more round. Designs that cost more than `ceiling`, which may only fall, are of no interest."""
        passes, gap = self._passes, self.gap
        self.rounds += 1
        if self._is_bundle:
            self.most_steps *= 4
        elif self._outside is NO_BOUNDS:
            self._outside = passes.outside_bounds(self._block, self._stairs, self._settings_under(ceiling), NO_BOUNDS)
        if self._has_bundle and self._was_coarsened and not self._is_bundle:
            self._run_pass(self._settings_under(ceiling)._replace(heuristic=True))
        coarsenings = passes.run.coarsenings
        stairs = self._run_pass(self._settings_under(ceiling))
        self._was_coarsened = passes.run.coarsenings > coarsenings
        if self.gap > 0 and self._result[LOWER] <= ceiling and not self._is_bundle:
            self._outside = passes.outside_bounds(self._block, stairs, self._settings_under(ceiling), self._outside)
            self.most_steps = next_most_steps(self.most_steps, gap, self.gap)

    def round_costs(self, epsilon: Fraction | int) -> None:
        """One round of the approximation scheme: solve exactly, with costs rounded down to a unit.

        The rounding is that of Ibarra and Kim (1975), and the dominance rule makes the scan polynomial in the costs.
        Each link loses under one unit. The unit falls, round by round, to epsilon / (2 + 2 epsilon) of the best cost
        over the number of links, and from then on a round either proves the guarantee or halves the best cost.
        """
        self._parts = min(4 * self._parts, math.ceil(2 * (1 + epsilon) * len(self._links)))
        best = int(self._result[COST])
        unit = max(1, min(int(epsilon * best / self._parts), best))
        instance = self._passes.instance
        problem = self._passes.problem.with_numbers(instance._replace(cost=instance.cost // unit))
        rounded = Passes(problem, self._passes.run, self._passes.tuning)
        settings = PassSettings(self._settings.demand, best // unit, EXACT, EXACT)
        stairs = rounded.staircases("rounded", self._spans, settings)
        breakpoints = NO_ROWS
        if len(self._spans) > 1:
            breakpoints = find_breakpoints(rounded.decomposition, self._block, stairs, settings.demand)
        results, choice = self._blank()
        rounded.solve(self._blocks, stairs, settings, results, choice, breakpoints=breakpoints)
        # Rounding makes small options free, and those are taken whether they are needed or not.
        needed = np.unique(self._links[rounded.need[self._leaves] > 0])
        choice[np.setdiff1d(self._links, needed)] = NOTHING
        cost = int(instance.cost[choice[needed]].sum())
        self._keep(int(results[self._block, LOWER]) * unit, cost, settings.demand, choice)

    def _settings_under(self, ceiling: int) -> PassSettings:
        return PassSettings(
            self._settings.demand, min(ceiling, int(self._result[COST]) - 1), self.most_steps, self.most_steps
        )

    def _blank(self) -> tuple[Table, Ints]:
        return np.empty((self._block + 1, 3), np.int64), np.empty_like(self._choice)

    def _run_pass(self, settings: PassSettings) -> Ragged:
        stairs = self._passes.staircases("refined", self._spans, settings, self._outside)
        results, choice = self._blank()
        lower, cost, flow = self._passes.solve(self._blocks, stairs, settings, results, choice, self._outside)
        self._keep(0 if settings.heuristic else lower, cost, flow, choice)
        return stairs

    def _keep(self, lower: int, cost: int, flow: int, choice: Ints) -> None:
        result = self._result
        if cost < result[COST]:
            result[COST], result[FLOW] = cost, flow
            self._choice[self._links] = choice[self._links]
        result[LOWER] = max(result[LOWER], min(lower, result[COST]))
