"""Decomposes an instance: blocks, then reduction, then ladders and trees. All of it takes linear time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.graph.blocks import ENTRY, EXIT, NODE_COLUMNS, find_blocks
from netdesign.graph.decomposition import Decomposition
from netdesign.graph.ladders import PART_COLUMNS, arrange_ladders
from netdesign.graph.reduction import (
    ANY_SIZE,
    EDGES,
    ReducedGraph,
    add_link,
    clear_graph,
    eliminate_nodes,
    empty_graph,
    keep_node,
)
from netdesign.graph.trees import build_trees
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance


class _Phases(NamedTuple):
    """What one phase of the decomposition hands to the next."""

    node: Table
    """For the depth-first search."""
    block_ends: Table
    parts: Table
    """A row for each link, and as many again to order them in."""
    indexes: Ints
    """First each link's block and the search's lists of arcs, and later the members of a tree."""


def decompose_between_terminals(instance: Instance) -> tuple[Decomposition, Ints]:
    """The decomposition, and each link's option of most capacity, or `NOTHING` if it can carry nothing."""
    if instance.is_wide:  # Only the order of the numbers matters here.
        instance = Instance(*instance[:7], _ranks(instance.capacity), _ranks(instance.cost), unlimited=1)
    links, nodes = len(instance.tail), instance.nodes
    most_blocks = min(links, nodes)
    largest = np.empty(links, np.int64)
    graph = empty_graph(links, nodes)
    # These sizes are worst cases. Pages that are never written take no memory.
    decomposition = Decomposition(_table(most_blocks, 5), _table(2 * links, 5), _table(4 * links, 3))
    scratch = _Phases(
        _table(nodes, NODE_COLUMNS),
        _table(most_blocks, 2),
        _table(2 * links, PART_COLUMNS),
        np.empty(3 * links + 1, np.int64),
    )
    block_count, span_count, tree_size = _decompose(instance, graph, scratch, largest, decomposition)
    decomposition = Decomposition(
        decomposition.blocks[:block_count], decomposition.spans[:span_count], decomposition.tree[:tree_size]
    )
    return decomposition, largest


def _ranks(column: NDArray[Any]) -> Ints:
    """Integers that fit in int64 and are in the same order, zero staying zero."""
    if not column.dtype.hasobject:
        return column
    return np.unique(np.append(column, 0), return_inverse=True)[1][:-1].astype(np.int64)


def _table(rows: int, columns: int) -> Table:
    return np.empty((rows, columns), np.int64)


@kernel
def _find_largest_options(instance: Instance, out: Ints) -> None:
    capacity, cost = instance.capacity, instance.cost
    for link in range(len(out)):
        best, best_capacity, best_cost = NOTHING, 0, 0
        if instance.tail[link] != instance.head[link]:
            for option in range(instance.start[link], instance.start[link + 1]):
                if capacity[option] > best_capacity or (capacity[option] == best_capacity and cost[option] < best_cost):
                    best, best_capacity, best_cost = option, capacity[option], cost[option]
        out[link] = best


@kernel
def _reduce_blocks(instance: Instance, block_of: Ints, block_ends: Table, graph: ReducedGraph) -> None:
    """Each block keeps its entry and its exit. Block k's exit is renumbered `nodes + k`, so that they share no node."""
    clear_graph(graph, instance.nodes + len(block_ends))
    for block in range(len(block_ends)):
        keep_node(graph, block_ends[block, ENTRY])
        keep_node(graph, instance.nodes + block)
    for link in range(len(block_of)):
        block, a, b = block_of[link], instance.tail[link], instance.head[link]
        if block >= 0:
            a = instance.nodes + block if a == block_ends[block, EXIT] else a
            b = instance.nodes + block if b == block_ends[block, EXIT] else b
            add_link(graph, link, a, b, instance.directed[link], block)
    eliminate_nodes(graph, instance.nodes, False, ANY_SIZE)


@entry
def _decompose(
    instance: Instance, graph: ReducedGraph, scratch: _Phases, largest: Ints, out: Decomposition
) -> tuple[int, int, int]:
    """Output: `largest` and `out`. Returns the numbers of blocks, spans and tree nodes."""
    (node, block_ends, parts, indexes), links = scratch, len(largest)
    _find_largest_options(instance, largest)
    block_of, next_arc = indexes[:links], indexes[links:]
    count = find_blocks(instance, largest, node, next_arc, block_of, block_ends)
    if count == 0:
        return 0, 0, 0
    blocks = out.blocks[:count]
    _reduce_blocks(instance, block_of, block_ends[:count], graph)
    arrange_ladders(
        graph, graph.counts[EDGES], instance.nodes, block_ends[:count], blocks, parts[:links], parts[links:]
    )
    span_count, tree_size = build_trees(graph.pieces, parts, indexes, Decomposition(blocks, out.spans, out.tree))
    return count, span_count, tree_size
