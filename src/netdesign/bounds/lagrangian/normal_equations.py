"""The linear programme of the commodities, and the normal equations A Θ Aᵀ λ = r of an interior-point method on it.

    minimise                  the sum of cost[j] * taken[j] over the options
    for a node and commodity  the flow that enters less the flow that leaves is 1 at the sink and -1 at the source
    for an arc and commodity  the sum of share[j] * taken[j] - flow - spare = 0
    for an arc                -(the sum of taken[j]) - idle = -1

An arc's own rows touch only its own columns, so they are eliminated arc by arc. That leaves the rows of the nodes.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.lagrangian.cholesky import Pattern, factorise, substitute
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, FloatTable, Ints, Table
from netdesign.runtime.metering import spend

TAIL, HEAD, FIRST, STOP, BLOCK = range(5)
"""The columns of `arcs`. The ends are ranks, and BLOCK is the one between them."""


class ArcProgramme(NamedTuple):
    arcs: Table
    options: FloatTable
    """Each option's entries in the rows of its arc: its shares, and then -1."""
    source: int
    meter: Ints


class ByColumn(NamedTuple):
    """The parts of a vector with an entry for each column."""

    taken: Floats
    flow: FloatTable
    slack: FloatTable
    """For each arc, what is spare for each commodity, and then how idle it is."""


class ByRow(NamedTuple):
    """The parts of a vector with an entry for each row."""

    nodes: FloatTable
    arcs: FloatTable


class NormalEquations:
    def __init__(self, programme: ArcProgramme, pattern: Pattern) -> None:
        self._programme, self._pattern = programme, pattern
        self._arcs, self._nodes = len(programme.arcs), len(pattern.rank)
        self._width = width = programme.options.shape[1] - 1
        self.column_count = len(programme.options) + self._arcs * (2 * width + 1)
        self.row_count = self._nodes * width + self._arcs * (width + 1)
        self._inverses = np.empty((self._arcs * (width + 1), width + 1))
        self._panels = np.empty((width, len(pattern.across) * width))
        self._sums = np.empty((np.diff(pattern.start).max() + 1) * width + 1)
        self._weights = self.columns(np.empty(self.column_count))

    def columns(self, vector: Floats) -> ByColumn:
        options = len(self._programme.options)
        flows = options + self._arcs * self._width
        return ByColumn(
            vector[:options], vector[options:flows].reshape(self._arcs, -1), vector[flows:].reshape(self._arcs, -1)
        )

    def rows(self, vector: Floats) -> ByRow:
        nodes = self._nodes * self._width
        return ByRow(vector[:nodes].reshape(self._nodes, -1), vector[nodes:].reshape(self._arcs, -1))

    def times(self, values: Floats) -> Floats:
        """A x."""
        _times(self._programme, self.columns(values), self.rows(out := np.zeros(self.row_count)))
        return out

    def transpose_times(self, duals: Floats) -> Floats:
        """Aᵀ λ."""
        _transpose_times(self._programme, self.rows(duals), self.columns(out := np.empty(self.column_count)))
        return out

    def factorise(self, weights: Floats) -> None:
        self._weights, self._panels[:] = self.columns(weights), 0
        local = np.empty((self._width + 1, self._width + 1))
        _assemble(self._programme, self._weights, self._pattern.start, local, self._inverses, self._panels)
        # Only differences of prices count. Any addition to the source's diagonal holds its prices where they are.
        commodities = np.arange(self._width)
        self._panels[commodities, self._pattern.start[self._programme.source] * self._width + commodities] *= 2
        diagonal, places = np.empty((self._nodes, self._width)), np.empty(len(self._sums), np.int64)
        factorise(self._pattern, self._panels, diagonal, places, self._sums, self._programme.meter)

    def solve(self, values: Floats) -> None:
        """Turn a right-hand side into the solution, for the weights that were factorised last."""
        rows, flow = self.rows(values), self._weights.flow
        _eliminate_arcs(self._programme, self._inverses, flow, rows)
        substitute(self._pattern, self._panels, rows.nodes, self._sums, self._programme.meter)
        _restore_arcs(self._programme, self._inverses, flow, rows, self._sums)


@entry
def _times(programme: ArcProgramme, values: ByColumn, out: ByRow) -> None:
    arcs = programme.arcs
    for arc in range(len(arcs)):
        spend(programme.meter, (arcs[arc, STOP] - arcs[arc, FIRST] + 1) * programme.options.shape[1])
        own, flow, slack = out.arcs[arc], values.flow[arc], values.slack[arc]
        tail, head = out.nodes[arcs[arc, TAIL]], out.nodes[arcs[arc, HEAD]]
        for row in range(len(own)):
            total = -slack[row]
            for option in range(arcs[arc, FIRST], arcs[arc, STOP]):
                total += values.taken[np.uint64(option)] * programme.options[np.uint64(option), row]
            own[row] = total
        for each in range(len(flow)):
            own[each], tail[each], head[each] = own[each] - flow[each], tail[each] - flow[each], head[each] + flow[each]


@entry
def _transpose_times(programme: ArcProgramme, duals: ByRow, out: ByColumn) -> None:
    arcs = programme.arcs
    for arc in range(len(arcs)):
        spend(programme.meter, (arcs[arc, STOP] - arcs[arc, FIRST] + 1) * programme.options.shape[1])
        own, flow, slack = duals.arcs[arc], out.flow[arc], out.slack[arc]
        tail, head = duals.nodes[arcs[arc, TAIL]], duals.nodes[arcs[arc, HEAD]]
        for option in range(arcs[arc, FIRST], arcs[arc, STOP]):
            out.taken[option] = _dot(programme.options[option], own)
        for each in range(len(flow)):
            flow[each], slack[each] = head[each] - tail[each] - own[each], -own[each]
        slack[len(flow)] = -own[len(flow)]


@kernel
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for at in range(len(one)):
        total += one[at] * other[at]
    return total


@kernel
def _invert(matrix: FloatTable) -> None:
    """The sweep operator on a symmetric, positive definite matrix. It reads the lower half, and fills both."""
    size = len(matrix)
    for pivot in range(size):
        scale = 1 / matrix[pivot, pivot] if matrix[pivot, pivot] > 0 else 0.0
        for row in range(pivot + 1, size):
            matrix[pivot, row] = matrix[row, pivot]
        own = matrix[pivot]
        for row in range(size):
            if row != pivot:
                factor, changed = own[row] * scale, matrix[row]
                for column in range(row + 1):
                    changed[column] -= factor * own[column]
        for row in range(size):
            own[row] *= scale
        for row in range(pivot + 1, size):
            matrix[row, pivot] = own[row]
        own[pivot] = -scale
    for row in range(size):
        for column in range(row + 1):
            matrix[row, column] = matrix[column, row] = -matrix[row, column]


@entry
def _assemble(
    programme: ArcProgramme, weights: ByColumn, start: Ints, local: FloatTable, inverses: FloatTable, panels: FloatTable
) -> None:
    """Output: the inverse of each arc's own rows, and what eliminating them adds to `panels`. `local` is scratch."""
    arcs, width = programme.arcs, len(panels)
    for arc in range(len(arcs)):
        spend(programme.meter, (width + 2) ** 2 * (width + arcs[arc, STOP] - arcs[arc, FIRST]) * 2 // 3)
        flow, inverse = weights.flow[arc], inverses[arc * (width + 1) : (arc + 1) * (width + 1)]
        for row in range(width + 1):
            for column in range(row + 1):
                total = weights.slack[arc, row] if row == column else 0.0
                for at in range(arcs[arc, FIRST], arcs[arc, STOP]):
                    option = np.uint64(at)
                    total += weights.taken[option] * programme.options[option, row] * programme.options[option, column]
                local[row, column] = local[column, row] = inverse[row, column] = total
        for each in range(width):
            inverse[each, each] += flow[each]
        _invert(inverse)
        tail, head, between = start[arcs[arc, TAIL]] * width, start[arcs[arc, HEAD]] * width, arcs[arc, BLOCK] * width
        for row in range(width):
            # The diagonal is flow - flow² * inverse, written so that large weights do not cancel.
            diagonal, changed = flow[row] * _dot(inverse[row], local[row]), panels[row]
            for column in range(width):
                value = diagonal if row == column else -flow[row] * flow[column] * inverse[row, column]
                changed[np.uint64(tail + column)] += value
                changed[np.uint64(head + column)] += value
                changed[np.uint64(between + column)] -= value


@entry
def _eliminate_arcs(programme: ArcProgramme, inverses: FloatTable, flow: FloatTable, values: ByRow) -> None:
    arcs, size = programme.arcs, values.arcs.shape[1]
    for arc in range(len(arcs)):
        spend(programme.meter, size * size)
        own, tail, head = values.arcs[arc], values.nodes[arcs[arc, TAIL]], values.nodes[arcs[arc, HEAD]]
        for each in range(size - 1):
            moved = flow[arc, each] * _dot(inverses[arc * size + each], own)
            tail[each], head[each] = tail[each] - moved, head[each] + moved


@entry
def _restore_arcs(
    programme: ArcProgramme, inverses: FloatTable, flow: FloatTable, values: ByRow, scratch: Floats
) -> None:
    arcs, size = programme.arcs, values.arcs.shape[1]
    for arc in range(len(arcs)):
        spend(programme.meter, size * size)
        own, tail, head = values.arcs[arc], values.nodes[arcs[arc, TAIL]], values.nodes[arcs[arc, HEAD]]
        for each in range(size - 1):
            scratch[each] = own[each] + flow[arc, each] * (head[each] - tail[each])
        scratch[size - 1] = own[size - 1]
        for row in range(size):
            own[row] = _dot(inverses[arc * size + row], scratch)
