"""Reduces a network with balances: parallel parts merge, and nodes with one or two neighbours go.

No node has to stay a terminal, so a network of treewidth two reduces to nothing. It takes O(m log m) time, as small
parts are joined first to keep the tree shallow. What is left of any other network is its *core*.
"""

import numpy as np

from netdesign.graph.decomposition import KIND, LINK, SERIES
from netdesign.graph.reduction import (
    DEGREE,
    END_A,
    END_B,
    GONE,
    LEFT,
    LINKS,
    ONE_WAY,
    PIECE,
    RIGHT,
    ReducedGraph,
    any_edge,
    clear_graph,
    compose,
    empty_graph,
    join,
    next_edge,
    take_edge,
)
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import Instance
from netdesign.problem.balances import Balances

FIRST_PART, SECOND_PART, SIGN, SHIFT, INNER, FROM_NODE, TO_NODE, LOWEST, HIGHEST, ROOT, PARENT, _MIDDLE, _IS_PENDANT = (
    range(1, 14)
)
"""The columns of `parts`, after `KIND`. The first rows are the links, and children come before their parents.

A part takes in between LOWEST and HIGHEST at FROM_NODE, and gives that out at TO_NODE with the INNER balances added.
SIGN is -1 for a link that it passes from head to tail. ROOT is -1 for a link that has no part in the network.
"""


class ReductionTree:
    """A root is a part that hung on one node, or is in the core. Without `takes_pendants`, all are in the core."""

    def __init__(self, instance: Instance, balances: Balances, takes_pendants: bool) -> None:
        self._links = links = len(instance.tail)
        parts = np.zeros((2 * links, _IS_PENDANT + 1), np.int64)
        self.balance = balances.nodes.copy()
        """Of each node of the core, with all that hung on it."""
        graph, waiting = empty_graph(links, instance.nodes), np.empty((2, instance.nodes), np.int64)
        self.parts = parts[: _reduce(instance, balances, takes_pendants, graph, waiting, self.balance, parts)]
        roots = (self.parts[:, PARENT] == -1).nonzero()[0]
        is_pendant = self.parts[roots, _IS_PENDANT] == 1
        self.pendant_roots, self.core_roots = roots[is_pendant], roots[~is_pendant]

    def core_links(self) -> Ints:
        roots = self.parts[: self._links, ROOT]
        return np.flatnonzero((roots >= 0) & (self.parts[roots, _IS_PENDANT] == 0))

    def largest_parts(self, holds: Ints) -> Ints:
        """The parts of which something holds, but not of their parents."""
        parent = self.parts[:, PARENT]
        return ((holds == 1) & ((parent < 0) | (holds[np.maximum(parent, 0)] == 0))).nonzero()[0]


@entry
def _reduce(
    instance: Instance,
    balances: Balances,
    takes_pendants: bool,
    graph: ReducedGraph,
    waiting: Table,
    balance: Ints,
    out: Table,
) -> int:
    """Output: `balance`, which starts as the nodes' own, and the parts. Returns their number."""
    clear_graph(graph, instance.nodes)
    rows, edges = len(balances.ways), 0
    for link in range(len(balances.ways)):
        out[link, ROOT], out[link, PARENT] = -1, -2
        if balances.ways[link]:
            graph.pieces[link, KIND], graph.pieces[link, LINKS], graph.pieces[link, ONE_WAY] = LINK, 1, 0
            rows, edges = join(graph, (instance.tail[link], instance.head[link]), 2 * link, 0, (rows, edges))
    rows, edges = _eliminate_nodes(graph, (rows, edges), takes_pendants, waiting, balance, out)
    for edge in range(edges):
        if graph.edges[edge, PIECE] != GONE:
            _make_root(out, graph.edges[edge, PIECE], graph.edges[edge, END_A], graph.edges[edge, END_B])
    _orient(graph.pieces, balances.amount, out[:rows])
    return rows


@kernel
def _eliminate_nodes(
    graph: ReducedGraph, counts: tuple[int, int], takes_pendants: bool, waiting: Table, balance: Ints, parts: Table
) -> tuple[int, int]:
    """`counts` are those of the parts and of the edges, before and after."""
    pieces, edges, vertices = graph.pieces, graph.edges, graph.vertices
    stack, is_waiting, most_links, is_unfinished = waiting[0], waiting[1], 2, True
    while is_unfinished:
        size, is_unfinished, most_links = 0, False, 4 * most_links
        for v in range(len(balance)):
            is_waiting[v] = 0 < vertices[v, DEGREE] <= 2
            stack[size], size = v, size + is_waiting[v]
        while size > 0:
            v, size = stack[size - 1], size - 1
            is_waiting[v], a, b = 0, -1, -1
            if vertices[v, DEGREE] == 1 and takes_pendants:
                piece, a = take_edge(edges, vertices, any_edge(edges, vertices, v), v)
                _make_root(parts, piece ^ 1, a, v)
                hanging = parts[piece >> 1, INNER] + balance[v]
                parts[piece >> 1, _IS_PENDANT], parts[piece >> 1, LOWEST] = 1, -hanging
                balance[a] += hanging
            elif vertices[v, DEGREE] == 2:
                edge = any_edge(edges, vertices, v)
                if (
                    pieces[edges[edge, PIECE] >> 1, LINKS] + pieces[edges[next_edge(edges, edge, v), PIECE] >> 1, LINKS]
                    > most_links
                ):
                    is_unfinished = True
                    continue
                left, a = take_edge(edges, vertices, edge, v)
                right, b = take_edge(edges, vertices, any_edge(edges, vertices, v), v)
                row = counts[0]
                parts[row, _MIDDLE], parts[row, SHIFT] = v, balance[v]
                counts = join(graph, (a, b), compose(pieces, row, SERIES, left ^ 1, right), 0, (row + 1, counts[1]))
                for new in range(row, counts[0]):
                    parts[new, INNER] = (
                        parts[pieces[new, LEFT] >> 1, INNER] + parts[pieces[new, RIGHT] >> 1, INNER] + parts[new, SHIFT]
                    )
            for end in (a, b):
                if end >= 0 and vertices[end, DEGREE] <= 2 and not is_waiting[end]:
                    stack[size], is_waiting[end], size = end, 1, size + 1
    return counts


@kernel
def _make_root(parts: Table, piece: int, a: int, b: int) -> None:
    root = piece >> 1
    parts[root, ROOT], parts[root, PARENT], parts[root, SIGN] = root, -1, -1 if piece & 1 else 1
    parts[root, FROM_NODE], parts[root, TO_NODE] = a, b


@kernel
def _orient(pieces: Table, amount: int, parts: Table) -> None:
    """From the roots down, turn each part to run the way that its parent does, and work out what it may take in."""
    for part in range(len(parts) - 1, -1, -1):
        if parts[part, ROOT] < 0:
            continue
        row = parts[part]
        row[KIND] = pieces[part, KIND]
        lowest, highest = -amount + max(0, -row[INNER]), amount - max(0, row[INNER])  # Of a flow without cycles.
        if row[_IS_PENDANT]:
            lowest = highest = row[LOWEST]
        elif row[PARENT] >= 0 and parts[row[PARENT], KIND] == SERIES:
            lowest, highest = max(lowest, row[LOWEST]), min(highest, row[HIGHEST])
        row[LOWEST], row[HIGHEST] = lowest, highest
        if row[KIND] == LINK:
            continue
        turn = 1 if row[SIGN] < 0 else 0
        one, other = pieces[part, LEFT] ^ turn, pieces[part, RIGHT] ^ turn
        first, second = (other, one) if turn and row[KIND] == SERIES else (one, other)
        row[FIRST_PART], row[SECOND_PART] = first >> 1, second >> 1
        for piece in (first, second):
            child = parts[piece >> 1]
            child[ROOT], child[PARENT], child[SIGN] = row[ROOT], part, -1 if piece & 1 else 1
            child[FROM_NODE], child[TO_NODE], child[LOWEST], child[HIGHEST] = (
                row[FROM_NODE],
                row[TO_NODE],
                row[LOWEST],
                row[HIGHEST],
            )
        if row[KIND] == SERIES:
            row[SHIFT] += parts[first >> 1, INNER]
            parts[first >> 1, TO_NODE] = parts[second >> 1, FROM_NODE] = row[_MIDDLE]
            parts[second >> 1, LOWEST] += row[SHIFT]
            parts[second >> 1, HIGHEST] += row[SHIFT]
