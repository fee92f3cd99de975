"""Turns GeoJSON's lines into arrays, and finds where each begins and ends."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Ints
from netdesign.model.errors import InputError, quoted
from netdesign.model.lines import Lines

Spots = NDArray[np.complex128]
"""Places as x + iy, which can be sorted and compared in one step."""


def parts_of(shape: Any) -> Any:
    """The coordinates of each part of a line. None for a geometry that is not a line, and no parts for no geometry."""
    if not shape:
        return ()
    kind, coordinates = shape.get("type"), shape.get("coordinates")
    if kind == "LineString":
        return (coordinates,) if coordinates else ()
    if kind == "MultiLineString":
        return coordinates or ()
    members = shape.get("geometries")
    if kind == "GeometryCollection" and isinstance(members, list) and all(isinstance(each, dict) for each in members):
        parts = list(map(parts_of, members))
        if all(isinstance(each, list | tuple) for each in parts):
            return list(chain.from_iterable(parts))
    return None


def lines_of(parts: Sequence[Any], place: Callable[[int], str]) -> Lines:
    """The lines that have these parts."""
    if lines := _packed(parts):
        return lines
    row = next(row for row, line in enumerate(parts) if not _packed([line]))
    raise InputError(f"{place(row)}: a line needs two or more positions, each of numbers, not {quoted(parts[row])}")


def _packed(lines: Sequence[Any]) -> Lines | None:
    try:
        parts = list(chain.from_iterable(lines))
        positions = list(chain.from_iterable(parts))
        first_part, first_point, first_number = map(_starts, (lines, parts, positions))
        if not set(map(type, positions)) <= {list, tuple}:
            return None
        numbers = np.fromiter(chain.from_iterable(positions), np.float64, first_number[-1])
    except (TypeError, ValueError, OverflowError):
        return None
    sizes, at = np.diff(first_number), first_number[:-1]
    if (sizes < 2).any() or (np.diff(first_point) < 2).any():
        return None
    heights = np.where(sizes > 2, numbers[np.minimum(at + 2, len(numbers) - 1)], np.nan)
    points = np.column_stack((numbers[at], numbers[at + 1], np.where(np.isfinite(heights), heights, np.nan)))
    return Lines(points, first_point, first_part) if (np.abs(points[:, :2]) < 1e100).all() else None


def _starts(lists: Sequence[Any]) -> Ints:
    starts = np.zeros(len(lists) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, lists), np.int64, len(lists)), out=starts[1:])
    return starts


def spots_of(points: NDArray[np.float64], decimals: int) -> Spots:
    """The points, rounded so that the noise of a conversion does not part them."""
    rounded = np.round(np.clip(points[:, :2], -1e100, 1e100), decimals) + 0.0
    return rounded[:, 0] + 1j * rounded[:, 1]


def ends_of(lines: Lines, spots: Spots) -> Spots:
    """Each line's start and end. NaN for one without parts, and for one whose parts do not join into one path."""
    counts = np.diff(lines.first_part)
    ends = np.full((len(counts), 2), np.nan, np.complex128)
    starts, stops = spots[lines.first_point[:-1]], spots[lines.first_point[1:] - 1]
    single = lines.first_part[:-1][counts == 1]
    ends[counts == 1] = np.column_stack((starts[single], stops[single]))
    for line in np.flatnonzero(counts > 1).tolist():
        parts = slice(*lines.first_part[line : line + 2])
        # Parts may come in any order. Where they join, their ends pair off.
        visits = Counter([*starts[parts].tolist(), *stops[parts].tolist()])
        free = [spot for spot, count in visits.items() if count % 2]
        if len(free) == 2:
            ends[line] = free
    return ends
