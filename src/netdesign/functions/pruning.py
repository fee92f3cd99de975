"""Drops the steps that cannot be part of a design under the ceiling.

An *outside bound* is a lower bound on the cost of all the rest of the design, as a step function.
Each kernel is one merge of two sorted lists, so it takes linear time. Bounding the states of a dynamic programme like
this is due to Morin and Marsten (1976).
"""

from netdesign.functions.steps import END, INFINITE, VALUE, put
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Table


@kernel
def prune_staircase(stairs: Table, outside: Table, demand: int, ceiling: int, spared: int) -> int:
    """Drop in place each step (x, cost) with cost + outside(demand - x) above `ceiling`. The first `spared` stay."""
    n, j = spared, len(outside)
    for i in range(spared, len(stairs)):
        while j > 0 and outside[j - 1, END] >= demand - stairs[i, END]:
            j -= 1
        if j < len(outside) and stairs[i, VALUE] + outside[j, VALUE] <= ceiling:
            n = put(stairs, n, stairs[i, END], stairs[i, VALUE])
    return n


@kernel
def prune_state(f: Table, outside: Table, ceiling: int) -> int:
    """Set to `INFINITE`, in place, each step of f on all of which f(x) + outside(x) is above `ceiling`."""
    n = j = 0
    for i in range(len(f)):
        end, least = f[i, END], INFINITE
        while j < len(outside):
            least = min(least, outside[j, VALUE])
            reached = outside[j, END]
            j += 1 if reached <= end else 0
            if reached >= end:
                break
        n = put(f, n, end, f[i, VALUE] if f[i, VALUE] + least <= ceiling else INFINITE)
    return n - 1 if n > 0 and f[n - 1, VALUE] == INFINITE else n
