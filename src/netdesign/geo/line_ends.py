"""Finds where lines begin and end, and where they touch without meeting there."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import FloatTable, Ints
from netdesign.model.lines import Lines, owners, runs

_MOST_PAIRS = 5_000_000

Spots = NDArray[np.complex128]
"""Places as x + iy, which can be sorted and compared in one step."""


def decimals_of(points: FloatTable) -> int:
    """Those of a tenth of a millimetre, in degrees or in metres."""
    return 4 if (np.abs(points[:, :2]) > 360).any() else 9


def spots_of(points: FloatTable, decimals: int) -> Spots:
    """The points, rounded so that the noise of a conversion does not part them."""
    rounded = np.round(np.clip(points[:, :2], -1e100, 1e100), decimals) + 0.0
    return rounded[:, 0] + 1j * rounded[:, 1]


def spot_name(spot: complex) -> str:
    return f"{spot.real:.13g},{spot.imag:.13g}"


def ends_of(lines: Lines, spots: Spots) -> Spots:
    """Each line's start and end. NaN for one without parts, and for one whose parts do not join into one path."""
    counts = np.diff(lines.first_part)
    ends = np.full((len(counts), 2), np.nan, np.complex128)
    starts, stops = spots[lines.first_point[:-1]], spots[lines.first_point[1:] - 1]
    single = lines.first_part[:-1][counts == 1]
    ends[counts == 1] = np.column_stack((starts[single], stops[single]))
    for line in np.flatnonzero(counts > 1).tolist():
        parts = slice(*lines.first_part[line : line + 2])
        # Parts may come in any order. Where they join, their ends pair off, as do those of a cut at 180 degrees.
        visits = Counter([*starts[parts].tolist(), *stops[parts].tolist()])
        free = [spot for spot, count in visits.items() if count % 2]
        free = [spot for spot in free if abs(spot.real) != 180 or -spot.conjugate() not in free]
        if len(free) == 2:
            ends[line] = free
    return ends


def misfits(nodes: Ints, ends: Spots) -> FloatTable:
    """How far each line's ends are from the other lines at its nodes: as it is drawn, and if it is turned round.

    `nodes` has each line's tail and head in turn.
    """
    order = np.flatnonzero(~np.isnan(ends.ravel()))
    order = order[np.argsort(nodes[order], kind="stable")]
    meets = nodes[order[1:]] == nodes[order[:-1]]
    one, other = order[1:][meets], order[:-1][meets]
    misfit = np.zeros(ends.shape)
    for end, neighbour in ((one, other), (other, one)):
        for turned in (0, 1):
            apart = np.abs(ends.ravel()[end ^ turned, None] - ends[neighbour // 2]).min(axis=1)
            misfit[:, turned] += np.bincount(end // 2, apart, len(ends))
    return misfit


def missed_junctions(lines: Lines, spots: Spots, ends: Spots, decimals: int) -> Iterator[tuple[int, str]]:
    """For each kind of slip in lines that join only at their ends: the first such line, and what is wrong."""
    places, first, visits = np.unique(ends.ravel(), return_index=True, return_counts=True)
    inner = np.ones(len(spots), bool)
    inner[lines.first_point[:-1]] = inner[lines.first_point[1:] - 1] = False
    touching, near = np.zeros((2, len(places)), bool)
    is_dead_end, metre = (visits == 1) & ~np.isnan(places), 10.0 ** (4 - decimals)
    for shift in (0, 0.5 + 0.5j):  # Two grids of about a metre, as a near miss may straddle a line of one.
        _, cell, crowd = np.unique(np.round(places / metre + shift), False, True, True)
        near |= (crowd[cell] > 1) & is_dead_end
    order = np.argsort(spots[inner])
    line_at = owners(lines.first_part)[owners(lines.first_point)]
    middles, line = spots[inner][order], line_at[inner][order]
    if len(middles):
        touching = middles[np.minimum(np.searchsorted(middles, places), len(middles) - 1)] == places
    dead = np.flatnonzero(is_dead_end & ~near & ~touching)
    end, vertex = _near_segments(places[dead], spots, lines, metre)
    touching[dead[end[line_at[vertex] != first[dead[end]] // 2]]] = True
    for slips, where in ((touching, "in the middle of a line"), (near, "about a metre or less from another end")):
        if slips.any():
            at = slips.argmax()
            said = f"ends at {spot_name(places[at])}, {where}, and is not joined to it ({slips.sum():,} such in all)"
            yield int(first[at]) // 2, said
    # Lines that run side by side share vertices too, but then they share their ends.
    sides = np.sort(ends, axis=1)
    shared = np.flatnonzero((middles[1:] == middles[:-1]) & (line[1:] != line[:-1]))
    for at in shared[(sides[line[shared]] != sides[line[shared + 1]]).any(axis=1)][:1].tolist():
        yield int(line[at]), f"shares the vertex {spot_name(middles[at])} with another line, and is not joined to it"


def _near_segments(places: Spots, spots: Spots, lines: Lines, distance: float) -> tuple[Ints, Ints]:
    """Pairs of a place, of these sorted ones, and the first vertex of a segment near it.

    The warning must not depend on Shapely. In a huge layer, the widest segments go unchecked.
    """
    starts = np.delete(np.arange(len(spots)), lines.first_point[1:] - 1)
    west, east = np.sort((spots[starts].real, spots[starts + 1].real), axis=0)
    low, high = places.real.searchsorted(west - distance), places.real.searchsorted(east + distance)
    checked = np.argsort(high - low)
    checked = checked[np.cumsum((high - low)[checked]) <= _MOST_PAIRS]
    place, first = runs(low[checked], high[checked])
    vertex = starts[checked][owners(first)]
    way, aim = spots[vertex + 1] - spots[vertex], places[place] - spots[vertex]
    with np.errstate(all="ignore"):
        is_near = np.abs(aim - way * (aim / way).real.clip(0, 1)) <= distance
    return place[is_near], vertex[is_near]
