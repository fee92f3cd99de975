"""A bundle's staircase inside a larger network: exact where that is affordable, and otherwise a lower bound."""

from typing import NamedTuple

from netdesign.engines.knapsack.core import CoverQuery, cheapest_cover, list_states
from netdesign.engines.knapsack.hulls import Hulls, build_hulls, linear_bounds
from netdesign.functions.convolution import convolve
from netdesign.functions.steps import END, INFINITE, VALUE, Ragged, as_staircase, claim, copy, fetch, put
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import note_coarsening, require, spend

_STEPS_PER_POINT = 32
"""Solving one point exactly counts as this many steps of a staircase."""


class StateWindow(NamedTuple):
    """The part of a bundle's staircase that a design under the ceiling could use."""

    outside: Table
    """A staircase. If the bundle carries x, all else costs at least outside(demand - x)."""
    demand: int
    top: int
    """The most that the bundle need carry."""
    ceiling: int
    most_steps: int
    heuristic: bool
    """Where only some points are known, stop each step at its point. That finds better designs, but is no bound."""


@kernel
def _sample(hulls: Hulls, low: int, top: int, ceiling: int, count: int, heuristic: bool, out: Table) -> int:
    """The linear bound at up to `count` even points from `low` to `top`. Unless `heuristic`, each holds to the next."""
    n = put(out, 0, min(hulls.free, top), 0)
    low, top = max(low, hulls.free + 1), min(top, hulls.capacity)
    if low > top:
        return n
    stride = (top - low) // count + 1
    count = (top - low) // stride + 1
    require(count + 1, len(out))
    points = out[1 : count + 1]
    for i in range(count):
        points[i, END] = low + i * stride
    linear_bounds(hulls, points)
    for i in range(count):
        points[i, END] = points[i, END] if heuristic else min(points[i, END] + stride - 1, top)
        points[i, VALUE] = points[i, VALUE] if points[i, VALUE] <= ceiling else INFINITE
    return as_staircase(out[: count + 1], out)


@entry
def whole_staircase(members: Ragged, top: int, ceiling: int, most_steps: int, out: Table, meter: Ints) -> int:
    """Convolve the members one by one. If that takes more than `most_steps` steps, sample the linear bound instead."""
    require(1, len(out))
    n = put(out, 0, 0, 0)
    for member in range(len(members.at)):
        so_far, scratch = claim(out, n)
        n = copy(scratch[: convolve(so_far, fetch(members, member), top, ceiling, scratch, meter)], out)
        if n > most_steps:
            note_coarsening(meter)
            hulls, scratch = build_hulls(members, out)
            require(1, len(scratch))
            return copy(scratch[: _sample(hulls, 0, top, ceiling, most_steps, False, scratch)], out)
    return n


@kernel
def _find_targets(hulls: Hulls, window: StateWindow, targets: Table, reach: Table) -> tuple[int, int]:
    """Find the steps of the outside bound that could be in a design under the ceiling.

    Output: `targets` has each as (capacity needed, cost outside), and `reach` the last capacity that it covers.
    Returns their number and the most promising one.
    """
    outside, demand, top, ceiling = window.outside, window.demand, window.top, window.ceiling
    for j in range(len(outside)):
        targets[j, END] = demand - outside[len(outside) - 1 - j, END]
    linear_bounds(hulls, targets)
    n, best, least = 0, 0, INFINITE
    for j in range(len(outside)):
        need, others = targets[j, END], outside[len(outside) - 1 - j, VALUE]
        total = targets[j, VALUE] + others
        if need <= top and total <= ceiling:
            reach[n, END] = min(targets[j + 1, END] - 1 if j + 1 < len(outside) else top, top, hulls.capacity)
            targets[n, END], targets[n, VALUE] = need, others
            if total < least and need > hulls.free:
                best, least = n, total
            n += 1
    return n, best


@kernel
def _solve_targets(hulls: Hulls, window: StateWindow, targets: Table, reach: Table, out: Table, meter: Ints) -> int:
    """A staircase from a search for each target alone."""
    n, scratch = put(out, 0, min(hulls.free, window.top), 0), out[len(targets) + 1 :]
    for j in range(len(targets)):
        need, allowed = targets[j, END], window.ceiling - targets[j, VALUE]
        query = CoverQuery(need, out[n - 1, VALUE], allowed, window.most_steps)
        bound = cheapest_cover(hulls, query, scratch, meter)[1]
        if bound <= allowed and reach[j, END] > hulls.free:
            n = put(out, n, max(need, hulls.free) if window.heuristic else reach[j, END], bound)
    return as_staircase(out[:n], out)


@entry
def window_staircase(members: Ragged, window: StateWindow, out: Table, meter: Ints) -> int:
    """The steps that could be part of a design under the ceiling.

    If there are too many to list, solve the few points that matter, or else sample the linear bound.
    """
    outside, _, top, ceiling, most_steps, heuristic = window
    spend(meter, 20 * len(members.at) + len(outside))
    hulls, scratch = build_hulls(members, out)
    require(3 * len(outside) + 3, len(scratch))
    targets, scratch = claim(scratch, len(outside))
    reach, stairs = claim(scratch, len(outside))
    count, best = _find_targets(hulls, window, targets, reach)
    n = put(stairs, 0, min(hulls.free, top), 0)
    if count == 0 or reach[count - 1, END] <= hulls.free:
        return copy(stairs[:n], out)
    centre = max(targets[best, END], hulls.free + 1)
    listed = list_states(hulls, targets[:count], centre, ceiling, most_steps, stairs[1:], meter)
    if listed >= 0:
        for i in range(1, listed + 1):
            stairs[i, END] = min(stairs[i, END], top)
        n = as_staircase(stairs[: listed + 1], stairs)
    else:
        note_coarsening(meter)
        if count > most_steps // _STEPS_PER_POINT:
            n = _sample(hulls, targets[0, END], reach[count - 1, END], ceiling, most_steps, heuristic, stairs)
        else:
            n = _solve_targets(hulls, window, targets[:count], reach, stairs, meter)
    return copy(stairs[:n], out)
