"""The rounding inequalities of a cut.

The flows x into a set of nodes sum to what the set needs. Take any *shift* t off each, and let b be what is then left
to need. For a *divisor* d, let r = b mod d, and let ψ be the zigzag that is 0 at the multiples of d and 1 at r past
them. ψ is subadditive, so the sum of ψ(x - t) is at least ψ(b) = 1. Within a cell, a line above ψ stands for it.

This is Gomory's mixed-integer function. With no divisor, ψ rises from 0 to 1 between 0 and b, and is flat elsewhere.
That gives the dicut inequalities of Ortega and Wolsey (2003) and, with shifts, the knapsack covers of Carr, Fleischer,
Leung and Phillips (2000). Whole numbers are held in floats here, which is exact below 2^53.
"""

import math

from netdesign.jit.kernel import kernel

NO_DIVISOR = 0.0


@kernel
def _zigzag(x: float, divisor: float, remainder: float) -> float:
    if divisor == NO_DIVISOR:
        return min(max(x / remainder, 0.0), 1.0)
    past = x - divisor * math.floor(x / divisor)
    return past / remainder if past <= remainder else (divisor - past) / (divisor - remainder)


@kernel
def remainder_of(need: float, divisor: float) -> float:
    """If it is 0, there is no inequality. With no divisor it may be negative, and ψ then rises leftwards."""
    return need if divisor == NO_DIVISOR else need - divisor * math.floor(need / divisor)


@kernel
def line_above(low: float, high: float, at: float, divisor: float, remainder: float) -> tuple[float, float]:
    """Of the lines that are above ψ from `low` to `high`, the lowest at `at`. Returns its values at the two ends."""
    first = last = remainder
    if divisor != NO_DIVISOR:
        first += divisor * math.ceil((low - remainder) / divisor)
        last += divisor * math.floor((high - remainder) / divisor)
    elif remainder > 0:
        last = max(first, high)
    else:
        first = min(last, low)
    if first > high or last < low:  # With no peak between them, ψ is convex.
        return _zigzag(low, divisor, remainder), _zigzag(high, divisor, remainder)
    if low < first and (at < first or first == high):
        value = _zigzag(low, divisor, remainder)
        return value, 1 + (1 - value) * (high - first) / (first - low)
    if last < high and (at > last or last == low):
        value = _zigzag(high, divisor, remainder)
        return 1 + (1 - value) * (last - low) / (high - last), value
    return 1.0, 1.0
