"""The input's columns that mean nothing to a solve, kept so that results can carry them."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from netdesign.model.arrays import Ints
from netdesign.model.cells import Cells, is_blank

_PLAIN = {str, int, float, bool, type(None)}


class KeptColumns(NamedTuple):
    columns: Mapping[str, Cells]
    rows: Ints
    """The row of each option or node, or -1. Those added since reading lie past its end."""


def kept_cells(cells: Cells) -> Cells:
    """A copy that JSON and pickle can hold."""
    if isinstance(cells, np.ndarray):
        return cells.copy()
    return list(cells if set(map(type, cells)) <= _PLAIN else map(_plain, cells))


def _plain(cell: Any) -> Any:
    if is_blank(cell):
        return None
    if isinstance(cell, np.ndarray | np.number | np.bool_):
        cell = cell.tolist()
    if isinstance(cell, list | tuple | dict):
        return json.loads(json.dumps(cell, skipkeys=True, default=_plain))
    return cell if type(cell) in _PLAIN else float(cell) if isinstance(cell, Decimal) else str(cell)


def kept_at(tables: Iterable[KeptColumns], positions: Sequence[int], taken: Collection[str]) -> dict[str, list[Any]]:
    """The cells of these options or nodes, each from the first table that has one.

    A header that is `taken` gets the prefix `input_`. Letter case tells none apart, as it does not in a GeoPackage.
    """
    found: dict[str, list[Any]] = {}
    spellings: dict[str, str] = {}
    for columns, rows in tables:
        picked = np.append(rows, -1)[np.minimum(np.array(positions, np.int64), len(rows))].tolist()
        used = {name.casefold() for name in taken}
        for name, cells in columns.items():
            while name.casefold() in used:
                name = f"input_{name}"
            used.add(name.casefold())
            column = found.setdefault(spellings.setdefault(name.casefold(), name), [None] * len(picked))
            for at, row in enumerate(picked):
                if row >= 0 and column[at] is None and not is_blank(cell := cells[row]):
                    column[at] = float(str(cell)) if isinstance(cell, np.floating) else _plain(cell)
    return found
