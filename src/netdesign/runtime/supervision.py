"""Runs a solve, and watches over it if it is long.

A thread costs more than a quick solve. So work starts on the caller's thread, on an allowance. If it outgrows that, it
starts again on a worker thread, while the caller's minds the clock, the compiler, the progress callback and Ctrl-C.
"""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from netdesign.jit.tiering import Tiers
from netdesign.model.errors import LimitError
from netdesign.runtime.processes import usable_cores
from netdesign.runtime.run import Halted, NotLoaded, Outgrown, Progress, Run, Unwatched

T = TypeVar("T")

_TRIAL_WORK = 50_000
"""Interpreting this much takes about as long as loading machine code."""
_QUICK_WORK = 30_000_000
_QUICK_SIZE = 100_000
_MOST_THREADS = 8
_TICK = 0.1
_WIND_DOWN = 1.2
"""Seconds that an interrupted search gets to hand over its best design."""


class Limits(NamedTuple):
    time_limit: float | None = None
    memory_limit: int | None = None
    threads: int | None = None
    progress: Callable[[Progress], object] | None = None


def supervise(work: Callable[[Run], T], size: int, limits: Limits) -> tuple[T, float]:
    """Do work on a network of `size` options. Returns its result and the seconds taken, compiling aside.

    On Ctrl-C, the `KeyboardInterrupt` has as its `best` attribute whatever the work returned as it stopped, or None.
    """
    threads = limits.threads or min(usable_cores(), _MOST_THREADS)
    tiers, began = Tiers(size, threads), time.perf_counter()
    watched, spent = size > _QUICK_SIZE, 0.0
    try:
        while True:
            allowance = _TRIAL_WORK if tiers.is_on_trial else None if watched else _QUICK_WORK
            seconds_left = None if limits.time_limit is None else limits.time_limit - spent
            run = Run(seconds_left, limits.memory_limit, threads, allowance, watched)
            try:
                try:
                    result = _watch(work, run, tiers, limits.progress, began) if watched else tiers.attempt(work, run)
                except Halted:
                    run.raise_if_outgrown()
                    raise LimitError(
                        f"the time limit of {limits.time_limit} s passed before any design was found"
                    ) from None
                tiers.warn_of_failures()
                return result, spent + tiers.seconds
            except NotLoaded as missing:
                tiers.note_call(*missing.args)
            except Unwatched:
                watched, spent = True, spent + tiers.seconds
            except Outgrown:
                spent += 0 if run.abandoned else tiers.seconds  # That time was lost to compiling.
                watched = watched or not tiers.is_on_trial
                tiers.end_trial()
            except MemoryError:
                raise run.out_of_memory() from None
    finally:
        tiers.close()


def _watch(
    work: Callable[[Run], T], run: Run, tiers: Tiers, progress: Callable[[Progress], object] | None, start: float
) -> T:
    results: list[T] = []
    errors: list[BaseException] = []
    finished = threading.Event()

    def worker() -> None:
        try:
            results.append(tiers.attempt(work, run))
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    try:
        try:
            threading.Thread(target=worker, name="netdesign", daemon=True).start()
        except RuntimeError:  # A thread's stack is the first thing that a tight `ulimit -v` refuses.
            raise MemoryError from None
        while not finished.wait(_TICK if run.stopped or tiers.is_held_up else min(_TICK, max(run.seconds_left, 0.002))):
            phase = tiers.review()
            if run.seconds_left == 0:
                run.stop()
            if progress and phase:
                progress(Progress(phase, time.perf_counter() - start, run.fraction, run.gap))
    except BaseException as error:
        run.stop()
        tiers.close()
        if isinstance(error, KeyboardInterrupt):
            finished.wait(_WIND_DOWN)
            error.best = results[0] if results else None  # type: ignore[attr-defined]
        raise
    if run.abandoned:
        raise Outgrown
    if errors:
        raise errors.pop()
    return results[0]
