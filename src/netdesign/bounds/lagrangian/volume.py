"""The volume algorithm (Barahona and Anbil, 2000) on the prices of the commodities at the nodes.

The prices move along a running average of the imbalances. Its steps are cheap however many commodities there are, but
it needs thousands, and stops a little short of the best bound.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.commodities import SHARE_BITS, WHOLE
from netdesign.bounds.lagrangian.profits import HEAD, MOST_PRICE, RATE, SIZE, TAIL, ScaledArcs, best_option
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, Ints, Table
from netdesign.problem.tuning import VolumeTuning
from netdesign.runtime.metering import spend

STEP, WEIGHT, NORM, BEST, EARLIER, FAILURES, ITERATIONS = range(7)
"""The entries of `state`. WEIGHT is the most that a new imbalance has in the average, and NORM is the average's."""

_FINE_BITS, _COARSE_BITS = 10, 4
"""The average is kept to so many more bits than a share, and products are taken of so many fewer."""


class Volume:
    def __init__(self, prices: Table, tuning: VolumeTuning) -> None:
        self._tuning, self._tables, self._state = tuning, np.zeros((4, *prices.shape), np.int64), np.zeros(7)
        self._tables[0], self._state[[STEP, WEIGHT]] = prices, (tuning.first_step, tuning.first_weight)
        self.prices: Table = self._tables[0]
        """The best so far."""

    def ascend(self, scaled: ScaledArcs, usage: Floats, target: int, iterations: int, meter: Ints) -> None:
        """Steps aim for a bound of `target`. Output: how often each option has been taken of late."""
        dual = _Dual(scaled, self._tables[1], self._tables[2], usage, self._state)
        _ascend(dual, self._tables.reshape(4, -1), float(target), iterations, self._tuning, meter)


class _Dual(NamedTuple):
    scaled: ScaledArcs
    trial: Table
    imbalance: Table
    usage: Floats
    state: Floats


@kernel
def _evaluate(dual: _Dual, weight: float) -> int:
    """The bound at the trial prices. Output: the imbalances, which must start at 0, and the usage."""
    scaled, prices, amounts, bound = dual.scaled, dual.trial, dual.scaled.amounts, 0
    for each in range(len(amounts)):
        bound += prices[scaled.sinks[each], each] - prices[scaled.source, each]
        dual.imbalance[scaled.sinks[each], each] += WHOLE
        dual.imbalance[scaled.source, each] -= WHOLE
    for option in range(len(dual.usage)):
        dual.usage[option] = dual.usage[option] * (1 - weight) + 1e-30  # The floor keeps clear of slow, tiny floats.
    for arc in range(len(scaled.arcs)):
        option, profit = best_option(scaled, prices, arc)
        if option >= 0:
            bound -= profit
            dual.usage[option] += weight
            tail, head = prices[scaled.arcs[arc, TAIL]], prices[scaled.arcs[arc, HEAD]]
            shares, rate = scaled.shares[scaled.options[option, SIZE]], scaled.options[option, RATE]
            for end in (TAIL, HEAD):
                imbalance, sign = dual.imbalance[scaled.arcs[arc, end]], 1 if end == TAIL else -1
                for each in range(len(amounts)):
                    imbalance[each] += sign * shares[each] * (head[each] - tail[each] > rate * amounts[each])
    return bound


@kernel
def _blend(dual: _Dual, imbalance: Ints, average: Ints) -> float:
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
def _ascend(dual: _Dual, flat: Table, target: float, iterations: int, tuning: VolumeTuning, meter: Ints) -> None:
    """The rows of `flat` are the best prices, the trial ones, the imbalances and their average."""
    prices, trial, imbalance, average, state = flat[0], flat[1], flat[2], flat[3], dual.state
    target, unit = target * tuning.overshoot, 2.0 ** (SHARE_BITS - 2 * _COARSE_BITS - _FINE_BITS)
    for _ in range(iterations):
        spend(meter, len(dual.scaled.arcs) * (12 + len(dual.scaled.amounts) // 3) + len(prices))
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
            if state[FAILURES] >= tuning.failures_per_step:
                state[STEP], state[FAILURES] = max(state[STEP] * 0.66, tuning.least_step), 0
        state[ITERATIONS] += 1
        if state[ITERATIONS] % 100 == 0:
            if state[BEST] - state[EARLIER] < tuning.good_progress * (target - state[BEST]):
                state[WEIGHT] = max(state[WEIGHT] * 0.7, tuning.least_weight)
            state[EARLIER] = state[BEST]
