"""Branch and bound on the links' cells. The search dives, and then goes on from the open branch of least bound."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.engines.mip.relaxation import (
    AT,
    BALANCED,
    CORNER,
    COST,
    FIRST,
    FLOW,
    FREE,
    HEIGHT,
    HIGH,
    LAST,
    LOW,
    PAUSED,
    Relaxation,
    balance,
    confine,
    least_loss,
    lower_bound,
    rise,
    set_flow,
    settle,
)
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.kernel import entry, kernel

BOUND, LINK, SIDE, NEW_FIRST, NEW_LAST, PARENT, GAP, HEADER = range(8)
"""A branch starts with these columns. PARENT and GAP are floats. Then come its links' states and its prices."""

KEY, SLOT = range(2)
"""The columns of `heap`. Past the open branches, SLOT lists the rows of `branches` that are free again."""

OPEN, USED, STARTED, VISITED = range(4)
"""The cells of `counts`."""

IMPROVED, EXHAUSTED, UNFINISHED, OVERFLOWED = range(4)
"""How `explore` ends."""


class Tree(NamedTuple):
    roomy: int
    """With more branches open than this, the newest goes first, so that few more are opened."""
    current: Ints
    """The header of the branch in hand."""
    branches: Table
    heap: Table
    counts: Ints
    history: Ints
    """Floats: for each link and side, the bound gained by branching and the gap that was branched on."""


@kernel
def _push(tree: Tree, key: int) -> int:
    """Open a branch, and return its row."""
    heap, place = tree.heap, tree.counts[OPEN]
    slot = heap[place, SLOT] if place < tree.counts[USED] else place
    tree.counts[OPEN], tree.counts[USED] = place + 1, max(tree.counts[USED], place + 1)
    while place > 0 and heap[(place - 1) >> 1, KEY] >= key:
        parent = (place - 1) >> 1
        heap[place, KEY], heap[place, SLOT], place = heap[parent, KEY], heap[parent, SLOT], parent
    heap[place, KEY], heap[place, SLOT] = key, slot
    return int(slot)


@kernel
def _pop(tree: Tree) -> int:
    heap, size = tree.heap, tree.counts[OPEN] - 1
    top, key, slot, place = heap[0, SLOT], heap[size, KEY], heap[size, SLOT], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1, KEY] < heap[child, KEY]:
            child += 1
        if key <= heap[child, KEY]:
            break
        heap[place, KEY], heap[place, SLOT], place = heap[child, KEY], heap[child, SLOT], child
    heap[place, KEY], heap[place, SLOT] = key, slot
    heap[size, SLOT], tree.counts[OPEN] = top, size
    return int(top)


@kernel
def _save(lp: Relaxation, branch: Ints) -> None:
    for link in range(len(lp.links)):
        for column in range(3):
            branch[HEADER + 3 * link + column] = lp.links[link, FIRST + column]
    for node in range(len(lp.price)):
        branch[HEADER + 3 * len(lp.links) + node] = lp.price[node]


@kernel
def _restore(lp: Relaxation, branch: Ints) -> None:
    for node in range(len(lp.price)):
        lp.price[node] = branch[HEADER + 3 * len(lp.links) + node]
    for link in range(len(lp.links)):
        first, last, flow = branch[HEADER + 3 * link], branch[HEADER + 3 * link + 1], branch[HEADER + 3 * link + 2]
        if first != lp.links[link, FIRST] or last != lp.links[link, LAST]:
            confine(lp, link, first, last)
            set_flow(lp, link, flow)
        elif flow != lp.links[link, FLOW]:
            set_flow(lp, link, flow)
    lp.work[0] += 8 * len(lp.links)


@kernel
def _cell_of_flow(lp: Relaxation, link: int) -> int:
    low, high = lp.links[link, FIRST], lp.links[link, LAST]
    while low < high:
        middle = (low + high) >> 1
        if lp.cells[middle, HIGH] < lp.links[link, FLOW]:
            low = middle + 1
        else:
            high = middle
    return int(low)


@kernel
def _drop_hopeless_cells(lp: Relaxation, slack: float) -> bool:
    """Drop the outer cells whose use would lift the bound by more than `slack`. Returns whether a flow moved."""
    cells, links, moved = lp.cells, lp.links, False
    for link in range(len(links)):
        first, last = links[link, FIRST], links[link, LAST]
        if first == last:
            continue
        earning, limit = rise(lp, link), least_loss(lp, link) + slack
        end = HIGH if earning > 0 else LOW
        while first < last and cells[first, COST] - earning * cells[first, end] > limit:
            first += 1
        while first < last and cells[last, COST] - earning * cells[last, end] > limit:
            last -= 1
        if first != links[link, FIRST] or last != links[link, LAST]:
            flow = links[link, FLOW]
            confine(lp, link, first, last)
            settle(lp, link)
            moved = moved or flow != links[link, FLOW]
    return moved


@kernel
def _gap(lp: Relaxation, link: int, cell: int) -> float:
    """How far the hull lies below the true cost of a link's flow."""
    corner = lp.links[link, CORNER]
    gap, beyond = (
        float(lp.cells[cell, COST] - lp.corners[corner, HEIGHT]),
        lp.links[link, FLOW] - lp.corners[corner, AT],
    )
    return float(gap - beyond * lp.slope.view(np.float64)[2 * link]) if beyond else gap


@kernel
def _expected_gain(tree: Tree, link: int, side: int) -> float:
    """The bound gained for each unit of gap, leaning on the mean of all links until a link has a record."""
    history = tree.history.view(np.float64)
    own, everyone = 4 * link + 2 * side, len(history) - 4 + 2 * side
    return float((history[own] + (history[everyone] + 0.5) / (history[everyone + 1] + 1)) / (history[own + 1] + 1))


@kernel
def _learn(tree: Tree, bound: float) -> None:
    history, header = tree.history.view(np.float64), tree.current.view(np.float64)
    if header[GAP] > 0:
        gain = min(max(bound - header[PARENT], 0.0) / header[GAP], 1000.0)
        for place in (4 * tree.current[LINK], len(history) - 4):
            history[place + 2 * tree.current[SIDE]] += gain
            history[place + 2 * tree.current[SIDE] + 1] += 1
        header[GAP] = 0.0


@kernel
def _branch(lp: Relaxation, tree: Tree, link: int, bound: float) -> None:
    """Split a link's cells just inside its flow. Side 1 pays for the flow and side 0 cannot carry it."""
    first, last, cell = lp.links[link, FIRST], lp.links[link, LAST], _cell_of_flow(lp, link)
    upward = cell == last or (cell > first and cell > lp.links[link, FREE])
    current, header = tree.current, tree.current.view(np.float64)
    current[LINK], header[PARENT], header[GAP] = link, bound, _gap(lp, link, cell)
    dive = 1 if _expected_gain(tree, link, 1) <= _expected_gain(tree, link, 0) else 0
    crowded = tree.counts[OPEN] > tree.roomy
    other = tree.branches[_push(tree, -tree.counts[VISITED] if crowded else current[BOUND])]
    _save(lp, other)
    for column in range(HEADER):
        other[column] = current[column]
    current[SIDE], other[SIDE] = dive, 1 - dive
    for child in (current, other):
        if child[SIDE]:
            child[NEW_FIRST], child[NEW_LAST] = (cell, last) if upward else (first, cell)
        else:
            child[NEW_FIRST], child[NEW_LAST] = (first, cell - 1) if upward else (cell + 1, last)


@kernel
def _costs(lp: Relaxation) -> tuple[int, int]:
    """The true cost of the flow, and the least that the links' cells could cost."""
    cost = floor = 0
    for link in range(len(lp.links)):
        cost += lp.cells[_cell_of_flow(lp, link), COST]
        floor += lp.cells[min(max(lp.links[link, FREE], lp.links[link, FIRST]), lp.links[link, LAST]), COST]
    return cost, floor


@kernel
def _most_promising(lp: Relaxation, tree: Tree) -> int:
    """The link to branch on, or -1 if every link has one cell left."""
    chosen, best = -1, -1.0
    for link in range(len(lp.links)):
        if lp.links[link, FIRST] < lp.links[link, LAST]:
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
        for link in range(len(lp.links)):
            confine(lp, link, lp.links[link, FIRST], lp.links[link, LAST])
            settle(lp, link)
    while True:
        if counts[OPEN] == len(tree.heap):
            return OVERFLOWED
        state = balance(lp, until)
        if state == PAUSED:
            return UNFINISHED
        counts[VISITED] += 1
        bound = lower_bound(lp) if state == BALANCED else math.inf
        _learn(tree, min(bound, allowed + 1.0))
        link = -1
        if bound <= allowed:
            current[BOUND] = max(current[BOUND], math.ceil(max(bound, 0.0)))
            cost, floor = _costs(lp)
            if cost <= allowed:
                return IMPROVED
            if floor <= allowed:
                if _drop_hopeless_cells(lp, allowed - bound):
                    continue
                link = _most_promising(lp, tree)
        if link >= 0:
            _branch(lp, tree, link, bound)
        else:
            current[BOUND] = allowed + 1
            while current[BOUND] > allowed:
                if counts[OPEN] == 0:
                    return EXHAUSTED
                branch = tree.branches[_pop(tree)]
                for column in range(HEADER):
                    current[column] = branch[column]
            _restore(lp, branch)
        confine(lp, current[LINK], current[NEW_FIRST], current[NEW_LAST])
        settle(lp, current[LINK])
