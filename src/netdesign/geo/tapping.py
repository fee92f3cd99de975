"""Finds the nearest point of a line for each site, and cuts the line there."""

from typing import NamedTuple

import numpy as np

from netdesign.geo.components import components
from netdesign.geo.courses import Courses
from netdesign.geo.libraries import optional
from netdesign.model.arrays import Floats, FloatTable, Ints, Mask, Table
from netdesign.model.lines import owners, runs

TOUCHING = 0.01
"""Metres within which a site is on a line, and two taps are one. Degrees are often saved no more exactly."""


class Taps(NamedTuple):
    courses: Courses
    nodes: Ints
    """Each site's tap."""
    metres: Floats
    """How far it is from the site."""
    same: Table
    """Pairs of nodes that are one, where lines run together."""


def tapped(courses: Courses, sites: FloatTable, supplies: Mask, others: Table, plants: Ints) -> Taps:
    """Sites that `supplies` marks take any line. The rest take one that is connected to those, or to the `plants`.

    `others` has the ends of the links that have no course.
    """
    starts = np.flatnonzero(courses.steps > 0)
    nearest = np.zeros(len(sites), np.int64)
    nearest[supplies] = _nearest(courses, starts, sites[supplies])
    piece = components(courses.nodes, *np.concatenate((courses.ends, others)).T)
    piece_at = piece[courses.ends[courses.course, 0]]
    fed = starts[np.isin(piece_at[starts], np.append(piece_at[nearest[supplies]], piece[plants]))]
    nearest[~supplies] = _nearest(courses, fed if len(fed) else starts, sites[~supplies])

    # Lines that run together, as the two ways of a street do, are all tapped.
    starts = starts[np.isin(piece_at[starts], piece_at[nearest])]
    starts = starts[np.argsort(courses.stretches(starts), kind="stable")]
    stretches, wanted = courses.stretches(starts), courses.stretches(nearest)
    found, first = runs(np.searchsorted(stretches, wanted), np.searchsorted(stretches, wanted, "right"))
    stations, metres = courses.nearest_on(starts[found], sites[owners(first)])
    courses, nodes = courses.cut(stations, TOUCHING)
    taps = nodes[first[:-1]]
    return Taps(courses, taps, metres[first[:-1]], np.column_stack((nodes, taps[owners(first)])))


def _nearest(courses: Courses, starts: Ints, sites: FloatTable) -> Ints:
    if not len(sites):
        return starts[:0]
    shapely = optional("shapely")
    return starts[shapely.STRtree(courses.segments(starts), node_capacity=4).nearest(shapely.points(sites))]
