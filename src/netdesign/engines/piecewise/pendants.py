"""Solves the parts that hang on one node. The flow into each is known, so each is a problem of its own.

A pass over coarsened functions gives a lower bound and a design. As in the ladder engine, bounds on the cost outside
each part then prune the next pass, whose pieces crowd into what is left, until the bound meets the design. That pass
takes only the parts whose cost was understated.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netdesign.functions.coarsening import next_most_steps
from netdesign.functions.pieces import line_at
from netdesign.functions.steps import INFINITE, VALUE, Ragged, fetch, locate
from netdesign.graph.decomposition import KIND, LINK
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import Instance
from netdesign.model.numbers import CEILING
from netdesign.presolve.part_costs import FunctionStore, Tables, backtrack_part
from netdesign.presolve.parts import FIRST_PART, LOWEST, ROOT, SECOND_PART, ReductionTree
from netdesign.problem.balances import Balances
from netdesign.problem.engine import Rounds
from netdesign.problem.options import cheapest_option, cost_at
from netdesign.runtime.run import Run

_LOWER, _UPPER, _IMPROVED = range(3)


class _Best(NamedTuple):
    roots: Ints
    costs: Table
    """For each row of the tree that is a root: its bound, and the cost of its best design."""
    link_flows: Ints
    through: Ints
    stack: Ints
    """Scratch for backtracking."""


class Pendants:
    """`link_flows` holds the best design so far, for the links of the pendant parts."""

    def __init__(self, instance: Instance, balances: Balances, tree: ReductionTree, run: Run) -> None:
        self._instance, self._tree, rows = instance, tree, len(tree.parts)
        self._store = FunctionStore(instance, balances, tree.parts, run)
        self._store.tables.ceiling[tree.pendant_roots] = CEILING
        self.link_flows = np.zeros(len(instance.tail), np.int64)
        scratch = np.empty((2, rows + 1), np.int64)
        self._best = _Best(tree.pendant_roots, np.empty((rows, 3), np.int64), self.link_flows, scratch[0], scratch[1])
        self._best.costs[tree.pendant_roots] = 0, INFINITE, 0
        self.gap = INFINITE
        """How far the design's cost may be above the least."""

    def rounds(self, most_pieces: int, epsilon: Fraction | int) -> Rounds:
        costs, unfinished = self._best.costs, self._best.roots
        while True:
            self._store.build(most_pieces)
            last_gap, tables = self.gap, self._store.tables
            self.gap = int(_update_best(self._instance, self._tree.parts, tables, self._best))
            yield
            tables.ceiling[unfinished] = -1
            unfinished = unfinished[costs[unfinished, _LOWER] < costs[unfinished, _UPPER]]
            for root, (lower, upper, _) in zip(unfinished.tolist(), costs[unfinished].tolist(), strict=True):
                ceiling = -(-upper // (1 + epsilon)) - 1
                tables.ceiling[root] = ceiling if lower <= ceiling else -1
            if (tables.ceiling[unfinished] < 0).all():
                return
            most_pieces = next_most_steps(most_pieces, last_gap, self.gap)
            self._store.bound_outsides(most_pieces)


@entry
def _update_best(instance: Instance, parts: Table, tables: Tables, best: _Best) -> int:
    """Read each root's bound and design off the tables. Output: `best`. Returns the sum of the gaps."""
    inside, costs, gap = Ragged(tables.pieces, tables.inside), best.costs, 0
    for root in best.roots:
        costs[root, _IMPROVED] = 0
        if tables.ceiling[root] >= 0:
            lower, f = tables.ceiling[root] + 1, fetch(inside, root)
            if len(f) > 0:
                best.through[root], lower = parts[root, LOWEST], min(lower, f[0, VALUE])
                cost = backtrack_part(instance, parts, inside, root, best.through, best.stack)
                if cost < costs[root, _UPPER]:
                    costs[root, _UPPER], costs[root, _IMPROVED] = cost, 1
            costs[root, _LOWER] = min(max(costs[root, _LOWER], lower), costs[root, _UPPER])
        gap += costs[root, _UPPER] - costs[root, _LOWER]
    for link in range(len(best.link_flows)):
        root = parts[link, ROOT]
        if root >= 0 and tables.ceiling[root] >= 0 and costs[root, _IMPROVED]:
            best.link_flows[link] = best.through[link]
    if gap > 0:
        _mark_understated(instance, parts, tables, best.through, best.stack)
    return gap


@kernel
def _mark_understated(instance: Instance, parts: Table, tables: Tables, through: Ints, true_cost: Ints) -> None:
    """Make due the parts whose function understates the design just found. Only they hold the bound down."""
    inside = Ragged(tables.pieces, tables.inside)
    for part in range(len(parts)):
        root, x = parts[part, ROOT], through[part]
        if root < 0 or tables.ceiling[root] < 0 or len(fetch(inside, root)) == 0:
            continue
        if parts[part, KIND] == LINK:
            true_cost[part] = cost_at(instance, cheapest_option(instance, part, abs(x)), abs(x))
        else:
            true_cost[part], f = (
                true_cost[parts[part, FIRST_PART]] + true_cost[parts[part, SECOND_PART]],
                fetch(inside, part),
            )
            tables.is_due[part] = line_at(f, locate(f, x), x) < true_cost[part]
