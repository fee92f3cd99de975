"""The engine protocol, and how engines are driven.

An engine works in *rounds*, and records all that it finds in an `Incumbent` as it goes. So it needs no code for time
limits or Ctrl-C: `Halted` passes through it, and whatever the incumbent holds then is the answer.
"""

from collections.abc import Callable, Iterator
from typing import Protocol

from netdesign.problem.features import FEATURES, Feature
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

Rounds = Iterator[None]
"""An engine at work. Each `next` does one round, and it ends when the engine can do no more."""


class Engine(Protocol):
    """A way to solve. It holds only its tuning, so one serves any number of problems and threads."""

    @property
    def supports(self) -> frozenset[Feature]:
        """It is given no question that has any other feature."""

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        """Improve the incumbent's design and bound. The first round should be quick, and later ones may grow.

        The caller stops asking for rounds once the incumbent is settled. Between rounds, others may improve it too.
        An engine that finds the problem too large for it simply ends.
        """


def unsupported(engine: Engine, problem: Problem, question: Question) -> Feature | None:
    """The first feature of the question that the engine does not support."""
    supported = engine.supports
    return next((each for each in FEATURES if each not in supported and each.applies(problem, question)), None)


def start(engine: Engine, incumbent: Incumbent, run: Run) -> Rounds:
    """An engine's rounds. There are none if the question is settled, or has a feature that the engine lacks."""
    if incumbent.is_settled or unsupported(engine, incumbent.problem, incumbent.question):
        return iter(())
    return engine.improve(incumbent, run)


def advance(rounds: Rounds) -> bool:
    """Do one round. Returns False if there are no more."""
    return next(rounds, False) is None


def advance_for(rounds: Rounds, work: int, run: Run) -> None:
    """Do one round, and more until there has been so much work."""
    until = run.work + work
    for _ in rounds:
        if run.work >= until:
            return


def finish(rounds: Rounds, incumbent: Incumbent) -> None:
    """Work until the question is settled or the engine gives up."""
    while not incumbent.is_settled and next(rounds, False) is None:
        pass


def passing_on(rounds: Rounds, part: Incumbent, collect: Callable[[], None]) -> Rounds:
    """The rounds, until `part` is settled. `collect` takes over its results after each, and however they end."""
    try:
        for _ in rounds:
            if part.is_settled:
                break
            collect()
            yield
    except Exception:
        collect()
        raise
    collect()


def settle(engine: Engine, best: Incumbent, run: Run) -> None:
    """Answer a question in full. For a budget without epsilon, that ends with the cheapest design of the best flow."""
    finish(start(engine, best, run), best)
    demand, _, epsilon = best.question
    if demand is None and best.flow and best.cost_bound < best.cost and not (epsilon or best.doubt):
        cheapest = Incumbent(Question(best.flow), best.problem, run.report)
        cheapest.cost, cheapest.bound = best.cost + 1, best.cost_bound
        cheapest.adopt(best)
        try:
            finish(start(engine, cheapest, run), cheapest)
        finally:
            best.adopt(cheapest)
            best.cost_bound, best.doubt = cheapest.bound, cheapest.doubt
