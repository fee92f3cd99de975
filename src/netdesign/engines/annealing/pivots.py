"""The moves of the annealing, which are pivots as in the network simplex method.

A link outside a spanning tree closes a cycle. Flow is sent around that until one of its links reaches the end of a
cell, where its cost jumps, and that link leaves the tree.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.flow.cells import RelaxedProblem
from netdesign.bounds.flow.relaxation import (
    FIRST_CELL,
    HEAD,
    LAST_CELL,
    LINK_FLOW,
    TAIL,
)
from netdesign.functions.pieces import line_at
from netdesign.functions.steps import END, SLOPE, START, VALUE
from netdesign.graph.shortest_paths import Digraph
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.chance import below, uniform
from netdesign.runtime.metering import spend

FLOW, _CELL, COST, BEST_FLOW, _IS_CHANGED = range(5)
"""The columns of `state`."""

ABOVE_BEST, _CHANGED = range(2)
"""The entries of `counts`."""


class Chain(NamedTuple):
    cells: Table
    links: Table
    """As in the relaxation."""
    first_gap: Ints
    gaps: Ints
    """Link by link, the flows at which its cost dips. A street has one for each gap between its buildings."""
    entering: Ints
    """The links to draw from. Those between near neighbours are listed more often."""
    outside: int
    """What a flow costs that is in none of its link's cells."""
    state: Table
    upward: Ints
    """For each node, the arc to its parent in the tree, or -1. Link i is the arcs 2i, from its tail, and 2i + 1."""
    parent: Ints
    mark: Ints
    cycle: Ints
    changed: Ints
    """The links whose flows have changed since the best."""
    counts: Ints
    seed: Ints


def first_chain(relaxed: RelaxedProblem, outside: int, neighbours: int) -> Chain:
    """The relaxation's flow, and a tree of shortest paths that keeps to the links with flow where it can."""
    links, nodes = relaxed.lp.links, len(relaxed.lp.price)
    graph = Digraph.of(nodes, links[:, [TAIL, HEAD]].ravel(), links[:, [HEAD, TAIL]].ravel())
    length, upward, is_done = (
        np.where(links[:, LINK_FLOW], 1, nodes).repeat(2),
        np.full(nodes, -1),
        np.zeros(nodes, bool),
    )
    while not is_done.all():
        graph.distances(root := int(is_done.argmin()), length)
        is_below = graph.came_by >= 0
        upward[is_below], is_done[is_below], is_done[root] = graph.came_by[is_below] ^ 1, True, True
    state, parent = np.zeros((len(links), 5), np.int64), np.where(upward < 0, -1, graph.head[upward])
    state[:, FLOW], state[:, _CELL] = links[:, LINK_FLOW], links[:, FIRST_CELL]
    scratch = (
        np.zeros(nodes + 1, np.int64),
        np.empty(nodes + 1, np.int64),
        np.empty(len(links), np.int64),
        np.zeros(2, np.int64),
    )
    chain = Chain(
        relaxed.lp.cells,
        links,
        *_gaps(relaxed),
        _entering(relaxed, neighbours),
        outside,
        state,
        upward,
        parent,
        *scratch,
        np.ones(1, np.int64),
    )
    _price_all(chain)
    return chain


def _gaps(relaxed: RelaxedProblem) -> tuple[Ints, Ints]:
    link, cells = relaxed.cells_by_link()
    at_start, follows = cells[:, VALUE] - cells[:, SLOPE] * (cells[:, END] - cells[:, START]), np.diff(link) == 0
    falls, rises = np.ones((2, len(link)), bool)
    falls[1:], rises[:-1] = (
        ~follows | (at_start[1:] < cells[:-1, VALUE]),
        ~follows | (at_start[1:] >= cells[:-1, VALUE]),
    )
    is_gap = falls & rises
    return link[is_gap].searchsorted(np.arange(link[-1] + 2)), np.clip(0, cells[is_gap, START], cells[is_gap, END])


def _entering(relaxed: RelaxedProblem, neighbours: int) -> Ints:
    """A link that is not among the cheapest so many at either end is drawn less often, by the square of its rank."""
    (link, cells), ends = relaxed.cells_by_link(), relaxed.lp.links[:, [TAIL, HEAD]].ravel()
    dearest = np.maximum.reduceat(cells[:, VALUE], np.flatnonzero(np.diff(link, prepend=-1)))
    order, rank = np.lexsort((dearest.repeat(2), ends)), np.empty_like(ends)
    rank[order] = 1 + np.arange(len(ends)) - ends[order].searchsorted(ends[order])
    weight = np.minimum(neighbours / rank.reshape(-1, 2).min(axis=1), 1) ** 2
    return np.repeat(np.arange(len(weight)), np.rint(weight / weight.min()).astype(np.int64))


@kernel
def _priced(chain: Chain, link: int, flow: int) -> tuple[int, int]:
    """The cell that holds a flow or is next to it, and the cost."""
    cells, cell = chain.cells, chain.state[link, _CELL]
    while flow > cells[cell, END] and cell < chain.links[link, LAST_CELL]:
        cell += 1
    while flow < cells[cell, START] and cell > chain.links[link, FIRST_CELL]:
        cell -= 1
    return int(cell), line_at(cells, cell, flow) if cells[cell, START] <= flow <= cells[cell, END] else chain.outside


@entry
def _price_all(chain: Chain) -> None:
    for link in range(len(chain.links)):
        chain.state[link, _CELL], chain.state[link, COST] = _priced(chain, link, chain.state[link, FLOW])


@kernel
def _find_cycle(chain: Chain, link: int) -> tuple[int, int]:
    """Output: the link, the tree's arcs up from its head, and those down to its tail, last first.

    Returns where the second run starts, and where it ends.
    """
    ends, parent, mark = chain.links[link], chain.parent, chain.mark
    mark[-1] += 1
    one, other, top = ends[HEAD], ends[TAIL], -1
    while top < 0:  # The two ends climb by turns until one comes to where the other has been.
        if one >= 0:
            top = one if mark[one] == mark[-1] else -1
            mark[one], one = mark[-1], parent[one]
        one, other = other, one
    chain.cycle[0], size, rising = 2 * link, 1, 0
    for end in (HEAD, TAIL):
        node, rising = ends[end], size
        while node != top:
            chain.cycle[size], size, node = chain.upward[node] ^ (end == TAIL), size + 1, parent[node]
    return rising, size


@kernel
def _to_end_of_cell(chain: Chain, arc: int, only_gaps: bool) -> int:
    """An amount along an arc that takes its link to a gap, just into a cheaper cell, or to the end of its own."""
    cells, link, (flow, cell) = chain.cells, arc >> 1, (chain.state[arc >> 1, FLOW], chain.state[arc >> 1, _CELL])
    step, draw = -1 if flow > 0 or (flow == 0 and uniform(chain.seed) < 0.5) else 1, uniform(chain.seed)
    first, gaps = chain.first_gap[link], chain.first_gap[link + 1] - chain.first_gap[link]
    if only_gaps or (0.15 <= draw < 0.55 and flow != 0):
        target = chain.gaps[first + below(chain.seed, gaps)]
    elif draw < 0.15:
        target = cells[cell, START if step > 0 else END]
    else:
        cell = min(max(cell + step * (1 + (draw > 0.9)), chain.links[link, FIRST_CELL]), chain.links[link, LAST_CELL])
        target = cells[cell, START if (step > 0) == (flow != 0) else END]
    return int(flow - target if arc & 1 else target - flow)


@kernel
def _change(chain: Chain, size: int, amount: int) -> int:
    change = 0
    for arc in chain.cycle[:size]:
        change += _priced(chain, arc >> 1, chain.state[arc >> 1, FLOW] + (-amount if arc & 1 else amount))[1]
        change -= chain.state[arc >> 1, COST]
    return change


@kernel
def _pivot(chain: Chain, rising: int, size: int, leaving: int, amount: int) -> None:
    for arc in chain.cycle[:size]:
        own = chain.state[arc >> 1]
        own[FLOW] += -amount if arc & 1 else amount
        own[_CELL], own[COST] = _priced(chain, arc >> 1, own[FLOW])
        if not own[_IS_CHANGED]:
            chain.changed[chain.counts[_CHANGED]], own[_IS_CHANGED] = arc >> 1, 1
            chain.counts[_CHANGED] += 1
    arc = chain.cycle[0] ^ (leaving < rising)
    node, above = chain.links[arc >> 1, TAIL + (arc & 1)], chain.links[arc >> 1, HEAD - (arc & 1)]
    while arc >> 1 != chain.cycle[leaving] >> 1:  # The path up to the leaving link is turned over.
        old_arc, old_parent = chain.upward[node], chain.parent[node]
        chain.upward[node], chain.parent[node] = arc, above
        arc, node, above = old_arc ^ 1, old_parent, node


@entry
def anneal(chain: Chain, heat: float, moves: int, tries: int, only_gaps: bool, meter: Ints) -> None:
    """With `only_gaps`, a flow that is a forest stays one. Most cheap designs for many demands are."""
    for _ in range(moves):
        link = chain.entering[below(chain.seed, len(chain.entering))]
        tail, head = chain.links[link, TAIL], chain.links[link, HEAD]
        if chain.upward[tail] >> 1 == link or chain.upward[head] >> 1 == link:
            continue
        rising, size = _find_cycle(chain, link)
        least, leaving, amount = math.inf, -1, 0
        for _ in range(tries):
            place = below(chain.seed, size)
            trial = _to_end_of_cell(chain, chain.cycle[place], only_gaps)
            change = _change(chain, size, trial)
            if change < least and (trial != 0 or leaving < 0):
                least, leaving, amount = change, place, trial
        if least <= -heat * math.log(uniform(chain.seed)):
            _pivot(chain, rising, size, leaving, amount)
            chain.counts[ABOVE_BEST] += int(least)
            if chain.counts[ABOVE_BEST] < 0:
                for changed in chain.changed[: chain.counts[_CHANGED]]:
                    chain.state[changed, BEST_FLOW], chain.state[changed, _IS_CHANGED] = chain.state[changed, FLOW], 0
                chain.counts[ABOVE_BEST] = chain.counts[_CHANGED] = 0
        spend(meter, 170 + 30 * size * tries)
