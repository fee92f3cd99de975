"""Our dual simplex method against a warm-started highspy: `python -m benchmarks.simplex CASES`.

Branch and cut solves each case on one thread, alone after the reductions, once with each. HiGHS keeps its model and
its basis throughout, with presolve off, and gets the same cut-offs and limits on pivots. Its search then differs in
detail, so the time for each solve of the linear programme is given too. Writes build/simplex.csv.
"""

import sys
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import highspy
import numpy as np

import netdesign as nd
from benchmarks import common
from benchmarks.cases import every_case
from netdesign.bounds.cuts import cutting
from netdesign.bounds.simplex.pivoting import CUT_OFF, OPTIMAL, UNFINISHED
from netdesign.bounds.simplex.programme import LinearProgramme
from netdesign.problem.tuning import DEFAULT, Quotas
from netdesign.solving.portfolio import auto
from netdesign.solving.selection import ENGINES

CAP = 10.0
CASES = [
    *(("fixed-charge", f"fixed-charge/{name}") for name in ("g40x132", "k16x240", "p50x288", "r20x100")),
    *(("irregular", name) for name in ("topozoo/TataNld", "sndlib/germany50", "sndlib/pioro40")),
    ("loads", "topozoo/Surfnet"),
    ("streets", "bubenec"),
    ("streets", "heide"),
]


class HighsProgramme:
    """`LinearProgramme`, as far as branch and cut uses it."""

    def __init__(self, cost, rows, rhs, run):
        self._highs, self._run, columns = highspy.Highs(), run, len(cost)
        self._equations = len(rhs)
        for name, value in {"output_flag": False, "presolve": "off", "simplex_strategy": 1, "threads": 1}.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(columns, np.zeros(columns), np.ones(columns))
        self._highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), cost)
        self.upper, self._given, self.values, self.objective = (
            np.ones(columns),
            np.ones(columns),
            np.zeros(columns),
            0.0,
        )
        self.rows, self.tableau = rows, SimpleNamespace(rhs=rhs, dual=np.zeros(len(rhs)))
        self._add(rows, rhs, rhs)

    def _add(self, rows, lower, upper):
        self._highs.addRows(len(lower), lower, upper, len(rows.value), rows.start[:-1], rows.across, rows.value)

    def is_basic(self):
        columns, basic = len(self.upper), self._highs.getBasicVariables()[1]
        return np.isin(np.arange(columns + len(self.tableau.rhs)), np.where(basic < 0, columns - 1 - basic, basic))

    def restrict(self, is_free, basis=None):
        self.upper[:] = is_free
        if basis:
            cuts = np.arange(self._equations, len(basis.rhs))
            self.change_rows(np.arange(self._equations), basis.rows.selected(cuts), basis.rhs[cuts])
            self._highs.setBasis(basis.statuses)

    def saved(self):
        size = sum(each.nbytes for each in self.rows) + 56 * len(self.upper)  # About what ours takes.
        return SimpleNamespace(rows=self.rows, rhs=self.tableau.rhs, statuses=self._highs.getBasis(), nbytes=size)

    def guess_basis(self, columns):
        basis, status = highspy.HighsBasis(), highspy.HighsBasisStatus
        basis.col_status = [
            status.kBasic if each else status.kLower for each in np.isin(range(len(self.upper)), columns)
        ]
        basis.row_status, basis.alien = [status.kLower] * len(self.tableau.rhs), True
        self._highs.setBasis(basis)

    def change_rows(self, kept, added, at_least):
        tableau = self.tableau
        dropped = np.setdiff1d(np.arange(len(tableau.rhs)), kept)
        self._highs.deleteRows(len(dropped), dropped)
        self._add(added, at_least, np.full(len(at_least), np.inf))
        self.rows, tableau.rhs = self.rows.selected(kept).followed_by(added), np.append(tableau.rhs[kept], at_least)

    def solve(self, cutoff, most_pivots):
        highs, changed, statuses = self._highs, np.flatnonzero(self.upper != self._given), highspy.HighsModelStatus
        highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), self.upper[changed])
        self._given[:] = self.upper
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("simplex_iteration_limit", most_pivots)
        highs.run()
        status, solution, info = highs.getModelStatus(), highs.getSolution(), highs.getInfo()
        self.values, self.tableau.dual = np.array(solution.col_value), np.array(solution.row_dual)
        self.objective = info.objective_function_value
        # About what our method counts, as the search for cuts gets work in proportion.
        self._run.count((1 + info.simplex_iteration_count) * 5 * (len(self.values) + 4 * len(self.tableau.rhs)))
        if status == statuses.kInfeasible:
            self.tableau.dual = self.tableau.dual + 1e6 * np.array(highs.getDualRay()[2])
        if status in (statuses.kInfeasible, statuses.kObjectiveBound):
            return CUT_OFF
        return OPTIMAL if status == statuses.kOptimal else UNFINISHED

    @contextmanager
    def trial(self):
        basis, saved = self._highs.getBasis(), (self.upper.copy(), self.values, self.objective)
        yield
        self._highs.setBasis(basis)
        self.upper[:], self.values, self.objective = saved


def run_with(programme, ask):
    """The seconds in all, the microseconds for each solve, and the design."""
    times, solve = [], programme.solve

    def timed(*arguments):
        start, state = time.perf_counter(), solve(*arguments)
        times.append(time.perf_counter() - start)
        return state

    with mock.patch.object(cutting, "LinearProgramme", programme), mock.patch.object(programme, "solve", timed):
        start, design = time.perf_counter(), ask(time_limit=CAP, threads=1)
    return time.perf_counter() - start if design.status == "optimal" else CAP, 1e6 * float(np.mean(times)), design


def main(cases):
    nd.warm_up()
    quotas = DEFAULT.portfolio._replace(with_few_demands=Quotas(), with_many_demands=Quotas())
    ENGINES["auto"] = auto(DEFAULT._replace(portfolio=quotas, without={"lagrangian"}))
    found = {case[:2]: case for case in every_case(Path(cases))}
    with common.result_file(common.DRAFTS / "simplex.csv") as record:
        for family, name in CASES:
            ask = found[family, name].load()
            (ours, each, design), (theirs, their_each, other) = (
                run_with(kind, ask) for kind in (LinearProgramme, HighsProgramme)
            )
            if min(design.cost, other.cost) < max(design.bound, other.bound):
                raise SystemExit(f"{name}: one search's design beats the other's bound")
            record(
                family=family,
                case=name,
                ours_s=ours,
                highspy_s=theirs,
                times_faster=theirs / ours,
                ours_us_per_solve=each,
                highspy_us_per_solve=their_each,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
