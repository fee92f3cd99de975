"""The budget question on a network that is one bundle, without a search over demands."""

from collections.abc import Iterator

import numpy as np

from netdesign.engines.bundle.point import complement, cover, kept
from netdesign.engines.ladder import goal as defaults
from netdesign.engines.ladder.descent import descend
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.steps import NEVER, Shelf
from netdesign.model.arrays import Ints, Table
from netdesign.model.numbers import CEILING
from netdesign.structure.layout import FIRST, STOP
from netdesign.structure.routing import measure


def most_within(passes: Passes, stairs: Shelf, budget: int, to_the_end: bool) -> Iterator[tuple[int, int, int, Ints]]:
    """Ever better (bound on flow, cost, flow, choice), from giving up the least capacity that covers the overspend.

    If a member's staircase was blurred, the bound holds but the design may cost more than the budget.
    """
    instance, tree, meter = passes.instance, passes.layout.tree, passes.run.meter
    first, stop = tree.item(0, FIRST), tree.item(0, STOP)
    members = Shelf(stairs.steps, stairs.at[first:stop])
    savings = Shelf(np.empty((members.at[0, 1] - members.at[-1, 0], 2), np.int64), np.empty_like(members.at))
    capacity, cost = map(int, complement(members, savings))
    if capacity >= min(instance.unlimited, CEILING):
        return
    shares, choice = passes.need[first:stop], instance.empty_choice()
    saved = np.empty(stop - first, np.int64)
    least, lost, detail, spent, flow = 0, CEILING, defaults.FIRST_DETAIL, 0, 0

    def search(room: Table) -> tuple[int, int]:
        return cover(savings, cost - budget, least, lost - 1, detail, saved, room, meter)

    def buy(room: Table) -> int:
        return descend(instance, tree, stairs, first, len(tree), False, detail, passes.need, choice, room, meter)

    while least < lost and (to_the_end or detail <= 4 * defaults.ROUND_FROM_DETAIL):
        found, least = map(int, passes.in_room(search, 16 * len(tree)))
        if found != NEVER:
            lost = found
            kept(members, saved, shares)
            spent, flow = int(passes.in_room(buy)), measure(instance, passes.layout, [], choice).flow
        yield capacity - least, spent, flow, choice
        detail *= 4
