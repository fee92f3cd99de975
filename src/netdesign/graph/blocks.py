"""Finds the biconnected blocks on the way from source to sink. Nothing outside them can carry flow.

This is one depth-first search with low points (Hopcroft and Tarjan, 1973), in linear time.
"""

from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance

NODE_COLUMNS = 6
_ARC, _RANK, _LOW, _PARENT, _HEAD, _VISITED = range(NODE_COLUMNS)
_BLOCK = _ARC  # The search is over by the time blocks are numbered.

ENTRY, EXIT = range(2)


@kernel
def _search(instance: Instance, largest: Ints, node: Table, next_arc: Ints) -> int:
    """Output: in `node`, the ranks, low points, parents and order of visits. Returns how many nodes it reached."""
    for v in range(instance.nodes):
        node[v, _ARC] = node[v, _RANK] = -1
    for link in range(len(largest)):
        if largest[link] != NOTHING:
            a, b = instance.tail[link], instance.head[link]
            next_arc[2 * link], node[a, _ARC] = node[a, _ARC], 2 * link
            next_arc[2 * link + 1], node[b, _ARC] = node[b, _ARC], 2 * link + 1
    v, reached = instance.source, 1
    node[v, _RANK], node[v, _LOW], node[v, _PARENT], node[0, _VISITED] = 0, 0, -1, v
    while v >= 0:
        arc = node[v, _ARC]
        if arc < 0:
            low, v = node[v, _LOW], node[v, _PARENT]
            if v >= 0:
                node[v, _LOW] = min(node[v, _LOW], low)
            continue
        node[v, _ARC] = next_arc[arc]
        w = instance.tail[arc >> 1] if arc & 1 else instance.head[arc >> 1]
        if node[w, _RANK] >= 0:
            node[v, _LOW] = min(node[v, _LOW], node[w, _RANK])
        else:
            node[w, _RANK], node[w, _LOW], node[w, _PARENT], node[reached, _VISITED] = reached, reached, v, w
            v, reached = w, reached + 1
    return reached


@kernel
def find_blocks(
    instance: Instance, largest: Ints, node: Table, next_arc: Ints, block_of: Ints, block_ends: Table
) -> int:
    """Returns how many blocks there are. Links whose `largest` option is `NOTHING` do not count.

    Output: `block_ends` has each block's entry and exit, from the source on, and `block_of` each link's block, or -1
    off the way. `node` and `next_arc` are scratch space.
    """
    reached = _search(instance, largest, node, next_arc)
    if node[instance.sink, _RANK] < 0:
        return 0
    # A block goes by its head: the first node visited in it after its entry.
    node[instance.source, _HEAD] = instance.source
    for i in range(1, reached):
        v = node[i, _VISITED]
        parent = node[v, _PARENT]
        node[v, _HEAD] = v if node[v, _LOW] >= node[parent, _RANK] else node[parent, _HEAD]
    count, v = 0, instance.sink
    while v != instance.source:
        count, v = count + 1, node[node[v, _HEAD], _PARENT]
    v = instance.sink
    for block in range(count - 1, -1, -1):
        head = node[v, _HEAD]
        node[head, _BLOCK] = block
        block_ends[block, ENTRY], block_ends[block, EXIT] = node[head, _PARENT], v
        v = node[head, _PARENT]
    for link in range(len(largest)):
        a, b = instance.tail[link], instance.head[link]
        block_of[link] = -1
        if largest[link] != NOTHING and node[a, _RANK] >= 0:
            block_of[link] = node[node[a if node[a, _RANK] > node[b, _RANK] else b, _HEAD], _BLOCK]
    return count
