"""Theorem 3 of Bansal, Mao and Misra: the circulation programme on lattice residues only.

Fix a design and the directions of a flow without cycles. Among such flows, an extreme one leaves every link outside
some spanning tree empty or full. Each residue is then δ·D + Σ δₑuₑ, with δ and every δₑ in {−1, 0, 1}, and those sums
are all that we tabulate. If the capacities have coefficients up to K in a basis of k numbers, there are O((2mK + 1)ᵏ)
of them, however large the numbers are. That holds for the best basis, whichever one the caller names.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from netdesign.engines.paper.programme import Programme
from netdesign.engines.paper.search import Search
from netdesign.engines.paper.tables import require_room
from netdesign.model.arrays import Ints
from netdesign.model.errors import InputError
from netdesign.model.instance import Answer, Instance
from netdesign.model.numbers import CEILING
from netdesign.runtime.run import Run

Basis = Sequence[int | Fraction]


class OffLatticeError(InputError):
    """The capacity at `option` in the instance is no integer combination of the basis."""

    def __init__(self, message: str, option: int = 0) -> None:
        super().__init__(message)
        self.option = option


def min_cost(instance: Instance, demand: int, basis: Basis | None, run: Run) -> Answer:
    """The cheapest design for a demand that can be met, on the lattice or off it. Directions are ignored.

    With N residues it takes O(mN² log N) time and O(mN) memory.

    Raises:
        OffLatticeError: a finite capacity is no integer combination of `basis`.
        NotSeriesParallelError: a block between source and sink does not reduce. `nodes` holds positions.
        LimitError: the tables are too large.
    """
    return _programme(instance, basis, run).meet(demand)


def max_flow(instance: Instance, budget: int, basis: Basis | None, run: Run) -> Answer:
    """The most flow for a budget, from O(log N) demands on the lattice. It raises what `min_cost` does."""
    programme = _programme(instance, basis, run)
    search = Search(programme, budget)
    return search.exact(_cut_sizes(programme, search.bound))


def _programme(instance: Instance, basis: Basis | None, run: Run) -> Programme:
    if basis is not None:
        _check_basis(instance, basis)
    return Programme("lattice", instance, _lattice_points, run)


def _check_basis(instance: Instance, basis: Basis) -> None:
    """The integer combinations of some numbers are the multiples of their greatest common divisor."""
    denominator = math.lcm(*(number.denominator for number in basis))
    divisor = math.gcd(*(int(number * denominator) for number in basis))
    for option, capacity in enumerate(instance.capacity.tolist()):
        if 0 < capacity < instance.unlimited and (not divisor or capacity * denominator % divisor):
            raise OffLatticeError("a capacity is not an integer combination of the basis", option)


def _lattice_points(capacities: list[list[int]], demand: int, tables: int, run: Run) -> Ints:
    """Every δ·D + Σ δₑuₑ from −D to D. A capacity of D or more never limits the flow, so it adds none."""
    menus = [limiting for menu in capacities if (limiting := {size for size in menu if 0 < size < demand})]
    menus.sort(key=max, reverse=True)  # Large ones first, so that sums which cannot come back are dropped early.
    reach = demand + sum(map(max, menus))
    sums = inside = np.array([-demand, 0, demand], np.int64 if reach < 4 * CEILING else object)
    for menu in menus:
        reach -= max(menu)
        sums = _add_one_of(sums, [*menu, *(-size for size in menu)], reach, run)
        inside = _within(sums, demand)
        require_room(tables, len(inside), run)
    return inside.astype(np.int64)


def _cut_sizes(programme: Programme, most: int) -> list[int]:
    """The sums of capacities within one block, up to `most`. A design's flow is one of them, or `most` itself."""
    sizes = {0, most}
    for block in programme.blocks:
        sums = np.zeros(1, np.int64)
        for options in block.options.values():
            sums = _add_one_of(sums, [programme.capacity[option] for option in options], most, programme.run)
            require_room(len(block.steps), len(sums), programme.run)
        sizes.update(sums.tolist())
    return sorted(sizes)


def _add_one_of(sums: Ints, terms: list[int], reach: int, run: Run) -> Ints:
    """The sorted, distinct results from −reach to reach of adding at most one of the terms to one of the sums."""
    run.check()
    require_room(3 * len(terms), len(sums), run)
    merged = np.concatenate([_within(sums + term, reach) for term in (0, *terms)])
    merged.sort(kind="stable")  # It merges the sorted runs.
    distinct: Ints = merged[np.concatenate(([True], merged[1:] != merged[:-1]))]
    return distinct


def _within(values: Ints, reach: int) -> Ints:
    return values[values.searchsorted(-reach) : values.searchsorted(reach, "right")]
