"""Where nodes are."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

Position = tuple[float, float]

Axes = Literal["degrees", "metres", "unnamed", "drawing", "pixels"]
"""What the input says of its coordinates. A drawing's may be degrees, and pixels are not."""


class Places(NamedTuple):
    """The coordinates of nodes, or of a table's rows, by position."""

    coordinates: Mapping[int, Position]
    axes: Axes = "unnamed"
    crs: str | None = None


def as_position(pair: Any) -> Position | None:
    """None unless the pair starts with two finite numbers."""
    try:
        x, y = float(pair[0]), float(pair[1])
    except (TypeError, ValueError, LookupError, OverflowError):
        return None
    return (x, y) if math.isfinite(x) and math.isfinite(y) else None


def point_of(shape: Any) -> Position | None:
    """Where a GeoJSON geometry is, if it is a single point."""
    kind, coordinates = (shape.get("type"), shape.get("coordinates")) if shape else (None, None)
    if kind == "MultiPoint" and isinstance(coordinates, list | tuple) and len(coordinates) == 1:
        kind, coordinates = "Point", coordinates[0]
    return as_position(coordinates) if kind == "Point" and not isinstance(coordinates, str) else None
