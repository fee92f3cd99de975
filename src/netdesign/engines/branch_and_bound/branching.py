"""Branch and bound on the links' cells. The search dives, and then goes on from the open branch of least bound."""

import math
from typing import NamedTuple

from netdesign.bounds.flow.relaxation import (
    AT,
    BALANCED,
    CORNER,
    FIRST_CELL,
    HEIGHT,
    LAST_CELL,
    LEAST_COST,
    LINK_FLOW,
    PAUSED,
    Relaxation,
    build_hulls,
    lagrangian_bound,
    lagrangian_term,
    move_to_best_flow,
    price_difference,
    restrict_cells,
    set_flow,
    successive_shortest_paths,
)
from netdesign.functions.pieces import line_at
from netdesign.functions.steps import END, SLOPE, START, VALUE
from netdesign.graph.heap import ITEM, pop, push
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, FloatTable, Ints, Table

BOUND, BRANCH_LINK, SIDE, NEW_FIRST, NEW_LAST, HEADER = range(6)
"""A branch starts with these columns: it restricts one link to new cells. Then come three columns for each link."""

PARENT_BOUND, GAP, FLOAT_HEADER = range(3)
"""A branch's floats start with these. Then come the nodes' prices."""

OPEN, USED, STARTED, VISITED, HAS_WHOLE_PRICES = range(5)
"""The entries of `counts`."""

_GAIN, _SAMPLES = range(2)

IMPROVED, EXHAUSTED, UNFINISHED, OVERFLOWED = range(4)
"""How `explore` ends."""


class Tree(NamedTuple):
    """The state of the search. The kernels change all its arrays."""

    depth_first_from: int
    """With more branches open than this, the newest goes first, so that few more are opened."""
    current: Ints
    current_floats: Floats
    """The headers of the branch being solved."""
    branches: Table
    branch_floats: FloatTable
    """The open branches, each with its parent's cells, flows and prices."""
    heap: Table
    """The rows of the open branches, by bound. Past them, it lists the rows that are free again."""
    counts: Ints
    pseudo_costs: FloatTable
    """Row 2 * link + side: the bound gained for each unit of gap, summed, and how often. The last two pool all."""


@kernel
def _push(tree: Tree, key: int) -> int:
    """Open a branch, and return its row."""
    size = tree.counts[OPEN]
    slot = tree.heap[size, ITEM] if size < tree.counts[USED] else size
    tree.counts[OPEN], tree.counts[USED] = push(tree.heap, size, key, slot), max(tree.counts[USED], size + 1)
    return int(slot)


@kernel
def _pop(tree: Tree) -> int:
    slot, size = pop(tree.heap, tree.counts[OPEN])
    tree.heap[size, ITEM], tree.counts[OPEN] = slot, size
    return slot


@kernel
def _save(lp: Relaxation, tree: Tree, slot: int) -> None:
    branch, floats = tree.branches[slot], tree.branch_floats[slot]
    for column in range(HEADER):
        branch[column] = tree.current[column]
    for link in range(len(lp.links)):
        for column in range(3):
            branch[HEADER + 3 * link + column] = lp.links[link, FIRST_CELL + column]
    floats[PARENT_BOUND], floats[GAP] = tree.current_floats[PARENT_BOUND], tree.current_floats[GAP]
    for node in range(len(lp.price)):
        floats[FLOAT_HEADER + node] = lp.price[node]


@kernel
def _restore(lp: Relaxation, tree: Tree, slot: int) -> None:
    branch, floats = tree.branches[slot], tree.branch_floats[slot]
    for column in range(HEADER):
        tree.current[column] = branch[column]
    tree.current_floats[PARENT_BOUND], tree.current_floats[GAP] = floats[PARENT_BOUND], floats[GAP]
    for node in range(len(lp.price)):
        lp.price[node] = floats[FLOAT_HEADER + node]
    for link in range(len(lp.links)):
        first, last, flow = branch[HEADER + 3 * link], branch[HEADER + 3 * link + 1], branch[HEADER + 3 * link + 2]
        if first != lp.links[link, FIRST_CELL] or last != lp.links[link, LAST_CELL]:
            restrict_cells(lp, link, first, last)
            set_flow(lp, link, flow)
        elif flow != lp.links[link, LINK_FLOW]:
            set_flow(lp, link, flow)
    lp.work[0] += 8 * len(lp.links)


@kernel
def _cell_of_flow(lp: Relaxation, link: int) -> int:
    """The cell that holds a link's flow, or the next one if the flow lies between two."""
    low, high = lp.links[link, FIRST_CELL], lp.links[link, LAST_CELL]
    while low < high:
        middle = (low + high) >> 1
        if lp.cells[middle, END] < lp.links[link, LINK_FLOW]:
            low = middle + 1
        else:
            high = middle
    return int(low)


@kernel
def _cell_term(cells: Table, cell: int, difference: float) -> float:
    """A link's term of the Lagrangian bound, if it had only this cell."""
    at = cells[cell, END if difference > cells[cell, SLOPE] else START]
    return float(line_at(cells, cell, at) - difference * at)


@kernel
def _fix_by_reduced_cost(lp: Relaxation, slack: float) -> bool:
    """Drop the outer cells whose use would lift the bound by more than `slack`. Returns whether a flow moved."""
    cells, links, moved = lp.cells, lp.links, False
    for link in range(len(links)):
        first, last = links[link, FIRST_CELL], links[link, LAST_CELL]
        if first == last:
            continue
        difference, limit = price_difference(lp, link), lagrangian_term(lp, link) + slack
        while first < last and _cell_term(cells, first, difference) > limit:
            first += 1
        while first < last and _cell_term(cells, last, difference) > limit:
            last -= 1
        if first != links[link, FIRST_CELL] or last != links[link, LAST_CELL]:
            flow = links[link, LINK_FLOW]
            restrict_cells(lp, link, first, last)
            move_to_best_flow(lp, link)
            moved = moved or flow != links[link, LINK_FLOW]
    return moved


@kernel
def _gap(lp: Relaxation, link: int, cell: int) -> float:
    """How far the hull lies below the true cost of a link's flow."""
    corner, flow = lp.links[link, CORNER], lp.links[link, LINK_FLOW]
    gap = float(line_at(lp.cells, cell, max(flow, lp.cells[cell, START])) - lp.corners[corner, HEIGHT])
    if flow > lp.corners[corner, AT]:
        gap -= (flow - lp.corners[corner, AT]) * lp.slope[2 * link]
    return abs(gap) + 1 if flow < lp.cells[cell, START] else gap


@kernel
def _expected_gain(tree: Tree, link: int, side: int) -> float:
    """The bound gained for each unit of gap, leaning on the mean of all links until a link has a record."""
    own, everyone = tree.pseudo_costs[2 * link + side], tree.pseudo_costs[len(tree.pseudo_costs) - 2 + side]
    return float((own[_GAIN] + (everyone[_GAIN] + 0.5) / (everyone[_SAMPLES] + 1)) / (own[_SAMPLES] + 1))


@kernel
def _update_pseudo_costs(tree: Tree, bound: float) -> None:
    floats, side = tree.current_floats, tree.current[SIDE]
    if floats[GAP] > 0:
        gain = min(max(bound - floats[PARENT_BOUND], 0.0) / floats[GAP], 1000.0)
        for row in (2 * tree.current[BRANCH_LINK] + side, len(tree.pseudo_costs) - 2 + side):
            tree.pseudo_costs[row, _GAIN] += gain
            tree.pseudo_costs[row, _SAMPLES] += 1
        floats[GAP] = 0.0


@kernel
def _branch(lp: Relaxation, tree: Tree, link: int, bound: float) -> None:
    """Split a link's cells just inside its flow. Side 1 pays for the flow and side 0 cannot carry it."""
    first, last, cell = lp.links[link, FIRST_CELL], lp.links[link, LAST_CELL], _cell_of_flow(lp, link)
    upward = cell == last or lp.links[link, LINK_FLOW] < lp.cells[cell, START]
    if first < cell < last and not upward:  # Split towards the cheaper neighbour.
        upward = lp.cells[cell - 1, VALUE] < line_at(lp.cells, cell + 1, lp.cells[cell + 1, START])
    current, floats = tree.current, tree.current_floats
    current[BRANCH_LINK], floats[PARENT_BOUND], floats[GAP] = link, bound, _gap(lp, link, cell)
    dive = 1 if _expected_gain(tree, link, 1) <= _expected_gain(tree, link, 0) else 0
    crowded = tree.counts[OPEN] > tree.depth_first_from
    slot = _push(tree, -tree.counts[VISITED] if crowded else current[BOUND])
    _save(lp, tree, slot)
    other = tree.branches[slot]
    current[SIDE], other[SIDE] = dive, 1 - dive
    for child in (current, other):
        if child[SIDE]:
            child[NEW_FIRST], child[NEW_LAST] = (cell, last) if upward else (first, cell)
        else:
            child[NEW_FIRST], child[NEW_LAST] = (first, cell - 1) if upward else (cell + 1, last)


@kernel
def _costs(lp: Relaxation) -> tuple[int, int]:
    """The true cost of the flow, or -1 if it has none, and the least that the links' cells could cost."""
    cost, floor, is_possible = 0, 0, True
    for link in range(len(lp.links)):
        cell, flow = _cell_of_flow(lp, link), lp.links[link, LINK_FLOW]
        is_possible &= flow >= lp.cells[cell, START]
        cost += line_at(lp.cells, cell, max(flow, lp.cells[cell, START]))
        floor += lp.links[link, LEAST_COST]
    return cost if is_possible else -1, floor


@kernel
def _reset_prices(lp: Relaxation) -> None:
    """With one cell for each link, prices that start at 0 stay whole. The relaxation is then solved without error."""
    for node in range(len(lp.price)):
        lp.price[node] = 0.0
    for link in range(len(lp.links)):
        move_to_best_flow(lp, link)


@kernel
def _most_promising(lp: Relaxation, tree: Tree) -> int:
    """The link to branch on, or -1 if every link has one cell left."""
    chosen, best = -1, -1.0
    for link in range(len(lp.links)):
        if lp.links[link, FIRST_CELL] < lp.links[link, LAST_CELL]:
            score = gap = max(_gap(lp, link, _cell_of_flow(lp, link)), 0.0)
            if gap > 0:
                score *= gap * (_expected_gain(tree, link, 0) + 1e-3) * (_expected_gain(tree, link, 1) + 1e-3)
            if score > best:
                chosen, best = link, score
    lp.work[0] += 12 * len(lp.links)
    return chosen


@entry
def explore(lp: Relaxation, tree: Tree, allowed: int, until: int) -> int:
    """Look for a flow that costs at most `allowed`, until the work passes `until`. Call again to go on."""
    current, counts = tree.current, tree.counts
    if not counts[STARTED]:
        counts[STARTED] = 1
        build_hulls(lp)
    while True:
        if counts[OPEN] == len(tree.heap):
            return OVERFLOWED
        state = successive_shortest_paths(lp, until)
        if state == PAUSED:
            return UNFINISHED
        counts[VISITED] += 1
        bound = lagrangian_bound(lp) if state == BALANCED else math.inf
        _update_pseudo_costs(tree, min(bound, allowed + 1.0))
        link = -1
        if bound <= allowed:
            current[BOUND] = max(current[BOUND], math.ceil(max(bound, 0.0)))
            cost, floor = _costs(lp)
            if 0 <= cost <= allowed:
                return IMPROVED
            if floor <= allowed:
                if _fix_by_reduced_cost(lp, allowed - bound):
                    continue
                link = _most_promising(lp, tree)
                if link < 0 and not counts[HAS_WHOLE_PRICES]:
                    counts[HAS_WHOLE_PRICES] = 1
                    _reset_prices(lp)
                    continue
        counts[HAS_WHOLE_PRICES] = 0
        if link >= 0:
            _branch(lp, tree, link, bound)
        else:
            current[BOUND], slot = allowed + 1, -1
            while slot < 0 or tree.branches[slot, BOUND] > allowed:
                if counts[OPEN] == 0:
                    return EXHAUSTED
                slot = _pop(tree)
            _restore(lp, tree, slot)
        restrict_cells(lp, current[BRANCH_LINK], current[NEW_FIRST], current[NEW_LAST])
        move_to_best_flow(lp, current[BRANCH_LINK])
