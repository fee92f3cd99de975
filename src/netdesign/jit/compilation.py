"""Gets entries compiled, cached and loaded while the caller does something else."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from netdesign.jit import cache, loading
from netdesign.jit.kernel import ENTRIES, AnyEntry
from netdesign.runtime.processes import usable_cores
from netdesign.runtime.run import Progress

if TYPE_CHECKING:
    from netdesign.jit.compiler_process import CompilerProcess

POLL = 0.02
_MOST_PROCESSES = 4
_SECONDS_PER_BYTE = 3e-4
_SECONDS_TO_START = 1.0
_SHORT_TURN = 5e-5
_PATIENCE = 60.0
"""Seconds after which we compile an entry that another process has locked. That one may have been suspended."""

_under_way: dict[tuple[int, AnyEntry], object] = {}
"""Who in this process is compiling what. The process's number keeps a forked child from waiting for nobody."""


def warm_up(progress: Callable[[Progress], object] | None = None) -> None:
    """Load the compiled kernels now, and compile them first if this installation has never done so."""
    if loading.is_switched_off():
        return
    for entry in ENTRIES:
        loading.load_cached(entry)
    if missing := sorted(filter(loading.is_pending, ENTRIES), key=_size, reverse=True):
        if progress:
            progress(Progress("compiling", 0.0))
        with closing(Compiler()) as compiler:
            compiler.want(missing, min(usable_cores(), _MOST_PROCESSES))
            while any(map(loading.is_pending, missing)):
                time.sleep(POLL)
    for entry in ENTRIES:
        if entry in loading.FAILED:
            raise loading.FAILED.pop(entry)
        loading.switch_if_complete(entry)


def seconds_to_compile(entries: Sequence[AnyEntry]) -> float:
    """A rough estimate."""
    return _SECONDS_TO_START + _SECONDS_PER_BYTE * sum(map(_size, entries))


def _size(entry: AnyEntry) -> int:
    return sum(len(each.__code__.co_code) for each in entry.kernels)


@contextmanager
def _short_turns() -> Iterator[None]:
    """Beside a thread that interprets, each system call costs a whole turn of 5 ms, and importing makes thousands."""
    usual = sys.getswitchinterval()
    if usual <= 2 * _SHORT_TURN:  # Another thread has seen to it, and will undo it.
        yield
        return
    sys.setswitchinterval(_SHORT_TURN)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


class Compiler:
    """Threads that each keep one process busy with the entries that are wanted, until it is closed."""

    def __init__(self) -> None:
        self._wanted: Sequence[AnyEntry] = ()
        self._threads: list[threading.Thread] = []
        self._processes: list[CompilerProcess] = []
        self._locked_since: dict[AnyEntry, float] = {}
        self._closed, self._starting = threading.Event(), threading.Lock()

    def want(self, entries: Sequence[AnyEntry], processes: int) -> None:
        """Replace the list of what to compile next. The most urgent comes first."""
        self._wanted = entries
        with self._starting:
            while len(self._threads) < min(processes, len(entries)):
                self._threads.append(thread := threading.Thread(target=self._work, name="netdesign compiler"))
                try:
                    thread.start()
                except RuntimeError:  # No memory for a thread's stack.
                    raise MemoryError from None

    def close(self) -> None:
        """End the processes at once. What they have finished is in the cache."""
        with self._starting:
            self._closed.set()
        for process in self._processes:
            process.kill()
        for thread in self._threads:
            if thread.is_alive():  # One that is compiling by itself cannot be stopped, and ends with that entry.
                thread.join(0.5)

    def _work(self) -> None:
        process = None
        while not self._closed.wait(POLL):
            for entry in filter(loading.is_pending, self._wanted):
                try:
                    with self._claim(entry) as is_ours:
                        if not is_ours:
                            continue
                        if process:
                            self._compile(entry, process)
                        else:  # By the time that it is ready, something else may be more urgent.
                            process = self._start_process()
                except Exception as error:  # Whoever waits for the entry must not wait for ever.
                    loading.FAILED[entry] = error
                break
        if process:
            process.close()

    @contextmanager
    def _claim(self, entry: AnyEntry) -> Iterator[bool]:
        """Whether the entry is still to be compiled, and nobody else is at it, in this process or another."""
        claim, mine = (os.getpid(), entry), object()
        if _under_way.setdefault(claim, mine) is not mine:
            yield False
            return
        try:
            with cache.lock(entry) as is_ours:
                if is_ours or time.monotonic() > self._locked_since.setdefault(entry, time.monotonic()) + _PATIENCE:
                    with _short_turns():
                        loading.load_cached(entry)
                    yield loading.is_pending(entry)
                else:
                    yield False
        finally:
            del _under_way[claim]

    def _start_process(self) -> "CompilerProcess | None":
        with _short_turns(), self._starting:
            from netdesign.jit.compiler_process import CompilerProcess

            if self._closed.is_set():
                return None
            self._processes.append(process := CompilerProcess())
        process.wait_until_ready()
        return process

    def _compile(self, entry: AnyEntry, process: "CompilerProcess") -> None:
        object_code = process.compile(entry)
        if not object_code:
            if self._closed.is_set():
                return
            from netdesign.jit.translation import compile_entry

            object_code = compile_entry(entry)
        with _short_turns():
            cache.write(entry, object_code)
            loading.load(entry, object_code)
