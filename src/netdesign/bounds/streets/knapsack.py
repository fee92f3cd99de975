"""The most that the flow through a street can earn: a continuous knapsack, solved for all its states at once.

The commodities are not sorted, but put into buckets by the leading bits of what a unit earns. Within the bucket that a
flow reaches, each unit is credited with the most that any earns there. So the result is never too low.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.streets.states import COST, HIGH, LOW, RATE
from netdesign.functions.steps import INFINITE
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table

MOST_BITS = 7
_SIZE, _EARNED, _MOST, _LEAST = range(4)
"""The columns of `buckets`. The last two are what one unit earns."""


class Items(NamedTuple):
    """The commodities as one street sees them."""

    rise: Ints
    """In the price of a unit, from the tail to the head."""
    size: Ints
    buckets: Table
    """Empty between calls."""

    @staticmethod
    def with_room(count: int) -> "Items":
        return Items(np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros((1 + 64 << MOST_BITS, 4), np.int64))


class Carried(NamedTuple):
    """A street's best state, and what it carries in it."""

    value: int
    state: int
    at_tail: int
    """How much of its own load it takes there."""
    sign: int
    """1 from the tail to the head, -1 the other way, and 0 if nothing passes through."""
    above: int
    least: int
    share: float
    """It carries all of what earns more than `above`, and this share of the rest that earns `least` or more."""


@kernel
def _fill_buckets(items: Items, count: int, sign: int, bits: int) -> tuple[int, int]:
    """Returns the lowest and the highest that are used. Bucket 0 never is."""
    lowest, highest = len(items.buckets) - 1, 0
    for item in range(count):
        rise, size = sign * items.rise[item], items.size[item]
        if rise > 0 and size > 0:
            # The leading bits of a float are nearly its logarithm.
            at = int(np.float64(rise).view(np.int64) >> 52 - bits) - (1023 << bits) + 1
            bucket, lowest, highest = items.buckets[np.uint64(at)], min(lowest, at), max(highest, at)
            bucket[_LEAST], bucket[_MOST] = (
                min(bucket[_LEAST], rise) if bucket[_SIZE] else rise,
                max(bucket[_MOST], rise),
            )
            bucket[_SIZE] += size
            bucket[_EARNED] += size * rise
    return lowest, highest


class Way(NamedTuple):
    """A street's states in one direction."""

    sign: int
    first: int
    stop: int
    paid: int
    """For its own load."""
    most_earned: int
    """With no limit on the flow. If it is `INFINITE`, every state is valued."""


@kernel
def best_through(items: Items, count: int, bits: int, states: Table, way: Way, best: Carried, out: Ints) -> Carried:
    """The better of `best` and these states. Output: the value of each, until one costs more than it could earn."""
    sign, first, stop, paid, most_earned = way
    lowest, highest = _fill_buckets(items, count, sign, bits)
    buckets, at, before, earned = items.buckets, highest, 0, 0
    for state in range(first, stop):
        if paid + states[state, COST] - most_earned >= best.value:
            break
        low, high, rate, least = states[state, LOW], states[state, HIGH], states[state, RATE], INFINITE
        while True:
            size, most = (buckets[at, _SIZE], buckets[at, _MOST]) if at >= lowest else (high, 0)
            if size > 0 and before + size >= low:
                flow = min(high, before + size) if most > rate else max(low, before)
                value = paid + states[state, COST] + rate * (flow - low) - earned - most * (flow - before)
                least = min(least, value)
                if value < best.value:
                    share = (flow - before) / size if at >= lowest else 0.0
                    at_tail, smallest = INFINITE if sign > 0 else 0, buckets[at, _LEAST] if at >= lowest else 0
                    best = Carried(value, state, at_tail, sign, most, smallest, share)
                if before + size >= high:
                    break
            before, earned, at = before + size, earned + buckets[at, _EARNED], at - 1
        out[state] = least
    for at in range(lowest, highest + 1):
        buckets[at, _SIZE] = buckets[at, _EARNED] = buckets[at, _MOST] = 0
    return best
