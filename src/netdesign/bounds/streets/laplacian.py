"""The Laplacian of a network, whose inverse spreads a change of price along it. Here it is the preconditioner."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.cholesky import Pattern, factorise, find_pattern
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Floats, FloatTable, Ints
from netdesign.runtime.run import Run


class Laplacian(NamedTuple):
    """Its Cholesky factor. In a right-hand side, row 0 is the ground and a node's row is 1 more than its rank."""

    pattern: Pattern
    factor: Floats


def laplacian(diagonal: Floats, tail: Ints, head: Ints, conductance: Floats, most: int, run: Run) -> Laplacian | None:
    """`diagonal` includes the links to the ground. None if it would take more than `most` products to factorise."""
    if not (pattern := find_pattern(len(diagonal), tail, head, most, run)):
        return None
    entries, longest = np.zeros((1, len(pattern.across))), int(np.diff(pattern.start).max())
    entries[0, pattern.start[pattern.rank]] = diagonal
    np.subtract.at(entries[0], pattern.blocks_between(pattern.rank[tail], pattern.rank[head]), conductance)
    factorise(pattern, entries, np.empty((len(diagonal), 1)), np.empty(longest, np.int64), np.empty(longest), run.meter)
    return Laplacian(pattern, entries[0])


@kernel
def spread(matrix: Laplacian, values: FloatTable) -> None:
    """Turn a right-hand side in each column into its solution."""
    start, across, factor = matrix.pattern.start, matrix.pattern.across, matrix.factor
    for node in range(len(start) - 1):
        own, pivot = values[node + 1], factor[start[node]]
        for column in range(len(own)):
            own[column] *= pivot
        for at in range(start[node] + 1, start[node + 1]):
            other, weight = values[across[at] + 1], factor[at]
            for column in range(len(own)):
                other[column] -= weight * own[column]
    for node in range(len(start) - 2, -1, -1):
        own, pivot = values[node + 1], factor[start[node]]
        for at in range(start[node] + 1, start[node + 1]):
            other, weight = values[across[at] + 1], factor[at]
            for column in range(len(own)):
                own[column] -= weight * other[column]
        for column in range(len(own)):
            own[column] *= pivot
