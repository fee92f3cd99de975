"""The budget question. Cost rises with the demand, so search for the largest demand that the budget meets."""

import math
from fractions import Fraction

from netdesign.engines import mesh
from netdesign.engines.aiming import Aim
from netdesign.engines.chain import Chain
from netdesign.engines.ladder.knapsack import most_within
from netdesign.engines.scaling import nearly_carry
from netdesign.engines.steps import NEVER
from netdesign.model.arrays import Ints
from netdesign.model.instance import Answer
from netdesign.runtime.run import Halted
from netdesign.structure.layout import BUNDLE, KIND

_FEW_STAGES = 50


def max_flow(chain: Chain, budget: int, epsilon: Fraction | None = None) -> Answer:
    """The cheapest design of the most flow within a budget. The chain's `top` must be all that can be carried."""
    stages, spans, _ = chain.shape.layout
    if len(chain.shape.meshes) == 1:
        # The mesh engine's own search beats ours, unless it would have to take over a ladder's work.
        (stage,) = chain.shape.meshes
        if len(spans) - len(chain.passes.span_range(range(stage, stage + 1))) == len(stages) - 1 <= _FEW_STAGES:
            return mesh.max_flow(chain.passes, chain.shape.meshes, chain.top, budget, epsilon)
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
        self.choice = chain.instance.empty_choice()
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
        self._try_demands()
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

    def _try_demands(self) -> None:
        """With `epsilon`, stop at a demand that one pass cannot decide."""
        chain, budget, aim = self.chain, self.budget, Aim(self.budget, self._high)
        is_bracketed = False
        while not self._is_done():
            demand = max(aim.next(self.flow, self._high), math.floor(self.flow * (1 + (self.epsilon or 0))) + 1)
            demand = self._high if self._high == chain.instance.unlimited else demand
            chain.attempt(demand)
            if chain.lower <= budget < chain.cost:
                if self.epsilon and not chain.shape.meshes:
                    return
                if chain.passes.run.deadline < math.inf and not is_bracketed:
                    is_bracketed = True
                    self._bracket(demand)
                try:
                    chain.settle()
                finally:
                    self._learn(demand)
            else:
                self._learn(demand)
            self._high = self._high if chain.cost <= budget else min(self._high, demand - 1)
            is_rough = chain.shape.meshes and chain.lower < chain.cost
            aim.note(demand, None if chain.cost == NEVER or is_rough else (chain.flow, chain.cost))

    def _bracket(self, demand: int) -> None:
        """Get what first passes can give of a design and a bound, in case time runs out on this undecided demand."""
        chain = self.chain
        for way in (1, -1):
            distance = max(1, (self._high - demand if way > 0 else demand - self.flow) >> 8)
            while self.flow < demand + way * distance <= self._high:
                chain.attempt(demand + way * distance)
                self._learn(demand + way * distance)
                distance *= 4
        chain.attempt(demand)

    def _learn(self, demand: int) -> None:
        chain = self.chain
        if chain.cost <= self.budget:
            if chain.flow > self.flow:
                self._keep(chain.flow, chain.cost, chain.choice, chain.lower == chain.cost)
        elif chain.lower > self.budget:
            self._rule_out(demand)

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
