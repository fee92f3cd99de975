"""A dominance rule, which bounds the steps of a scan's state by a polynomial in the costs, whatever the flow.

The *breakpoints* of the rails still to come cut x into *intervals*, on which each of those rails has a constant cost.
Inside one, x matters only when it next leaves: upwards, and then a higher x at no greater cost does as well, or
downwards, and then a lower one does. With whole costs up to C there are O(mC) intervals, and each keeps at most
2(C + 1) steps. Applying the rule takes linear time. It is this library's own, and docs/algorithms.md has the argument.
"""

import numpy as np

from netdesign.functions.steps import END, INFINITE, VALUE, Ragged, put
from netdesign.graph.decomposition import BOTTOM, FIRST, KIND, STOP, TOP, Decomposition
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Table
from netdesign.runtime.metering import require

_LAST_SPAN = 1
"""The column of the breakpoints beside `END`."""


def find_breakpoints(decomposition: Decomposition, block: int, stairs: Ragged, demand: int) -> Table:
    """Every x that ends an interval, in order, each with the last span that needs it. 0 and the demand stand alone."""
    first, stop = decomposition.blocks[block, FIRST : STOP + 1].tolist()
    last_span = {}
    for span in range(first, stop):
        role, root = decomposition.spans[span, KIND], decomposition.spans[span, FIRST]
        if role in (TOP, BOTTOM):
            ends = stairs.steps[stairs.at[root, 0] : stairs.at[root, 1], END].tolist()
            last_span.update({end if role == TOP else demand - end - 1: span for end in ends if end < demand})
    last_span.update(dict.fromkeys((0, demand - 1, demand), stop))
    return np.array(sorted(last_span.items()), np.int64)


@kernel
def _keep_running_minima(f: Table) -> None:
    """In place, set to `INFINITE` each step that is not a strict running minimum from one of the two ends."""
    lowest, least = 0, INFINITE
    for i in range(len(f)):
        if f[i, VALUE] < f[lowest, VALUE]:
            lowest = i
    for i in range(lowest):
        f[i, VALUE], least = f[i, VALUE] if f[i, VALUE] < least else INFINITE, min(least, f[i, VALUE])
    least = INFINITE
    for i in range(len(f) - 1, lowest, -1):
        f[i, VALUE], least = f[i, VALUE] if f[i, VALUE] < least else INFINITE, min(least, f[i, VALUE])


@kernel
def drop_dominated(f: Table, breakpoints: Table, span: int, out: Table) -> int:
    """Keep of f, the state after `span`, only each interval's strict running minima, from the left or the right."""
    require(len(f) + len(breakpoints), len(out))
    i = n = 0
    for k in range(len(breakpoints)):
        if breakpoints[k, _LAST_SPAN] <= span:
            continue
        size, reached = 0, -1
        interval = out[n:]
        while i < len(f) and reached < breakpoints[k, END]:
            reached = min(f[i, END], breakpoints[k, END])
            interval[size, END], interval[size, VALUE] = reached, f[i, VALUE]
            i, size = i + (1 if f[i, END] == reached else 0), size + 1
        _keep_running_minima(interval[:size])
        for j in range(size):
            n = put(out, n, interval[j, END], interval[j, VALUE])
    return n - 1 if n > 0 and out[n - 1, VALUE] == INFINITE else n
