"""A bound from how many members a design can pay for (after Martello, Pisinger and Toth, 1999).

Where cost tracks capacity, the linear relaxation gains by buying a fraction of a member, and this bound undoes that.
It is a Lagrangian bound, so it holds for any multipliers: a `price` on each unit of capacity, and a `count_price` on
each member paid for. Both are sought by cutting planes, in a bounded number of passes over the members' steps.
"""

from netdesign.engines.knapsack.hulls import ROUNDING, Hulls, round_up
from netdesign.functions.steps import END, INFINITE, VALUE, Ragged, sort
from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import require, spend

_MOST_TRIES = 40


@kernel
def _solve_subproblem(members: Ragged, price: float, count_price: float) -> tuple[int, int, int]:
    """The Lagrangian subproblem: the capacity, cost and count when every member takes its most profitable step."""
    steps, at = members
    capacity = cost = count = 0
    for member in range(len(at)):
        first = best = at[member, 0]
        profit = count_price
        for step in range(first + 1, at[member, 1]):
            gain = price * (steps[step, END] - steps[first, END]) - steps[step, VALUE]
            best, profit = step if gain > profit else best, max(gain, profit)
        capacity, cost, count = capacity + steps[best, END], cost + steps[best, VALUE], count + min(best - first, 1)
    return capacity, cost, count


@kernel
def _best_price(hulls: Hulls, need: int, count_price: float, limit: int, meter: Ints) -> tuple[float, float, float]:
    """Search for the price by cutting planes. Returns the bound, and the cost and count of the fractional design."""
    members = hulls.members
    short, ample = (hulls.free, 0, 0), (hulls.capacity, hulls.cost, len(members.at))
    bound = 0.0
    for _ in range(_MOST_TRIES):
        spend(meter, len(members.at))
        price = max(0.0, (ample[1] - short[1] + count_price * (ample[2] - short[2])) / (ample[0] - short[0]))
        capacity, cost, count = _solve_subproblem(members, price, count_price)
        error = ROUNDING * (hulls.cost + price * hulls.capacity + abs(count_price) * len(members.at))
        bound = max(bound, cost + price * (need - capacity) + count_price * (count - limit) - error)
        if capacity <= short[0] or capacity >= ample[0]:
            break
        if capacity < need:
            short = (capacity, cost, count)
        else:
            ample = (capacity, cost, count)
    share = (need - short[0]) / (ample[0] - short[0])
    return bound, short[1] + share * (ample[1] - short[1]), short[2] + share * (ample[2] - short[2])


@kernel
def _fewest_members(hulls: Hulls, need: int, scratch: Table) -> tuple[int, int]:
    """The fewest members that can carry the need, and what they cost."""
    steps, at = hulls.members
    n = len(at)
    require(n, len(scratch))
    for member in range(n):
        first, last = at[member, 0], at[member, 1] - 1
        scratch[member, 0], scratch[member, 1] = steps[first, END] - steps[last, END], steps[last, VALUE]
    sort(scratch[:n], scratch[n:])
    fewest, capacity, cost = 0, hulls.free, 0
    while capacity < need:
        fewest, capacity, cost = fewest + 1, capacity - scratch[fewest, 0], cost + scratch[fewest, 1]
    return fewest, cost


@kernel
def _most_members(members: Ragged, ceiling: int, scratch: Table) -> int:
    """The most members that can be paid for under the ceiling."""
    steps, at = members
    n = len(at)
    require(n, len(scratch))
    for member in range(n):
        scratch[member, 0] = steps[at[member, 0] + 1, VALUE] if at[member, 1] - at[member, 0] > 1 else INFINITE
    sort(scratch[:n], scratch[n:])
    most = spent = 0
    while most < n and spent + scratch[most, 0] <= ceiling:
        most, spent = most + 1, spent + scratch[most, 0]
    return most


@kernel
def cardinality_bound(hulls: Hulls, need: int, ceiling: int, scratch: Table, meter: Ints) -> int:
    """A lower bound on the cost of carrying `need`, or `ceiling + 1` if that is less."""
    if hulls.capacity == INFINITE:
        return 0
    fewest, cost_of_fewest = _fewest_members(hulls, need, scratch)
    most = _most_members(hulls.members, ceiling, scratch)
    if most < fewest:
        return ceiling + 1
    bound, cost, count = _best_price(hulls, need, 0.0, 0, meter)
    if fewest <= count <= most:
        return min(round_up(bound), ceiling + 1)
    # Cutting planes again, between a design that breaks the limit and one that keeps it.
    limit = fewest if count < fewest else most
    breaks = (cost, count)
    everything = (float(hulls.cost), float(len(hulls.members.at)))
    keeps = everything if count < fewest else (float(cost_of_fewest), float(fewest))
    for _ in range(_MOST_TRIES):
        count_price = (keeps[0] - breaks[0]) / (breaks[1] - keeps[1])
        penalty = count_price * (breaks[1] - limit)
        if penalty <= 0 or breaks[0] + penalty < bound + 0.01:
            break
        found, cost, count = _best_price(hulls, need, count_price, limit, meter)
        bound = max(bound, found)
        if count == breaks[1] or count == keeps[1]:
            break
        if count_price * (count - limit) > 0:
            breaks = (cost, count)
        else:
            keeps = (cost, count)
    return min(round_up(min(bound, float(INFINITE))), ceiling + 1)
