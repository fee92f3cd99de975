"""Series-parallel reduction: merges parallel pieces, and eliminates the nodes that have two neighbours or one.

It follows Valdes, Tarjan and Lawler (1982), but finds parallel edges by hashing, so it takes expected linear time.
A piece is referred to as twice its row, plus one if it is taken backwards. The first rows are the links.
"""

from typing import NamedTuple

import numpy as np

from netdesign.graph.decomposition import KIND, LINK, PARALLEL, SERIES
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table

_PIECE_COLUMNS = 6
LEFT, RIGHT, LINKS, ONE_WAY, MIDDLE = range(1, _PIECE_COLUMNS)

_EDGE_COLUMNS = 6
END_A, END_B, _NEXT_AT_A, _NEXT_AT_B, PIECE, BLOCK = range(_EDGE_COLUMNS)
GONE = -1

_VERTEX_COLUMNS = 4
DEGREE, _FIRST_EDGE, _IS_HELD, _STACK = range(_VERTEX_COLUMNS)
_PIECES, EDGES, PENDANTS = range(3)
ANY_SIZE = 1 << 40


class ReducedGraph(NamedTuple):
    """A simple graph whose every edge stands for a piece, taken from `END_A` to `END_B`."""

    pieces: Table
    """Each one's kind, its two parts, its number of links, whether any is one-way, and its middle node if in series."""
    edges: Table
    """Each one's ends, the next edge at each end, its piece or `GONE`, and its block."""
    vertices: Table
    """Each one's degree, its first edge, and whether it is kept or already on the stack, which is the last column."""
    lookup: Ints
    """Edges hashed by their ends. Its length is a power of two."""
    pendants: Table
    """In the order that they were taken off: each piece, the node that it hung on, and the node that it led to."""
    counts: Ints
    """Of the pieces, the edges and the pendants."""


def empty_graph(links: int, nodes: int) -> ReducedGraph:
    """Arrays for the worst case. Pages that are never written take no memory."""
    return ReducedGraph(
        np.empty((2 * links, _PIECE_COLUMNS), np.int64),
        np.empty((links + nodes, _EDGE_COLUMNS), np.int64),
        np.empty((3 * nodes, _VERTEX_COLUMNS), np.int64),
        np.empty(2 << min(links + nodes, nodes * nodes).bit_length(), np.int64),
        np.empty((nodes, 3), np.int64),
        np.array([links, 0, 0]),
    )


@kernel
def clear_graph(graph: ReducedGraph, vertices: int) -> None:
    for slot in range(len(graph.lookup)):
        graph.lookup[slot] = -1
    for v in range(vertices):
        graph.vertices[v, DEGREE], graph.vertices[v, _FIRST_EDGE], graph.vertices[v, _IS_HELD] = 0, -1, 0


@kernel
def keep_node(graph: ReducedGraph, v: int) -> None:
    graph.vertices[v, _IS_HELD] = 1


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
def _next_edge(edges: Table, edge: int, a: int) -> int:
    """The edge after this one that is still at a. There must be one."""
    following = edges[edge, _NEXT_AT_A if edges[edge, END_A] == a else _NEXT_AT_B]
    while edges[following, PIECE] == GONE:
        following = edges[following, _NEXT_AT_A if edges[following, END_A] == a else _NEXT_AT_B]
    return following


@kernel
def _compose(graph: ReducedGraph, kind: int, left: int, right: int) -> int:
    pieces, row = graph.pieces, graph.counts[_PIECES]
    pieces[row, KIND], pieces[row, LEFT], pieces[row, RIGHT] = kind, left, right
    pieces[row, LINKS] = pieces[left >> 1, LINKS] + pieces[right >> 1, LINKS]
    pieces[row, ONE_WAY] = pieces[left >> 1, ONE_WAY] | pieces[right >> 1, ONE_WAY]
    graph.counts[_PIECES] += 1
    return int(2 * row)


@kernel
def _join(graph: ReducedGraph, a: int, b: int, piece: int, block: int) -> None:
    """Put a piece between two nodes, in parallel with any that is there."""
    edges, vertices = graph.edges, graph.vertices
    slot = find_slot(edges, graph.lookup, a, b)
    edge = graph.lookup[slot]
    if edge >= 0:
        aligned = piece if edges[edge, END_A] == a else piece ^ 1
        edges[edge, PIECE] = _compose(graph, PARALLEL, edges[edge, PIECE], aligned)
        return
    edge = graph.lookup[slot] = graph.counts[EDGES]
    edges[edge, END_A], edges[edge, END_B], edges[edge, PIECE], edges[edge, BLOCK] = a, b, piece, block
    edges[edge, _NEXT_AT_A], edges[edge, _NEXT_AT_B] = vertices[a, _FIRST_EDGE], vertices[b, _FIRST_EDGE]
    vertices[a, _FIRST_EDGE] = vertices[b, _FIRST_EDGE] = edge
    vertices[a, DEGREE] += 1
    vertices[b, DEGREE] += 1
    graph.counts[EDGES] += 1


@kernel
def add_link(graph: ReducedGraph, link: int, a: int, b: int, is_one_way: int, block: int) -> None:
    """It must not be a self-loop."""
    graph.pieces[link, KIND], graph.pieces[link, LINKS], graph.pieces[link, ONE_WAY] = LINK, 1, is_one_way
    _join(graph, a, b, 2 * link, block)


@kernel
def eliminate_nodes(graph: ReducedGraph, nodes: int, takes_pendants: bool, most_links: int) -> int:
    """Reduce as far as the nodes that are kept allow. Returns the number of pieces.

    At first no piece of more than `most_links` is made in series, and that limit grows fourfold in each sweep.
    A small one keeps the pieces' tree shallow, for O(log m) sweeps. With `ANY_SIZE` there is one sweep.
    """
    pieces, edges, vertices, is_unfinished = graph.pieces, graph.edges, graph.vertices, True
    while is_unfinished:
        size, is_unfinished = 0, False
        for v in range(nodes):
            size = _stack_if_due(vertices, v, size)
        while size > 0:
            v, size = vertices[size - 1, _STACK], size - 1
            vertices[v, _IS_HELD] = 0
            if vertices[v, DEGREE] == 1 and takes_pendants:
                piece, a = take_edge(edges, vertices, any_edge(edges, vertices, v), v)
                pendant = graph.pendants[graph.counts[PENDANTS]]
                pendant[0], pendant[1], pendant[2] = piece ^ 1, a, v
                graph.counts[PENDANTS] += 1
                size = _stack_if_due(vertices, a, size)
            elif vertices[v, DEGREE] == 2:
                edge = any_edge(edges, vertices, v)
                other = _next_edge(edges, edge, v)
                if pieces[edges[edge, PIECE] >> 1, LINKS] + pieces[edges[other, PIECE] >> 1, LINKS] > most_links:
                    is_unfinished = True
                    continue
                left, a = take_edge(edges, vertices, edge, v)
                right, b = take_edge(edges, vertices, other, v)
                piece = _compose(graph, SERIES, left ^ 1, right)
                pieces[piece >> 1, MIDDLE] = v
                _join(graph, a, b, piece, edges[edge, BLOCK])
                size = _stack_if_due(vertices, b, _stack_if_due(vertices, a, size))
        most_links *= 4
    return int(graph.counts[_PIECES])


@kernel
def _stack_if_due(vertices: Table, v: int, size: int) -> int:
    if vertices[v, _IS_HELD] or not 0 < vertices[v, DEGREE] <= 2:
        return size
    vertices[size, _STACK], vertices[v, _IS_HELD] = v, 1
    return size + 1
