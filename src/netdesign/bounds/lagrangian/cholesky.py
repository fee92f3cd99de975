"""The Cholesky factor of a matrix that has a square *block* for each node of a graph, and for each of its arcs.

Nodes are eliminated in the order of least degree. A node's *panel* is its own block, then those of the neighbours that
it has by then. The panels stand side by side in one table, so the inner loops run along its rows.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.simplex.sparse import fill
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, FloatTable, Ints
from netdesign.runtime.metering import spend
from netdesign.runtime.run import Run

_LEAST_PIVOT = 1e-14
"""Of the entry that it started as. Below that it is noise, and its unknown is held at 0."""


class Pattern(NamedTuple):
    """Nodes are numbered by `rank`. Panel i has the blocks of the nodes `across[start[i]:start[i + 1]]`, in order."""

    rank: Ints
    start: Ints
    across: Ints

    def blocks_between(self, one: Ints, other: Ints) -> Ints:
        """For pairs of neighbours, given by rank."""
        nodes = len(self.rank)
        keys = np.repeat(np.arange(nodes) * nodes, np.diff(self.start)) + self.across
        return keys.searchsorted(np.minimum(one, other) * nodes + np.maximum(one, other))


def find_pattern(nodes: int, tail: Ints, head: Ints, most_products: int, run: Run) -> Pattern | None:
    """None if a factorisation would take more products of one block by another than this."""
    neighbours: list[set[int]] = [set() for _ in range(nodes)]
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        neighbours[one].add(other)
        neighbours[other].add(one)
    queue, panels = sorted((len(own), node) for node, own in enumerate(neighbours)), dict[int, set[int]]()
    while queue:
        degree, node = heapq.heappop(queue)
        if node not in panels and degree == len(around := neighbours[node]):
            panels[node], most_products = around, most_products - (degree + 1) * (degree + 2) // 2
            if most_products < 0:
                return None
            run.count(20 * degree * degree)
            for other in around:
                neighbours[other] |= around
                neighbours[other] -= {node, other}
                heapq.heappush(queue, (len(neighbours[other]), other))
    rank, sizes = np.argsort(list(panels)), [len(around) + 1 for around in panels.values()]
    across = rank[[each for node, around in panels.items() for each in (node, *around)]]
    across = across[np.lexsort((across, np.repeat(np.arange(nodes), sizes)))]
    return Pattern(rank, np.append(0, np.cumsum(sizes)), across)


@kernel
def work_per_product(width: int) -> int:
    return width * width * (width + 4) // 6


@kernel
def _subtract_multiple(factor: float, row: Floats, out: Floats) -> None:
    for at in range(len(out)):
        out[at] -= factor * row[at]


@kernel
def _eliminate_within(panels: FloatTable, first: int, stop: int, diagonal: Floats) -> None:
    for row in range(len(panels)):
        own, pivot = panels[row][first:stop], panels[row, first + row]
        scale = 1 / math.sqrt(pivot) if pivot > _LEAST_PIVOT * diagonal[row] else 0.0
        for at in range(len(own)):
            own[at] *= scale
        for later in range(row + 1, len(panels)):
            _subtract_multiple(own[later], own, panels[later][first:stop])
        own[row] = scale


@kernel
def _combine_rows(panels: FloatTable, column: int, first: int, out: Floats) -> None:
    """The sum of the rows from column `first` on, each times its entry in `column`. Four at a time is quicker."""
    fill(out, 0.0)
    width = len(panels)
    for row in range(0, width - 3, 4):
        a, b, c, d = panels[row][first:], panels[row + 1][first:], panels[row + 2][first:], panels[row + 3][first:]
        p, q, r, s = panels[row, column], panels[row + 1, column], panels[row + 2, column], panels[row + 3, column]
        for at in range(len(out)):
            out[at] += (p * a[at] + q * b[at]) + (r * c[at] + s * d[at])
    for row in range(width - width % 4, width):
        _subtract_multiple(-panels[row, column], panels[row][first:], out)


@entry
def factorise(
    pattern: Pattern, panels: FloatTable, diagonal: FloatTable, places: Ints, sums: Floats, meter: Ints
) -> None:
    """Turn the upper half of the matrix into its factor, with each pivot inverted. `diagonal` to `sums` are scratch."""
    start, across, width = pattern.start, pattern.across, len(panels)
    for node in range(len(diagonal)):
        for row in range(width):
            diagonal[node, row] = panels[row, start[node] * width + row]
    for node in range(len(diagonal)):
        stop = start[node + 1]
        spend(meter, (stop - start[node] + 1) ** 2 // 2 * work_per_product(width))
        _eliminate_within(panels, start[node] * width, stop * width, diagonal[node])
        for block in range(start[node] + 1, stop):
            target, length = start[across[block]], (stop - block) * width
            for later in range(stop - block):
                while across[target] != across[block + later]:
                    target += 1
                for column in range(width):
                    places[later * width + column] = target * width + column
            for row in range(width):
                _combine_rows(panels, block * width + row, block * width, sums[:length])
                changed = panels[row]
                for at in range(length):
                    changed[np.uint64(places[at])] -= sums[at]  # Unsigned: no wrapping check.


@entry
def substitute(pattern: Pattern, panels: FloatTable, values: FloatTable, sums: Floats, meter: Ints) -> None:
    """Turn a right-hand side, with a row for each node by rank, into the solution. `sums` is scratch."""
    start, across, width = pattern.start, pattern.across, len(panels)
    for node in range(len(values)):
        first, own = start[node] * width, values[node]
        rest = sums[: (start[node + 1] - start[node]) * width]
        spend(meter, len(rest) * (width + 4))
        fill(rest, 0.0)
        for row in range(width):
            own[row] = (own[row] + rest[row]) * panels[row, first + row]
            _subtract_multiple(own[row], panels[row][first:], rest)
        for block in range(1, start[node + 1] - start[node]):
            _subtract_multiple(-1.0, rest[block * width :], values[across[start[node] + block]])
    for node in range(len(values) - 1, -1, -1):
        first, own = start[node] * width, values[node]
        for block in range(start[node] + 1, start[node + 1]):
            known = values[across[block]]
            for row in range(width):
                entries, total = panels[row][block * width :], 0.0
                for column in range(width):
                    total += entries[column] * known[column]
                own[row] -= total
        for row in range(width - 1, -1, -1):
            for column in range(row + 1, width):
                own[row] -= panels[row, first + column] * own[column]
            own[row] *= panels[row, first + row]
