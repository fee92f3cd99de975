"""A maximum flow on chosen options, in linear time where the network is series-parallel.

Along a ladder, x is the flow on the top rail and the rest is on the bottom rail. Neither ever needs to run backwards.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.graph.decomposition import (
    BOTH_WAYS,
    BOTTOM,
    DOWN,
    FIRST,
    FROM,
    KIND,
    LADDER_TO_BOTTOM,
    LINK,
    MESH,
    SERIES,
    STOP,
    TO,
    TOP,
    UP,
    Decomposition,
)
from netdesign.graph.dinic import Flow, max_flow
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Mask, Table
from netdesign.model.instance import NOTHING, Instance


class Throughput(NamedTuple):
    """The most that chosen options carry: in all, through each block and through each tree node."""

    flow: int
    blocks: NDArray[Any]
    nodes: NDArray[Any]


def measure(instance: Instance, decomposition: Decomposition, meshes: list[int], choice: Ints) -> Throughput:
    """What a choice carries, up to `instance.unlimited`. Capacities may be Python integers."""
    dtype = instance.capacity.dtype
    blocks, nodes = np.empty(len(decomposition.blocks), dtype), np.empty(len(decomposition.tree), dtype)
    flow = (_measure.interpreted if dtype.hasobject else _measure)(instance, decomposition, choice, blocks, nodes)
    for block in meshes:
        blocks[block] = mesh_flow(decomposition, block, nodes, instance.unlimited).value
        flow = min(flow, blocks[block])
    return Throughput(int(flow), blocks, nodes)


def route(instance: Instance, decomposition: Decomposition, meshes: list[int], throughput: Throughput) -> NDArray[Any]:
    """Each link's share of `throughput.flow`, negative where it runs from head to tail."""
    dtype = instance.capacity.dtype
    flow, through = np.zeros(len(instance.tail), dtype), np.empty(len(decomposition.tree), dtype)
    for block in meshes:
        roots = decomposition.spans[decomposition.blocks[block, FIRST] : decomposition.blocks[block, STOP], FIRST]
        through[roots] = mesh_flow(decomposition, block, throughput.nodes, throughput.flow).edges
    reach = np.empty((len(decomposition.spans), 2), dtype)
    (_route.interpreted if dtype.hasobject else _route)(
        decomposition, throughput.nodes, throughput.flow, reach, through, flow
    )
    return flow


def link_capacities(instance: Instance, choice: Ints, limit: int) -> NDArray[Any]:
    """What each link of a choice carries forwards and backwards, up to `limit`."""
    forwards = np.minimum(instance.capacity_of(choice), limit)
    return np.column_stack((forwards, np.where(instance.directed, 0, forwards)))


def link_flows(instance: Instance, choice: Ints, limit: int) -> Flow:
    """A flow of up to `limit` over a choice, found without a decomposition."""
    ends, capacity = np.column_stack((instance.tail, instance.head)), link_capacities(instance, choice, limit)
    return max_flow(instance.nodes, ends, capacity, instance.source, instance.sink, limit)


def links_across(instance: Instance, source_side: Mask) -> Ints:
    """The links, bought or not, that could carry flow out of a set of nodes."""
    from_inside, to_inside = source_side[instance.tail], source_side[instance.head]
    return np.flatnonzero((from_inside != to_inside) & (from_inside | (instance.directed == 0)))


def mesh_flow(decomposition: Decomposition, block: int, most: NDArray[Any], limit: int) -> Flow:
    """The flow through a mesh, up to `limit`, and through each of its spans."""
    _, first, stop, source, sink = decomposition.blocks[block].tolist()
    spans = decomposition.spans[first:stop]
    forwards = most[spans[:, FIRST]]
    capacity = np.column_stack((forwards, np.where(spans[:, KIND] == BOTH_WAYS, forwards, 0)))
    if (highest := int(spans[:, FROM : TO + 1].max())) < 8 * len(spans):  # Renumbering the nodes would not pay.
        return max_flow(highest + 1, spans[:, FROM : TO + 1], capacity, source, sink, limit)
    nodes, ends = np.unique(np.append(spans[:, FROM : TO + 1], (source, sink)), return_inverse=True)
    return max_flow(len(nodes), ends[:-2].reshape(-1, 2), capacity, int(ends[-2]), int(ends[-1]), limit)


@kernel
def measure_block(instance: Instance, decomposition: Decomposition, block: int, choice: Ints, most: Ints) -> int:
    """Fill in `most` for a block's tree nodes. Returns the block's flow, or `unlimited` for a mesh."""
    blocks, spans, tree = decomposition
    unlimited, first, stop = instance.unlimited, blocks[block, FIRST], blocks[block, STOP]
    for node in range(spans[stop - 1, STOP] - 1, spans[first, FIRST] - 1, -1):
        kind, child = tree[node, KIND], tree[node, FIRST]
        total = 0
        if kind == LINK:
            if choice[child] != NOTHING and (tree[node, STOP] > 0 or instance.directed[child] == 0):
                total = instance.capacity[choice[child]]
        elif kind == SERIES:
            total = min(most[child], most[child + 1])
        else:
            for other in range(child, tree[node, STOP]):
                total = min(total + most[other], unlimited)
        most[node] = total
    if blocks[block, KIND] == MESH:
        return unlimited
    # The least cut so far, by which rails' current nodes are on the source's side.
    both, top_only, bottom_only, neither = 0, 0, unlimited, unlimited
    for span in range(first, stop):
        role, capacity = spans[span, KIND], most[spans[span, FIRST]]
        if role == TOP:
            both, bottom_only = min(both, bottom_only), min(bottom_only, both + capacity)
            top_only, neither = min(top_only, neither), min(neither, top_only + capacity)
        elif role == BOTTOM:
            both, top_only = min(both, top_only), min(top_only, both + capacity)
            bottom_only, neither = min(bottom_only, neither), min(neither, bottom_only + capacity)
        if role & DOWN:
            top_only = min(top_only + capacity, unlimited)
        if role & UP:
            bottom_only = min(bottom_only + capacity, unlimited)
    return min(neither, top_only if blocks[block, KIND] == LADDER_TO_BOTTOM else bottom_only)


@entry
def _measure(instance: Instance, decomposition: Decomposition, choice: Ints, carried: Ints, most: Ints) -> int:
    flow = instance.unlimited if len(carried) else 0
    for block in range(len(carried)):
        carried[block] = measure_block(instance, decomposition, block, choice, most)
        flow = min(flow, carried[block])
    return flow


@kernel
def _route_ladder(spans: Table, to_bottom: bool, most: Ints, amount: int, reach: Table, through: Ints) -> None:
    """Note the interval of x that can reach each span, then walk back from the exit inside those intervals."""
    low = high = amount
    for span in range(len(spans)):
        reach[span, 0], reach[span, 1] = low, high
        role, capacity = spans[span, KIND], most[spans[span, FIRST]]
        if role == TOP:
            high = min(high, capacity)
        elif role == BOTTOM:
            low = max(low, amount - capacity)
        if role & DOWN:
            low = max(low - capacity, 0)
        if role & UP:
            high = min(high + capacity, amount)
    x = 0 if to_bottom else amount
    for span in range(len(spans) - 1, -1, -1):
        role, root = spans[span, KIND], spans[span, FIRST]
        if role & BOTH_WAYS:
            before = min(max(x, reach[span, 0]), reach[span, 1])
            through[root], x = x - before if role == UP else before - x, before
        else:
            through[root] = x if role == TOP else amount - x


@entry
def _route(decomposition: Decomposition, most: Ints, amount: int, reach: Table, through: Ints, flow: Ints) -> None:
    blocks, spans, tree = decomposition
    for block in range(len(blocks)):
        kind, first, stop = blocks[block, KIND], blocks[block, FIRST], blocks[block, STOP]
        if kind != MESH:
            _route_ladder(spans[first:stop], kind == LADDER_TO_BOTTOM, most, amount, reach, through)
    for node in range(len(tree)):
        kind, child, left = tree[node, KIND], tree[node, FIRST], through[node]
        if kind == LINK:
            flow[child] += left if tree[node, STOP] > 0 else -left
        elif kind == SERIES:
            through[child] = through[child + 1] = left
        else:
            for other in range(child, tree[node, STOP]):
                through[other] = min(max(left, -most[other]), most[other])
                left -= through[other]
