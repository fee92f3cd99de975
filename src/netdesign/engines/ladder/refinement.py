"""Closes the gap on a stage whose first pass had to blur.

A blurred pass gives a lower bound and, as blurring only ever understates cost, a design that carries the demand.
Its bounds then prune the next pass, whose steps crowd into what is left, until nothing needs blurring.
"""

import math
from fractions import Fraction

import numpy as np

from netdesign.engines.ladder.cells import find_walls
from netdesign.engines.ladder.goal import COST, EXACT, FLOW, LOWER, Goal
from netdesign.engines.ladder.passes import NO_ROWS, UNGUIDED, Passes
from netdesign.engines.steps import Shelf
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING
from netdesign.structure.analysis import Shape
from netdesign.structure.layout import BUNDLE, FIRST, KIND, LINK, SINGLE


class Refinement:
    """Improves one row of `results`, and that stage's part of `choice`, a round at a time."""

    def __init__(self, passes: Passes, stage: int, stairs: Shelf, goal: Goal, results: Table, choice: Ints) -> None:
        self._passes, self._stage, self._stairs, self._goal = passes, stage, stairs, goal
        self._result, self._choice = results[stage], choice
        self._stages = range(stage, stage + 1)
        self._spans = passes.span_range(self._stages)
        nodes = passes.node_range(self._spans)
        tree = passes.layout.tree[nodes.start : nodes.stop]
        self._has_bundle = bool((tree[:, KIND] == BUNDLE).any())
        self._is_bundle = passes.layout.stages[stage, KIND] == SINGLE and tree[0, KIND] == BUNDLE
        self._leaves = np.flatnonzero(tree[:, KIND] == LINK) + nodes.start
        self._links = passes.layout.tree[self._leaves, FIRST]
        self._guide = UNGUIDED
        self._blurred = False
        self._parts = 1
        self.detail, self.rounds = goal.detail, 0

    @property
    def gap(self) -> int:
        return int(self._result[COST] - self._result[LOWER])

    def refine(self, ceiling: int) -> None:
        """One more round. Designs that cost more than `ceiling`, which may only fall, are of no interest."""
        passes, gap = self._passes, self.gap
        self.rounds += 1
        if self._is_bundle:
            self.detail *= 4
        elif self._guide is UNGUIDED:
            self._guide = passes.guide(self._stage, self._stairs, self._aim(ceiling), UNGUIDED)
        if self._has_bundle and self._blurred and not self._is_bundle:
            self._try(self._aim(ceiling)._replace(cautious=True))
        blurs = passes.run.blurs
        stairs = self._try(self._aim(ceiling))
        self._blurred = passes.run.blurs > blurs
        if self.gap > 0 and self._result[LOWER] <= ceiling and not self._is_bundle:
            self._guide = passes.guide(self._stage, stairs, self._aim(ceiling), self._guide)
            self.detail *= 2 if 3 * self.gap > gap else 1

    def round_costs(self, epsilon: Fraction, shape: Shape) -> None:
        """One round of the approximation scheme: solve exactly, with costs rounded down to a unit.

        Each link loses under one unit. The unit falls, round by round, to epsilon / (2 + 2 epsilon) of the best cost
        over the number of links, and from then on a round either proves the guarantee or halves the best cost.
        """
        self._parts = min(4 * self._parts, math.ceil(2 * (1 + epsilon) * len(self._links)))
        best = int(self._result[COST])
        unit = max(1, min(int(epsilon * best / self._parts), best))
        instance = self._passes.instance
        rounded = Passes(instance._replace(cost=instance.cost // unit), shape, self._passes.run)
        goal = Goal(self._goal.demand, best // unit, EXACT, EXACT)
        stairs = rounded.staircases("rounded", self._spans, goal)
        walls = find_walls(rounded.layout, self._stage, stairs, goal.demand) if len(self._spans) > 1 else NO_ROWS
        results, choice = self._blank()
        rounded.solve(self._stages, stairs, goal, results, choice, walls=walls)
        # Rounding makes small options free, and those are taken whether they are needed or not.
        needed = np.unique(self._links[rounded.need[self._leaves] > 0])
        choice[np.setdiff1d(self._links, needed)] = NOTHING
        cost = int(instance.cost[choice[needed]].sum())
        self._keep(int(results[self._stage, LOWER]) * unit, cost, goal.demand, choice)

    def _aim(self, ceiling: int) -> Goal:
        return Goal(self._goal.demand, min(ceiling, int(self._result[COST]) - 1), self.detail, self.detail)

    def _blank(self) -> tuple[Table, Ints]:
        return np.empty((self._stage + 1, 3), np.int64), np.empty_like(self._choice)

    def _try(self, goal: Goal) -> Shelf:
        stairs = self._passes.staircases("refined", self._spans, goal, self._guide)
        results, choice = self._blank()
        lower, cost, flow = self._passes.solve(self._stages, stairs, goal, results, choice, self._guide)
        self._keep(0 if goal.cautious else lower, cost, flow, choice)
        return stairs

    def _keep(self, lower: int, cost: int, flow: int, choice: Ints) -> None:
        result = self._result
        if cost < result[COST]:
            result[COST], result[FLOW] = cost, flow
            self._choice[self._links] = choice[self._links]
        result[LOWER] = max(result[LOWER], min(lower, result[COST]))
