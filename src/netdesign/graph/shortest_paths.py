"""Dijkstra's search from many nodes at once, on whole lengths."""

from typing import NamedTuple

import numpy as np

from netdesign.graph.heap import KEY, pop, push
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Ints, Table

UNREACHED = 1 << 61
"""The distance of a node that is not reached. No length may exceed it."""


class Digraph(NamedTuple):
    """Node v is left by the arcs `leaving[first[v]:first[v + 1]]`."""

    first: Ints
    leaving: Ints
    tail: Ints
    head: Ints
    came_by: Ints
    """Output of a search: the last arc on the way to each node, or -1 if none leads there."""
    reached: Ints
    """Output: the nodes, nearest first."""
    heap: Table

    @staticmethod
    def of(nodes: int, tail: Ints, head: Ints) -> "Digraph":
        first, (came_by, reached) = (
            np.append(0, np.bincount(tail, minlength=nodes).cumsum()),
            np.empty((2, nodes), np.int64),
        )
        ends = np.ascontiguousarray(tail), np.ascontiguousarray(head)
        return Digraph(
            first, tail.argsort(kind="stable"), *ends, came_by, reached, np.empty((len(tail) + nodes, 2), np.int64)
        )

    def distances(self, starts: Ints | int, length: Ints) -> Ints:
        distance = np.full(len(self.reached), UNREACHED)
        distance[starts] = 0
        search(self, length, len(distance), distance)
        return distance


@entry
def search(graph: Digraph, length: Ints, most: int, distance: Ints) -> int:
    """Lower each distance to the least that any other gives it. Returns how many nodes were reached, `most` at most."""
    heap, size, reached = graph.heap, 0, 0
    for node in range(len(distance)):
        graph.came_by[node] = -1
        if distance[node] < UNREACHED:
            size = push(heap, size, distance[node], node)
    while size > 0 and reached < most:
        reach = heap[0, KEY]
        node, size = pop(heap, size)
        if reach == distance[node]:
            graph.reached[reached], reached = node, reached + 1
            for place in range(graph.first[node], graph.first[node + 1]):
                arc = graph.leaving[place]
                if reach + length[arc] < distance[graph.head[arc]]:
                    distance[graph.head[arc]], graph.came_by[graph.head[arc]] = reach + length[arc], arc
                    size = push(heap, size, reach + length[arc], graph.head[arc])
    return reached
