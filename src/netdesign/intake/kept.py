"""Picks the columns that results carry along: all but those that a result says again in its own way."""

from collections.abc import Iterable

import numpy as np

from netdesign.intake.coordinates import AXES
from netdesign.intake.grid import Grid
from netdesign.intake.headers import end_names, loose
from netdesign.intake.node_amounts import SIDES
from netdesign.intake.node_tables import NodeRows
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.arrays import Ints
from netdesign.model.cells import is_blank
from netdesign.model.kept_columns import KeptColumns, kept_cells


def link_columns(grid: Grid, rows: Ints, settings: ReadSettings, is_mixed: bool) -> KeptColumns | None:
    """`rows` has each option's row."""
    choices = {"capacity": settings.capacity, "cost": settings.cost, "flowcost": settings.flow_cost}
    read = [name for name, choice in choices.items() if choice is None or loose(choice) == name]
    return _kept(
        grid, rows, [*read, *(end_names(grid.headers, settings.ends) or ()), "link", "count", "options"], is_mixed
    )


def node_columns(table: NodeRows, count: int) -> KeptColumns | None:
    """Of each node's first row. A graph's nodes keep none."""
    if table.role == "own" and table.grid.shapes is None:
        return None
    rows = np.full(count + 1, -1, np.int64)
    rows[table.nodes[::-1]] = np.arange(len(table.nodes))[::-1]
    # One row's amount would pass for the node's, where several add up.
    is_layer = table.grid.shapes is not None or table.role != "nodes"
    amounts = () if is_layer and (rows[:-1] >= 0).sum() == (table.nodes >= 0).sum() else SIDES
    axes = () if is_layer else (axis for pair in AXES for axis in pair)
    return _kept(table.grid, rows[:-1], ["node", *amounts, *axes], table.role == "own")


def _kept(grid: Grid, rows: Ints, dropped: Iterable[str], is_mixed: bool) -> KeptColumns | None:
    """A layer that `is_mixed` of lines and points gives each the other's columns, empty."""
    names, columns = {"", *map(loose, dropped)}, {}
    for position, header in enumerate(grid.headers):
        if loose(header) not in names and position != grid.shape_column:
            name, cells = str(header), kept_cells(grid.column(position))
            while name in columns:
                name = f"input_{name}"
            if not is_mixed or not all(map(is_blank, cells)):
                columns[name] = cells
    return KeptColumns(columns, rows) if columns else None
