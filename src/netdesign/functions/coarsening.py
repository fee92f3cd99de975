"""Coarsens a function to a lower bound with fewer steps, in O(k log C) for k steps and values up to C.

It serves step functions and piecewise-linear ones. Steps are pieces with no slope and no gaps between them.
"""

from netdesign.functions.steps import END, INFINITE, SLOPE, START, VALUE
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Table


@kernel
def coarsen(f: Table, most_steps: int) -> int:
    """Replace f in place by a lower bound of about `most_steps` steps, finite just where f is."""
    if len(f) <= most_steps:
        return len(f)
    least, greatest = INFINITE, 0
    for i in range(len(f)):
        if f[i, VALUE] != INFINITE:
            least, greatest = min(least, f[i, VALUE]), max(greatest, f[i, VALUE])
    return _merge_to_size(f, f[:0], most_steps, (greatest - least) / most_steps + 1, float(greatest - least))


@kernel
def coarsen_by_promise(f: Table, totals: Table, most_steps: int) -> int:
    """As `coarsen`, but a step may lose in proportion to how far its total is above the least.

    `totals[i, 0]` bounds the cost of a whole design that uses step i. So the steps that could be best stay exact.
    """
    if len(f) <= most_steps:
        return len(f)
    least = INFINITE
    for i in range(len(f)):
        least = min(least, totals[i, 0])
    for i in range(len(f)):
        totals[i, 0] += 1 - least
    return _merge_to_size(f, totals, most_steps, 8 / most_steps, float(INFINITE >> 1))


@kernel
def _merge_to_size(f: Table, weights: Table, most_steps: int, tolerance: float, largest: float) -> int:
    """Halve or double the tolerance, up to `largest`, until merging leaves about `most_steps`."""
    count = _merge_steps(f, weights, tolerance, False)
    while 2 * count < most_steps and tolerance * largest > 1:
        tolerance /= 2
        count = _merge_steps(f, weights, tolerance, False)
    while count > most_steps and tolerance < largest:
        tolerance = min(2 * tolerance, largest)
        count = _merge_steps(f, weights, tolerance, False)
    return _merge_steps(f, weights, tolerance, True)


@kernel
def _merge_steps(f: Table, weights: Table, tolerance: float, write: bool) -> int:
    """Merge neighbours that stay close to a line into the lowest such line, or just count.

    Close is within the tolerance, times their least weight if there are weights. The line has the slope of the first
    of them. `least` and `greatest` are the lines that bound them, as seen at `end`.
    """
    is_sloped = f.shape[1] > SLOPE
    n = slope = end = least = greatest = lightest = 0
    for i in range(len(f)):
        value = at_start = f[i, VALUE]
        follows, weight = n > 0, weights[i, 0] if len(weights) else 1
        if is_sloped:
            follows = follows and f[i, START] == end + 1
            at_start += (slope - f[i, SLOPE]) * (f[i, END] - f[i, START])
            least, greatest = least + slope * (f[i, END] - end), greatest + slope * (f[i, END] - end)
        end, lightest = f[i, END], min(lightest, weight)
        least, greatest = min(least, value, at_start), max(greatest, value, at_start)
        if not follows or greatest - least > tolerance * lightest:
            n, least, greatest, lightest, slope = n + 1, value, value, weight, f[i, SLOPE] if is_sloped else 0
            if write and is_sloped:
                f[n - 1, START], f[n - 1, SLOPE] = f[i, START], slope
        if write:
            f[n - 1, END], f[n - 1, VALUE] = end, least
    return n


def next_most_steps(most_steps: int, last_gap: int, gap: int) -> int:
    """For the next pass of a refinement. Pruning alone will do while it keeps cutting the gap to a third."""
    return 2 * most_steps if 3 * gap > last_gap else most_steps
