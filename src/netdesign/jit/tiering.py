"""Tiered execution: whether a call to an entry is interpreted, waits for the compiler, or runs as machine code.

1. A process interprets small solves *on trial*, until they have cost as much as loading machine code would.
2. From then on, an entry is loaded from the cache when it is first called.
3. One that is not there is interpreted. If that takes long, the hottest entries are compiled meanwhile. Each is used
   from its next call on, or the solve starts again if it is stuck in one long call.
4. A call waits only if interpreting would take longer: the network is huge, or earlier solves have shown it.

Both forms count the same work and give the same results, so a design does not depend on any of this.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

from netdesign.jit import loading
from netdesign.jit.compilation import POLL, Compiler, seconds_to_compile
from netdesign.jit.kernel import ENTRIES, AnyEntry, Entry
from netdesign.jit.profile import Activity, Profile
from netdesign.model.errors import warn
from netdesign.runtime.run import Halted, Run

T = TypeVar("T")

_SMALL, _HUGE = 800, 300_000
"""Options. Interpreting a pass over so many takes about as long as loading its code, and as compiling it."""

_TRIAL_SECONDS = 0.05
_COMPILE_AFTER, _TELL_AFTER = 1.0, 3.0
"""Seconds of interpreting in one solve."""

_LOOK_AGAIN_AFTER = 1.0
_MOST_PROCESSES = 2

_trial_left = _TRIAL_SECONDS
_in_earlier_solves: defaultdict[AnyEntry, float] = defaultdict(float)
"""The seconds for which this process has interpreted each entry."""

_current: ContextVar["Tiers | None"] = ContextVar("tiers", default=None)


class Tiers:
    """The choices for one solve. Its threads make the calls, and the thread that watches it calls `review`."""

    def __init__(self, size: int, threads: int) -> None:
        self.is_on_trial = size <= _SMALL and _trial_left > 0 and not loading.LOADED
        self._size, self._threads = size, threads
        self._profile: Profile | None = None
        """Made at the first call that does not go straight to machine code."""
        self._compiler: Compiler | None = None
        self._called: set[AnyEntry] = set()
        self._awaited: list[AnyEntry] = []
        self._has_told = self._is_closed = False
        self.run: Run | None = None
        self._start = 0.0

    def attempt(self, work: Callable[[Run], T], run: Run) -> T:
        """Do the work from its start."""
        self.run, self._start, token = run, time.perf_counter(), _current.set(self)
        if self._profile:
            self._profile.restart(run)
        try:
            return work(run)
        finally:
            _current.reset(token)

    @property
    def seconds(self) -> float:
        """Since the latest attempt began, less the waits for machine code."""
        return time.perf_counter() - self._start - (self._profile.in_attempt[None] if self._profile else 0)

    @property
    def is_held_up(self) -> bool:
        """Whether the clock stands still for want of machine code."""
        return bool(self._profile and self._profile.calls)

    def end_trial(self) -> None:
        global _trial_left
        self.is_on_trial, _trial_left = False, 0.0

    def note_call(self, name: str) -> None:
        """Machine code has called the entry with this name, which has none."""
        for entry in ENTRIES:
            if entry.name == name:
                self._called.add(entry)
                _load_cached(entry)

    def call(self, entry: AnyEntry, arguments: tuple[Any, ...], run: Run) -> Any:
        if self.is_on_trial:
            return _on_trial(entry, arguments)
        if entry not in loading.LOADED:
            if loading.is_switched_off():
                run.require_watch()
                return entry.interpreted(*arguments)
            if entry not in self._called:
                self._timed(run, None, _load_cached, entry)
        self._called.add(entry)
        if missing := self._missing(entry):
            run.require_watch()
            if not self._is_closed and (self._size > _HUGE or _in_earlier_solves[entry] > seconds_to_compile(missing)):
                self._timed(run, None, self._wait, missing)
                missing = self._missing(entry)
        if loading.switch_if_complete(entry):
            return entry.current(*arguments)
        if not loading.FAILED.keys().isdisjoint(missing):  # No machine code will come, so the time counts.
            return entry.interpreted(*arguments)
        if missing or run.stopped:  # A run that has stopped would lose its design if it had to start again.
            return self._timed(run, entry, entry.interpreted, *arguments)
        return loading.LOADED[entry].function(*arguments)

    def _timed(self, run: Run, activity: Activity, function: Callable[..., T], *arguments: Any) -> T:
        self._profile = self._profile or Profile(run)
        return self._profile.timed(activity, function, *arguments)

    def _missing(self, entry: AnyEntry) -> list[AnyEntry]:
        """What has no machine code, of the entry and those inside it that this solve is known to call."""
        return [each for each in (entry, *entry.inner_entries) if each in self._called and each not in loading.LOADED]

    def _wait(self, entries: list[AnyEntry]) -> None:
        self._awaited = entries
        while any(map(loading.is_pending, entries)):
            if self._is_closed:
                raise Halted
            time.sleep(POLL)

    def review(self) -> str | None:
        """Steer the compiler, and abandon an attempt that had better start again. Returns the phase to report."""
        profile, run = self._profile, self.run
        if not (profile and run):
            return "solving"
        hottest = profile.hottest()
        awaited = list(filter(loading.is_pending, self._awaited))
        interpreted = sum(profile.in_solve.copy().values()) - profile.in_solve[None]
        if awaited or interpreted > _COMPILE_AFTER:
            self._order([*awaited, *(each for entry in hottest for each in self._missing(entry))], bool(awaited), run)
        elif self._compiler:
            self._order([], False, run)
        if self._is_worth_restarting(profile) and not run.stopped:
            run.abandon()
        if not self._has_told and (awaited or (interpreted > _TELL_AFTER and any(map(self._missing, hottest)))):
            self._has_told = True
            return "compiling"
        return None if awaited else "solving"

    def _order(self, entries: list[AnyEntry], is_waiting: bool, run: Run) -> None:
        if self._size > _HUGE:
            entries += sorted(run.entries_ahead(), key=lambda each: seconds_to_compile([each]), reverse=True)
            entries += [each for each in ENTRIES if each.is_common]
        self._compiler = self._compiler or Compiler()
        processes = min(self._threads, _MOST_PROCESSES) if is_waiting else 1
        self._compiler.want(list(dict.fromkeys(filter(loading.is_pending, entries))), processes)

    def _is_worth_restarting(self, profile: Profile) -> bool:
        """Whether a call whose machine code is now ready has taken longer than it would take to get back to it."""
        ready = [entry for entry in profile.in_attempt.copy() if entry and not self._missing(entry)]
        to_redo = self.seconds - sum(profile.in_attempt[entry] for entry in ready)
        return any(entry in ready and time.perf_counter() - since > to_redo for entry, since in profile.calls.copy())

    def warn_of_failures(self) -> None:
        """Tell the user why a solve was slow, if its entries could not be compiled."""
        if self._compiler and (failed := self._called & loading.FAILED.keys()):
            reason = str(loading.FAILED[failed.pop()]).strip().partition("\n")[0]
            warn(f"the solver could not be compiled, so it ran as plain Python, which is much slower: {reason}")

    def close(self) -> None:
        """End the compiler's processes and any wait for them."""
        if self._is_closed:
            return
        self._is_closed = True
        if self._compiler:
            self._compiler.close()
        if self._profile:
            for entry, seconds in self._profile.in_solve.copy().items():
                if entry:
                    _in_earlier_solves[entry] += seconds


def _on_trial(entry: AnyEntry, arguments: tuple[Any, ...]) -> Any:
    global _trial_left
    left, start = _trial_left, time.perf_counter()
    try:
        return entry.interpreted(*arguments)
    finally:
        _trial_left = min(_trial_left, left - (time.perf_counter() - start))


def _load_cached(entry: AnyEntry) -> None:
    for each in (entry, *entry.inner_entries):
        loading.load_cached(each, _LOOK_AGAIN_AFTER)


def _choose_form(entry: AnyEntry, arguments: tuple[Any, ...]) -> Any:
    if (tiers := _current.get()) and tiers.run:
        return tiers.call(entry, arguments, tiers.run)
    # Outside a solve nothing can start again, and nobody minds a compiler.
    if _trial_left > 0 and not loading.LOADED:
        return _on_trial(entry, arguments)
    if not loading.is_switched_off():
        _load_cached(entry)
        if loading.switch_if_complete(entry):
            return entry.current(*arguments)
    return entry.interpreted(*arguments)


Entry.choose_form = staticmethod(_choose_form)  # type: ignore[method-assign]
