"""Checks a design's flow after each link's failure, with code that shares nothing with the search.

It starts from a certified flow. What a failed link can no longer carry must find paths round it in the residual
network (Ford and Fulkerson, 1956), and whatever finds none is lost. Each search ends at the link's other end, so it is
short wherever a ring is near.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import Instance

_FIRST_ARC, _CAME_BY, _SEEN_IN, _QUEUED = range(4)


class Losses(NamedTuple):
    lost: Ints
    """For each link, how much of the flow cannot be carried once it has failed."""
    is_needed: Ints
    """Whether a link carried flow, before a failure or after one."""


class _Rerouting(NamedTuple):
    flow: Ints
    node: Table
    next_arc: Ints


def losses(instance: Instance, choice: Ints, flow: NDArray[Any]) -> Losses:
    links, dtype = len(choice), instance.capacity.dtype
    found = Losses(np.zeros(links, dtype), (flow != 0).astype(np.int64))
    scratch = _Rerouting(flow.astype(dtype), np.full((instance.nodes, 4), -1, np.int64), np.empty(2 * links, np.int64))
    (_fail_each.interpreted if dtype.hasobject else _fail_each)(instance, choice, scratch, found)
    return found


@entry
def _fail_each(instance: Instance, choice: Ints, scratch: _Rerouting, out: Losses) -> None:
    flow, node, next_arc = scratch
    for arc in range(2 * len(choice)):
        if choice[arc >> 1] >= 0:
            start = _start_of(instance, arc)
            next_arc[arc], node[start, _FIRST_ARC] = node[start, _FIRST_ARC], arc
    search = 0
    for link in range(len(choice)):
        arc = 2 * link + (1 if flow[link] < 0 else 0)
        over = abs(flow[link]) - instance.surviving[choice[link]] if choice[link] >= 0 else 0
        while over > 0:
            search += 1
            if not _find_way_round(instance, choice, arc, search, scratch):
                out.lost[link] = over
                break
            amount, v = over, _start_of(instance, arc ^ 1)
            while v != _start_of(instance, arc):
                amount, v = (
                    min(amount, _residual(instance, choice, flow, node[v, _CAME_BY])),
                    _start_of(instance, node[v, _CAME_BY]),
                )
            v, node[_start_of(instance, arc), _CAME_BY] = _start_of(instance, arc), arc ^ 1  # This closes the cycle.
            while True:
                step = node[v, _CAME_BY]
                flow[step >> 1] += -amount if step & 1 else amount
                out.is_needed[step >> 1], v = 1, _start_of(instance, step)
                if v == _start_of(instance, arc):
                    break
            over -= amount


@kernel
def _find_way_round(instance: Instance, choice: Ints, failed: int, search: int, scratch: _Rerouting) -> bool:
    """Breadth first, from the start of the failed arc to its end. Output: `_CAME_BY` along the way."""
    flow, node, next_arc = scratch
    start, end = _start_of(instance, failed), _start_of(instance, failed ^ 1)
    node[0, _QUEUED], node[start, _SEEN_IN], done, queued = start, search, 0, 1
    while done < queued and node[end, _SEEN_IN] != search:
        arc, done = node[node[done, _QUEUED], _FIRST_ARC], done + 1
        while arc >= 0:
            other = _start_of(instance, arc ^ 1)
            if arc != failed and node[other, _SEEN_IN] != search and _residual(instance, choice, flow, arc) > 0:
                node[other, _CAME_BY], node[other, _SEEN_IN], node[queued, _QUEUED] = arc, search, other
                queued += 1
            arc = next_arc[arc]
    return node[end, _SEEN_IN] == search


@kernel
def _start_of(instance: Instance, arc: int) -> int:
    return instance.head[arc >> 1] if arc & 1 else instance.tail[arc >> 1]


@kernel
def _residual(instance: Instance, choice: Ints, flow: Ints, arc: int) -> int:
    link, capacity = arc >> 1, instance.capacity[choice[arc >> 1]]
    return flow[link] + (0 if instance.directed[link] else capacity) if arc & 1 else capacity - flow[link]
