"""Rounded flows, for links that come in a few common sizes.

If φ is non-decreasing and subadditive, the φ of the capacities in a cut that carries D sum to φ(D) or more. So a design
for D also carries φ(D) under the capacities φ(u), and that one flow states an inequality on every cut at once. For a
divisor d and r = D mod d, mixed-integer rounding gives φ(u) = r ⌊u / d⌋ + min(r, u mod d).
"""

import itertools

import numpy as np

from netdesign.model.arrays import Ints, Table

MOST_DEMAND = 1 << 30

_MOST_MODULES = 6
_MODULE_SHARE = 0.03
"""A capacity is a *module* if so many of the options have it."""


def roundings(capacities: Ints, demand: int, most: int) -> tuple[Ints, Table]:
    """The distinct capacities, and a row for each rounding: what it makes of them, and last of the demand.

    The first row rounds nothing. The next divide by each module, then by its half and its third, and the rest round
    those again.
    """
    sizes, counts = np.unique(capacities, return_counts=True)
    is_module = (counts >= max(_MODULE_SHARE * len(capacities), 3)) & (sizes < demand)
    modules, plain = np.flatnonzero(is_module)[::-1][:_MOST_MODULES], np.append(np.minimum(sizes, demand), demand)
    found = [plain // np.gcd.reduce(plain)]
    for number, own in enumerate(found):
        for parts, divisor in itertools.product((1,) if number else (1, 2, 3), own[modules].tolist()):
            if divisor and (remainder := own.item(-1) * parts % divisor):
                rounded = remainder * (own * parts // divisor) + np.minimum(remainder, own * parts % divisor)
                rounded //= np.gcd.reduce(rounded)
                is_weak = any((rounded / rounded[-1] >= other / other[-1]).all() for other in found)
                if len(found) < most and not is_weak:
                    found.append(rounded)
    return sizes, np.array(found)
