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
        problem, unlimited = self._problem, self._problem.instance.unlimited
        cost = np.minimum(self._cost, budget + 1)
        cost_unit = _unit_for(cost.sum())
        question = Question(False, budget // cost_unit)
        bound = problem.shape.full.flow
        while True:
            unit = _unit_for(bound)
            self.rounded = unit > 1 or cost_unit > 1
            top = bound // unit + len(cost) + 1  # Rounding up adds less than this to any cut.
            capacity = np.where(self._capacity == unlimited, top, np.minimum(_up(self._capacity, unit), top))
            answer = self._ask(capacity, cost // cost_unit, top, question)
            bound = min(bound, answer.bound * unit)
            if problem.check(answer.choice).cost > budget:
                answer = self._ask(capacity, _up(cost, cost_unit), top, question)
            if answer.stopped or not _is_finer(_unit_for(bound), unit):
                return replace(answer, bound=bound)

    def _ask(self, capacity: NDArray[Any], cost: NDArray[Any], unlimited: int, question: Question) -> Answer:
        """If these capacities cannot meet the demand, the answer is to buy everything."""
        problem, shape = self._problem, self._problem.shape
        columns: dict[str, Ints] = {"capacity": capacity.astype(np.int64), "cost": cost.astype(np.int64)}
        instance = problem.instance._replace(**columns, unlimited=unlimited)  # type: ignore[arg-type]
        shape = shape._replace(full=measure(instance, shape.layout, shape.meshes, shape.largest))
        if question.is_demand and shape.full.flow < question.amount:
            return Answer(shape.largest, 0, self._engines)
        answer = ask(problem.posed, instance, shape, question, self._method, self._run)
        self._engines = answer.engines
        return answer


def _up(value: Any, unit: int) -> Any:
    return -(-value // unit)


def _unit_for(total: int) -> int:
    return max(1, _up(total, _ROOM))


def _is_finer(unit: int, last: int) -> bool:
    """Whether the unit has shrunk enough to be worth solving again."""
    return 2 * unit <= last
