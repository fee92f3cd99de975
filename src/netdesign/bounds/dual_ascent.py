"""Dual ascent for Steiner trees (Wong, 1984).

Direct a tree away from one terminal, the root. It enters every set of nodes that holds a terminal but not the root.
So the least cost of an arc into such a set may be added to the bound, and taken off all of them. What is left of an
arc's cost is its *reduced cost*: a tree costs at least the bound plus the reduced costs of its arcs.
"""

from typing import NamedTuple

import numpy as np

from netdesign.graph.heap import KEY, pop, push
from netdesign.graph.shortest_paths import UNREACHED, Digraph
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints
from netdesign.runtime.metering import spend


class Ascent(NamedTuple):
    bound: int
    with_link: Ints
    """For each link, the bound on the trees that use it."""
    is_free_to_reach: Ints
    """For each node, 1 if the root reaches it at no reduced cost. Cheap trees keep mostly to these."""


def dual_ascent(nodes: int, tail: Ints, head: Ints, cost: Ints, terminals: Ints, root: int, meter: Ints) -> Ascent:
    """For two-way links that connect all the terminals."""
    start, end, reduced = np.append(tail, head), np.append(head, tail), np.tile(cost, 2)
    backwards, leaves, is_active = (
        Digraph.of(nodes, end, start),
        terminals[terminals != root],
        np.zeros(nodes, np.int64),
    )
    is_active[terminals] = 1
    bound = _ascend(backwards, root, is_active, reduced, np.empty_like(reduced), meter)
    before, after = Digraph.of(nodes, start, end).distances(root, reduced), backwards.distances(leaves, reduced)
    # An arc of the tree lies on a path from the root to a leaf.
    with_arc = np.minimum(before[start] + reduced + after[end], UNREACHED)
    return Ascent(int(bound), bound + with_arc.reshape(2, -1).min(axis=0), (before == 0).astype(np.int64))


@entry
def _ascend(backwards: Digraph, root: int, is_active: Ints, reduced: Ints, cut: Ints, meter: Ints) -> int:
    """The terminal whose cut had the fewest arcs goes first. Output: `reduced`, which starts as the costs."""
    heap, size, bound, visit = backwards.heap, 0, 0, 0
    for node in range(len(is_active)):
        backwards.came_by[node] = 0
        if is_active[node] and node != root:
            size = push(heap, size, 0, node)
    while size > 0:
        terminal, size = pop(heap, size)
        visit += 1
        count = _find_cut(backwards, terminal, visit, is_active, reduced, cut, meter)
        if count == 0:
            is_active[terminal] = 0
            continue
        if size == 0 or 4 * count <= 5 * heap[0, KEY]:  # Otherwise it has grown, and waits its turn.
            least = reduced[cut[0]]
            for arc in cut[:count]:
                least = min(least, reduced[arc])
            for arc in cut[:count]:
                reduced[arc] -= least
            bound += least
        size = push(heap, size, count, terminal)
    return bound


@kernel
def _find_cut(
    backwards: Digraph, terminal: int, visit: int, is_active: Ints, reduced: Ints, out: Ints, meter: Ints
) -> int:
    """The arcs into the nodes that reach a terminal at no reduced cost. There are none if another active one does."""
    queue, seen_in, queued, done, count = backwards.reached, backwards.came_by, 1, 0, 0
    queue[0], seen_in[terminal] = terminal, visit
    while done < queued:
        node, done = queue[done], done + 1
        spend(meter, 20)
        for arc in backwards.leaving[backwards.first[node] : backwards.first[node + 1]]:
            other = backwards.head[arc]
            if seen_in[other] != visit and reduced[arc] > 0:
                out[count], count = arc, count + 1
            elif seen_in[other] != visit:
                if is_active[other]:
                    return 0
                queue[queued], seen_in[other], queued = other, visit, queued + 1
    kept = 0
    for arc in out[:count]:
        out[kept], kept = arc, kept + (seen_in[backwards.head[arc]] != visit)
    return kept
