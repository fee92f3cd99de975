"""Questions whose exact numbers do not fit in int64, as with lengths from `math.dist`.

The numbers are rounded hopefully first, which proves a bound. If exact arithmetic rejects that design, they are
rounded to the safe side. Each answer shows which numbers are too large to matter, and the rest are rounded more finely.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Ints
from netdesign.model.instance import Answer
from netdesign.model.numbers import CEILING
from netdesign.runtime.run import Halted, Run
from netdesign.solving.methods import Method, Question, ask
from netdesign.solving.problem import Problem

_ROOM = CEILING // 4
_FLOAT_NOISE = Fraction(1, 10**12)


def is_float_noise(low: int, high: int, unit: int | Fraction) -> bool:
    """Decimals that had to be rounded are still called optimal if the bound is this close."""
    return isinstance(unit, Fraction) and high <= low * (1 + _FLOAT_NOISE)


def solve_rounded(problem: Problem, question: Question, method: Method, run: Run) -> tuple[Answer, bool]:
    """An answer that holds in exact arithmetic, and whether anything had to be rounded after all."""
    rounder = _Rounder(problem, method, run)
    answer = rounder.min_cost(question.amount) if question.is_demand else rounder.max_flow(question.amount)
    return answer, rounder.rounded


class _Rounder:
    def __init__(self, problem: Problem, method: Method, run: Run) -> None:
        self._problem, self._method, self._run = problem, method, run
        self._capacity, self._cost = problem.instance.capacity.astype(object), problem.instance.cost.astype(object)
        self._engines: tuple[str, ...] = ()
        self.rounded = False

    def min_cost(self, demand: int) -> Answer:
        problem = self._problem
        unit, choice = _unit_for(demand), problem.shape.largest
        need, capacity = _up(demand, unit), np.minimum(self._capacity, demand)
        best, bound, question = problem.check(choice).cost, 0, Question(True, need)
        while True:
            cost = np.minimum(self._cost, best + 1)
            cost_unit = _unit_for(cost.sum())
            self.rounded = unit > 1 or cost_unit > 1
            answer = self._ask(_up(capacity, unit), cost // cost_unit, need, question)
            bound = max(bound, answer.bound * cost_unit)
            if problem.load(answer.choice).flow < demand:
                answer = self._ask(
                    np.where(capacity == demand, need, capacity // unit), cost // cost_unit, need, question
                )
            if (spent := problem.check(answer.choice).cost) < best:
                best, choice = spent, answer.choice
            next_unit = _unit_for(np.minimum(self._cost, best + 1).sum())
            if answer.stopped or best == bound or not _is_finer(next_unit, cost_unit):
                return replace(answer, choice=choice, bound=bound)

    def max_flow(self, budget: int) -> Answer:
        answer = self._widest(budget)
        if not self.rounded or self._method.epsilon or answer.stopped:
            return answer
        # Rounding can hide which design of this flow is the cheapest.
        widest = self._problem.check(answer.choice)
        if widest.cost == 0 or widest.flow >= self._problem.instance.unlimited:
            return answer
        cheapest = self.min_cost(widest.flow)
        self.rounded, cost = True, self._problem.check(cheapest.choice).cost
        if cost < widest.cost:
            answer = replace(answer, choice=cheapest.choice)
        cost = min(cost, widest.cost)
        if cost == cheapest.bound or is_float_noise(cheapest.bound, cost, self._problem.posed.cost_unit):
            return answer
        return replace(answer, stopped=cheapest.stopped, doubt=answer.doubt or "a cheaper design may carry as much")

    def _widest(self, budget: int) -> Answer:
        problem, unlimited = self._problem, self._problem.instance.unlimited
        cost = np.minimum(self._cost, budget + 1)
        cost_unit = _unit_for(cost.sum())
        question = Question(False, budget // cost_unit)
        hopeful = np.where(cost > budget, question.amount + 1, cost // cost_unit)  # What is too dear must stay so.
        bound, best = problem.shape.full.flow, problem.check(problem.free_choice())
        while True:
            unit = _unit_for(bound)
            self.rounded = unit > 1 or cost_unit > 1
            top = bound // unit + len(cost) + 1  # Rounding up adds less than this to any cut.
            capacity = np.where(self._capacity == unlimited, top, np.minimum(_up(self._capacity, unit), top))
            answer = self._ask(capacity, hopeful, top, question)
            bound = min(bound, answer.bound * unit, unlimited if answer.bound >= top else unlimited - 1)
            if problem.check(answer.choice).cost > budget:
                answer = self._ask(capacity, _up(cost, cost_unit), top, question)
            if (found := problem.check(answer.choice)).flow >= best.flow:
                best = found
            if answer.stopped or not _is_finer(_unit_for(bound), unit):
                return replace(answer, choice=best.choice, bound=bound)

    def _ask(self, capacity: NDArray[Any], cost: NDArray[Any], unlimited: int, question: Question) -> Answer:
        """If these capacities cannot meet the demand, the answer is to buy everything."""
        problem, shape = self._problem, self._problem.shape
        columns: dict[str, Ints] = {"capacity": capacity.astype(np.int64), "cost": cost.astype(np.int64)}
        instance = problem.instance._replace(**columns, unlimited=unlimited)  # type: ignore[arg-type]
        shape = shape.measured_for(instance)
        if question.is_demand and shape.full.flow < question.amount:
            return Answer(shape.largest, 0, self._engines)
        try:
            answer = ask(problem.posed, instance, shape, question, self._method, self._run)
        except Halted:
            if not self._engines:
                raise
            self._run.halted()  # An earlier answer is still in hand.
            choice, bound = (shape.largest, 0) if question.is_demand else (problem.free_choice(), unlimited)
            return Answer(choice, bound, self._engines, stopped=True)
        self._engines = answer.engines
        return answer


def _up(value: Any, unit: int) -> Any:
    return -(-value // unit)


def _unit_for(total: int) -> int:
    return max(1, _up(total, _ROOM))


def _is_finer(unit: int, last: int) -> bool:
    """Whether the unit has shrunk enough to be worth solving again."""
    return 2 * unit <= last
