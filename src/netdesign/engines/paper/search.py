"""Answers a budget by asking the circulation programme about demands: exactly, or by the scaling of Theorem 2."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction

from netdesign.engines.paper.programme import Bought, Programme
from netdesign.model.instance import Answer
from netdesign.runtime.run import Halted


class Search:
    """The best design so far within a budget, and a proved bound on what any such design carries."""

    def __init__(self, programme: Programme, budget: int) -> None:
        self._programme = programme
        self._budget = budget
        self._best: Bought = {}
        self._flow = 0
        largest = {
            link: max(affordable, key=programme.capacity.__getitem__)
            for block in programme.blocks
            for link, options in block.options.items()
            if (affordable := [option for option in options if programme.cost[option] <= budget])
        }
        self.bound = programme.carries(largest)

    def exact(self, flows: Sequence[int]) -> Answer:
        """The cheapest design with the best flow, which is one of the sorted `flows`. These start at 0."""
        return self._answer(lambda: self._bisect(flows))

    def scaled(self, epsilon: Fraction) -> Answer:
        """A design whose flow is within a factor of 1 + epsilon of the bound."""
        return self._answer(lambda: self._refine(epsilon))

    def _answer(self, narrow: Callable[[], None]) -> Answer:
        unlimited = self._programme.unlimited
        try:
            # No finite flow is near an unbounded one, so settle that first.
            if self.bound == unlimited and not self._ask(unlimited, self._programme.capacity):
                self.bound -= 1
            narrow()
        except Halted:
            if not self._best:
                raise
            return self._programme.answer(self._best, self.bound, stopped=True)
        return self._programme.answer(self._best, self.bound)

    def _bisect(self, flows: Sequence[int]) -> None:
        while (low := bisect_right(flows, self._flow)) < (high := bisect_right(flows, self.bound)):
            # Doubling before halving keeps the tables near the size of the answer, however loose the bound is.
            probe = min(2 * low, (low + high) // 2)
            if not self._ask(flows[probe], self._programme.capacity):
                self.bound = flows[probe - 1]
        self.bound = self._flow

    def _refine(self, epsilon: Fraction) -> None:
        """Coarse rounds cost little, and leave only a few questions for the large tables of the last."""
        coarse = Fraction(1)
        while coarse > 2 * epsilon:
            self._scale(coarse)
            coarse /= 3
        self._scale(epsilon)

    def _scale(self, epsilon: Fraction) -> None:
        """Bisect, on a geometric scale, for the largest target M that is met after rounding capacities down.

        Rounding takes less than `slack`·M from a minimal cut. So a yes carries M, and a no proves OPT < (1 + slack)·M.
        """
        capacity = self._programme.capacity
        slack = min(Fraction(1), epsilon / 3)
        steps = max((block.widest_cut for block in self._programme.blocks), default=1) / slack
        demand = math.ceil(steps)
        refused = self.bound + 1
        while self.bound > (1 + epsilon) * self._flow:
            target = max(self._flow + 1, math.isqrt(self._flow * refused))
            if target <= demand:
                # Scaling would only enlarge these tables. Asking exactly also settles optima of 0 and 1.
                if not self._ask(target, capacity):
                    refused, self.bound = target, target - 1
                continue
            factor = steps / target
            rounded = [min(demand, size * factor.numerator // factor.denominator) for size in capacity]
            if not self._ask(demand, rounded):
                refused, self.bound = target, min(self.bound, math.ceil((1 + slack) * target) - 1)

    def _ask(self, demand: int, capacity: Sequence[int]) -> bool:
        """Whether the budget buys the demand at these capacities. If so, its cheapest design becomes the best."""
        self._programme.run.report(self._flow, self.bound)
        bought = self._programme.cheapest(demand, self._budget, capacity)
        if bought is not None:
            self._best, self._flow = bought, self._programme.carries(bought)
        return bought is not None
