"""The geometries of a layer as arrays, from GeoJSON, WKT or Shapely. GeoJSON's lines and points need no library."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.geo.libraries import optional, required
from netdesign.geo.places import as_position
from netdesign.model.arrays import FloatTable, Ints
from netdesign.model.cells import has_no_value
from netdesign.model.errors import InputError, quoted
from netdesign.model.lines import Lines, owners, starts_of

Place = Callable[[int], str]

_KINDS = np.array(["Point", "Line", "Line", "Polygon", "MultiPoint", "Line", "Polygon", "GeometryCollection", ""])
"""By Shapely's numbers for the types."""
_WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?\s*((?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*[ZM]*\s*(?:\(|EMPTY).*)",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True)
class Shapes:
    """One entry for each row."""

    kinds: NDArray[Any]
    """`Line`, `Point`, `Polygon`, the name of another geometry, or nothing for one that is missing or empty."""
    lines: Lines
    points: FloatTable
    """A point, or a polygon's centroid. NaN for any other."""

    def __len__(self) -> int:
        return len(self.kinds)

    def picked(self, rows: Ints) -> "Shapes":
        return Shapes(self.kinds[rows], self.lines.picked(rows), self.points[rows])

    def coordinates(self) -> FloatTable:
        return np.concatenate((self.lines.points[:, :2], self.points[~np.isnan(self.points[:, 0])]))


def shapes_of_geojson(geometries: Sequence[Any], place: Place) -> Shapes:
    parts = list(map(_parts, geometries))
    if (lines := _packed([each or () for each in parts])) is None:
        row = next(row for row, line in enumerate(parts) if line and _packed([line]) is None)
        raise InputError(f"{place(row)}: a line needs two or more positions, each of numbers, not {quoted(parts[row])}")
    kinds, points = np.where(lines.drawn, "Line", "").astype(object), np.full((len(parts), 2), np.nan)
    positions, areas = {}, {}
    for row in (row for row, line in enumerate(parts) if line is None):
        kind, coordinates = geometries[row].get("type"), geometries[row].get("coordinates")
        if kind == "MultiPoint" and isinstance(coordinates, list) and len(coordinates) == 1:
            kind, coordinates = "Point", coordinates[0]
        if kind == "Point":
            positions[row] = (not isinstance(coordinates, str) and as_position(coordinates)) or (np.nan, np.nan)
        elif kind in ("Polygon", "MultiPolygon") and coordinates:
            areas[row], kind = [coordinates] if kind == "Polygon" else coordinates, "Polygon"
        kinds[row] = str(kind) if coordinates or kind == "GeometryCollection" else ""
    if positions:
        points[list(positions)] = list(positions.values())
    if areas and optional("shapely"):
        points[list(areas)] = _centroids(_polygons(list(areas.values())))
    return Shapes(kinds, lines, points)


def _parts(shape: Any) -> Any:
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
        parts = list(map(_parts, members))
        if all(isinstance(each, list | tuple) for each in parts):
            return list(chain.from_iterable(parts))
    return None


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
    return starts_of(np.fromiter(map(len, lists), np.int64, len(lists)))


def _polygons(areas: list[Any]) -> NDArray[Any]:
    """Shapely's form of these MultiPolygons' coordinates, or None for one that is malformed."""
    shapely = optional("shapely")
    try:
        if (rings := _packed(list(chain.from_iterable(areas)))) is not None and rings.drawn.all():
            closed = shapely.linearrings(rings.points[:, :2], indices=owners(rings.first_point))
            polygons = shapely.polygons(closed, indices=owners(rings.first_part))
            return shapely.multipolygons(polygons, indices=owners(_starts(areas)))
    except (TypeError, ValueError, shapely.errors.GEOSException):
        pass
    half = len(areas) // 2
    return np.concatenate((_polygons(areas[:half]), _polygons(areas[half:]))) if half else np.array([None])


def _centroids(geometries: NDArray[Any]) -> FloatTable:
    shapely = optional("shapely")
    with np.errstate(all="ignore"):
        # The two halves of an outline that crosses itself would cancel, and throw the centroid far away.
        crossed = ~shapely.is_valid(geometries) & np.isfinite(shapely.length(geometries))
        geometries = geometries.copy()
        geometries[crossed] = shapely.make_valid(geometries[crossed])
        return shapely.bounds(shapely.centroid(geometries))[:, :2]


def shapes_of_shapely(geometries: NDArray[Any], place: Place) -> Shapes:
    """Of an array of geometries and None."""
    shapely = optional("shapely")
    types = np.where(shapely.is_empty(geometries), -1, shapely.get_type_id(geometries))
    kinds = _KINDS.astype(object)[types]
    for row in np.flatnonzero((types == 4) | (types == 7)).tolist():
        members = _KINDS[shapely.get_type_id(shapely.get_parts(geometries[row]))].tolist()
        if members == ["Point"] or set(members) == {"Line"} or "Polygon" in members:
            kinds[row] = "Polygon" if "Polygon" in members else members[0]
    points = np.full((len(kinds), 2), np.nan)
    points[kinds == "Point"] = shapely.bounds(geometries[kinds == "Point"])[:, :2]
    points[kinds == "Polygon"] = _centroids(geometries[kinds == "Polygon"])
    points[~np.isfinite(points).all(axis=1)] = np.nan

    rows = np.flatnonzero(kinds == "Line")
    parts = geometries[rows]
    while (shapely.get_type_id(parts) > 2).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        rows = rows[whole]
    parts, rows = (each[~shapely.is_empty(parts)] for each in (parts, rows))
    vertices, first_point = shapely.get_coordinates(parts, include_z=True), starts_of(shapely.get_num_points(parts))
    for at in np.flatnonzero(~(np.abs(vertices[:, :2]) < 1e100).all(axis=1))[:1].tolist():
        raise InputError(f"{place(rows[owners(first_point)[at]])}: the line has a position that is not two numbers")
    vertices[np.isinf(vertices)] = np.nan
    return Shapes(kinds, Lines(vertices, first_point, starts_of(np.bincount(rows, minlength=len(kinds)))), points)


def is_geometry(cell: object) -> bool:
    """Whether the cell is WKT or one of Shapely's geometries."""
    return bool(_WKT.match(cell)) if isinstance(cell, str) else type(cell).__module__.startswith("shapely.")


def shapes_of_cells(cells: Sequence[Any], place: Place) -> tuple[Shapes, str | None]:
    """The shapes in a column of such cells, and their system if they name one, as PostGIS does."""
    shapely = required("shapely", "a column of geometries")
    geometries, codes = np.empty(len(cells), object), set()
    geometries[:] = cells
    others = np.flatnonzero(~shapely.is_geometry(geometries)).tolist()
    texts = [_WKT.match(cells[row]) if isinstance(cells[row], str) else None for row in others]
    with warnings.catch_warnings(action="ignore"):
        read = shapely.from_wkt(np.array([text and text[2] for text in texts], object), on_invalid="fix")
    geometries[others] = read
    for row, text in zip(others, texts, strict=True):
        if geometries[row] is None and not has_no_value(cells[row]):
            raise InputError(f"{place(row)}: the geometry {quoted(cells[row])} is not valid WKT")
        if text and text[1] and int(text[1]):
            codes.add(f"EPSG:{text[1]}")
        if len(codes) > 1:
            raise InputError(f"{place(row)}: the geometries are in {' and '.join(sorted(codes))}; use one system")
    return shapes_of_shapely(geometries, place), min(codes, default=None)
