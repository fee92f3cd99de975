"""The one costly operation: g(x) = min over y <= x of f(y) + stairs(x - y).

With f a staircase this is parallel composition. With f the state of a sweep it is a rung.

Only the right end of a step of f is worth leaving from, and only if f rises there. Each such *source* and each step
of the staircase make an *offer*: a point that holds its value leftwards until f is as low, at the source or sooner.
An offer that is stopped by a dip in f would have counted again beyond it, so one more is made at the rim of each dip.
"""

from netdesign.engines.steps import END, NEVER, VALUE, copy, locate, sort
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.kernel import kernel
from netdesign.runtime.metering import require, spend

_SIFT_FROM = 6
"""With this many sources and this many steps, sifting the offers beats merging them all."""

_BEST, _BAR = range(2)


@kernel
def _accept(f: Table, offers: Table, shift: int, extra: int, top: int, ceiling: int, out: Table) -> int:
    """Lower f by sorted offers, each moved by (shift, extra). Fills `out` from the back and returns where it starts."""
    i, k = len(f) - 1, len(out)
    held = written = NEVER
    written_end = -1
    for j in range(len(offers) - 1, -1, -1):
        end, value = min(offers[j, END] + shift, top), offers[j, VALUE] + extra
        while i >= 0 and f[i, END] >= end:
            if f[i, VALUE] <= held:
                held = NEVER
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
            held = NEVER
            if f[i, VALUE] != written:
                k, written = k - 1, f[i, VALUE]
                out[k, END], out[k, VALUE] = f[i, END], written
        i -= 1
    return k


@kernel
def _sift(f: Table, long: Table, short: Table, top: int, ceiling: int, room: Table, meter: Ints) -> int:
    """List in `room` the few offers that others do not plainly beat, in order. Returns -1 if they are not few.

    One pass finds the best offer in each bucket of x, and a second keeps those that beat the buckets to their right.
    """
    low = min(long[0, END] + short[0, END], top)
    width, bits = min(long[len(long) - 1, END] + short[len(short) - 1, END], top) - low, 0
    while width >> bits > min(4 * (len(f) + len(short)), len(long) * len(short) // 2):
        bits += 1
    count = (width >> bits) + 1
    most = min(8 * (len(f) + len(short)) + count, len(long) * len(short))
    require(2 * most + len(long) + count, len(room))
    kept, buckets = room[count:], room[:count]
    for b in range(count):
        buckets[b, _BEST] = ceiling + 1
    for j in range(len(short)):
        spend(meter, len(long))
        shift, extra = short[j, END] - low, short[j, VALUE]
        for i in range(len(long)):
            b = min(long[i, END] + shift, width) >> bits
            buckets[b, _BEST] = min(buckets[b, _BEST], long[i, VALUE] + extra)
    i, held = len(f), ceiling + 1
    for b in range(count - 1, -1, -1):
        first = low + (b << bits)
        while i > 0 and f[i - 1, END] >= first + (1 << bits) - 1:
            i -= 1
        least = greatest = f[i, VALUE] if i < len(f) else NEVER
        while i > 0 and f[i - 1, END] >= first:
            i -= 1
            least, greatest = min(least, f[i, VALUE]), max(greatest, f[i, VALUE])
        buckets[b, _BAR] = held if held < least else min(greatest, ceiling + 1)
        held = min(held, buckets[b, _BEST])
        held = held if held < least else ceiling + 1
    n = 0
    if bits == 0:
        for b in range(count):
            kept[n, END], kept[n, VALUE] = low + b, buckets[b, _BEST]
            n += 1 if buckets[b, _BEST] < buckets[b, _BAR] else 0
        return copy(kept[:n], room)
    at_top = ceiling  # Offers pile up there, and only the best counts.
    for j in range(len(short)):
        spend(meter, len(long))
        shift, extra = short[j, END] - low, short[j, VALUE]
        for i in range(len(long)):
            x, value = min(long[i, END] + shift, width), long[i, VALUE] + extra
            b = x >> bits
            if value < buckets[b, _BAR] and (x < width or value <= at_top):
                kept[n, END], kept[n, VALUE] = low + x, value
                n += 1
                at_top = value - 1 if x == width else at_top
        if n > most:
            return -1
    sort(kept[:n], kept[n:])
    return copy(kept[:n], room)


@kernel
def _offers_at_rims(f: Table, moves: Table, stack: Table, out: Table, meter: Ints) -> int:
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
def spread(f: Table, stairs: Table, top: int, ceiling: int, out: Table, meter: Ints) -> int:
    """g(x) for x up to `top`, without the values above `ceiling`. f must end by `top`, and `stairs` start at cost 0."""
    require(3 * len(f), len(out))
    count, falls = 0, False
    for i in range(len(f)):
        following = f[i + 1, VALUE] if i + 1 < len(f) else NEVER
        out[count, END], out[count, VALUE] = f[i, END], f[i, VALUE]
        count, falls = (
            count + (1 if f[i, END] < top and f[i, VALUE] < following else 0),
            falls | (f[i, VALUE] > following),
        )
    sources, moves = out[:count], stairs[1:] if stairs[0, END] == 0 else stairs
    if count == 0 or len(moves) == 0:
        return copy(f, out)
    long, short = (sources, moves) if len(sources) >= len(moves) else (moves, sources)
    g, start, stop = f, count, count
    if falls:
        rims = out[count : count + _offers_at_rims(f, moves, out[2 * len(f) :], out[count:], meter)]
        if len(rims) > 0:
            start, stop = count + len(rims), count + 2 * len(rims) + len(f)
            start += _accept(f, rims, 0, 0, top, ceiling, out[start:stop])
            g = out[start:stop]
    if len(short) >= _SIFT_FROM:
        n = _sift(g, long, short, top, ceiling, out[stop:], meter)
        if n >= 0:
            offers, start, stop = out[stop : stop + n], stop + n, stop + 2 * n + len(g)
            require(stop, len(out))
            start += _accept(g, offers, 0, 0, top, ceiling, out[start:stop])
            return copy(out[start:stop], out)
    for j in range(len(short)):
        size = len(g) + len(long)
        spend(meter, 2 * size)
        start = count if count + size <= start else stop
        stop = start + size
        require(stop, len(out))
        start += _accept(g, long, short[j, END], short[j, VALUE], top, ceiling, out[start:stop])
        g = out[start:stop]
    return copy(g, out)
