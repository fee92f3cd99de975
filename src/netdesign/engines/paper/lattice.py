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

from netdesign.engines.paper.budget import BudgetSearch
from netdesign.engines.paper.dynamic_programme import Programme
from netdesign.engines.paper.residues import require_memory
from netdesign.model.arrays import Ints
from netdesign.model.errors import InputError
from netdesign.model.instance import Instance
from netdesign.model.numbers import CEILING
from netdesign.problem.engine import Rounds
from netdesign.problem.features import BUDGET
from netdesign.problem.incumbent import Incumbent
from netdesign.runtime.run import Run


class Lattice:
    """With N residues, a demand takes O(mN² log N) time and O(mN) memory. A budget takes O(log N) demands.

    The demand need not lie on the lattice. A `LimitError` says that the tables are too large.
    """

    supports = frozenset({BUDGET})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        incumbent.methods.add("lattice")
        programme = Programme(incumbent.problem.instance, _lattice_points, run, "lattice")
        if incumbent.question.demand is None:
            BudgetSearch(programme, incumbent).exact(_cut_sizes(programme, incumbent.bound))
        else:
            programme.meet(incumbent)
        yield


class OffLatticeError(InputError):
    """The capacity at `option` in the instance is no integer combination of the basis."""

    def __init__(self, message: str, option: int = 0) -> None:
        super().__init__(message)
        self.option = option


def check_basis(instance: Instance, basis: Sequence[int | Fraction]) -> None:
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
        require_memory(tables, len(inside), run)
    return inside.astype(np.int64)


def _cut_sizes(programme: Programme, most: int) -> list[int]:
    """The sums of capacities within one block, up to `most`. A design's flow is one of them, or `most` itself."""
    sizes = {0, most}
    for block in programme.blocks:
        sums = np.zeros(1, np.int64)
        for options in block.options.values():
            sums = _add_one_of(sums, [programme.capacity[option] for option in options], most, programme.run)
            require_memory(len(block.steps), len(sums), programme.run)
        sizes.update(sums.tolist())
    return sorted(sizes)


def _add_one_of(sums: Ints, terms: list[int], reach: int, run: Run) -> Ints:
    """The sorted, distinct results from −reach to reach of adding at most one of the terms to one of the sums."""
    run.check()
    require_memory(3 * len(terms), len(sums), run)
    merged = np.concatenate([_within(sums + term, reach) for term in (0, *terms)])
    merged.sort(kind="stable")  # It merges the sorted runs.
    distinct: Ints = merged[np.concatenate(([True], merged[1:] != merged[:-1]))]
    return distinct


def _within(values: Ints, reach: int) -> Ints:
    return values[values.searchsorted(-reach) : values.searchsorted(reach, "right")]
