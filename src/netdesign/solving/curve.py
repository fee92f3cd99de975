"""Builds a `Frontier` from the engines' points."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from netdesign.engines.chain import Chain
from netdesign.engines.frontier import exact_points, thinned_designs
from netdesign.model.design import Design, Status
from netdesign.model.errors import InputError, warn
from netdesign.model.frontier import Frontier, FrontierPoint
from netdesign.model.instance import Answer
from netdesign.runtime.run import Halted, Run
from netdesign.runtime.supervision import Limits, supervise
from netdesign.solving.certificate import ensure
from netdesign.solving.methods import Method, refuse_unsuitable
from netdesign.solving.posing import has_any_number
from netdesign.solving.problem import Problem
from netdesign.solving.solver import Outcome, Solver, as_design


class _Point(NamedTuple):
    flow: int
    cost: int
    design: Design | None = None
    """Kept where solving for the flow again might not give the same point."""


class _Tracer:
    """One attempt at the curve, in the problem's units."""

    def __init__(self, solver: Solver, method: Method, run: Run) -> None:
        self.problem = problem = _bounded_problem(solver)
        self._solver, self._method, self._run = solver, method, run
        refuse_unsuitable(method, problem.posed, problem.shape)
        self.engines: set[str] = set()
        self.warning: str | None = None
        self.status: Status = "approximate" if method.epsilon else "optimal"
        free = problem.check(problem.free_choice())
        self.points = [
            _Point(free.flow, 0, self._design(Outcome(problem, free, Answer(free.choice, 0, ("ladder",)), "optimal")))
        ]
        if free.flow == problem.shape.full.flow:
            return
        try:
            on_ladders = problem.posed.fits and method.name in ("auto", "ladder")
            for point in self._from_chain() if on_ladders else self._one_by_one():
                self._add(point)
        except Halted:
            run.halted()
            self.status = "time_limit"
            if len(self.points) > 1:
                self.points.pop()  # More flow might have come at the same cost.

    def _add(self, point: _Point) -> None:
        if point.flow > self.points[-1].flow:
            while self.points and self.points[-1].cost >= point.cost:
                self.points.pop()
            self.points.append(point)

    def _design(self, outcome: Outcome) -> Design:
        return as_design(outcome, 0.0, 0)

    def _from_chain(self) -> Iterator[_Point]:
        problem, epsilon = self.problem, self._method.epsilon
        chain = Chain(problem.instance, problem.shape, self._run, problem.shape.full.flow)
        self.engines = chain.engines
        if epsilon is None:
            yield from (_Point(flow, cost) for flow, cost in exact_points(chain))
        else:
            for choice, bound in thinned_designs(chain, epsilon):
                checked = problem.check(choice)
                status: Status = "optimal" if checked.cost == bound else "approximate"
                answer = chain.answer(min(bound, checked.cost), choice=choice)
                yield _Point(checked.flow, checked.cost, self._design(Outcome(problem, checked, answer, status)))
        if chain.doubt:
            self.status, self.warning = "approximate", chain.doubt

    def _one_by_one(self) -> Iterator[_Point]:
        """For the methods and the numbers that the shared staircases cannot serve."""
        problem, flow, top = self.problem, self.points[0].flow, self.problem.shape.full.flow
        growth = 1 + (self._method.epsilon or 0)
        # A step of one unit is lost in rounding. Between decimals, the points that this could skip are float noise.
        has_noise = problem.instance.capacity.dtype.hasobject and isinstance(problem.posed.capacity_unit, Fraction)
        while flow < top and (flow * growth < top or top == problem.instance.unlimited):
            self._run.fraction = flow / top
            units = min(math.floor(flow * growth) + 1, top)
            outcome = self._solver.answer_demand(problem, units, self._method._replace(epsilon=None), self._run)
            if outcome.status == "time_limit":
                raise Halted
            if outcome.status == "approximate" and (outcome.answer.doubt or not has_noise):
                self.status = "approximate"
            self.engines.update(outcome.answer.engines)
            self.warning, flow = self.warning or outcome.warning, outcome.checked.flow
            yield _Point(flow, outcome.checked.cost, self._design(outcome))


def _bounded_problem(solver: Solver) -> Problem:
    """The problem with as many copies of each link as the largest flow could use."""
    problem = solver.problem(lambda *_: None)
    if not has_any_number(solver.links):
        return problem
    if problem.shape.full.flow >= problem.instance.unlimited:
        raise InputError("the frontier has no end, as links that may be bought any number of times lead all the way")
    most = problem.shape.full.flow * problem.posed.capacity_unit
    return solver.problem(lambda capacity, _: math.ceil(most / Fraction(capacity)))


def trace(solver: Solver, method: Method, limits: Limits) -> Frontier:
    tracer, seconds = supervise(partial(_Tracer, solver, method), solver.size, limits)
    if tracer.warning:
        warn(tracer.warning)
    problem = tracer.problem
    find = partial(_design_of, solver, problem, method, limits._replace(time_limit=None, progress=None))
    points = [
        FrontierPoint(problem.flow_value(point.flow), problem.cost_value(point.cost), partial(find, point))
        for point in tracer.points
    ]
    return Frontier(points, tracer.status, "+".join(sorted(tracer.engines)) or "ladder", seconds)


def _design_of(solver: Solver, problem: Problem, method: Method, limits: Limits, point: _Point) -> Design:
    if point.design:
        return point.design
    outcome, seconds = supervise(partial(solver.answer_demand, problem, point.flow, method), solver.size, limits)
    same = (outcome.checked.flow, outcome.checked.cost) == (point.flow, point.cost)
    ensure(same or outcome.status != "optimal", "the design is not the frontier's point")
    return as_design(outcome, seconds, 0)
