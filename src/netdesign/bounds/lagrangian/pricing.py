"""What prices are worth for one demand: the bound that they prove, and the options that they rule out."""

from copy import copy

import numpy as np

from netdesign.bounds.lagrangian.commodities import WHOLE, Commodities
from netdesign.bounds.lagrangian.profits import MOST_PRICE, ScaledArcs, find_penalties
from netdesign.graph.shortest_paths import UNREACHED, Digraph
from netdesign.model.arrays import Floats, Ints, Table
from netdesign.problem.arcs import Arcs
from netdesign.runtime.run import Run

_COST_BITS = 28
"""The allowed cost is scaled by a power of 2 to about so many bits."""


class Pricing:
    """Drops options from `arcs` as it goes. Its bound holds for the designs that cost no more than was allowed."""

    def __init__(self, arcs: Arcs, commodities: Commodities, allowed: int, run: Run) -> None:
        self.arcs, self.commodities, self._run = arcs, commodities, run
        self._shift = _COST_BITS - (allowed + 1).bit_length()
        self.bound = 0
        self.required: tuple[int, ...] = ()
        """The keys of arcs that have to be used. Each pays for its cheapest option at once, which is then free."""
        self.usage = np.zeros(len(arcs.option))
        """How far the relaxation takes each option. Whatever finds the prices fills it in."""
        self._scale()

    def restricted(self, numbers: Ints, required: tuple[int, ...], bound: int) -> "Pricing":
        """For the designs that keep to these options and use these arcs, on which this bound is known."""
        other = copy(self)
        other.arcs, other.required, other.bound = self.arcs.restricted(numbers), required, bound
        other.usage = np.zeros(len(other.arcs.option))
        other._scale()
        return other

    def without_minor_commodities(self, prices: Table, least: float) -> "Pricing":
        """A copy with the plain flow, and the rounded ones that have at least this share of the price at the sink."""
        other, old = self.restricted(self.arcs.number, self.required, self.bound), self.commodities
        worth = prices[old.sinks[0]]
        kept = np.union1d([0], np.flatnonzero(worth >= least * worth.sum()))
        other.commodities = old._replace(
            sinks=old.sinks[kept], amounts=old.amounts[kept], shares=old.shares.take(kept, 1)
        )
        other._scale()
        return other

    def scaled_limit(self, allowed: int) -> int:
        left = allowed - self._paid
        return left << self._shift if self._shift >= 0 else left >> -self._shift

    def prove(self, prices: Table, allowed: int) -> tuple[Ints, int]:
        """Raise the bound. Returns the options' penalties and the bound at these prices, both scaled."""
        bound = find_penalties(self.scaled, prices, penalty := np.empty_like(self.arcs.option))
        whole = -(-bound >> self._shift) if self._shift >= 0 else bound << -self._shift
        self.bound = min(max(self.bound, whole + self._paid), allowed + 1)
        self._run.count(20_000 + 20 * len(penalty))
        return penalty, bound

    def reduce(self, prices: Table, allowed: int) -> None:
        """Prove the bound, and drop each option that would lift it past `allowed`.

        An arc that is used lies on a path from the source to a sink, so the penalties along that path count too.
        """
        arcs, commodities, (tail, head) = self.arcs, self.commodities, self._ends()
        penalty, bound = self.prove(prices, allowed)
        length, nodes = arcs.least_per_arc(penalty), arcs.instance.nodes
        before = Digraph.of(nodes, tail, head).distances(commodities.source, length)
        after = Digraph.of(nodes, head, tail).distances(commodities.sinks, length)
        penalty += (before[tail] + after[head])[arcs.arc_of]
        kept = np.flatnonzero(penalty <= self.scaled_limit(allowed) - bound)
        self._run.count(280_000 + 180 * len(penalty))
        arcs.keep(kept)
        self.usage = self.usage[kept]
        self._scale()
        if not len(kept) or self.is_required.sum() < len(self.required):
            self.bound = allowed + 1

    def drop_dead_ends(self, allowed: int) -> None:
        """At no prices, what goes is the arcs that lie on no path, or none that can be paid for."""
        self.reduce(np.zeros((self.arcs.instance.nodes, len(self.commodities.sinks)), np.int64), allowed)

    def paths_to_sinks(self) -> Ints:
        """The arcs of shortest paths, where an option is the cheaper the more it has been used."""
        arcs, commodities, (cost, rate, _) = self.arcs, self.commodities, self.scaled.options.T
        length = cost * (1.001 - self.usage.clip(max=1)) + rate * commodities.amounts.min()
        graph = Digraph.of(arcs.instance.nodes, *self._ends())
        graph.distances(commodities.source, arcs.least_per_arc(length.astype(np.int64)))
        came_by, tail, taken = graph.came_by.tolist(), graph.tail.tolist(), set()
        for node in commodities.sinks.tolist():
            while came_by[node] >= 0 and came_by[node] not in taken:
                taken.add(came_by[node])
                node = tail[came_by[node]]
        return np.fromiter(taken, np.int64)

    def first_prices(self) -> Table:
        """Of rounded flows, the one whose path is dearest starts with all the cost. Sinks share it by their amounts."""
        arcs, (source, sinks, amounts, _, shares, _) = self.arcs, self.commodities
        graph, (cost, rate, size) = Digraph.of(arcs.instance.nodes, *self._ends()), self.scaled.options.T

        def distances(length: Floats) -> Ints:
            return graph.distances(source, arcs.least_per_arc(np.minimum(length, UNREACHED).astype(np.int64)))

        if not self.commodities.is_rounded:
            distance = distances(cost + rate * float(amounts.sum()))
            prices = np.minimum.outer(distance, distance[sinks]) * (amounts / amounts.sum())
        else:
            each = [
                distances(cost * (WHOLE / shares[size, at]) + rate * float(amounts[at])) for at in range(len(sinks))
            ]
            best = max(range(len(each)), key=lambda at: each[at][sinks[0]])
            prices = np.zeros((arcs.instance.nodes, len(sinks)))
            prices[:, best] = np.minimum(each[best], each[best][sinks[0]])
        return np.asarray(np.minimum(prices, MOST_PRICE), np.int64)

    def _scaled(self, costs: Ints) -> Ints:
        """Rounded down, and cut off where they are too dear to matter."""
        if self._shift < 0:
            return np.minimum(costs >> -self._shift, MOST_PRICE)
        return np.minimum(costs, MOST_PRICE >> self._shift) << self._shift

    def _ends(self) -> tuple[Ints, Ints]:
        arcs = self.arcs
        return (arcs.head, arcs.tail) if self.commodities.is_reversed else (arcs.tail, arcs.head)

    def _scale(self) -> None:
        arcs, (source, sinks, amounts, capacities, shares, _) = self.arcs, self.commodities
        self.is_required = np.isin(arcs.key, self.required)
        paid = arcs.least_per_arc(arcs.cost) * self.is_required
        self._paid = int(paid.sum())
        cost, rate = self._scaled(arcs.cost - paid[arcs.arc_of]), self._scaled(arcs.flow_cost)
        columns = *self._ends(), arcs.first[:-1], arcs.first[1:], arcs.least_per_arc(cost), arcs.least_per_arc(rate)
        options = np.column_stack((cost, rate, np.searchsorted(capacities, arcs.capacity)))
        self.scaled = ScaledArcs(np.column_stack(columns), options, shares, amounts, source, sinks)
