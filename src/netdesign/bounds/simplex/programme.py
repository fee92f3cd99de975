"""A linear programme whose rows come and go, and whose bounds change, with the basis kept throughout."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.bounds.simplex.elimination import Active
from netdesign.bounds.simplex.factors import MOST_UPDATES, Factors
from netdesign.bounds.simplex.pivoting import FACTORISATIONS, IS_FACTORISED, PIVOTS, PivotScratch, Tableau, optimise
from netdesign.bounds.simplex.sparse import Sparse, transpose
from netdesign.model.arrays import Floats, FloatTable, Ints, Mask
from netdesign.runtime.metering import Full
from netdesign.runtime.run import Run

_COST, _LOWER, _UPPER, _VALUE, _REDUCED_COST, _MOVE, _WEIGHT = range(7)
"""The rows of the table of variables, in the order that `Tableau` has them."""

_BYTES_PER_ENTRY = 96


class Basis(NamedTuple):
    """With the rows that it is for."""

    rows: Sparse
    rhs: Floats
    variables: FloatTable
    basic: Ints

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in (*self.rows, *self[1:]))


class LinearProgramme:
    """Minimises over columns that are from 0 to 1, or held at 0. The first rows are equations."""

    def __init__(self, cost: Floats, rows: Sparse, rhs: Floats, run: Run) -> None:
        self._run, self._columns = run, len(cost)
        self._counts, self._entries = np.zeros(3, np.int64), 0
        variables = np.zeros((7, len(cost) + len(rhs)))
        variables[_COST, : len(cost)], variables[_UPPER, : len(cost)], variables[_WEIGHT] = cost, 1.0, 1.0
        self._build(rows, rhs, variables, len(cost) + np.arange(len(rhs)))

    @property
    def upper(self) -> Floats:
        return self.tableau.upper[: self._columns]

    @property
    def values(self) -> Floats:
        return self.tableau.value[: self._columns]

    @property
    def objective(self) -> float:
        return self.tableau.objective.item(0)

    @property
    def pivots(self) -> int:
        return self._counts.item(PIVOTS)

    def is_basic(self) -> Mask:
        """For each column, and then for each row's slack. Only a row whose slack is basic may be dropped."""
        return np.bincount(self.tableau.basic, minlength=len(self.tableau.cost)) > 0

    def restrict(self, is_free: Mask, basis: Basis | None = None) -> None:
        """Hold the other columns at 0, and go on from the present basis or from a saved one."""
        if not basis and (is_free <= self._is_in_tableau).all():
            self.upper[:] = is_free
        else:
            rows, rhs, variables, basic = basis or self.saved()
            (variables := variables.copy())[_UPPER, : self._columns] = is_free
            self._build(rows, rhs, variables, basic.copy())

    def saved(self) -> Basis:
        return Basis(self.rows, self.tableau.rhs, self._variables.copy(), self.tableau.basic.copy())

    def guess_basis(self, columns: Ints) -> None:
        """The next solve starts from as many of these as are independent, and fills the basis up with slacks."""
        self._variables[_WEIGHT], rhs = 0, self.tableau.rhs
        self._build(self.rows, rhs, self._variables, np.append(columns, np.full(len(rhs), -1))[: len(rhs)])

    def change_rows(self, kept: Ints, added: Sparse, at_least: Floats) -> None:
        """Keep these rows, in order, and add inequalities after them."""
        old, columns = self.tableau, self._columns
        stays = np.concatenate((np.arange(columns), columns + kept))
        renumbered = np.full(len(old.cost), -1)
        renumbered[stays] = np.arange(len(stays))
        basic = renumbered[old.basic]
        variables = np.zeros((7, len(stays) + len(at_least)))
        variables[:, : len(stays)] = self._variables[:, stays]
        most = np.append(0, np.maximum(added.value, 0).cumsum())[added.start]
        variables[_LOWER, len(stays) :] = np.minimum(at_least - np.diff(most), 0) - 1
        self._build(
            self.rows.selected(kept).followed_by(added),
            np.append(old.rhs[kept], at_least),
            variables,
            np.append(basic[basic >= 0], np.arange(len(stays), variables.shape[1])),
        )

    def solve(self, cutoff: float, most_pivots: int) -> int:
        """Returns how it ended: see `pivoting`."""
        while True:
            try:
                parts = self.tableau, self._factors, self._active, self._scratch
                return optimise(*parts, cutoff, most_pivots, self._run.meter)
            except Full:
                self._reserve(2 * self._entries)

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Undoes changes of bounds, and short solves. Updates only append to the factors, so those are kept."""
        factors, factorisations = self._factors, self._counts[FACTORISATIONS]
        state: tuple[NDArray[np.generic], ...] = (
            *(self._variables[_UPPER:], self.tableau.basic, self.tableau.objective),
            *(factors.counts, factors.inverse_pivot, factors.pivot_of),
        )
        saved = [each.copy() for each in state]
        yield
        for each, copy in zip(state, saved, strict=True):
            each[:] = copy
        self._counts[IS_FACTORISED] &= self._counts[FACTORISATIONS] == factorisations

    def _build(self, rows: Sparse, rhs: Floats, variables: FloatTable, basic: Ints) -> None:
        """Most of a pivot's work is in the columns, so the tableau leaves out the entries of those that stay at 0."""
        is_needed = variables[_UPPER] > 0
        is_needed[basic] = True
        self.rows, self._is_in_tableau = rows, is_needed[: self._columns]
        rows = rows.only_at(self._is_in_tableau)
        height, width, entries = len(rhs), variables.shape[1], len(rows.value)
        self._run.count(60_000 + 2 * len(self.rows.value) + 3 * entries)
        columns = Sparse.with_room(width, entries + height)
        transpose(rows, height, self._columns, columns)
        columns.start[self._columns :] = entries + np.arange(height + 1)
        columns.across[entries:], columns.value[entries:] = np.arange(height), 1.0
        by_row = np.zeros((8, height))
        self._variables = variables
        self.tableau = Tableau(rows, columns, rhs, *variables, basic, *by_row[:4], np.zeros(1), self._counts)  # type: ignore[call-arg]
        candidates = np.empty(width + 1, np.int64)
        self._scratch = PivotScratch(np.empty(width), candidates, *by_row[4:], np.zeros(height + MOST_UPDATES))  # type: ignore[call-arg]
        self._reserve(max(self._entries, 100 * height + 1000))

    def _reserve(self, entries: int) -> None:
        if not self._run.affords(_BYTES_PER_ENTRY * (entries + len(self.rows.value))):
            raise self._run.out_of_memory()
        height, self._entries, self._counts[IS_FACTORISED] = len(self.tableau.rhs), entries, 0
        self._factors, self._active = Factors.with_room(height, entries), Active.with_room(height, entries)
