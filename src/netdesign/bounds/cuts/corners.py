"""The linear programme of a demand. Each link takes a mixture of its *corners*, the ends of its cells.

    minimise     the sum of cost[j] * weight[j]
    for a node   what its links' mixtures send is its balance
    for a link   its weights sum to 1

A design is a solution in which each link's weight lies within one cell.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.flow.relaxation import BALANCE, FIRST_CELL, HEAD, LAST_CELL, TAIL, FlowRelaxation
from netdesign.bounds.simplex.sparse import Sparse, add_line, fill
from netdesign.functions.steps import END, SLOPE, START, VALUE
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Floats, Ints, Mask, Table


class Corners(NamedTuple):
    """Link i has the cells `first_cell[i]:first_cell[i + 1]`, and likewise each cell has one corner or two."""

    ends: Table
    """Each link's tail and head."""
    balance: Ints
    first_cell: Ints
    first_corner: Ints
    flow: Ints
    cost: Ints
    """Of each corner."""
    idle: Ints
    """Each link's cheapest corner."""


class CornerProgramme:
    """Some of a relaxation's cells. Links that are left with one flow only are taken out, at `fixed_cost`."""

    def __init__(self, whole: FlowRelaxation, cells: Ints, links: Ints) -> None:
        """`cells` are in order, and `links` has the link of each. Every link has at least one."""
        pieces, counts = whole.cells[cells], np.bincount(links, minlength=len(whole.links))
        is_point = pieces[:, START] == pieces[:, END]
        is_fixed = is_point & (counts[links] == 1)
        self.whole, self.fixed_cost = whole, int(pieces[is_fixed, VALUE].sum())
        self._fixed = cells[is_fixed], links[is_fixed]
        balance = whole.nodes[:-1, BALANCE].copy()
        np.subtract.at(balance, whole.links[links[is_fixed], TAIL], pieces[is_fixed, END])
        np.add.at(balance, whole.links[links[is_fixed], HEAD], pieces[is_fixed, END])

        self.cells, pieces, sizes = cells[~is_fixed], pieces[~is_fixed], 2 - is_point[~is_fixed]
        """Where each cell is in the relaxation."""
        self.links, first_cell, self.link_of = np.unique(links[~is_fixed], return_index=True, return_inverse=True)
        nodes, ends = np.unique(whole.links[self.links, : HEAD + 1], return_inverse=True)
        self.is_infeasible = np.count_nonzero(balance[nodes]) < np.count_nonzero(balance)
        self.nodes, self.cell_of = nodes, np.repeat(np.arange(len(pieces)), sizes)
        first_corner, own = np.append(0, sizes.cumsum()), pieces[self.cell_of]
        flow = own[:, END].copy()
        flow[first_corner[:-1]] = pieces[:, START]
        cost = own[:, VALUE] - own[:, SLOPE] * (own[:, END] - flow)
        idle = np.lexsort((np.abs(flow), cost, self.link_of[self.cell_of]))[first_corner[first_cell]]
        first_cell = np.append(first_cell, len(pieces))
        self.corners = Corners(ends.reshape(-1, 2), balance[nodes], first_cell, first_corner, flow, cost, idle)

    @staticmethod
    def of(whole: FlowRelaxation) -> "CornerProgramme":
        first, counts = whole.links[:, FIRST_CELL], whole.links[:, LAST_CELL] + 1 - whole.links[:, FIRST_CELL]
        links = np.repeat(np.arange(len(counts)), counts)
        return CornerProgramme(whole, (first - counts.cumsum() + counts)[links] + np.arange(len(links)), links)

    def restricted(self, mask: Mask) -> "CornerProgramme":
        """Every link must keep a cell."""
        cells, links = self.in_whole(mask)
        return CornerProgramme(self.whole, cells, links)

    def in_whole(self, mask: Mask) -> tuple[Ints, Ints]:
        """These cells and the fixed ones, as the relaxation numbers them, and their links."""
        links = np.append(self._fixed[1], self.links[self.link_of[mask]])
        order = links.argsort(kind="stable")
        return np.append(self._fixed[0], self.cells[mask])[order], links[order]

    def usage(self, values: Floats) -> Floats:
        """For each link of the relaxation, how far a solution has bought it, from 0 to 1."""
        corners, usage, (cells, links) = self.corners, np.zeros(len(self.whole.links)), self._fixed
        usage[links] = self.whole.cells[cells][:, [END, VALUE]].any(axis=1)
        # A corner counts in full if it has flow for nothing, and not at all if it is the empty one.
        least_cost = np.minimum.reduceat(corners.cost, corners.first_corner[:-1])[self.cell_of]
        weights = np.where(least_cost > 0, values, (values > 1e-9) & (corners.flow != 0))
        usage[self.links] = np.bincount(self.link_of[self.cell_of], weights)
        return usage

    def equations(self) -> tuple[Sparse, Floats]:
        """The rows of the nodes and then of the links. Flows are scaled by a power of 2, which is exact."""
        corners, nodes, link = self.corners, len(self.nodes), self.link_of[self.cell_of]
        scale = 2.0 ** -(int(np.abs(corners.flow).max(initial=0)).bit_length() - 2)
        value: Floats
        row = np.concatenate((corners.ends[link, 0], corners.ends[link, 1], nodes + link))
        value = np.concatenate((corners.flow * scale, corners.flow * -scale, np.ones(len(link))))
        order = np.flatnonzero(value)
        order = order[row[order].argsort(kind="stable")]
        start = np.searchsorted(row[order], np.arange(nodes + len(self.links) + 1))
        rhs = np.append(corners.balance * scale, np.ones(len(self.links)))
        return Sparse(start, order % len(link), value[order]), rhs


@entry
def lagrangian_bound(
    corners: Corners, rows: Sparse, rhs: Floats, dual: Floats, upper: Floats, earned: Floats, out: Floats
) -> float:
    """The bound that any duals prove, less all that rounding could have added. `earned` is scratch.

    Output: for each cell, how much higher the bound would be if its link had to use it.
    """
    nodes, links = len(corners.balance), len(corners.ends)
    fill(earned, 0.0)
    total, used_rows = 0.0, 0
    in_total = in_corners = 0.0  # The sizes of the terms in the one long sum, and in the corners' shorter ones.
    for row in range(len(rhs)):
        if dual[row] > 0 if row >= nodes + links else row < nodes and dual[row] != 0:
            add_line(rows, row, dual[row], earned)
            total, in_total = total + dual[row] * rhs[row], in_total + abs(dual[row] * rhs[row])
            used_rows += 1
            for at in range(rows.start[row], rows.start[row + 1]):
                in_corners += abs(dual[row] * rows.value[at])
    if not in_total + in_corners < 1e300:  # Duals that have overflowed prove nothing.
        fill(out, 0.0)
        return -math.inf
    for link in range(links):
        least, dearest = math.inf, 0
        for cell in range(corners.first_cell[link], corners.first_cell[link + 1]):
            out[cell] = math.inf
            for corner in range(corners.first_corner[cell], corners.first_corner[cell + 1]):
                if upper[corner] > 0:
                    out[cell] = min(out[cell], corners.cost[corner] - earned[corner])
                    dearest = max(dearest, corners.cost[corner])
            least = min(least, out[cell])
        if least == math.inf:
            return math.inf
        for cell in range(corners.first_cell[link], corners.first_cell[link + 1]):
            out[cell] -= least
        total, in_total, in_corners = total + least, in_total + abs(least), in_corners + dearest
    return total - (in_total * (len(rhs) + 32) + in_corners * (used_rows + 32)) * 2.0**-51
