"""Questions whose exact numbers do not fit in int64, as with lengths from `math.dist`.

The numbers are rounded hopefully first, which proves a bound. If exact arithmetic rejects that design, they are
rounded to the safe side. Each answer shows which numbers are too large to matter, and the rest are rounded more finely.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Ints
from netdesign.model.instance import Answer
from netdesign.model.numbers import CEILING
from netdesign.runtime.run import Run
from netdesign.solving.methods import Method, Question, ask
from netdesign.solving.problem import Problem
from netdesign.structure.routing import measure

_ROOM = CEILING // 4


def solve_rounded(problem: Problem, question: Question, method: Method, run: Run) -> tuple[Answer, bool]:
    """An answer that holds in exact arithmetic, and whether anything had to be rounded after all."""
    rounder = _Rounder(problem, method, run)
    answer = rounder.min_cost(question.amount) if question.is_demand else rounder.max_flow(question.amount)
    return answer, rounder.rounded


class _Rounder:
    def __init__(self, problem: Problem, method: Method, run: Run) -> None:
        self._problem, self._method, self._run = problem, method, run
        self._capacity, self._cost = problem.instance.capacity.astype(object), problem.instance.cost.astype(object)
        self.rounded = False

    def min_cost(self, demand: int) -> Answer:
        problem = self._problem
        unit = _up(demand, _ROOM)
        need, capacity = _up(demand, unit), np.minimum(self._capacity, demand)
        choice = problem.shape.largest
        best, bound, last_unit = problem.check(choice).cost, 0, None
        while True:
            cost = np.minimum(self._cost, best + 1)
            cost_unit = max(1, _up(cost.sum(), _ROOM))
            if last_unit and (cost_unit > 1) == (last_unit > 1) and 2 * cost_unit > last_unit:
                break
            last_unit, self.rounded = cost_unit, unit > 1 or cost_unit > 1
            answer = self._ask(_up(capacity, unit), cost // cost_unit, need, Question(True, need))
            assert answer
            bound, found = max(bound, answer.bound * cost_unit), answer.choice
            if problem.load(found).flow < demand:
                safe = np.where(capacity == demand, need, capacity // unit)
                found = (
                    self._ask(safe, cost // cost_unit, need, Question(True, need)) or replace(answer, choice=choice)
                ).choice
            if (spent := problem.check(found).cost) < best:
                best, choice = spent, found
            if answer.stopped or best == bound:
                break
        assert answer
        return replace(answer, choice=choice, bound=bound)

    def max_flow(self, budget: int) -> Answer:
        problem, unlimited = self._problem, self._problem.instance.unlimited
        cost = np.minimum(self._cost, budget + 1)
        cost_unit = max(1, _up(cost.sum(), _ROOM))
        question = Question(False, budget // cost_unit)
        bound, unit = problem.shape.full.flow, 0
        while True:
            unit, last_unit = max(1, _up(bound, _ROOM)), unit
            if last_unit and (unit > 1) == (last_unit > 1) and 2 * unit > last_unit:
                return replace(answer, choice=choice, bound=bound)  # noqa: F821
            self.rounded = unit > 1 or cost_unit > 1
            top = bound // unit + len(cost) + 1  # Rounding up adds less than this to any cut.
            capacity = np.where(self._capacity == unlimited, top, np.minimum(_up(self._capacity, unit), top))
            answer = self._ask(capacity, cost // cost_unit, top, question)
            assert answer
            bound, choice = min(bound, answer.bound * unit), answer.choice
            if problem.check(choice).cost > budget:
                safe = self._ask(capacity, _up(cost, cost_unit), top, question)
                assert safe
                choice = safe.choice
            if answer.stopped or bound == 0:
                return replace(answer, choice=choice, bound=bound)

    def _ask(self, capacity: NDArray[Any], cost: NDArray[Any], unlimited: int, question: Question) -> Answer | None:
        """None if these capacities cannot meet the demand."""
        problem, shape = self._problem, self._problem.shape
        columns: dict[str, Ints] = {"capacity": capacity.astype(np.int64), "cost": cost.astype(np.int64)}
        instance = problem.instance._replace(**columns, unlimited=unlimited)  # type: ignore[arg-type]
        shape = shape._replace(full=measure(instance, shape.layout, shape.meshes, shape.largest))
        if question.is_demand and shape.full.flow < question.amount:
            return None
        return ask(problem.posed, instance, shape, question, self._method, self._run)


def _up(value: Any, unit: int) -> Any:
    return -(-value // unit)
