"""The moves of the annealing that are pivots, as in the network simplex method.

A link outside a spanning tree closes a cycle. Flow is sent around that until one of its links reaches the end of a
cell, where its cost jumps, and that link leaves the tree.
"""

import math

from netdesign.engines.annealing.chain import (
    ABOVE_BEST,
    CELL,
    FIRST,
    FLOW,
    LAST,
    PARENT,
    UPWARD,
    VISIT,
    Chain,
    along,
    any_gap,
    change_around,
    change_on,
    is_accepted,
    is_in_tree,
    send,
)
from netdesign.functions.steps import END, START
from netdesign.graph.shortest_paths import Digraph
from netdesign.jit.kernel import kernel
from netdesign.runtime.chance import below, uniform
from netdesign.runtime.metering import spend


@kernel
def try_pivot(chain: Chain, link: int, heat: float, tries: int, only_gaps: bool) -> None:
    """By the best of some amounts. With `only_gaps`, a flow that is a forest stays one."""
    rising, size = find_cycle(chain, link)
    least, leaving, amount = math.inf, -1, 0
    for _ in range(tries):
        place = below(chain.seed, size)
        trial = _to_end_of_cell(chain, chain.cycle[place], only_gaps)
        change = change_around(chain, size, trial)
        if change < least and (trial != 0 or leaving < 0):
            least, leaving, amount = change, place, trial
    if is_accepted(chain.seed, least, heat):
        pivot(chain, rising, size, leaving, amount)


@kernel
def try_exchange(chain: Chain, near: Digraph, link: int, heat: float, slack: float) -> None:
    """Two pivots to gaps at once, so that two full branches can trade their ends.

    The first may overload links, but its own two links must come to no more than `slack`. The second is the best that
    enters by a `near` arc where the first left, and leaves where that entered.
    """
    rising, size = find_cycle(chain, link)
    leaving = below(chain.seed, size)
    left, before = chain.cycle[leaving], chain.counts[ABOVE_BEST]
    amount = _to_end_of_cell(chain, left, True) if leaving else 0
    if amount == 0 or change_on(chain, left, amount) + change_on(chain, 2 * link, amount) > slack:
        return
    pivot(chain, rising, size, leaving, amount)
    change, entering, leaving, second_amount = _best_sequel(chain, near, link, left)
    if not is_accepted(chain.seed, chain.counts[ABOVE_BEST] - before + change, heat):
        rising, size = find_cycle(chain, left >> 1)
        for place in range(size):
            leaving = place if chain.cycle[place] >> 1 == link else leaving
        pivot(chain, rising, size, leaving, along(left, -amount))
    elif change < 0:
        rising, size = find_cycle(chain, entering)
        pivot(chain, rising, size, leaving, second_amount)


@kernel
def _best_sequel(chain: Chain, near: Digraph, entered: int, left: int) -> tuple[int, int, int, int]:
    """The change, the entering link, the place of the leaving one and the amount. All are 0 if no pivot gains."""
    head, best = chain.head, (0, 0, 0, 0)
    for node in (head[left], head[left ^ 1]):
        for arc in near.leaving[near.first[node] : near.first[node + 1]]:
            if arc >> 1 == left >> 1 or is_in_tree(head, chain.tree, arc >> 1):
                continue
            size = find_cycle(chain, arc >> 1)[1]
            for place in range(1, size):
                other = chain.cycle[place]
                if other >> 1 != entered and (
                    head[other] in (head[2 * entered], head[2 * entered + 1])
                    or head[other ^ 1] in (head[2 * entered], head[2 * entered + 1])
                ):
                    amount = _to_end_of_cell(chain, other, True)
                    change = change_around(chain, size, amount)
                    if change < best[0]:
                        best = change, arc >> 1, place, amount
    return best


@kernel
def find_cycle(chain: Chain, link: int) -> tuple[int, int]:
    """Output: in `cycle` the link, the tree's arcs up from its head, and those down to its tail, last first.

    Returns where the second run starts, and where it ends.
    """
    tree, mark, cycle = chain.tree, chain.mark, chain.cycle
    visit = chain.counts[VISIT] = chain.counts[VISIT] + 1
    one, other, top = chain.head[2 * link], chain.head[2 * link + 1], -1
    while top < 0:  # The two ends climb by turns until one comes to where the other has been.
        if one >= 0:
            top = one if mark[one] == visit else -1
            mark[one], one = visit, tree[one, PARENT]
        one, other = other, one
    cycle[0], size, rising = 2 * link, 1, 0
    for side in range(2):
        node, rising = chain.head[2 * link + side], size
        while node != top:
            cycle[size], size, node = tree[node, UPWARD] ^ side, size + 1, tree[node, PARENT]
    spend(chain.meter, 60 + 11 * size)
    return rising, size


@kernel
def _to_end_of_cell(chain: Chain, arc: int, only_gaps: bool) -> int:
    """An amount along an arc that takes its link to a gap, just into a cheaper cell, or to the end of its own."""
    cells, link, (flow, cell) = chain.cells, arc >> 1, (chain.state[arc >> 1, FLOW], chain.state[arc >> 1, CELL])
    draw = 0.0 if only_gaps else uniform(chain.seed)
    if only_gaps or (0.15 <= draw < 0.55 and flow != 0):
        return along(arc, any_gap(chain, link) - flow)
    step = -1 if flow > 0 or (flow == 0 and uniform(chain.seed) < 0.5) else 1
    if draw < 0.15:
        return along(arc, cells[cell, START if step > 0 else END] - flow)
    cell = min(max(cell + step * (1 + (draw > 0.9)), chain.state[link, FIRST]), chain.state[link, LAST])
    return along(arc, cells[cell, START if (step > 0) == (flow != 0) else END] - flow)


@kernel
def pivot(chain: Chain, rising: int, size: int, leaving: int, amount: int) -> None:
    """Send an amount around `cycle`. Its first link enters the tree, and the one at the place `leaving` leaves it."""
    for arc in chain.cycle[:size]:
        send(chain, arc, amount)
    arc, tree = chain.cycle[0] ^ (leaving < rising), chain.tree
    node, above = chain.head[arc ^ 1], chain.head[arc]
    while arc >> 1 != chain.cycle[leaving] >> 1:  # The path up to the leaving link is turned over.
        old_arc, old_parent = tree[node, UPWARD], tree[node, PARENT]
        tree[node, UPWARD], tree[node, PARENT] = arc, above
        arc, node, above = old_arc ^ 1, old_parent, node
    spend(chain.meter, chain.work_per_link * size)
