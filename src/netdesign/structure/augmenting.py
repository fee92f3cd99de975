"""Maximum flow in a graph of any shape, by Dinic's blocking flows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Ints, Table
from netdesign.runtime.kernel import entry, kernel

_FIRST, _CURRENT, _LEVEL, _LISTED = range(4)
_TARGET, _NEXT = range(2)


def max_flow(ends: Table, room: NDArray[Any], source: int, sink: int, most: int) -> tuple[int, NDArray[Any]]:
    """Send up to `most`. Edge i joins `ends[i]` and has `room[i]` forwards and backwards. Returns its flow too."""
    names, numbered = np.unique(np.append(ends[:, ::-1], (source, sink)), return_inverse=True)
    arcs = np.empty((ends.size, 2), np.int64)
    arcs[:, _TARGET] = numbered[:-2]
    left = room.flatten()
    run = _augment.interpreted if room.dtype == object else _augment
    sent = run(arcs, left, np.empty((len(names), 4), np.int64), int(numbered[-2]), int(numbered[-1]), most)
    return int(sent), room[:, 0] - left[::2]


@kernel
def _level(arcs: Table, left: Ints, node: Table, source: int) -> None:
    for v in range(len(node)):
        node[v, _LEVEL], node[v, _CURRENT] = -1, node[v, _FIRST]
    node[source, _LEVEL], node[0, _LISTED] = 0, source
    done, listed = 0, 1
    while done < listed:
        v, done = node[done, _LISTED], done + 1
        arc = node[v, _FIRST]
        while arc >= 0:
            w = arcs[arc, _TARGET]
            if left[arc] > 0 and node[w, _LEVEL] < 0:
                node[w, _LEVEL], node[listed, _LISTED] = node[v, _LEVEL] + 1, w
                listed += 1
            arc = arcs[arc, _NEXT]


@entry
def _augment(arcs: Table, left: Ints, node: Table, source: int, sink: int, most: int) -> int:
    """Arcs 2i and 2i + 1 are the two directions of edge i."""
    for v in range(len(node)):
        node[v, _FIRST] = -1
    for arc in range(len(arcs)):
        v = arcs[arc ^ 1, _TARGET]
        arcs[arc, _NEXT], node[v, _FIRST] = node[v, _FIRST], arc
    sent = 0
    while sent < most:
        _level(arcs, left, node, source)
        if node[sink, _LEVEL] < 0:
            break
        v, depth = source, 0
        while sent < most:
            arc = node[v, _CURRENT]
            if v == sink:
                amount = most - sent
                for i in range(depth):
                    amount = min(amount, left[node[i, _LISTED]])
                for i in range(depth):
                    left[node[i, _LISTED]] -= amount
                    left[node[i, _LISTED] ^ 1] += amount
                sent, v, depth = sent + amount, source, 0
            elif arc < 0:
                if depth == 0:
                    break
                node[v, _LEVEL], depth = -1, depth - 1
                v = arcs[node[depth, _LISTED] ^ 1, _TARGET]
            elif left[arc] > 0 and node[arcs[arc, _TARGET], _LEVEL] == depth + 1:
                node[depth, _LISTED] = arc
                v, depth = arcs[arc, _TARGET], depth + 1
            else:
                node[v, _CURRENT] = arcs[arc, _NEXT]
    return sent
