"""The Lagrangian bound at given prices, of each commodity at each node.

With conservation priced out, each arc takes the option that earns most over its cost, or none. What the sinks pay, less
all those profits, is a lower bound at any prices. All sums are in integers, so the bound is exact.
"""

from typing import NamedTuple

from netdesign.bounds.lagrangian.commodities import SHARE_BITS, WHOLE
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table

MOST_PRICE = 1 << 30

TAIL, HEAD, FIRST, STOP, LEAST_COST, LEAST_RATE = range(6)
"""The columns of `arcs`."""

COST, RATE, SIZE = range(3)
"""The columns of `options`. SIZE is a row of `shares`."""


class ScaledArcs(NamedTuple):
    """The arcs, with costs in the units of the prices, and the commodities that they carry."""

    arcs: Table
    options: Table
    shares: Table
    amounts: Ints
    source: int
    sinks: Ints


@kernel
def _profit(scaled: ScaledArcs, prices: Table, arc: int, option: int) -> int:
    tail, head, amounts = prices[scaled.arcs[arc, TAIL]], prices[scaled.arcs[arc, HEAD]], scaled.amounts
    shares, rate, earned = scaled.shares[scaled.options[option, SIZE]], scaled.options[option, RATE], 0
    for each in range(len(amounts)):
        earned += shares[each] * max(head[each] - tail[each] - rate * amounts[each], 0)
    return int(((earned + WHOLE - 1) >> SHARE_BITS) - scaled.options[option, COST])


@kernel
def best_option(scaled: ScaledArcs, prices: Table, arc: int) -> tuple[int, int]:
    """The option, or -1, and its profit."""
    tail, head, amounts = prices[scaled.arcs[arc, TAIL]], prices[scaled.arcs[arc, HEAD]], scaled.amounts
    rate, most, best, chosen = scaled.arcs[arc, LEAST_RATE], 0, 0, -1
    if rate == 0:
        for each in range(len(amounts)):
            most += max(head[each] - tail[each], 0)
    else:
        for each in range(len(amounts)):
            most += max(head[each] - tail[each] - rate * amounts[each], 0)
    for option in range(scaled.arcs[arc, FIRST], scaled.arcs[arc, STOP] if most > scaled.arcs[arc, LEAST_COST] else 0):
        if most - scaled.options[option, COST] > best:
            profit = _profit(scaled, prices, arc, option)
            if profit > best:
                best, chosen = profit, option
    return chosen, best


@entry
def find_penalties(scaled: ScaledArcs, prices: Table, out: Ints) -> int:
    """Returns the bound. Output: how much higher it would be if each option had to be taken."""
    bound = 0
    for each in range(len(scaled.amounts)):
        bound += prices[scaled.sinks[each], each] - prices[scaled.source, each]
    for arc in range(len(scaled.arcs)):
        best = 0
        for option in range(scaled.arcs[arc, FIRST], scaled.arcs[arc, STOP]):
            out[option] = -_profit(scaled, prices, arc, option)
            best = max(best, -out[option])
        for option in range(scaled.arcs[arc, FIRST], scaled.arcs[arc, STOP]):
            out[option] += best
        bound -= best
    return bound
