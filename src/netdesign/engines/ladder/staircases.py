"""Builds the staircase of every tree node, from the links up."""

from netdesign.engines.bounding import blur, prune_staircase
from netdesign.engines.bundle.window import useful_staircase, whole_staircase
from netdesign.engines.ladder.goal import Goal
from netdesign.engines.spread import spread
from netdesign.engines.steps import END, VALUE, Shelf, add, as_staircase, fetch, sort
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import Instance
from netdesign.runtime.kernel import entry, kernel
from netdesign.runtime.metering import note_blur, require, spend
from netdesign.structure.layout import FIRST, KIND, LINK, MESH, PARALLEL, SERIES, SINGLE, STOP, Layout


@kernel
def _link_staircase(capacity: Ints, cost: Ints, top: int, ceiling: int, out: Table) -> int:
    require(len(cost) + 1, len(out))
    out[0, END] = out[0, VALUE] = 0
    n, rising = 1, True
    for option in range(len(cost)):
        if cost[option] <= ceiling:
            out[n, END], out[n, VALUE] = min(capacity[option], top), cost[option]
            rising = rising and out[n, END] > out[n - 1, END] and out[n, VALUE] > out[n - 1, VALUE]
            n += 1
    if rising:
        return n
    sort(out[:n], out[n:])
    return as_staircase(out[:n], out)


@entry
def build(
    instance: Instance,
    layout: Layout,
    most: Ints,
    goal: Goal,
    guide: Shelf,
    stage: int,
    first_span: int,
    stop_span: int,
    everything: bool,
    stairs: Shelf,
    free: int,
    tops: Ints,
    meter: Ints,
) -> None:
    """Shelve the staircases of a range of spans, which starts in `stage`, from row `free` on.

    A `guide`, if it is not empty, bounds the cost of all that lies outside each node.
    Unless `everything` is wanted, meshes are skipped, and so is the root of a single stage: one point of it will do.
    """
    stages, spans, tree = layout
    demand, ceiling, detail = goal.demand, goal.ceiling, goal.detail
    for span in range(first_span, stop_span):
        stage += 1 if span == stages[stage, STOP] else 0
        if stages[stage, KIND] == MESH and not everything:
            continue
        root, stop = spans[span, FIRST], spans[span, STOP]
        tops[root] = min(demand, most[root])
        for node in range(root, stop):
            if tree[node, KIND] != LINK:
                for child in range(tree[node, FIRST], tree[node, STOP]):
                    tops[child] = min(tops[node], most[child])
        for node in range(stop - 1, root if stages[stage, KIND] == SINGLE and not everything else root - 1, -1):
            kind, child, top, out = tree[node, KIND], tree[node, FIRST], tops[node], stairs.steps[free:]
            guided = len(guide.at) > 0 and guide.at[node, 0] >= 0
            if kind == LINK:  # Against a one-way link, its top is 0.
                first, last = instance.start[child], instance.start[child + 1]
                n = _link_staircase(instance.capacity[first:last], instance.cost[first:last], top, ceiling, out)
            elif kind == SERIES:
                n = add(fetch(stairs, child), fetch(stairs, child + 1), top, ceiling, out)
            elif kind == PARALLEL:
                n = spread(fetch(stairs, child), fetch(stairs, child + 1), top, ceiling, out, meter)
            else:
                members = Shelf(stairs.steps, stairs.at[child : tree[node, STOP]])
                if guided:
                    rest = fetch(guide, node)
                    n = useful_staircase(members, rest, demand, top, ceiling, detail, goal.cautious, out, meter)
                else:
                    n = whole_staircase(members, top, ceiling, detail, out, meter)
            spend(meter, 2 * n + 10)
            if guided:
                n = prune_staircase(out[:n], fetch(guide, node), demand, ceiling, 1)
            if n > detail:
                note_blur(meter)
                n = blur(out[:n], detail)
            stairs.at[node, 0], stairs.at[node, 1], free = free, free + n, free + n
