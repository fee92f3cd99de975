"""Orders a reduced block as a ladder: two rails joined by rungs. Exactly the series-parallel blocks allow it.

A pair of nodes moves from the entry to the exit, and peels off one edge at each move, so this takes linear time.
The method is this library's own.
"""

from netdesign.graph.blocks import ENTRY, EXIT
from netdesign.graph.decomposition import (
    BOTH_WAYS,
    BOTTOM,
    FIRST,
    FROM,
    KIND,
    LADDER_TO_BOTTOM,
    LADDER_TO_TOP,
    MESH,
    SINGLE,
    STOP,
    TO,
    TOP,
)
from netdesign.graph.reduction import (
    BLOCK,
    DEGREE,
    END_A,
    END_B,
    GONE,
    PIECE,
    ReducedGraph,
    any_edge,
    find_slot,
    take_edge,
)
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Table

PART_COLUMNS = 4
PART_ROLE, PART_PIECE, PART_FROM, PART_TO = range(PART_COLUMNS)
"""A *part* is a span before it has a tree."""


@kernel
def _note(parts: Table, row: int, role: int, piece: int, a: int, b: int) -> None:
    parts[row, PART_ROLE], parts[row, PART_PIECE], parts[row, PART_FROM], parts[row, PART_TO] = role, piece, a, b


@kernel
def _peel(graph: ReducedGraph, entry_node: int, exit_node: int, parts: Table) -> int:
    """Walk a pair of nodes from the entry to the exit. Output: the `parts` passed. Returns the block's kind."""
    edges, vertices = graph.edges, graph.vertices
    edge = any_edge(edges, vertices, entry_node)
    top, bottom = entry_node, edges[edge, END_A] + edges[edge, END_B] - entry_node
    for row in range(len(parts)):
        edge = graph.lookup[find_slot(edges, graph.lookup, top, bottom)]
        if edge >= 0 and edges[edge, PIECE] != GONE:
            role, start = BOTH_WAYS, top
        elif top != exit_node and vertices[top, DEGREE] == 1:
            role, start, edge = TOP, top, any_edge(edges, vertices, top)
        elif bottom != exit_node and vertices[bottom, DEGREE] == 1:
            role, start, edge = BOTTOM, bottom, any_edge(edges, vertices, bottom)
        else:
            return MESH
        piece, end = take_edge(edges, vertices, edge, start)
        _note(parts, row, role, piece, start, end)
        top, bottom = end if role == TOP else top, end if role == BOTTOM else bottom
    return LADDER_TO_TOP if top == exit_node else LADDER_TO_BOTTOM


@kernel
def arrange_ladders(
    graph: ReducedGraph, edge_count: int, nodes: int, block_ends: Table, blocks: Table, parts: Table, scratch: Table
) -> None:
    """Output: `blocks`, and the `parts` that they point at, in order along each ladder. This uses up the graph."""
    edges = graph.edges
    for block in range(len(block_ends)):
        blocks[block, STOP] = 0
    for edge in range(edge_count):
        if edges[edge, PIECE] != GONE:
            blocks[edges[edge, BLOCK], STOP] += 1
    row = 0
    for block in range(len(block_ends)):
        blocks[block, FIRST], blocks[block, STOP], row = row, row, row + blocks[block, STOP]
        blocks[block, FROM], blocks[block, TO] = block_ends[block, ENTRY], block_ends[block, EXIT]
    for edge in range(edge_count):
        if edges[edge, PIECE] != GONE:
            block = edges[edge, BLOCK]
            _note(parts, blocks[block, STOP], BOTH_WAYS, edges[edge, PIECE], edges[edge, END_A], edges[edge, END_B])
            blocks[block, STOP] += 1
    for block in range(len(block_ends)):
        first, size = blocks[block, FIRST], blocks[block, STOP] - blocks[block, FIRST]
        kind = _peel(graph, block_ends[block, ENTRY], nodes + block, scratch[:size])
        blocks[block, KIND] = SINGLE if size == 1 else kind
        for i in range(size):
            part = parts[first + i] if kind == MESH else scratch[i]
            a = part[PART_FROM] if part[PART_FROM] < nodes else block_ends[block, EXIT]
            b = part[PART_TO] if part[PART_TO] < nodes else block_ends[block, EXIT]
            _note(parts, first + i, TOP if size == 1 else part[PART_ROLE], part[PART_PIECE], a, b)
