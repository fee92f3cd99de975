"""Primal heuristics: they find good designs early, by completing the core's states with changes to fixed members."""

from netdesign.engines.knapsack.break_solution import CHOSEN, IN_CORE, Border, any_fixed, next_side, unfix
from netdesign.engines.knapsack.hulls import segment
from netdesign.engines.knapsack.states import (
    Core,
    CoreProblem,
    add_member,
    backtrack_state,
    completion_bound,
    start_list,
    state_at,
)
from netdesign.functions.steps import END, VALUE, Ragged, claim, copy, locate
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import require, spend

_DIVERSE_MEMBERS = 32


@kernel
def complete_by_one(members: Ragged, core: Core, need: int, ceiling: int, out: Table) -> tuple[int, int]:
    """The state and the cost of the best design under the ceiling that changes one fixed member, or -1 for none.

    If there is one, `out` becomes the break solution with that change. Each step takes one binary search.
    """
    (steps, at), solution, states = members, core.solution, core.states.rows[: core.states.size]
    best = least = changed = taken = -1
    for member in range(len(at)):
        chosen = solution[member, CHOSEN]
        for step in range(at[member, 0], at[member, 0] if solution[member, IN_CORE] else at[member, 1]):
            i = locate(states, need - steps[step, END] + steps[chosen, END]) if step != chosen else len(states)
            if i < len(states):
                cost = states[i, VALUE] + steps[step, VALUE] - steps[chosen, VALUE]
                if cost <= ceiling:
                    best, least, changed, taken, ceiling = i, cost, member, step, cost - 1
    if best >= 0:
        copy(solution, out)
        out[changed, CHOSEN] = taken
    return best, least


@kernel
def _best_pair(first: Table, second: Table, need: int, ceiling: int) -> tuple[int, int, int]:
    """The row in each list, and the total cost, of the cheapest pair that carries `need` under the ceiling, or -1."""
    best, partner, least, j = -1, -1, -1, len(second)
    for i in range(len(first)):
        while j > 0 and first[i, END] + second[j - 1, END] >= need:
            j -= 1
        if j < len(second) and first[i, VALUE] + second[j, VALUE] <= ceiling:
            best, partner, least = i, j, first[i, VALUE] + second[j, VALUE]
            ceiling = least - 1
    return best, partner, least


@kernel
def complete_by_many(
    problem: CoreProblem, core: Core, ceiling: int, diversify: bool, out: Table, scratch: Table, meter: Ints
) -> tuple[int, int, bool]:
    """As `complete_by_one`, with a second list of as many states from fixed members (Horowitz and Sahni, 1974).

    Also returns whether that list took in every fixed member, so that no better design is left.

    When the number of members decides the cost, the best design fills the demand exactly by swapping some. Those near
    the break are all of a size, so `diversify` starts the list with members from all over.
    """
    hulls, states = problem.hulls, core.states.rows[: core.states.size]
    require(len(core.solution), len(scratch))
    solution, scratch = claim(scratch, copy(core.solution, scratch))
    # The core's own members are still free to change, so only the slope at the break holds for this list.
    bound = completion_bound(problem, problem.price, problem.price, ceiling)
    second = start_list(problem, scratch)
    border = Border(core.border.above, core.border.below, problem.price, problem.price, 0)
    while any_fixed(hulls, border) and second.size < len(states) and second.work < 8 * len(states):
        near, far = next_side(hulls, border)
        member = segment(hulls, near)[0]
        if diversify and border.turn < _DIVERSE_MEMBERS:  # Multiples of the golden ratio spread evenly.
            distant = segment(hulls, far + int((near - far) * (border.turn // 2 * 0.618 % 1.0)))[0]
            member = member if solution[distant, IN_CORE] else distant
        border = unfix(hulls, border, member, solution)
        second = add_member(problem, second, member, solution[member, CHOSEN], bound, meter)
    spend(meter, second.size + len(states))
    # A pair counts the break solution twice.
    need = problem.targets[0, END] + problem.capacity
    best, partner, least = _best_pair(states, second.rows[: second.size], need, ceiling + problem.cost)
    if best >= 0:
        least -= problem.cost
        backtrack_state(hulls.members.steps, second.rows, state_at(second, partner), solution)
        copy(solution, out)
    return best, least, not any_fixed(hulls, border)
