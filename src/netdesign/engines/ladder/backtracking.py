"""Turns flows into purchases, by handing each span's need down its tree to the links.

This takes time linear in the staircases on the way, and one knapsack search for each bundle.
"""

from typing import NamedTuple

from netdesign.engines.knapsack.core import CoverQuery
from netdesign.engines.knapsack.point import cover
from netdesign.engines.ladder.scan import Scanned, join_scans
from netdesign.engines.ladder.settings import COST, FLOW, LOWER, PassSettings
from netdesign.functions.steps import END, INFINITE, VALUE, Ragged, fetch, value_at
from netdesign.graph.decomposition import FIRST, KIND, LINK, MESH, PARALLEL, SERIES, SINGLE, STOP, UP, Decomposition
from netdesign.graph.flows import measure_block
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance
from netdesign.model.numbers import CEILING
from netdesign.problem.options import cheapest_option
from netdesign.runtime.metering import spend


class Subtrees(NamedTuple):
    """The tree nodes `first:stop`. Those without a parent among them already have their need."""

    first: int
    stop: int
    again: bool
    """They are the second direction of a span, so each link keeps the larger of its two options."""
    most_steps: int
    """Limits the search in a bundle."""


class Picks(NamedTuple):
    need: Ints
    """What each tree node must carry."""
    choice: Ints
    """Each link's option."""


class BlockDesigns(NamedTuple):
    results: Table
    """Each block's `LOWER`, `COST` and `FLOW`."""
    need: Ints
    choice: Ints
    """Both are as in `Picks`."""
    carried: Ints
    """The most that each tree node carries with that choice."""


class BacktrackTask(NamedTuple):
    """One thread's blocks, and its scratch space."""

    first_block: int
    stop_block: int
    scratch: Table


@kernel
def _split(left: Table, right: Table, need: int) -> tuple[int, int]:
    """The least cost of sharing a need between two staircases, and the left one's share."""
    least, share, j = INFINITE, 0, len(right)
    for i in range(len(left)):
        while j > 0 and left[i, END] + right[j - 1, END] >= need:
            j -= 1
        if j < len(right) and left[i, VALUE] + right[j, VALUE] < least:
            least, share = left[i, VALUE] + right[j, VALUE], min(left[i, END], need)
        if j == 0:
            break
    return least, share


@entry
def backtrack(
    instance: Instance, tree: Table, stairs: Ragged, nodes: Subtrees, out: Picks, scratch: Table, meter: Ints
) -> int:
    """Choose options for the links under some tree nodes, and return what that adds to the cost."""
    (first, stop, again, most_steps), (need, choice) = nodes, out
    capacity, cost, spent = instance.capacity, instance.cost, 0
    spend(meter, 10 * (stop - first))
    for node in range(first, stop):
        kind, child, amount = tree[node, KIND], tree[node, FIRST], need[node]
        if kind == LINK:
            option = cheapest_option(instance, child, amount)
            if again and choice[child] != NOTHING:
                if option == NOTHING or capacity[option] <= capacity[choice[child]]:
                    continue
                spent -= cost[choice[child]]
            choice[child] = option
            spent += cost[option] if option != NOTHING else 0
        elif kind == SERIES or amount == 0:
            for other in range(child, tree[node, STOP]):
                need[other] = amount
        elif kind == PARALLEL:
            need[child] = _split(fetch(stairs, child), fetch(stairs, child + 1), amount)[1]
            need[child + 1] = amount - need[child]
        else:
            members = Ragged(stairs.steps, stairs.at[child : tree[node, STOP]])
            query = CoverQuery(amount, value_at(fetch(stairs, node), amount), CEILING, most_steps)
            cover(members, query, need[child : tree[node, STOP]], scratch, meter)
    return spent


@kernel
def _share_demand(
    tree: Table, stairs: Ragged, root: int, settings: PassSettings, need: Ints, scratch: Table, meter: Ints
) -> tuple[int, bool]:
    """A lower bound for pieces in parallel, and whether a design was found. Output: the `need` of each piece."""
    child, stop, demand = tree[root, FIRST], tree[root, STOP], settings.demand
    if tree[root, KIND] == PARALLEL:
        least, need[child] = _split(fetch(stairs, child), fetch(stairs, child + 1), demand)
        need[child + 1] = demand - need[child]
        return least, least <= settings.ceiling
    members = Ragged(stairs.steps, stairs.at[child:stop])
    query = CoverQuery(demand, 0, settings.ceiling, settings.most_steps)
    cost, least = cover(members, query, need[child:stop], scratch, meter)
    return least, cost != INFINITE


@entry
def backtrack_blocks(
    instance: Instance,
    decomposition: Decomposition,
    scanned: Scanned,
    settings: PassSettings,
    task: BacktrackTask,
    out: BlockDesigns,
    meter: Ints,
) -> tuple[int, int, int]:
    """Find each block's bound and design once the scans are done. Returns their totals, meshes aside.

    A block with no design under the ceiling costs `INFINITE`.
    """
    (blocks, spans, tree), (results, need, choice, carried) = decomposition, out
    stairs, scratch = scanned.stairs, task.scratch
    total_lower, total_cost, least_flow = 0, 0, instance.unlimited
    for block in range(task.first_block, task.stop_block):
        kind, first, stop = blocks[block, KIND], blocks[block, FIRST], blocks[block, STOP]
        if kind == MESH:
            continue
        root, skipped = spans[first, FIRST], 0
        if kind != SINGLE:
            lower = join_scans(decomposition, block, scanned, settings, need, scratch)
            found = lower != INFINITE
        elif tree[root, KIND] == LINK:
            need[root], option = settings.demand, cheapest_option(instance, tree[root, FIRST], settings.demand)
            lower = INFINITE if option == NOTHING else instance.cost[option]
            found = lower <= settings.ceiling
        else:  # This root has no staircase, so backtracking starts from its children.
            need[root], skipped = settings.demand, 1
            lower, found = _share_demand(tree, stairs, root, settings, need, scratch, meter)
        cost, flow = INFINITE, 0
        if found:
            cost = 0
            for span in range(first, stop):
                again = spans[span, KIND] == UP
                nodes = Subtrees(spans[span, FIRST] + skipped, spans[span, STOP], again, settings.most_steps)
                cost += backtrack(instance, tree, stairs, nodes, Picks(need, choice), scratch, meter)
            flow = measure_block(instance, decomposition, block, choice, carried)
        lower = min(lower, settings.ceiling + 1)
        results[block, LOWER], results[block, COST], results[block, FLOW] = lower, cost, flow
        total_lower, total_cost = min(total_lower + lower, INFINITE), min(total_cost + cost, INFINITE)
        least_flow = min(least_flow, flow)
    return total_lower, total_cost, least_flow
