"""The lists of a dynamic programme over a bundle (Nemhauser and Ullmann, 1969), pruned by a completion bound.

A *state* is the (capacity, cost) of the break solution with some members of the core changed. It lives while the fixed
members, at their best slopes, could bring it under the ceiling for some *target*: a capacity, and a bound on the cost
outside the bundle given that much. Adding a member takes one linear merge for each of its steps.
"""

from typing import NamedTuple

from netdesign.engines.knapsack.break_solution import CHOSEN, Border
from netdesign.engines.knapsack.hulls import ROUNDING, Hulls
from netdesign.functions.steps import END, INFINITE, VALUE, copy, locate
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import require, spend

_ABOVE, _BELOW = range(2)


class CoreProblem(NamedTuple):
    """What stays the same throughout one search."""

    hulls: Hulls
    targets: Table
    nearest: Table
    """Scratch space for the `CompletionBound` in use."""
    capacity: int
    cost: int
    """Both are the break solution's."""
    price: float
    """The slope at the break."""
    bound: float
    """The linear relaxation's bound, over all the targets."""
    margin: float
    """Covers the rounding error in a bound."""


class StateList(NamedTuple):
    """The undominated states in order of capacity, and a log of how each was made."""

    rows: Table
    size: int
    """The states are `rows[:size]`."""
    log: int
    """The log is `rows[log:]` and grows downwards. Each step that made states has two rows, and then those states.

    The first row holds the member and the step, and the second holds where the entry ends.
    """
    work: int
    """The total size of the list after each member that made new states."""


class Core(NamedTuple):
    """How far a search has come."""

    solution: Table
    """The break solution, with the members of the core marked."""
    border: Border
    states: StateList


class State(NamedTuple):
    """A state, and where the log began while it was alive. That is enough to backtrack from."""

    capacity: int
    cost: int
    log: int


class CompletionBound(NamedTuple):
    """Bounds the cost of completing a state, by letting the fixed members trade capacity at their best slopes."""

    targets: Table
    nearest: Table
    """For a state just under target j, the most promising targets above and below it, or -1."""
    adding: float
    """The least cost of a further unit of capacity."""
    shedding: float
    """The most that giving up a unit saves."""
    ceiling: int
    margin: float


@kernel
def start_list(problem: CoreProblem, scratch: Table) -> StateList:
    """A list of the break solution alone, which takes over all of `scratch`."""
    require(1, len(scratch))
    scratch[0, END], scratch[0, VALUE] = problem.capacity, problem.cost
    return StateList(scratch, 1, len(scratch), 0)


@kernel
def state_at(states: StateList, i: int) -> State:
    return State(states.rows[i, END], states.rows[i, VALUE], states.log)


@kernel
def completion_bound(problem: CoreProblem, adding: float, shedding: float, ceiling: int) -> CompletionBound:
    """The bound for these slopes. It writes over the one before."""
    targets, nearest, n = problem.targets, problem.nearest, len(problem.targets)
    nearest[n, _ABOVE] = nearest[0, _BELOW] = -1
    for j in range(n - 1, -1, -1):
        k = nearest[j + 1, _ABOVE]
        wins = k < 0 or targets[j, VALUE] - targets[k, VALUE] < adding * (targets[k, END] - targets[j, END])
        nearest[j, _ABOVE] = j if wins else k
    for j in range(n):
        k = nearest[j, _BELOW]
        wins = k < 0 or targets[k, VALUE] - targets[j, VALUE] > shedding * (targets[j, END] - targets[k, END])
        nearest[j + 1, _BELOW] = j if wins else k
    return CompletionBound(targets, nearest, adding, shedding, ceiling, problem.margin)


@kernel
def _survivors(states: Table, shift: int, extra: int, bound: CompletionBound, out: Table) -> int:
    """Write the states, moved by (shift, extra), that can still get under the ceiling."""
    targets, nearest, adding, shedding, ceiling, margin = bound
    i = n = 0
    for j in range(len(targets) + 1):
        above, below = nearest[j, _ABOVE], nearest[j, _BELOW]
        wanted, allowed = (
            (targets[above, END], ceiling - targets[above, VALUE]) if above >= 0 else (2 * INFINITE, -INFINITE)
        )
        enough, spare = (
            (targets[below, END], ceiling - targets[below, VALUE]) if below >= 0 else (2 * INFINITE, -INFINITE)
        )
        stop = targets[j, END] if j < len(targets) else 2 * INFINITE
        while i < len(states) and states[i, END] + shift < stop:
            capacity, cost = states[i, END] + shift, states[i, VALUE] + extra
            out[n, END], out[n, VALUE] = capacity, cost
            by_adding = cost - allowed + adding * (wanted - capacity) <= margin
            by_shedding = cost - spare - shedding * (capacity - enough) <= margin
            i, n = i + 1, n + (1 if by_adding | by_shedding else 0)
    return n


@kernel
def _merge(old: Table, new: Table, out: Table, log: Table) -> tuple[int, int]:
    """The undominated of two lists. Output: `out`, and the new ones in `log`, both at the back. Returns the starts."""
    i, j, k, logged, least = len(old) - 1, len(new) - 1, len(out), len(log), INFINITE
    while j >= 0:
        capacity, cost = new[j, END], new[j, VALUE]
        while i >= 0 and (old[i, END] > capacity or (old[i, END] == capacity and old[i, VALUE] <= cost)):
            out[k - 1, END], out[k - 1, VALUE] = old[i, END], old[i, VALUE]
            k -= 1 if old[i, VALUE] < least else 0
            i, least = i - 1, min(least, old[i, VALUE])
        if cost < least:
            k, logged, least = k - 1, logged - 1, cost
            out[k, END], out[k, VALUE], log[logged, END], log[logged, VALUE] = capacity, cost, capacity, cost
        j -= 1
    while i >= 0 and old[i, VALUE] >= least:
        i -= 1
    copy(old[: i + 1], out[k - i - 1 :])
    return k - i - 1, logged


@kernel
def add_member(
    problem: CoreProblem, states: StateList, member: int, chosen: int, bound: CompletionBound, meter: Ints
) -> StateList:
    """Let a member leave its `chosen` step for any whose reduced cost is within the gap. This uses up the old list."""
    (steps, at), (rows, n, log, work) = problem.hulls.members, states
    price, gap = problem.price, bound.ceiling - problem.bound
    # The old states stay in the first n rows, and the next n take their moved copies. The new list is rows[start:stop].
    old, start, stop = rows[:n], -1, -1
    spend(meter, len(bound.targets) + 10)
    for step in range(at[member, 0], at[member, 1]):
        shift, extra = steps[step, END] - steps[chosen, END], steps[step, VALUE] - steps[chosen, VALUE]
        if step == chosen or extra - price * shift - ROUNDING * abs(price * shift) > gap:
            continue
        if start < 0:
            require(3 * n + 1, log)
            start, stop = 2 * n, 2 * n + _survivors(old, 0, 0, bound, rows[2 * n :])
        moved = rows[n : n + _survivors(old, shift, extra, bound, rows[n:])]
        spend(meter, 2 * n + stop - start)
        merged, size = rows[start:stop], stop - start + len(moved) + 1
        place = 2 * n if 2 * n + size <= start else stop
        require(max(stop, place + size) + len(moved) + 2, log)
        start, logged = _merge(merged, moved, rows[place : place + size], rows[:log])
        start, stop = place + start, place + size
        if logged < log:
            rows[logged - 2, 0], rows[logged - 2, 1], rows[logged - 1, 0] = member, step, log
            log = logged - 2
    if start >= 0:
        n = copy(rows[start:stop], rows)
    return StateList(rows, n, log, work + (n if log < states.log else 0))


@kernel
def backtrack_state(steps: Table, rows: Table, state: State, solution: Table) -> None:
    """Output: makes in `solution` the changes that led to a state. `rows` are those of its list."""
    capacity, cost, log = state
    changed = -1
    while log < len(rows):
        member, step, made = rows[log, 0], rows[log, 1], rows[log + 2 : rows[log + 1, 0]]
        i, log = locate(made, capacity), rows[log + 1, 0]
        if member != changed and i < len(made) and made[i, END] == capacity and made[i, VALUE] == cost:
            capacity -= steps[step, END] - steps[solution[member, CHOSEN], END]
            cost -= steps[step, VALUE] - steps[solution[member, CHOSEN], VALUE]
            solution[member, CHOSEN], changed = step, member
