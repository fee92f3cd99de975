"""A demand as a balance at every node: what the node must send or, if negative, receive."""

from typing import NamedTuple

import numpy as np

from netdesign.jit.kernel import entry
from netdesign.model.arrays import Ints
from netdesign.model.instance import NOTHING, NOWHERE, Instance
from netdesign.problem.problem import Problem

FORWARDS, BACKWARDS = 1, 2


class Balances(NamedTuple):
    amount: int
    """The sum of the positive balances. No link needs to carry more."""
    nodes: Ints
    ways: Ints
    """For each link, the directions that its flow may take. With none, it has no part in the network."""


def balances_for(problem: Problem, demand: int) -> Balances:
    """For a question without spare amounts: each side is one node, or adds up to the demand."""
    supplied, served = (np.minimum(side, demand) for side in problem.instance.amounts())
    nodes, ways = supplied - served, np.empty(len(problem.largest), np.int64)
    return Balances(int(_find_ways(problem.instance, problem.largest, nodes, ways)), nodes, ways)


@entry
def _find_ways(instance: Instance, largest: Ints, balance: Ints, out: Ints) -> int:
    """Some cheapest flow never enters the only node that sends, or leaves the only one that receives.

    Returns the sum of the positive balances.
    """
    amount, source, sink = 0, NOWHERE, NOWHERE
    for node in range(len(balance)):
        amount += max(balance[node], 0)
    for node in range(len(balance) if amount else 0):
        source, sink = node if balance[node] == amount else source, node if balance[node] == -amount else sink
    for link in range(len(largest)):
        tail, head = instance.tail[link], instance.head[link]
        ways = FORWARDS if tail != sink and head != source else 0
        ways |= BACKWARDS if head != sink and tail != source and not instance.directed[link] else 0
        out[link] = 0 if largest[link] == NOTHING else ways
    return amount
