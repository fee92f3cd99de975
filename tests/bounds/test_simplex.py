"""The dual simplex method against HiGHS."""

import math

import numpy as np
import pytest

from netdesign.bounds.simplex.elimination import Active, factorise
from netdesign.bounds.simplex.factors import Factors
from netdesign.bounds.simplex.pivoting import CUT_OFF, OPTIMAL, UNFINISHED
from netdesign.bounds.simplex.programme import LinearProgramme
from netdesign.bounds.simplex.sparse import Sparse
from netdesign.runtime.run import Run


def sparse(matrix):
    lines, places = np.nonzero(matrix)
    return Sparse(np.searchsorted(lines, np.arange(len(matrix) + 1)), places.copy(), matrix[lines, places])


def by_highs(cost, upper, equations, rhs, inequalities, at_least):
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.addVars(len(cost), np.zeros(len(cost)), upper)
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
    for rows, low, high in (equations, rhs, rhs), (inequalities, at_least, np.full(len(at_least), math.inf)):
        start, places, values = sparse(rows)
        highs.addRows(len(rows), low, high, len(values), start[:-1].astype(np.int32), places.astype(np.int32), values)
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else math.inf


def random_rows(rng, count, inside, density):
    rows = rng.integers(-4, 9, (count, len(inside))) * (rng.random((count, len(inside))) < density) * 1.0
    return rows, rows @ inside


@pytest.mark.parametrize("seed", range(4))
def test_rows_and_bounds_that_come_and_go(both_forms, seed):
    rng, size = np.random.default_rng(seed), 160 if both_forms == "compiled" else 20
    cost, inside, density = rng.integers(-3, 9, size) * 1.0, rng.random(size) / 2, [0.15, 0.5][seed % 2]
    equations, rhs = random_rows(rng, size // 4, inside, density)
    equations, rhs = np.vstack((equations, equations[0] + equations[1])), np.append(rhs, rhs[0] + rhs[1])
    lp, rows, at_least = LinearProgramme(cost, sparse(equations), rhs, Run()), equations[:0], rhs[:0]
    ends = set()
    for turn in range(7):
        state, least = lp.solve(1e4, 10_000), by_highs(cost, lp.upper, equations, rhs, rows, at_least)
        ends.add(state)
        assert state == (CUT_OFF if least == math.inf else OPTIMAL)
        if state == OPTIMAL:
            assert lp.objective == pytest.approx(least, abs=1e-5)
            assert equations @ lp.values == pytest.approx(rhs, abs=1e-6)
        stays = np.flatnonzero(~lp.is_basic()[size + len(rhs) :] | (rng.random(len(rows)) < 0.5))
        new, reached = random_rows(rng, size // 4, inside, density)
        lp.change_rows(np.append(np.arange(len(rhs)), len(rhs) + stays), sparse(new), reached - 0.5)
        rows, at_least = np.vstack((rows[stays], new)), np.append(at_least[stays], reached - 0.5)
        lp.restrict(rng.random(size) > (0.9 if turn == 3 else 0.03))
    assert ends == {OPTIMAL, CUT_OFF}


def test_a_trial_leaves_no_trace(both_forms):
    rng = np.random.default_rng(0)
    rows, rhs = random_rows(rng, 8, rng.random(40) / 2, 0.4)
    lp = LinearProgramme(rng.random(40), sparse(rows), rhs, Run())
    assert lp.solve(1e4, 1000) == OPTIMAL
    objective, values = lp.objective, lp.values.copy()
    with lp.trial():
        lp.restrict(values <= 0)
        assert lp.solve(1e4, 3) == UNFINISHED
        assert lp.objective > objective
    pivots = lp.pivots
    assert (lp.solve(1e4, 1000), lp.pivots) == (OPTIMAL, pivots)
    assert lp.values == pytest.approx(values)


def test_a_saved_basis_and_a_guessed_one_need_no_pivot(both_forms):
    rng = np.random.default_rng(1)
    (rows, rhs), cost = random_rows(rng, 8, rng.random(40) / 2, 0.4), rng.random(40)
    rows, rhs = np.vstack((rows, rows[0] + rows[1])), np.append(rhs, rhs[0] + rhs[1])
    lp, other = (LinearProgramme(cost, sparse(rows), rhs, Run()) for _ in range(2))
    assert lp.solve(1e4, 1000) == OPTIMAL
    objective, saved = lp.objective, lp.saved()
    other.guess_basis(np.flatnonzero(lp.is_basic()[:40]))
    lp.restrict(lp.values <= 0)
    lp.change_rows(np.arange(9), sparse(np.ones((1, 40))), np.array([15.0]))
    lp.solve(1e4, 1000)
    assert lp.objective > objective
    lp.restrict(np.ones(40, bool), saved)
    for each in lp, other:
        assert (each.solve(1e4, 0), each.objective) == (OPTIMAL, pytest.approx(objective))


def test_a_singular_basis_names_a_row_without_a_pivot(both_forms):
    columns, basic = np.array([[1.0, 2, 0], [2, 4, 0], [0, 1, 1]]), np.arange(3)
    assert not factorise(sparse(columns), basic, Active.with_room(3, 50), Factors.with_room(3, 50))
    assert sorted(basic) in ([-1, 0, 2], [-1, 1, 2])
