"""Piecewise-linear functions of a whole flow x, which may be negative.

Each row is a *piece*: from `START` to `END` the function has this `SLOPE`, and at `END` it has this `VALUE`. Pieces are
in order and do not overlap. Between them the function is infinite. Lines are only ever compared at whole numbers, so
all the arithmetic is exact. Each operation writes to the front of `out` and returns the number of pieces.
"""

from typing import NamedTuple

from netdesign.functions.steps import END, INFINITE, SLOPE, START, VALUE
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Table
from netdesign.runtime.metering import require


class Window(NamedTuple):
    """The part of a result that is wanted. A piece that lies wholly above the ceiling is left out."""

    low: int
    high: int
    ceiling: int


@kernel
def line_at(f: Table, piece: int, x: int) -> int:
    return f[piece, VALUE] - f[piece, SLOPE] * (f[piece, END] - x)


@kernel
def least_value(f: Table) -> int:
    least = INFINITE
    for piece in range(len(f)):
        least = min(least, f[piece, VALUE], line_at(f, piece, f[piece, START]))
    return least


@kernel
def append(out: Table, n: int, start: int, end: int, value: int, slope: int) -> int:
    """Put a piece after the n in `out`, or lengthen the last one if the new piece goes on along its line."""
    if n > 0 and out[n - 1, END] + 1 == start and (start == end or slope == out[n - 1, SLOPE]):  # noqa: SIM102
        if line_at(out, n - 1, end) == value:
            out[n - 1, END], out[n - 1, VALUE] = end, value
            return n
    out[n, START], out[n, END], out[n, VALUE], out[n, SLOPE] = start, end, value, slope
    return n + 1


@kernel
def append_within(out: Table, n: int, start: int, end: int, value: int, slope: int, window: Window) -> int:
    first, last = max(start, window.low), min(end, window.high)
    if first > last:
        return n
    value -= slope * (end - last)
    if min(value, value - slope * (last - first)) > window.ceiling:
        return n
    return append(out, n, first, last, value, slope)


@kernel
def copy_pieces(f: Table, out: Table) -> int:
    """`out` may overlap f, if it starts no later."""
    for i in range(len(f)):
        out[i, START], out[i, END], out[i, VALUE], out[i, SLOPE] = f[i, START], f[i, END], f[i, VALUE], f[i, SLOPE]
    return len(f)


@kernel
def reflect(f: Table, out: Table) -> int:
    """f(-x)."""
    require(len(f), len(out))
    for i in range(len(f)):
        row = len(f) - 1 - i
        out[row, START], out[row, END] = -f[i, END], -f[i, START]
        out[row, VALUE], out[row, SLOPE] = line_at(f, i, f[i, START]), -f[i, SLOPE]
    return len(f)


@kernel
def add_shifted(f: Table, f_shift: int, g: Table, g_shift: int, window: Window, out: Table) -> int:
    """f(x + f_shift) + g(x + g_shift): two parts in series."""
    require(len(f) + len(g), len(out))
    i = j = n = 0
    while i < len(f) and j < len(g):
        f_end, g_end = f[i, END] - f_shift, g[j, END] - g_shift
        start, end = max(f[i, START] - f_shift, g[j, START] - g_shift), min(f_end, g_end)
        if start <= end:
            value = line_at(f, i, end + f_shift) + line_at(g, j, end + g_shift)
            n = append_within(out, n, start, end, value, f[i, SLOPE] + g[j, SLOPE], window)
        i, j = i + (1 if f_end == end else 0), j + (1 if g_end == end else 0)
    return n


@kernel
def lower_envelope(f: Table, g: Table, out: Table) -> int:
    """min(f(x), g(x))."""
    require(4 * (len(f) + len(g)), len(out))
    i = j = n = 0
    x = -INFINITE
    while i < len(f) and j < len(g):
        f_start, g_start = max(f[i, START], x), max(g[j, START], x)
        if f_start < g_start:
            end = min(f[i, END], g_start - 1)
            n = append(out, n, f_start, end, line_at(f, i, end), f[i, SLOPE])
        elif g_start < f_start:
            end = min(g[j, END], f_start - 1)
            n = append(out, n, g_start, end, line_at(g, j, end), g[j, SLOPE])
        else:
            end = min(f[i, END], g[j, END])
            n = _append_lower(
                out, n, f_start, end, (line_at(f, i, end), f[i, SLOPE]), (line_at(g, j, end), g[j, SLOPE])
            )
        x, i, j = end + 1, i + (1 if f[i, END] == end else 0), j + (1 if g[j, END] == end else 0)
    rest = f[i:] if i < len(f) else g[j:]
    if len(rest) == 0:
        return n
    n = append(out, n, max(rest[0, START], x), rest[0, END], rest[0, VALUE], rest[0, SLOPE])
    return n + copy_pieces(rest[1:], out[n:])


@kernel
def _append_lower(out: Table, n: int, start: int, end: int, one: tuple[int, int], other: tuple[int, int]) -> int:
    """Append the lower of two lines, each given as (value at `end`, slope)."""
    (value, slope), (higher, steeper) = (one, other) if one <= other else (other, one)
    if steeper > slope:
        crossing = end - (higher - value) // (steeper - slope) - 1  # The last x at which the steeper line is lower.
        if crossing >= start:
            n = append(out, n, start, crossing, higher - steeper * (end - crossing), steeper)
            start = crossing + 1
    return append(out, n, start, end, value, slope)


@kernel
def best_split(f: Table, g: Table, x: int) -> tuple[int, int]:
    """One point of the convolution: the least f(y) + g(x - y), and its y."""
    least, best, i, j = INFINITE, 0, 0, len(g) - 1
    while i < len(f) and j >= 0:
        low, high = max(f[i, START], x - g[j, END]), min(f[i, END], x - g[j, START])
        if low <= high:
            y = low if f[i, SLOPE] > g[j, SLOPE] else high
            y = (
                low + (high - low) // 2 if f[i, SLOPE] == g[j, SLOPE] else y
            )  # Far from a step that coarsening may hide.
            value = line_at(f, i, y) + line_at(g, j, x - y)
            least, best = min(value, least), y if value < least else best
        i, j = i + (1 if f[i, END] == high else 0), j - (1 if x - g[j, START] == high else 0)
    return least, best


@kernel
def prune_pieces(f: Table, outside: Table, ceiling: int, totals: Table) -> int:
    """Cut each piece of f back, in place, to the stretch where f(x) + outside(x) can stay within the ceiling.

    Output: in the first column of `totals`, the least of that sum on each piece that is left.
    """
    require(len(f), len(totals))
    n = j = 0
    for i in range(len(f)):
        first, last, least = INFINITE, -INFINITE, INFINITE
        while j < len(outside) and outside[j, START] <= f[i, END]:
            start, end = max(f[i, START], outside[j, START]), min(f[i, END], outside[j, END])
            if start <= end:
                at_start, at_end = (
                    line_at(f, i, start) + line_at(outside, j, start),
                    line_at(f, i, end) + line_at(outside, j, end),
                )
                if min(at_start, at_end) <= ceiling:
                    slope, least = f[i, SLOPE] + outside[j, SLOPE], min(least, at_start, at_end)
                    first = min(first, start if at_start <= ceiling else end - (ceiling - at_end) // -slope)
                    last = end if at_end <= ceiling else start + (ceiling - at_start) // slope
            if outside[j, END] > f[i, END]:
                break
            j += 1
        if first <= last:
            f[n, VALUE], f[n, SLOPE], totals[n, 0] = line_at(f, i, last), f[i, SLOPE], least
            f[n, START], f[n, END], n = first, last, n + 1
    return n
