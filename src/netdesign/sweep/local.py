"""A pool of processes on this machine, or of one thread where none can be started.

The processes are fresh interpreters, not `multiprocessing`'s: its spawned workers run the caller's script again, its
forked ones can deadlock in a program with threads, and its pools are broken by one crash and outlive a killed parent.
"""

import os
import pickle
import subprocess
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue

from netdesign.jit.processes import can_start_python, usable_cores
from netdesign.jit.progress import Progress
from netdesign.model.errors import LimitError, warn
from netdesign.model.numbers import count_up_to
from netdesign.runtime.memory import default_ceiling
from netdesign.sweep.dispatch import TICK, BatchEnded, Compiling, Report, WorkerPool
from netdesign.sweep.job import Job, Task
from netdesign.sweep.scenario_solver import ScenarioSolver

_PROGRAM = (
    "import os; pipes = os.dup(0), os.dup(1); nowhere = os.open(os.devnull, os.O_RDWR); "
    "os.dup2(nowhere, 0); os.dup2(nowhere, 1); from netdesign.sweep.worker import serve; serve(*pipes)"
)
"""The pipes leave the standard streams before any library is loaded. Stray output would garble the pickles, and on
Windows a library that looks at standard input as it loads hangs while a thread is reading from it."""

_MOST_STARTS = 3
_BROKEN_PIPE = (OSError, EOFError, pickle.UnpicklingError)
_MOST_WORKERS = 1024

_Reports = SimpleQueue[Report | Exception]


@contextmanager
def local_pool(job: Job, workers: object, rows: int) -> Iterator[WorkerPool]:
    """Workers start when they are first needed, and none outlives the context."""
    count = usable_cores() if workers is None else count_up_to(_MOST_WORKERS, workers, "the number of workers")
    if can_start_python():
        count = max(1, min(count, rows))
        pool = _LocalPool(partial(_WorkerProcess, job.for_worker(default_ceiling() // count).packed()), count)
    else:
        if workers is not None and count > 1:
            warn("this application has no Python to start workers with, so the scenarios are answered one at a time")
        pool = _LocalPool(partial(_WorkerHere, job), 1)
    try:
        yield pool
    finally:
        pool.shut_down()


class _LocalPool:
    def __init__(self, new_worker: "Callable[[Hashable, _Reports], _Worker]", workers: int) -> None:
        self._new_worker, self._slots = new_worker, range(workers)
        self._threads: dict[Hashable, _Worker] = {}
        self._reports: _Reports = SimpleQueue()

    def slots(self) -> Sequence[Hashable]:
        return self._slots

    def send(self, slot: Hashable, tasks: list[Task]) -> None:
        if slot not in self._threads:
            self._threads[slot] = self._new_worker(slot, self._reports)
            self._threads[slot].start()
        self._threads[slot].batches.put(tasks)

    def reports(self) -> Sequence[Report]:
        try:
            report = self._reports.get(timeout=TICK)
        except Empty:
            return ()
        if isinstance(report, Exception):
            raise report
        return (report,)

    def shut_down(self) -> None:
        for thread in self._threads.values():
            thread.shut_down()
        for thread in self._threads.values():
            if thread.is_alive():
                thread.join(1)


class _Worker(threading.Thread, ABC):
    """Answers one slot's batches."""

    def __init__(self, slot: Hashable, reports: _Reports) -> None:
        super().__init__(name="netdesign sweep", daemon=True)
        self.batches: SimpleQueue[list[Task] | None] = SimpleQueue()
        self._slot, self._reports = slot, reports
        self._is_shut_down = False

    def run(self) -> None:
        try:
            while batch := self.batches.get():
                self._reports.put(BatchEnded(self._slot, self._answer(batch)))
        except Exception as error:
            self._reports.put(error)

    def shut_down(self) -> None:
        self._is_shut_down = True
        self.batches.put(None)

    @abstractmethod
    def _answer(self, batch: list[Task]) -> str | None:
        """Report the answers. After a crash, say what happened."""


class _WorkerHere(_Worker):
    """Solves in this process, for an application that has no Python to start others with."""

    def __init__(self, job: Job, slot: Hashable, reports: _Reports) -> None:
        super().__init__(slot, reports)
        self._solver = ScenarioSolver(job, self._on_progress)

    def _answer(self, batch: list[Task]) -> str | None:
        try:
            for answered in self._solver.answer_batch(task for task in batch if not self._is_shut_down):
                self._reports.put(answered)
        except BaseException:  # The solver makes a result of anything milder.
            return "the thread ended"
        return None

    def _on_progress(self, progress: Progress) -> None:
        if self._is_shut_down:
            raise InterruptedError
        if progress.phase == "compiling":
            self._reports.put(Compiling())


class _WorkerProcess(_Worker):
    """Talks to one process, and replaces it if it dies."""

    def __init__(self, job: bytes, slot: Hashable, reports: _Reports) -> None:
        super().__init__(slot, reports)
        self._job = job
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def run(self) -> None:
        super().run()
        self._reap()

    def shut_down(self) -> None:
        with self._lock:
            super().shut_down()
            if process := self._process:
                process.kill()

    def _answer(self, batch: list[Task]) -> str | None:
        if self._process is None:
            self._start_worker()
        crash = self._exchange(pickle.dumps(batch))
        return crash and f"the worker {crash}"

    def _start_worker(self) -> None:
        for _ in range(_MOST_STARTS):
            with self._lock:
                if self._is_shut_down:
                    raise InterruptedError
                self._process = _start_process()
            if not (crash := self._exchange(self._job)):
                return
        raise LimitError(f"a worker process could not start: it {crash}")

    def _exchange(self, request: bytes) -> str | None:
        """Send a request and pass on the replies. If the process dies, say how."""
        process = self._process
        assert process is not None
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            process.stdin.write(request)
            process.stdin.flush()
            while (report := pickle.load(process.stdout)) is not None:
                self._reports.put(report)
        except _BROKEN_PIPE:
            with suppress(subprocess.TimeoutExpired):  # Let it reach its own exit status.
                process.wait(1)
            self._reap()
            status = process.returncode
            return f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        return None

    def _reap(self) -> None:
        if process := self._process:
            with suppress(OSError), process:
                process.kill()
            process.wait()
            self._process = None


def _start_process() -> "subprocess.Popen[bytes]":
    path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path if isinstance(folder, str))
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # NumPy would start a thread for each core, for linear algebra that is never done.
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": path},
            start_new_session=True,  # Out of reach of the terminal's Ctrl-C, even while it starts.
        )
    except OSError as error:
        raise LimitError(f"a worker process could not start: {error}") from None
