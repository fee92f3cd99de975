"""The (min, +) convolution of piecewise-linear functions: two parts in parallel.

It is the lower envelope, over the pieces of the shorter function, of the longer one convolved with that one piece.
Each of those takes linear time, so k and l pieces take O(l · (k + the size of the result)), whatever the numbers are.
"""

from netdesign.functions.pieces import (
    Window,
    append,
    append_within,
    best_split,
    copy_pieces,
    line_at,
    lower_envelope,
)
from netdesign.functions.steps import END, SLOPE, START, VALUE
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import require, spend


@kernel
def convolve_pieces(f: Table, g: Table, window: Window, out: Table, meter: Ints) -> int:
    """The least f(y) + g(x - y) over y, for each x in the window. All of `out` is scratch space."""
    long, short = (f, g) if len(f) >= len(g) else (g, f)
    require(2 * len(long) + 1, len(out))
    if window.low == window.high:
        spend(meter, len(f) + len(g))
        return append_within(out, 0, window.low, window.low, best_split(f, g, window.low)[0], 0, window)
    has_slopes = _has_slopes(f) or _has_slopes(g)
    # Each new envelope goes to the other half of the space that is left.
    term, half = out[: 2 * len(long)], (len(out) - 2 * len(long)) // 2
    envelope, spare, n = out[len(term) : len(term) + half], out[len(term) + half :], 0
    for j in range(len(short)):
        for part in range(3 if has_slopes else 1):
            size = (
                _along_piece(long, short[j], window, term)
                if part == 0
                else _along_f(long, short[j], part == 1, window, term)
            )
            spend(meter, 2 * (n + len(long)))
            if size > 0:
                n = lower_envelope(envelope[:n], term[:size], spare)
                envelope, spare = spare, envelope
    return copy_pieces(envelope[:n], out)


@kernel
def _has_slopes(f: Table) -> bool:
    found = False
    for i in range(len(f)):
        found |= f[i, SLOPE] != 0
    return found


@kernel
def _along_f(f: Table, piece: Ints, flatter: bool, window: Window, out: Table) -> int:
    """Where x rises along f: with the piece at its start if f is `flatter` there, or at its end if f is steeper."""
    shift = piece[START] if flatter else piece[END]
    extra, n = piece[VALUE] - piece[SLOPE] * (piece[END] - shift), 0
    for i in range(len(f)):
        if f[i, SLOPE] != piece[SLOPE] and (f[i, SLOPE] < piece[SLOPE]) == flatter:
            n = append_within(out, n, f[i, START] + shift, f[i, END] + shift, f[i, VALUE] + extra, f[i, SLOPE], window)
    return n


@kernel
def _along_piece(f: Table, piece: Ints, window: Window, out: Table) -> int:
    """Where x rises at the piece's own slope, with each piece of f held at its better end.

    These segments are parallel, and their starts and their ends both rise. So their envelope is a sliding minimum.
    """
    slope, n = piece[SLOPE], 0
    for i in range(len(f)):
        low = f[i, END] if f[i, SLOPE] < slope else f[i, START]
        high = f[i, START] if f[i, SLOPE] > slope else f[i, END]
        start, end = max(low + piece[START], window.low), min(high + piece[END], window.high)
        if start > end:
            continue
        value = line_at(f, i, high) + piece[VALUE] - slope * (high + piece[END] - end)
        if min(value, value - slope * (end - start)) > window.ceiling:
            continue
        while n > 0 and out[n - 1, END] >= start and out[n - 1, VALUE] >= value - slope * (end - out[n - 1, END]):
            if out[n - 1, START] >= start:
                n -= 1
            else:
                out[n - 1, VALUE], out[n - 1, END] = line_at(out, n - 1, start - 1), start - 1
        if n == 0 or out[n - 1, END] < end:
            n = append(out, n, max(start, out[n - 1, END] + 1) if n > 0 else start, end, value, slope)
    return n
