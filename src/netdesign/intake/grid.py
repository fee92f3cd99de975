"""A table as columns, whether it comes from a file or from a DataFrame."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any, Literal, NamedTuple

import numpy as np

from netdesign.geo.reference_systems import crs_name
from netdesign.intake.frames import frame_columns, frame_shapes, index_columns
from netdesign.intake.headers import loose
from netdesign.intake.notation import Point
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.cells import Cells, as_text, is_blank, listed
from netdesign.model.errors import InputError

Kind = Literal["node table", "catalog"]

FEATURE_ID = "feature id"
"""The header of the ids of GeoJSON features, where a property is called `id` too."""


@dataclass(frozen=True)
class Grid:
    """Columns of equal length, fetched by position."""

    headers: Sequence[object]
    column: Callable[[int], Cells]
    text: Callable[[int], Sequence[str]]
    """A column as trimmed text."""
    place: Callable[[int], str]
    point: Point = "usual"
    name: str = ""
    """What messages call a table that comes beside the links."""
    index: Sequence[int] = ()
    """The positions of the columns that were a DataFrame's index."""
    shapes: Sequence[Any] | None = None
    """Each row's GeoJSON geometry, or None."""
    crs: str | None = None
    nodes: Sequence[Any] | None = None
    """For a node table whose points have been matched with lines: each row's node."""


class Unasked(NamedTuple):
    """A table that lies beside the links, as a workbook's other sheet does. Its faults matter only if it is needed."""

    open: Callable[[], Grid]


def grid_of_columns(columns: Mapping[str, Any], place: Callable[[int], str]) -> Grid:
    return _grid(list(columns), list(columns.values()), place)


def _grid(headers: Sequence[object], columns: Sequence[Cells], place: Callable[[int], str]) -> Grid:
    return Grid(headers, columns.__getitem__, lambda position: list(map(as_text, listed(columns[position]))), place)


def grid_of_frame(table: object) -> Grid:
    """The rows of a DataFrame or the like, which messages count from 1. An index's levels are the last columns."""
    headers, columns = frame_columns(table)
    # An empty row of a spreadsheet comes through pandas as a row of NaN.
    first = listed(columns[0]) if columns else ()
    empty = {row for row, cell in enumerate(first) if is_blank(cell) and all(is_blank(c[row]) for c in columns)}
    levels = index_columns(table)
    if len(levels) > 1:  # These may be the ends, which is enough for a link.
        empty = {row for row in empty if all(is_blank(cells[row]) for _, cells in levels)}
    width = len(headers)
    for name, cells in levels:
        if name == "" or loose(name) not in map(loose, headers):
            headers.append(name)
            columns.append(cells)
    grid = replace(_grid(headers, columns, lambda row: f"row {row + 1}"), index=range(width, len(headers)))
    if (shapes := frame_shapes(table)) is not None:
        grid = replace(grid, shapes=shapes, crs=crs_name(getattr(table, "crs", None)))
    return some_rows(grid, [row for row in range(len(first)) if row not in empty]) if empty else grid


def some_rows(grid: Grid, rows: Sequence[int]) -> Grid:
    """The table with only these rows, which are in order."""
    if grid.shapes is not None and len(rows) == len(grid.shapes):
        return grid

    def picked(cells: Any) -> Any:
        return cells[list(rows)] if isinstance(cells, np.ndarray) else [cells[row] for row in rows]

    return replace(
        grid,
        column=lambda position: picked(grid.column(position)) if rows else [],
        text=lambda position: picked(grid.text(position)) if rows else [],
        place=lambda row: grid.place(rows[row]),
        shapes=grid.shapes and picked(grid.shapes),
    )


@singledispatch
def side_table(table: object, kind: Kind, settings: ReadSettings) -> Grid:
    """A table that comes beside the links. `formats` registers paths and open files, which this layer cannot read."""
    if isinstance(table, Unasked | Grid):
        return table.open() if isinstance(table, Unasked) else table
    if hasattr(table, "read") and not hasattr(table, "columns"):  # A wrapper of a file, as tempfile makes.
        return side_table.dispatch(str)(table, kind, settings)
    with named_in_errors(f"the {kind}"):
        return replace(grid_of_frame(table), name=f"the {kind}")


@contextmanager
def named_in_errors(name: str) -> Iterator[None]:
    """Say which input an error is in. The innermost name wins: a node table is read while the links are."""
    try:
        yield
    except InputError as error:
        if not name or hasattr(error, "_input"):
            raise
        named = InputError(f"{name}: {error}")
        named._input = name  # type: ignore[attr-defined]
        raise named from None
