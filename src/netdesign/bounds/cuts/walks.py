"""A set of nodes that changes one node at a time, with the divisor and the shifts that suit its cut best.

The *sum* is the left side of the cut's rounding inequality at the present solution. Below 1, that is violated.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.cuts.corners import Corners
from netdesign.bounds.cuts.rounding import NO_DIVISOR, line_above, remainder_of
from netdesign.bounds.cuts.support import (
    ANCHOR,
    FAR,
    FIRST_SHIFT,
    FLOW,
    HEAVIEST,
    HIGH,
    IDLE,
    LOW,
    SHARE,
    TOLERANCE,
    WEIGHT,
    Support,
)
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, FloatTable, Ints
from netdesign.runtime.chance import below, uniform

CROSSING, WALKS, WORK = range(3)
"""The entries of `counts`."""

NEVER = 2.0
"""A weight that no cell has. As `firm_from`, it keeps every shift at the idle flow."""

_MOST_DIVISORS = 6
_WORK_PER_TERM = 24


class Walk(NamedTuple):
    is_inside: Ints
    moved_in: Ints
    """The last walk in which each node moved. No node moves twice in one."""
    crossing: Ints
    """The busy arcs that enter the set."""
    place: Ints
    """For each link, where it is in `crossing`."""
    shift: Floats
    divisors: Floats
    counts: Ints
    seed: Ints

    @staticmethod
    def over(corners: Corners) -> "Walk":
        is_inside, moved_in = np.zeros((2, len(corners.balance)), np.int64)
        crossing, place = np.empty((2, len(corners.ends)), np.int64)
        scratch = np.empty(len(place)), np.empty(_MOST_DIVISORS)
        return Walk(is_inside, moved_in, crossing, place, *scratch, np.zeros(3, np.int64), np.ones(1, np.int64))


@kernel
def _first_shift(support: Support, link: int, firm_from: float) -> float:
    """A link is taken at its word if one of its cells has more weight than `firm_from`."""
    return float(support.links[link, FIRST_SHIFT if support.links[link, HEAVIEST] > firm_from else IDLE])


@kernel
def move(support: Support, walk: Walk, node: int, firm_from: float) -> None:
    """Move a node to the other side."""
    walk.is_inside[node] ^= 1
    size = walk.counts[CROSSING]
    for listed in range(support.first_busy[node], support.first_busy[node + 1]):
        arc = support.busy[listed]
        link = arc >> 1
        if walk.is_inside[support.graph.head[arc]] == walk.is_inside[node]:
            size -= 1
            walk.crossing[walk.place[link]] = walk.crossing[size]
            walk.place[walk.crossing[size] >> 1] = walk.place[link]
        else:
            walk.crossing[size], walk.place[link] = arc ^ walk.is_inside[node], size
            walk.shift[link], size = _first_shift(support, link, firm_from), size + 1
    walk.counts[CROSSING] = size
    walk.counts[WORK] += 90


@kernel
def _term(used: FloatTable, first_used: Ints, arc: int, shift: float, divisor: float, remainder: float) -> float:
    """What a link adds to the sum. Turning a link round is the same as turning ψ round."""
    total, turned = 0.0, divisor - remainder if arc & 1 else remainder
    for cell in range(np.uint64(first_used[arc >> 1]), np.uint64(first_used[(arc >> 1) + 1])):
        low, high, anchor = used[cell, LOW] - shift, used[cell, HIGH] - shift, used[cell, ANCHOR] - shift
        at_low, at_high = line_above(low, high, anchor, divisor, turned)
        total += used[cell, WEIGHT] * (at_low + used[cell, SHARE] * (at_high - at_low))
    return total


@kernel
def _need(support: Support, walk: Walk) -> float:
    """What enters the set, less the shifts. It is whole but for rounding error."""
    need = 0.0
    for listed in range(walk.counts[CROSSING]):
        arc = walk.crossing[listed]
        need += (support.links[arc >> 1, FLOW] - walk.shift[arc >> 1]) * (1 - 2 * (arc & 1))
    return need


@kernel
def _sum(support: Support, walk: Walk, need: float, divisor: float, enough: float, without: int) -> float:
    """The sum, leaving out the links at one node. It stops early at `enough`."""
    remainder, total, graph = remainder_of(math.floor(need + 0.5), divisor), 0.0, support.graph
    if remainder == 0:
        return math.inf
    for listed in range(walk.counts[CROSSING]):
        arc = walk.crossing[listed]
        if without != graph.tail[arc] and without != graph.head[arc]:
            total += _term(support.used, support.first_used, arc, walk.shift[arc >> 1], divisor, remainder)
            walk.counts[WORK] += _WORK_PER_TERM
            if total >= enough:
                break
    return total


@kernel
def _best_divisor(support: Support, walk: Walk, need: float) -> tuple[float, float]:
    """Tries none, and the steps between which fractional links are mixed. Returns the best and its sum."""
    best, least = NO_DIVISOR, _sum(support, walk, need, NO_DIVISOR, math.inf, -1)
    size, tried = walk.counts[CROSSING], 0
    offset = below(walk.seed, size)
    for listed in range(size):
        link = walk.crossing[(listed + offset) % size] >> 1
        first, stop = support.first_used[link], support.first_used[link + 1]
        for cell in range(first, stop if stop - first > 1 else first):
            divisor = abs(support.used[cell, FAR] - walk.shift[link])
            is_new = divisor > 1 and tried < _MOST_DIVISORS
            for earlier in range(tried):
                is_new &= walk.divisors[earlier] != divisor
            if is_new:
                walk.divisors[tried], tried = divisor, tried + 1
                total = _sum(support, walk, need, divisor, least, -1)
                if total < least - TOLERANCE:
                    best, least = divisor, total
    return best, least


@entry
def tune(support: Support, walk: Walk, firm_from: float) -> tuple[float, float]:
    """Choose the divisor, and then each shift in turn. Returns the divisor and the sum."""
    need = _need(support, walk)
    divisor, least = _best_divisor(support, walk, need)
    for listed in range(walk.counts[CROSSING] if least < 2 and firm_from != NEVER else 0):
        arc = walk.crossing[listed]
        link, sign = arc >> 1, 1 - 2 * (arc & 1)
        first, idle = support.first_used[link], support.links[link, IDLE]
        for choice in range(-1, 2 * (support.first_used[link + 1] - first)):
            kept = walk.shift[link]
            shift = idle if choice < 0 else support.used[first + (choice >> 1), LOW + (choice & 1)]
            if shift != kept and (choice < 0 or abs(shift - idle) > 1):
                walk.shift[link] = shift
                total = _sum(support, walk, need + sign * (kept - shift), divisor, least, -1)
                if total < least - TOLERANCE:
                    need, least = need + sign * (kept - shift), total
                else:
                    walk.shift[link] = kept
    return divisor, least


@kernel
def _sum_after_move(support: Support, walk: Walk, node: int, need: float, rule: tuple[float, float, float]) -> float:
    (divisor, firm_from, enough), side = rule, walk.is_inside[node]
    for listed in range(support.first_busy[node], support.first_busy[node + 1]):
        arc = support.busy[listed]
        if walk.is_inside[support.graph.head[arc]] == side:
            walk.shift[arc >> 1] = _first_shift(support, arc >> 1, firm_from)
        need += (support.links[arc >> 1, FLOW] - walk.shift[arc >> 1]) * (1 - 2 * (arc & 1)) * (2 * side - 1)
    remainder, total = remainder_of(math.floor(need + 0.5), divisor), 0.0
    if remainder == 0:
        return 2.0
    for listed in range(support.first_busy[node], support.first_busy[node + 1]):
        arc = support.busy[listed]
        if walk.is_inside[support.graph.head[arc]] == side:
            total += _term(support.used, support.first_used, arc ^ 1 ^ side, walk.shift[arc >> 1], divisor, remainder)
    walk.counts[WORK] += 4 * _WORK_PER_TERM
    return total if total >= enough else total + _sum(support, walk, need, divisor, enough - total, node)


@entry
def best_move(support: Support, walk: Walk, divisor: float, firm_from: float, noise: float, shrinks: bool) -> int:
    """The node on the edge of the set, inside or outside, whose move leaves the least sum, or -1."""
    need, chosen, least = _need(support, walk), -1, math.inf
    for listed in range(walk.counts[CROSSING]):
        arc = walk.crossing[listed]
        node = support.graph.head[arc] if shrinks else support.graph.tail[arc]
        if walk.moved_in[node] != walk.counts[WALKS]:
            luck = noise * uniform(walk.seed)
            total = luck + _sum_after_move(support, walk, node, need, (divisor, firm_from, least - luck))
            if total < least:
                chosen, least = node, total
    return chosen
