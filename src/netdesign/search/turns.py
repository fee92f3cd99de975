"""Engines made of other engines. All work on one incumbent, so each has the others' designs and bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from netdesign.problem.engine import Engine, Incumbent, Question, Refusal, Rounds, advance
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run


class InTurn:
    """Each engine that accepts the problem goes on from where the one before gave up."""

    def __init__(self, *engines: Engine) -> None:
        self.engines = engines

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        return _refusal_by_all(self.engines, problem, question)

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        for engine in self.engines:
            if not incumbent.is_settled and not engine.refusal(problem, incumbent.question):
                yield from engine.improve(problem, incumbent, run)


@dataclass(frozen=True)
class Chosen:
    """The engine that `choose` names for the problem."""

    choose: Callable[[Problem, Question], Engine]

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        return self.choose(problem, question).refusal(problem, question)

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        return self.choose(problem, incumbent.question).improve(problem, incumbent, run)


@dataclass(frozen=True)
class Begun:
    """Lets rounds that are already set up take part in a race."""

    rounds: Rounds

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        return None

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        return self.rounds


class Runner(NamedTuple):
    engine: Engine
    share: float = 1
    """Of the work, against the others' shares."""
    head_start: int = 0
    """Work that does not count. If it is negative, the others do so much first."""
    most_alone: int | None = None
    """Once those with a larger share have worked and given up, it stops after this much work of its own."""


class Race:
    """Engines take rounds by turns. Work is counted and not timed, so the design does not depend on the machine."""

    def __init__(self, *runners: Runner) -> None:
        self.runners = runners

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        return _refusal_by_all(tuple(runner.engine for runner in self.runners[::-1]), problem, question)

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        runners = self.runners
        running = {
            number: InTurn(runner.engine).improve(problem, incumbent, run) for number, runner in enumerate(runners)
        }
        work, rounds = [-runner.head_start for runner in runners], [0] * len(runners)
        while running:
            turn = min(running, key=lambda number: work[number] / runners[number].share)
            before, (_, share, _, most) = run.work, runners[turn]
            if is_spent := most is not None and work[turn] > most:
                favourites = {number for number, other in enumerate(runners) if other.share > share and rounds[number]}
                is_spent = bool(favourites) and favourites.isdisjoint(running)
            if not is_spent and advance(running[turn]):
                work[turn], rounds[turn] = work[turn] + run.work - before, rounds[turn] + 1
                yield
            else:
                del running[turn]


def _refusal_by_all(engines: tuple[Engine, ...], problem: Problem, question: Question) -> Refusal | None:
    """The last engine is taken to be the most general."""
    refusal = engines[-1].refusal(problem, question)
    return refusal if refusal and all(engine.refusal(problem, question) for engine in engines[:-1]) else None
