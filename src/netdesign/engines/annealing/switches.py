"""The moves of the annealing that leave demands out, or serve them again.

A *switch* is a link from the root that stands for the demands which may be left out at or beyond a node. It stays out
of the tree. Its first gap leaves them all out, and each later one serves more and costs less.
"""

from typing import NamedTuple

from netdesign.engines.annealing.chain import (
    COST,
    FLOW,
    PARENT,
    UPWARD,
    Chain,
    along,
    any_gap,
    change_around,
    change_on,
    is_accepted,
    is_in_tree,
    send,
)
from netdesign.engines.annealing.pivots import find_cycle, pivot
from netdesign.graph.shortest_paths import Digraph
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.chance import uniform
from netdesign.runtime.metering import spend

_USUAL_GROUP = 6
"""A move may take so many nodes, and k times as many with a chance of 1 / k."""

GROUP_COLUMNS = 4
_NODE, _ABOVE, _OWN, _TOTAL = range(GROUP_COLUMNS)
"""The columns of `group`: a node, its parent's row, and how much more is left out there and in all its subtree."""


class Switches(NamedTuple):
    arc_to: Ints
    """For each node, the arc of its switch from the root, or -1."""
    graph: Digraph
    group: Table
    """Scratch for the nodes that are switched together, parents first."""


@entry
def serve_all(chain: Chain, switches: Ints) -> None:
    """Take the arcs of these switches to their last gaps, whatever that overloads."""
    for arc in switches:
        link = arc >> 1
        if not is_in_tree(chain.head, chain.tree, link):
            rising, size = find_cycle(chain, link)
            pivot(chain, rising, size, 0, chain.gaps[chain.first_gap[link + 1] - 1] - chain.state[link, FLOW])


@kernel
def try_switch(chain: Chain, switches: Switches, node: int, heat: float, is_alone: bool) -> None:
    """Switch one node alone. Otherwise leave its subtree out, or serve the idle run that leads to it."""
    tree, group = chain.tree, switches.group
    leaves_out, group[0, _NODE] = not is_alone and _is_fed(chain, node), node
    most = min(int(_USUAL_GROUP / uniform(chain.seed)), len(group))
    count = 1 if is_alone else _subtree(chain, switches, most) if leaves_out else _idle_run(chain, group[:most], node)
    for row in range(count):
        group[row, _OWN] = group[row, _TOTAL] = _to_other_gap(chain, switches.arc_to[group[row, _NODE]], leaves_out)
    change, size, node = 0, 0, group[0, _NODE]
    for row in range(count - 1, -1, -1):
        if group[row, _OWN]:
            change += change_on(chain, switches.arc_to[group[row, _NODE]], group[row, _OWN])
        if row:
            change += change_on(chain, tree[group[row, _NODE], UPWARD], group[row, _TOTAL])
            group[group[row, _ABOVE], _TOTAL] += group[row, _TOTAL]
    spend(chain.meter, 90 + 70 * count)
    if not (count and group[0, _TOTAL]):
        return
    while tree[node, PARENT] >= 0:
        chain.cycle[size], size, node = tree[node, UPWARD], size + 1, tree[node, PARENT]
    if is_accepted(chain.seed, change + change_around(chain, size, group[0, _TOTAL]), heat):
        for row in range(count):
            if group[row, _OWN]:
                send(chain, switches.arc_to[group[row, _NODE]], group[row, _OWN])
            if row:
                send(chain, tree[group[row, _NODE], UPWARD], group[row, _TOTAL])
        for arc in chain.cycle[:size]:
            send(chain, arc, group[0, _TOTAL])


@kernel
def _to_other_gap(chain: Chain, switch: int, leaves_out: bool) -> int:
    """An amount along the arc of a switch, which may be -1 for none."""
    if switch < 0:
        return 0
    link, flow = switch >> 1, chain.state[switch >> 1, FLOW]
    first, last = chain.first_gap[link], chain.first_gap[link + 1] - 1
    if last > first + 1 and not leaves_out:
        return along(switch, any_gap(chain, link) - flow)
    return along(switch, chain.gaps[first if leaves_out or flow == chain.gaps[last] else last] - flow)


@kernel
def _is_fed(chain: Chain, node: int) -> bool:
    return bool(chain.state[chain.tree[node, UPWARD] >> 1, COST] > 0)


@kernel
def _subtree(chain: Chain, switches: Switches, most: int) -> int:
    """Output: the nodes that are fed through the first of `group`. Returns their number, or 0 if more than `most`."""
    graph, group, count, row = switches.graph, switches.group, 1, 0
    while row < count:
        node = group[row, _NODE]
        for arc in graph.leaving[graph.first[node] : graph.first[node + 1]]:
            if chain.tree[graph.head[arc], UPWARD] == arc ^ 1 and _is_fed(chain, graph.head[arc]):
                if count == most:
                    return 0
                group[count, _NODE], group[count, _ABOVE], count = graph.head[arc], row, count + 1
        spend(chain.meter, 25)
        row += 1
    return count


@kernel
def _idle_run(chain: Chain, group: Table, node: int) -> int:
    """Output: the nodes on the way to one from the last that is fed. Returns their number."""
    count, above = 0, node
    while count < len(group) and chain.tree[above, PARENT] >= 0 and not _is_fed(chain, above):
        count, above = count + 1, chain.tree[above, PARENT]
    for row in range(count - 1, -1, -1):
        group[row, _NODE], group[row, _ABOVE], node = node, row - 1, chain.tree[node, PARENT]
    return count
