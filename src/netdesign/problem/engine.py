"""The engine protocol: what an engine is asked, and how it hands over its best design and its bound.

An engine works in *rounds*, and records all that it finds in an `Incumbent` as it goes. So it needs no code for time
limits or Ctrl-C: `Halted` passes through it, and whatever the incumbent holds then is the answer.
"""

from collections.abc import Callable, Iterator
from copy import copy
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple, Protocol

from netdesign.functions.steps import INFINITE
from netdesign.model.arrays import Ints
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

Rounds = Iterator[None]
"""An engine at work. Each `next` does one round, and it ends when the engine can do no more."""


class Question(NamedTuple):
    """In an instance's units: the least cost for a demand, or the most flow for a budget.

    With both it is a *decision*, which any design that carries the demand within the budget answers.
    A demand is positive, and the network can carry it.
    """

    demand: int | None = None
    budget: int | None = None
    epsilon: Fraction | int = 0


class Incumbent:
    """The best design so far for one question, and the bound that is proved so far."""

    def __init__(self, question: Question, problem: Problem, report: Callable[[int, int], None] | None = None) -> None:
        """`report` is told the objective and the bound whenever either improves."""
        self.question = question
        self.choice: Ints | None = None
        self.link_flows: Ints | None = None
        """A maximum flow on the design, link by link, if the engine found one."""
        self.cost = INFINITE
        """Of the design. A subproblem may start with no design, and with the cost that it has to beat."""
        self.flow = 0
        """The design carries at least this. With flow costs, this is what it sends for its cost."""
        self.bound = problem.most_flow if question.demand is None else 0
        """No design for the demand costs less, or no design within the budget carries more."""
        self.cost_bound = 0
        """For a budget: no design that carries as much as this one costs less."""
        self.engines: set[str] = set()
        self.doubt: str | None = None
        """Why an engine gave up, if time was not the reason."""
        self._report = report

    @property
    def needed(self) -> int:
        """A design that is worth looking for carries at least this..."""
        demand, _, epsilon = self.question
        return self.flow * (1 + epsilon) // 1 + 1 if demand is None else demand

    @property
    def allowed(self) -> int:
        """...and costs at most this."""
        _, budget, epsilon = self.question
        return -(-self.cost // (1 + epsilon)) - 1 if budget is None else budget

    @property
    def is_settled(self) -> bool:
        """Whether the question is answered, to within its epsilon."""
        demand, budget, _ = self.question
        if demand is None:
            return self.bound < self.needed
        return self.bound > self.allowed or (budget is not None and self.cost <= budget)

    def is_improved_by(self, cost: int, flow: int) -> bool:
        demand, budget, _ = self.question
        if demand is not None:
            return flow >= demand and cost < self.cost
        return budget is not None and cost <= budget and (flow, -cost) > (self.flow, -self.cost)

    def offer(self, choice: Ints, cost: int, flow: int, link_flows: Ints | None = None) -> bool:
        """Keep a copy of a design if it is the best so far. Returns whether it is."""
        if not self.is_improved_by(cost, flow):
            return False
        self.choice, self.cost, self.flow, self.link_flows = choice.copy(), cost, flow, link_flows
        self.prove(self.bound)
        return True

    def prove(self, bound: int) -> None:
        """Note a bound. It need hold only for designs that are better than the incumbent."""
        if self.question.demand is None:
            value, self.bound = self.flow, max(min(self.bound, bound), self.flow)
        else:
            value, self.bound = self.cost, min(max(self.bound, bound), self.cost)
        if self.doubt and self.is_settled:  # Another engine has finished the proof.
            self.doubt = None
        if self._report and value < INFINITE:
            self._report(value, self.bound)

    def adopt(self, other: "Incumbent") -> bool:
        """Take the design, if it is better, and the notes from another question on the same problem."""
        self.note_engines(other)
        return other.choice is not None and self.offer(other.choice, other.cost, other.flow, other.link_flows)

    def silent_copy(self) -> "Incumbent":
        other = copy(self)
        other.engines, other._report = set(self.engines), None
        return other

    def learn(self, other: "Incumbent") -> None:
        """Take the design, the bound and the notes from another incumbent of the same demand."""
        self.adopt(other)
        if other.cost < self.cost:
            self.choice, self.cost = None, other.cost
        self.prove(other.bound)

    def note_engines(self, other: "Incumbent") -> None:
        """Take note of who worked on a subproblem, and of any doubt that they left."""
        self.engines |= other.engines
        self.doubt = self.doubt or other.doubt


class Refusal(Enum):
    """What an engine cannot take."""

    MESH = auto()
    ONE_WAY_LINK = auto()
    FLOW_COSTS = auto()
    FAILURES = auto()
    NO_FAILURES = auto()
    AMOUNTS = auto()
    """Supplies or demands at the nodes."""
    NO_BALANCES = auto()
    """Neither flow costs nor demands that must all be met."""
    BUDGET = auto()
    """`ByDemands` makes up for this one."""
    SIZE = auto()


class Engine(Protocol):
    """A way to solve. It holds only its tuning, so one serves any number of problems and threads."""

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        """Why `improve` cannot work on this, or None if the engine accepts it."""

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        """Improve the incumbent's design and bound. The first round should be quick, and later ones may grow.

        The caller stops asking for rounds once the incumbent is settled. Between rounds, others may improve it too.
        """


def advance(rounds: Rounds) -> bool:
    """Do one round. Returns False if there are no more."""
    return next(rounds, False) is None


def advance_for(rounds: Rounds, work: int, run: Run) -> None:
    """Do one round, and more until there has been so much work."""
    until = run.work + work
    while advance(rounds) and run.work < until:
        pass


def until_settled(rounds: Rounds, incumbent: Incumbent) -> Rounds:
    """The rounds, for as long as there is a need for them."""
    if not incumbent.is_settled:
        for _ in rounds:
            if incumbent.is_settled:
                return
            yield


def finish(rounds: Rounds, incumbent: Incumbent) -> None:
    """Work until the question is settled or the engine gives up."""
    while not incumbent.is_settled and next(rounds, False) is None:
        pass


def settle(engine: Engine, problem: Problem, best: Incumbent, run: Run) -> None:
    """Answer a question in full. For a budget without epsilon, that ends with the cheapest design of the best flow."""
    if not best.is_settled:
        finish(engine.improve(problem, best, run), best)
    demand, _, epsilon = best.question
    if demand is None and best.flow and best.cost_bound < best.cost and not (epsilon or best.doubt):
        cheapest = Incumbent(Question(best.flow), problem, run.report)
        cheapest.cost, cheapest.bound = best.cost + 1, best.cost_bound
        cheapest.adopt(best)
        try:
            finish(engine.improve(problem, cheapest, run), cheapest)
        finally:
            best.adopt(cheapest)
            best.cost_bound, best.doubt = cheapest.bound, cheapest.doubt


def passing_on(rounds: Rounds, collect: Callable[[], None]) -> Rounds:
    """The rounds of a subproblem. `collect` takes over its results after each, and however they end."""
    try:
        for _ in rounds:
            collect()
            yield
    except Exception:
        collect()
        raise
    collect()
