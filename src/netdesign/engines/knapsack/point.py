"""One point of a bundle's staircase: the cheapest way to carry a flow, or the most flow for a cost."""

from netdesign.engines.knapsack.break_solution import CHOSEN
from netdesign.engines.knapsack.core import CoverQuery, cheapest_cover
from netdesign.engines.knapsack.hulls import build_hulls
from netdesign.functions.steps import END, INFINITE, VALUE, Ragged
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Ints, Table
from netdesign.model.numbers import CEILING
from netdesign.runtime.metering import require, spend


@entry
def cover(members: Ragged, query: CoverQuery, out: Ints, scratch: Table, meter: Ints) -> tuple[int, int]:
    """As `cheapest_cover`. If it finds a design, `out` has what each member must carry."""
    spend(meter, 20 * len(out))
    hulls, design = build_hulls(members, scratch)
    cost, bound = cheapest_cover(hulls, query, design, meter)
    if cost != INFINITE:
        for member in range(len(out)):
            out[member] = members.steps[design[member, CHOSEN], END]
    return cost, bound


@entry
def complement(members: Ragged, out: Ragged) -> tuple[int, int]:
    """Write each member's staircase of (cost saved, capacity lost) by stepping down from its last step.

    Covering the overspend with these answers the budget question. Returns the total capacity and cost.
    """
    steps, at = members
    n = capacity = cost = 0
    for member in range(len(at)):
        first, last = at[member, 0], at[member, 1] - 1
        require(n + last + 1 - first, len(out.steps))
        out.at[member, 0] = n
        for step in range(last, first - 1, -1):
            out.steps[n, END] = steps[last, VALUE] - steps[step, VALUE]
            out.steps[n, VALUE] = steps[last, END] - steps[step, END]
            n += 1
        out.at[member, 1] = n
        capacity, cost = min(capacity + steps[last, END], CEILING), cost + steps[last, VALUE]
    return capacity, cost


@entry
def capacities_kept(members: Ragged, saved: Ints, out: Ints) -> None:
    """Undo `complement`: the capacity that each member keeps when it has saved so much."""
    steps, at = members
    for member in range(len(at)):
        step = last = at[member, 1] - 1
        while steps[last, VALUE] - steps[step, VALUE] < saved[member]:
            step -= 1
        out[member] = steps[step, END]
