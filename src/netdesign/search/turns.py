"""Engines made of other engines. All work on one incumbent, so each has the others' designs and bounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from netdesign.problem.engine import Engine, Rounds, start
from netdesign.problem.features import Feature
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import Quota
from netdesign.runtime.run import Run


def supported_by_any(engines: Sequence[Engine]) -> frozenset[Feature]:
    """An engine that lacks a feature of some question sits that one out."""
    return frozenset().union(*(engine.supports for engine in engines))


class InTurn:
    """Each engine goes on from where the one before gave up."""

    def __init__(self, *engines: Engine) -> None:
        self._engines, self.supports = engines, supported_by_any(engines)

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        for engine in self._engines:
            yield from start(engine, incumbent, run)


@dataclass(frozen=True)
class Chosen:
    """The engine that `choose` names for the question."""

    choose: Callable[[Problem, Question], Engine]
    supports: frozenset[Feature]

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        return start(self.choose(incumbent.problem, incumbent.question), incumbent, run)


class Race:
    """Engines take turns, each for its quota of the work."""

    def __init__(self, *entrants: tuple[Engine, Quota]) -> None:
        self._entrants, self.supports = entrants, supported_by_any([engine for engine, _ in entrants])

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        return take_turns([(start(engine, incumbent, run), quota) for engine, quota in self._entrants], run)


def take_turns(entrants: Sequence[tuple[Rounds, Quota]], run: Run) -> Rounds:
    """Whoever is furthest behind does a round. Work is counted and not timed, so no design depends on the machine."""
    progress = {number: -quota.head_start / quota.weight for number, (_, quota) in enumerate(entrants)}
    while progress:
        turn, before = min(progress, key=progress.__getitem__), run.work
        rounds, quota = entrants[turn]
        if next(rounds, False) is None:
            progress[turn] += (run.work - before) / quota.weight
            yield
        else:
            del progress[turn]
