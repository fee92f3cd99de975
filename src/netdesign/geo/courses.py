"""Lines as unbroken courses between nodes, which can be searched and cut."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.geo.libraries import optional
from netdesign.geo.line_ends import spots_of
from netdesign.model.arrays import Floats, FloatTable, Ints, Table
from netdesign.model.lines import Lines, owners, runs, starts_of

PLANE, SHARE = slice(3, 5), 5
NOISE = 2e-4
"""Metres within which two vertices are one."""


class Stations(NamedTuple):
    """Points on courses. Each lies a fraction of the way from a vertex to the next."""

    vertex: Ints
    fraction: Floats


@dataclass(frozen=True)
class Courses:
    """Course i runs through `points[first[i]:first[i + 1]]`, from the node `ends[i, 0]` to `ends[i, 1]`."""

    points: FloatTable
    """x, y and the height as they were read, the place in a `PLANE` of metres, and the `SHARE` of its line so far."""
    first: Ints
    ends: Table
    row: Ints
    """The line that each is a piece of."""
    nodes: int
    """How many there are, on the courses or not."""

    @cached_property
    def course(self) -> Ints:
        """Of each vertex."""
        return owners(self.first)

    @cached_property
    def end_vertices(self) -> Table:
        return np.column_stack((self.first[:-1], self.first[1:] - 1))

    @cached_property
    def steps(self) -> Floats:
        """The metres from each vertex to the next of its course."""
        steps = np.append(np.hypot(*np.diff(self.points[:, PLANE], axis=0).T), 0)
        steps[self.first[1:] - 1] = 0
        return steps

    @cached_property
    def lengths(self) -> Floats:
        return np.add.reduceat(self.steps, self.first[:-1])

    @cached_property
    def spots(self) -> Ints:
        """For each vertex, a number that it shares with those at the same place."""
        return np.unique(spots_of(self.points[:, PLANE], 4), return_inverse=True)[1]

    def stretches(self, vertices: Ints) -> Ints:
        """For the segments that start here, a number that they share with those between the same two places."""
        start, stop = self.spots[vertices], self.spots[vertices + 1]
        return np.minimum(start, stop) * len(self.spots) + np.maximum(start, stop)

    def segments(self, vertices: Ints) -> NDArray[Any]:
        """Shapely's form of the segments that start here."""
        plane = self.points[:, PLANE]
        return optional("shapely").linestrings(np.stack((plane[vertices], plane[vertices + 1]), axis=1))

    def at(self, stations: Stations) -> FloatTable:
        start, stop = self.points[stations.vertex], self.points[np.minimum(stations.vertex + 1, len(self.points) - 1)]
        return np.where(stations.fraction[:, None] > 0, start + stations.fraction[:, None] * (stop - start), start)

    def nearest_on(self, vertices: Ints, places: FloatTable) -> tuple[Stations, Floats]:
        """For each segment the nearest point to its place in the plane, and how far that is."""
        start = self.points[vertices, PLANE]
        way, aim = self.points[vertices + 1, PLANE] - start, places - start
        fraction = np.clip((way * aim).sum(axis=1) / (way * way).sum(axis=1), 0, 1)
        return Stations(vertices, fraction), np.hypot(*(aim - fraction[:, None] * way).T)

    def picked(self, kept: Any) -> "Courses":
        points, first = runs(self.first[:-1][kept], self.first[1:][kept])
        return Courses(self.points[points], first, self.ends[kept], self.row[kept], self.nodes)

    def cut(self, stations: Stations, within: float) -> tuple["Courses", Ints]:
        """The pieces, and the node at each station. One `within` these metres of an end or another shares its node."""
        passed = np.cumsum(self.steps) - self.steps
        course = self.course[stations.vertex]
        along = passed[stations.vertex] + stations.fraction * self.steps[stations.vertex]
        to_ends = np.abs(along[:, None] - passed[self.end_vertices[course]])
        nodes = self.ends[course, to_ends.argmin(axis=1)]
        inner = np.flatnonzero(to_ends.min(axis=1) > within)
        inner = inner[np.lexsort((stations.fraction[inner], stations.vertex[inner]))]
        is_new = np.diff(along[inner], prepend=-np.inf) > within
        nodes[inner] = self.nodes + np.cumsum(is_new) - 1
        new = inner[is_new]

        # A cut at a vertex takes that vertex's place. Any other comes after it. Either ends a piece and starts one.
        vertex, fraction = stations.vertex[new], stations.fraction[new]
        is_next = (1 - fraction) * self.steps[vertex] < NOISE
        vertex, fraction = vertex + is_next, np.where(is_next | (fraction * self.steps[vertex] < NOISE), 0, fraction)
        points = np.insert(self.points, vertex.repeat(2) + 1, self.at(Stations(vertex, fraction)).repeat(2, axis=0), 0)
        node_at = np.full(len(self.points), -1)
        node_at[self.end_vertices] = self.ends
        node_at = np.insert(node_at, vertex.repeat(2) + 1, nodes[new].repeat(2))
        doubled = (vertex + 2 * np.arange(len(new)))[(fraction == 0) & (node_at[vertex + 2 * np.arange(len(new))] < 0)]
        points, node_at = np.delete(points, doubled, axis=0), np.delete(node_at, doubled)
        bounds = np.flatnonzero(node_at >= 0).reshape(-1, 2)
        row = self.row.repeat(1 + np.bincount(course[new], minlength=len(self.row)))
        return Courses(points, np.append(bounds[:, 0], len(points)), node_at[bounds], row, self.nodes + len(new)), nodes

    def lines(self) -> Lines:
        """A line for each course. One that passes 180 degrees is in parts again."""
        jumps = np.flatnonzero((self.steps[:-1] < NOISE) & (np.abs(np.diff(self.points[:, 0])) > 359)) + 1
        first_point = np.union1d(self.first, jumps[~np.isin(jumps - 1, self.first) & ~np.isin(jumps + 1, self.first)])
        return Lines(self.points[:, :3].copy(), first_point, np.searchsorted(first_point, self.first))


def courses_of(lines: Lines, plane: FloatTable, ends: Table, at: FloatTable) -> Courses:
    """A course for each line with parts, or several if those do not join. `plane` has the points, `at` the nodes."""
    order, sizes = np.arange(len(plane)), np.diff(lines.first_point)
    is_start = np.ones(len(sizes), bool)
    for line in np.flatnonzero(np.diff(lines.first_part) > 1).tolist():
        parts = slice(*lines.first_part[line : line + 2])
        chained, is_start[parts] = _chained(lines.first_point[parts.start : parts.stop + 1], plane, at[ends[line, 0]])
        order[lines.first_point[parts.start] : lines.first_point[parts.stop]] = np.concatenate(chained)
        sizes[parts] = list(map(len, chained))
    first, row = starts_of(sizes)[np.append(is_start, True)], owners(lines.first_part)[is_start]
    points = np.column_stack((lines.points, plane, np.zeros(len(plane))))[order]

    # A line may be drawn against the order of its named ends.
    start, stop, (tail, head) = points[first[:-1], PLANE], points[first[1:] - 1, PLANE], at[ends[row].T]
    apart = np.linalg.norm([start - tail, stop - head, start - head, stop - tail], axis=2)
    is_whole = np.bincount(row)[row] == 1
    course = owners(first)
    turned = (is_whole & (np.nansum(apart[2:], axis=0) < np.nansum(apart[:2], axis=0)))[course]
    position = np.arange(len(points))
    points = points[np.where(turned, first[course] + first[course + 1] - 1 - position, position)]
    # The courses of a line with gaps have its nodes only where they reach them.
    nodes = ends[row]
    reached = apart[[0, 2, 3, 1]].T.reshape(-1, 2, 2) < NOISE
    is_loose = ~is_whole[:, None] & ~reached.any(axis=2)
    nodes = np.where(is_whole[:, None], nodes, np.take_along_axis(nodes, reached.argmax(axis=2), axis=1))
    nodes[is_loose] = len(at) + np.arange(is_loose.sum())
    courses = Courses(points, first, nodes, row, len(at) + int(is_loose.sum()))

    passed, line_of = np.cumsum(courses.steps) - courses.steps, row[course]
    origin, end = passed[line_of.searchsorted(line_of)], passed[line_of.searchsorted(line_of, "right") - 1]
    points[:, SHARE] = np.divide(
        passed - origin, end - origin, out=np.sign(position - first[course] + 0.0), where=end > origin
    )
    return courses


def _chained(first_point: Ints, plane: FloatTable, start: Floats) -> tuple[list[Ints], list[bool]]:
    """The vertices of each part in the order of a walk along them, and whether each begins after a gap."""
    tips = np.column_stack((first_point[:-1], first_point[1:] - 1)).ravel()
    free = plane[tips]
    parts, gaps = [], []
    for _ in range(len(tips) // 2):
        distance = np.nan_to_num(np.hypot(*(free - start).T), nan=1e300)
        tip = int(np.where(np.isinf(free[:, 0]), np.inf, distance).argmin())
        way = 1 if tip % 2 == 0 else -1
        parts.append(np.arange(tips[tip], tips[tip ^ 1] + way, way))
        gaps.append(len(parts) == 1 or distance[tip] > NOISE)
        start, free[[tip, tip ^ 1]] = plane[tips[tip ^ 1]], np.inf
    return parts, gaps
