"""A maximum flow on chosen options, in linear time where the network is series-parallel.

Along a ladder, x is the flow on the top rail and the rest is on the bottom rail. Neither ever needs to run backwards.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance
from netdesign.runtime.kernel import entry, kernel
from netdesign.structure.augmenting import max_flow
from netdesign.structure.layout import (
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
    Layout,
)


class Load(NamedTuple):
    """The most that chosen options carry: in all, through each stage and through each tree node."""

    flow: int
    stages: NDArray[Any]
    nodes: NDArray[Any]


def measure(instance: Instance, layout: Layout, meshes: list[int], choice: Ints) -> Load:
    """What a choice carries, up to `instance.unlimited`. Capacities may be Python integers."""
    dtype = instance.capacity.dtype
    stages, nodes = np.empty(len(layout.stages), dtype), np.empty(len(layout.tree), dtype)
    flow = (_measure.interpreted if dtype.hasobject else _measure)(instance, layout, choice, stages, nodes)
    for stage in meshes:
        stages[stage] = mesh_flow(layout, stage, nodes, instance.unlimited)[0]
        flow = min(flow, stages[stage])
    return Load(int(flow), stages, nodes)


def route(instance: Instance, layout: Layout, meshes: list[int], load: Load) -> NDArray[Any]:
    """Each link's share of `load.flow`, negative where it runs from head to tail."""
    dtype = instance.capacity.dtype
    flow, through = np.zeros(len(instance.tail), dtype), np.empty(len(layout.tree), dtype)
    for stage in meshes:
        roots = layout.spans[layout.stages[stage, FIRST] : layout.stages[stage, STOP], FIRST]
        through[roots] = mesh_flow(layout, stage, load.nodes, load.flow)[1]
    reach = np.empty((len(layout.spans), 2), dtype)
    (_route.interpreted if dtype.hasobject else _route)(layout, load.nodes, load.flow, reach, through, flow)
    return flow


def mesh_flow(layout: Layout, stage: int, most: NDArray[Any], limit: int) -> tuple[int, NDArray[Any]]:
    """The flow through a mesh, up to `limit`, and through each of its spans."""
    _, first, stop, source, sink = layout.stages[stage].tolist()
    spans = layout.spans[first:stop]
    forwards = most[spans[:, FIRST]]
    room = np.column_stack((forwards, np.where(spans[:, KIND] == BOTH_WAYS, forwards, 0)))
    return max_flow(spans[:, FROM : TO + 1], room, source, sink, limit)


@kernel
def measure_stage(instance: Instance, layout: Layout, stage: int, choice: Ints, most: Ints) -> int:
    """Fill in `most` for a stage's tree nodes. Returns the stage's flow, or `unlimited` for a mesh."""
    stages, spans, tree = layout
    unlimited, first, stop = instance.unlimited, stages[stage, FIRST], stages[stage, STOP]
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
    if stages[stage, KIND] == MESH:
        return unlimited
    # The least cut so far, by which rails' current nodes are on the source's side.
    both, top_only, bottom_only, neither = 0, 0, unlimited, unlimited
    for span in range(first, stop):
        role, room = spans[span, KIND], most[spans[span, FIRST]]
        if role == TOP:
            both, bottom_only = min(both, bottom_only), min(bottom_only, both + room)
            top_only, neither = min(top_only, neither), min(neither, top_only + room)
        elif role == BOTTOM:
            both, top_only = min(both, top_only), min(top_only, both + room)
            bottom_only, neither = min(bottom_only, neither), min(neither, bottom_only + room)
        if role & DOWN:
            top_only = min(top_only + room, unlimited)
        if role & UP:
            bottom_only = min(bottom_only + room, unlimited)
    return min(neither, top_only if stages[stage, KIND] == LADDER_TO_BOTTOM else bottom_only)


@entry
def _measure(instance: Instance, layout: Layout, choice: Ints, carried: Ints, most: Ints) -> int:
    flow = instance.unlimited if len(carried) else 0
    for stage in range(len(carried)):
        carried[stage] = measure_stage(instance, layout, stage, choice, most)
        flow = min(flow, carried[stage])
    return flow


@kernel
def _route_ladder(spans: Table, to_bottom: bool, most: Ints, amount: int, reach: Table, through: Ints) -> None:
    """Note the interval of x that can reach each span, then walk back from the exit inside those intervals."""
    low = high = amount
    for span in range(len(spans)):
        reach[span, 0], reach[span, 1] = low, high
        role, room = spans[span, KIND], most[spans[span, FIRST]]
        if role == TOP:
            high = min(high, room)
        elif role == BOTTOM:
            low = max(low, amount - room)
        if role & DOWN:
            low = max(low - room, 0)
        if role & UP:
            high = min(high + room, amount)
    x = 0 if to_bottom else amount
    for span in range(len(spans) - 1, -1, -1):
        role, root = spans[span, KIND], spans[span, FIRST]
        if role & BOTH_WAYS:
            before = min(max(x, reach[span, 0]), reach[span, 1])
            through[root], x = x - before if role == UP else before - x, before
        else:
            through[root] = x if role == TOP else amount - x


@entry
def _route(layout: Layout, most: Ints, amount: int, reach: Table, through: Ints, flow: Ints) -> None:
    stages, spans, tree = layout
    for stage in range(len(stages)):
        kind, first, stop = stages[stage, KIND], stages[stage, FIRST], stages[stage, STOP]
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
