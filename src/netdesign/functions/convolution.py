"""The (min, +) convolution of a step function with a staircase: g(x) = min over y <= x of f(y) + stairs(x - y).

With f a staircase this is parallel composition, by the Pareto lists of Nemhauser and Ullmann (1969). With f the state
of a scan it crosses a rung. f may then fall as well as rise, and the method for that is this library's own.

Only the right end of a step of f is worth leaving from, and only if f rises there. Each such *source* and each *move*,
a step of the staircase, make a *candidate*: a point that holds its value leftwards until f is as low, at the source or
sooner. g is the lower envelope of f and the candidates. A candidate that is stopped by a local minimum of f would have
counted again to the left of it, so one more is made just before each fall of f.

For k steps in f and l in the staircase there are O(kl) candidates. Filtering them takes O(kl) time. If too many pass,
they are merged into g in min(k, l) lists, and each merge is linear in the list and in g.
"""

from netdesign.functions.steps import END, INFINITE, VALUE, claim, copy, locate, sort
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import require, spend

_FILTER_FROM = 4
"""With this many sources and this many steps, filtering the candidates beats merging them all."""

_BEST, _THRESHOLD = range(2)
"""Columns of the buckets while filtering: the least value of a candidate there, and the value that one must beat."""
_NEXT, _START = range(2)
"""Columns of the buckets while sorting: the next free row, and the first."""
_REACH, _MOVES = range(2)
"""Columns of the reaches: the last x worth going to from a step of f, and how many moves are worth making."""
_AS_LOW, _PEAK = range(2)
"""Columns of the reaches while they are found: the next step that is as low, and the greatest value before it."""


@kernel
def _lower_envelope(
    f: Table, candidates: Table, shift: int, extra: int, top: int, ceiling: int, scratch: Table
) -> tuple[Table, Table]:
    """f lowered by sorted candidates, each moved by (shift, extra). Returns it, and the scratch space after it."""
    require(len(f) + len(candidates), len(scratch))
    out, scratch = claim(scratch, len(f) + len(candidates))
    i, k = len(f) - 1, len(out)
    held = written = INFINITE
    written_end = -1
    for j in range(len(candidates) - 1, -1, -1):
        end, value = min(candidates[j, END] + shift, top), candidates[j, VALUE] + extra
        while i >= 0 and f[i, END] >= end:
            if f[i, VALUE] <= held:
                held = INFINITE
                if f[i, VALUE] != written:
                    k, written, written_end = k - 1, f[i, VALUE], f[i, END]
                    out[k, END], out[k, VALUE] = written_end, written
            i -= 1
        if value < written and value <= ceiling:
            held = written = value
            if end == written_end:
                k += 1
            if k == len(out) or out[k, VALUE] != value:
                k, written_end = k - 1, end
                out[k, END], out[k, VALUE] = end, value
            else:
                written_end = out[k, END]
    while i >= 0:
        if f[i, VALUE] <= held:
            held = INFINITE
            if f[i, VALUE] != written:
                k, written = k - 1, f[i, VALUE]
                out[k, END], out[k, VALUE] = f[i, END], written
        i -= 1
    return out[k:], scratch


@kernel
def _find_reaches(f: Table, moves: Table, top: int, ceiling: int, reaches: Table) -> int:
    """Output: in `reaches`, how far it is worth going from each step of f, by how many moves. Returns their total.

    Past the next step that is as low, that one is the better source. Nor is it worth paying more than f ever is before.
    """
    for i in range(len(f) - 1, -1, -1):
        lower, peak = i + 1, 0
        while lower < len(f) and f[lower, VALUE] > f[i, VALUE]:
            peak, lower = max(peak, f[lower, VALUE], reaches[lower, _PEAK]), reaches[lower, _AS_LOW]
        reaches[i, _AS_LOW] = lower
        reaches[i, _PEAK] = INFINITE if lower == len(f) and f[lower - 1, END] < top else peak
    total = 0
    for i in range(len(f)):
        lower, allowed = reaches[i, _AS_LOW], min(reaches[i, _PEAK] - 1, ceiling) - f[i, VALUE]
        reach = f[lower - 1, END] if lower < len(f) else top
        count, high = 0, len(moves) if allowed >= 0 else 0
        while count < high:
            middle = (count + high) >> 1
            useful = (moves[middle, VALUE] <= allowed) & (middle == 0 or f[i, END] + moves[middle - 1, END] < reach)
            count, high = middle + 1 if useful else count, high if useful else middle
        reaches[i, _REACH], reaches[i, _MOVES], total = reach, count, total + count
    return total


@kernel
def _set_thresholds(f: Table, low: int, bits: int, ceiling: int, buckets: Table) -> None:
    """Output: each bucket's threshold. That is f, or a better candidate that holds right across the bucket."""
    i, held = len(f), ceiling + 1
    for b in range(len(buckets) - 1, -1, -1):
        first = low + (b << bits)
        while i > 0 and f[i - 1, END] >= first + (1 << bits) - 1:
            i -= 1
        least = greatest = f[i, VALUE] if i < len(f) else INFINITE
        while i > 0 and f[i - 1, END] >= first:
            i -= 1
            least, greatest = min(least, f[i, VALUE]), max(greatest, f[i, VALUE])
        buckets[b, _THRESHOLD] = held if held < least else min(greatest, ceiling + 1)
        held = min(held, buckets[b, _BEST])
        held = held if held < least else ceiling + 1


@kernel
def _bucket_sort(candidates: Table, low: int, bits: int, buckets: Table, scratch: Table, out: Table) -> int:
    """Sort candidates by x: into buckets, and by insertion within each. Crowded buckets call for a merge sort."""
    for b in range(len(buckets)):
        buckets[b, _NEXT] = 0
    for i in range(len(candidates)):
        buckets[(candidates[i, END] - low) >> bits, _NEXT] += 1
    place = crowding = 0
    for b in range(len(buckets)):
        size = buckets[b, _NEXT]
        buckets[b, _NEXT], buckets[b, _START], place, crowding = place, place, place + size, crowding + size * size
    if crowding > 64 * len(candidates):
        sort(candidates, scratch)
        return copy(candidates, out)
    for i in range(len(candidates)):
        x, b = candidates[i, END], (candidates[i, END] - low) >> bits
        place = buckets[b, _NEXT]
        buckets[b, _NEXT] += 1
        while place > buckets[b, _START] and scratch[place - 1, END] > x:
            scratch[place, END], scratch[place, VALUE] = scratch[place - 1, END], scratch[place - 1, VALUE]
            place -= 1
        scratch[place, END], scratch[place, VALUE] = x, candidates[i, VALUE]
    return copy(scratch[: len(candidates)], out)


@kernel
def _filter_candidates(f: Table, g: Table, moves: Table, top: int, ceiling: int, out: Table, meter: Ints) -> int:
    """List in order the few candidates from f that could lower g. Returns their number, or -1 if they are not few.

    One pass finds the best candidate in each bucket of x, and a second keeps those under their bucket's threshold.
    """
    require(len(f), len(out))
    reaches, scratch = claim(out, len(f))
    total = _find_reaches(f, moves, top, ceiling, reaches)
    low = min(f[1 if f[0, VALUE] == INFINITE else 0, END] + 1, top)
    width, bits = min(f[len(f) - 1, END] + moves[len(moves) - 1, END], top) - low, 0
    while width >> bits > min(4 * (len(f) + len(moves)), total // 2):
        bits += 1
    count = (width >> bits) + 1
    most = min(8 * (len(f) + len(moves)), total) + count
    require(count + 2 * most + len(moves), len(scratch))
    buckets, kept = claim(scratch, count)
    for b in range(count):
        buckets[b, _BEST] = ceiling + 1
    for i in range(len(f)):
        spend(meter, 2 * reaches[i, _MOVES] + 10)
        shift, extra, reach = f[i, END] - low, f[i, VALUE], reaches[i, _REACH] - low
        for j in range(reaches[i, _MOVES]):
            b = max(min(moves[j, END] + shift, reach) >> bits, 0)  # The max spares a test for a negative index.
            buckets[b, _BEST] = min(buckets[b, _BEST], moves[j, VALUE] + extra)
    _set_thresholds(g, low, bits, ceiling, buckets)
    n = 0
    if bits == 0:
        for b in range(count):
            kept[n, END], kept[n, VALUE] = low + b, buckets[b, _BEST]
            n += 1 if buckets[b, _BEST] < buckets[b, _THRESHOLD] else 0
        return copy(kept[:n], out)
    for i in range(len(f)):
        spend(meter, 1)
        shift, extra, reach = f[i, END] - low, f[i, VALUE], reaches[i, _REACH] - low
        for j in range(reaches[i, _MOVES]):
            x, value = min(moves[j, END] + shift, reach), moves[j, VALUE] + extra
            kept[n, END], kept[n, VALUE] = low + x, value
            n += 1 if value < buckets[max(x >> bits, 0), _THRESHOLD] else 0
        if n > most:
            return -1
    return _bucket_sort(kept[:n], low, bits, buckets, kept[n:], out)


@kernel
def _candidates_before_minima(f: Table, moves: Table, stack: Table, out: Table, meter: Ints) -> int:
    """g at the last x before each fall of f, wherever that is below f.

    `stack` holds the sources passed that are lower than all the later ones, and those from `bottom` on are in reach.
    """
    n = size = bottom = work = 0
    for i in range(len(f) - 1):
        x, least = f[i, END], f[i, VALUE]
        if least < f[i + 1, VALUE]:
            while size > bottom and stack[size - 1, VALUE] >= least:
                size -= 1
            stack[size, END], stack[size, VALUE], size = x, least, size + 1
            continue
        while bottom < size and x - stack[bottom, END] > moves[len(moves) - 1, END]:
            bottom += 1
        source, move = size - 1, 0
        while source >= bottom:
            while moves[move, END] < x - stack[source, END]:
                move += 1
            if stack[bottom, VALUE] + moves[move, VALUE] >= least:
                break
            if source - bottom > 8 * len(moves):
                source = bottom + locate(stack[bottom : source + 1], x - moves[move, END])
            least, source = min(least, stack[source, VALUE] + moves[move, VALUE]), source - 1
        out[n, END], out[n, VALUE] = x, least
        n, work = n + (1 if least < f[i, VALUE] else 0), work + move + 1
    spend(meter, work)
    return n


@kernel
def _list_sources(f: Table, top: int, out: Table) -> tuple[int, bool]:
    """List the steps after which f rises. Returns their number, and whether f ever falls."""
    count, falls = 0, False
    for i in range(len(f)):
        following = f[i + 1, VALUE] if i + 1 < len(f) else INFINITE
        out[count, END], out[count, VALUE] = f[i, END], f[i, VALUE]
        count += 1 if f[i, END] < top and f[i, VALUE] < following else 0
        falls |= f[i, VALUE] > following
    return count, falls


@entry
def convolve(f: Table, stairs: Table, top: int, ceiling: int, out: Table, meter: Ints) -> int:
    """g(x) for x up to `top`, without the values above `ceiling`. f must end by `top`, and `stairs` start at cost 0."""
    require(3 * len(f), len(out))
    count, falls = _list_sources(f, top, out)
    sources, scratch = claim(out, count)
    moves = stairs[1:] if stairs[0, END] == 0 else stairs
    if len(sources) == 0 or len(moves) == 0:
        return copy(f, out)
    g = f
    if falls:
        stack = out[2 * len(f) :]
        candidates, scratch = claim(scratch, _candidates_before_minima(f, moves, stack, scratch, meter))
        if len(candidates) > 0:
            g, scratch = _lower_envelope(g, candidates, 0, 0, top, ceiling, scratch)
    long, short = (sources, moves) if len(sources) >= len(moves) else (moves, sources)
    if len(short) >= _FILTER_FROM:
        n = _filter_candidates(f, g, moves, top, ceiling, scratch, meter)
        if n >= 0:
            candidates, scratch = claim(scratch, n)
            g, scratch = _lower_envelope(g, candidates, 0, 0, top, ceiling, scratch)
            return copy(g, out)
    for j in range(len(short)):
        spend(meter, 2 * (len(g) + len(long)))
        # Only the sources and g are still needed, so the rows between them are used again once they suffice.
        between = len(out) - len(sources) - len(g) - len(scratch)
        if between >= len(g) + len(long):
            scratch = out[len(sources) :]
        g, scratch = _lower_envelope(g, long, short[j, END], short[j, VALUE], top, ceiling, scratch)
    return copy(g, out)
