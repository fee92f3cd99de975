"""Branches on the links' cells, depth first. A branch takes microseconds, so one call solves many of them."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.flow.relaxation import (
    AT,
    CORNER,
    FIRST_CELL,
    HEIGHT,
    LAST_CELL,
    LEAST_COST,
    LINK_FLOW,
    FlowRelaxation,
    count_steps,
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
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, FloatTable, Ints, Table
from netdesign.runtime.run import WORK

BOUND, BRANCH_LINK, SIDE, NEW_FIRST, NEW_LAST, HEADER = range(6)
"""A branch starts with these columns: it restricts one link to new cells. Then come three columns for each link."""
PARENT_BOUND, GAP, FLOAT_HEADER = range(3)
"""A branch's floats start with these. Then come the nodes' prices."""
_GAIN, _SAMPLES = range(2)
_IMPROVED, _CLOSED = -2, -1


class Stack(NamedTuple):
    """The kernels change all its arrays."""

    branches: Table
    floats: FloatTable
    """The open branches, each with its parent's cells, flows and prices. The last is the one being solved."""
    size: Ints
    pseudo_costs: FloatTable
    """Row 2 * link + side: the bound gained for each unit of gap, summed, and how often. The last two pool all."""

    @staticmethod
    def for_relaxation(lp: FlowRelaxation, depth: int) -> "Stack":
        rows = np.zeros((depth, HEADER + 3 * len(lp.links)), np.int64), np.zeros((depth, FLOAT_HEADER + len(lp.price)))
        return Stack(*rows, np.zeros(1, np.int64), np.zeros((2 * len(lp.links) + 2, 2)))

    def start(self, saved: tuple[Ints, Floats] | None = None) -> None:
        """With one branch: these rows of it, or else the one that the relaxation stands at."""
        self.size[0], (self.branches[0], self.floats[0]) = 1, saved or (0, 0)


@kernel
def _save(lp: FlowRelaxation, branch: Ints, floats: Floats) -> None:
    for link in range(len(lp.links)):
        for column in range(3):
            branch[HEADER + 3 * link + column] = lp.links[link, FIRST_CELL + column]
    for node in range(len(lp.price)):
        floats[FLOAT_HEADER + node] = lp.price[node]


@kernel
def _restore(lp: FlowRelaxation, branch: Ints, floats: Floats) -> None:
    for node in range(len(lp.price)):
        lp.price[node] = floats[FLOAT_HEADER + node]
    for link in range(len(lp.links)):
        first, last, flow = branch[HEADER + 3 * link], branch[HEADER + 3 * link + 1], branch[HEADER + 3 * link + 2]
        if first != lp.links[link, FIRST_CELL] or last != lp.links[link, LAST_CELL]:
            restrict_cells(lp, link, first, last)
            set_flow(lp, link, flow)
        elif flow != lp.links[link, LINK_FLOW]:
            set_flow(lp, link, flow)
    count_steps(lp, 8 * len(lp.links))


@kernel
def _narrow(lp: FlowRelaxation, branch: Ints) -> None:
    restrict_cells(lp, branch[BRANCH_LINK], branch[NEW_FIRST], branch[NEW_LAST])
    move_to_best_flow(lp, branch[BRANCH_LINK])


@kernel
def _cell_of_flow(lp: FlowRelaxation, link: int) -> int:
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
def _fix_by_reduced_cost(lp: FlowRelaxation, slack: float) -> bool:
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
def _gap(lp: FlowRelaxation, link: int, cell: int) -> float:
    """How far the hull lies below the true cost of a link's flow."""
    corner, flow = lp.links[link, CORNER], lp.links[link, LINK_FLOW]
    gap = float(line_at(lp.cells, cell, max(flow, lp.cells[cell, START])) - lp.corners[corner, HEIGHT])
    if flow > lp.corners[corner, AT]:
        gap -= (flow - lp.corners[corner, AT]) * lp.slope[2 * link]
    return abs(gap) + 1 if flow < lp.cells[cell, START] else gap


@kernel
def _expected_gain(stack: Stack, link: int, side: int) -> float:
    """The bound gained for each unit of gap, leaning on the mean of all links until a link has a record."""
    own, everyone = stack.pseudo_costs[2 * link + side], stack.pseudo_costs[len(stack.pseudo_costs) - 2 + side]
    return float((own[_GAIN] + (everyone[_GAIN] + 0.5) / (everyone[_SAMPLES] + 1)) / (own[_SAMPLES] + 1))


@kernel
def _update_pseudo_costs(stack: Stack, bound: float) -> None:
    branch, floats = stack.branches[stack.size[0] - 1], stack.floats[stack.size[0] - 1]
    if floats[GAP] > 0:
        gain = min(max(bound - floats[PARENT_BOUND], 0.0) / floats[GAP], 1000.0)
        for row in (2 * branch[BRANCH_LINK] + branch[SIDE], len(stack.pseudo_costs) - 2 + branch[SIDE]):
            stack.pseudo_costs[row, _GAIN] += gain
            stack.pseudo_costs[row, _SAMPLES] += 1
        floats[GAP] = 0.0


@kernel
def _branch(lp: FlowRelaxation, stack: Stack, link: int, bound: float) -> None:
    """Replace the last branch by two, with the more promising on top. Only the other has its parent's state saved.

    The link's cells are split just inside its flow. Side 1 pays for the flow, and side 0 cannot carry it.
    """
    first, last, cell = lp.links[link, FIRST_CELL], lp.links[link, LAST_CELL], _cell_of_flow(lp, link)
    upward = cell == last or lp.links[link, LINK_FLOW] < lp.cells[cell, START]
    if first < cell < last and not upward:  # Split towards the cheaper neighbour.
        upward = lp.cells[cell - 1, VALUE] < line_at(lp.cells, cell + 1, lp.cells[cell + 1, START])
    dive, top = 1 if _expected_gain(stack, link, 1) <= _expected_gain(stack, link, 0) else 0, stack.size[0] - 1
    _save(lp, stack.branches[top], stack.floats[top])
    stack.size[0] += 1
    for row in (top, top + 1):
        child, floats = stack.branches[row], stack.floats[row]
        child[BOUND], child[BRANCH_LINK], child[SIDE] = stack.branches[top, BOUND], link, dive ^ (row == top)
        floats[PARENT_BOUND], floats[GAP] = bound, _gap(lp, link, cell)
        if child[SIDE]:
            child[NEW_FIRST], child[NEW_LAST] = (cell, last) if upward else (first, cell)
        else:
            child[NEW_FIRST], child[NEW_LAST] = (first, cell - 1) if upward else (cell + 1, last)


@kernel
def _costs(lp: FlowRelaxation) -> tuple[int, int]:
    """The true cost of the flow, or -1 if it has none, and the least that the links' cells could cost."""
    cost, floor, is_possible = 0, 0, True
    for link in range(len(lp.links)):
        cell, flow = _cell_of_flow(lp, link), lp.links[link, LINK_FLOW]
        is_possible &= flow >= lp.cells[cell, START]
        cost += line_at(lp.cells, cell, max(flow, lp.cells[cell, START]))
        floor += lp.links[link, LEAST_COST]
    return cost if is_possible else -1, floor


@kernel
def _reset_prices(lp: FlowRelaxation) -> None:
    """With one cell for each link, prices that start at 0 stay whole. The relaxation is then solved without error."""
    for node in range(len(lp.price)):
        lp.price[node] = 0.0
    for link in range(len(lp.links)):
        move_to_best_flow(lp, link)


@kernel
def _most_promising(lp: FlowRelaxation, stack: Stack) -> int:
    """The link to branch on, or -1 if every link has one cell left."""
    chosen, best = -1, -1.0
    for link in range(len(lp.links)):
        if lp.links[link, FIRST_CELL] < lp.links[link, LAST_CELL]:
            score = gap = max(_gap(lp, link, _cell_of_flow(lp, link)), 0.0)
            if gap > 0:
                score *= gap * (_expected_gain(stack, link, 0) + 1e-3) * (_expected_gain(stack, link, 1) + 1e-3)
            if score > best:
                chosen, best = link, score
    count_steps(lp, 12 * len(lp.links))
    return chosen


@kernel
def _solve(lp: FlowRelaxation, stack: Stack, allowed: int) -> tuple[int, float]:
    """Solve the last branch. Returns the link to branch on, `_IMPROVED` or `_CLOSED`, and the bound."""
    branch, has_whole_prices = stack.branches[stack.size[0] - 1], False
    while True:
        bound = lagrangian_bound(lp) if successive_shortest_paths(lp) else math.inf
        _update_pseudo_costs(stack, min(bound, allowed + 1.0))
        if bound > allowed:
            return _CLOSED, bound
        branch[BOUND] = max(branch[BOUND], math.ceil(max(bound, 0.0)))
        cost, floor = _costs(lp)
        if 0 <= cost <= allowed:
            return _IMPROVED, bound
        if floor > allowed:
            return _CLOSED, bound
        if not _fix_by_reduced_cost(lp, allowed - bound):
            link = _most_promising(lp, stack)
            if link >= 0 or has_whole_prices:
                return link if link >= 0 else _CLOSED, bound
            _reset_prices(lp)
            has_whole_prices = True


@entry
def explore(lp: FlowRelaxation, stack: Stack, is_loaded: bool, allowed: int, until: int) -> bool:
    """Look for a flow that costs at most `allowed`. The last branch `is_loaded` if `lp` is already restricted to it.

    Returns True with such a flow in `lp`, and its branch still loaded. Returns False when the stack is empty or full,
    or a dive ends after the work has passed `until`. The branches that are then left have all been saved.
    """
    while stack.size[0] > 0:
        top = stack.size[0] - 1
        link, bound = _CLOSED, math.inf
        if stack.branches[top, BOUND] <= allowed:
            if not is_loaded:
                _restore(lp, stack.branches[top], stack.floats[top])
                _narrow(lp, stack.branches[top])
            link, bound = _solve(lp, stack, allowed)
        if link == _IMPROVED:
            return True
        is_loaded = link != _CLOSED
        if not is_loaded:
            stack.size[0] -= 1
            if lp.meter[WORK] > until:
                return False
            continue
        _branch(lp, stack, link, bound)
        if stack.size[0] == len(stack.branches):
            _save(lp, stack.branches[top + 1], stack.floats[top + 1])
            return False
        _narrow(lp, stack.branches[top + 1])
    return False
