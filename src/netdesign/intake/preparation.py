"""What is done to every table, layer and set of attributes before its columns are read."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from netdesign.intake.designs import as_network
from netdesign.intake.doubts import is_off
from netdesign.intake.grid import Grid, with_column
from netdesign.intake.headers import QUANTITIES, compact, is_called, loose
from netdesign.intake.margins import without_margins
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.arrays import Mask
from netdesign.model.cells import as_text, has_no_value, listed, spreadsheet_errors
from netdesign.model.errors import InputError, quoted

_MERGED = {*QUANTITIES, "from", "to", "node", "count", "directed", "reliable", "inservice"}


def prepared(
    grid: Grid,
    settings: ReadSettings,
    *,
    needs: Sequence[str] = ("capacity", "cost"),
    is_name: Callable[[Sequence[str]], bool] | None = None,
) -> Grid:
    """The columns that a table `needs` are never ignored, so that a node table's `cost` can be.

    `is_name` is for a table that may have rows of units or of totals. See `without_margins`.
    """
    if grid.typed is not None:
        return grid
    grid = replace(grid, typed=grid.headers, uses={}, headers=settings.renamed(grid.headers))
    if is_name:
        grid = without_margins(grid, is_name)
    headers = list(grid.headers)
    for at, typed in enumerate(grid.typed or ()):
        if any(is_called(typed, name) for name in settings.ignore) and compact(headers[at]) not in needs:
            headers[at], grid.uses[at] = "", "ignored"
    return as_network(_with_twins_merged(replace(grid, headers=headers)), settings)


def in_service(grid: Grid, count: int) -> Mask:
    """All rows but those whose `in_service` says no. It may hold anything else, such as a year."""
    if (position := grid.use("in_service", "in_service")) is None:
        return np.ones(count, bool)
    texts = grid.text(position)
    for error in spreadsheet_errors(texts):
        raise InputError(f"{grid.place(texts.index(error))}: in_service is {quoted(error)}, a spreadsheet's error")
    off = set(filter(is_off, set(texts)))
    return np.array([text not in off for text in texts], bool)


def _with_twins_merged(grid: Grid) -> Grid:
    """Layers that were merged have `demand` in some rows and `Demand` in others."""
    firsts: dict[str, int] = {}
    for at, header in enumerate(grid.headers):
        if loose(header) in _MERGED and (first := firsts.setdefault(compact(header), at)) != at:
            pairs = list(zip(listed(grid.column(first)), listed(grid.column(at)), strict=True))
            if header != grid.headers[first] and all(
                has_no_value(one) or has_no_value(other) or as_text(one) == as_text(other) for one, other in pairs
            ):
                grid = replace(grid, headers=[*grid.headers[:at], "", *grid.headers[at + 1 :]])
                grid = with_column(grid, first, [other if has_no_value(one) else one for one, other in pairs])
                grid.uses[at] = f"merged into {quoted(grid.headers[first])}"
    return grid
