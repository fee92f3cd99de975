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
from netdesign.problem.engine import Incumbent, Question, Refusal, Rounds
from netdesign.problem.options import choice_for, offer_for_demand
from netdesign.problem.problem import Problem
from netdesign.runtime.metering import spend
from netdesign.runtime.run import Run

_WORK_PER_ROUND = 10_000_000


class _Programme(NamedTuple):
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

    most_work: int = 4_000_000_000
    most_bytes: int = 1 << 27

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        if problem.instance.has_failures:
            return Refusal.FAILURES
        return None if question.demand else Refusal.BUDGET

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        arcs, nodes = Arcs(problem, incumbent.needed), problem.instance.nodes
        run.count(200 * len(arcs.option))
        terminals = np.flatnonzero(arcs.balance)
        if not (2 <= len(terminals) < 30 and arcs.is_uncapacitated):
            return
        subsets = 1 << len(terminals) - 1
        work = 3 ** (len(terminals) - 1) // 2 * _split_work(nodes) + subsets * _send_work(nodes, len(arcs.option))
        if work > self.most_work or 8 * nodes * subsets > self.most_bytes or not run.affords(8 * nodes * subsets):
            return
        balance = np.zeros(1, np.int64)
        for terminal in terminals[:-1]:
            balance = np.append(balance, balance + arcs.balance[terminal])
        graphs = Digraph.of(nodes, arcs.tail, arcs.head), Digraph.of(nodes, arcs.head, arcs.tail)
        scratch = np.empty_like(arcs.link), np.empty((subsets, nodes), np.int64)
        programme = _Programme(*graphs, arcs.first, arcs.cost, arcs.flow_cost, terminals, balance, *scratch)
        step = max(1, subsets * _WORK_PER_ROUND // work)
        for first in range(1, subsets, step):
            _fill(programme, first, min(first + step, subsets), run.meter)
            yield
        incumbent.engines.add("mip")
        offer_for_demand(problem, incumbent, *choice_for(problem.instance, _flows(programme, arcs)))
        incumbent.prove(programme.least.item(subsets - 1, terminals[-1]) + arcs.fixed_cost)


def _flows(programme: _Programme, arcs: Arcs) -> Ints:
    flows, least = arcs.forced.copy(), programme.least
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
    most = arcs.balance[arcs.balance > 0].sum()  # Paths that tie may overlap where that costs nothing.
    return np.where(arcs.forced, arcs.forced, flows.clip(-most, most))


@kernel
def _split_work(nodes: int) -> int:
    return 4 + nodes // 4


@kernel
def _send_work(nodes: int, options: int) -> int:
    return 50 * nodes + 4 * options


@entry
def _settle(programme: _Programme, subset: int, out: Ints) -> int:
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
def _fill(programme: _Programme, first: int, stop: int, meter: Ints) -> None:
    for subset in range(first, stop):
        spend(meter, _settle(programme, subset, programme.least[subset]))
