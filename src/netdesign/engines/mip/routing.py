"""Exact maximum flow in Python integers, by Dinic's method."""

from collections.abc import Callable
from typing import NamedTuple

from netdesign.engines.mip.links import SINK, SOURCE, Levels, Mesh


class Routing(NamedTuple):
    value: int
    flows: list[int]
    """For each link, from tail to head."""
    cut: tuple[int, ...]
    """The links of a minimum cut, bought or not, if `value` fell short of the limit."""


def route(mesh: Mesh, levels: Levels, limit: int, check: Callable[[], None] = lambda: None) -> Routing:
    """Send as much as the design carries, up to `limit`. `check` may raise to end the work."""
    # Link i is the arcs 2i, forward, and 2i + 1.
    leaving: list[list[int]] = [[] for _ in range(mesh.nodes)]
    target: list[int] = []
    room: list[int] = []
    for link, level in zip(mesh.links, levels, strict=True):
        capacity = link.capacity[level]
        if capacity:
            leaving[link.tail].append(len(room))
            leaving[link.head].append(len(room) + 1)
        target += link.head, link.tail
        room += capacity, 0 if link.directed else capacity
    capacities = room[::2]
    value, cut = 0, []
    while value < limit:
        check()
        depth = _depths(leaving, target, room)
        if depth[SINK] < 0:
            for index, link in enumerate(mesh.links):
                from_inside, to_inside = depth[link.tail] >= 0, depth[link.head] >= 0
                if from_inside != to_inside and (from_inside or not link.directed):
                    cut.append(index)
            break
        value += _saturate(leaving, target, room, depth, limit - value)
    return Routing(value, [full - left for full, left in zip(capacities, room[::2], strict=True)], tuple(cut))


def _depths(leaving: list[list[int]], target: list[int], room: list[int]) -> list[int]:
    depth = [-1] * len(leaving)
    depth[SOURCE] = 0
    queue = [SOURCE]
    for node in queue:
        for arc in leaving[node]:
            if room[arc] and depth[target[arc]] < 0:
                depth[target[arc]] = depth[node] + 1
                queue.append(target[arc])
    return depth


def _saturate(leaving: list[list[int]], target: list[int], room: list[int], depth: list[int], limit: int) -> int:
    """Fill every shortest path, and return the amount sent."""
    untried = [len(arcs) for arcs in leaving]
    path: list[int] = []
    node, sent = SOURCE, 0
    while sent < limit:
        if node == SINK:
            amount = min(limit - sent, *(room[arc] for arc in path))
            for arc in path:
                room[arc] -= amount
                room[arc ^ 1] += amount
            node, path, sent = SOURCE, [], sent + amount
        elif untried[node]:
            arc = leaving[node][untried[node] - 1]
            if room[arc] and depth[target[arc]] == depth[node] + 1:
                path.append(arc)
                node = target[arc]
            else:
                untried[node] -= 1
        elif path:
            node = target[path.pop() ^ 1]
            untried[node] -= 1
        else:
            break
    return sent
