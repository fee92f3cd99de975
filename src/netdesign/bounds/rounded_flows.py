"""Rounded flows, for links that come in a few common sizes.

If φ is non-decreasing and subadditive, the φ of the capacities in a cut that carries D sum to φ(D) or more. So a design
for D also carries φ(D) under the capacities φ(u), and that one flow states an inequality on every cut at once.

Give some sizes a weight each, and let φ(u) be the least weight of any of them that add up to u or more. Whatever the
weights, that is such a function. The best weights are the facets of the knapsack covering polyhedron.
"""

import numpy as np

from netdesign.bounds.covers import LightestCovers, facets
from netdesign.model.arrays import Ints, Table

MOST_DEMAND = 1 << 30

_MOST_MODULES, _MOST_LIFTED = 5, 4
_MODULE_SHARE = 0.03
"""A capacity is a *module* if so many of the options have it."""


def roundings(capacities: Ints, costs: Ints, demand: int, most: int) -> tuple[Ints, Table]:
    """The options' distinct capacities, and a row for each rounding: what it makes of them, and last of the demand.

    The first row rounds nothing. The others follow in the order of their promise.
    """
    sizes, size_of, counts = np.unique(capacities, return_inverse=True, return_counts=True)
    plain = np.append(np.minimum(sizes, demand), demand)
    ranked = (-counts * np.sqrt(sizes)).argsort(kind="stable")  # Common and large sizes matter most.
    ranked = ranked[sizes[ranked] < demand]
    modules = ranked[counts[ranked] >= max(_MODULE_SHARE * len(capacities), 3)][:_MOST_MODULES]
    # Lifting the smallest size first gives every other size a share in proportion.
    lifted = dict.fromkeys([*sizes[:1].tolist(), *sizes[ranked[~np.isin(ranked, modules)][:_MOST_LIFTED]].tolist()])
    typical = [float(np.median(costs[size_of == module])) for module in modules]
    found = [plain // np.gcd.reduce(plain)]
    for weights in facets(sizes[modules].tolist(), typical, demand):
        if len(found) == most:
            break
        covers = LightestCovers(sizes[modules].tolist(), weights, demand)
        for size in lifted:
            covers.lift(size)
        rounded = covers.weight_of(plain)
        if not any((rounded * other[-1] >= other * rounded[-1]).all() for other in found):
            found.append(rounded // np.gcd.reduce(rounded))
    return sizes, np.array(found)
