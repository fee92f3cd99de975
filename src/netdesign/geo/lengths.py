"""Lengths on the ground: in a projection's plane where that is true to scale, and otherwise on the globe."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from netdesign.geo.libraries import required
from netdesign.geo.places import Places
from netdesign.geo.reference_systems import NAME_IT, WGS84, in_degrees, metres_per_unit, within_degrees
from netdesign.model.arrays import Floats, FloatTable, Ints
from netdesign.model.errors import InputError, quoted, warn
from netdesign.model.lines import Lines

EARTH_RADIUS_KM = 6371

UNITS_PER_KM = {"distance": 1, "metres": 1000, "meters": 1000}
"""The costs that stand for a length."""


class Ground:
    """How the coordinates of a network relate to metres. `purpose` says in messages what they are needed for."""

    def __init__(self, purpose: str, at: FloatTable, places: Places, nodes: Sequence[Hashable]) -> None:
        self._purpose, self._crs, self._at = purpose, places.crs, at
        self._scale = _scale(purpose, at, places, nodes)
        self.is_guess = self._scale is None and not places.system and places.axes == "unnamed"

    def kilometres(self, start: FloatTable, end: FloatTable) -> Floats:
        with np.errstate(over="ignore"):
            if self._scale:
                return np.hypot(end[:, 0] - start[:, 0], end[:, 1] - start[:, 1]) * self._scale / 1000
            (x1, y1), (x2, y2) = (np.radians(in_degrees(points, self._crs)).T for points in (start, end))
        haversine = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))

    def along(self, lines: Lines) -> Floats:
        """Each line's kilometres, or NaN for one without parts."""
        lengths = np.full(len(lines), np.nan)
        if len(lines.points):
            steps = np.append(self.kilometres(lines.points[:-1], lines.points[1:]), 0)
            steps[lines.first_point[1:] - 1] = 0  # From the end of one part to the start of the next.
            lengths[lines.drawn] = np.add.reduceat(steps, lines.first_point[lines.first_part[:-1][lines.drawn]])
        return lengths

    def plane(self) -> Callable[[FloatTable], FloatTable]:
        """A way to metres east and north, which keeps angles, so that the nearest point stays the nearest."""
        if scale := self._scale:
            return lambda points: points[:, :2] * scale
        known = in_degrees(self._at[~np.isnan(self._at[:, 0])], self._crs)
        lon, lat = np.sort(known, axis=0)[len(known) // 2].tolist()
        projection = required("pyproj", self._purpose).Proj(proj="stere", lon_0=lon, lat_0=lat, ellps="WGS84")
        return lambda points: np.column_stack(projection(*in_degrees(points, self._crs).T))


def distances(
    unit: str, tail: Ints, head: Ints, places: Places, nodes: list[Hashable], lines: Lines | None = None
) -> list[int | None]:
    """As `whole_lengths`, with None for NaN."""
    return [
        int(each) if each == each else None for each in whole_lengths(unit, tail, head, places, nodes, lines).tolist()
    ]


def whole_lengths(
    unit: str, tail: Ints, head: Ints, places: Places, nodes: list[Hashable], lines: Lines | None
) -> Floats:
    """Each link's length in whole units: along its line, or else between its ends, or NaN if they have no places."""
    at = places.table(len(nodes))
    ground = Ground(f"the cost {unit!r}", at, places, nodes)
    lengths = ground.kilometres(at[tail], at[head])
    if lines is not None:
        lengths = np.where(lines.drawn, ground.along(lines), lengths)
    if np.isinf(lengths).any():
        raise InputError(f"the cost {unit!r} cannot be worked out, as the coordinates are too large")
    if unit == "distance":
        _warn_of_rounding(lengths[lengths > 0])
    elif ground.is_guess and 2 * (lengths > 500).sum() > len(lengths):
        warn(
            "the coordinates are taken for degrees, which makes most links longer than 500 km; "
            f"if they are metres, call them 'easting' and 'northing', or {NAME_IT}"
        )
    return np.rint(lengths * UNITS_PER_KM[unit])


def _scale(purpose: str, at: FloatTable, places: Places, nodes: Sequence[Hashable]) -> float | None:
    """Metres for each unit of the plane, or None on the globe."""
    needs = f"{purpose} needs longitudes and latitudes"
    if places.axes == "pixels":
        raise InputError(f"{needs}, but the file says that its coordinates are pixels, not degrees")
    if places.crs and (scale := metres_per_unit(places.crs, at)):
        if places.coordinates and within_degrees(at) and 0 < np.ptp(places.points(), axis=0).max() < 0.5:
            warn(
                f"the coordinates are taken to be in {quoted(places.crs)}, but they look like degrees; check the system"
            )
        return scale
    if places.axes == "metres" and not places.crs:
        return 1.0
    if not within_degrees(degrees := in_degrees(at, places.crs)):
        node = int((np.abs(degrees) > (360, 90)).any(axis=1).argmax())
        advice = f"if these are metres, call them 'easting' and 'northing', or {NAME_IT} or a GeoJSON 'crs' member"
        if places.crs not in (None, WGS84):
            advice = f"check that the system is {quoted(places.crs)}"
        x, y = at[node]
        raise InputError(f"{needs}, but the node {quoted(nodes[node])} is at ({x:g}, {y:g}); {advice}")
    placed = at[~np.isnan(at[:, 0])]
    is_grid = places.axes == "unnamed" and not places.crs and len(placed) > 2 and not (placed % 1).any()
    if places.axes == "drawing" or is_grid:
        sign = "are all whole numbers" if is_grid else "are positions in a drawing"
        warn(f"{needs}, and takes the coordinates for degrees, but they {sign}; if they are not degrees, it is wrong")
    return None


def _warn_of_rounding(lengths: Floats) -> None:
    whole = np.rint(lengths)
    free = int((whole == 0).sum())
    if 10 * free > len(lengths) or np.abs(whole - lengths).sum() > 0.05 * lengths.sum():
        effect = f"makes {free:,} of {len(lengths):,} links free" if free else "changes them by more than 5%"
        warn(f"rounding the lengths to whole kilometres {effect}; use --cost metres (cost='metres' in Python)")
