"""Finds where nodes are, in a graph's attributes or a table's columns."""

from collections.abc import Mapping
from typing import Any

from netdesign.geo.places import Axes, Places, Position, as_position, point_of
from netdesign.geo.reference_systems import WGS84
from netdesign.intake.grid import Grid
from netdesign.model.cells import has_no_value, listed
from netdesign.model.errors import quoted, warn

AXES: dict[tuple[str, str], Axes] = {
    ("longitude", "latitude"): "degrees",
    ("lon", "lat"): "degrees",
    ("lng", "lat"): "degrees",
    ("long", "lat"): "degrees",
    ("x", "y"): "unnamed",
    ("easting", "northing"): "metres",
    ("xcoord", "ycoord"): "unnamed",
}

DRAWN_AT = "position in the drawing"
"""The attribute under which a reader puts a position that an editor such as yEd keeps."""


def position_in(attributes: Mapping[str, Any]) -> tuple[Position, Axes] | None:
    """The first usable pair of coordinates among attributes whose names are in lower case."""
    pairs: list[tuple[Any, Axes]] = [
        ((attributes[x], attributes[y]), axes) for (x, y), axes in AXES.items() if x in attributes and y in attributes
    ]
    pos = attributes.get("pos")
    pairs += (
        (pos.strip("()[]! ").split(",") if isinstance(pos, str) else pos, "unnamed"),
        (attributes.get(DRAWN_AT), "drawing"),
    )
    for pair, axes in pairs:
        if pair is not None and (position := as_position(pair)):
            return position, axes
    return None


def places_in(grid: Grid) -> Places | None:
    """The rows' points, or else what the columns of coordinates say. None if the table has neither."""
    if points := {row: point for row, point in enumerate(map(point_of, grid.shapes or ())) if point}:
        # GeoJSON that names no system should be in degrees, but often is not.
        is_false = grid.crs == WGS84 and any(abs(y) > 360 for _, y in points.values())
        return Places(points, "unnamed", None if is_false else grid.crs)
    for names, axes in AXES.items():
        x, y = (grid.position(name) for name in names)
        if x is not None and y is not None:
            return Places(_positions(grid, x, y), axes)
    return None


def _positions(grid: Grid, x: int, y: int) -> dict[int, Position]:
    # Degrees are not grouped in thousands, so a comma is a decimal mark.
    xs, ys = (
        [cell.replace(",", ".").replace("−", "-") if isinstance(cell, str) else cell for cell in listed(cells)]
        for cells in (grid.column(x), grid.column(y))
    )
    positions = list(map(as_position, zip(xs, ys, strict=True)))
    for row, position in enumerate(positions):
        if position is None and not (has_no_value(xs[row]) and has_no_value(ys[row])):
            pair = quoted((grid.text(x)[row], grid.text(y)[row]))
            warn(f"{grid.name}: {grid.place(row)}: the coordinates {pair} are not two numbers, and are left out")
            break
    return {row: position for row, position in enumerate(positions) if position}
