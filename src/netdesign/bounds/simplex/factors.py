"""A basis as triangular factors L and U, the solves with them, and the update of Forrest and Tomlin (1972).

A basic variable's *position* is the row on which it was pivoted. Pivots are numbered in the order of U. An update
retires one pivot and appends another on the same row. Entries of U that it outdates are left in place: they only
touch a row that a solve has already finished with, or has yet to fill.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.simplex.sparse import Sparse, add_line, dot_line, fill
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, Ints

MOST_UPDATES = 200
TINY = 1e-13
"""A smaller number is taken to be rounding error."""

ELIMINATIONS, UPDATES, WORK, WEAR = range(4)
"""The entries of `counts`. WEAR is the work that the updates have added to solves, less that of a factorisation."""


class Factors(NamedTuple):
    lower: Sparse
    """The columns of L that are not empty, and then the row that each update eliminated."""
    lower_row: Ints
    upper: Sparse
    """The columns of U, by pivot, without the diagonal."""
    upper_rows: Sparse
    """U as it was before any update, row by row. Its entries are placed by pivot."""
    pivot_row: Ints
    inverse_pivot: Floats
    """0 for a pivot that is retired."""
    pivot_of: Ints
    """For each position."""
    counts: Ints
    spike: Floats
    eliminated: Floats
    """What the latest solves with the entering column and the leaving row left for `update`."""

    @staticmethod
    def with_room(rows: int, entries: int) -> "Factors":
        pivots = rows + MOST_UPDATES
        return Factors(
            lower=Sparse.with_room(pivots, entries + 4 * rows),
            lower_row=np.empty(pivots, np.int64),
            upper=Sparse.with_room(pivots, entries + 4 * rows),
            upper_rows=Sparse.with_room(rows, entries),
            pivot_row=np.empty(pivots, np.int64),
            inverse_pivot=np.empty(pivots),
            pivot_of=np.empty(rows, np.int64),
            counts=np.zeros(4, np.int64),
            spike=np.empty(rows),
            eliminated=np.empty(rows),
        )


@entry
def solve_forward(factors: Factors, vector: Floats, keeps_spike: bool, out: Floats) -> None:
    """Solve B out = vector, and leave the vector all zero."""
    lower, lower_row, upper = factors.lower, factors.lower_row, factors.upper
    eliminations, updates, work = factors.counts[ELIMINATIONS], factors.counts[UPDATES], 0
    for line in range(eliminations):
        value = vector[np.uint64(lower_row[line])]
        if abs(value) > TINY:
            work += add_line(lower, line, -value, vector)
    for line in range(eliminations, eliminations + updates):
        vector[lower_row[line]] += dot_line(lower, line, vector)
    for row in range(len(out) if keeps_spike else 0):
        factors.spike[row] = vector[row]
    fill(out, 0.0)
    for pivot in range(len(out) + updates - 1, -1, -1):
        place = np.uint64(factors.pivot_row[np.uint64(pivot)])
        if abs(vector[place]) > TINY and factors.inverse_pivot[pivot] != 0:
            out[place] = value = vector[place] * factors.inverse_pivot[pivot]
            work += add_line(upper, pivot, -value, vector) + 8
    fill(vector, 0.0)
    factors.counts[WORK] += work + 2 * len(out) + lower.start[eliminations + updates] - lower.start[eliminations]


@entry
def solve_backward(factors: Factors, vector: Floats, out: Floats) -> None:
    """Solve out B = vector, where the vector is placed by pivot, and leave that all zero."""
    lower, lower_row, rows = factors.lower, factors.lower_row, len(out)
    eliminations, updates, work = factors.counts[ELIMINATIONS], factors.counts[UPDATES], 0
    fill(out, 0.0)
    for pivot in range(rows):
        if abs(vector[pivot]) > TINY and factors.inverse_pivot[pivot] != 0:
            out[factors.pivot_row[pivot]] = value = vector[pivot] * factors.inverse_pivot[pivot]
            work += add_line(factors.upper_rows, pivot, -value, vector) + 8
    for pivot in range(rows, rows + updates):
        value = vector[pivot] - dot_line(factors.upper, pivot, out)
        out[factors.pivot_row[pivot]] = value * factors.inverse_pivot[pivot]
    for row in range(rows):
        factors.eliminated[row] = out[row]
    for line in range(eliminations + updates - 1, eliminations - 1, -1):
        if abs(out[lower_row[line]]) > TINY:
            work += add_line(lower, line, out[lower_row[line]], out)
    for line in range(eliminations - 1, -1, -1):
        out[lower_row[line]] -= dot_line(lower, line, out)
    fill(vector, 0.0)
    added = factors.upper.start[rows + updates] - factors.upper.start[rows]
    factors.counts[WORK] += work + 2 * rows + lower.start[eliminations] + 4 * eliminations + added


@kernel
def _append(vector: Floats, skipped: int, factor: float, line: int, out: Sparse) -> None:
    free = out.start[line]
    for row in range(len(vector)):
        out.across[free], out.value[free] = row, factor * vector[row]
        free += (abs(vector[row]) > TINY) & (row != skipped)
    out.start[line + 1] = free


@kernel
def can_update(factors: Factors) -> bool:
    rows, updates = len(factors.pivot_of), factors.counts[UPDATES]
    used = max(factors.lower.start[factors.counts[ELIMINATIONS] + updates], factors.upper.start[rows + updates])
    return bool(updates < MOST_UPDATES and used + rows < len(factors.upper.value))


@kernel
def is_worn(factors: Factors) -> bool:
    """Whether it is time to factorise again. This leaves room for a few more updates."""
    return bool(factors.counts[WEAR] > 0 or factors.counts[UPDATES] > 3 * MOST_UPDATES // 4)


@kernel
def update(factors: Factors, position: int, pivot_element: float) -> None:
    """Put the entering column in this position."""
    updates, old = factors.counts[UPDATES], factors.pivot_of[position]
    new, line, inverse = len(factors.pivot_of) + updates, factors.counts[ELIMINATIONS] + updates, factors.inverse_pivot
    _append(factors.eliminated, position, 1 / inverse[old], line, factors.lower)
    _append(factors.spike, position, 1.0, new, factors.upper)
    factors.lower_row[line] = factors.pivot_row[new] = position
    inverse[new], inverse[old], factors.pivot_of[position] = inverse[old] / pivot_element, 0.0, new
    factors.counts[UPDATES] += 1
    added = factors.lower.start[line + 1] - factors.lower.start[line - updates]
    factors.counts[WEAR] += 2 * (added + factors.upper.start[new + 1] - factors.upper.start[new - updates])
