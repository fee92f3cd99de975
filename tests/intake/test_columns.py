import math
import random
from decimal import Decimal
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest

from netdesign.intake import columns
from netdesign.intake.columns import amounts_of, packed
from netdesign.intake.notation import Notation
from netdesign.model.numbers import Amounts, exact

MAKERS = [
    lambda rng: rng.randrange(1000),
    lambda rng: rng.randrange(10 ** rng.randrange(1, 25)),
    lambda rng: 2**53 + rng.randrange(3),
    lambda rng: round(rng.uniform(0, 1000), rng.randrange(5)),
    lambda rng: float(f"{rng.random() * 10 ** rng.randrange(-3, 17):.{rng.randrange(13, 18)}g}"),
    lambda rng: math.inf,
    lambda rng: str(rng.randrange(10 ** rng.randrange(1, 22))),
    lambda rng: f"{rng.uniform(0, 99):.{rng.randrange(20)}f}",
    lambda rng: f"{rng.random():.3e}",
    lambda rng: Decimal(rng.randrange(10**4)) / 100,
    lambda rng: Fraction(rng.randrange(9), rng.randrange(1, 9)),
]


def column(cells):
    return amounts_of(packed(cells), Notation(), str, lambda rows: Fraction(1, 3), infinite=True)


def test_every_fast_path_agrees_with_cell_by_cell():
    rng = random.Random(0)
    for _ in range(3000):
        makers = rng.sample(MAKERS, rng.choice([1, 1, 2, 2, 3]))
        cells = [rng.choice(makers)(rng) for _ in range(rng.randrange(6))]
        expected, found = Amounts.of([exact(cell, "x", infinite=True) for cell in cells]), column(cells)
        assert (found.values(), found.unit, found.units.dtype) == (
            expected.values(),
            expected.unit,
            expected.units.dtype,
        ), cells


@pytest.mark.parametrize(
    ("array", "expected"),
    [
        (np.array([0.1, 2.5], np.float32), [Fraction(1, 10), Fraction(5, 2)]),
        (np.array([2**64 - 1, 1], np.uint64), [2**64 - 1, 1]),
        (np.array([100, 127], np.int8), [100, 127]),
        (np.array([1e300, np.nan]), [10**300, Fraction(1, 3)]),
    ],
)
def test_arrays_of_every_width(array, expected):
    assert column(array).values() == expected


@pytest.mark.parametrize("cells", [[7, 2**55], [0.5, 12.25, math.inf], ["7", "12"], ["0.50", "12.25"]])
def test_plain_columns_are_not_read_cell_by_cell(monkeypatch, cells):
    monkeypatch.setattr(columns, "_of_plain_texts", None)
    assert column(cells).values() == [exact(cell, "x", infinite=True) for cell in cells]


def test_a_text_that_repeats_is_read_once():
    with mock.patch.object(Notation, "exact", autospec=True, side_effect=Notation.exact) as reading:
        assert column(["1e3", "inf"] * 50).values() == [1000, math.inf] * 50
    assert reading.call_count == 2


@pytest.mark.parametrize("seed", range(20))
def test_sums_agree_with_exact_arithmetic(seed):
    rng, parts, expected = random.Random(seed), [], [0] * 6
    for _ in range(3):
        maker = rng.choice(MAKERS)
        positions, values = rng.choices(range(6), k=4), [exact(maker(rng), "x", infinite=True) for _ in range(4)]
        parts.append((np.array(positions), Amounts.of(values)))
        for position, value in zip(positions, values, strict=True):
            expected[position] += value
    assert columns.summed(parts, 6).values() == expected
