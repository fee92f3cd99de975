"""Maximum flow in a graph of any shape, by blocking flows (Dinitz, 1970). It takes O(n²m) time at worst.

A phase fills the shortest paths, so a network whose paths all differ in length needs a phase for each. Once a flow has
taken many phases, one of them therefore roams: it fills paths of any length that take no flow back. That may shorten
the paths that are left, but the wait for the next such phase doubles each time, so there are still O(n) phases in all.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Mask, Table

TARGET, NEXT_ARC = range(2)
"""Columns of `Residual.arcs`: where an arc leads, and the next arc from the same node or -1."""

FIRST_ARC, _CURRENT_ARC, LEVEL, _QUEUED, _PATH = range(5)
"""Columns of `Residual.nodes`. The last two are scratch: the queue of a search, and the arcs of a path."""

_FIRST_ROAMING_PHASE = 256
"""Few networks need so many. The rest keep to shortest paths, which use fewer links."""


class Residual(NamedTuple):
    """A residual network. Arcs 2i and 2i + 1 are the two directions of edge i."""

    arcs: Table
    nodes: Table
    capacity: Ints
    """What each arc can still take."""
    full: Ints
    """What it could take before any flow was sent."""
    excess: Ints
    """What each node has yet to send or, if negative, to receive."""
    unsent: Ints
    """Scratch: at each depth of the path, what has come that far and has not gone on."""


class Flow(NamedTuple):
    value: int
    edges: NDArray[Any]
    """Each edge's flow, negative where it runs backwards."""
    source_side: Mask
    """If the value fell short of the limit, the nodes on the source's side of a minimum cut."""


def residual_network(nodes: int, ends: Table, capacity: NDArray[Any]) -> Residual:
    """Edge i joins `ends[i]`, with `capacity[i]` forwards and backwards. Capacities may be Python integers."""
    arcs = np.empty((ends.size, 2), np.int64)
    arcs[:, TARGET] = ends[:, ::-1].ravel()
    amounts = np.zeros((2, nodes), capacity.dtype)
    return Residual(arcs, np.empty((nodes, 5), np.int64), capacity.flatten(), capacity.ravel(), *amounts)


def max_flow(nodes: int, ends: Table, capacity: NDArray[Any], source: int, sink: int, limit: int) -> Flow:
    """Send up to `limit`. The edges are given as to `residual_network`."""
    network = residual_network(nodes, ends, capacity)
    network.excess[source], network.excess[sink] = limit, -limit
    (_solve.interpreted if capacity.dtype.hasobject else _solve)(network)
    flows = capacity[:, 0] - network.capacity[::2]
    return Flow(limit - int(network.excess[source]), flows, network.nodes[:, LEVEL] >= 0)


@entry
def _solve(network: Residual) -> None:
    link_arcs(network)
    send_excess(network)


@kernel
def link_arcs(network: Residual) -> None:
    """Chain together the arcs that leave each node."""
    arcs, nodes = network.arcs, network.nodes
    for v in range(len(nodes)):
        nodes[v, FIRST_ARC] = -1
    for arc in range(len(arcs)):
        v = arcs[arc ^ 1, TARGET]
        arcs[arc, NEXT_ARC], nodes[v, FIRST_ARC] = nodes[v, FIRST_ARC], arc


@kernel
def send_excess(network: Residual) -> None:
    """Send as much excess to the deficits as can go. The nodes that the rest can reach keep a `LEVEL` of 0 or more."""
    nodes, excess, has_deficit, phase = network.nodes, network.excess, True, 0
    while has_deficit:
        starts, phase = 0, phase + 1
        roams = phase >= _FIRST_ROAMING_PHASE and phase & (phase - 1) == 0
        for v in range(len(nodes)):
            nodes[v, LEVEL] = -1
            if excess[v] > 0:
                nodes[starts, _QUEUED], starts = v, starts + 1
        has_deficit = False
        for place in range(_assign_levels(network, starts, -1)):
            has_deficit |= excess[nodes[place, _QUEUED]] < 0
        for place in range(starts if has_deficit else 0):
            _send_blocking_flow(network, nodes[place, _QUEUED], roams)


@kernel
def send_between(network: Residual, a: int, b: int, amount: int) -> int:
    """Send up to an amount, and return what went. It looks no further from a than b is.

    No node may have an excess or a level, and none is left with one.
    """
    nodes, excess, is_reached = network.nodes, network.excess, True
    excess[a], excess[b] = amount, -amount
    while is_reached and excess[a] > 0:
        nodes[0, _QUEUED] = a
        reached = _assign_levels(network, 1, b)
        is_reached = nodes[b, LEVEL] >= 0
        if is_reached:
            _send_blocking_flow(network, a, False)
        for place in range(reached):
            nodes[nodes[place, _QUEUED], LEVEL] = -1
    amount, excess[a], excess[b] = amount - excess[a], 0, 0
    return amount


@kernel
def _assign_levels(network: Residual, queued: int, goal: int) -> int:
    """Breadth-first search from the nodes in the queue, until it finds the goal. Returns how many it reached."""
    arcs, nodes, capacity, done = network.arcs, network.nodes, network.capacity, 0
    for place in range(queued):
        v = nodes[place, _QUEUED]
        nodes[v, LEVEL], nodes[v, _CURRENT_ARC] = 0, nodes[v, FIRST_ARC]
    while done < queued and (goal < 0 or nodes[goal, LEVEL] < 0):
        v, done = nodes[done, _QUEUED], done + 1
        arc = nodes[v, FIRST_ARC]
        while arc >= 0:
            w = arcs[arc, TARGET]
            if capacity[arc] > 0 and nodes[w, LEVEL] < 0:
                nodes[w, LEVEL], nodes[w, _CURRENT_ARC] = nodes[v, LEVEL] + 1, nodes[w, FIRST_ARC]
                nodes[queued, _QUEUED], queued = w, queued + 1
            arc = arcs[arc, NEXT_ARC]
    return queued


@kernel
def _send_blocking_flow(network: Residual, start: int, roams: bool) -> None:
    """Carry a node's excess depth first through rising levels, and bring back what finds no deficit.

    A deficit is served from any level. So one pass feeds a sink that is joined to nodes both near and far.
    The nodes on the path have level 0 meanwhile, which keeps a pass that roams from going in circles.
    """
    arcs, nodes, capacity, full, excess, unsent = network
    v, depth, unsent[0] = start, 0, excess[start]
    while True:
        arc = nodes[v, _CURRENT_ARC]
        if arc < 0 or unsent[depth] == 0:
            if depth == 0:
                break
            nodes[v, LEVEL] = depth
            arc, returned, depth = nodes[depth - 1, _PATH], unsent[depth], depth - 1
            _push(capacity, arc ^ 1, returned)
            v, unsent[depth] = arcs[arc ^ 1, TARGET], unsent[depth] + returned
            continue
        w, amount = arcs[arc, TARGET], min(unsent[depth], capacity[arc])
        if amount > 0 and excess[w] < 0:
            amount = min(amount, -excess[w])
            _push(capacity, arc, amount)
            excess[w], unsent[depth] = excess[w] + amount, unsent[depth] - amount
        elif (
            amount > 0
            and nodes[w, LEVEL] > (0 if roams else depth)
            and nodes[w, _CURRENT_ARC] >= 0
            and not (roams and capacity[arc] > full[arc])
        ):
            _push(capacity, arc, amount)
            nodes[depth, _PATH], unsent[depth], unsent[depth + 1] = arc, unsent[depth] - amount, amount
            v, depth, nodes[w, LEVEL] = w, depth + 1, 0
        else:
            nodes[v, _CURRENT_ARC] = arcs[arc, NEXT_ARC]
    excess[start] = unsent[0]


@kernel
def _push(capacity: Ints, arc: int, amount: int) -> None:
    capacity[arc] -= amount
    capacity[arc ^ 1] += amount
