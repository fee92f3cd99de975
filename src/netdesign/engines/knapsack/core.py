"""Dynamic programming on an expanding core (after Pisinger, 1997): members nearest the break join it first.

`list_states` finds every state that could serve some target, and `cheapest_cover` the best design for a single one.
With k steps in the core's members and at most s states, the lists take O(ks) time. Most members never join the core.
"""

from typing import NamedTuple

from netdesign.engines.knapsack.break_solution import CHOSEN, STEEP, any_fixed, next_side, take_break_solution, unfix
from netdesign.engines.knapsack.cardinality import cardinality_bound
from netdesign.engines.knapsack.completion import complete_by_many, complete_by_one
from netdesign.engines.knapsack.hulls import ROUNDING, Hulls, round_up, segment
from netdesign.engines.knapsack.states import (
    Core,
    CoreProblem,
    add_member,
    backtrack_state,
    completion_bound,
    start_list,
    state_at,
)
from netdesign.functions.steps import END, INFINITE, VALUE, claim, copy, locate, put
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import require, spend

STATES_PER_STEP = 64
"""A core's states are merged in linear time, so it can afford many more of them than a staircase has steps."""

_SECOND_LIST_FROM = 64
"""States. With fewer, the core itself is soon done."""


class CoverQuery(NamedTuple):
    """Asks for the cheapest design that carries `need`."""

    need: int
    floor: int
    """It is known that no design costs less."""
    ceiling: int
    """Dearer designs are of no interest."""
    most_steps: int
    """The search gives up past `STATES_PER_STEP` times as many states."""


@kernel
def _start(hulls: Hulls, targets: Table, centre: int, margin: float, scratch: Table) -> tuple[CoreProblem, Core]:
    """An empty core, with its break at the capacity `centre`. That must cost something, and be within reach."""
    require(len(hulls.members.at) + len(targets) + 1, len(scratch))
    solution, scratch = claim(scratch, len(hulls.members.at))
    nearest, scratch = claim(scratch, len(targets) + 1)
    border, capacity, cost = take_break_solution(hulls, centre, solution)
    price, bound = border.adding, STEEP
    for j in range(len(targets)):
        extra = price * (targets[j, END] - capacity)
        bound = min(bound, cost + targets[j, VALUE] + extra - ROUNDING * abs(extra) - margin)
    problem = CoreProblem(hulls, targets, nearest, capacity, cost, price, bound, margin)
    return problem, Core(solution, border, start_list(problem, scratch))


@kernel
def _expand(problem: CoreProblem, core: Core, ceiling: int, meter: Ints) -> Core:
    """Add to the core the fixed member that is nearest the break, on the side whose turn it is."""
    hulls, solution = problem.hulls, core.solution
    member = segment(hulls, next_side(hulls, core.border)[0])[0]
    border = unfix(hulls, core.border, member, solution)
    bound = completion_bound(problem, border.adding, border.shedding, ceiling)
    return Core(solution, border, add_member(problem, core.states, member, solution[member, CHOSEN], bound, meter))


@entry
def list_states(
    hulls: Hulls, targets: Table, centre: int, ceiling: int, most_steps: int, out: Table, meter: Ints
) -> int:
    """List every state that could meet a target under the ceiling. Returns their number, or -1 if there are too many.

    The core grows from the capacity `centre`, which must cost something and be within reach.
    """
    margin = ROUNDING * hulls.cost + ROUNDING * len(targets) * ceiling
    problem, core = _start(hulls, targets, centre, margin, out)
    while core.states.size > 0 and any_fixed(hulls, core.border):
        if core.states.size > STATES_PER_STEP * most_steps:
            return -1
        core = _expand(problem, core, ceiling, meter)
    return copy(core.states.rows[: core.states.size], out)


@entry
def cheapest_cover(hulls: Hulls, query: CoverQuery, out: Table, meter: Ints) -> tuple[int, int]:
    """The least cost found under the ceiling, or `INFINITE`, and a lower bound. They meet unless the search gives up.

    If it finds a design, the front of `out` has each member's `CHOSEN` step.
    """
    (need, floor, ceiling, most_steps), members = query, hulls.members
    require(len(members.at) + 1, len(out))
    if need > hulls.capacity:
        return INFINITE, INFINITE
    design, scratch = claim(out, len(members.at))
    if need <= hulls.free:
        for member in range(len(members.at)):
            design[member, CHOSEN] = members.at[member, 0]
        return 0, 0
    target, scratch = claim(scratch, put(scratch, 0, need, 0))
    problem, core = _start(hulls, target, need, ROUNDING * hulls.cost, scratch)
    floor = max(floor, round_up(problem.bound))
    # The incumbent is `state`, on top of the break solution or, if a heuristic completed it, on top of `design`.
    least, state, is_completed = INFINITE, state_at(core.states, 0), False
    heuristics_due, counted_at, diversify = 0, -1, False
    while True:
        rows, size, log, work = core.states
        is_too_long = size > STATES_PER_STEP * most_steps
        i = locate(rows[:size], need)
        if i < size and rows[i, VALUE] <= ceiling:
            least, state, is_completed = rows[i, VALUE], state_at(core.states, i), False
            ceiling = least - 1
        if work >= heuristics_due or is_too_long:
            heuristics_due, scratch = 2 * work + len(hulls.corners) + 200, rows[size:log]
            for attempt in range(2 if size >= _SECOND_LIST_FROM else 1):
                if attempt == 0:
                    spend(meter, 4 * len(hulls.corners))
                    i, cost = complete_by_one(members, core, need, ceiling, design)
                    is_exhaustive = False
                else:
                    i, cost, is_exhaustive = complete_by_many(problem, core, ceiling, diversify, design, scratch, meter)
                if i >= 0:
                    least, state, is_completed, ceiling = cost, state_at(core.states, i), True, cost - 1
                if is_exhaustive or floor > ceiling:
                    floor = ceiling + 1
                    break
                if work > 0 and ceiling != counted_at:
                    counted = cardinality_bound(hulls, need, ceiling, scratch, meter)
                    floor, diversify, counted_at = max(floor, counted), counted > problem.bound + 1, ceiling
        if size == 0 or floor > ceiling or not any_fixed(hulls, core.border):
            floor = ceiling + 1
            break
        if is_too_long:
            break
        core = _expand(problem, core, ceiling, meter)
    if least != INFINITE:
        if not is_completed:
            copy(core.solution, design)
        backtrack_state(members.steps, core.states.rows, state, design)
    return least, floor
