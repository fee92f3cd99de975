"""The volume algorithm (Barahona and Anbil, 2000) on the prices of the commodities at the nodes.

With conservation priced out, each arc takes the option that earns most over its cost, or none. What the sinks pay, less
all those profits, is a lower bound at any prices. The prices move along a running average of the imbalances.
All sums are in integers, so the bound is exact, and the loops over the commodities use vector instructions.
"""

from typing import NamedTuple

from netdesign.engines.lagrangian.commodities import SHARE_BITS, WHOLE
from netdesign.model.arrays import Floats, Ints, Table
from netdesign.runtime.kernel import entry, kernel
from netdesign.runtime.metering import spend

MOST_PRICE = 1 << 30

TAIL, HEAD, FIRST, STOP, LEAST_COST, LEAST_RATE = range(6)
"""The columns of `arcs`."""

COST, RATE, SIZE = range(3)
"""The columns of `options`. SIZE is a row of `shares`."""

STEP, WEIGHT, NORM, BEST, EARLIER, FAILURES, ITERATIONS = range(7)
"""The entries of `state`. WEIGHT is the most that a new imbalance has in the average, and NORM is the average's."""

_FINE_BITS, _COARSE_BITS = 10, 4
"""The average is kept to so many more bits than a share, and products are taken of so many fewer."""

FIRST_STEP, _LEAST_STEP, _FAILURES_PER_STEP = 0.1, 1e-3, 20
FIRST_WEIGHT, _LEAST_WEIGHT, _GOOD_PROGRESS = 0.05, 0.001, 0.1
"""The average gets a longer memory whenever a hundred iterations close less of the gap than this."""


class Dual(NamedTuple):
    arcs: Table
    options: Table
    shares: Table
    amounts: Ints
    source: int
    sinks: Ints
    prices: Table
    """The best so far, for each node and commodity."""
    trial: Table
    imbalance: Table
    average: Table
    usage: Floats
    """How often each option has been taken of late."""
    state: Floats


@kernel
def _profit(dual: Dual, prices: Table, arc: int, option: int) -> int:
    tail, head, amounts = prices[dual.arcs[arc, TAIL]], prices[dual.arcs[arc, HEAD]], dual.amounts
    shares, rate, earned = dual.shares[dual.options[option, SIZE]], dual.options[option, RATE], 0
    for each in range(len(amounts)):
        earned += shares[each] * max(head[each] - tail[each] - rate * amounts[each], 0)
    return int(((earned + WHOLE - 1) >> SHARE_BITS) - dual.options[option, COST])


@kernel
def _best_option(dual: Dual, prices: Table, arc: int) -> tuple[int, int]:
    """The option, or -1, and its profit."""
    tail, head, amounts = prices[dual.arcs[arc, TAIL]], prices[dual.arcs[arc, HEAD]], dual.amounts
    rate, most, best, chosen = dual.arcs[arc, LEAST_RATE], 0, 0, -1
    if rate == 0:
        for each in range(len(amounts)):
            most += max(head[each] - tail[each], 0)
    else:
        for each in range(len(amounts)):
            most += max(head[each] - tail[each] - rate * amounts[each], 0)
    for option in range(dual.arcs[arc, FIRST], dual.arcs[arc, STOP] if most > dual.arcs[arc, LEAST_COST] else 0):
        if most - dual.options[option, COST] > best:
            profit = _profit(dual, prices, arc, option)
            if profit > best:
                best, chosen = profit, option
    return chosen, best


@kernel
def _evaluate(dual: Dual, weight: float) -> int:
    """The bound at the trial prices. Output: the imbalances, which must start at 0, and the usage."""
    prices, amounts, bound = dual.trial, dual.amounts, 0
    for each in range(len(amounts)):
        bound += prices[dual.sinks[each], each] - prices[dual.source, each]
        dual.imbalance[dual.sinks[each], each] += WHOLE
        dual.imbalance[dual.source, each] -= WHOLE
    for option in range(len(dual.usage)):
        dual.usage[option] = dual.usage[option] * (1 - weight) + 1e-30  # The floor keeps clear of slow, tiny floats.
    for arc in range(len(dual.arcs)):
        option, profit = _best_option(dual, prices, arc)
        if option >= 0:
            bound -= profit
            dual.usage[option] += weight
            tail, head = prices[dual.arcs[arc, TAIL]], prices[dual.arcs[arc, HEAD]]
            shares, rate = dual.shares[dual.options[option, SIZE]], dual.options[option, RATE]
            for end in (TAIL, HEAD):
                imbalance, sign = dual.imbalance[dual.arcs[arc, end]], 1 if end == TAIL else -1
                for each in range(len(amounts)):
                    imbalance[each] += sign * shares[each] * (head[each] - tail[each] > rate * amounts[each])
    return bound


@kernel
def _blend(dual: Dual, imbalance: Ints, average: Ints) -> float:
    """Mix the imbalance into the average, so as to make that short. Returns their product."""
    state, own, mixed, norm = dual.state, 0, 0, 0
    for at in range(len(average)):
        new = imbalance[at] >> _COARSE_BITS
        own, mixed = own + new * new, mixed + new * (average[at] >> _FINE_BITS + _COARSE_BITS)
    weight = (state[NORM] - mixed) / max(state[NORM] + own - 2 * mixed, 1.0)
    parts = int(65536 * min(max(weight, state[WEIGHT] / 10), state[WEIGHT])) if state[ITERATIONS] else 65536
    for at in range(len(average)):
        average[at] += ((imbalance[at] << _FINE_BITS) - average[at]) * parts >> 16
        imbalance[at] = 0
        norm += (average[at] >> _FINE_BITS + _COARSE_BITS) ** 2
    state[NORM] = norm
    return float(mixed)


@entry
def ascend(dual: Dual, flat: Table, target: float, iterations: int, meter: Ints) -> None:
    """`flat` has the four tables of prices and imbalances as its rows. Steps aim for a bound of `target`."""
    prices, trial, imbalance, average, state = flat[0], flat[1], flat[2], flat[3], dual.state
    unit = 2.0 ** (SHARE_BITS - 2 * _COARSE_BITS - _FINE_BITS)
    for _ in range(iterations):
        spend(meter, len(dual.arcs) * (12 + len(dual.amounts) // 3) + len(prices))
        step = min(state[STEP] * max(target - state[BEST], 1.0) * unit / max(state[NORM], 1.0), 1024.0)
        for at in range(len(prices)):
            trial[at] = min(max(prices[at] + int(step * average[at]), -MOST_PRICE), MOST_PRICE)
        bound = _evaluate(dual, max(state[WEIGHT] / 3, 1 / (state[ITERATIONS] + 1)))
        agrees = _blend(dual, imbalance, average) >= 0
        if bound > state[BEST] or state[ITERATIONS] == 0:
            for at in range(len(prices)):
                prices[at] = trial[at]
            state[BEST], state[FAILURES] = bound, 0
            state[STEP] = min(state[STEP] * (1.1 if agrees else 1.0), 2.0)
        else:
            state[FAILURES] += 1
            if state[FAILURES] >= _FAILURES_PER_STEP:
                state[STEP], state[FAILURES] = max(state[STEP] * 0.66, _LEAST_STEP), 0
        state[ITERATIONS] += 1
        if state[ITERATIONS] % 100 == 0:
            if state[BEST] - state[EARLIER] < _GOOD_PROGRESS * (target - state[BEST]):
                state[WEIGHT] = max(state[WEIGHT] * 0.7, _LEAST_WEIGHT)
            state[EARLIER] = state[BEST]


@entry
def find_penalties(dual: Dual, out: Ints) -> int:
    """Returns the bound at the best prices. Output: how much higher it would be if each option had to be taken."""
    bound = 0
    for each in range(len(dual.amounts)):
        bound += dual.prices[dual.sinks[each], each] - dual.prices[dual.source, each]
    for arc in range(len(dual.arcs)):
        best = 0
        for option in range(dual.arcs[arc, FIRST], dual.arcs[arc, STOP]):
            out[option] = -_profit(dual, dual.prices, arc, option)
            best = max(best, -out[option])
        for option in range(dual.arcs[arc, FIRST], dual.arcs[arc, STOP]):
            out[option] += best
        bound -= best
    return bound
