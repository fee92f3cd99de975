"""The linear relaxation of the demand question: a minimum-cost flow on the convex hulls of the staircases.

A link's flow, signed, falls in one of its *cells*, an interval of constant cost. The search confines each link to a
run of cells. Flows are exact integers. Prices on the nodes are floats, and any prices at all give a true bound.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.model.arrays import Ints, Table
from netdesign.runtime.kernel import kernel

LOW, HIGH, COST = range(3)
"""The columns of `cells`."""

TAIL, HEAD, FREE, FIRST, LAST, FLOW, HULL, HULL_END, CORNER = range(9)
"""The columns of `links`. FREE is the cell around zero, and CORNER the last corner of the hull at or below FLOW."""

AT, HEIGHT = range(2)
"""The columns of `corners`."""

ARCS, EXCESS, CAME_BY, QUEUED = range(4)
"""The columns of `nodes`."""

BALANCED, INFEASIBLE, PAUSED = range(3)
"""How `balance` ends."""


class Relaxation(NamedTuple):
    """Link i is the arcs 2i, forward, and 2i + 1. Kernels take int64 arrays only, so three of these hold floats."""

    demand: int
    cells: Table
    links: Table
    corners: Table
    nodes: Table
    """Has one row more than there are nodes, to end the last node's arcs."""
    leaving: Ints
    room: Ints
    """What each arc takes before its slope changes."""
    slope: Ints
    price: Ints
    distance: Ints
    work: Ints


@kernel
def confine(lp: Relaxation, link: int, first: int, last: int) -> None:
    """Set a link's cells, and rebuild the lower convex hull of their costs."""
    cells, corners, free, base = lp.cells, lp.corners, lp.links[link, FREE], lp.links[link, HULL]
    cheapest = min(max(free, first), last)
    end = base
    for point in range(first, last + 2):
        cell = point if point <= cheapest else point - 1
        at, height = cells[cell, LOW if point <= cheapest else HIGH], cells[cell, COST]
        if end > base and at == corners[end - 1, AT]:
            continue
        while end > base + 1:
            x, y = corners[end - 2, AT], corners[end - 2, HEIGHT]
            if float(corners[end - 1, HEIGHT] - y) * (at - x) < float(height - y) * (corners[end - 1, AT] - x):
                break
            end -= 1
        corners[end, AT], corners[end, HEIGHT] = at, height
        end += 1
    lp.links[link, FIRST], lp.links[link, LAST] = first, last
    lp.links[link, HULL_END], lp.links[link, CORNER] = end, base
    lp.work[0] += last - first + 8


@kernel
def _slope_after(corners: Table, corner: int) -> float:
    run = corners[corner + 1, AT] - corners[corner, AT]
    return float((corners[corner + 1, HEIGHT] - corners[corner, HEIGHT]) / run)


@kernel
def set_flow(lp: Relaxation, link: int, flow: int) -> None:
    """Move a link's flow to a point of its hull, which leaves an excess at one end."""
    links, corners, slope = lp.links, lp.corners, lp.slope.view(np.float64)
    lp.nodes[links[link, TAIL], EXCESS] -= flow - links[link, FLOW]
    lp.nodes[links[link, HEAD], EXCESS] += flow - links[link, FLOW]
    corner, last = links[link, CORNER], links[link, HULL_END] - 1
    while corner < last and corners[corner + 1, AT] <= flow:
        corner += 1
    while corners[corner, AT] > flow:
        corner -= 1
    links[link, FLOW], links[link, CORNER] = flow, corner
    lp.room[2 * link] = lp.room[2 * link + 1] = 0
    if corner < last:
        lp.room[2 * link], slope[2 * link] = corners[corner + 1, AT] - flow, _slope_after(corners, corner)
    if corners[corner, AT] == flow:
        corner -= 1
    if corner >= links[link, HULL]:
        lp.room[2 * link + 1], slope[2 * link + 1] = flow - corners[corner, AT], -_slope_after(corners, corner)


@kernel
def rise(lp: Relaxation, link: int) -> float:
    """What a unit of flow earns along a link, at the nodes' prices."""
    price = lp.price.view(np.float64)
    return float(price[lp.links[link, HEAD]] - price[lp.links[link, TAIL]])


@kernel
def settle(lp: Relaxation, link: int) -> None:
    """Move a link's flow as little as makes it the most profitable on its hull."""
    corners, low, last = lp.corners, lp.links[link, HULL], lp.links[link, HULL_END] - 1
    earning = rise(lp, link)
    blur = 1e-9 * abs(earning)
    while low < last and _slope_after(corners, low) < earning - blur:
        low += 1
    high = low
    while high < last and _slope_after(corners, high) <= earning + blur:
        high += 1
    set_flow(lp, link, min(max(lp.links[link, FLOW], corners[low, AT]), corners[high, AT]))


@kernel
def least_loss(lp: Relaxation, link: int) -> float:
    """The least of a link's cost less its earnings."""
    earning, least = rise(lp, link), math.inf
    for corner in range(lp.links[link, HULL], lp.links[link, HULL_END]):
        least = min(least, lp.corners[corner, HEIGHT] - earning * lp.corners[corner, AT])
    return least


@kernel
def lower_bound(lp: Relaxation) -> float:
    """The Lagrangian bound at the present prices, less all that rounding could have added to it or to one term."""
    price, links, cells = lp.price.view(np.float64), lp.links, lp.cells
    total = float(lp.demand * (price[1] - price[0]))
    size = abs(total)
    for link in range(len(links)):
        total += least_loss(lp, link)
        size += abs(rise(lp, link)) * lp.demand + max(cells[links[link, FIRST], COST], cells[links[link, LAST], COST])
    lp.work[0] += 4 * len(links)
    return total - size * (len(cells) + 8) * 2.0**-50


@kernel
def _nearest_deficit(lp: Relaxation, start: int) -> int:
    """Dijkstra's search on reduced costs. Shifts the prices to make the path free, and returns its end or -1."""
    nodes, links = lp.nodes, lp.links
    slope, price, distance = lp.slope.view(np.float64), lp.price.view(np.float64), lp.distance.view(np.float64)
    nodes[0, QUEUED], distance[start] = start, 0.0
    done, queued, found = 0, 1, -1
    while done < queued:
        # The frontier of a sparse network is short, so a scan beats a heap.
        best, reach = done, distance[nodes[done, QUEUED]]
        for place in range(done + 1, queued):
            if distance[nodes[place, QUEUED]] < reach:
                best, reach = place, distance[nodes[place, QUEUED]]
        node = nodes[best, QUEUED]
        nodes[best, QUEUED], nodes[done, QUEUED] = nodes[done, QUEUED], node
        if nodes[node, EXCESS] < 0:
            found = node
            break
        done += 1
        lp.work[0] += queued - done + 2 * (nodes[node + 1, ARCS] - nodes[node, ARCS])
        for place in range(nodes[node, ARCS], nodes[node + 1, ARCS]):
            arc = lp.leaving[place]
            if lp.room[arc] > 0:
                other = links[arc >> 1, HEAD - (arc & 1)]
                further = reach + max(slope[arc] + price[node] - price[other], 0.0)
                if further < distance[other]:
                    if distance[other] == math.inf:
                        nodes[queued, QUEUED] = other
                        queued += 1
                    distance[other], nodes[other, CAME_BY] = further, arc
    for place in range(queued):
        node = nodes[place, QUEUED]
        if place < done:
            price[node] -= reach - distance[node]
        distance[node] = math.inf
    return found


@kernel
def balance(lp: Relaxation, until: int) -> int:
    """Send every excess to a deficit along cheapest paths, unless the work passes `until` first."""
    nodes, links = lp.nodes, lp.links
    for start in range(len(nodes) - 1):
        while nodes[start, EXCESS] > 0:
            if lp.work[0] > until:
                return PAUSED
            end = _nearest_deficit(lp, start)
            if end < 0:
                return INFEASIBLE
            amount, node = min(nodes[start, EXCESS], -nodes[end, EXCESS]), end
            while node != start:
                arc = nodes[node, CAME_BY]
                amount, node = min(amount, lp.room[arc]), links[arc >> 1, TAIL + (arc & 1)]
            node = end
            while node != start:
                arc = nodes[node, CAME_BY]
                set_flow(lp, arc >> 1, links[arc >> 1, FLOW] + (-amount if arc & 1 else amount))
                node = links[arc >> 1, TAIL + (arc & 1)]
                lp.work[0] += 8
    return BALANCED
