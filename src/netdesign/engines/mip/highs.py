"""One silent, interruptible run of HiGHS."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from netdesign.engines.mip.programme import Programme
from netdesign.runtime.run import Run

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_abs_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
}


class Outcome(NamedTuple):
    values: list[float] | None
    """The best solution, if there is one."""
    bound: float
    """On the objective. Infinite if there is no solution at all."""
    finished: bool


def solve(
    programme: Programme, gap: float, start: dict[int, int], run: Run, report: Callable[[float, float], None]
) -> Outcome:
    """Minimise to within a relative `gap`. `start` sets the whole columns of a solution, or is empty."""
    import highspy

    highs = highspy.Highs()
    for name, setting in {**_OPTIONS, "mip_rel_gap": gap, "time_limit": run.seconds_left}.items():
        highs.setOptionValue(name, setting)
    _load(highs, programme)
    if start:
        highs.setSolution(len(start), np.array(list(start), np.int32), np.array(list(start.values()), float))
    abandoned = threading.Event()

    def poll(event: Any) -> None:
        report(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)
        if run.stopped or abandoned.is_set():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(poll)
    # HiGHS fixes its thread count for each calling thread. A new one is clear of the user's solves and of a fork.
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(highs.run).result()
        finally:
            abandoned.set()
    status, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if status == statuses.kInfeasible:
        return Outcome(None, math.inf, True)
    solution = highs.getSolution()
    sound = status in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt)
    return Outcome(
        list(solution.col_value) if solution.value_valid else None,
        info.mip_dual_bound if sound and info.mip_node_count >= 0 else -math.inf,
        status == statuses.kOptimal,
    )


def _load(highs: Any, programme: Programme) -> None:
    columns = np.array(programme.column_bounds, float)
    rows = np.array(programme.row_bounds, float)
    entries = np.array(programme.entries, np.int64).reshape(-1, 2)
    objective = np.zeros(len(columns))
    for column, weight in programme.objective:
        objective[column] = weight
    by_rows, minimise, offset = 2, 1, 0.0
    highs.passModel(
        *(len(columns), len(rows), len(entries), by_rows, minimise, offset, objective),
        *(np.ascontiguousarray(side) for side in (*columns.T, *rows.T)),
        np.array(programme.row_start, np.int32),
        entries[:, 0].astype(np.int32),
        entries[:, 1].astype(float),
        np.array(programme.whole, np.int32),
    )
