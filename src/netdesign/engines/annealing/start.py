"""The chain that an annealing starts from."""

import math

import numpy as np

from netdesign.bounds.flow.relaxation import BALANCE, FIRST_CELL, LAST_CELL, LINK_FLOW, FlowRelaxation, solve_relaxation
from netdesign.engines.annealing.chain import (
    CELL,
    COST,
    COUNTS,
    FIRST,
    LAST,
    PARENT,
    STATE_COLUMNS,
    UPWARD,
    Chain,
    along,
    set_flows,
)
from netdesign.engines.annealing.move_graph import MoveGraph
from netdesign.functions.pieces import line_at
from netdesign.functions.steps import END, INFINITE, START, VALUE
from netdesign.graph.shortest_paths import Digraph
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table


def first_chain(lp: FlowRelaxation, layout: MoveGraph, outside: int, by_paths: bool) -> Chain | None:
    """None if there is no flow.

    It tries `by_paths` to send everything along shortest paths, with all left out that may be. Otherwise, or if that
    overloads a link, the flow is the relaxation's.
    """
    links, nodes, graph, is_switch = len(lp.links), len(lp.price), layout.graph, layout.is_switch
    first_gap, gaps = np.zeros(links + 1, np.int64), np.empty(2 * len(lp.cells), np.int64)
    _find_gaps(lp.cells, lp.links, np.bincount(layout.switches, minlength=2 * links), first_gap, gaps)
    cells = (lp.links[:, LAST_CELL] - lp.links[:, FIRST_CELL] + 1)[~is_switch]
    work_per_link = 13 + int(3 * math.sqrt(cells.sum() / max(len(cells), 1)))

    def chain_with(tree: Table, flows: Ints) -> Chain:
        state = np.zeros((links, STATE_COLUMNS), np.int64)
        state[:, [CELL, FIRST, LAST]] = lp.links[:, [FIRST_CELL, FIRST_CELL, LAST_CELL]]
        scratch = (np.zeros(size, np.int64) for size in (links, links, nodes, nodes + 1, COUNTS))
        columns: tuple[Ints, ...] = state, tree, state.copy(), tree.copy(), *scratch, np.ones(1, np.int64), lp.meter
        set_flows(chain := Chain(lp.cells, graph.head, first_gap, gaps, outside, work_per_link, *columns), flows)
        return chain

    source = int(lp.nodes[:-1, BALANCE].argmax()) if layout.root < 0 else layout.root
    if by_paths:
        tree, order = _spanning_tree(graph, np.where(is_switch, layout.length.sum() + 1, layout.length), source)
        flows = np.where(is_switch, gaps[first_gap[:-1]], 0)
        _send_along_tree(graph.head, tree, order, lp.nodes[:-1, BALANCE].copy(), flows)
        if (chain := chain_with(tree, flows)).state[:, COST].max() < outside:
            return chain
    if not solve_relaxation(lp):
        return None
    flows = lp.links[:, LINK_FLOW].copy()
    return chain_with(tree_along(layout, flows, source), flows)


def tree_along(layout: MoveGraph, flows: Ints, root: int) -> Table:
    """It keeps to the links with flow where it can."""
    nodes = len(layout.graph.reached)
    return _spanning_tree(layout.graph, np.where(layout.is_switch, nodes**2, np.where(flows, 1, nodes)), root)[0]


def _spanning_tree(graph: Digraph, length: Ints, root: int) -> tuple[Table, Ints]:
    """Of shortest paths in each connected piece. Also gives the nodes that are no roots, parents first."""
    upward, is_done, order = np.full(len(graph.reached), -1), np.zeros(len(graph.reached), bool), []
    while not is_done[root]:
        graph.distances(root, length.repeat(2))
        is_below = graph.came_by >= 0
        upward[is_below], is_done[is_below], is_done[root] = graph.came_by[is_below] ^ 1, True, True
        order.append(graph.reached[1 : 1 + is_below.sum()].copy())
        root = int(is_done.argmin())
    return np.column_stack((upward, np.where(upward < 0, -1, graph.head[upward]))), np.concatenate(order)


@entry
def _send_along_tree(head: Ints, tree: Table, order: Ints, excess: Ints, flows: Ints) -> None:
    """Output: `flows`, which starts with those outside the tree. `excess` starts as the balances."""
    for arc in range(len(head)):
        excess[head[arc]] += along(arc, flows[arc >> 1])
    for place in range(len(order) - 1, -1, -1):
        node = order[place]
        flows[tree[node, UPWARD] >> 1] += along(tree[node, UPWARD], excess[node])
        excess[tree[node, PARENT]] += excess[node]


@entry
def _find_gaps(cells: Table, links: Table, is_switch: Ints, first_gap: Ints, gaps: Ints) -> None:
    """Output: `first_gap` and `gaps`. `is_switch` is for each arc."""
    count = 0
    for link in range(len(links)):
        first, last = links[link, FIRST_CELL], links[link, LAST_CELL]
        if is_switch[2 * link] or is_switch[2 * link + 1]:
            count += _ever_cheaper(cells, first, last, is_switch[2 * link] > 0, gaps[count:])
        else:
            for cell in range(first, last + 1):
                falls = cell == first or line_at(cells, cell, cells[cell, START]) < cells[cell - 1, VALUE]
                if falls and (cell == last or line_at(cells, cell + 1, cells[cell + 1, START]) >= cells[cell, VALUE]):
                    gaps[count], count = min(max(0, cells[cell, START]), cells[cell, END]), count + 1
        first_gap[link + 1] = count


@kernel
def _ever_cheaper(cells: Table, first: int, last: int, downwards: bool, out: Ints) -> int:
    """The ends of cells, from one side, that are cheaper than all before them. Returns their number."""
    count, least = 0, INFINITE
    for step in range(2 * (last + 1 - first)):
        point = 2 * last + 1 - step if downwards else 2 * first + step
        flow = cells[point >> 1, END if point & 1 else START]
        if line_at(cells, point >> 1, flow) < least:
            out[count], count, least = flow, count + 1, line_at(cells, point >> 1, flow)
    return count
