import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from netdesign import InputError
from netdesign.model.links import ANY_NUMBER, copies
from netdesign.model.numbers import CEILING, Amounts, exact, plain


def test_floats_stand_for_their_shortest_form():
    assert exact(0.1, "x") + exact(0.7, "x") == exact(0.8, "x")


@pytest.mark.parametrize(
    ("value", "expected"),
    [(np.int32(3), 3), (np.float32(0.1), Fraction(1, 10)), (Decimal("2.50"), Fraction(5, 2)), ("1e3", 1000), (-0.0, 0)],
)
def test_kinds_of_number(value, expected):
    assert exact(value, "x") == expected


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (None, "missing"),
        (math.nan, "NaN"),
        (-1.5, "is -1.5, but it cannot be negative"),
        pytest.param(-(10**5000), "negative", id="huge-negative"),
        pytest.param(10**5000, "limit", id="huge"),
        (math.inf, "finite"),
        (True, "not a number"),
        (np.timedelta64(1, "s"), "not a number"),
        ("ten", "not a number"),
        ("1e999999", "limit"),
        ("1e-999999", "limit"),
    ],
)
def test_unusable_values(value, cause):
    with pytest.raises(InputError, match=f"^the cost .*{cause}|^the cost {cause}"):
        exact(value, "the cost")


def test_results_are_ints_when_whole():
    assert [repr(plain(number)) for number in (Fraction(4, 2), Fraction(1, 4), 3)] == ["2", "0.25", "3"]


def test_amounts_share_the_largest_unit_and_put_infinity_above_the_total():
    values = [Fraction(1, 2), Fraction(3, 2), math.inf, 0]
    amounts = Amounts.of(values)
    assert (amounts.units.tolist(), amounts.unit, amounts.total) == ([1, 3, 5, 0], Fraction(1, 2), 4)
    assert amounts.values() == values == [amounts.value(i) for i in range(4)]


def test_a_total_past_the_ceiling_does_not_wrap():
    values = [CEILING - 1] * 16 + [1]
    amounts = Amounts.of(values)
    assert (amounts.fits, amounts.total, amounts.values()) == (False, sum(values), values)


def test_counts():
    assert [copies(value, "x") for value in (0, 2.0, math.inf)] == [0, 2, ANY_NUMBER]
    for value, cause in ((1.5, "whole"), (10**12, "limit")):
        with pytest.raises(InputError, match=cause):
            copies(value, "x")
