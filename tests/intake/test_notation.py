import math
from fractions import Fraction

import pytest

from netdesign import InputError
from netdesign.intake.notation import Notation, argument


def values(*cells, decimal=None, point="usual"):
    notation = Notation(decimal, point)
    notation.learn(cells, lambda row: f"line {row + 1}")
    return [notation.exact(cell, "it", infinite=True) for cell in cells]


@pytest.mark.parametrize(
    "text",
    [
        "1,234,567.5",
        "1.234.567,5",
        "1 234 567,5",
        "1\u202f234\xa0567.5",
        "1\u2019234'567.50",
        "12,34,567.5",
        "$1,234,567.50",
        "1.234.567,50 €",
        "1,2345675E+06",
        "+1234567.5",
    ],
)
def test_spellings_of_one_number(text):
    assert values(text) == [Fraction("1234567.5")]


@pytest.mark.parametrize(
    ("witness", "expected"),
    [("2,5", Fraction(5, 4)), ("0,125", Fraction(5, 4)), ("1.000.000", Fraction(5, 4)), ("2.5", 1250)],
)
def test_a_later_number_settles_an_earlier_one(witness, expected):
    assert values("1,250", witness)[0] == expected


@pytest.mark.parametrize(("text", "point"), [("1,250", "usual"), ("1,250", "doubtful"), ("1.250", "doubtful")])
def test_what_nothing_settles_is_refused(text, point):
    with pytest.raises(InputError, match=r"ambiguous.*--decimal"):
        values(text, "7", point=point)


def test_the_option_settles_it():
    assert values("1,250", "1.250", decimal=",") == [Fraction(5, 4), 1250]


def test_two_conventions_in_one_table_are_refused():
    with pytest.raises(InputError, match=r"'2,5', but '1.5' \(line 1\) makes the decimal mark a point"):
        values("1.5", "2,5")


@pytest.mark.parametrize("text", ["1,2,3", "1.2.3", "12 34", "10²", "5%", "10k", "-", ".", "e5", "0x10", "1/2", "$"])
def test_what_is_not_a_number(text):
    with pytest.raises(InputError, match="not a number"):
        values(text)


def test_infinity():
    assert values("inf", "Infinity", "∞", "UNLIMITED") == [math.inf] * 4


def test_an_option_need_not_follow_the_file():
    assert [argument(text, "it", ",") for text in ("1.5", "1,5", "1.500")] == [Fraction(3, 2), Fraction(3, 2), 1500]
