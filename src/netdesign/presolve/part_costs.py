"""The dynamic programme on the reduction tree (Theorem 1 of Bansal, Mao and Misra, with a residue at every node).

The balances inside a part are fixed, so one number is free: x, the flow that the part takes in at its first end.
Its least cost f(x) is piecewise linear.

    link        0 at x = 0, else the least cost + flow_cost * |x| over the options that carry x
    series      left(x) + right(x + SHIFT), where SHIFT is all the balances between
    parallel    the (min, +) convolution of left and right
"""

from typing import NamedTuple

import numpy as np

from netdesign.functions.coarsening import coarsen_by_promise
from netdesign.functions.piece_convolution import convolve_pieces
from netdesign.functions.pieces import (
    Window,
    add_shifted,
    append_within,
    best_split,
    copy_pieces,
    least_value,
    lower_envelope,
    prune_pieces,
    reflect,
)
from netdesign.functions.steps import END, SLOPED_COLUMNS, START, VALUE, Ragged, fetch
from netdesign.graph.decomposition import KIND, LINK, SERIES
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import Instance
from netdesign.presolve.parts import FIRST_PART, HIGHEST, LOWEST, ROOT, SECOND_PART, SHIFT, SIGN
from netdesign.problem.balances import BACKWARDS, FORWARDS, Balances
from netdesign.problem.options import cheapest_option, cost_at, link_staircase
from netdesign.runtime.metering import require, spend
from netdesign.runtime.run import Run
from netdesign.runtime.workspace import Arena


class Tables(NamedTuple):
    """A function for each part, all in one array of pieces that fills from the front. The kernels change it all."""

    pieces: Table
    used: Ints
    """One number: the rows of `pieces` that are taken."""
    inside: Table
    """Where each part's f is: a lower bound on it, at every x that could be in a design under the root's ceiling."""
    outside: Table
    """Where the lower bound on the cost of all else under the root is, as a function of x. -1 if there is none yet."""
    is_exact: Ints
    """Whether nothing was coarsened in the part."""
    is_due: Ints
    """Whether the next pass is to work on the part. If so, it works on the part's parent too."""
    ceiling: Ints
    """For a root: dearer designs are of no interest. Negative if the root needs no more work."""


class FunctionStore:
    """Runs the kernels, and finds their tables more memory when they fill up."""

    def __init__(self, instance: Instance, balances: Balances, parts: Table, run: Run) -> None:
        self._instance, self._balances, self._parts, self._run = instance, balances, parts, run
        self._arena = Arena(run, 64 * len(parts) + 16 * len(instance.cost), SLOPED_COLUMNS)
        rows = len(parts)
        unset = np.full((3, rows, 2), -1, np.int64)
        self.tables = Tables(
            self._arena.table,
            self._arena.used,
            unset[0],
            unset[1],
            np.zeros(rows, np.int64),
            np.ones(rows, np.int64),
            unset[2].ravel()[:rows],
        )

    def build(self, most_pieces: int) -> None:
        self._arena.using(
            lambda pieces: _build_functions(
                self._instance, self._balances, self._parts, most_pieces, self._in(pieces), self._run.meter
            )
        )

    def bound_outsides(self, most_pieces: int) -> None:
        self._arena.using(lambda pieces: _bound_outsides(self._parts, most_pieces, self._in(pieces), self._run.meter))

    def _in(self, pieces: Table) -> Tables:
        self.tables = Tables(pieces, *self.tables[1:])
        return self.tables


@entry
def _build_functions(
    instance: Instance, balances: Balances, parts: Table, most_pieces: int, tables: Tables, meter: Ints
) -> None:
    """Work out, from the links up, each function that is due. Longer ones are coarsened."""
    inside, outside = Ragged(tables.pieces, tables.inside), Ragged(tables.pieces, tables.outside)
    for part in range(len(parts)):
        if not tables.is_due[part] or parts[part, ROOT] < 0 or tables.ceiling[parts[part, ROOT]] < 0:
            continue
        ceiling, out = tables.ceiling[parts[part, ROOT]], tables.pieces[tables.used[0] :]
        window = Window(parts[part, LOWEST], parts[part, HIGHEST], ceiling)
        has_outside = tables.outside[part, 0] >= 0
        if has_outside:
            window = _window_beside(fetch(outside, part), ceiling)
        left, right, is_exact = parts[part, FIRST_PART], parts[part, SECOND_PART], True
        if parts[part, KIND] == LINK:
            n = _link_function(instance, part, _ways(balances.ways[part], parts[part, SIGN], window), out)
        else:
            is_exact = tables.is_exact[left] == 1 and tables.is_exact[right] == 1
            if parts[part, KIND] == SERIES:
                n = add_shifted(fetch(inside, left), 0, fetch(inside, right), parts[part, SHIFT], window, out)
            else:
                n = convolve_pieces(fetch(inside, left), fetch(inside, right), window, out, meter)
        spend(meter, 2 * n + 10)
        totals = out[n:]
        if has_outside:
            n = prune_pieces(out[:n], fetch(outside, part), ceiling, totals)
        if n > most_pieces and parts[part, KIND] != LINK:
            if not has_outside:
                _least_values(out[:n], totals)
            n, is_exact = coarsen_by_promise(out[:n], totals, most_pieces), False
        tables.is_exact[part], tables.is_due[part] = is_exact, 0
        _store(tables, tables.inside, part, n)


@entry
def _bound_outsides(parts: Table, most_pieces: int, tables: Tables, meter: Ints) -> None:
    """From the roots down, bound the cost outside each part that is due. A root has nothing outside it."""
    inside, outside = Ragged(tables.pieces, tables.inside), Ragged(tables.pieces, tables.outside)
    for part in range(len(parts) - 1, -1, -1):
        if not tables.is_due[part] or parts[part, ROOT] < 0 or tables.ceiling[parts[part, ROOT]] < 0:
            continue
        ceiling = tables.ceiling[parts[part, ROOT]]
        if parts[part, ROOT] == part:
            out, x = tables.pieces[tables.used[0] :], parts[part, LOWEST]
            require(1, len(out))
            _store(tables, tables.outside, part, append_within(out, 0, x, x, 0, 0, Window(x, x, 0)))
        for child, sibling in (
            (parts[part, FIRST_PART], parts[part, SECOND_PART]),
            (parts[part, SECOND_PART], parts[part, FIRST_PART]),
        ):
            if not tables.is_due[child]:
                continue
            own, beside, above = fetch(inside, child), fetch(inside, sibling), fetch(outside, part)
            window, out = _window_beside(own, ceiling), tables.pieces[tables.used[0] :]
            if parts[part, KIND] != SERIES:  # The least above(x + y) + beside(y).
                turned = out[: reflect(beside, out)]
                bound = out[len(turned) :]
                n = copy_pieces(bound[: convolve_pieces(above, turned, window, bound, meter)], out)
            elif child == parts[part, FIRST_PART]:
                n = add_shifted(above, 0, beside, parts[part, SHIFT], window, out)
            else:
                n = add_shifted(above, -parts[part, SHIFT], beside, -parts[part, SHIFT], window, out)
            spend(meter, 4 * n + 10)
            totals = out[n:]
            n = prune_pieces(out[:n], own, ceiling, totals)
            _store(tables, tables.outside, child, coarsen_by_promise(out[:n], totals, most_pieces))


@kernel
def backtrack_part(instance: Instance, parts: Table, inside: Ragged, root: int, through: Ints, stack: Ints) -> int:
    """Hand a part's flow down to its links, and return what they truly cost.

    `through[root]` must be a flow at which the part's function is finite. Output: `through` for all the parts within,
    where a link's runs from its tail to its head.
    """
    stack[0], size, cost = root, 1, 0
    while size > 0:
        size -= 1
        part, left, right = stack[size], parts[stack[size], FIRST_PART], parts[stack[size], SECOND_PART]
        x = through[part]
        if parts[part, KIND] == LINK:
            through[part] = x * parts[part, SIGN]
            cost += cost_at(instance, cheapest_option(instance, part, abs(x)), abs(x))
            continue
        if parts[part, KIND] == SERIES:
            through[left], through[right] = x, x + parts[part, SHIFT]
        else:
            through[left] = best_split(fetch(inside, left), fetch(inside, right), x)[1]
            through[right] = x - through[left]
        stack[size], stack[size + 1], size = left, right, size + 2
    return cost


@kernel
def _least_values(f: Table, out: Table) -> None:
    require(len(f), len(out))
    for i in range(len(f)):
        out[i, 0] = least_value(f[i : i + 1])


@kernel
def _store(tables: Tables, index: Table, part: int, n: int) -> None:
    index[part, 0], index[part, 1] = tables.used[0], tables.used[0] + n
    tables.used[0] += n


@kernel
def _window_beside(other: Table, ceiling: int) -> Window:
    """What is worth knowing of a function, if its sum with the other must stay within the ceiling."""
    if len(other) == 0:
        return Window(1, 0, 0)
    return Window(other[0, START], other[len(other) - 1, END], ceiling - least_value(other))


@kernel
def _ways(ways: int, sign: int, window: Window) -> Window:
    """The window, without the directions that a link cannot take."""
    forwards, backwards = (ways & FORWARDS, ways & BACKWARDS) if sign > 0 else (ways & BACKWARDS, ways & FORWARDS)
    return Window(
        window.low if backwards else max(window.low, 0),
        window.high if forwards else min(window.high, 0),
        window.ceiling,
    )


@kernel
def _link_function(instance: Instance, link: int, window: Window, out: Table) -> int:
    first, stop = instance.start[link], instance.start[link + 1]
    size = 2 * (stop - first) + 3
    require(8 * size, len(out))
    rate, has_one_rate = instance.flow_cost[first] if len(instance.flow_cost) else 0, True
    for option in range(first, stop if len(instance.flow_cost) else first):
        has_one_rate &= instance.flow_cost[option] == rate
    top = max(-window.low, window.high, 0)
    if has_one_rate:
        steps = out[size:]
        return _both_ways(steps[: link_staircase(instance, link, top, window.ceiling, steps)], rate, window, out)
    n = 0
    for option in range(first, stop):
        require(5 * n + 20, len(out))
        steps, one = out[n : n + 2], out[n + 2 : n + 6]
        steps[0, END], steps[0, VALUE] = 0, 0
        steps[1, END], steps[1, VALUE] = min(instance.capacity[option], top), instance.cost[option]
        one, lower = one[: _both_ways(steps, instance.flow_cost[option], window, one)], out[n + 6 :]
        n = copy_pieces(lower[: lower_envelope(out[:n], one, lower)], out)
    return n


@kernel
def _both_ways(steps: Table, rate: int, window: Window, out: Table) -> int:
    """steps(|x|) + rate * |x|, for a staircase."""
    n = 0
    for step in range(len(steps) - 1, -1, -1):
        nearest = steps[step - 1, END] + 1 if step > 0 else 1
        n = append_within(out, n, -steps[step, END], -nearest, steps[step, VALUE] + rate * nearest, -rate, window)
    for step in range(len(steps)):
        nearest, furthest = steps[step - 1, END] + 1 if step > 0 else 0, steps[step, END]
        n = append_within(out, n, nearest, furthest, steps[step, VALUE] + rate * furthest, rate, window)
    return n
