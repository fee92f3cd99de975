"""The send-and-split method (Erickson, Monma and Veinott, 1987), for uncapacitated links and few terminals.

A terminal is a node with a balance. `least[S, v]` is the least cost of settling the balances of the terminals in S,
with the difference sent to v or from it. The flow at v either *splits* between two subsets of S, or is *sent* along a
path to a node where it does. With k terminals that takes O(3^k n + 2^k m log n) time, whatever the treewidth.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.graph.shortest_paths import UNREACHED, Digraph, search
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.problem.arcs import Arcs
from netdesign.problem.engine import Rounds
from netdesign.problem.features import AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.options import choice_for
from netdesign.problem.tuning import DEFAULT, Tuning
from netdesign.runtime.metering import spend
from netdesign.runtime.run import Run

NAME = "send_and_split"


class _Subsets(NamedTuple):
    """A subset is a number, with a bit for each terminal but the last."""

    forwards: Digraph
    backwards: Digraph
    first: Ints
    cost: Ints
    flow_cost: Ints
    terminals: Ints
    balance: Ints
    """Of each subset."""
    length: Ints
    least: Table


@dataclass(frozen=True)
class SendAndSplit:
    """Has nothing to show until it ends, and is then exact."""

    tuning: Tuning = DEFAULT
    supports = frozenset({AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        problem, tuning = incumbent.problem, self.tuning.send_and_split
        arcs, nodes = Arcs(problem, incumbent.needed), problem.instance.nodes
        run.count(200 * len(arcs.option))
        terminals = np.flatnonzero(arcs.balance)
        if not (2 <= len(terminals) < 30 and arcs.is_uncapacitated):
            return
        subsets = 1 << len(terminals) - 1
        work = 3 ** (len(terminals) - 1) // 2 * _split_work(nodes) + subsets * _send_work(nodes, len(arcs.option))
        if work > tuning.most_work or 8 * nodes * subsets > tuning.most_bytes or not run.affords(8 * nodes * subsets):
            return
        balance = np.zeros(1, np.int64)
        for terminal in terminals[:-1]:
            balance = np.append(balance, balance + arcs.balance[terminal])
        graphs = Digraph.of(nodes, arcs.tail, arcs.head), Digraph.of(nodes, arcs.head, arcs.tail)
        scratch = np.empty_like(arcs.link), np.empty((subsets, nodes), np.int64)
        programme = _Subsets(*graphs, arcs.first, arcs.cost, arcs.flow_cost, terminals, balance, *scratch)
        step = max(1, subsets * tuning.work_per_round // work)
        for first in range(1, subsets, step):
            _fill(programme, first, min(first + step, subsets), run.meter)
            yield
        incumbent.methods.add("mip")
        incumbent.offer_for_demand(*choice_for(problem.instance, _flows(programme, arcs)), NAME)
        incumbent.prove(programme.least.item(subsets - 1, terminals[-1]), NAME)


def _flows(programme: _Subsets, arcs: Arcs) -> Ints:
    flows, least = np.zeros(len(arcs.instance.tail), np.int64), programme.least
    waiting = [(len(least) - 1, programme.terminals.item(-1))]
    while waiting:
        subset, node = waiting.pop()
        amount, row = programme.balance.item(subset), np.empty_like(least[0])
        _settle(programme, subset, row)
        graph = programme.forwards if amount > 0 else programme.backwards
        node = node if amount else graph.reached.item(0)
        while (arc := graph.came_by.item(node)) >= 0:
            flows[arcs.link[arc]] += abs(amount) if arcs.is_forwards[arc] else -abs(amount)
            node = graph.tail.item(arc)
        if subset & (subset - 1):
            parts = np.arange(1, subset)
            parts = parts[parts & subset == parts]
            part = parts.item((least[parts, node] + least[subset - parts, node]).argmin())
            waiting += [(part, node), (subset - part, node)]
    return flows.clip(-arcs.demand, arcs.demand)  # Paths that tie may overlap where that costs nothing.


@kernel
def _split_work(nodes: int) -> int:
    return 4 + nodes // 4


@kernel
def _send_work(nodes: int, options: int) -> int:
    return 50 * nodes + 4 * options


@entry
def _settle(programme: _Subsets, subset: int, out: Ints) -> int:
    """Work out a subset's row from those of its parts. Returns the work."""
    lowest, amount, work = subset & -subset, abs(programme.balance[subset]), 0
    for node in range(len(out)):
        out[node] = UNREACHED
    for bit in range(len(programme.terminals) if subset == lowest else 0):
        if subset == 1 << bit:
            out[programme.terminals[bit]] = 0
    part = subset - lowest
    while part > 0:
        one, other = programme.least[part], programme.least[subset - part]
        for node in range(len(out)):
            out[node] = min(out[node], one[node] + other[node])
        part, work = (part - 1) & (subset - lowest), work + _split_work(len(out))
    for arc in range(len(programme.length)):
        length = UNREACHED
        for option in range(programme.first[arc], programme.first[arc + 1]):
            length = min(length, programme.cost[option] + programme.flow_cost[option] * amount)
        programme.length[arc] = length
    graph = programme.forwards if programme.balance[subset] > 0 else programme.backwards
    if search(graph, programme.length, len(out) if amount else 1, out) and amount == 0:
        for node in range(len(out)):  # A subset that settles itself needs no path to anywhere.
            out[node], graph.came_by[node] = out[graph.reached[0]], -1
    return work + _send_work(len(out), len(programme.cost))


@entry
def _fill(programme: _Subsets, first: int, stop: int, meter: Ints) -> None:
    for subset in range(first, stop):
        spend(meter, _settle(programme, subset, programme.least[subset]))
