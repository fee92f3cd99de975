"""Writes the nodes' amounts as links, for whatever needs a single source or a single sink."""

import numpy as np

from netdesign.model.arrays import Ints
from netdesign.model.instance import Instance, NewLinks


def amounts_as_links(instance: Instance, of_supply: bool = True, of_demand: bool = True) -> Instance:
    """Each supply becomes a free link from one source, and each demand a free link to one sink.

    The new links come last, in the order of their nodes, and the supplies first. Nodes without a limit need no link:
    they merge into that source or sink. If there are none, it is a new node. Other nodes keep their numbers.
    """
    if not instance.has_amounts:
        return instance
    merged, tails, heads, sizes, terminals = np.arange(instance.nodes + 2), [], [], [], []
    sides: list[Ints] = []
    for number, (amounts, is_linked) in enumerate(((instance.supply, of_supply), (instance.demand, of_demand))):
        side = np.concatenate((amounts, np.zeros(2, amounts.dtype)))
        if is_linked:
            unlimited, limited = np.flatnonzero(side == instance.unlimited), limited_nodes(instance, amounts)
            merged[unlimited] = terminal = unlimited.item(0) if len(unlimited) else instance.nodes + number
            ends = np.full(len(limited), terminal), limited
            tails.append(ends[number])
            heads.append(ends[1 - number])
            sizes.append(amounts[limited])
            terminals.append(terminal)
            side[:], side[terminal] = 0, instance.unlimited
        sides.append(side)
    capacity = np.concatenate(sizes)
    ones, free = np.ones(len(capacity), np.int64), np.zeros(len(capacity), instance.cost.dtype)
    linked = instance.with_links(NewLinks(np.concatenate(tails), np.concatenate(heads), ones, ones, capacity, free))
    linked = linked._replace(nodes=len(merged), tail=merged[linked.tail], head=merged[linked.head])
    if of_supply and of_demand:
        return linked.with_terminals(*terminals)
    supply, demand = np.zeros((2, len(merged)), capacity.dtype)
    np.add.at(supply, merged, sides[0])
    np.add.at(demand, merged, sides[1])
    return linked.with_amounts(supply, demand)


def limited_nodes(instance: Instance, amounts: Ints) -> Ints:
    """Those that have an amount, and a limit to it."""
    return np.flatnonzero((amounts > 0) & (amounts < instance.unlimited))
