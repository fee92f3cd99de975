"""Rows of the MILP that are written in digits."""

import itertools
import random

import pytest

from netdesign.engines.milp.model import BASE, LinearModel


def admits(model, binaries):
    """Whether some carries satisfy the rows. Each row but the last brings in one, and the largest serves best."""
    values = list(binaries)
    for row in model.rows:
        total = sum(weight * values[column] for column, weight in row.terms if column < len(values))
        if len(values) == len(model.columns):
            return total >= row.lower
        carry = model.columns[len(values)]
        values.append(min((total - row.lower) // BASE, carry.upper))
        assert values[-1] >= carry.lower
    raise AssertionError("the last row has a carry")


@pytest.mark.parametrize("seed", range(30))
def test_a_row_in_digits_admits_exactly_what_the_row_does(seed):
    rng = random.Random(seed)
    weights = [rng.choice([1, -1]) * rng.randint(0, 10 ** rng.choice([2, 8, 17])) for _ in range(6)]
    least = sum(rng.sample(weights, 3)) + rng.randint(-1, 1)
    model = LinearModel()
    model.add_exact_row(("row",), [(model.add_column(("x",), "count", 0, 1), weight) for weight in weights], least)
    assert all(abs(weight) <= BASE for row in model.rows for _, weight in row.terms)
    for binaries in itertools.product((0, 1), repeat=6):
        assert admits(model, binaries) == (sum(itertools.compress(weights, binaries)) >= least)
