"""One sweep from start to end: scenarios to tasks, tasks to a pool of workers, and results to where they are kept."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

from netdesign.formats.scenarios import Scenario
from netdesign.model.errors import InputError
from netdesign.model.links import Links
from netdesign.runtime.run import Progress
from netdesign.solving.questions import choose_limits
from netdesign.sweep.cluster import cluster_pool
from netdesign.sweep.dispatch import TICK, Compiling, WorkerPool, dispatch
from netdesign.sweep.ends import ends_finder
from netdesign.sweep.job import Job, Result, RowResult, Task
from netdesign.sweep.journal import Journal
from netdesign.sweep.local import local_pool
from netdesign.sweep.results_file import Destination, open_results
from netdesign.sweep.scenario_table import ScenarioTable

Keep = Callable[[int, Scenario, Result], None]
Results = Journal | dict[int, Result]


def run_sweep(
    job: Job,
    table: ScenarioTable,
    workers: object,
    client: object,
    destination: Destination | None,
    progress: Callable[[Progress], object] | None,
) -> Iterator[dict[str, Any]]:
    """Answer every scenario, and then give the records in order. With a destination, none is held in memory."""
    tell = choose_limits(progress=progress).progress or (lambda _: None)
    table.check_against(job.links)
    if client is not None and workers is not None:
        raise InputError("give either a number of local workers or a cluster, not both")
    opening = local_pool(job, workers, len(table)) if client is None else cluster_pool(job, client)
    with ExitStack() as reading:
        with ExitStack() as working:
            # The pool comes first, so that a wrong address costs no earlier results.
            pool = working.enter_context(opening)
            if destination:
                file = reading.enter_context(open_results(destination, job, table))
                working.enter_context(file.filling())
                results: Results = file.journal
                _answer_all(job.links, table, pool, results, file.add, tell)
            else:
                results = in_memory = {}
                _answer_all(job.links, table, pool, results, lambda row, _, new: in_memory.update({row: new}), tell)
        for row, scenario in enumerate(table):
            yield table.record(scenario, results[row])


def _answer_all(
    links: Links,
    table: ScenarioTable,
    pool: WorkerPool,
    results: Results,
    keep: Keep,
    tell: Callable[[Progress], object],
) -> None:
    start = next_progress = time.perf_counter()
    under_way: dict[int, Scenario] = {}
    find_ends = ends_finder(links)
    has_told_of_compiling = False

    def tasks() -> Iterator[Task]:
        for row, scenario in enumerate(table):
            if row in results:
                continue
            ends = scenario.problem or find_ends(scenario)
            if isinstance(ends, str):
                keep(row, scenario, Result("invalid", message=ends))
            else:
                under_way[row] = scenario
                is_demand = scenario.budget is None
                yield Task(row, ends, is_demand, scenario.demand if is_demand else scenario.budget)

    for report in dispatch(tasks(), pool):
        now = time.perf_counter()
        if isinstance(report, RowResult):
            keep(report.row, under_way.pop(report.row), report.result)
        if isinstance(report, Compiling) and not has_told_of_compiling:
            has_told_of_compiling = True
            tell(Progress("compiling", now - start))
        elif now >= next_progress:
            next_progress = now + TICK
            tell(Progress("solving", now - start, len(results) / len(table)))
    tell(Progress("solving", time.perf_counter() - start, 1.0))
