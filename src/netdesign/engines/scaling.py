"""Capacity rounding, which gives the guarantees on flow: for a budget, and for a thinned frontier."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netdesign.engines.chain import Chain
from netdesign.model.arrays import Ints
from netdesign.structure.routing import measure


class Near(NamedTuple):
    """A design that nearly carries some demand."""

    cost: int
    flow: int
    choice: Ints


def nearly_carry(chain: Chain, demand: int, slack: Fraction, budget: int | None = None) -> Near | None:
    """A design that carries demand / (1 + slack) for no more than the demand's least cost, on a network of no meshes.

    Given a `budget`, any cost within it will do, and None says that the demand itself costs more.
    Capacities are rounded up to a unit and the rest is exact.
    A cut gains under one unit a link, so the demand never has to be cut into more than about links / slack units.
    """
    instance, shape, run = chain.instance, chain.shape, chain.passes.run
    parts = int(2 / slack) + 1
    while True:
        unit = max(1, demand // parts)
        need = -(-demand // unit)
        capacity = np.minimum(-(-instance.capacity // unit), need)
        if demand == instance.unlimited:
            need, capacity = 1, (instance.capacity == demand).astype(np.int64)
        rounded = instance._replace(capacity=capacity, unlimited=need)
        coarse = Chain(rounded, shape.measured_for(rounded), run, need)
        coarse.attempt(need)
        coarse.settle(budget=budget)
        if budget is not None and coarse.lower > budget:
            return None
        flow = measure(instance, shape.layout, [], coarse.choice).flow
        if flow * (1 + slack) >= demand:
            return Near(coarse.cost, flow, coarse.choice)
        parts *= 3
