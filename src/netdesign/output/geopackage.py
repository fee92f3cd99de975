"""A design as a GeoPackage, with the layers `links` and `nodes`."""

import shutil
import tempfile
import warnings
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from netdesign.geo.libraries import required
from netdesign.geo.reference_systems import WEB_MERCATOR
from netdesign.model.design import Design
from netdesign.model.errors import warn
from netdesign.output.features import MapLayer, map_layers
from netdesign.output.results import cell_text

_NAMES = ("link", "from", "to", "node", "size")
"""Text, whatever they look like, so that the two layers can be joined on them."""


def gis_libraries() -> tuple[Any, Any]:
    required("pyogrio", "writing a GeoPackage")
    return required("pyogrio.raw", "writing a GeoPackage"), required("shapely", "writing a GeoPackage")


def write_geopackage(design: Design, stream: IO[bytes]) -> None:
    shapely, (links, nodes, crs) = gis_libraries()[1], map_layers(design)
    width = min((len(point) for line in links.shapes for part in line for point in part), default=2)
    is_multi = any(len(line) > 1 for line in links.shapes)
    parts = ([shapely.LineString([point[:width] for point in part]) for part in line] for line in links.shapes)
    lines = [None if not line else shapely.MultiLineString(line) if is_multi else line[0] for line in parts]
    kind = f"{'Multi' * is_multi}LineString{' Z' * (width > 2)}"
    crs = WEB_MERCATOR[0] if crs in WEB_MERCATOR else crs
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "design.gpkg")
        try:
            _add(path, "links", links._replace(shapes=lines), kind, crs)
        except required("pyogrio", "writing a GeoPackage").errors.CRSError:
            warn(f"GDAL does not know the system {crs!r}, so the layers name none")
            path.unlink(missing_ok=True)
            _add(path, "links", links._replace(shapes=lines), kind, crs := None)
        _add(path, "nodes", nodes._replace(shapes=[at and shapely.Point(at) for at in nodes.shapes]), "Point", crs)
        with open(path, "rb") as file:
            shutil.copyfileobj(file, stream)


def _add(path: Path, name: str, layer: MapLayer, kind: str, crs: str | None) -> None:
    raw, shapely = gis_libraries()
    # The input's own `fid` repeats where a line was cut, so it cannot be the table's key.
    taken, own = {header.casefold() for header in layer.columns}, {"FID": "fid", "GEOMETRY_NAME": "geom"}
    for key in own:
        while own[key] in taken:
            own[key] += "_"
    with warnings.catch_warnings(action="ignore"):
        raw.write(
            path,
            shapely.to_wkb(np.array(layer.shapes, object)),
            [_typed(cells, header in _NAMES) for header, cells in layer.columns.items()],
            list(layer.columns),
            field_mask=[np.array([cell is None for cell in cells], bool) for cells in layer.columns.values()],
            layer=name,
            driver="GPKG",
            geometry_type=kind,
            crs=crs,
            dataset_options={"VERSION": "1.2"},  # Older programs warn of later versions.
            layer_options=own,
        )


def _typed(cells: list[Any], is_text: bool) -> NDArray[Any]:
    kinds = {type(cell) for cell in cells if cell is not None}
    if not is_text and kinds and (kinds == {bool} or kinds <= {int, float}):
        numbers = np.array([cell or False for cell in cells])
        if numbers.dtype.kind in "bif":
            return numbers.astype(float if float in kinds else bool if bool in kinds else np.int64)
    return np.array([None if cell is None else str(cell_text(cell)) for cell in cells], object)
