"""What a coordinate reference system's name says about lengths."""

import re
from typing import Any

from netdesign.model.errors import quoted, warn

WGS84 = "EPSG:4326"
WEB_MERCATOR = ("EPSG:3857", "EPSG:900913", "EPSG:3785")
_UTM = re.compile(r"EPSG:(?:32[67]\d\d|258[23]\d|269[012]\d)")


def crs_name(crs: Any) -> str | None:
    """A name, a URN, a URL or a pyproj object, as `EPSG:25832` if it has such a code."""
    if crs is None:
        return None
    text = str(crs.to_string() if hasattr(crs, "to_string") else crs).strip()
    if re.search(r"CRS:?84$", text, re.IGNORECASE):
        return WGS84
    code = re.fullmatch(r"(?:[^\[]*[:/=])?EPSG[:/](?:[\d.]*[:/])?(\d+)", text, re.IGNORECASE)
    return f"EPSG:{code[1]}" if code else text or None


def metres_per_unit(crs: str, within_degrees: bool) -> float | None:
    """None for longitudes and latitudes. `within_degrees` says whether the coordinates could be those."""
    if crs == WGS84:
        return None
    if _UTM.fullmatch(crs):
        return 1.0
    try:
        import pyproj

        system = pyproj.CRS(crs)
        return None if system.is_geographic else float(system.axis_info[0].unit_conversion_factor)
    except ImportError:
        cause = "only pyproj would know it, and that is not installed"
    except (RuntimeError, IndexError, ValueError):
        cause = "pyproj does not know it"
    warn(f"the unit of {quoted(crs)} is taken to be the {'degree' if within_degrees else 'metre'}; {cause}")
    return None if within_degrees else 1.0
