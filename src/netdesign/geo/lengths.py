"""Lengths of links, on the globe or in a projection's plane."""

from collections.abc import Hashable

import numpy as np

from netdesign.geo.places import Places
from netdesign.geo.reference_systems import WEB_MERCATOR, metres_per_unit
from netdesign.model.arrays import Floats, FloatTable, Ints
from netdesign.model.errors import InputError, quoted, warn
from netdesign.model.lines import Lines

EARTH_RADIUS_KM = 6371
_MERCATOR_RADIUS_M = 6378137

UNITS_PER_KM = {"distance": 1, "metres": 1000, "meters": 1000}
"""The costs that stand for a length."""


def distances(
    unit: str, tail: Ints, head: Ints, places: Places, nodes: list[Hashable], lines: Lines | None = None
) -> list[int | None]:
    """Each link's length in whole units: along its line, or else between its ends, or None if they have no places."""
    at = np.full((len(nodes), 2), np.nan)
    at[list(places.coordinates)] = np.array(list(places.coordinates.values())).reshape(-1, 2)
    scale = _scale(unit, at, places, nodes)
    lengths = _kilometres(at[tail], at[head], scale, places.crs)
    if lines is not None and len(lines.points):
        steps = np.append(_kilometres(lines.points[:-1], lines.points[1:], scale, places.crs), 0)
        steps[lines.first_point[1:] - 1] = 0  # From the end of one part to the start of the next.
        drawn = np.flatnonzero(np.diff(lines.first_part))
        lengths[drawn] = np.add.reduceat(steps, lines.first_point[lines.first_part[drawn]])
    if np.isinf(lengths).any():
        raise InputError(f"the cost {unit!r} cannot be worked out, as the coordinates are too large")
    if unit == "distance":
        _warn_of_rounding(lengths[lengths > 0])
    return [round(length) if length == length else None for length in (lengths * UNITS_PER_KM[unit]).tolist()]


def _scale(unit: str, at: FloatTable, places: Places, nodes: list[Hashable]) -> float | None:
    """Metres for each unit of the plane, or None on the globe."""
    outside = np.flatnonzero((np.abs(at) > (360, 90)).any(axis=1))
    needs = f"the cost {unit!r} needs longitudes and latitudes"
    if places.axes == "pixels":
        raise InputError(f"{needs}, but the file says that its coordinates are pixels, not degrees")
    if places.crs in WEB_MERCATOR:
        return None
    if places.crs and (scale := metres_per_unit(places.crs, not len(outside))):
        return scale
    if places.axes == "metres":
        return 1.0
    if len(outside):
        x, y = at[outside[0]]
        raise InputError(
            f"{needs}, but the node {quoted(nodes[outside[0]])} is at ({x:g}, {y:g}); if these are metres, "
            "call them 'easting' and 'northing', or in GeoJSON name their system in a 'crs' member"
        )
    placed = at[~np.isnan(at[:, 0])]
    is_grid = places.axes == "unnamed" and not places.crs and len(placed) > 2 and not (placed % 1).any()
    if places.axes == "drawing" or is_grid:
        sign = "are all whole numbers" if is_grid else "are positions in a drawing"
        warn(f"{needs}, and takes the coordinates for degrees, but they {sign}; if they are not degrees, it is wrong")
    return None


def _kilometres(start: FloatTable, end: FloatTable, scale: float | None, crs: str | None) -> Floats:
    with np.errstate(over="ignore"):
        if scale:
            return np.hypot(end[:, 0] - start[:, 0], end[:, 1] - start[:, 1]) * scale / 1000
        (x1, y1), (x2, y2) = _radians(start, crs), _radians(end, crs)
    haversine = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def _radians(points: FloatTable, crs: str | None) -> tuple[Floats, Floats]:
    if crs in WEB_MERCATOR:  # Its plane doubles lengths at the latitude of Oslo, so go back to the globe.
        return points[:, 0] / _MERCATOR_RADIUS_M, np.arctan(np.sinh(points[:, 1] / _MERCATOR_RADIUS_M))
    return np.radians(points[:, 0]), np.radians(points[:, 1])


def _warn_of_rounding(lengths: Floats) -> None:
    whole = np.rint(lengths)
    free = int((whole == 0).sum())
    if 10 * free > len(lengths) or np.abs(whole - lengths).sum() > 0.05 * lengths.sum():
        effect = f"makes {free:,} of {len(lengths):,} links free" if free else "changes them by more than 5%"
        warn(f"rounding the lengths to whole kilometres {effect}; use --cost metres (cost='metres' in Python)")
