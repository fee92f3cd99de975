"""Answers a budget by asking the circulation programme about demands: exactly, or by the scaling of Theorem 2."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction

from netdesign.engines.paper.dynamic_programme import Programme
from netdesign.problem.incumbent import Incumbent


class BudgetSearch:
    """The paper's own search over demands. It shares nothing with `search.demands`, so each checks the other."""

    def __init__(self, programme: Programme, incumbent: Incumbent) -> None:
        self._programme, self._best = programme, incumbent
        self._budget = budget = incumbent.allowed
        largest = {
            link: max(affordable, key=programme.capacity.__getitem__)
            for block in programme.blocks
            for link, options in block.options.items()
            if (affordable := [option for option in options if programme.cost[option] <= budget])
        }
        self._prove(programme.carries(largest))

    def exact(self, flows: Sequence[int]) -> None:
        """Find the cheapest design with the best flow, which is one of the sorted `flows`. These start at 0."""
        best = self._best
        self._try_unbounded()
        while (low := bisect_right(flows, best.flow)) < (high := bisect_right(flows, best.bound)):
            # Doubling before halving keeps the tables near the size of the answer, however loose the bound is.
            probe = min(2 * low, (low + high) // 2)
            if not self._ask(flows[probe], self._programme.capacity):
                self._prove(flows[probe - 1])
        self._prove(best.flow)
        best.cost_bound = best.cost if best.flow else 0

    def scaled(self, epsilon: Fraction) -> None:
        """Find a design whose flow is within a factor of 1 + epsilon of the bound.

        Coarse rounds cost little, and leave only a few questions for the large tables of the last.
        """
        self._try_unbounded()
        coarse = Fraction(1)
        while coarse > 2 * epsilon:
            self._scale(coarse)
            coarse /= 3
        self._scale(epsilon)

    def _try_unbounded(self) -> None:
        """No finite flow is near an unbounded one, so that is settled first."""
        unlimited = self._programme.unlimited
        if self._best.bound == unlimited and not self._ask(unlimited, self._programme.capacity):
            self._prove(unlimited - 1)

    def _scale(self, epsilon: Fraction) -> None:
        """Bisect, on a geometric scale, for the largest target M that is met after rounding capacities down.

        Rounding takes less than `slack`·M from a minimal cut. So a yes carries M, and a no proves OPT < (1 + slack)·M.
        """
        best, capacity = self._best, self._programme.capacity
        slack = min(Fraction(1), epsilon / 3)
        steps = max((block.widest_cut for block in self._programme.blocks), default=1) / slack
        demand = math.ceil(steps)
        refused = best.bound + 1
        while best.bound > (1 + epsilon) * best.flow:
            target = max(best.flow + 1, math.isqrt(best.flow * refused))
            if target <= demand:
                # Scaling would only enlarge these tables. Asking exactly also settles optima of 0 and 1.
                if not self._ask(target, capacity):
                    refused = target
                    self._prove(target - 1)
                continue
            factor = steps / target
            rounded = [min(demand, size * factor.numerator // factor.denominator) for size in capacity]
            if not self._ask(demand, rounded):
                refused = target
                self._prove(math.ceil((1 + slack) * target) - 1)

    def _prove(self, bound: int) -> None:
        self._best.prove(bound, self._programme.name)

    def _ask(self, demand: int, capacity: Sequence[int]) -> bool:
        """Whether the budget buys the demand at these capacities. If so, its cheapest design becomes the best."""
        bought = self._programme.cheapest(demand, self._budget, capacity)
        if bought is not None:
            self._programme.offer(bought, self._best)
        return bought is not None
