"""The linear relaxation of a demand: a minimum-cost flow, with each link's cost replaced by its lower convex hull.

A link's signed flow falls in one of its *cells*, a piece of its piecewise-linear cost. A branch restricts each link
to a run of cells. Flows are exact integers. Prices on the nodes are floats, and any prices at all give a true
Lagrangian bound.
"""

import math
from typing import NamedTuple

from netdesign.functions.pieces import line_at
from netdesign.functions.steps import END, INFINITE, SLOPE, START
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, Ints, Table
from netdesign.runtime.metering import spend

LINK_COLUMNS = 10
TAIL, HEAD, LEAST_COST, MOST_COST, FIRST_CELL, LAST_CELL, LINK_FLOW, HULL, HULL_END, CORNER = range(LINK_COLUMNS)
"""The columns of `links`. The hull is the corners `HULL:HULL_END`, and CORNER is the last at or below the flow."""

AT, HEIGHT = range(2)
"""The columns of `corners`: a flow and its cost."""

NODE_COLUMNS = 5
FIRST_ARC, BALANCE, EXCESS, CAME_BY, QUEUED = range(NODE_COLUMNS)
"""The columns of `nodes`. BALANCE is what a node must send, and EXCESS what it has yet to. The last two are scratch."""

_STEP_WORK = 6
"""A step of these kernels takes as long as so many of the other engines'."""


class FlowRelaxation(NamedTuple):
    """Link i is the arcs 2i, forward, and 2i + 1. The kernels change everything but `cells` and `leaving`."""

    cells: Table
    """As the pieces of `piecewise.functions`."""
    links: Table
    corners: Table
    nodes: Table
    """Has one row more than there are nodes, to end the last node's arcs."""
    leaving: Ints
    """The arcs, in order of the node that they leave."""
    residual: Ints
    """What each arc takes before its slope changes."""
    slope: Floats
    price: Floats
    distance: Floats
    """Scratch for Dijkstra's search. All infinite between searches."""
    meter: Ints


@kernel
def count_steps(lp: FlowRelaxation, steps: int) -> None:
    spend(lp.meter, _STEP_WORK * steps)


@kernel
def restrict_cells(lp: FlowRelaxation, link: int, first: int, last: int) -> None:
    """Set a link's cells, and rebuild the lower convex hull of their costs."""
    cells, corners, base = lp.cells, lp.corners, lp.links[link, HULL]
    end, least, most = base, INFINITE, 0
    for point in range(2 * first, 2 * last + 2):
        at = cells[point >> 1, END if point & 1 else START]
        height = line_at(cells, point >> 1, at)
        least, most = min(least, height), max(most, height)
        if end > base and at == corners[end - 1, AT]:
            continue
        while end > base + 1:
            x, y = corners[end - 2, AT], corners[end - 2, HEIGHT]
            if float(corners[end - 1, HEIGHT] - y) * (at - x) < float(height - y) * (corners[end - 1, AT] - x):
                break
            end -= 1
        corners[end, AT], corners[end, HEIGHT] = at, height
        end += 1
    lp.links[link, FIRST_CELL], lp.links[link, LAST_CELL] = first, last
    lp.links[link, HULL_END], lp.links[link, CORNER] = end, base
    lp.links[link, LEAST_COST], lp.links[link, MOST_COST] = least, most
    count_steps(lp, 2 * (last - first) + 6)


@kernel
def _slope_after(corners: Table, corner: int) -> float:
    run = corners[corner + 1, AT] - corners[corner, AT]
    return float((corners[corner + 1, HEIGHT] - corners[corner, HEIGHT]) / run)


@kernel
def set_flow(lp: FlowRelaxation, link: int, flow: int) -> None:
    """Move a link's flow to a point of its hull, which leaves an excess at one end."""
    links, corners, slope = lp.links, lp.corners, lp.slope
    lp.nodes[links[link, TAIL], EXCESS] -= flow - links[link, LINK_FLOW]
    lp.nodes[links[link, HEAD], EXCESS] += flow - links[link, LINK_FLOW]
    corner, last = links[link, CORNER], links[link, HULL_END] - 1
    while corner < last and corners[corner + 1, AT] <= flow:
        corner += 1
    while corners[corner, AT] > flow:
        corner -= 1
    links[link, LINK_FLOW], links[link, CORNER] = flow, corner
    lp.residual[2 * link] = lp.residual[2 * link + 1] = 0
    if corner < last:
        lp.residual[2 * link], slope[2 * link] = corners[corner + 1, AT] - flow, _slope_after(corners, corner)
    if corners[corner, AT] == flow:
        corner -= 1
    if corner >= links[link, HULL]:
        lp.residual[2 * link + 1], slope[2 * link + 1] = flow - corners[corner, AT], -_slope_after(corners, corner)
    if links[link, FIRST_CELL] == links[link, LAST_CELL]:  # No division, so that whole prices stay exact.
        rate = lp.cells[links[link, FIRST_CELL], SLOPE]
        slope[2 * link], slope[2 * link + 1] = rate, -rate


@kernel
def price_difference(lp: FlowRelaxation, link: int) -> float:
    """What a unit of flow earns along a link, at the nodes' prices."""
    return float(lp.price[lp.links[link, HEAD]] - lp.price[lp.links[link, TAIL]])


@kernel
def move_to_best_flow(lp: FlowRelaxation, link: int) -> None:
    """Move a link's flow as little as makes it the most profitable on its hull."""
    corners, low, last = lp.corners, lp.links[link, HULL], lp.links[link, HULL_END] - 1
    difference = price_difference(lp, link)
    tolerance = 1e-9 * abs(difference)
    while low < last and _slope_after(corners, low) < difference - tolerance:
        low += 1
    high = low
    while high < last and _slope_after(corners, high) <= difference + tolerance:
        high += 1
    set_flow(lp, link, min(max(lp.links[link, LINK_FLOW], corners[low, AT]), corners[high, AT]))


@kernel
def lagrangian_term(lp: FlowRelaxation, link: int) -> float:
    """The least, over a link's flows, of its cost less what the flow earns at the nodes' prices."""
    difference, least = price_difference(lp, link), math.inf
    for corner in range(lp.links[link, HULL], lp.links[link, HULL_END]):
        least = min(least, lp.corners[corner, HEIGHT] - difference * lp.corners[corner, AT])
    return least


@kernel
def lagrangian_bound(lp: FlowRelaxation) -> float:
    """The Lagrangian bound at the present prices, less all that rounding could have added to it or to one term."""
    price, links, cells = lp.price, lp.links, lp.cells
    total, size, steps = 0.0, 0.0, 0
    for node in range(len(price)):
        if lp.nodes[node, BALANCE] != 0:
            term = lp.nodes[node, BALANCE] * (price[0] - price[node])  # The balances sum to 0, so any origin will do.
            total, size = total + term, size + abs(term)
    for link in range(len(links)):
        total += lagrangian_term(lp, link)
        first, last = links[link, FIRST_CELL], links[link, LAST_CELL]
        size += abs(price_difference(lp, link)) * max(-cells[first, START], cells[last, END]) + links[link, MOST_COST]
        steps += 4 + min(last - first, 100) // 3  # With the searches among its cells that follow a bound.
    count_steps(lp, steps)
    return total - size * (len(cells) + len(price) + 8) * 2.0**-50


@kernel
def _nearest_deficit(lp: FlowRelaxation, start: int) -> int:
    """Dijkstra's search on reduced costs. Shifts the prices to make the path free, and returns its end or -1."""
    nodes, links = lp.nodes, lp.links
    slope, price, distance = lp.slope, lp.price, lp.distance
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
        count_steps(lp, queued - done + 2 * (nodes[node + 1, FIRST_ARC] - nodes[node, FIRST_ARC]))
        for place in range(nodes[node, FIRST_ARC], nodes[node + 1, FIRST_ARC]):
            arc = lp.leaving[place]
            if lp.residual[arc] > 0:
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
def successive_shortest_paths(lp: FlowRelaxation) -> bool:
    """Send every excess to a deficit along cheapest paths. Returns whether that can be done."""
    nodes, links = lp.nodes, lp.links
    for start in range(len(nodes) - 1):
        while nodes[start, EXCESS] > 0:
            end = _nearest_deficit(lp, start)
            if end < 0:
                return False
            amount, node = min(nodes[start, EXCESS], -nodes[end, EXCESS]), end
            while node != start:
                arc = nodes[node, CAME_BY]
                amount, node = min(amount, lp.residual[arc]), links[arc >> 1, TAIL + (arc & 1)]
            node = end
            while node != start:
                arc = nodes[node, CAME_BY]
                set_flow(lp, arc >> 1, links[arc >> 1, LINK_FLOW] + (-amount if arc & 1 else amount))
                node = links[arc >> 1, TAIL + (arc & 1)]
                count_steps(lp, 8)
    return True


@entry
def cheapest_within(lp: FlowRelaxation, cells: Ints) -> int:
    """The least cost of a flow in which each link keeps to one cell, or -1. Prices stay whole, so it is exact."""
    for node in range(len(lp.price)):
        lp.price[node] = 0.0
    for link in range(len(cells)):
        restrict_cells(lp, link, cells[link], cells[link])
        move_to_best_flow(lp, link)
    if not successive_shortest_paths(lp):
        return -1
    cost = 0
    for link in range(len(cells)):
        cost += line_at(lp.cells, cells[link], lp.links[link, LINK_FLOW])
    return cost


@entry
def solve_relaxation(lp: FlowRelaxation) -> bool:
    """With all the cells, from the start. Returns whether there is a flow."""
    for link in range(len(lp.links)):
        restrict_cells(lp, link, lp.links[link, FIRST_CELL], lp.links[link, LAST_CELL])
        move_to_best_flow(lp, link)
    return successive_shortest_paths(lp)
