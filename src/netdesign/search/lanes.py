"""Two engines at once, on two threads, with the answer that they would give on one.

Each engine has a *lane*: its own incumbent, and a clock that counts its work. After each round it notes what it knows.
Time on those clocks is cut into ever longer *periods*. A lane reads only the other's notes from earlier periods. The
lane that settles the question at the earlier reading of its clock wins. So nothing depends on real time.
"""

import math
from contextvars import copy_context
from dataclasses import dataclass
from typing import TYPE_CHECKING

from netdesign.model.errors import LimitError
from netdesign.problem.engine import Engine, Rounds, start
from netdesign.problem.features import BUDGET, Feature
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import DEFAULT, Tuning
from netdesign.runtime.run import Halted, Run, Share
from netdesign.search.turns import supported_by_any

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_POLL_SECONDS = 0.002


@dataclass(frozen=True)
class SideBySide:
    """For a demand. The second engine only starts if the first has not finished after some work."""

    first: Engine
    second: Engine
    tuning: Tuning = DEFAULT

    @property
    def supports(self) -> frozenset[Feature]:
        return supported_by_any((self.first, self.second)) - {BUDGET}

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        tuning = self.tuning.portfolio
        with run.share(tuning.memory_of_first_lane) as own:
            first = _Lane(self.first, incumbent, own, 0)
            while not first.has_ended and own.work < tuning.second_lane_after:
                try:
                    first.best.learn(incumbent)
                    first.do_round()
                finally:
                    incumbent.learn(first.best)
                    own.pass_on_work()
                yield
            if incumbent.is_settled:
                return
            run.require_watch()
            with run.share(1 - tuning.memory_of_first_lane) as other:
                lanes = first, _Lane(self.second, incumbent, other, own.work + 1)
                yield from _Pair(lanes, run).rounds(incumbent, tuning.period_growth)


class _Lane:
    def __init__(self, engine: Engine, incumbent: Incumbent, run: Share, starts_at: int) -> None:
        self.run, self._start, self.best = run, starts_at, incumbent.silent_copy()
        self._rounds = start(engine, self.best, run)
        self.notes: list[tuple[int, Incumbent]] = []
        self.settled_at: float = math.inf
        self.has_ended = False

    @property
    def clock(self) -> float:
        return math.inf if self.has_ended else self._start + self.run.work + 1

    def do_round(self) -> None:
        goes_on = not self.best.is_settled and next(self._rounds, False) is None
        now, best, last = self._start + self.run.work + 1, self.best, self.notes[-1][1] if self.notes else None
        if not (last and goes_on and (last.cost, last.bound) == (best.cost, best.bound)):
            self.notes.append((now, best.silent_copy()))
        if best.is_settled:
            self.settled_at = now
        self.has_ended = best.is_settled or not goes_on

    def give_up(self) -> None:
        self.notes.append((int(self.clock), self.best))
        self.has_ended = True

    def tell(self, incumbent: Incumbent, until: float) -> None:
        """Pass on what was known when the clock read this."""
        for when, known in reversed(self.notes):
            if when <= until:
                incumbent.learn(known)
                return


class _Pair:
    def __init__(self, lanes: tuple[_Lane, _Lane], run: Run) -> None:
        self._lanes, self._run = lanes, run
        self._jobs: list[Future[None]] = []

    def rounds(self, incumbent: Incumbent, growth: float) -> Rounds:
        """A period each. A lane that is in a long round as the period ends goes on with it meanwhile."""
        from concurrent.futures import ThreadPoolExecutor

        threads: list[Executor] = [
            ThreadPoolExecutor(1, "netdesign-lane") for _ in self._lanes if self._run.threads > 1
        ]
        now = min(lane.clock for lane in self._lanes)
        try:
            while True:
                before, now = now, now * growth
                self._work(threads, before, now)
                now = min(now, self._end)
                for lane in self._lanes:
                    lane.tell(incumbent, now)
                if now == self._end or all(lane.has_ended and lane.notes[-1][0] <= now for lane in self._lanes):
                    return
                self._run.count(int(now - before))
                yield
        except (Halted, LimitError, MemoryError):
            self._stop(threads)
            for lane in self._lanes:
                incumbent.learn(lane.best)
            raise
        finally:
            self._stop(threads)

    @property
    def _end(self) -> float:
        return min(lane.settled_at for lane in self._lanes)

    def _work(self, threads: "list[Executor]", before: float, until: float) -> None:
        """Return once both clocks are past `until`, or past the end."""
        from concurrent.futures import FIRST_COMPLETED, wait

        if not threads:
            for lane in self._lanes:
                self._drive(lane, before, until)
        try:
            for thread, lane in zip(threads, self._lanes, strict=False):
                self._jobs.append(thread.submit(copy_context().run, self._drive, lane, before, until))
        except RuntimeError:  # There is no room for a thread's stack.
            raise self._run.out_of_memory() from None
        while min(lane.clock for lane in self._lanes) <= min(until, self._end):
            for job in wait(self._jobs, _POLL_SECONDS, FIRST_COMPLETED).done:
                self._jobs.remove(job)
                job.result()

    def _drive(self, lane: _Lane, before: float, until: float) -> None:
        (other,) = set(self._lanes) - {lane}
        while not lane.has_ended and lane.clock <= min(until, self._end):
            lane.run.check()
            other.tell(lane.best, before)
            try:
                lane.do_round()
            except LimitError:
                if lane is self._lanes[0]:
                    raise
                lane.give_up()  # The first lane can do without this one.

    def _stop(self, threads: "list[Executor]") -> None:
        for lane in self._lanes:
            lane.run.stop()
        for thread in threads:
            thread.shutdown()
