"""The rounding inequalities of a cut.

The flows x into a set of nodes sum to what the set needs. Take any *shift* t off each, and let b be what is then left
to need. For a *divisor* d, let r = b mod d, and let ψ be the zigzag that is 0 at the multiples of d and 1 at r past
them. ψ is subadditive, so the sum of ψ(x - t) is at least ψ(b) = 1. Within a cell, a line above ψ stands for it.

This is Gomory's mixed-integer function. With no divisor, ψ rises from 0 to 1 between 0 and b, and is flat elsewhere.
That gives the dicut inequalities of Ortega and Wolsey (2003) and, with shifts, the knapsack covers of Carr, Fleischer,
Leung and Phillips (2000). Whole numbers are held in floats here, which is exact below 2^53.
"""

import numpy as np

from netdesign.jit.kernel import kernel

NO_DIVISOR = 0.0


@kernel
def remainder_of(need: float, divisor: float) -> float:
    """If it is 0, there is no inequality. With no divisor it may be negative, and ψ then rises leftwards."""
    return need if divisor == NO_DIVISOR else need - divisor * np.floor(need / divisor)


@kernel
def _up_to_peak(x: float, divisor: float, remainder: float) -> float:
    """ψ between the peak before 0 and the one after it."""
    return max(x / remainder, 0.0 if divisor == NO_DIVISOR else x / (remainder - divisor))


@kernel
def line_above(low: float, high: float, at: float, divisor: float, remainder: float) -> tuple[float, float]:
    """Of the lines that are above ψ from `low` to `high`, the lowest at `at`. Returns its values at the two ends."""
    if divisor == NO_DIVISOR:
        at_low, at_high = min(max(low / remainder, 0.0), 1.0), min(max(high / remainder, 0.0), 1.0)
        first, last = (remainder, max(remainder, high)) if remainder > 0 else (min(remainder, low), remainder)
    else:
        first = remainder + divisor * np.ceil((low - remainder) / divisor)
        last = remainder + divisor * np.floor((high - remainder) / divisor)
        at_low = _up_to_peak(low - first + remainder, divisor, remainder)
        at_high = _up_to_peak(high - last + remainder - divisor, divisor, remainder)
    if first > high or last < low:  # With no peak between them, ψ is convex.
        return at_low, at_high
    if low < first and (at < first or first == high):
        return at_low, 1 + (1 - at_low) * (high - first) / (first - low)
    if last < high and (at > last or last == low):
        return 1 + (1 - at_high) * (last - low) / (high - last), at_high
    return 1.0, 1.0
