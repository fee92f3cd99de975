"""Reads which links are one-way, and other columns of true and false."""

from collections.abc import Sequence

import numpy as np

from netdesign.intake.grid import Grid
from netdesign.intake.headers import end_names, loose
from netdesign.intake.rows import LinkRows
from netdesign.intake.unused_columns import warn_of_one_way_marks
from netdesign.model.arrays import Ints
from netdesign.model.cells import has_no_value, is_spreadsheet_error, listed, truth
from netdesign.model.errors import InputError, option, quoted, warn

_GEPHI_TYPES = {"directed": 1, "undirected": 0, "mutual": 0}
_ROAD_ENDS = (("initnode", "termnode"), ("fromnodeid", "tonodeid"), ("anode", "bnode"))


def flags(grid: Grid, count: int, name: str, default: bool | Sequence[bool] | Ints) -> Ints:
    """A column of true and false, as 1 and 0."""
    values = np.empty(count, np.int64)
    values[:] = default
    cells = grid.find(name)
    for row, cell in enumerate(() if cells is None else listed(cells)):
        if (said := truth(cell)) is not None:
            values[row] = said
        elif not has_no_value(cell):
            raise InputError(f"{grid.place(row)}: {name} is {quoted(cell)}, but it must be true or false")
    return values


def directions(rows: LinkRows) -> Ints:
    """What `directed` says, or else Gephi's `type`, or else the graph."""
    one_way = np.empty(len(rows), np.int64)
    one_way[:] = rows.one_way
    for _, cells in rows.grid.all_called("type", "edgetype"):
        words = {cell for cell in cells if isinstance(cell, str)}
        said = {word: kind for word in words if (kind := _GEPHI_TYPES.get(word.strip().casefold())) is not None}
        for row, cell in enumerate(cells if said else ()):
            if is_spreadsheet_error(cell):
                raise InputError(f"{rows.grid.place(row)}: the type is {quoted(cell)}, not Directed or Undirected")
            if isinstance(cell, str) and cell in said:
                one_way[row] = said[cell]
    one_way = flags(rows.grid, len(rows), "directed", one_way)
    warn_of_one_way_marks(rows.grid, one_way)
    if not one_way.any() and rows.grid.find("directed") is None:
        _warn_of_a_row_for_each_way(rows)
    return one_way


def _warn_of_a_row_for_each_way(rows: LinkRows) -> None:
    """Road models list a two-way street twice. As two-way links, its rows would double its capacity."""
    ends = end_names(rows.grid.headers)
    if ends in _ROAD_ENDS or (ends and {"u", "v", "key"} <= set(map(loose, rows.grid.headers))):
        forth, back = (a * len(rows.index) + b for a, b in ((rows.tail, rows.head), (rows.head, rows.tail)))
        if 2 * (np.isin(back, forth) & (rows.tail != rows.head)).sum() > len(rows):
            warn(
                "most links are listed once in each direction, and each row was read as a two-way link of its own; "
                f"make them one-way with {option('directed')}"
            )
