"""Where a solve loses time for want of machine code. Its deadline moves by as much, as compiling does not count."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from netdesign.jit.kernel import AnyEntry
from netdesign.runtime.run import Run

T = TypeVar("T")

Activity = AnyEntry | None
"""Interpreting an entry, or else waiting for machine code."""

_HALF_LIFE, _LEAST_HEAT = 0.1, 0.005


class Profile:
    """Each moment is charged to the innermost activity that is under way."""

    def __init__(self, run: Run) -> None:
        self.calls: list[tuple[Activity, float]] = []
        """What is under way, and since when."""
        self.in_solve: defaultdict[Activity, float] = defaultdict(float, {None: 0.0})
        self._heat: defaultdict[Activity, float] = defaultdict(float)
        self._charged_until = self._cooled_at = time.perf_counter()
        self._lock = threading.Lock()
        self.restart(run)

    def restart(self, run: Run) -> None:
        self._run = run
        self.in_attempt: defaultdict[Activity, float] = defaultdict(float)

    def timed(self, activity: Activity, function: Callable[..., T], *arguments: Any) -> T:
        with self._lock:
            self.calls.append(call := (activity, self._charge()))
        try:
            return function(*arguments)
        finally:
            with self._lock:
                self._charge()
                self.calls.remove(call)

    def hottest(self) -> list[AnyEntry]:
        """The entries that took the most time of late."""
        with self._lock:
            now = self._charge()
            kept, self._cooled_at = 0.5 ** ((now - self._cooled_at) / _HALF_LIFE), now
            heat = {entry: seconds for entry, seconds in self._heat.items() if entry and seconds > _LEAST_HEAT}
            for activity in self._heat:
                self._heat[activity] *= kept
        return sorted(heat, key=heat.__getitem__, reverse=True)

    def _charge(self) -> float:
        now = time.perf_counter()
        if self.calls:
            activity, seconds = self.calls[-1][0], now - self._charged_until
            for account in self.in_solve, self.in_attempt, self._heat:
                account[activity] += seconds
            self._run.deadline += seconds
        self._charged_until = now
        return now
