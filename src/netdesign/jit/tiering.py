"""What a call does while its entry has no machine code. Each rule holds until it has cost about as much as the next.

1. A process interprets its first small solves, *on trial*.
2. From then on, an entry is loaded from the cache when it is first called.
3. One that is not there is interpreted, until that has used up our patience with it.
4. From then on, and at once for a huge network, the solve waits for the compiler.

Both forms count the same work and give the same results, so a design does not depend on any of this.
"""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from netdesign.jit import loading
from netdesign.jit.compiler_process import CompilerProcess
from netdesign.jit.kernel import AnyEntry, Entry

_SMALL, _HUGE = 800, 300_000
"""Options. Interpreting a pass over so many takes about as long as loading its code, and as compiling it."""

_PATIENCE = 1.0
_interpreted: defaultdict[AnyEntry, float] = defaultdict(float)
"""The seconds for which this process has interpreted each entry."""

_trial_seconds = 0.05
"""Of interpreting, after which the process loads machine code for small solves too."""

CURRENT: ContextVar["Tiers | None"] = ContextVar("tiers", default=None)


class Tiers:
    """The choices for one solve. Its threads make the calls, and the thread that watches it closes its compiler."""

    def __init__(self, size: int) -> None:
        loading.current_path()  # A bad setting is an error even for a solve that needs no machine code.
        self.is_on_trial = size <= _SMALL and not loading.LOADED and sum(_interpreted.copy().values()) < _trial_seconds
        self.require_watch: Callable[[], None] = lambda: None
        """Called before anything slow, which somebody must be able to interrupt."""
        self.compiler = CompilerProcess()
        self.missing: set[AnyEntry] = set()
        """The entries that were not in the cache."""
        self._size, self._start = size, time.perf_counter()
        self._due: list[float] = []
        """For each call that is being interpreted, when it will count as stuck."""
        self._lock, self._holds, self._held_since, self._held = threading.Lock(), 0, 0.0, 0.0

    def end_trial(self) -> None:
        global _trial_seconds
        self.is_on_trial, _trial_seconds = False, 0.0

    @property
    def is_stuck(self) -> bool:
        """Whether the solve had better start again, as a call cannot change its form half-way."""
        return any(due < time.perf_counter() for due in self._due.copy())

    def load(self, entry: AnyEntry) -> bool:
        """Whether this call gets machine code."""
        if self.is_on_trial:
            return False
        if entry not in self.missing and loading.load(entry):
            return True
        self.missing.add(entry)
        self.require_watch()
        # An entry that this solve has done with is compiled too, or every later process would interpret it again.
        for each in self.missing.copy():
            if (self._size > _HUGE or _interpreted[each] > _PATIENCE) and not self.compiler.is_closed:
                loading.load(each, self.compiler)
        return entry in loading.LOADED

    def interpret(self, entry: AnyEntry, arguments: tuple[Any, ...]) -> Any:
        now = time.perf_counter()
        to_redo = now - self._start - self.seconds_held_up()
        self._due.append(due := now + max(_PATIENCE, to_redo))
        try:
            return entry.interpreted(*arguments)
        finally:
            self._due.remove(due)
            _interpreted[entry] += time.perf_counter() - now

    def seconds_held_up(self) -> float:
        """For how long some call has been loading, waiting or interpreted."""
        with self._lock:
            return self._held + (time.perf_counter() - self._held_since if self._holds else 0.0)

    @contextmanager
    def held_up(self) -> Iterator[None]:
        """Calls may nest, or overlap on several threads, and each moment counts once."""
        with self._lock:
            self._held_since = self._held_since if self._holds else time.perf_counter()
            self._holds += 1
        try:
            yield
        finally:
            with self._lock:
                self._holds -= 1
                self._held += 0.0 if self._holds else time.perf_counter() - self._held_since


def _call(entry: AnyEntry, *arguments: Any) -> Any:
    if not (tiers := CURRENT.get()):  # Outside a solve nobody could interrupt a wait, so nothing is compiled.
        is_loaded = loading.load(entry)
        loading.give_warnings()
        return (entry.current if is_loaded else entry.interpreted)(*arguments)
    if entry not in loading.LOADED and not loading.current_path():  # No machine code will come, so the time counts.
        tiers.require_watch()
        return entry.interpreted(*arguments)
    with tiers.held_up():
        if not tiers.load(entry):
            return tiers.interpret(entry, arguments)
    return entry.current(*arguments)


Entry.current = _call  # type: ignore[misc]
