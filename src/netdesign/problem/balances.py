"""A demand as a balance at every node: what the node must send or, if negative, receive."""

from typing import NamedTuple

import numpy as np

from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints
from netdesign.model.instance import NOTHING, Instance

FORWARDS, BACKWARDS = 1, 2


class Balances(NamedTuple):
    amount: int
    """The demand. No link needs to carry more."""
    nodes: Ints
    ways: Ints
    """For each link, the directions in which its flow is still open. With none, it has no part in the network."""
    forced: Ints
    """The flow of each link that has no ways."""


def fix_balances(instance: Instance, largest: Ints, demand: int) -> Balances:
    """If the links at a terminal must all be full, they are taken out, and their other ends get the balances.

    That is how the supplies and demands at the nodes come back out of the standard form.
    """
    links = len(largest)
    balances = Balances(
        demand, np.zeros(instance.nodes, np.int64), np.empty(links, np.int64), np.zeros(links, np.int64)
    )
    _fill(instance, largest, balances)
    return balances


@entry
def _fill(instance: Instance, largest: Ints, out: Balances) -> None:
    source, sink = instance.source, instance.sink
    for link in range(len(largest)):
        tail, head = instance.tail[link], instance.head[link]
        # Some cheapest flow never enters the source or leaves the sink.
        ways = FORWARDS if tail != sink and head != source else 0
        ways |= BACKWARDS if head != sink and tail != source and not instance.directed[link] else 0
        out.ways[link] = 0 if largest[link] == NOTHING else ways
    out.nodes[source], out.nodes[sink] = out.amount, -out.amount
    _take_out_if_full(instance, largest, sink, out)
    _take_out_if_full(instance, largest, source, out)


@kernel
def _take_out_if_full(instance: Instance, largest: Ints, terminal: int, out: Balances) -> None:
    amount, total = abs(out.nodes[terminal]), 0
    for link in range(len(largest)):
        if out.ways[link] and (instance.tail[link] == terminal or instance.head[link] == terminal):
            total = min(total + instance.capacity[largest[link]], amount + 1)
    for link in range(len(largest) if total == amount else 0):
        if out.ways[link] and (instance.tail[link] == terminal or instance.head[link] == terminal):
            flow = instance.capacity[largest[link]] * (1 if out.ways[link] == FORWARDS else -1)
            out.ways[link], out.forced[link] = 0, flow
            out.nodes[instance.tail[link]] -= flow
            out.nodes[instance.head[link]] += flow
