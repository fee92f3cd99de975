"""A design as GeoJSON, for a GIS."""

import math
import re
from collections.abc import Iterator
from typing import Any

from netdesign.geo.reference_systems import WGS84
from netdesign.model.design import Design
from netdesign.output.features import MapLayer, map_layers
from netdesign.output.results import json_text


def geojson_text(design: Design) -> str:
    links, nodes, crs = map_layers(design)
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if crs is not None and crs != WGS84:
        # RFC 7946 has dropped this member, but GDAL honours it, and the coordinates mean nothing without it.
        name = re.sub(r"^EPSG:(\d+)\+(\d+)$", r"urn:ogc:def:crs,crs:EPSG::\1,crs:EPSG::\2", crs)
        collection["crs"] = {"type": "name", "properties": {"name": re.sub("^EPSG:", "urn:ogc:def:crs:EPSG::", name)}}
    return json_text(collection | {"features": [*_features(links, "LineString"), *_features(nodes, "Point")]})


def _features(layer: MapLayer, kind: str) -> Iterator[dict[str, Any]]:
    for shape, *cells in zip(layer.shapes, *layer.columns.values(), strict=True):
        geometry = {"type": kind, "coordinates": shape} if shape else None
        if shape and kind == "LineString":
            geometry = (
                {"type": f"Multi{kind}", "coordinates": shape} if shape[1:] else {"type": kind, "coordinates": shape[0]}
            )
        # JSON has no infinity, and one cell of text would make a GIS take the whole column for text.
        properties = {key: None if cell == math.inf else cell for key, cell in zip(layer.columns, cells, strict=True)}
        yield {"type": "Feature", "properties": properties, "geometry": geometry}
