"""Joins courses where they share a vertex, and where one ends near another."""

import heapq
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netdesign.geo.components import components
from netdesign.geo.courses import NOISE, PLANE, SHARE, Courses, Stations
from netdesign.geo.libraries import optional
from netdesign.model.arrays import Floats, FloatTable, Ints, Table

_CORNER = 0.5
"""Metres from a line's end within which another joins that end, and cuts no sliver off."""


class JoinedCourses(NamedTuple):
    courses: Courses
    same: Table
    """Pairs of nodes that are now one."""
    gaps: Floats
    """The metres of each that was closed."""


def joined(courses: Courses, distance: float) -> JoinedCourses:
    """Each course ends at the least of the nodes that became one."""
    tips = courses.points[courses.end_vertices.ravel()][:, PLANE]
    junctions = _junctions(courses)
    courses, _ = courses.cut(Stations(junctions, np.zeros(len(junctions))), NOISE)
    nodes = courses.ends.ravel()
    _, first, spot = np.unique(courses.spots[courses.end_vertices.ravel()], return_index=True, return_inverse=True)
    shared = np.column_stack((nodes, nodes[first][spot]))
    courses = replace(courses, ends=components(courses.nodes, *shared.T)[courses.ends])

    places = courses.points[courses.end_vertices.ravel()[first]][:, PLANE]
    is_tip = np.isin(places @ (1, 1j), tips @ (1, 1j))
    courses, bridged, gaps = _with_gaps_closed(courses, courses.ends.ravel()[first][is_tip], places[is_tip], distance)
    same = np.concatenate((shared, bridged))
    courses = _snapped(courses, components(courses.nodes, *same.T), bridged)
    is_knot = (courses.ends[:, 0] == courses.ends[:, 1]) & (courses.lengths <= 2 * distance + NOISE)
    return JoinedCourses(courses if is_knot.all() else courses.picked(~is_knot), same, gaps)


def _junctions(courses: Courses) -> Ints:
    """The vertices where a course ends or more than two ways lead on. Lines that run together are not cut at each."""
    spots = courses.spots
    starts = np.flatnonzero((courses.steps[:-1] > 0) & (spots[:-1] != spots[1:]))
    ways = np.bincount(np.concatenate(np.divmod(np.unique(courses.stretches(starts)), len(spots))), None, len(spots))
    ways[spots[courses.end_vertices]] = 3
    return np.flatnonzero(ways[spots] > 2)


def _with_gaps_closed(courses: Courses, tips: Ints, at: FloatTable, distance: float) -> tuple[Courses, Table, Floats]:
    """The courses cut where these nodes come near them, the pairs of nodes to join, and how far apart those are."""
    shapely, starts = optional("shapely"), np.flatnonzero(courses.steps > 0)
    tip, segment = shapely.STRtree(courses.segments(starts)).query(shapely.points(at), "dwithin", distance + NOISE)
    stations, gaps = courses.nearest_on(starts[segment], at[tip])
    course = courses.course[stations.vertex]
    # A line may come back to itself, so its own segments each count. Of any other, the nearest is enough.
    is_own = (courses.ends[course] == tips[tip, None]).any(axis=1)
    order = np.lexsort((at[tip, 1], at[tip, 0], gaps))
    order = order[~is_own[order] | (gaps[order] > 0) | (stations.fraction[order] % 1 > 0)]
    pair = np.where(is_own, len(courses.row) + stations.vertex, course) * len(tips) + tip
    order = order[np.sort(np.unique(pair[order], return_index=True)[1])]

    within = max(min(distance, _CORNER), NOISE)
    trial, targets = courses.cut(Stations(*(each[order] for each in stations)), within)
    order = order[_needed(trial, tips[tip[order]], targets, gaps[order], 2 * distance + NOISE)]
    courses, targets = courses.cut(Stations(*(each[order] for each in stations)), within)
    return courses, np.column_stack((tips[tip[order]], targets)), gaps[order]


def _needed(courses: Courses, tips: Ints, targets: Ints, gaps: Floats, reach: float) -> list[int]:
    """The gaps that no short way already leads around. Closing all would shrink a street of short lines to a point."""
    ways = defaultdict(list)
    short = np.flatnonzero(courses.lengths <= reach)
    for (tail, head), length in zip(courses.ends[short].tolist(), courses.lengths[short].tolist(), strict=True):
        ways[tail].append((head, length))
        ways[head].append((tail, length))
    needed = []
    for number, (tip, target, gap) in enumerate(zip(tips.tolist(), targets.tolist(), gaps.tolist(), strict=True)):
        queue, seen = [(0.0, tip)], set()
        while queue and target not in seen:
            so_far, node = heapq.heappop(queue)
            for other, length in () if node in seen else ways[node]:
                if so_far + length <= reach:
                    heapq.heappush(queue, (so_far + length, other))
            seen.add(node)
        if target not in seen:
            needed.append(number)
            ways[tip].append((target, gap))
            ways[target].append((tip, gap))
    return needed


def _snapped(courses: Courses, least: Ints, bridged: Table) -> Courses:
    """Ends that were apart move to the one where most lines meet, so that a through street stays straight."""
    nodes, vertices = courses.ends.ravel(), courses.end_vertices.ravel()
    moving = np.flatnonzero(np.isin(nodes, bridged))
    moving = moving[np.lexsort((~np.isin(nodes[moving], bridged[:, 1]), -np.bincount(nodes)[nodes[moving]]))]
    _, first, group = np.unique(least[nodes[moving]], return_index=True, return_inverse=True)
    points = courses.points.copy()
    points[vertices[moving], :SHARE] = points[vertices[moving[first][group]], :SHARE]
    points[:, 2] = courses.points[:, 2]
    return replace(courses, points=points, ends=least[courses.ends])


def crossings(courses: Courses) -> Table:
    """The pairs of lines that cross where neither has a node."""
    shapely = optional("shapely")
    plane, (start, stop) = courses.points[:, PLANE], courses.end_vertices.T
    # Drawn back from their nodes, few lines still touch, and only those need the slow test.
    short = plane.copy()
    short[start] += 1e-6 * (plane[start + 1] - plane[start])
    short[stop] += 1e-6 * (plane[stop - 1] - plane[stop])
    lines, shortened = (shapely.linestrings(points, indices=courses.course) for points in (plane, short))
    pairs = shapely.STRtree(shortened).query(shortened, "intersects")
    pairs = pairs[:, pairs[0] < pairs[1]]
    return np.unique(courses.row[pairs[:, shapely.crosses(*lines[pairs])]].T, axis=0)


def twins(courses: Courses) -> Ints:
    """For each course, the first that runs the same way between the same nodes, in either direction."""
    passed = np.cumsum(courses.steps) - courses.steps
    along = passed[courses.first[:-1], None] + courses.lengths[:, None] * (0.1, 0.3, 0.5, 0.7, 0.9)
    marks = np.hstack([np.sort(np.interp(along, passed, axis), axis=1) for axis in courses.points[:, PLANE].T])
    sides = np.sort(courses.ends, axis=1) @ (courses.nodes, 1)
    order = np.lexsort((marks @ np.arange(1, 11), sides))
    traits = np.column_stack((sides, marks, courses.lengths))[order]
    alike = np.flatnonzero((np.abs(np.diff(traits, axis=0)) < 0.01).all(axis=1))
    return components(len(order), order[alike], order[alike + 1])
