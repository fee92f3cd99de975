"""Lengths of links on the globe."""

import math
from collections.abc import Hashable, Iterable, Mapping

from netdesign.model.errors import InputError, quoted

EARTH_RADIUS_KM = 6371


def distances(
    ends: Iterable[tuple[int, int]], coordinates: Mapping[int, tuple[float, float]], nodes: list[Hashable]
) -> list[int | None]:
    """Each link's great-circle length in whole kilometres, or None where an end has no coordinates."""
    for node, (longitude, latitude) in coordinates.items():
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise InputError(
                f"the cost 'distance' needs longitudes and latitudes, "
                f"but the node {quoted(nodes[node])} is at ({longitude:g}, {latitude:g})"
            )
    return [
        _kilometres(coordinates[tail], coordinates[head]) if tail in coordinates and head in coordinates else None
        for tail, head in ends
    ]


def _kilometres(start: tuple[float, float], end: tuple[float, float]) -> int:
    x1, y1, x2, y2 = map(math.radians, (*start, *end))
    haversine = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return round(2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1))))
