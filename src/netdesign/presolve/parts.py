"""Reduces a network with balances: parallel parts merge, and nodes with one or two neighbours go.

No node has to stay a terminal, so a network of treewidth two reduces to nothing. It takes O(m log m) time, as small
parts are joined first to keep the tree shallow. What is left of any other network is its *core*.
"""

import numpy as np

from netdesign.graph.decomposition import KIND, LINK, SERIES
from netdesign.graph.reduction import (
    EDGES,
    END_A,
    END_B,
    GONE,
    LEFT,
    MIDDLE,
    PENDANTS,
    PIECE,
    RIGHT,
    ReducedGraph,
    add_link,
    clear_graph,
    eliminate_nodes,
    empty_graph,
    keep_node,
)
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Mask, Table
from netdesign.model.instance import Instance
from netdesign.problem.balances import Balances

FIRST_PART, SECOND_PART, SIGN, SHIFT, INNER, FROM_NODE, TO_NODE, LOWEST, HIGHEST, ROOT, PARENT, _IS_PENDANT = range(
    1, 13
)
"""The columns of `parts`, after `KIND`. The first rows are the links, and children come before their parents.

A part takes in between LOWEST and HIGHEST at FROM_NODE, and gives that out at TO_NODE with the INNER balances added.
SIGN is -1 for a link that it passes from head to tail. ROOT is -1 for a link that has no part in the network.
"""


_FIRST_SIZE = 8
"""Of the parts that are joined in series first."""


class ReductionTree:
    """A root is a part that hung on one node, or is in the core. Without `takes_pendants`, all are in the core."""

    def __init__(
        self, instance: Instance, balances: Balances, takes_pendants: bool, keeps_supplies: bool = False
    ) -> None:
        self._links = links = len(instance.tail)
        parts = np.zeros((2 * links, _IS_PENDANT + 1), np.int64)
        self.balance = balances.nodes.copy()
        """Of each node, with all that hung on it."""
        graph = empty_graph(links, instance.nodes)
        self.parts = parts[: _reduce(instance, balances, takes_pendants, keeps_supplies, graph, self.balance, parts)]
        roots = (self.parts[:, PARENT] == -1).nonzero()[0]
        is_pendant = self.parts[roots, _IS_PENDANT] == 1
        self.pendant_roots, self.core_roots = roots[is_pendant], roots[~is_pendant]

    def is_in_core(self) -> Mask:
        """For each link."""
        roots = self.parts[: self._links, ROOT]
        return (roots >= 0) & (self.parts[roots, _IS_PENDANT] == 0)

    def largest_parts(self, holds: Ints) -> Ints:
        """The parts of which something holds, but not of their parents."""
        parent = self.parts[:, PARENT]
        return ((holds == 1) & ((parent < 0) | (holds[np.maximum(parent, 0)] == 0))).nonzero()[0]


@entry
def _reduce(
    instance: Instance,
    balances: Balances,
    takes_pendants: bool,
    keeps_supplies: bool,
    graph: ReducedGraph,
    balance: Ints,
    out: Table,
) -> int:
    """Output: `balance`, which starts as the nodes' own, and the parts. Returns their number."""
    clear_graph(graph, instance.nodes)
    for v in range(instance.nodes if keeps_supplies else 0):
        if balance[v] > 0:
            keep_node(graph, v)
    summed = len(balances.ways)
    for link in range(len(balances.ways)):
        out[link, ROOT], out[link, PARENT] = -1, -2
        if balances.ways[link]:
            add_link(graph, link, instance.tail[link], instance.head[link], 0, 0)
    rows = eliminate_nodes(graph, instance.nodes, takes_pendants, _FIRST_SIZE)
    for pendant in range(graph.counts[PENDANTS]):
        piece, a, v = graph.pendants[pendant, 0], graph.pendants[pendant, 1], graph.pendants[pendant, 2]
        summed = _take_in_balances(graph.pieces, summed, (piece >> 1) + 1, balance, out)
        _make_root(out, piece, a, v)
        hanging = out[piece >> 1, INNER] + balance[v]
        out[piece >> 1, _IS_PENDANT], out[piece >> 1, LOWEST] = 1, -hanging
        balance[a] += hanging
    _take_in_balances(graph.pieces, summed, rows, balance, out)
    for edge in range(graph.counts[EDGES]):
        if graph.edges[edge, PIECE] != GONE:
            _make_root(out, graph.edges[edge, PIECE], graph.edges[edge, END_A], graph.edges[edge, END_B])
    _orient(graph.pieces, balances.amount, out[:rows])
    return rows


@kernel
def _take_in_balances(pieces: Table, first: int, stop: int, balance: Ints, parts: Table) -> int:
    """Work out INNER for some parts, once all that hung on their nodes is in `balance`. Returns the next part."""
    for row in range(first, stop):
        if pieces[row, KIND] == SERIES:
            parts[row, SHIFT] = balance[pieces[row, MIDDLE]]
        parts[row, INNER] = (
            parts[pieces[row, LEFT] >> 1, INNER] + parts[pieces[row, RIGHT] >> 1, INNER] + parts[row, SHIFT]
        )
    return max(first, stop)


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
            parts[first >> 1, TO_NODE] = parts[second >> 1, FROM_NODE] = pieces[part, MIDDLE]
            parts[second >> 1, LOWEST] += row[SHIFT]
            parts[second >> 1, HIGHEST] += row[SHIFT]
