"""The dual simplex method, with the steepest-edge pricing of Forrest and Goldfarb (1992).

The programme is: minimise cost x, where A x + s = rhs. The slack of row i is the variable after the columns and the
slacks before it. As every variable has two bounds, any basis becomes dual feasible by moving the others to one of them.
"""

from typing import NamedTuple

from netdesign.bounds.simplex.elimination import Active, factorise
from netdesign.bounds.simplex.factors import (
    TINY,
    WEAR,
    WORK,
    Factors,
    can_update,
    is_worn,
    solve_backward,
    solve_forward,
    update,
)
from netdesign.bounds.simplex.sparse import Sparse, add_line, fill
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, Ints
from netdesign.runtime.metering import spend

OPTIMAL, CUT_OFF, UNFINISHED = range(3)
"""How `optimise` ends."""

PIVOTS, FACTORISATIONS, IS_FACTORISED = range(3)
"""The entries of `counts`."""

_PRIMAL_TOLERANCE, _DUAL_TOLERANCE, _LEAST_PIVOT = 1e-8, 1e-7, 1e-8
_TRIAL_PIVOTS = 40


class Tableau(NamedTuple):
    rows: Sparse
    columns: Sparse
    """Only the columns include the slacks."""
    rhs: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    value: Floats
    """Of a basic variable, only once `optimise` has returned."""
    reduced_cost: Floats
    move: Floats
    """1 for a variable that may rise from its bound, -1 for one that may fall, and 0 if it is basic or fixed."""
    weight: Floats
    """For a basic variable: the squared norm of its row of the inverse, or 0 if that is yet to be found."""
    basic: Ints
    basic_value: Floats
    basic_lower: Floats
    basic_upper: Floats
    """By position."""
    dual: Floats
    objective: Floats
    """Output: the duals, and their one objective value."""
    counts: Ints


class PivotScratch(NamedTuple):
    row: Floats
    """The leaving row of the tableau."""
    candidates: Ints
    inverse_row: Floats
    column: Floats
    solved: Floats
    zeros: Floats
    zeros_by_pivot: Floats


@kernel
def _refactorise(lp: Tableau, factors: Factors, active: Active) -> None:
    lp.counts[IS_FACTORISED] = 0
    while not factorise(lp.columns, lp.basic, active, factors):
        for row in range(len(lp.basic)):
            if lp.basic[row] < 0:
                lp.basic[row] = len(lp.cost) - len(lp.basic) + row
                lp.weight[lp.basic[row]] = 0.0
    lp.counts[IS_FACTORISED] = 1
    lp.counts[FACTORISATIONS] += 1
    factors.counts[WEAR] = -factors.counts[WORK] - 2 * len(lp.rows.value)


@kernel
def _find_inverse_row(factors: Factors, scratch: PivotScratch, position: int) -> float:
    """Output: `inverse_row`. Returns its squared norm."""
    scratch.zeros_by_pivot[factors.pivot_of[position]], norm = 1.0, 0.0
    solve_backward(factors, scratch.zeros_by_pivot, scratch.inverse_row)
    for value in scratch.inverse_row:
        norm += value * value
    return norm


@kernel
def _compute_duals(lp: Tableau, factors: Factors, scratch: PivotScratch) -> None:
    for position in range(len(lp.basic)):
        scratch.zeros_by_pivot[factors.pivot_of[position]] = lp.cost[lp.basic[position]]
    solve_backward(factors, scratch.zeros_by_pivot, lp.dual)


@kernel
def _price(lp: Tableau, multipliers: Floats, out: Floats) -> int:
    """The combination of the rows. Returns the work."""
    fill(out, 0.0)
    work = len(out)
    for row in range(len(multipliers)):
        if abs(multipliers[row]) > TINY:
            out[len(out) - len(multipliers) + row] = multipliers[row]
            work += add_line(lp.rows, row, multipliers[row], out) + 8
    return work


@kernel
def _compute_values(lp: Tableau, factors: Factors, scratch: PivotScratch) -> None:
    """Put each variable that is not basic at the bound that its reduced cost asks for, and solve for the rest."""
    value, move, left, objective = lp.value, lp.move, scratch.zeros, 0.0
    for variable in range(len(value)):
        gain = lp.reduced_cost[variable]
        is_high = gain < -_DUAL_TOLERANCE or (move[variable] < 0 and gain < _DUAL_TOLERANCE)
        is_high |= lp.upper[variable] == 0 and gain < _DUAL_TOLERANCE
        value[variable] = lp.upper[variable] if is_high else lp.lower[variable]
        move[variable] = 0.0 if lp.lower[variable] == lp.upper[variable] else -1.0 if is_high else 1.0
    for position in range(len(lp.basic)):
        variable = lp.basic[position]
        value[variable] = move[variable] = lp.reduced_cost[variable] = 0.0
        lp.basic_lower[position], lp.basic_upper[position] = lp.lower[variable], lp.upper[variable]
        left[position] = lp.rhs[position]
    for variable in range(len(value)):
        if value[variable] != 0:
            objective += lp.cost[variable] * value[variable]
            add_line(lp.columns, variable, -value[variable], left)
    solve_forward(factors, left, False, lp.basic_value)
    for position in range(len(lp.basic)):
        objective += lp.cost[lp.basic[position]] * lp.basic_value[position]
    lp.objective[0] = objective
    factors.counts[WORK] += 4 * len(value)


@kernel
def _leaving(lp: Tableau) -> int:
    """The position that is most out of bounds for its weight, or -1."""
    chosen, best = -1, 0.0
    for position in range(len(lp.basic)):
        value = lp.basic_value[position]
        excess = max(lp.basic_lower[position] - value, value - lp.basic_upper[position])
        if excess > _PRIMAL_TOLERANCE and excess * excess > best * lp.weight[lp.basic[position]]:
            chosen, best = position, excess * excess / lp.weight[lp.basic[position]]
    return chosen


@kernel
def _entering(lp: Tableau, scratch: PivotScratch, sign: float) -> int:
    """Harris's ratio test: of the variables that nearly tie, the one with the largest pivot. -1 if there is none."""
    row, move, gain, candidates = scratch.row, lp.move, lp.reduced_cost, scratch.candidates
    count, step = 0, 1e100
    for variable in range(len(row)):
        size = sign * row[variable] * move[variable]
        if (size > _LEAST_PIVOT) & (gain[variable] * move[variable] <= step * size):
            candidates[count], count = variable, count + 1
            step = min(step, (max(gain[variable] * move[variable], 0.0) + _DUAL_TOLERANCE) / size)
    chosen, largest = -1, 0.0
    for variable in candidates[:count]:
        if gain[variable] * move[variable] <= step * abs(row[variable]) and abs(row[variable]) > largest:
            chosen, largest = variable, abs(row[variable])
    return chosen


@kernel
def _update_weights(lp: Tableau, factors: Factors, scratch: PivotScratch, position: int, entering: int) -> None:
    norm, column = lp.weight[lp.basic[position]], scratch.column
    for row in range(len(column)):
        scratch.zeros[row] = scratch.inverse_row[row]
    solve_forward(factors, scratch.zeros, False, scratch.solved)
    inverse = 1 / column[position]
    for row in range(len(column)):
        if column[row] != 0:
            ratio, variable = column[row] * inverse, lp.basic[row]
            lp.weight[variable] = max(lp.weight[variable] + ratio * (ratio * norm - 2 * scratch.solved[row]), 1e-4)
    lp.weight[entering] = max(norm * inverse * inverse, 1e-4)


@kernel
def _exchange(lp: Tableau, scratch: PivotScratch, position: int, entering: int, sign: float) -> None:
    leaving, column, gain = lp.basic[position], scratch.column, lp.reduced_cost
    lp.value[leaving] = lp.upper[leaving] if sign > 0 else lp.lower[leaving]
    step = (lp.basic_value[position] - lp.value[leaving]) / column[position]
    for row in range(len(column)):
        lp.basic_value[row] -= step * column[row]
    lp.objective[0] += step * gain[entering]
    dual_step = gain[entering] / scratch.row[entering] if gain[entering] * lp.move[entering] > 0 else 0.0
    for variable in range(len(gain)):
        gain[variable] -= dual_step * scratch.row[variable]
    gain[entering], gain[leaving] = 0.0, -dual_step
    lp.move[entering], lp.move[leaving] = 0.0, 0.0 if lp.lower[leaving] == lp.upper[leaving] else -sign
    lp.basic[position], lp.basic_value[position] = entering, lp.value[entering] + step
    lp.basic_lower[position], lp.basic_upper[position] = lp.lower[entering], lp.upper[entering]


@kernel
def _follow_ray(lp: Tableau, scratch: PivotScratch, sign: float, excess: float, cutoff: float) -> None:
    """No variable can enter, so the duals can improve without end. Take them well past the cutoff."""
    rise = 2 * abs(cutoff - lp.objective[0]) + 1
    for variable in range(len(scratch.row)):
        if sign * scratch.row[variable] * lp.move[variable] > 0:
            span = lp.upper[variable] - lp.lower[variable]
            excess -= abs(scratch.row[variable]) * span
    step = rise / max(excess, _PRIMAL_TOLERANCE)
    for row in range(len(lp.dual)):
        lp.dual[row] += sign * step * scratch.inverse_row[row]
    lp.objective[0] = cutoff


@entry
def optimise(
    lp: Tableau, factors: Factors, active: Active, scratch: PivotScratch, cutoff: float, most_pivots: int, meter: Ints
) -> int:
    """Pivot from the present basis until the objective reaches the cutoff. The bounds may have changed."""
    state, is_fresh, is_stale = UNFINISHED, False, True
    sign, excess, has_ray = 0.0, 0.0, False
    is_trial = most_pivots <= _TRIAL_PIVOTS  # It leaves the factors as they are if it can, so that undoing is cheap.
    while True:
        spend(meter, factors.counts[WORK])
        factors.counts[WORK] = 0
        if not lp.counts[IS_FACTORISED] or not can_update(factors) or (is_worn(factors) and not is_trial):
            _refactorise(lp, factors, active)
            for position in range(len(lp.basic)):
                if lp.weight[lp.basic[position]] == 0:
                    lp.weight[lp.basic[position]] = _find_inverse_row(factors, scratch, position)
            _compute_duals(lp, factors, scratch)
            factors.counts[WORK] += _price(lp, lp.dual, scratch.row)
            for variable in range(len(lp.cost)):
                lp.reduced_cost[variable] = lp.cost[variable] - scratch.row[variable]
            is_fresh = is_stale = True
        if is_stale:
            _compute_values(lp, factors, scratch)
            is_stale = False
        position = _leaving(lp)
        if position < 0 or lp.objective[0] >= cutoff or most_pivots == 0:
            state = CUT_OFF if lp.objective[0] >= cutoff else OPTIMAL if position < 0 else UNFINISHED
            break
        most_pivots -= 1
        lp.counts[PIVOTS] += 1
        value = lp.basic_value[position]
        sign = 1.0 if value > lp.basic_upper[position] else -1.0
        excess = max(lp.basic_lower[position] - value, value - lp.basic_upper[position])
        lp.weight[lp.basic[position]] = _find_inverse_row(factors, scratch, position)
        factors.counts[WORK] += _price(lp, scratch.inverse_row, scratch.row) + 2 * len(lp.cost) + 8 * len(lp.basic)
        entering = _entering(lp, scratch, sign)
        if entering < 0:
            state, has_ray = CUT_OFF, True
            break
        add_line(lp.columns, entering, 1.0, scratch.zeros)
        solve_forward(factors, scratch.zeros, True, scratch.column)
        element = scratch.column[position]
        if not abs(element - scratch.row[entering]) <= 1e-6 * abs(element):  # The row and the column must agree.
            if is_fresh:
                break
            lp.counts[IS_FACTORISED] = 0
            continue
        _update_weights(lp, factors, scratch, position, entering)
        _exchange(lp, scratch, position, entering, sign)
        update(factors, position, element)
        is_fresh = False
    _compute_duals(lp, factors, scratch)
    if has_ray:
        _follow_ray(lp, scratch, sign, excess, cutoff)
    for position in range(len(lp.basic)):
        lp.value[lp.basic[position]] = lp.basic_value[position]
    return state
