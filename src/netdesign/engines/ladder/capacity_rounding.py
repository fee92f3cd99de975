"""Rounds capacities. This scheme gives the guarantees on flow: for a budget, and for a frontier.

With m links, a try has O(m / epsilon) units of flow, so it takes O(m³ / epsilon²) time whatever the numbers.
The rounding is the usual one for knapsack problems (Ibarra and Kim, 1975), applied to the capacities.
"""

import math
from fractions import Fraction

import numpy as np

from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.series import Series
from netdesign.engines.ladder.settings import NAME
from netdesign.problem.engine import Rounds, finish
from netdesign.problem.incumbent import Incumbent, Question


def nearly_carry(passes: Passes, demand: int, slack: Fraction, budget: int | None = None) -> Incumbent | None:
    """A design that carries demand / (1 + slack) for no more than the demand's least cost, on a network of no meshes.

    Given a `budget`, any cost within it will do, and None says that the demand itself costs more.
    Capacities are rounded up to a unit and the rest is exact. A cut gains less than one unit for each link, so the
    demand never has to be cut into more than about links / slack units.
    """
    instance, parts = passes.instance, int(2 / slack) + 1
    while True:
        unit = max(1, demand // parts)
        units = -(-demand // unit)
        capacity = np.minimum(-(-instance.capacity // unit), units)
        rounded = passes.problem.with_numbers(instance._replace(capacity=capacity, unlimited=units))
        best = Incumbent(Question(units, budget), rounded)
        finish(Series(Passes(rounded, passes.run, passes.tuning), None, units).improve(best), best)
        if best.choice is None or (budget is not None and best.cost > budget):
            return None
        best.flow = passes.problem.measure(best.choice).flow
        if best.flow * (1 + slack) >= demand:
            return best
        parts *= 3


def narrow_budget(passes: Passes, incumbent: Incumbent) -> Rounds:
    """Bisect on a geometric scale. Each round takes about the square root of the ratio of the bound to the flow."""
    slack = Fraction(incumbent.question.epsilon) / 2
    while not incumbent.is_settled:
        demand = math.isqrt((math.floor(incumbent.flow * (1 + slack)) + 1) * incumbent.bound)
        if near := nearly_carry(passes, demand, slack, incumbent.allowed):
            incumbent.adopt(near)
        else:
            incumbent.prove(demand - 1, NAME)
        yield
