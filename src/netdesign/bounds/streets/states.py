"""A relaxation's links as streets, with their states and their commodities."""

import itertools
from typing import NamedTuple

import numpy as np

from netdesign.bounds.flow.cells import RelaxedProblem
from netdesign.bounds.flow.relaxation import BALANCE, HEAD, TAIL
from netdesign.functions.steps import END, SLOPE, START, VALUE
from netdesign.model.arrays import Ints, Mask, Table

BOTH_ENDS, FORWARDS, BACKWARDS = range(3)
"""The kinds of state."""
STREET, KIND, LOW, HIGH, COST, RATE = range(6)
"""The columns of `states`: a range of flow, the cost at LOW, and that of a unit more.

The flow is what passes through or, if the street is fed from both ends, what enters at its tail.
"""


class Streets(NamedTuple):
    """The relaxation's links come first. Then a junction's own load is a street from it to itself, and where there are
    several supplies, each has a street from a new source."""

    junctions: int
    source: int
    tail: Ints
    head: Ints
    load: Ints
    states: Table
    """In order of STREET, KIND and LOW."""
    owner: Ints
    size: Ints
    """Of each commodity: its street, and its demand. A street's are in order, from its tail."""

    def flows(self, states: Table) -> tuple[Ints, Ints]:
        """The least and the most that enters at the tail in each of these states."""
        load, kind = self.load[states[:, STREET]], states[:, KIND]
        ends = states[:, [LOW, HIGH]].T + load * (kind == FORWARDS)
        least, most = np.where(kind == BACKWARDS, -ends[::-1], ends)
        return least, most


def streets_of(relaxed: RelaxedProblem, allowed: int) -> Streets:
    """No supply may lie inside a link of the relaxation. States that cost more than `allowed` are left out."""
    links, load = relaxed.lp.links, -relaxed.inner
    balance = relaxed.lp.nodes[:-1, BALANCE].copy()
    np.add.at(balance, links[:, HEAD], load)
    supplies, demands = np.flatnonzero(balance > 0), np.flatnonzero(balance < 0)
    source, supplies = (supplies.item(), supplies[:0]) if len(supplies) == 1 else (len(balance), supplies)

    street, cells = relaxed.cells_by_link()
    amounts = np.append(-balance[demands], balance[supplies])
    added = np.zeros((len(amounts), cells.shape[1]), np.int64)
    added[:, START] = added[:, END] = amounts
    street, cells = np.append(street, len(links) + np.arange(len(amounts))), np.concatenate((cells, added))
    load = np.concatenate((load, -balance[demands], 0 * supplies))

    cuts = _cuts(street, cells, load)
    sizes = np.diff(cuts)
    return Streets(
        junctions=len(balance) + (len(supplies) > 0),
        source=source,
        tail=np.concatenate((links[:, TAIL], demands, np.full(len(supplies), source))),
        head=np.concatenate((links[:, HEAD], demands, supplies)),
        load=load,
        states=_states(street, cells, cuts, allowed),
        owner=sizes.nonzero()[0].copy(),
        size=sizes[sizes > 0],
    )


def _cuts(street: Ints, cells: Table, load: Ints) -> Table:
    """Where each load is cut: at 0, after its first building, before its last, and at its end.

    A cell of one point is a gap between two buildings. Whatever enters at an end then feeds a whole commodity, whose
    route has to be paid for in full. Any other cuts would be valid too.
    """
    cuts = np.column_stack((0 * load, load, 0 * load, load))
    is_gap = (cells[:, START] == cells[:, END]) & (cells[:, END] > 0) & (cells[:, END] < load[street])
    np.minimum.at(cuts[:, 1], street[is_gap], cells[is_gap, END])
    np.maximum.at(cuts[:, 2], street[is_gap], cells[is_gap, END])
    return np.maximum.accumulate(cuts, axis=1)


def _states(street: Ints, cells: Table, cuts: Table, allowed: int) -> Table:
    start, end, slope, load = cells[:, START], cells[:, END], cells[:, SLOPE], cuts[street, -1]

    def rows(is_kept: Mask, kind: int, flow: Ints, low: Ints, high: Ints, rate: Ints) -> Table:
        cost = cells[:, VALUE] - slope * (end - flow)
        return np.column_stack((street, 0 * street + kind, low, high, cost, rate * (low < high)))[is_kept]

    found = []
    for cut, next_cut in itertools.pairwise(cuts[street].T):  # Between two cuts, the prices are linear too.
        low, high = np.maximum(start, cut), np.minimum(end, next_cut)
        found.append(rows(low <= high, BOTH_ENDS, low, low, high, slope))
    forwards, backwards = np.maximum(start, load + 1), np.minimum(end, -1)
    found.append(rows(end > load, FORWARDS, forwards, forwards - load, end - load, slope))
    found.append(rows(start < 0, BACKWARDS, backwards, -backwards, -start, -slope))
    states = np.concatenate(found)
    states = states[np.lexsort(states[:, [HIGH, LOW, KIND, STREET]].T)]
    states = states[np.diff(states[:, : HIGH + 1], axis=0, prepend=-1).any(axis=1)]
    low, high, cost, rate = states[:, LOW:].T
    # Cut each range back to where it is affordable, so that no scaled cost overflows.
    beyond = np.where(rate < 0, np.maximum(-((allowed - cost) // np.maximum(-rate, 1)), 0), 0)
    low += beyond
    cost += beyond * rate
    np.minimum(high, low + (allowed - cost) // np.maximum(rate, 1), out=high, where=rate > 0)
    rate *= low < high
    return states[(low <= high) & (cost <= allowed)]
