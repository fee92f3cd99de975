"""Writes a walk's inequality as a row, and chooses among the rows that were found."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.cuts.corners import Corners
from netdesign.bounds.cuts.rounding import line_above, remainder_of
from netdesign.bounds.cuts.support import IDLE, TOLERANCE, Support
from netdesign.bounds.cuts.walks import WORK, Walk
from netdesign.bounds.simplex.sparse import Sparse
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, Ints, Table

LEAST_VIOLATION = 0.01
NODES_PER_WORD = 32
_LEAST_COEFFICIENT, _MOST_COEFFICIENT = 1e-6, 1e6


class Found(NamedTuple):
    """Inequalities, each of which says that its row sums to at least 1."""

    rows: Sparse
    origins: Table
    """For each, its set as bits, and in the last column whether it has shifts."""
    efficacy: Floats
    """How far it cuts into the solution."""

    @staticmethod
    def with_room(corners: Corners, most: int) -> "Found":
        columns, words = len(corners.cost), len(corners.balance) // NODES_PER_WORD + 2
        rows = Sparse.with_room(most, 2 * columns + most * min(columns, 250))
        return Found(rows, np.empty((most, words), np.int64), np.empty(most))


@kernel
def holds(origin: Ints, node: int) -> int:
    """1 if the node is in the set, and else 0."""
    return int(origin[node // NODES_PER_WORD] >> node % NODES_PER_WORD & 1)


def on_fewer_nodes(origins: Table, nodes: Ints) -> Table:
    words = len(nodes) // NODES_PER_WORD + 1
    bits = np.zeros((len(origins), words * NODES_PER_WORD), np.int64)
    bits[:, : len(nodes)] = origins[:, nodes // NODES_PER_WORD] >> nodes % NODES_PER_WORD & 1
    packed = (bits.reshape(len(origins), words, NODES_PER_WORD) << np.arange(NODES_PER_WORD)).sum(2)
    return np.column_stack((packed, origins[:, -1]))


@kernel
def _direction(support: Support, walk: Walk, link: int) -> int:
    """1 if the link enters the set, -1 if it leaves, and else 0."""
    tail, head = support.follows[support.graph.tail[2 * link]], support.follows[support.graph.head[2 * link]]
    return int(walk.is_inside[head] - walk.is_inside[tail])


@kernel
def _exact_need(corners: Corners, support: Support, walk: Walk, out: Ints) -> int:
    """What the set needs once every node has a side, and the idle links are shifted too. Output: the set."""
    need = 0
    for word in range(len(out)):
        out[word] = 0
    for node in range(len(corners.balance)):
        if walk.is_inside[support.follows[node]]:
            need -= corners.balance[node]
            out[node // NODES_PER_WORD] |= 1 << node % NODES_PER_WORD
    for link in range(len(corners.ends)):
        sign = _direction(support, walk, link)
        if sign != 0:
            if support.first_used[link] == support.first_used[link + 1]:
                walk.shift[link] = support.links[link, IDLE]
            need -= sign * int(walk.shift[link])
    return need


@entry
def write(
    corners: Corners, support: Support, walk: Walk, values: Floats, divisor: float, number: int, out: Found
) -> bool:
    """Returns whether the row is worth keeping. It is valid whatever the walk believed, as it rests on the balances."""
    remainder, rows = remainder_of(_exact_need(corners, support, walk, out.origins[number]), divisor), out.rows
    free, total, norm = rows.start[number], 0.0, 0.0
    for link in range(len(corners.ends) if remainder != 0 else 0):
        sign, shift = _direction(support, walk, link), walk.shift[link]
        for cell in range(corners.first_cell[link], corners.first_cell[link + 1] if sign else 0):
            first, last = corners.first_corner[cell], corners.first_corner[cell + 1] - 1
            low, high, anchor = corners.flow[first] - shift, corners.flow[last] - shift, support.anchor[cell] - shift
            at_low, at_high = line_above(low, high, anchor, divisor, remainder if sign > 0 else divisor - remainder)
            if max(at_low, at_high) > _MOST_COEFFICIENT:
                return False
            for corner in range(first, last + 1):
                coefficient = at_low if corner == first else at_high
                if coefficient > 0:
                    rows.across[free], rows.value[free] = corner, max(coefficient, _LEAST_COEFFICIENT)
                    free, total = free + 1, total + coefficient * values[corner]
            norm += max(at_low, at_high) ** 2
    walk.counts[WORK] += 24 * len(corners.ends) + 30 * (free - rows.start[number])
    rows.start[number + 1], out.efficacy[number] = free, (1 - total) / math.sqrt(norm + 1)
    return remainder != 0 and total < 1 - LEAST_VIOLATION


@entry
def choose_diverse(rows: Sparse, order: Ints, values: Floats, most_shared: float, covered: Floats, out: Ints) -> int:
    """Take rows in this order, but none whose fractional corners are on average in many of those taken already."""
    taken = 0
    for row in order:
        total = shared = 0.0
        for at in range(rows.start[row], rows.start[row + 1]):
            if TOLERANCE < values[rows.across[at]] < 1 - TOLERANCE:
                total, shared = total + 1, shared + covered[rows.across[at]]
        if shared <= most_shared * total:
            out[taken], taken = row, taken + 1
            for at in range(rows.start[row], rows.start[row + 1]):
                covered[rows.across[at]] += 1
    return taken
