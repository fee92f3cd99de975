"""Factorises a basis by Gaussian elimination. Each pivot is chosen to make little fill (Markowitz, 1957)."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.simplex.factors import ELIMINATIONS, TINY, UPDATES, WORK, Factors
from netdesign.bounds.simplex.sparse import Sparse, transpose
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, Ints, Table
from netdesign.runtime.metering import require

_FIRST, _LENGTH, _ROOM, _COUNT, _PIVOT = range(5)
"""The columns of `rows` and `columns`. A column's list keeps rows that are done, and COUNT leaves those out."""

_FREE_IN_ROWS, _FREE_IN_COLUMNS, _LONE_ROWS, _LONE_COLUMNS, _REMAINING = range(5)
"""The entries of `counts`."""

_THRESHOLD, _LEAST_PIVOT = 0.05, 1e-10
_CANDIDATES = 3


class Active(NamedTuple):
    """The part of the basis that is yet to be eliminated. A line that outgrows its room moves to the end."""

    rows: Table
    columns: Table
    column_of: Ints
    value: Floats
    """The entries, row by row."""
    row_of: Ints
    """Their pattern, column by column."""
    lone_rows: Ints
    lone_columns: Ints
    """Stacks of the lines that were seen to have one entry."""
    remaining: Ints
    """The columns that had no pivot when last looked at."""
    place: Ints
    """Scratch: where the row being changed has each column, or -1."""
    counts: Ints

    @staticmethod
    def with_room(rows: int, entries: int) -> "Active":
        lines, (column_of, row_of) = np.empty((2, rows, 5), np.int64), np.empty((2, 2 * entries), np.int64)
        lone_rows, lone_columns, remaining, place = np.empty((4, rows), np.int64)
        stacks = lone_rows, lone_columns, remaining, place
        return Active(lines[0], lines[1], column_of, np.empty(2 * entries), row_of, *stacks, np.zeros(5, np.int64))


@kernel
def _note_if_lone(active: Active, is_row: bool, line: int) -> None:
    which = _LONE_ROWS if is_row else _LONE_COLUMNS
    count = active.rows[line, _LENGTH] if is_row else active.columns[line, _COUNT]
    if count == 1 and active.counts[which] < len(active.rows):
        (active.lone_rows if is_row else active.lone_columns)[active.counts[which]] = line
        active.counts[which] += 1


@kernel
def _load(matrix: Sparse, basic: Ints, active: Active) -> None:
    rows, columns, counts, free = active.rows, active.columns, active.counts, 0
    for line in range(len(basic)):
        rows[line, _LENGTH], rows[line, _ROOM], rows[line, _PIVOT], columns[line, _PIVOT] = 0, 0, -1, -1
        active.remaining[line], active.place[line] = line, -1
    for column in range(len(basic)):
        first, stop = matrix.start[max(basic[column], 0)], matrix.start[basic[column] + 1]
        require(free + stop - first, len(active.row_of))
        columns[column, _FIRST] = free
        columns[column, _LENGTH] = columns[column, _ROOM] = columns[column, _COUNT] = stop - first
        for at in range(first, stop):
            active.row_of[free] = matrix.across[at]
            rows[matrix.across[at], _ROOM] += 1
            free += 1
    counts[_FREE_IN_ROWS], counts[_FREE_IN_COLUMNS], counts[_REMAINING] = 0, free, len(basic)
    counts[_LONE_ROWS] = counts[_LONE_COLUMNS] = 0
    for row in range(len(basic)):
        rows[row, _FIRST] = counts[_FREE_IN_ROWS]
        counts[_FREE_IN_ROWS] += rows[row, _ROOM]
    for column in range(len(basic)):
        for at in range(matrix.start[basic[column]], matrix.start[basic[column] + 1]):
            row = matrix.across[at]
            free = rows[row, _FIRST] + rows[row, _LENGTH]
            active.column_of[free], active.value[free] = column, matrix.value[at]
            rows[row, _LENGTH] += 1
    for line in range(len(basic)):
        _note_if_lone(active, True, line)
        _note_if_lone(active, False, line)


@kernel
def _best_in_column(active: Active, column: int) -> tuple[int, int]:
    """The shortest row whose entry is large beside its others, or -1, and the most fill that it would make."""
    rows, columns, best, shortest = active.rows, active.columns, -1, 1 << 30
    for listed in range(columns[column, _FIRST], columns[column, _FIRST] + columns[column, _LENGTH]):
        row = active.row_of[listed]
        if rows[row, _PIVOT] < 0 and rows[row, _LENGTH] < shortest:
            own = largest = 0.0
            for at in range(rows[row, _FIRST], rows[row, _FIRST] + rows[row, _LENGTH]):
                largest = max(largest, abs(active.value[at]))
                own = abs(active.value[at]) if active.column_of[at] == column else own
            if own > _LEAST_PIVOT and (own >= _THRESHOLD * largest or columns[column, _COUNT] == 1):
                best, shortest = row, rows[row, _LENGTH]
    return best, (shortest - 1) * (columns[column, _COUNT] - 1)


@kernel
def _choose_pivot(active: Active) -> tuple[int, int]:
    """A row and a column. The row is -1 if what remains is singular."""
    columns, counts, remaining = active.columns, active.counts, active.remaining
    while counts[_LONE_COLUMNS] + counts[_LONE_ROWS] > 0:
        if counts[_LONE_COLUMNS] > 0:
            counts[_LONE_COLUMNS] -= 1
            column = active.lone_columns[counts[_LONE_COLUMNS]]
        else:
            counts[_LONE_ROWS] -= 1
            row = active.lone_rows[counts[_LONE_ROWS]]
            if active.rows[row, _PIVOT] >= 0 or active.rows[row, _LENGTH] != 1:
                continue
            column = active.column_of[active.rows[row, _FIRST]]
        if columns[column, _PIVOT] < 0:
            row, most_fill = _best_in_column(active, column)
            if row >= 0 and most_fill == 0:
                return row, column
    kept, fewest = 0, 1 << 30
    for listed in range(counts[_REMAINING]):
        remaining[kept] = column = remaining[listed]
        if columns[column, _PIVOT] < 0:
            kept, fewest = kept + 1, min(fewest, columns[column, _COUNT])
    counts[_REMAINING] = kept
    best_row, best_column, least_fill, tried = -1, -1, 1 << 60, 0
    while best_row < 0 and fewest <= 2 * len(columns):
        for listed in range(kept):
            column = remaining[listed]
            if columns[column, _COUNT] <= fewest:
                row, most_fill = _best_in_column(active, column)
                tried += row >= 0
                if row >= 0 and most_fill < least_fill:
                    best_row, best_column, least_fill = row, column, most_fill
                if tried == _CANDIDATES or least_fill <= fewest:
                    break
        fewest += 1 + fewest // 2
    return best_row, best_column


@kernel
def _take_entry(active: Active, row: int, column: int) -> float:
    """Remove an entry from its row, and return it."""
    at, last = active.rows[row, _FIRST], active.rows[row, _FIRST] + active.rows[row, _LENGTH] - 1
    while active.column_of[at] != column:
        at += 1
    value = active.value[at]
    active.column_of[at], active.value[at] = active.column_of[last], active.value[last]
    active.rows[row, _LENGTH] -= 1
    return float(value)


@kernel
def _list_in_column(active: Active, row: int, column: int) -> None:
    own, row_of = active.columns[column], active.row_of
    if own[_LENGTH] == own[_ROOM]:
        first, stop, free = own[_FIRST], own[_FIRST] + own[_LENGTH], active.counts[_FREE_IN_COLUMNS]
        own[_FIRST], own[_LENGTH], own[_ROOM] = free, 0, 2 * own[_COUNT] + 4
        active.counts[_FREE_IN_COLUMNS] += own[_ROOM]
        require(free + own[_ROOM], len(row_of))
        for at in range(first, stop):
            row_of[free + own[_LENGTH]] = row_of[at]
            own[_LENGTH] += active.rows[row_of[at], _PIVOT] < 0
    row_of[own[_FIRST] + own[_LENGTH]] = row
    own[_LENGTH] += 1
    own[_COUNT] += 1


@kernel
def _subtract(active: Active, row: int, pivot_row: int, multiple: float) -> None:
    own, other, column_of, value = active.rows[row], active.rows[pivot_row], active.column_of, active.value
    if own[_LENGTH] + other[_LENGTH] > own[_ROOM]:
        free, own[_ROOM] = active.counts[_FREE_IN_ROWS], 2 * (own[_LENGTH] + other[_LENGTH])
        active.counts[_FREE_IN_ROWS] += own[_ROOM]
        require(free + own[_ROOM], len(value))
        for at in range(own[_LENGTH]):
            column_of[free + at], value[free + at] = column_of[own[_FIRST] + at], value[own[_FIRST] + at]
        own[_FIRST] = free
    for at in range(own[_FIRST], own[_FIRST] + own[_LENGTH]):
        active.place[column_of[at]] = at
    for at in range(other[_FIRST], other[_FIRST] + other[_LENGTH]):
        column, change = column_of[at], multiple * value[at]
        if active.place[column] >= 0:
            value[active.place[column]] -= change
        elif abs(change) > TINY:
            column_of[own[_FIRST] + own[_LENGTH]], value[own[_FIRST] + own[_LENGTH]] = column, -change
            own[_LENGTH] += 1
            _list_in_column(active, row, column)
    for at in range(own[_FIRST], own[_FIRST] + own[_LENGTH]):
        active.place[column_of[at]] = -1


@kernel
def _eliminate(active: Active, row: int, column: int, pivot: int, out: Factors) -> None:
    rows, columns, line = active.rows, active.columns, out.counts[ELIMINATIONS]
    inverse, free = 1 / _take_entry(active, row, column), out.lower.start[line]
    rows[row, _PIVOT] = columns[column, _PIVOT] = pivot
    out.pivot_row[pivot], out.inverse_pivot[pivot], out.pivot_of[row] = row, inverse, pivot
    require(free + columns[column, _COUNT], len(out.upper_rows.value))
    for listed in range(columns[column, _FIRST], columns[column, _FIRST] + columns[column, _LENGTH]):
        other = active.row_of[listed]
        if rows[other, _PIVOT] < 0:
            multiple = _take_entry(active, other, column) * inverse
            if abs(multiple) > TINY:
                out.lower.across[free], out.lower.value[free] = other, multiple
                free += 1
                if rows[row, _LENGTH] > 0:
                    _subtract(active, other, row, multiple)
            out.counts[WORK] += 20 + 3 * (rows[other, _LENGTH] + rows[row, _LENGTH])
            _note_if_lone(active, True, other)
    if free > out.lower.start[line]:
        out.lower.start[line + 1], out.lower_row[line], out.counts[ELIMINATIONS] = free, row, line + 1
    for at in range(rows[row, _FIRST], rows[row, _FIRST] + rows[row, _LENGTH]):
        columns[active.column_of[at], _COUNT] -= 1
        _note_if_lone(active, False, active.column_of[at])


@kernel
def _write_upper(active: Active, out: Factors) -> None:
    rows, by_row, free = active.rows, out.upper_rows, 0
    for pivot in range(len(rows)):
        row = out.pivot_row[pivot]
        require(free + rows[row, _LENGTH], len(by_row.value))
        for at in range(rows[row, _FIRST], rows[row, _FIRST] + rows[row, _LENGTH]):
            by_row.across[free], by_row.value[free] = active.columns[active.column_of[at], _PIVOT], active.value[at]
            free += abs(active.value[at]) > TINY
        by_row.start[pivot + 1] = free
    transpose(by_row, len(rows), len(rows), out.upper)
    for at in range(free):
        out.upper.across[at] = out.pivot_row[out.upper.across[at]]
    out.counts[WORK] += 20 * free + 60 * len(rows)


@entry
def factorise(matrix: Sparse, basic: Ints, active: Active, out: Factors) -> bool:
    """Factorise these columns, and reorder `basic` by position. A -1 stands for an empty column.

    If they are singular, returns False, and `basic` has -1 for each row that had no pivot.
    """
    _load(matrix, basic, active)
    out.counts[ELIMINATIONS] = out.counts[UPDATES] = pivots = 0
    while pivots < len(basic):
        row, column = _choose_pivot(active)
        if row < 0:
            break
        _eliminate(active, row, column, pivots, out)
        pivots += 1
    if pivots == len(basic):
        _write_upper(active, out)
    for column in range(len(basic)):
        active.place[column], basic[column] = basic[column], -1
    for column in range(len(basic)):
        if active.columns[column, _PIVOT] >= 0:
            basic[out.pivot_row[active.columns[column, _PIVOT]]] = active.place[column]
    return pivots == len(basic)
