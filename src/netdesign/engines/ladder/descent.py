"""Turns flows into purchases, by handing each span's need down its tree to the links."""

from netdesign.engines.bundle.point import cover
from netdesign.engines.ladder.goal import COST, FLOW, LOWER, Goal
from netdesign.engines.ladder.sweep import meet
from netdesign.engines.steps import END, NEVER, VALUE, Shelf, fetch, value_at
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance
from netdesign.model.numbers import CEILING
from netdesign.runtime.kernel import entry, kernel
from netdesign.runtime.metering import spend
from netdesign.structure.layout import FIRST, KIND, LINK, MESH, PARALLEL, SERIES, SINGLE, STOP, UP, Layout
from netdesign.structure.routing import measure_stage


@kernel
def _cheapest_option(capacity: Ints, cost: Ints, first: int, stop: int, need: int) -> int:
    """The cheapest option that carries the need, and the largest of those. A free one is taken even if not needed."""
    best, least, carried = NOTHING, NEVER if need > 0 else 0, 0
    for option in range(first, stop):
        if capacity[option] >= need and (
            cost[option] < least or (cost[option] == least and capacity[option] > carried)
        ):
            best, least, carried = option, cost[option], capacity[option]
    return best


@kernel
def _split(left: Table, right: Table, need: int) -> tuple[int, int]:
    """The least cost of sharing a need between two staircases, and the left one's share."""
    least, share, j = NEVER, 0, len(right)
    for i in range(len(left)):
        while j > 0 and left[i, END] + right[j - 1, END] >= need:
            j -= 1
        if j < len(right) and left[i, VALUE] + right[j, VALUE] < least:
            least, share = left[i, VALUE] + right[j, VALUE], min(left[i, END], need)
        if j == 0:
            break
    return least, share


@entry
def descend(
    instance: Instance,
    tree: Table,
    stairs: Shelf,
    first: int,
    stop: int,
    again: bool,
    detail: int,
    need: Ints,
    choice: Ints,
    room: Table,
    meter: Ints,
) -> int:
    """Choose options for the tree nodes `first:stop`, and return what that adds to the cost.

    A span that is laid out `again`, for its other direction, keeps the larger option of each link.
    """
    capacity, cost, spent = instance.capacity, instance.cost, 0
    spend(meter, 10 * (stop - first))
    for node in range(first, stop):
        kind, child, amount = tree[node, KIND], tree[node, FIRST], need[node]
        if kind == LINK:
            option = _cheapest_option(capacity, cost, instance.start[child], instance.start[child + 1], amount)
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
            members, floor = (
                Shelf(stairs.steps, stairs.at[child : tree[node, STOP]]),
                value_at(fetch(stairs, node), amount),
            )
            cover(members, amount, floor, CEILING, detail, need[child : tree[node, STOP]], room, meter)
    return spent


@kernel
def _settle_root(
    instance: Instance, tree: Table, stairs: Shelf, root: int, goal: Goal, need: Ints, room: Table, meter: Ints
) -> tuple[int, bool]:
    """Share the demand among the children of a single stage's root. Returns a lower bound, and whether it could."""
    kind, child, stop, demand = tree[root, KIND], tree[root, FIRST], tree[root, STOP], goal.demand
    need[root] = demand
    if kind == LINK:
        option = _cheapest_option(
            instance.capacity, instance.cost, instance.start[child], instance.start[child + 1], demand
        )
        least = NEVER if option == NOTHING else instance.cost[option]
    elif kind == PARALLEL:
        least, need[child] = _split(fetch(stairs, child), fetch(stairs, child + 1), demand)
        need[child + 1] = demand - need[child]
    else:
        members = Shelf(stairs.steps, stairs.at[child:stop])
        cost, least = cover(members, demand, 0, goal.ceiling, goal.detail, need[child:stop], room, meter)
        return least, cost != NEVER
    return least, least <= goal.ceiling


@entry
def conclude(
    instance: Instance,
    layout: Layout,
    stairs: Shelf,
    trail: Shelf,
    goal: Goal,
    cell_rule: bool,
    first_stage: int,
    stop_stage: int,
    results: Table,
    choice: Ints,
    need: Ints,
    most: Ints,
    room: Table,
    meter: Ints,
) -> tuple[int, int, int]:
    """Find each stage's bound and design once the sweeps are done. Returns their totals, meshes aside.

    A stage with no design under the ceiling costs `NEVER`.
    """
    stages, spans, tree = layout
    total_lower, total_cost, least_flow = 0, 0, instance.unlimited
    for stage in range(first_stage, stop_stage):
        kind, first, stop = stages[stage, KIND], stages[stage, FIRST], stages[stage, STOP]
        if kind == MESH:
            continue
        skipped = 0
        if kind == SINGLE:
            root = spans[first, FIRST]
            lower, found = _settle_root(instance, tree, stairs, root, goal, need, room, meter)
            skipped = 0 if tree[root, KIND] == LINK else 1
        else:
            lower = meet(layout, stage, stairs, trail, goal, cell_rule, need, room)
            found = lower != NEVER
        cost, flow = NEVER, 0
        if found:
            cost = 0
            for span in range(first, stop):
                start, end, again = spans[span, FIRST] + skipped, spans[span, STOP], spans[span, KIND] == UP
                cost += descend(instance, tree, stairs, start, end, again, goal.detail, need, choice, room, meter)
            flow = measure_stage(instance, layout, stage, choice, most)
        lower = min(lower, goal.ceiling + 1)
        results[stage, LOWER], results[stage, COST], results[stage, FLOW] = lower, cost, flow
        total_lower, total_cost = min(total_lower + lower, NEVER), min(total_cost + cost, NEVER)
        least_flow = min(least_flow, flow)
    return total_lower, total_cost, least_flow
