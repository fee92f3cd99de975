"""Coordinate reference systems. Degrees, UTM and Web Mercator are known without pyproj."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from netdesign.geo.libraries import INSTALL, optional, required
from netdesign.model.arrays import FloatTable
from netdesign.model.errors import InputError, option, quoted, warn

WGS84 = "EPSG:4326"
WEB_MERCATOR = ("EPSG:3857", "EPSG:900913", "EPSG:3785", "EPSG:102100", "ESRI:102100", "ESRI:102113")
NAME_IT = f"name the coordinate system with {option('crs')}"

_UTM = re.compile(r"EPSG:(?:32[67](?:0[1-9]|[1-5]\d|60)|258(?:2[89]|3[0-8])|269(?:0[1-9]|1\d|2[0-3]))(?:\+\d+)?")
_CODE = re.compile(r"(?:^|[:/=])(EPSG|ESRI)[:/](?:[\d.]*[:/])?(\d+)(?=$|[,&])", re.IGNORECASE)
_MERCATOR_RADIUS_M = 6378137
_MOST_SCALE_ERROR = 0.0035
"""National grids keep within this, and a sphere is no truer."""


def crs_name(crs: Any) -> str | None:
    """A name, a URN, a URL or a pyproj object, as `EPSG:25832` if it has a code. Heights add theirs, as `+7837`."""
    if crs is None:
        return None
    text = str(crs.to_string() if hasattr(crs, "to_string") else crs).strip()
    if re.search(r"CRS:?84$", text, re.IGNORECASE):
        return WGS84
    if codes := "[" not in text and _CODE.findall(text):
        return f"{codes[0][0].upper()}:{'+'.join(code for _, code in codes)}"
    # GeoPackage has two systems that stand for none.
    return None if re.match(r'\w+\["Undefined', text) else text or None


def chosen_crs(crs: Any) -> str:
    """The name of the system that a user gives."""
    name = crs_name(f"EPSG:{crs}" if str(crs).isdecimal() else crs) or ""
    if name not in (WGS84, *WEB_MERCATOR) and not _UTM.fullmatch(name):
        required("pyproj", f"the coordinate system {quoted(crs)}")
        if (system := _system(name)) is None or len(system.axis_info) < 2 or system.is_geocentric:
            raise InputError(f"{option('crs')} is {quoted(crs)}, but it must be a map's system, such as EPSG:25832")
    return name


def within_degrees(points: FloatTable) -> bool:
    return not (np.abs(points[:, :2]) > (360, 90)).any()


def covers(crs: str, degrees: FloatTable) -> bool:
    """Whether the system is meant for about where these longitudes and latitudes are, as far as is known."""
    area = getattr(_system(crs), "area_of_use", None)
    if area is None or area.west > area.east:
        return True
    return not ((degrees < (area.west - 10, area.south - 10)) | (degrees > (area.east + 10, area.north + 10))).any()


@lru_cache(maxsize=16)
def _known(pyproj: Any, crs: str) -> Any:
    try:
        return pyproj.CRS(WEB_MERCATOR[0] if crs in WEB_MERCATOR else crs)
    except (RuntimeError, ValueError):
        return None


def _system(crs: str) -> Any:
    """None if pyproj is absent, or does not know it."""
    pyproj = optional("pyproj")
    return pyproj and _known(pyproj, crs)


@lru_cache(maxsize=16)
def _transformer(pyproj: Any, source: str, target: str) -> Any:
    return pyproj.Transformer.from_crs(_known(pyproj, source), _known(pyproj, target), always_xy=True)


def transformed(points: FloatTable, source: str, target: str) -> FloatTable:
    """The points in another system. Rows of NaN stay."""
    if re.sub(r"\+\d+$", "", source) == re.sub(r"\+\d+$", "", target):
        return points[:, :2]
    change = f"bringing coordinates from the crs {quoted(source)} into {quoted(target)}"
    pyproj = required("pyproj", change)
    try:
        moved = np.column_stack(_transformer(pyproj, source, target).transform(points[:, 0], points[:, 1]))
    except RuntimeError:
        raise InputError(f"pyproj knows no way of {change}; save the layers in one system") from None
    moved[np.isnan(points[:, 0])] = np.nan
    for x, y in points[np.isinf(moved).any(axis=1), :2][:1].tolist():
        raise InputError(f"{change} fails at ({x:.10g}, {y:.10g}); check the system, and the order of x and y")
    return moved


def aligned(points: FloatTable, source: str, target: str) -> FloatTable:
    """As `transformed`, for points that must fit others. PROJ leaves out a shift of datum that it does not know."""
    moved = transformed(points, source, target)
    if np.shares_memory(moved, points) or not _is_ballpark(points, source, target):
        return moved
    degrees = transformed(points, source, WGS84)
    if _is_ballpark(points, source, WGS84) or _is_ballpark(degrees, WGS84, target):
        warn(
            f"pyproj knows no shift between the datums of {quoted(source)} and {quoted(target)}, so the layers may be "
            "100 m or more out of line; save them in one system"
        )
        return moved
    return transformed(degrees, WGS84, target)


def _is_ballpark(points: FloatTable, source: str, target: str) -> bool:
    """Datums with one radius are modern, and within metres of each other. PROJ chooses its way by the place."""
    radii = [getattr(_system(crs).ellipsoid, "semi_major_metre", 0) for crs in (source, target)]
    way = _transformer(optional("pyproj"), source, target)
    way.transform(*np.nanmedian(points, axis=0))
    with suppress(RuntimeError):
        way = way.get_last_used_operation()
    return abs(radii[0] - radii[1]) > 1 and "Ballpark geographic" in way.description


def in_degrees(points: FloatTable, crs: str | None) -> FloatTable:
    """Longitudes and latitudes, of points for which `metres_per_unit` gave None."""
    if crs in WEB_MERCATOR:
        x, y = points[:, :2].T / _MERCATOR_RADIUS_M
        return np.degrees(np.column_stack((x, np.arctan(np.sinh(y)))))
    system = None if crs in (None, WGS84) else _system(str(crs))
    if system is None or (system.is_geographic and system.axis_info[0].unit_name.casefold() == "degree"):
        return points[:, :2]
    return transformed(points, str(crs), WGS84)


def metres_per_unit(crs: str, points: FloatTable) -> float | None:
    """None unless the system is a plane that is true to scale at these points."""
    points = points[~np.isnan(points[:, 0]), :2]
    if crs in (WGS84, *WEB_MERCATOR):
        return None
    if _UTM.fullmatch(crs) and ((np.abs(points[:, 0] - 500_000) < 500_001).all() or _system(crs) is None):
        return 1.0
    if (system := _system(crs)) is None or not system.axis_info:
        cause = "pyproj does not know it" if optional("pyproj") else f"only the gis extra would know it; {INSTALL}"
        warn(f"the unit of {quoted(crs)} is taken to be the {'degree' if within_degrees(points) else 'metre'}; {cause}")
        return None if within_degrees(points) else 1.0
    unit = float(system.axis_info[0].unit_conversion_factor)
    return None if system.is_geographic or (system.is_projected and _distorts(crs, points, unit)) else unit


def _distorts(crs: str, points: FloatTable, unit: float) -> bool:
    """Measures short steps on the ground, from the outermost points and some between."""
    if not len(points):
        return False
    tried = points[[*points.argmin(axis=0), *points.argmax(axis=0), *range(0, len(points), len(points) // 8 + 1)]]
    steps = np.tile([(10, 0), (0, 10), (6, 8), (-6, 8)], (len(tried), 1)) / unit
    try:
        start, end = (transformed(tried.repeat(4, axis=0) + step, crs, WGS84) for step in (0, steps))
    except InputError:  # They are not on the Earth, so the plane is all that there is.
        return False
    *_, metres = optional("pyproj").Geod(ellps="WGS84").inv(*start.T, *end.T)
    return bool(abs(np.abs(metres / 10 - 1).max()) > _MOST_SCALE_ERROR)
