"""Where nodes are."""

import math
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np

from netdesign.geo.reference_systems import WGS84
from netdesign.model.arrays import FloatTable

Position = tuple[float, float]

Axes = Literal["degrees", "metres", "unnamed", "drawing", "pixels"]
"""What the input says of its coordinates. A drawing's may be degrees, and pixels are not."""


class Places(NamedTuple):
    """The coordinates of nodes, or of a table's rows, by position."""

    coordinates: Mapping[int, Position]
    axes: Axes = "unnamed"
    crs: str | None = None

    @property
    def system(self) -> str | None:
        """The system that is named, or that longitudes and latitudes imply."""
        return self.crs or (WGS84 if self.axes == "degrees" else None)

    def or_in(self, crs: str | None) -> "Places":
        """In this system, unless they have one."""
        return self if self.system else self._replace(crs=crs)

    def table(self, count: int) -> FloatTable:
        """A row for each position, which is NaN where there is no place."""
        points = np.full((count, 2), np.nan)
        points[np.fromiter(self.coordinates, np.int64)] = self.points()
        return points

    def points(self) -> FloatTable:
        if isinstance(self.coordinates, Coordinates):
            return self.coordinates.table[self.coordinates.rows]
        return np.fromiter(chain.from_iterable(self.coordinates.values()), float).reshape(-1, 2)


class Coordinates(Mapping[int, Position]):
    """The rows of a table that are not NaN. A town has too many nodes to make a pair of each beforehand."""

    def __init__(self, table: FloatTable) -> None:
        self.table, self.rows = table, np.flatnonzero(~np.isnan(table[:, 0]))

    def __getitem__(self, row: int) -> Position:
        if not 0 <= row < len(self.table) or math.isnan(x := self.table.item(row, 0)):
            raise KeyError(row)
        return x, self.table.item(row, 1)

    def __iter__(self) -> Iterator[int]:
        return iter(self.rows.tolist())

    def __len__(self) -> int:
        return len(self.rows)


def as_position(pair: Any) -> Position | None:
    """None unless the pair starts with two finite numbers."""
    try:
        x, y = float(pair[0]), float(pair[1])
    except (TypeError, ValueError, LookupError, OverflowError):
        return None
    return (x, y) if math.isfinite(x) and math.isfinite(y) else None
