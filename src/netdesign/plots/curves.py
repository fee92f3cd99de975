"""The shapes of a picture's lines, in points: widths, curves and arrowheads."""

import math

import numpy as np

from netdesign.plots.lines import Line, bundles_of
from netdesign.plots.node_placement import CROWD, Floats

SAMPLES = 41
MIDDLE = SAMPLES // 2


def line_widths(lines: list[Line], thickest: float) -> Floats:
    """By the square root of capacity, since link speeds often differ a hundredfold."""
    capacity = np.array([line.capacity for line in lines], float)
    largest = capacity[np.isfinite(capacity)].max(initial=0) or 1
    widths = np.maximum(thickest * np.sqrt(np.minimum(capacity / largest, 1.3)), 1.2)
    if len(set(capacity[capacity > 0])) == 1:
        widths *= 0.6
    return np.where(capacity > 0, widths, 0.9)


def line_curves(lines: list[Line], places: dict[int, Floats], height: float) -> Floats:
    """Points along each line. Parallel lines fan out, the first in the middle, and a lone one bends round a node."""
    bundles = bundles_of(lines)
    along, nodes = np.linspace(0, 1, SAMPLES)[:, None], np.array(list(places.values()))
    curves = np.empty((len(lines), SAMPLES, 2))
    for (first, second), bundle in bundles.items():
        start, step = places[first], places[second] - places[first]
        length = math.hypot(*step) or 1
        normal = np.array([-step[1], step[0]]) / length
        spacing = min(max(length * (0.14 if len(bundles) <= 2 else 0.09), 7), height / len(bundle))
        bulges = sorted((np.arange(len(bundle)) - (len(bundle) - 1) / 2) * spacing, key=abs)
        may_bend = len(bundle) == 1 and len(nodes) <= CROWD and length > 30
        swerve = _swerve((nodes - start) @ step / length**2, (nodes - start) @ normal) if may_bend else 0
        for at, bulge in zip(bundle, bulges, strict=True):
            curve = start + along * step + 4 * along * (1 - along) * (bulge + swerve) * normal
            curves[at] = curve if lines[at].tail == first else curve[::-1]
    return curves


def _swerve(along: Floats, aside: Floats) -> float:
    """The least bulge that keeps a line clear of the nodes that it would otherwise seem to visit."""
    between = (along > 0.05) & (along < 0.95)
    rise = 4 * along[between] * (1 - along[between])
    return min((0, 12, -12, 24, -24), key=lambda bulge: (np.abs(aside[between] - bulge * rise) < 6).sum())


def frame_at(curve: Floats, spot: int) -> tuple[Floats, Floats]:
    """Unit vectors along and across a curve. The second points upward."""
    step = curve[spot + 1] - curve[spot - 1]
    forward = step / (math.hypot(*step) or 1)
    return forward, np.array([-forward[1], forward[0]]) * (1 if forward[0] >= 0 else -1)


def arrowhead(curve: Floats, width: float) -> Floats:
    forward, across = frame_at(curve, MIDDLE)
    half = min(3 + 0.6 * width, max(math.dist(curve[0], curve[-1]) / 4, 3))
    middle = curve[MIDDLE]
    return np.array(
        [middle + 1.1 * half * forward, *(middle - 0.9 * half * forward + s * half * across for s in (1, -1))]
    )
