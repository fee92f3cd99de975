"""The part of a sweep that lives on a Dask cluster."""

import asyncio
import pickle
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin, get_worker

import netdesign
from netdesign.model.errors import InputError, LimitError
from netdesign.runtime.memory import default_ceiling
from netdesign.runtime.run import Progress
from netdesign.sweep.job import Job, RowResult
from netdesign.sweep.scenario_solver import ScenarioSolver


class JobHolder(WorkerPlugin):  # type: ignore[misc]
    """The scheduler gives this to each worker once, also to those that join or restart later."""

    def __init__(self, job: Job) -> None:
        self._packed, self._version = job.packed(), netdesign.__version__
        self._is_over = False
        self._solver: ScenarioSolver | None = None

    def setup(self, worker: Any) -> None:
        if self._version != netdesign.__version__:
            return
        job: Job = pickle.loads(self._packed)
        self._packed = b""
        allowed = worker.memory_manager.memory_limit
        ceiling = min(default_ceiling(), allowed // 2) if allowed else default_ceiling()
        self._solver = ScenarioSolver(job.for_worker(ceiling // worker.state.nthreads), self._stop_if_over)

    def teardown(self, worker: Any) -> None:
        self._is_over = True

    def answer_batch(self, tasks: bytes) -> list[RowResult]:
        if self._solver is None:
            raise InputError(f"a worker has netdesign {netdesign.__version__}, but it needs {self._version}")
        answers = list(self._solver.answer_batch(pickle.loads(tasks)))
        # A worker that is shutting down must not pass off the solve that it dropped as an answer.
        return [] if self._is_over else answers

    def _stop_if_over(self, _: Progress) -> None:
        """Dask cannot stop a task that has started."""
        if self._is_over:
            raise InterruptedError


class JobSupervisor(SchedulerPlugin):  # type: ignore[misc]
    """Leaves retries to the sweep, and takes the job off the cluster if its client goes without doing so."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def start(self, scheduler: Any) -> None:
        self._scheduler = scheduler

    def transition(self, key: object, start: str, finish: str, *_: Any, **__: Any) -> None:
        """Dask would let a batch kill `allowed-failures` more workers, and has no such setting for one task."""
        if finish == "processing" and isinstance(key, str) and key.startswith(self.name):
            self._scheduler.tasks[key].suspicious = self._scheduler.allowed_failures

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                self._removal = asyncio.ensure_future(scheduler.unregister_worker_plugin(None, self.name))


def answer_batch(name: str, tasks: bytes) -> list[RowResult]:
    """The Dask task. A worker that is closing has let go of the job, and hands the batch back."""
    worker = get_worker()
    holder: JobHolder | None = worker.plugins.get(name)
    if holder is None and worker.status.name == "running":
        raise LimitError(f"the worker at {worker.address} does not have the network; see its log")
    return holder.answer_batch(tasks) if holder else []
