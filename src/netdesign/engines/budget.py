"""The budget question. Cost rises with the demand, so search for the largest demand that the budget meets."""

import math
from fractions import Fraction

import numpy as np

from netdesign.engines import mesh
from netdesign.engines.chain import Chain
from netdesign.engines.ladder.knapsack import most_within
from netdesign.engines.scaling import nearly_carry
from netdesign.engines.steps import NEVER
from netdesign.model.arrays import Ints
from netdesign.model.instance import NOTHING, Answer
from netdesign.runtime.run import Halted
from netdesign.structure.layout import BUNDLE, KIND

_FEW_STAGES = 50


def max_flow(chain: Chain, budget: int, epsilon: Fraction | None = None) -> Answer:
    """The cheapest design of the most flow within a budget. The chain's `top` must be all that can be carried."""
    stages, spans, _ = chain.shape.layout
    if chain.shape.meshes:
        # One MIP beats a search that solves many, unless it would have to take over a ladder's work.
        in_meshes = sum(len(chain.passes.span_range(range(stage, stage + 1))) for stage in chain.shape.meshes)
        if len(spans) - in_meshes == len(stages) - len(chain.shape.meshes) <= _FEW_STAGES:
            return mesh.max_flow(chain.passes, chain.top, budget, epsilon)
    search = _Search(chain, budget, epsilon)
    try:
        search.run()
    except Halted:
        chain.passes.run.halted()
        return chain.answer(search.bound, True, search.choice)
    return chain.answer(search.bound, False, search.choice)


class _Search:
    """`choice` carries `flow` for `cost`, and no design within the budget carries more than `bound`."""

    def __init__(self, chain: Chain, budget: int, epsilon: Fraction | None) -> None:
        self.chain, self.budget, self.epsilon = chain, budget, epsilon
        self.choice = np.full(len(chain.choice), NOTHING, np.int64)
        self.flow, self.cost, self.bound = 0, 0, chain.top
        self._is_cheapest = True
        self._high = chain.top
        """Demands above this are not worth trying. It is `bound` unless a MIP left a doubt."""

    def run(self) -> None:
        chain = self.chain
        if len(chain.shape.layout.spans) == 1 and chain.shape.layout.tree[0, KIND] == BUNDLE:
            for bound, cost, flow, choice in most_within(chain.passes, chain.stairs, self.budget, not self.epsilon):
                self._rule_out(bound + 1)
                if cost <= self.budget and flow > self.flow:
                    self._keep(flow, cost, choice)
                if self._is_done():
                    break
        self._interpolate()
        while not self._is_done():
            self._round_capacities()
        if not self._is_cheapest and not self.epsilon:
            chain.attempt(self.flow)
            chain.settle(budget=self.cost - 1)
            if chain.cost < self.cost:
                chain.settle()
                self._keep(chain.flow, chain.cost, chain.choice)

    def _is_done(self) -> bool:
        self.chain.passes.run.report(self.flow, self.bound)
        return self._high <= (1 + (self.epsilon or 0)) * self.flow

    def _keep(self, flow: int, cost: int, choice: Ints, is_cheapest: bool = False) -> None:
        self.flow, self.cost, self.choice, self._is_cheapest = flow, cost, choice.copy(), is_cheapest

    def _rule_out(self, demand: int) -> None:
        self.bound, self._high = min(self.bound, demand - 1), min(self._high, demand - 1)

    def _interpolate(self) -> None:
        """Regula falsi, with bisection as a safeguard. With `epsilon`, stop at a demand that one pass cannot decide."""
        chain, budget = self.chain, self.budget
        demand, over, under, misses, slow = self._high, math.inf, 0.0, 0, 0
        while not self._is_done():
            width = self._high - self.flow
            chain.attempt(demand)
            if chain.lower <= budget < chain.cost:
                if self.epsilon and not chain.shape.meshes:
                    return
                chain.settle(budget=budget)
            if chain.cost <= budget:
                self._keep(chain.flow, chain.cost, chain.choice, chain.lower == chain.cost)
                under, over, misses = budget + 0.5 - chain.cost, over / 2 if misses < 0 else over, -1
            else:
                if chain.lower > budget:
                    self._rule_out(demand)
                self._high = demand - 1
                under = under / 2 if misses > 0 else under or budget + 0.5
                over, misses = math.inf if chain.cost == NEVER else chain.cost - budget - 0.5, max(misses, 0) + 1
            slow = slow + 1 if 2 * (self._high - self.flow) > width else 0
            width = self._high - self.flow
            if slow % 3 == 2 or over == math.inf:
                step = (width + 1) // 2
            elif misses == 2 and self.flow:
                step = 1  # Costs rise in steps, and this design may well end the last one within the budget.
            else:
                step = round((width + 1) * under / (under + over))
            demand = self.flow + min(max(step, 1), width)

    def _round_capacities(self) -> None:
        """One step of the approximation scheme. It takes about the square root of the ratio of bound to flow."""
        assert self.epsilon
        slack = self.epsilon / 2
        least = math.floor(self.flow * (1 + slack)) + 1
        demand = self._high if self._high == self.chain.instance.unlimited else math.isqrt(least * self._high)
        if near := nearly_carry(self.chain, demand, slack, self.budget):
            self._keep(near.flow, near.cost, near.choice)
        else:
            self._rule_out(demand)
