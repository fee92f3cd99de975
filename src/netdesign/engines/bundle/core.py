"""Dynamic programming on an expanding core (after Pisinger, 1997).

Start from the relaxation's design, the *base*, and let the members nearest its break change first.
A *state* is the (capacity, cost) of the base with some changes. It lives while the members still to come, at their
best slopes, could bring it under the ceiling for some *target*: a capacity, and the cost of the rest given that much.
"""

from typing import NamedTuple

from netdesign.engines.bundle.cardinality import cardinality_bound
from netdesign.engines.bundle.relaxation import ROUNDING, Relaxation, rise, round_up, slope
from netdesign.engines.steps import END, NEVER, VALUE, Shelf, copy, locate
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.kernel import kernel
from netdesign.runtime.metering import require, spend

CHOSEN, _OPENED = range(2)
_ABOVE, _BELOW = range(2)
_STEEP = 1e100
_MOST_SCOUTS = 24


class _Outlook(NamedTuple):
    """What a state can still hope for."""

    targets: Table
    nearest: Table
    """For a state just under target j, the most promising targets above and below it, or -1."""
    adding: float
    """The least cost of a further unit of capacity."""
    shedding: float
    """The most that giving up a unit saves."""
    ceiling: int
    margin: float


class _Design(NamedTuple):
    """A state as it was when the log began at `log`, and one more change to it if `member` is not -1."""

    capacity: int
    cost: int
    log: int
    member: int
    step: int


@kernel
def _take_base(members: Shelf, relaxation: Relaxation, centre: int, base: Table) -> tuple[int, int, int]:
    """Take rises while they stay short of `centre`. Returns the rank of the next one, the capacity and the cost."""
    steps, at = members
    for member in range(len(at)):
        base[member, CHOSEN], base[member, _OPENED] = at[member, 0], 0
    rank, capacity, cost = 0, relaxation.free, 0
    while rank < len(relaxation.order) - 1:
        member, foot, head = rise(relaxation, rank)
        if capacity + steps[head, END] - steps[foot, END] >= centre:
            break
        base[member, CHOSEN] = head
        capacity, cost = capacity + steps[head, END] - steps[foot, END], cost + steps[head, VALUE] - steps[foot, VALUE]
        rank += 1
    return rank, capacity, cost


@kernel
def _next_closed(steps: Table, relaxation: Relaxation, base: Table, rank: int, way: int) -> tuple[int, float]:
    """From `rank` on, the first rise of a member that is not yet open, and its slope."""
    while 0 <= rank < len(relaxation.order):
        member, foot, head = rise(relaxation, rank)
        if not base[member, _OPENED]:
            return rank, slope(steps, foot, head)
        rank += way
    return rank, _STEEP if way > 0 else 0.0


@kernel
def _scout(relaxation: Relaxation, near: int, far: int, number: int) -> int:
    """A member from all over one side of the break, starting with the farthest.

    When the count of members decides the cost, the best design fills the demand exactly by swapping some. Those near
    the break are all of a size, so it would take very many of them.
    """
    return rise(relaxation, far + int((near - far) * (number // 2 * 0.618 % 1.0)))[0]


@kernel
def _rank_targets(targets: Table, adding: float, shedding: float, nearest: Table) -> None:
    n = len(targets)
    nearest[n, _ABOVE] = nearest[0, _BELOW] = -1
    for j in range(n - 1, -1, -1):
        k = nearest[j + 1, _ABOVE]
        wins = k < 0 or targets[j, VALUE] - targets[k, VALUE] < adding * (targets[k, END] - targets[j, END])
        nearest[j, _ABOVE] = j if wins else k
    for j in range(n):
        k = nearest[j, _BELOW]
        wins = k < 0 or targets[k, VALUE] - targets[j, VALUE] > shedding * (targets[j, END] - targets[k, END])
        nearest[j + 1, _BELOW] = j if wins else k


@kernel
def _survivors(states: Table, shift: int, extra: int, outlook: _Outlook, out: Table) -> int:
    """Write the states, moved by (shift, extra), that can still get under the ceiling."""
    targets, nearest, adding, shedding, ceiling, margin = outlook
    i = n = 0
    for j in range(len(targets) + 1):
        above, below = nearest[j, _ABOVE], nearest[j, _BELOW]
        wanted, allowed = (targets[above, END], ceiling - targets[above, VALUE]) if above >= 0 else (2 * NEVER, -NEVER)
        enough, spare = (targets[below, END], ceiling - targets[below, VALUE]) if below >= 0 else (2 * NEVER, -NEVER)
        stop = targets[j, END] if j < len(targets) else 2 * NEVER
        while i < len(states) and states[i, END] + shift < stop:
            capacity, cost = states[i, END] + shift, states[i, VALUE] + extra
            out[n, END], out[n, VALUE] = capacity, cost
            by_adding = cost - allowed + adding * (wanted - capacity) <= margin
            by_shedding = cost - spare - shedding * (capacity - enough) <= margin
            i, n = i + 1, n + (1 if by_adding | by_shedding else 0)
    return n


@kernel
def _merge(old: Table, new: Table, out: Table, log: Table) -> tuple[int, int]:
    """The undominated of two lists. Fills `out`, and `log` with the new ones, from the back; returns both starts."""
    i, j, k, logged, least = len(old) - 1, len(new) - 1, len(out), len(log), NEVER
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
def _open(
    members: Shelf,
    member: int,
    chosen: int,
    price: float,
    slack: float,
    outlook: _Outlook,
    room: Table,
    n: int,
    log: int,
) -> tuple[int, int]:
    """Let a member take any step whose reduced cost is within `slack`. Returns the new n and log.

    The n states are at the front of `room`. The log grows down from its back: for each step tried, two rows that say
    which step it was, then the states that it made.
    """
    steps = members.steps
    start = stop = -1
    for step in range(members.at[member, 0], members.at[member, 1]):
        shift, extra = steps[step, END] - steps[chosen, END], steps[step, VALUE] - steps[chosen, VALUE]
        if step == chosen or extra - price * shift - ROUNDING * abs(price * shift) > slack:
            continue
        if start < 0:
            require(3 * n + 1, log)
            start, stop = 2 * n, 2 * n + _survivors(room[:n], 0, 0, outlook, room[2 * n :])
        moved = room[n : n + _survivors(room[:n], shift, extra, outlook, room[n:])]
        old, size = room[start:stop], stop - start + len(moved) + 1
        place = 2 * n if 2 * n + size <= start else stop
        require(max(stop, place + size) + len(moved) + 2, log)
        start, logged = _merge(old, moved, room[place : place + size], room[:log])
        start, stop = place + start, place + size
        if logged < log:
            room[logged - 2, 0], room[logged - 2, 1], room[logged - 1, 0] = member, step, log
            log = logged - 2
    return n if start < 0 else copy(room[start:stop], room), log


@kernel
def _complete(members: Shelf, base: Table, states: Table, need: int, best: _Design, ceiling: int, log: int) -> _Design:
    """The best design under the ceiling that changes one closed member in one state, or else `best`."""
    steps, at = members
    for member in range(len(at)):
        chosen = base[member, CHOSEN]
        for step in range(at[member, 0], at[member, 0] if base[member, _OPENED] else at[member, 1]):
            i = locate(states, need - steps[step, END] + steps[chosen, END]) if step != chosen else len(states)
            if i < len(states) and states[i, VALUE] + steps[step, VALUE] - steps[chosen, VALUE] <= ceiling:
                ceiling = states[i, VALUE] + steps[step, VALUE] - steps[chosen, VALUE] - 1
                best = _Design(states[i, END], states[i, VALUE], log, member, step)
    return best


@kernel
def _cost_of(steps: Table, base: Table, design: _Design) -> int:
    if design.member < 0:
        return design.cost
    return design.cost + steps[design.step, VALUE] - steps[base[design.member, CHOSEN], VALUE]


@kernel
def _replay(steps: Table, room: Table, design: _Design, base: Table) -> None:
    """Turn the base into the design, by finding in the log which steps made its state."""
    capacity, cost, log, changed, step = design
    if changed >= 0:
        base[changed, CHOSEN] = step
    while log < len(room):
        member, step, made = room[log, 0], room[log, 1], room[log + 2 : room[log + 1, 0]]
        i, log = locate(made, capacity), room[log + 1, 0]
        if member != changed and i < len(made) and made[i, END] == capacity and made[i, VALUE] == cost:
            capacity -= steps[step, END] - steps[base[member, CHOSEN], END]
            cost -= steps[step, VALUE] - steps[base[member, CHOSEN], VALUE]
            base[member, CHOSEN], changed = step, member


@kernel
def expand(
    members: Shelf,
    relaxation: Relaxation,
    targets: Table,
    centre: int,
    floor: int,
    ceiling: int,
    most_states: int,
    space: Table,
    meter: Ints,
) -> tuple[int, int]:
    """Search around the capacity `centre`, which costs something and is within reach, giving up past `most_states`.

    With a `floor` of -1, list at the front of `space` every state under the ceiling, and return their number, or -1.
    Otherwise find the cheapest way to carry `centre`, the only target, knowing that none costs less than `floor`.
    Return its cost, or `NEVER`, and a lower bound. The front of `space` then has each member's `CHOSEN` step.
    """
    steps, count, listing = members.steps, len(members.at), floor < 0
    used = count + len(targets) + 1
    require(used + 1, len(space))
    base, nearest, room = space[:count], space[count:used], space[used:]
    above, capacity, cost = _take_base(members, relaxation, centre, base)
    above, price = _next_closed(steps, relaxation, base, above, 1)
    below, upwards = above - 1, True
    margin = ROUNDING * relaxation.cost + ROUNDING * len(targets) * (ceiling if listing else 0)
    relaxed = _STEEP
    for j in range(len(targets)):
        gap = price * (targets[j, END] - capacity)
        relaxed = min(relaxed, cost + targets[j, VALUE] + gap - ROUNDING * abs(gap) - margin)
    floor = -1 if listing else max(floor, round_up(relaxed))
    room[0, END], room[0, VALUE] = capacity, cost
    n, log, best, cheapest = 1, len(room), _Design(0, NEVER, 0, -1, 0), NEVER
    work, due, scouting, scouted = 0, 0, False, 0
    while True:
        if not listing:
            i = locate(room[:n], centre)
            if i < n and room[i, VALUE] <= ceiling:
                best, ceiling = _Design(room[i, END], room[i, VALUE], log, -1, 0), room[i, VALUE] - 1
            if work >= due or n > most_states:
                spend(meter, 8 * len(relaxation.corners))
                best = _complete(members, base, room[:n], centre, best, ceiling, log)
                ceiling = min(ceiling, _cost_of(steps, base, best) - 1)
                if work > 0 and floor <= ceiling and ceiling + 1 != cheapest:
                    cheapest = ceiling + 1
                    counted = cardinality_bound(members, relaxation, centre, ceiling, room[n:log], meter)
                    floor, scouting = max(floor, counted), counted > relaxed + 1
                due = 2 * work + len(relaxation.corners) + 200
        if n == 0 or floor > ceiling or (below < 0 and above == len(relaxation.order)):
            floor = ceiling + 1
            break
        if n > most_states:
            n = -1
            break
        upwards = below < 0 or (above < len(relaxation.order) and upwards)
        member = rise(relaxation, above if upwards else below)[0]
        if scouting and scouted < _MOST_SCOUTS:
            far = _scout(relaxation, above if upwards else below, len(relaxation.order) - 1 if upwards else 0, scouted)
            member, scouted = member if base[far, _OPENED] else far, scouted + 1
        base[member, _OPENED], upwards = 1, not upwards
        above, adding = _next_closed(steps, relaxation, base, above, 1)
        below, shedding = _next_closed(steps, relaxation, base, below, -1)
        _rank_targets(targets, adding, shedding, nearest)
        outlook, logged = _Outlook(targets, nearest, adding, shedding, ceiling, margin), log
        n, log = _open(members, member, base[member, CHOSEN], price, ceiling - relaxed, outlook, room, n, log)
        done = len(targets) + (n * (members.at[member, 1] - members.at[member, 0]) // 2 if log < logged else 0)
        spend(meter, 4 * done + 20)
        work += done if log < logged else 0
    if listing:
        return copy(room[:n], space) if n >= 0 else -1, 0
    found = _cost_of(steps, base, best)
    if found != NEVER:
        _replay(steps, room, best, base)
    return found, floor
