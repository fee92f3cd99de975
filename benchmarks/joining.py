"""Reading, joining and attaching a town, beside GeoPandas: `python -m benchmarks.joining`.

GeoPandas reads the same two layers and finds each building's nearest street, with `sjoin_nearest`. netdesign also joins
the streets, cuts them at every building, measures the pieces and offers the catalog's sizes on each.
Writes results/joining.csv. With `--quick` it takes only the smaller town, and records nothing.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import geopandas

import netdesign as nd
from benchmarks import common, towns

FORMS = {
    "GeoJSON, points": ("geojson", False),
    "GeoPackage, points": ("gpkg", False),
    "GeoPackage, footprints": ("gpkg", True),
    "Shapefile, footprints": ("shp", True),
}


def saved(folder, kind, has_footprints):
    """The town's streets and buildings in this form. A footprint is a square of 8 m."""
    streets, buildings = (geopandas.read_file(folder / f"{name}.geojson") for name in ("streets", "buildings"))
    if has_footprints:
        buildings.geometry = buildings.buffer(4, cap_style="square")
    paths = [folder / f"{name}-{has_footprints}.{kind}" for name in ("streets", "buildings")]
    for frame, path in zip((streets, buildings), paths, strict=True):
        frame.to_file(path)
    return paths


def nearest_streets(streets, buildings):
    """By centroids, which is what netdesign does, and is quicker than by outlines."""
    sites = geopandas.read_file(buildings)
    sites.geometry = sites.centroid
    return sites.sjoin_nearest(geopandas.read_file(streets), distance_col="metres")


def measure(record, buildings):
    with tempfile.TemporaryDirectory() as name:
        towns.write(buildings, 1, folder := Path(name))
        for form, details in FORMS.items():
            streets, sites = saved(folder, *details)
            theirs, _ = common.timed(partial(nearest_streets, streets, sites))
            keywords = {"nodes": sites, "catalog": folder / "pipes.csv", "cost": "metres", "join": 0.5, "attach": 50}
            ours, network = common.timed(partial(nd.read, streets, **keywords))
            record(
                layers=form,
                buildings=buildings,
                links=len(network),
                netdesign_ms=1000 * ours,
                geopandas_ms=1000 * theirs,
                over_geopandas=ours / theirs,
            )


if __name__ == "__main__":
    quick = "--quick" in sys.argv
    with common.result_file("joining", keep=not quick) as record:
        for size in (2500,) if quick else (2500, 25_000):
            measure(record, size)
