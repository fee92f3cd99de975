"""The dynamic programme along a ladder, which is called a *scan*.

Its *state* f(x) is the least cost so far with x on the top rail and the rest of the demand D on the bottom one.
Crossing a span whose staircase is s turns f into g:

    top rail      g(x) = f(x) + s(x)
    bottom rail   g(x) = f(x) + s(D - x)
    rung          g(x) = min over y of f(y) + s(|x - y|), for the y from which the rung leads to x

With at most k steps in any step function, a rail takes O(k) time and a rung one convolution, of O(k²) candidates.
This is the library's own counterpart to the paper's programme over circulations, on steps instead of on every flow.

A scan can start from either end. The *tables* keep the state that met span i: forwards as number 2i, backwards as
2i + 1. Two scans meet in the middle, so that two threads can share one ladder.
"""

from typing import NamedTuple

from netdesign.engines.ladder.dominance import drop_dominated
from netdesign.engines.ladder.settings import PassSettings
from netdesign.functions.coarsening import coarsen
from netdesign.functions.convolution import convolve
from netdesign.functions.pruning import prune_state
from netdesign.functions.steps import (
    END,
    INFINITE,
    VALUE,
    Ragged,
    add,
    claim,
    copy,
    fetch,
    mirror,
    put,
    value_at,
)
from netdesign.graph.decomposition import (
    BOTH_WAYS,
    BOTTOM,
    DOWN,
    FIRST,
    KIND,
    LADDER_TO_BOTTOM,
    LADDER_TO_TOP,
    STOP,
    TOP,
    UP,
    Decomposition,
)
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import require, spend

FORWARDS, BACKWARDS = range(2)


class ScanTask(NamedTuple):
    """One direction of the scans over the ladders among some blocks."""

    first_block: int
    stop_block: int
    way: int
    whole: bool
    """Go on to the far end, instead of stopping in the middle."""
    first_row: int
    """Where to start writing in the tables."""


class ScanPruning(NamedTuple):
    """What lets a scan drop steps. Either part may be empty."""

    outside: Ragged
    """The tables of earlier whole scans. Those from the other end bound the cost that is still to come."""
    breakpoints: Table
    """For the dominance rule."""


class Scanned(NamedTuple):
    """What backtracking needs from a pass."""

    stairs: Ragged
    """The staircase of each tree node."""
    tables: Ragged
    uses_dominance: bool


@kernel
def _turned(role: int, way: int) -> int:
    """A backward scan sees a rung that lowers x as one that raises it."""
    return role ^ BOTH_WAYS if way == BACKWARDS and (role == UP or role == DOWN) else role  # noqa: SIM109


@kernel
def _cross(f: Table, role: int, stairs: Table, demand: int, ceiling: int, out: Table, meter: Ints) -> int:
    """The state on the far side of a span. A mirror image, x to D - x, is a function as the bottom rail sees it."""
    if role == TOP:
        return add(f, stairs, demand, ceiling, out)
    g, scratch = f, out
    if role == BOTTOM:
        mirrored, scratch = claim(scratch, mirror(stairs, demand, scratch))
        g, scratch = claim(scratch, add(g, mirrored, demand, ceiling, scratch))
    if role & DOWN:  # g(x) = min over y >= x of g(y) + stairs(y - x)
        g, scratch = claim(scratch, mirror(g, demand, scratch))
        g, scratch = claim(scratch, convolve(g, stairs, demand, ceiling, scratch, meter))
        g, scratch = claim(scratch, mirror(g, demand, scratch))
    # Going down and then up is never cheaper than going straight there, so a two-way rung can do one after the other.
    if role & UP:  # g(x) = min over y <= x of g(y) + stairs(x - y)
        g, scratch = claim(scratch, convolve(g, stairs, demand, ceiling, scratch, meter))
    return copy(g, out)


@entry
def scan_ladders(
    decomposition: Decomposition,
    stairs: Ragged,
    settings: PassSettings,
    pruning: ScanPruning,
    task: ScanTask,
    out: Ragged,
    meter: Ints,
) -> int:
    """Fill in the tables, `out`, for one direction. Returns their next free row."""
    (blocks, spans, _), (outside, breakpoints) = decomposition, pruning
    demand, ceiling, way, free = settings.demand, settings.ceiling, task.way, task.first_row
    for block in range(task.first_block, task.stop_block):
        kind, first, stop = blocks[block, KIND], blocks[block, FIRST], blocks[block, STOP]
        if kind != LADDER_TO_TOP and kind != LADDER_TO_BOTTOM:
            continue
        middle = _meeting_point(first, stop, len(breakpoints) > 0)
        span, last, stride = first, stop - 1 if task.whole else middle, 1
        if way == BACKWARDS:
            span, last, stride = stop - 1, first if task.whole else middle - 1, -1
        rows = out.steps[free:]
        require(2, len(rows))
        if way == BACKWARDS and kind == LADDER_TO_BOTTOM:  # Only x = 0 is possible.
            n = put(rows, 0, 0, 0)
        else:  # Only x = D is.
            n = put(rows, put(rows, 0, demand - 1, INFINITE), demand, 0)
        while True:
            out.at[2 * span + way, 0], out.at[2 * span + way, 1], free = free, free + n, free + n
            if span == last:
                break
            f, rows = claim(rows, n)
            role = _turned(spans[span, KIND], way)
            n = _cross(f, role, fetch(stairs, spans[span, FIRST]), demand, ceiling, rows, meter)
            spend(meter, 2 * n + 20 + len(breakpoints))
            if len(outside.at) > 0:
                n = prune_state(rows[:n], fetch(outside, 2 * span + 1 - way), ceiling)
            if len(breakpoints) > 0 and way == FORWARDS:
                g, scratch = claim(rows, n)
                n = copy(scratch[: drop_dominated(g, breakpoints, span, scratch)], rows)
            n = coarsen(rows[:n], settings.most_state_steps)
            span += stride
    return free


@kernel
def _meeting_point(first: int, stop: int, uses_dominance: bool) -> int:
    """The first span of the backward scan's share. Dominance is sound only if one scan does all the dropping."""
    return stop - 1 if uses_dominance else (first + stop) // 2


@kernel
def _best_origin(f: Table, role: int, rung: Table, x: int) -> int:
    """The y that gives the least f(y) + rung(|x - y|). In each step of f, the nearest to x is the best."""
    least, origin = INFINITE, x
    for i in range(len(f)):
        if f[i, VALUE] < least:
            y = min(max(x, f[i - 1, END] + 1 if i > 0 else 0), f[i, END])
            if y == x or role & (UP if y < x else DOWN):
                cost = f[i, VALUE] + value_at(rung, abs(x - y))
                least, origin = min(cost, least), y if cost < least else origin
    return origin


@kernel
def _backtrack_scan(spans: Table, scanned: Scanned, first: int, stop: int, x: int, demand: int, need: Ints) -> None:
    """Follow a scan back from x, over the spans from `first` to just short of `stop`. Output: the `need` of each."""
    way, stride = (FORWARDS, -1) if stop < first else (BACKWARDS, 1)
    for span in range(first, stop, stride):
        role, root = _turned(spans[span, KIND], way), spans[span, FIRST]
        if role & BOTH_WAYS:
            origin = _best_origin(fetch(scanned.tables, 2 * span + way), role, fetch(scanned.stairs, root), x)
            need[root], x = abs(x - origin), origin
        else:
            need[root] = x if role == TOP else demand - x


@kernel
def join_scans(
    decomposition: Decomposition, block: int, scanned: Scanned, settings: PassSettings, need: Ints, scratch: Table
) -> int:
    """The least cost of a ladder, where its two scans meet. Output, unless that is `INFINITE`: each span's `need`."""
    first, stop = decomposition.blocks[block, FIRST], decomposition.blocks[block, STOP]
    middle = _meeting_point(first, stop, scanned.uses_dominance)
    forwards, backwards = fetch(scanned.tables, 2 * middle), fetch(scanned.tables, 2 * middle - 1)
    total = scratch[: add(forwards, backwards, settings.demand, settings.ceiling, scratch)]
    least, x = INFINITE, 0
    for i in range(len(total)):
        if total[i, VALUE] < least:
            least, x = total[i, VALUE], total[i, END]
    if least != INFINITE:
        _backtrack_scan(decomposition.spans, scanned, middle - 1, first - 1, x, settings.demand, need)
        _backtrack_scan(decomposition.spans, scanned, middle, stop, x, settings.demand, need)
    return least
