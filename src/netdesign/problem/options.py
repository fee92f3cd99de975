"""A link's options: their Pareto list, and the cheapest one that carries a flow."""

import numpy as np

from netdesign.functions.steps import END, INFINITE, VALUE, Ragged, as_staircase, sort
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance
from netdesign.runtime.metering import require


@kernel
def link_staircase(instance: Instance, link: int, top: int, ceiling: int, out: Table) -> int:
    """The Pareto list of a link's (capacity, cost), up to the flow `top` and the cost `ceiling`. Row 0 is free."""
    first, stop = instance.start[link], instance.start[link + 1]
    require(stop - first + 1, len(out))
    out[0, END] = out[0, VALUE] = 0
    n, rising = 1, True
    for option in range(first, stop):
        if instance.cost[option] <= ceiling:
            out[n, END], out[n, VALUE] = min(instance.capacity[option], top), instance.cost[option]
            rising = rising and out[n, END] > out[n - 1, END] and out[n, VALUE] > out[n - 1, VALUE]
            n += 1
    if rising:
        return n
    sort(out[:n], out[n:])
    return as_staircase(out[:n], out)


def link_staircases(instance: Instance, top: int, ceiling: int) -> Ragged:
    """`link_staircase` for every link, one after another with no rows between."""
    links = len(instance.tail)
    out = Ragged(np.empty((2 * (len(instance.cost) + links), 2), np.int64), np.empty((links, 2), np.int64))
    return Ragged(out.steps[: _fill_staircases(instance, top, ceiling, out)], out.at)


@entry
def _fill_staircases(instance: Instance, top: int, ceiling: int, out: Ragged) -> int:
    free = 0
    for link in range(len(instance.tail)):
        n = link_staircase(instance, link, top, ceiling, out.steps[free:])
        out.at[link, 0], out.at[link, 1], free = free, free + n, free + n
    return free


@kernel
def cheapest_option(instance: Instance, link: int, need: int) -> int:
    """The cheapest option that carries the need, and the largest of those. A free one is taken even if not needed."""
    capacity = instance.capacity
    best, least, carried = NOTHING, INFINITE if need > 0 else 0, 0
    for option in range(instance.start[link], instance.start[link + 1]):
        if capacity[option] >= need:
            cost = cost_at(instance, option, need)
            if cost < least or (cost == least and capacity[option] > carried):
                best, least, carried = option, cost, capacity[option]
    return best


@kernel
def cost_at(instance: Instance, option: int, flow: int) -> int:
    """What an option costs when it carries so much."""
    if option == NOTHING:
        return 0
    return instance.cost[option] + (instance.flow_cost[option] * flow if len(instance.flow_cost) else 0)


def choice_for(instance: Instance, flows: Ints) -> tuple[Ints, int]:
    """The cheapest choice that has the capacity for these flows, and its cost with theirs."""
    choice = np.empty(len(flows), np.int64)
    return choice, int(_fill_choice(instance, flows, choice))


@entry
def _fill_choice(instance: Instance, flows: Ints, out: Ints) -> int:
    total = 0
    for link in range(len(flows)):
        out[link] = cheapest_option(instance, link, abs(flows[link]))
        total += cost_at(instance, out[link], abs(flows[link]))
    return total
