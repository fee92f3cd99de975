"""The links that a solution of the linear programme uses, as a graph of their own in which to look for cuts."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.cuts.corners import Corners
from netdesign.graph.shortest_paths import UNREACHED, Digraph, search
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, FloatTable, Ints

TOLERANCE = 1e-6
_LEAST_WEIGHT = 1e-9

WEIGHT, LOW, HIGH, SHARE, FAR, ANCHOR = range(6)
"""The columns of `used`. SHARE is how far the mean flow lies from LOW to HIGH. FAR is the end away from idle."""

FLOW, IDLE, HEAVIEST, FIRST_SHIFT = range(4)
"""The columns of `links`: the mean flow, the idle flow, the largest weight of a cell, and the shift to try first."""


class Support(NamedTuple):
    graph: Digraph
    """The whole network. Link i is the arcs 2i, which leaves its tail, and 2i + 1."""
    anchor: Floats
    """For each cell, the flow at which an inequality is to be tight."""
    first_used: Ints
    used: FloatTable
    """The cells that have weight, link by link. An idle link has none, and any other is *busy*."""
    links: FloatTable
    first_busy: Ints
    busy: Ints
    """The busy arcs, by the node that they leave."""
    follows: Ints
    """The nearest node that has a busy link. A cut puts each node on the side of that one."""
    fractional: Ints
    fractional_count: Ints
    """The links that have weight in several cells."""
    length: Ints
    distance: Ints
    """Scratch for finding the nearest."""

    @staticmethod
    def of(corners: Corners) -> "Support":
        nodes, links, cells = len(corners.balance), len(corners.ends), len(corners.first_corner)
        return Support(
            graph=Digraph.of(nodes, corners.ends.ravel(), corners.ends[:, ::-1].ravel()),
            anchor=np.empty(cells),
            first_used=np.zeros(links + 1, np.int64),
            used=np.empty((cells, 6)),
            links=np.empty((links, 4)),
            first_busy=np.zeros(nodes + 1, np.int64),
            busy=np.empty(2 * links + 1, np.int64),
            follows=np.empty(nodes, np.int64),
            fractional=np.empty(links, np.int64),
            fractional_count=np.zeros(1, np.int64),
            length=np.empty(2 * links, np.int64),
            distance=np.empty(nodes, np.int64),
        )


@kernel
def _note_link(corners: Corners, values: Floats, link: int, caution: float, out: Support) -> None:
    free, own = out.first_used[link], out.links[link]
    own[FLOW], own[IDLE], own[HEAVIEST] = 0.0, corners.flow[corners.idle[link]], 0.0
    is_busy = values[corners.idle[link]] < 1 - _LEAST_WEIGHT
    for cell in range(corners.first_cell[link], corners.first_cell[link + 1]):
        first, last = corners.first_corner[cell], corners.first_corner[cell + 1] - 1
        low, high, upper = float(corners.flow[first]), float(corners.flow[last]), max(values[last], 0.0)
        weight = upper + (max(values[first], 0.0) if first < last else 0.0)
        out.anchor[cell] = low + (high - low) * (upper + caution / 2) / (weight + caution)
        if is_busy and weight > _LEAST_WEIGHT:
            used, mean, free = out.used[free], low + (high - low) * upper / weight, free + 1
            used[WEIGHT], used[LOW], used[HIGH], used[SHARE] = weight, low, high, upper / weight
            used[FAR], used[ANCHOR] = high if high - own[IDLE] >= own[IDLE] - low else low, out.anchor[cell]
            own[FLOW] += weight * mean
            if weight > own[HEAVIEST]:
                is_nearer = abs(mean - used[FAR]) <= abs(mean - own[IDLE])
                own[HEAVIEST], own[FIRST_SHIFT] = weight, used[FAR] if is_nearer else own[IDLE]
    out.first_used[link + 1] = free


@kernel
def _find_nearest(corners: Corners, penalty: Floats, out: Support) -> None:
    """A link is as long as the least penalty for using it, so cuts cross the idle links that are hardest to use."""
    graph = out.graph
    for link in range(len(corners.ends)):
        least = 2.0**36
        for cell in range(corners.first_cell[link], corners.first_cell[link + 1]):
            if not corners.first_corner[cell] <= corners.idle[link] < corners.first_corner[cell + 1]:
                least = min(least, penalty[cell])
        out.length[2 * link] = out.length[2 * link + 1] = 1 + int(16 * max(least, 0.0))
    for node in range(len(out.follows)):
        out.follows[node] = node
        out.distance[node] = 0 if out.first_busy[node] < out.first_busy[node + 1] else UNREACHED
    for rank in range(search(graph, out.length, len(out.follows), out.distance)):
        node = graph.reached[rank]
        if graph.came_by[node] >= 0:
            out.follows[node] = out.follows[graph.tail[graph.came_by[node]]]


@entry
def find_support(corners: Corners, values: Floats, penalty: Floats, caution: float, out: Support) -> int:
    """Returns the number of fractional links.

    An inequality that is tight at the very end of a cell may be steep, and then a little flow evades it. So anchors
    are drawn to the middle, as if it had a weight of `caution`.
    """
    fractional = free = 0
    for link in range(len(corners.ends)):
        _note_link(corners, values, link, caution, out)
        if out.first_used[link + 1] > out.first_used[link] and out.links[link, HEAVIEST] < 1 - TOLERANCE:
            out.fractional[fractional] = link
            fractional += 1
    for node in range(len(out.follows)):
        for place in range(out.graph.first[node], out.graph.first[node + 1]):
            out.busy[free] = arc = out.graph.leaving[place]
            free += out.first_used[(arc >> 1) + 1] > out.first_used[arc >> 1]
        out.first_busy[node + 1] = free
    _find_nearest(corners, penalty, out)
    out.fractional_count[0] = fractional
    return fractional
