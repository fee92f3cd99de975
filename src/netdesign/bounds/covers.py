"""The knapsack covering polyhedron: the convex hull of the ways to reach a demand with whole modules.

A *cover* is a count of each module, with sizes that add up to the demand or more. A *facet* gives each module a weight,
and its last entry is the weight that every cover reaches.
"""

import math
from collections.abc import Sequence
from operator import mul

import numpy as np

from netdesign.model.arrays import Ints

Cover = tuple[int, ...]
Facet = tuple[int, ...]

_LEAST_WEIGHT, _MOST_WEIGHT, _WEIGHT_PER_COPY = 1 << 11, 1 << 16, 128
"""Of the demand. Weights that are too large are rounded, the more finely the more copies a cover may have."""

_MOST_COVERS = 40


class LightestCovers:
    """For every amount up to the demand, the least weight that covers it. The time does not depend on the sizes."""

    def __init__(self, sizes: Sequence[int], facet: Facet, demand: int) -> None:
        *weights, total = facet
        most = min(_LEAST_WEIGHT + _WEIGHT_PER_COPY * demand // min(sizes), _MOST_WEIGHT)
        scaled = min(-(-_LEAST_WEIGHT // total) * total, most)
        self._demand, self._modules = demand, list[tuple[int, int]]()
        self._reach = np.zeros(scaled + 1, np.int64)
        """The most that each weight covers."""
        self._reach[scaled] = demand
        for size, weight in zip(sizes, weights, strict=True):
            self._add(size, -(-weight * scaled // total))

    def weight_of(self, amounts: Ints) -> Ints:
        return self._reach.searchsorted(amounts)

    def lift(self, size: int) -> None:
        """Add a size, at the least weight that makes the demand no lighter."""
        total = self._total
        counts = np.arange(1, min(-(-self._demand // size), total) + 1)
        self._add(size, max(-int(((self.weight_of(self._demand - counts * size) - total) // counts).min()), 1))

    def of_demand(self) -> Cover | None:
        """None if no modules make up the least weight."""
        need, left, counts = self._demand, self._total, []
        for size, weight in self._modules:
            tried = np.arange(min(left // weight, max(-(-need // size), 0)) + 1)
            counts.append(int(tried[self._reach[left - tried * weight] + tried * size >= need].max(initial=0)))
            need, left = need - counts[-1] * size, left - counts[-1] * weight
        return tuple(counts) if need <= 0 else None

    @property
    def _total(self) -> int:
        return int(self._reach.searchsorted(self._demand))

    def _add(self, size: int, weight: int) -> None:
        self._modules.append((size, weight))
        reach = self._reach
        while weight < len(reach):  # One copy or none, then two more or none, and so on.
            np.maximum(reach[weight:], reach[:-weight] + size, out=reach[weight:])
            size, weight = 2 * size, 2 * weight


def facets(sizes: Sequence[int], costs: Sequence[float], demand: int) -> list[Facet]:
    """The facets, with those that hold the cheapest covers first. If there are very many, the last are not exact.

    This is the double description method. It starts from the covers by one size alone. Whenever a cover is lighter
    than a facet says, it is added, and the facets that it breaks give way to their blends with neighbours.
    """
    if not sizes:
        return []
    alone, places = [-(-demand // size) for size in sizes], range(len(sizes))
    covers = [tuple(alone[own] * (own == other) for other in places) for own in places]
    total = math.lcm(*alone)
    # Each facet has the covers that lie on it. Those with no weight to reach say that a count is not negative.
    hull = {(*(total // count for count in alone), total): frozenset(covers)}
    hull |= {
        (*(int(own == other) for other in places), 0): frozenset([*covers[:own], *covers[own + 1 :], ()])
        for own in places
    }

    def cover_costs(facet: Facet) -> list[float]:
        return [*sorted(sum(map(mul, costs, cover)) for cover in hull[facet]), math.inf]

    exact = set[Facet]()
    while len(covers) < _MOST_COVERS and (doubtful := [facet for facet in hull if facet[-1] and facet not in exact]):
        facet = min(doubtful, key=cover_costs)
        cover = LightestCovers(sizes, facet, demand).of_demand()
        if cover and _surplus(facet, cover) < 0:
            hull = _with_cover(hull, cover)
            covers.append(cover)
        else:
            exact.add(facet)
    return sorted((facet for facet in hull if facet[-1]), key=lambda facet: (facet not in exact, cover_costs(facet)))


def _surplus(facet: Facet, cover: Cover) -> int:
    return sum(map(mul, facet, cover)) - facet[-1]


def _with_cover(hull: dict[Facet, frozenset[Cover]], cover: Cover) -> dict[Facet, frozenset[Cover]]:
    surplus = {facet: _surplus(facet, cover) for facet in hull}
    new = {facet: on if surplus[facet] else on | {cover} for facet, on in hull.items() if surplus[facet] >= 0}
    for broken in (facet for facet in hull if surplus[facet] < 0):
        for kept in (facet for facet in hull if surplus[facet] > 0):
            shared = hull[broken] & hull[kept]
            if len(shared) >= len(cover) - 1 and sum(shared <= on for on in hull.values()) == 2:
                blend = [surplus[kept] * one - surplus[broken] * other for one, other in zip(broken, kept, strict=True)]
                new[tuple(each // math.gcd(*blend) for each in blend)] = shared | {cover}
    return new
