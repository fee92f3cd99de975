"""Step functions of a flow x >= 0.

Row i gives the `VALUE` for every x after row i - 1's `END`, up to its own. Past the last row the value is `INFINITE`.
A *staircase* is one that rises strictly: the Pareto list of a piece's (capacity, cost).
Each operation writes to the front of `out` and returns the number of rows. It may use the rest of `out` as scratch
space. All take linear time, except `locate` and `value_at`, which are binary searches, and `sort`.
"""

from typing import NamedTuple

from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Table
from netdesign.runtime.metering import require

SLOPED_COLUMNS = 4
END, VALUE, SLOPE, START = range(SLOPED_COLUMNS)
"""A step function has the first two columns. The functions of `piecewise` have all four."""

INFINITE = 1 << 61


class Ragged(NamedTuple):
    """Many step functions in one array. Number i is `steps[at[i, 0] : at[i, 1]]`."""

    steps: Table
    at: Table


@kernel
def fetch(functions: Ragged, i: int) -> Table:
    return functions.steps[functions.at[i, 0] : functions.at[i, 1]]


@kernel
def claim(scratch: Table, n: int) -> tuple[Table, Table]:
    """The first n rows of `scratch`, and the rows that are still free.

    This chains operations: `g, scratch = claim(scratch, mirror(f, top, scratch))` reads as g = mirror(f).
    """
    return scratch[:n], scratch[n:]


@kernel
def put(out: Table, n: int, end: int, value: int) -> int:
    """Append a step to the n in `out`, or lengthen the last if it has the same value."""
    if n > 0 and out[n - 1, VALUE] == value:
        n -= 1
    out[n, END], out[n, VALUE] = end, value
    return n + 1


@kernel
def copy(f: Table, out: Table) -> int:
    """`out` may overlap f, if it starts no later."""
    for i in range(len(f)):
        out[i, END], out[i, VALUE] = f[i, END], f[i, VALUE]
    return len(f)


@kernel
def locate(f: Table, x: int) -> int:
    """The row that covers x, or `len(f)`."""
    low, high = 0, len(f)
    while low < high:
        middle = (low + high) >> 1
        if f[middle, END] < x:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def value_at(f: Table, x: int) -> int:
    row = locate(f, x)
    return f[row, VALUE] if row < len(f) else INFINITE


@kernel
def add(f: Table, g: Table, top: int, ceiling: int, out: Table) -> int:
    """f(x) + g(x) for x up to `top`. Values above `ceiling` become `INFINITE`."""
    require(len(f) + len(g), len(out))
    i = j = n = 0
    end = -1
    while i < len(f) and j < len(g) and end < top:
        end, value = min(f[i, END], g[j, END]), f[i, VALUE] + g[j, VALUE]
        n = put(out, n, min(end, top), value if value <= ceiling else INFINITE)
        i, j = i + (1 if f[i, END] == end else 0), j + (1 if g[j, END] == end else 0)
    return n - 1 if n > 0 and out[n - 1, VALUE] == INFINITE else n


@kernel
def mirror(f: Table, top: int, out: Table) -> int:
    """f(top - x)."""
    require(len(f) + 1, len(out))
    if len(f) == 0:
        return 0
    n, last = 0, min(locate(f, top), len(f) - 1)
    if f[last, END] < top and f[last, VALUE] != INFINITE:
        n = put(out, 0, top - f[last, END] - 1, INFINITE)
    for i in range(last, 0, -1):
        out[n, END], out[n, VALUE] = top - f[i - 1, END] - 1, f[i, VALUE]
        n += 1
    return put(out, n, top, f[0, VALUE]) if f[0, VALUE] != INFINITE else n


@kernel
def as_staircase(f: Table, out: Table) -> int:
    """The least f(y) over y >= x. Rows need only be in order of `END`, with ties. `out` may be f itself."""
    n = 0
    for i in range(len(f)):
        end, value = f[i, END], f[i, VALUE]
        while n > 0 and out[n - 1, VALUE] >= value:
            n -= 1
        if value != INFINITE and (n == 0 or out[n - 1, END] < end):
            out[n, END], out[n, VALUE] = end, value
            n += 1
    return n


@kernel
def sort(rows: Table, scratch: Table) -> None:
    """A stable merge sort of `rows`, in place, by their first column. Short runs are sorted by insertion."""
    n, width = len(rows), 8
    for i in range(1, n):
        key, other, j = rows[i, 0], rows[i, 1], i
        while j & 7 and rows[j - 1, 0] > key:
            rows[j, 0], rows[j, 1] = rows[j - 1, 0], rows[j - 1, 1]
            j -= 1
        rows[j, 0], rows[j, 1] = key, other
    require(n, len(scratch))
    source, target, swapped = rows, scratch, False
    while width < n:
        for first in range(0, n, 2 * width):
            middle, stop = min(first + width, n), min(first + 2 * width, n)
            i, j, k = first, middle, first
            while i < middle and j < stop:
                right = 1 if source[j, 0] < source[i, 0] else 0
                taken = i + right * (j - i)  # No branch, as it could not be predicted.
                target[k, 0], target[k, 1] = source[taken, 0], source[taken, 1]
                i, j, k = i + 1 - right, j + right, k + 1
            copy(source[i:middle] if i < middle else source[j:stop], target[k:])
        source, target, swapped, width = target, source, not swapped, 2 * width
    if swapped:
        copy(source[:n], rows)
