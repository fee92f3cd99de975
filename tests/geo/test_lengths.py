"""Lengths, against pyproj's."""

import numpy as np
import pyproj
import pytest

import netdesign as nd
from netdesign.geo.lengths import EARTH_RADIUS_KM, distances
from netdesign.geo.places import Places

TAIL, HEAD = np.arange(0, 100, 2), np.arange(1, 100, 2)
LON, LAT = np.random.default_rng(0).uniform((-180, -80), (180, 80), (100, 2)).T


def metres(x, y, crs):
    places = Places(dict(enumerate(zip(x, y, strict=True))), crs=crs)
    return distances("metres", TAIL, HEAD, places, list(range(100)))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_lengths_on_the_globe(crs):
    *_, expected = pyproj.Geod(a=1000 * EARTH_RADIUS_KM, f=0).inv(LON[TAIL], LAT[TAIL], LON[HEAD], LAT[HEAD])
    x, y = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(LON, LAT)
    assert metres(x, y, crs) == pytest.approx(expected, abs=0.51)


def test_a_system_that_pyproj_does_not_know_is_assumed_aloud():
    with pytest.warns(nd.NetDesignWarning, match="taken to be the metre; pyproj does not know it"):
        assert metres(3000.0 * np.arange(100), 4000.0 * np.arange(100), "the site's grid") == [5000] * 50


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        ("EPSG:3395", 18, 60),
        ("EPSG:2263", -74, 40.7),  # Feet.
        ("EPSG:31468", 12, 48),  # North comes first, on another datum.
        ("EPSG:3035", -20, 64),  # Equal areas, but not equal lengths.
        ("EPSG:32630", 15, 48),  # Far outside its zone.
        ("EPSG:4807", 2, 48),  # Grads.
        ("EPSG:4087", 10, 55),  # True northwards only.
        ("+proj=tmerc +lon_0=9 +k=1.05 +units=km", 9, 50),
    ],
)
def test_lengths_are_true_on_the_ground(crs, lon, lat):
    lons, lats = lon + LON / 1000, lat + LAT / 1000
    *_, expected = pyproj.Geod(ellps="WGS84").inv(lons[TAIL], lats[TAIL], lons[HEAD], lats[HEAD])
    x, y = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(lons, lats)
    assert metres(x, y, crs) == pytest.approx(expected, rel=0.005)
