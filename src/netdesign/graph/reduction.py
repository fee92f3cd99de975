"""Series-parallel reduction: merges parallel pieces and contracts nodes of degree two.

It follows Valdes, Tarjan and Lawler (1982), but finds parallel edges by hashing, so it takes expected linear time.
A piece is referred to as twice its row, plus one if it is taken backwards. The first rows are the links.
Block k's exit is renumbered `nodes + k`, so that blocks share no node.
"""

from typing import NamedTuple

import numpy as np

from netdesign.graph.blocks import ENTRY, EXIT
from netdesign.graph.decomposition import KIND, LINK, PARALLEL, SERIES
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import Instance

_PIECE_COLUMNS = 5
LEFT, RIGHT, LINKS, ONE_WAY = range(1, _PIECE_COLUMNS)

_EDGE_COLUMNS = 6
END_A, END_B, _NEXT_AT_A, _NEXT_AT_B, PIECE, BLOCK = range(_EDGE_COLUMNS)
GONE = -1

_VERTEX_COLUMNS = 3
DEGREE, _FIRST_EDGE, _WAITING = range(_VERTEX_COLUMNS)


class ReducedGraph(NamedTuple):
    """A simple graph whose every edge stands for a piece, taken from `END_A` to `END_B`."""

    pieces: Table
    """Each one's kind, its two parts, its number of links, and whether any of them is one-way."""
    edges: Table
    """Each one's ends, the next edge at each end, its piece or `GONE`, and its block."""
    vertices: Table
    """Each one's degree and first edge. The last column is a stack of vertices that wait to be contracted."""
    lookup: Ints
    """Edges hashed by their ends. Its length is a power of two."""


def empty_graph(links: int, nodes: int) -> ReducedGraph:
    """Arrays for the worst case. Pages that are never written take no memory."""
    return ReducedGraph(
        np.empty((2 * links, _PIECE_COLUMNS), np.int64),
        np.empty((links + nodes, _EDGE_COLUMNS), np.int64),
        np.empty((3 * nodes, _VERTEX_COLUMNS), np.int64),
        np.empty(2 << min(links + nodes, nodes * nodes).bit_length(), np.int64),
    )


@kernel
def clear_graph(graph: ReducedGraph, vertices: int) -> None:
    for slot in range(len(graph.lookup)):
        graph.lookup[slot] = -1
    for v in range(vertices):
        graph.vertices[v, DEGREE], graph.vertices[v, _FIRST_EDGE] = 0, -1


@kernel
def find_slot(edges: Table, lookup: Ints, a: int, b: int) -> int:
    """Where in `lookup` the edge between a and b is, or would go."""
    mask = len(lookup) - 1
    slot = ((min(a, b) * 0x9E3779B1 + max(a, b) * 0x85EBCA6B) >> 13) & mask
    while lookup[slot] >= 0:
        c, d = edges[lookup[slot], END_A], edges[lookup[slot], END_B]
        if (a == c and b == d) or (a == d and b == c):
            break
        slot = (slot + 1) & mask
    return slot


@kernel
def take_edge(edges: Table, vertices: Table, edge: int, a: int) -> tuple[int, int]:
    """Remove an edge. Returns its piece as seen from its end a, and its other end."""
    backwards = edges[edge, END_A] != a
    piece, b = edges[edge, PIECE] ^ (1 if backwards else 0), edges[edge, END_A if backwards else END_B]
    edges[edge, PIECE] = GONE
    vertices[a, DEGREE] -= 1
    vertices[b, DEGREE] -= 1
    return piece, b


@kernel
def any_edge(edges: Table, vertices: Table, a: int) -> int:
    """An edge that is still at a. There must be one."""
    edge = vertices[a, _FIRST_EDGE]
    while edges[edge, PIECE] == GONE:
        edge = edges[edge, _NEXT_AT_A if edges[edge, END_A] == a else _NEXT_AT_B]
    vertices[a, _FIRST_EDGE] = edge
    return edge


@kernel
def next_edge(edges: Table, edge: int, a: int) -> int:
    """The edge after this one that is still at a. There must be one."""
    following = edges[edge, _NEXT_AT_A if edges[edge, END_A] == a else _NEXT_AT_B]
    while edges[following, PIECE] == GONE:
        following = edges[following, _NEXT_AT_A if edges[following, END_A] == a else _NEXT_AT_B]
    return following


@kernel
def compose(pieces: Table, row: int, kind: int, left: int, right: int) -> int:
    pieces[row, KIND], pieces[row, LEFT], pieces[row, RIGHT] = kind, left, right
    pieces[row, LINKS] = pieces[left >> 1, LINKS] + pieces[right >> 1, LINKS]
    pieces[row, ONE_WAY] = pieces[left >> 1, ONE_WAY] | pieces[right >> 1, ONE_WAY]
    return 2 * row


@kernel
def join(
    graph: ReducedGraph, ends: tuple[int, int], piece: int, block: int, counts: tuple[int, int]
) -> tuple[int, int]:
    """Put a piece between two nodes, in parallel with any that is there. Returns the new counts of rows and edges."""
    edges, vertices, (a, b), (rows, edge_count) = graph.edges, graph.vertices, ends, counts
    slot = find_slot(edges, graph.lookup, a, b)
    edge = graph.lookup[slot]
    if edge >= 0:
        aligned = piece if edges[edge, END_A] == a else piece ^ 1
        edges[edge, PIECE] = compose(graph.pieces, rows, PARALLEL, edges[edge, PIECE], aligned)
        return rows + 1, edge_count
    edge = graph.lookup[slot] = edge_count
    edges[edge, END_A], edges[edge, END_B], edges[edge, PIECE], edges[edge, BLOCK] = a, b, piece, block
    edges[edge, _NEXT_AT_A], edges[edge, _NEXT_AT_B] = vertices[a, _FIRST_EDGE], vertices[b, _FIRST_EDGE]
    vertices[a, _FIRST_EDGE] = vertices[b, _FIRST_EDGE] = edge
    vertices[a, DEGREE] += 1
    vertices[b, DEGREE] += 1
    return rows, edge_count + 1


@kernel
def reduce_blocks(instance: Instance, block_of: Ints, block_ends: Table, graph: ReducedGraph) -> int:
    """Output: `graph`, with each block reduced but for its entry and exit. Returns the edges made, gone ones too."""
    pieces, edges, vertices, _ = graph
    clear_graph(graph, instance.nodes + len(block_ends))
    rows, edge_count = len(block_of), 0
    for link in range(len(block_of)):
        block = block_of[link]
        if block >= 0:
            pieces[link, KIND], pieces[link, LINKS], pieces[link, ONE_WAY] = LINK, 1, instance.directed[link]
            a, b = instance.tail[link], instance.head[link]
            a = instance.nodes + block if a == block_ends[block, EXIT] else a
            b = instance.nodes + block if b == block_ends[block, EXIT] else b
            rows, edge_count = join(graph, (a, b), 2 * link, block, (rows, edge_count))
    # In a biconnected block an inner node's degree falls to two once at most, so the stack cannot overflow.
    waiting = 0
    for v in range(instance.nodes):
        if vertices[v, DEGREE] == 2:
            vertices[waiting, _WAITING], waiting = v, waiting + 1
    while waiting:
        waiting -= 1
        v = vertices[waiting, _WAITING]
        if v >= instance.nodes or vertices[v, DEGREE] != 2:
            continue
        edge = any_edge(edges, vertices, v)
        block = edges[edge, BLOCK]
        if v == block_ends[block, ENTRY]:
            continue
        left, a = take_edge(edges, vertices, edge, v)
        right, b = take_edge(edges, vertices, any_edge(edges, vertices, v), v)
        edges_before, piece = edge_count, compose(pieces, rows, SERIES, left ^ 1, right)
        rows, edge_count = join(graph, (a, b), piece, block, (rows + 1, edge_count))
        if edge_count == edges_before:
            for end in (a, b):
                if vertices[end, DEGREE] == 2:
                    vertices[waiting, _WAITING], waiting = end, waiting + 1
    return edge_count
