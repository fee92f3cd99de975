"""A design as GeoJSON, for a GIS."""

import re
from collections.abc import Iterator
from typing import Any

from netdesign.geo.reference_systems import WGS84
from netdesign.model.design import Design, purchases_of
from netdesign.model.errors import InputError, first_few, warn
from netdesign.model.links import Links
from netdesign.output.results import json_text


def require_places(network: Links) -> None:
    """Refuse a network that cannot be put on a map."""
    if not network.coordinates and network.lines is None:
        raise InputError("GeoJSON needs coordinates, and no node has any; give them with --nodes, or write .csv")


def geojson_text(design: Design) -> str:
    """A line for each link, along the input's own where it had one, and a point for each node with an amount."""
    network = purchases_of(design).network
    features = [*_links(design), *_nodes(design)]
    if unplaced := [each["properties"]["link"] for each in features[: len(design.links)] if not each["geometry"]]:
        warn(f"the links {first_few(unplaced)} have an end without coordinates, and so no geometry")
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if network.crs not in (None, WGS84):
        # RFC 7946 has dropped this member, but GDAL honours it, and the coordinates mean nothing without it.
        name = re.sub("^EPSG:", "urn:ogc:def:crs:EPSG::", str(network.crs))
        collection["crs"] = {"type": "name", "properties": {"name": name}}
    elif any(abs(x) > 360 or abs(y) > 90 for x, y in network.coordinates.values()):
        warn("the coordinates are not degrees and name no reference system; tell your GIS which it is")
    return json_text(collection | {"features": features})


def _feature(properties: dict[str, Any], kind: str, coordinates: object) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _links(design: Design) -> Iterator[dict[str, Any]]:
    bought = purchases_of(design)
    network = bought.network
    mixes = [[]] * len(bought.link) if network.lines is None else bought.options()
    for record, link, mix in zip(design.to_records(), bought.link.tolist(), mixes, strict=True):
        parts = []
        if network.lines is not None and network.option_lines is not None:
            lines = {network.option_lines.item(at): None for at, _ in mix or [(network.start[link], 1)]}
            parts = [part for line in lines if line >= 0 for part in network.lines.parts(line)]
        ends = [network.coordinates.get(end.item(link)) for end in (network.tail, network.head)]
        if len(parts) > 1:
            yield _feature(record, "MultiLineString", parts)
        else:
            yield _feature(record, "LineString", parts[0] if parts else all(ends) and ends)


def _nodes(design: Design) -> Iterator[dict[str, Any]]:
    bought = purchases_of(design)
    for position, node in zip(bought.node_positions(), design.nodes, strict=True):
        yield _feature(vars(node).copy(), "Point", bought.network.coordinates.get(position))
