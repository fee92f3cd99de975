"""Writes a demand as the arrays of the relaxation, with each series-parallel part reduced to one link."""

import math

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
    Relaxation,
)
from netdesign.functions.steps import Ragged
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Floats, Ints, Table
from netdesign.model.instance import Instance
from netdesign.presolve.part_costs import FunctionStore, backtrack_part
from netdesign.presolve.parts import FROM_NODE, INNER, PARENT, TO_NODE, ReductionTree
from netdesign.problem.balances import fix_balances
from netdesign.problem.engine import Question, Refusal
from netdesign.problem.options import choice_for
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

_MOST_CELLS = 256
"""A part whose function has more pieces stays as the smaller parts that it is made of."""


_MOST_FLOW, MOST_COST = 1 << 30, 1 << 44


def refusal_of_wide_numbers(problem: Problem, question: Question) -> Refusal | None:
    """For the engines that take a relaxed problem whose flows and costs floats hold with digits to spare."""
    instance = problem.instance
    if instance.has_failures:
        return Refusal.FAILURES
    if question.demand is None:
        return Refusal.BUDGET
    dearest = int(instance.cost.sum()) + int(instance.flow_cost.sum()) * question.demand
    return None if question.demand < _MOST_FLOW and dearest < MOST_COST else Refusal.SIZE


class RelaxedProblem:
    """`lp` starts with nothing sent. Its costs are in `cost_unit`, and leave out `fixed_cost`."""

    def __init__(self, problem: Problem, demand: int, allowed: int, run: Run) -> None:
        self._whole, self._demand = problem.instance, demand
        self._instance, self._flow_unit, self.cost_unit = _in_largest_units(problem.instance, demand, allowed)
        self._balances = fix_balances(self._instance, problem.largest, -(-demand // self._flow_unit))
        self.fixed_cost = choice_for(self._instance, self._balances.forced)[1] * self.cost_unit
        self._tree = tree = ReductionTree(self._instance, self._balances, takes_pendants=False)
        store = FunctionStore(self._instance, self._balances, tree.parts, run)
        store.tables.ceiling[tree.core_roots] = allowed // self.cost_unit
        store.build(_MOST_CELLS)
        self._inside = Ragged(store.tables.pieces[: store.tables.used[0]], store.tables.inside)
        self._parts = tree.largest_parts(store.tables.is_exact)
        self.lp = self._relaxation()
        self.is_infeasible = bool((self.lp.links[:, FIRST_CELL] > self.lp.links[:, LAST_CELL]).any())

    def _relaxation(self) -> Relaxation:
        parts, (first, stop) = self._tree.parts[self._parts], self._inside.at[self._parts].T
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
        return Relaxation(
            cells=self._inside.steps,
            links=links,
            corners=np.empty((corners[-1], 2), np.int64),
            nodes=nodes,
            leaving=arc_tails.argsort(kind="stable"),
            residual=np.zeros(len(arc_tails), np.int64),
            slope=np.zeros(len(arc_tails)),
            price=np.zeros(len(names)),
            distance=np.full(len(names), math.inf),
            work=np.zeros(1, np.int64),
        )

    def for_links(self, values: Floats) -> Floats:
        """Give each link of the instance the value of the relaxation's link that it is in, or 1 if it must be full."""
        parent, place = self._tree.parts[:, PARENT], np.full(len(self._tree.parts), -1)
        place[self._parts] = np.arange(len(self._parts))
        part = np.arange(len(self._balances.forced))
        while (climbs := (place[part] < 0) & (parent[part] >= 0)).any():
            part[climbs] = parent[part[climbs]]
        return np.append(values, 0)[place[part]] + (self._balances.forced != 0)

    def design(self) -> tuple[Ints, int]:
        """The choice that carries the relaxation's flow, and its cost."""
        through, stack = np.zeros((2, len(self._tree.parts) + 1), np.int64)
        through[self._parts] = self.lp.links[:, LINK_FLOW]
        _backtrack(self._instance, self._tree.parts, self._inside, self._parts, through, stack)
        flows = np.abs(through[: len(self._balances.forced)] + self._balances.forced)
        return choice_for(self._whole, np.minimum(flows * self._flow_unit, self._demand))


def _in_largest_units(instance: Instance, demand: int, allowed: int) -> tuple[Instance, int, int]:
    """The instance in the largest units of flow and of cost in which its useful options are whole, and those units.

    The demand then rounds up and the allowed cost rounds down, and both tighten the relaxation.
    """
    if instance.has_flow_costs:
        return instance, 1, 1
    capacity, cost, is_affordable = instance.capacity, instance.cost, instance.cost <= allowed
    flow_unit = int(np.gcd.reduce(capacity[is_affordable & (capacity < demand)])) or demand
    cost_unit = int(np.gcd.reduce(cost[is_affordable])) or 1
    if flow_unit > 1 or cost_unit > 1:
        instance = instance._replace(capacity=-(-capacity // flow_unit), cost=-(-cost // cost_unit))
    return instance, flow_unit, cost_unit


@entry
def _backtrack(instance: Instance, parts: Table, inside: Ragged, roots: Ints, through: Ints, stack: Ints) -> None:
    for root in roots:
        backtrack_part(instance, parts, inside, root, through, stack)
