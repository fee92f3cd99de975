"""OSMnx joins a street's stretches into one edge, and lists their values. The narrowest limits the flow."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netdesign.intake.notation import Notation, is_number
from netdesign.model.cells import Cells
from netdesign.model.errors import quoted, warn


def least_of_lists(cells: Cells, what: Callable[[int], str]) -> Cells:
    """The cells, with each list of numbers replaced by its least."""
    if isinstance(cells, np.ndarray):
        return cells
    kinds = set(map(type, cells))
    if kinds == {str} and "[" not in "".join(cells):
        return cells
    lists = {row: values for row, cell in enumerate(cells) if (values := _values(cell))}
    if not lists:
        return cells
    least = list(cells)
    for row, values in lists.items():
        least[row] = min(Notation(".").exact(value, what(row), infinite=True) for value in values)
    first = next(iter(lists))
    others = f", here and on {len(lists) - 1:,} more" if len(lists) > 1 else ""
    warn(f"{what(first)} is the list {quoted(cells[first])}; its least is taken{others}")
    return least


def _values(cell: Any) -> list[Any] | None:
    if isinstance(cell, str) and cell.startswith("[") and cell.endswith("]"):
        # Python puts a space after each comma. Without one, [1,250] could be a single number.
        cell = [part.strip("'\" ") for part in cell[1:-1].replace("','", "', '").replace('","', '", "').split(", ")]
        cell = None if any("," in part for part in cell) else cell
    elif isinstance(cell, np.ndarray):
        cell = cell.tolist()
    return cell if isinstance(cell, list) and len(cell) > 1 and all(is_number(str(value)) for value in cell) else None
