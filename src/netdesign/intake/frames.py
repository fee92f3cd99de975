"""Takes the columns out of a DataFrame or the like, without importing its library."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from netdesign.model.cells import Cells
from netdesign.model.errors import InputError, quoted


def frame_columns(table: Any) -> tuple[list[object], list[Cells]]:
    """The headers and the columns of a DataFrame, a mapping of columns, a record array or a list of dicts."""
    pairs = _named_columns(table)
    headers = [header for header, _ in pairs]
    columns = [_cells(header, column) for header, column in pairs]
    for header, column in zip(headers, columns, strict=True):
        if len(column) != len(columns[0]):
            raise InputError(
                f"the columns {quoted(headers[0])} and {quoted(header)} differ in length: "
                f"{len(columns[0]):,} and {len(column):,}"
            )
    return headers, columns


def index_columns(table: Any) -> list[tuple[object, Cells]]:
    """The levels of a pandas index, unless it only counts the rows."""
    index = getattr(table, "index", None)
    if not hasattr(index, "get_level_values") or (type(index).__name__ == "RangeIndex" and table.index.name is None):
        return []
    named = ((name, table.index.get_level_values(level)) for level, name in enumerate(table.index.names))
    return [("" if name is None else name, _cells(name, level)) for name, level in named]


def frame_geometry(table: Any) -> Any:
    """A GeoDataFrame's column of geometries, or None."""
    return getattr(table, "geometry", None) if hasattr(type(table), "set_crs") else None


def _named_columns(table: Any) -> list[tuple[object, Any]]:
    if hasattr(table, "collect_schema") and hasattr(table, "collect"):  # A lazy frame of Polars.
        table = table.collect()
    if hasattr(table, "items"):
        return list(table.items())
    names = getattr(getattr(table, "dtype", None), "names", None)
    if names := names or getattr(table, "column_names", None) or getattr(table, "columns", None):
        return [(name, table[name]) for name in names]
    if isinstance(table, Iterable) and not isinstance(table, str | bytes):
        records = list(table)
        if all(isinstance(record, Mapping) for record in records):
            names = dict.fromkeys(name for record in records for name in record)
            return [(name, [record.get(name) for record in records]) for name in names]
    raise InputError(f"a table is a DataFrame, a mapping of columns or a list of dicts, not {quoted(table)}")


def _cells(header: object, column: Any) -> Cells:
    if isinstance(column, Mapping):  # As DataFrame.to_dict() gives them.
        return list(column.values())
    if isinstance(column, str | bytes | set) or not isinstance(column, Iterable) or getattr(column, "ndim", 1) == 0:
        raise InputError(f"the column {quoted(header)} is {quoted(column)}, but it must be a sequence of cells")
    dtype = getattr(column, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in "iuf":
        array = np.asanyarray(column)
        if type(array) is np.ndarray and array.ndim == 1:  # A masked array would lose its mask.
            return array
    if str(dtype) == "Float32":  # Of Polars or pandas. As a list, its 0.1 would be 0.10000000149.
        return np.asarray(column, np.float32)
    for method in ("tolist", "to_pylist", "to_list"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)
