"""Takes a question in the user's numbers to an engine, and its answer back to a checked design."""

import math
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from netdesign.engines.chain import Chain
from netdesign.engines.steps import Shelf
from netdesign.model.design import Design, Status
from netdesign.model.errors import InfeasibleError, InputError, first_few, quoted, warn
from netdesign.model.instance import Answer
from netdesign.model.links import Links
from netdesign.model.lookup import Terminal, find_terminals
from netdesign.model.network import Network, links_of
from netdesign.model.numbers import Exact, exact, plain
from netdesign.runtime.run import Halted, Run
from netdesign.runtime.supervision import Limits, supervise
from netdesign.solving.certificate import ensure
from netdesign.solving.methods import Method, Question, ask, refuse_unsuitable
from netdesign.solving.posing import Enough, has_any_number, pose
from netdesign.solving.problem import Checked, Problem
from netdesign.solving.rounding import is_float_noise, solve_rounded


class Outcome(NamedTuple):
    problem: Problem
    checked: Checked
    answer: Answer
    status: Status
    warning: str | None = None


def columns_of(network: Network | Any) -> Links:
    """The links of a network or of a networkx graph."""
    if isinstance(network, Network):
        return links_of(network)
    if not hasattr(network, "is_multigraph"):
        raise InputError(
            f"expected a Network or a networkx graph, not {quoted(network)}; "
            "use netdesign.read for a file and Network.from_table for a table"
        )
    return links_of(Network.from_networkx(network))


class Solver:
    """Answers questions between one source and sink. With `share`, it builds staircases once for them all."""

    def __init__(self, network: Network | Any, source: Terminal, sink: Terminal, share: bool = False) -> None:
        self.links = columns_of(network)
        self.size = len(self.links.cost.units)
        self._terminals = find_terminals(self.links, source, sink)
        self._share = share
        self._problem: Problem | None = None
        self._stairs: Shelf | None = None

    def problem(self, enough: Enough) -> Problem:
        if self._problem:
            return self._problem
        problem = Problem(pose(self.links, *self._terminals, enough))
        if not has_any_number(self.links):
            self._problem = problem
        return problem

    def min_cost(self, demand: object, method: Method, limits: Limits) -> Design:
        amount = exact(demand, "the demand")
        return self._design(partial(self._meet_demand, amount, method), limits, amount)

    def max_flow(self, budget: object, method: Method, limits: Limits) -> Design:
        return self._design(partial(self._spend_budget, exact(budget, "the budget", infinite=True), method), limits)

    def _meet_demand(self, demand: Exact, method: Method, run: Run) -> Outcome:
        problem = self.problem(lambda capacity, _: math.ceil(Fraction(demand) / Fraction(capacity)))
        units = min(-(-demand // problem.posed.capacity_unit), problem.instance.unlimited)
        if units > problem.shape.full.flow:
            most, cut = problem.flow_value(problem.shape.full.flow), problem.limiting_cut()
            why = f"the limit is set by the links {first_few(cut)}" if cut else "no path leads from source to sink"
            raise InfeasibleError(f"the demand is {plain(demand)}, but at most {most} can be carried: {why}", most, cut)
        return self.answer_demand(problem, int(units), method, run)

    def answer_demand(self, problem: Problem, units: int, method: Method, run: Run) -> Outcome:
        return self._answer(problem, Question(True, units), method, run)

    def _spend_budget(self, budget: Exact, method: Method, run: Run) -> Outcome:
        if budget == math.inf and has_any_number(self.links):
            raise InputError("the budget must be finite when a link may be bought any number of times")
        problem = self.problem(lambda _, cost: int(budget // cost) if cost else None)
        everything = int(problem.instance.cost.sum())
        units = everything if budget == math.inf else min(int(budget // problem.posed.cost_unit), everything)
        outcome = self._answer(problem, Question(False, units), method, run)
        if outcome.checked.flow >= problem.instance.unlimited:
            path = first_few(problem.names(outcome.checked.certificate.used))
            raise InputError(f"the flow is unbounded: the budget buys a path of infinite capacity, by the links {path}")
        return outcome

    def _answer(self, problem: Problem, question: Question, method: Method, run: Run) -> Outcome:
        posed, shape, rounded = problem.posed, problem.shape, False
        refuse_unsuitable(method, posed, shape)
        if shape.full.flow == 0 or question == (True, 0):
            answer = Answer(problem.free_choice(), 0, ("ladder" if method.name == "auto" else method.name,))
        elif posed.fits:
            answer = ask(
                posed, problem.instance, shape, question, method, run, self._shared_stairs(problem, method, run)
            )
        else:
            answer, rounded = solve_rounded(problem, question, method, run)
        return _judge(problem, question, method, answer, rounded)

    def _shared_stairs(self, problem: Problem, method: Method, run: Run) -> Shelf | None:
        if self._share and self._stairs is None and problem is self._problem and method.name in ("auto", "ladder"):
            try:
                self._stairs = Chain(problem.instance, problem.shape, run, problem.shape.full.flow).stairs
            except Halted:
                run.halted()
        return self._stairs

    def _design(self, work: "partial[Outcome]", limits: Limits, demand: Exact | None = None) -> Design:
        try:
            outcome, seconds = supervise(work, self.size, limits)
        except KeyboardInterrupt as interrupt:
            best = vars(interrupt).pop("best", None)
            interrupt.design = best and as_design(best, 0.0, demand)  # type: ignore[attr-defined]
            raise
        if outcome.warning:
            warn(outcome.warning)
        return as_design(outcome, seconds, demand)


def as_design(outcome: Outcome, seconds: float, demand: Exact | None) -> Design:
    """`demand` is None for a budget."""
    problem, checked, answer, status, _ = outcome
    bound = problem.flow_value(answer.bound) if demand is None else problem.cost_value(answer.bound)
    cost, flow = problem.cost_value(checked.cost), problem.flow_value(checked.flow)
    return Design(status, cost, flow, bound, "+".join(answer.engines), seconds, problem.purchases(checked, demand or 0))


def _judge(problem: Problem, question: Question, method: Method, answer: Answer, rounded: bool) -> Outcome:
    """Check an engine's answer, and give it the status that its bound earns."""
    checked = problem.check(answer.choice)
    if question.is_demand:
        ensure(checked.flow >= question.amount, "the design does not carry the demand")
        low, high, unit = answer.bound, checked.cost, problem.posed.cost_unit
    else:
        ensure(checked.cost <= question.amount, "the design costs more than the budget")
        low, high, unit = checked.flow, answer.bound, problem.posed.capacity_unit
    ensure(low <= high, "the design beats its own bound")
    warning = answer.doubt
    is_proved = low == high or (rounded and is_float_noise(low, high, unit))
    if rounded:
        gap = "is unchanged" if low == high else f"is proved to a relative {float(Fraction(high - low, high)):.0e}"
        warning = (
            f"the numbers have too many digits for 64-bit integers and were rounded for the search; the optimum {gap}"
        ) + (f"; {answer.doubt}" if answer.doubt else "")
    if answer.stopped and not (is_proved and question.is_demand):
        return Outcome(problem, checked, answer, "time_limit", warning)
    ensure(
        is_proved or bool(warning) or high <= low * (1 + (method.epsilon or 0)), "the design is too far from its bound"
    )
    # A budget's answer is optimal only as the cheapest design with its flow, which `epsilon` does not look for.
    is_cheapest = question.is_demand or checked.cost == 0 or not (method.epsilon or answer.doubt)
    return Outcome(problem, checked, answer, "optimal" if is_proved and is_cheapest else "approximate", warning)
