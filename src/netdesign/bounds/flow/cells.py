"""Writes a demand as the arrays of the relaxation, with each series-parallel part reduced to one link."""

import math
from functools import cached_property

import numpy as np

from netdesign.bounds.flow.relaxation import (
    BALANCE,
    EXCESS,
    FIRST_ARC,
    FIRST_CELL,
    HEAD,
    HULL,
    LAST_CELL,
    LINK_COLUMNS,
    LINK_FLOW,
    NODE_COLUMNS,
    TAIL,
    FlowRelaxation,
)
from netdesign.functions.steps import END, SLOPE, START, VALUE, Ragged
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Floats, Ints, Table
from netdesign.model.instance import Instance
from netdesign.presolve.part_costs import FunctionStore, backtrack_part
from netdesign.presolve.parts import FROM_NODE, INNER, PARENT, TO_NODE, ReductionTree
from netdesign.problem.balances import Balances, balances_for
from netdesign.problem.options import choice_for
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

_MOST_FLOW, MOST_COST = 1 << 30, 1 << 44


def fits_floats(instance: Instance, demand: int) -> bool:
    """Whether floats hold the flows and the costs with digits to spare."""
    return demand < _MOST_FLOW and int(instance.cost.sum()) + int(instance.flow_cost.sum()) * demand < MOST_COST


class RelaxedProblem:
    """`lp` starts with nothing sent. Its costs are in `cost_unit`."""

    def __init__(
        self, problem: Problem, demand: int, allowed: int, run: Run, most_cells: int, keeps_supplies: bool = False
    ) -> None:
        """A part whose cost has more than `most_cells` stays as the smaller parts that it is made of."""
        balances, self._meter = balances_for(problem, demand), run.meter
        self._whole, self._amount = problem.instance, balances.amount
        self._flow_unit, self.cost_unit = _largest_units(problem.instance, balances, allowed)
        self._instance, self._balances = _in_units(problem.instance, balances, self._flow_unit, self.cost_unit)
        self._tree = tree = ReductionTree(self._instance, self._balances, False, keeps_supplies)
        store = FunctionStore(self._instance, self._balances, tree.parts, run)
        store.tables.ceiling[tree.core_roots] = allowed // self.cost_unit
        store.build(most_cells)
        self._inside = Ragged(store.tables.pieces[: store.tables.used[0]], store.tables.inside)
        self._parts = tree.largest_parts(store.tables.is_exact)
        self.inner = tree.parts[self._parts, INNER]
        """The sum of the balances inside each link."""
        self.lp = self._relaxation(self._inside.steps, *self._inside.at[self._parts].T)
        self.is_infeasible = bool((self.lp.links[:, FIRST_CELL] > self.lp.links[:, LAST_CELL]).any())

    def split_cells(self, most_growth: float) -> None:
        """Give each whole flow a cell of its own, unless that makes over so many times as many. `lp` starts afresh."""
        link, cells = self.cells_by_link()
        counts = cells[:, END] + 1 - cells[:, START]
        if counts.sum() > most_growth * len(cells):
            return
        cells, link = cells.repeat(counts, axis=0), link.repeat(counts)
        below_end = counts.cumsum().repeat(counts) - 1 - np.arange(len(cells))
        cells[:, START] = cells[:, END] = cells[:, END] - below_end
        cells[:, VALUE] -= below_end * cells[:, SLOPE]
        first = link.searchsorted(np.arange(len(self._parts) + 1))
        self.lp = self._relaxation(cells, first[:-1], first[1:])

    def _relaxation(self, cells: Table, first: Ints, stop: Ints) -> FlowRelaxation:
        parts = self._tree.parts[self._parts]
        names, ends = np.unique(parts[:, [FROM_NODE, TO_NODE]], return_inverse=True)
        arc_tails, corners = ends.ravel(), np.cumsum(np.append(0, 2 * (stop - first)))
        links = np.zeros((len(parts), LINK_COLUMNS), np.int64)
        links[:, TAIL], links[:, HEAD] = arc_tails[::2], arc_tails[1::2]
        links[:, FIRST_CELL], links[:, LAST_CELL], links[:, HULL] = first, stop - 1, corners[:-1]
        nodes = np.zeros((len(names) + 1, NODE_COLUMNS), np.int64)
        nodes[1:, FIRST_ARC] = np.bincount(arc_tails, minlength=len(names)).cumsum()
        nodes[:-1, BALANCE] = self._balances.nodes[names]
        np.add.at(nodes[:, BALANCE], links[:, HEAD], parts[:, INNER])  # A part's flow is what enters at its tail.
        nodes[:, EXCESS] = nodes[:, BALANCE]
        return FlowRelaxation(
            cells=cells,
            links=links,
            corners=np.empty((corners[-1], 2), np.int64),
            nodes=nodes,
            leaving=arc_tails.argsort(kind="stable"),
            residual=np.zeros(len(arc_tails), np.int64),
            slope=np.zeros(len(arc_tails)),
            price=np.zeros(len(names)),
            distance=np.full(len(names), math.inf),
            meter=self._meter,
        )

    @property
    def sinks(self) -> int:
        """Solving the relaxation takes a shortest path to each, and cannot be cut into rounds."""
        return int(np.count_nonzero(self.lp.nodes[:, BALANCE] < 0))

    def cells_by_link(self) -> tuple[Ints, Table]:
        """Each cell's link, and the cells, in order."""
        first, counts = self.lp.links[:, FIRST_CELL], self.lp.links[:, LAST_CELL] + 1 - self.lp.links[:, FIRST_CELL]
        link = np.repeat(np.arange(len(counts)), counts)
        return link, self.lp.cells[(first - counts.cumsum() + counts)[link] + np.arange(len(link))]

    def for_links(self, values: Floats) -> Floats:
        """Give each link of the instance the value of the relaxation's link that it is in."""
        return np.append(values, 0)[self.holders]

    def entering(self, flows: Ints) -> Ints:
        """What enters each of the relaxation's links, given the flows on those of the instance."""
        first_end, out = (
            np.append(self._tree.parts[self._parts, FROM_NODE], -1)[self.holders],
            np.zeros(len(self._parts) + 1, np.int64),
        )
        np.add.at(out, self.holders, flows * (self._whole.tail == first_end) - flows * (self._whole.head == first_end))
        return out[:-1] // self._flow_unit

    @cached_property
    def holders(self) -> Ints:
        """For each link of the instance, the relaxation's link that it is in, or -1."""
        parent, place = self._tree.parts[:, PARENT], np.full(len(self._tree.parts), -1)
        place[self._parts] = np.arange(len(self._parts))
        part = np.arange(len(self._whole.tail))
        while (climbs := (place[part] < 0) & (parent[part] >= 0)).any():
            part[climbs] = parent[part[climbs]]
        return place[part]

    def design(self, entering: Ints | None = None) -> tuple[Ints, int]:
        """The choice that carries these flows on the relaxation's links, or else its own, and its cost."""
        through, stack = np.zeros((2, len(self._tree.parts) + 1), np.int64)
        through[self._parts] = self.lp.links[:, LINK_FLOW] if entering is None else entering
        _backtrack(self._instance, self._tree.parts, self._inside, self._parts, through, stack)
        flows = np.abs(through[: len(self._whole.tail)])
        return choice_for(self._whole, np.minimum(flows * self._flow_unit, self._amount))


def _largest_units(instance: Instance, balances: Balances, allowed: int) -> tuple[int, int]:
    """Of flow and of cost, in which the useful options are whole, and the balances unless there are just two.

    The demand then rounds up and the allowed cost rounds down, and both tighten the relaxation.
    """
    if instance.has_flow_costs:
        return 1, 1
    is_affordable, amount = instance.cost <= allowed, balances.amount
    sizes = np.append(instance.capacity[is_affordable], abs(balances.nodes))
    return int(np.gcd.reduce(sizes[sizes < amount])) or amount or 1, int(
        np.gcd.reduce(instance.cost[is_affordable])
    ) or 1


def _in_units(instance: Instance, balances: Balances, flow_unit: int, cost_unit: int) -> tuple[Instance, Balances]:
    if flow_unit == cost_unit == 1:
        return instance, balances
    nodes = np.sign(balances.nodes) * -(-abs(balances.nodes) // flow_unit)
    return (
        instance._replace(capacity=-(-instance.capacity // flow_unit), cost=-(-instance.cost // cost_unit)),
        balances._replace(amount=-(-balances.amount // flow_unit), nodes=nodes),
    )


@entry
def _backtrack(instance: Instance, parts: Table, inside: Ragged, roots: Ints, through: Ints, stack: Ints) -> None:
    for root in roots:
        backtrack_part(instance, parts, inside, root, through, stack)
