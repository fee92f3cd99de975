"""Places a diagram's nodes on the page, in points."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.plots.diagram import Diagram

Floats = NDArray[np.float64]

CROWD = 260
"""More nodes than this are neither marked nor kept apart."""

_SHORTEST_LINE = 34
_MOST_STRESSED = 600
"""The stress layout takes cubic time in the nodes. Only a design with hundreds of terminals has more."""


class Page(NamedTuple):
    """Nodes' places in points from the middle of the drawing, and the way back to the data's coordinates."""

    places: dict[int, Floats]
    centre: Floats
    scale: Floats

    def to_data(self, points: Floats) -> Floats:
        return points / self.scale + self.centre


def place_nodes(diagram: Diagram, box: Floats, may_part: bool = True) -> Page:
    """Fit the nodes into a rectangle whose width and height, in points, are `box`."""
    nodes = diagram.nodes
    row = {node: at for at, node in enumerate(nodes)}
    ends = np.array([(row[line.tail], row[line.head]) for line in diagram.lines], np.int64).reshape(-1, 2)
    if diagram.coordinates:
        points, centre, scale = _on_map(diagram, nodes, ends, box)
    elif diagram.sites or not diagram.sources:
        points = _spread(len(nodes), ends, [row[v] for v in diagram.sources], box)
        centre, scale = np.zeros(2), np.ones(2)
    else:
        points = _source_to_sink(len(nodes), ends, [row[v] for v in diagram.sources], [row[v] for v in diagram.sinks])
        points = _fitted(points, box)
        centre, scale = np.zeros(2), np.ones(2)
    if may_part and len(nodes) <= CROWD:
        points = _parted(points, min(26, 0.35 * math.sqrt(box.prod() / len(nodes))), box)
    return Page(dict(zip(nodes, points, strict=True)), centre, scale)


def _middle_and_span(points: Floats) -> tuple[Floats, Floats]:
    return points.min(axis=0) / 2 + points.max(axis=0) / 2, np.ptp(points, axis=0)


def _fitted(points: Floats, box: Floats) -> Floats:
    """From units of one link to points. A long, thin network winds down the page in an odd number of rows."""
    middle, span = _middle_and_span(points)
    along, across = (points - middle).T
    length, breadth = np.maximum(span, 1e-9)
    rows = min(2 * math.ceil((length * _SHORTEST_LINE / box[0] - 1) / 2) + 1, 9)
    if rows == 1 or length < 5 * breadth:
        return np.column_stack([along * box[0] / length, across * min(box[1] / breadth, 2.5 * box[0] / length)])
    pitch = box[1] / rows
    radius, straight = pitch / 2, max(box[0] - 1.4 * pitch, 1)
    lap = straight + math.pi * radius
    unit = (rows * lap - math.pi * radius) / length
    row, travelled = np.divmod(((along + length / 2) * unit).clip(0), lap)
    heading = 1 - 2 * (row % 2)
    turned = (travelled - straight).clip(0) / radius
    reach = radius + heading * across * min(unit, 0.6 * pitch / breadth)
    x = heading * (travelled.clip(0, straight) - straight / 2 + reach * np.sin(turned))
    return np.column_stack([x, box[1] / 2 - (row + 1) * pitch + reach * np.cos(turned)])


class View(NamedTuple):
    """The part of a map that is shown. `shape` makes its two directions comparable."""

    centre: Floats
    span: Floats
    shape: Floats
    is_cropped: bool


def map_view(diagram: Diagram) -> View:
    """The whole map, or the design's surroundings if it fills little of that."""
    known = np.array([*diagram.coordinates.values(), *(end for segment in diagram.backdrop for end in segment)])
    centre, span = _middle_and_span(known)
    is_in_degrees = bool((np.abs(known) <= (180, 85)).all() and (known % 1).any())
    is_cropped = False
    if served := [diagram.coordinates[node] for node in diagram.served & diagram.coordinates.keys()]:
        middle, extent = _middle_and_span(np.array(served))
        least = max(0.45 * extent.max(), (0.02 if diagram.backdrop else 0.15) * span.max())
        window = np.minimum(np.maximum(1.1 * extent, least), span)
        if is_cropped := bool((1.6 * window < span).any()):  # Otherwise a view of the whole network is worth more.
            slack = (span - window) / 2
            centre, span = middle.clip(centre - slack, centre + slack), window
    return View(centre, span, np.array([math.cos(math.radians(centre[1])) if is_in_degrees else 1, 1]), is_cropped)


def _on_map(diagram: Diagram, nodes: list[int], ends: NDArray[np.int64], box: Floats) -> tuple[Floats, Floats, Floats]:
    centre, span, shape, is_cropped = map_view(diagram)
    scale = shape / ((span * shape / box).max() or 1)
    if is_cropped:
        diagram.notes.append("The map is cropped to the design.")
    points = (np.array([diagram.coordinates.get(node, centre) for node in nodes]) - centre) * scale
    lost = np.array([node not in diagram.coordinates for node in nodes])
    both_ways = np.concatenate([ends, ends[:, ::-1]])
    degree = np.maximum(np.bincount(both_ways[:, 0], minlength=len(nodes)), 1)[:, None]
    for _ in range(30 * lost.any()):
        total = np.zeros_like(points)
        np.add.at(total, both_ways[:, 0], points[both_ways[:, 1]])
        points[lost] = (total / degree)[lost]
    return points, centre, scale


def _source_to_sink(size: int, ends: NDArray[np.int64], sources: list[int], sinks: list[int]) -> Floats:
    """Each node is drawn to its place between the terminals."""
    if size > _MOST_STRESSED:
        side = np.isin(np.arange(size), sinks).astype(float) - np.isin(np.arange(size), sources)
        return np.column_stack([side, np.linspace(-1, 1, size)])
    hops = _hops(size, ends)
    from_source, to_sink = hops[sources].min(axis=0), hops[sinks].min(axis=0)
    wanted_x = (from_source - to_sink) / (from_source + to_sink) * hops.max() * 0.6
    pull = np.full(size, 0.05)
    pull[sources + sinks] = 50

    def start(seed: int) -> Floats:
        y = np.random.default_rng(seed).normal(size=size) * 0.1
        return np.column_stack([wanted_x, y + _crosswise(hops, wanted_x) if seed == 0 else hops @ y])

    tries = (_least_stress(hops, start(seed), 150, pull) for seed in range(8 if size <= 120 else 2))
    points = min(tries, key=lambda result: result[0])[1]
    points[:, 0] = points[:, 0].clip(wanted_x.min(), wanted_x.max())
    if np.linspace(1, -1, size) @ points[:, 1] < 0:  # What comes first in the file goes on top.
        points[:, 1] *= -1
    return points


def _spread(size: int, ends: NDArray[np.int64], sources: list[int], box: Floats) -> Floats:
    """For flow that ends everywhere. Sources lean to the left."""
    hops = _hops(size, ends, apart=0.55)
    x = _crosswise(hops, np.random.default_rng(0).normal(size=size))
    points = np.column_stack([x, _crosswise(hops, x)]) + np.random.default_rng(1).normal(size=(size, 2)) * 0.1
    _, points = _least_stress(hops, points, 300)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    return _fitted(points * (-1 if points[sources, 0].sum() > 0 else 1), box)


def _least_stress(hops: Floats, start: Floats, rounds: int, pull: Floats | None = None) -> tuple[float, Floats]:
    """The stress and the points, by majorisation (Gansner, Koren and North). `pull` holds each near its first x."""
    weight = 1 / np.maximum(hops, 1) ** 2 - np.eye(len(hops))
    laplacian = np.diag(weight.sum(axis=1)) - weight
    solve_y = np.linalg.inv(laplacian + 1)
    solve_x, held = (solve_y, 0) if pull is None else (np.linalg.inv(laplacian + np.diag(pull)), pull * start[:, 0])
    x, y = start.T
    for _ in range(rounds):
        across, up = x[:, None] - x, y[:, None] - y
        distance = np.hypot(across, up)
        push = weight * hops / np.maximum(distance, 1e-9)
        x, y = solve_x @ ((push * across).sum(axis=1) + held), solve_y @ (push * up).sum(axis=1)
    return float((weight * (distance - hops) ** 2).sum()), np.column_stack([x, y])


def _hops(size: int, ends: NDArray[np.int64], apart: float = 1) -> Floats:
    """Distances in links. That between separate parts is a little over `apart` times the longest."""
    hops = np.full((size, size), np.inf)
    hops[ends[:, 0], ends[:, 1]] = hops[ends[:, 1], ends[:, 0]] = 1
    np.fill_diagonal(hops, 0)
    for via in range(size):
        np.minimum(hops, hops[:, via, None] + hops[via], out=hops)
    return np.where(np.isinf(hops), apart * hops[np.isfinite(hops)].max() + 1, hops)


def _crosswise(hops: Floats, x: Floats) -> Floats:
    """The main direction of classical scaling that `x` leaves unexplained: a start that is seldom twisted."""
    basis = np.linalg.qr(np.column_stack([np.ones_like(x), x]))[0]
    rest = np.eye(len(x)) - basis @ basis.T
    values, vectors = np.linalg.eigh(rest @ (-(hops**2) / 2) @ rest)
    return np.asarray(vectors[:, -1] * math.sqrt(max(values[-1], 0)))


def _parted(points: Floats, gap: float, box: Floats) -> Floats:
    """Push apart nodes that are less than `gap` from each other, as those in one city are."""
    turn = np.arange(len(points)) * 2.4
    points = points + 0.01 * np.column_stack([np.cos(turn), np.sin(turn)])
    limit = np.maximum(np.abs(points), box / 2 + gap / 2)
    for _ in range(60):
        between = points[:, None] - points
        distance = np.maximum(np.linalg.norm(between, axis=2), 1e-9)
        shove = (between * (np.maximum(gap - distance, 0) / distance)[..., None]).sum(axis=1)
        if np.abs(shove).max() < 0.1:
            break
        points = (points + 0.3 * shove).clip(-limit, limit)
    return np.asarray(points)
