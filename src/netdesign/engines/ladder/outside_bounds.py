"""Bounds the cost of everything outside each tree node, from the spans down.

A node's *outside bound* is a staircase too: outside(z) is no more than the rest of the block costs if the node carries
the demand D less z. It is the outside pass of an inside-outside algorithm (Baker, 1979), with (min, +) for arithmetic.
With k steps in each function, a rung or a child in parallel has O(k²) candidates, and any other node takes O(k) time.
"""

from netdesign.engines.ladder.settings import PassSettings
from netdesign.functions.coarsening import coarsen
from netdesign.functions.convolution import convolve
from netdesign.functions.pruning import prune_staircase
from netdesign.functions.steps import (
    END,
    INFINITE,
    VALUE,
    Ragged,
    add,
    as_staircase,
    claim,
    fetch,
    mirror,
    put,
)
from netdesign.graph.decomposition import BOTH_WAYS, BOTTOM, FIRST, KIND, PARALLEL, SERIES, SINGLE, STOP, Decomposition
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import require, spend


@kernel
def _outside_of_rung(before: Table, after: Table, settings: PassSettings, out: Table, meter: Ints) -> int:
    """A lower bound on outside(z) = min of before(x) + after(y) over |x - y| <= D - z.

    One pass over the pairs of steps finds the range of their distances. A second keeps the least distance and the least
    cost in each bucket of that range.
    """
    count = min(4 * settings.most_steps, 4 * len(before) * len(after))
    require(count + 1, len(out))
    for b in range(count + 1):
        out[b, END], out[b, VALUE] = -1, INFINITE
    low, high, stride = settings.demand, 0, 1
    for filling in range(2):
        for i in range(len(before)):
            spend(meter, len(after))
            left, right = before[i - 1, END] + 1 if i > 0 else 0, before[i, END]
            allowed = settings.ceiling - before[i, VALUE]
            for j in range(len(after) if allowed >= 0 else 0):
                if after[j, VALUE] <= allowed:
                    distance = max(0, left - after[j, END], (after[j - 1, END] + 1 if j > 0 else 0) - right)
                    if filling:
                        b = (high - distance) // stride
                        out[b, END] = max(out[b, END], settings.demand - distance)
                        out[b, VALUE] = min(out[b, VALUE], before[i, VALUE] + after[j, VALUE])
                    else:
                        low, high = min(low, distance), max(high, distance)
        stride = max(high - low, 0) // (count + 1) + 1
    return as_staircase(out[: count + 1], out)


@kernel
def _outside_of_span(role: int, before: Table, after: Table, settings: PassSettings, out: Table, meter: Ints) -> int:
    """From the states of the two scans that met the span, one on each side."""
    if role & BOTH_WAYS:
        return _outside_of_rung(before, after, settings, out, meter)
    # With x on the top rail, all else costs before(x) + after(x). z is x for a bottom rail, and D - x for a top one.
    total, scratch = claim(out, add(before, after, settings.demand, settings.ceiling, out))
    if role != BOTTOM:
        total, scratch = claim(scratch, mirror(total, settings.demand, scratch))
    return as_staircase(total, out)


@kernel
def _outside_of_child(kind: int, parent: Table, sibling: Table, settings: PassSettings, out: Table, meter: Ints) -> int:
    """From the parent's outside bound and the sibling's staircase."""
    if kind == PARALLEL:  # outside(z) = min over y <= z of parent(y) + sibling(z - y)
        return convolve(parent, sibling, settings.demand, settings.ceiling, out, meter)
    # In series, outside(z) = parent(z) + sibling(D - z).
    mirrored, scratch = claim(out, mirror(sibling, settings.demand, out))
    total, scratch = claim(scratch, add(parent, mirrored, settings.demand, settings.ceiling, scratch))
    return as_staircase(total, out)


@kernel
def _store(node: int, free: int, n: int, stairs: Table, settings: PassSettings, out: Ragged) -> int:
    """Prune and coarsen the n rows from `free` on, and make them the node's bound. Returns the next free row."""
    outside = out.steps[free : free + n]
    n = prune_staircase(outside, stairs, settings.demand, settings.ceiling, 0)
    n = coarsen(outside[:n], settings.most_steps)
    out.at[node, 0], out.at[node, 1] = free, free + n
    return free + n


@entry
def bound_outside(
    decomposition: Decomposition,
    block: int,
    stairs: Ragged,
    tables: Ragged,
    settings: PassSettings,
    out: Ragged,
    meter: Ints,
) -> int:
    """Find the outside bound of each node in a block, given the tables of both whole scans. Returns the rows used.

    Nodes inside a bundle get none, and are marked -1.
    """
    blocks, spans, tree = decomposition
    free = 0
    for span in range(blocks[block, FIRST], blocks[block, STOP]):
        root, stop = spans[span, FIRST], spans[span, STOP]
        for node in range(root, stop):
            out.at[node, 0] = -1
        if blocks[block, KIND] == SINGLE:
            out.at[root, 0], out.at[root, 1] = 0, put(out.steps, 0, 0, 0)
            free = 1
        else:
            before, after = fetch(tables, 2 * span), fetch(tables, 2 * span + 1)
            n = _outside_of_span(spans[span, KIND], before, after, settings, out.steps[free:], meter)
            free = _store(root, free, n, fetch(stairs, root), settings, out)
        for node in range(root, stop):
            kind, first = tree[node, KIND], tree[node, FIRST]
            if out.at[node, 0] >= 0 and (kind == SERIES or kind == PARALLEL):  # noqa: SIM109
                for child in range(first, first + 2):
                    sibling = fetch(stairs, 2 * first + 1 - child)
                    n = _outside_of_child(kind, fetch(out, node), sibling, settings, out.steps[free:], meter)
                    spend(meter, 4 * n + 10)
                    free = _store(child, free, n, fetch(stairs, child), settings, out)
    return free
