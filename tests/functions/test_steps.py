"""Operations on step functions, against the same on plain lists."""

import random

import numpy as np
import pytest

from netdesign.functions import coarsening, steps
from netdesign.functions.convolution import convolve
from netdesign.functions.steps import INFINITE
from netdesign.runtime.run import Run


def dense(f, top):
    return [next((value for end, value in f.tolist() if end >= x), INFINITE) for x in range(top + 1)]


def random_function(rng, top):
    out, n = np.zeros((99, 2), np.int64), 0
    for end in sorted(rng.sample(range(top + 1), rng.randint(1, min(top, 25)))):
        n = steps.put(out, n, end, INFINITE if rng.random() < 0.2 else rng.randint(0, 30))
    return out[:n]


def random_staircase(rng, top):
    size = rng.randint(1, min(top, 12))
    costs = [0, *sorted(rng.sample(range(1, 20), size - 1))]
    return np.array(list(zip(sorted(rng.sample(range(top + 3), size)), costs, strict=True)))


def cases(count):
    for seed in range(count):
        rng = random.Random(seed)
        top = rng.randint(1, rng.choice([8, 30, 200]))
        yield rng, top, random_function(rng, top), np.zeros((3000, 2), np.int64)


def test_convolution_is_the_least_over_all_origins():
    for rng, top, f, out in cases(600):
        stairs = random_staircase(rng, top)
        before, move = dense(f, top), dense(stairs, top)
        least = [min(before[y] + move[x - y] for y in range(x + 1)) for x in range(top + 1)]
        n = convolve(f, stairs, top, 40, out, Run().meter)
        assert dense(out[:n], top) == [value if value <= 40 else INFINITE for value in least]


def test_a_candidate_counts_again_beyond_a_local_minimum():
    f, stairs = np.array([[0, 0], [10, 50], [20, 1]]), np.array([[0, 0], [15, 5]])
    out = np.zeros((99, 2), np.int64)
    assert dense(out[: convolve(f, stairs, 20, 99, out, Run().meter)], 20) == [0] + [5] * 10 + [1] * 10


def test_add_mirror_and_staircase():
    for rng, top, f, out in cases(200):
        g, values = random_function(rng, top), dense(f, top)
        sums = [a + b if a + b <= 40 else INFINITE for a, b in zip(values, dense(g, top), strict=True)]
        assert dense(out[: steps.add(f, g, top, 40, out)], top) == sums
        assert dense(out[: steps.mirror(f, top, out)], top) == values[::-1]
        assert dense(out[: steps.as_staircase(f, out)], top) == [min(values[x:]) for x in range(top + 1)]


def test_coarsening_only_understates_and_keeps_what_is_possible():
    shortened = 0
    for rng, top, f, _ in cases(200):
        values, n = dense(f, top), coarsening.coarsen(f, rng.randint(1, 8))
        shortened += n < len(f)
        for coarsened, value in zip(dense(f[:n], top), values, strict=True):
            assert coarsened <= value
            assert (coarsened == INFINITE) == (value == INFINITE)
    assert shortened > 50


@pytest.mark.parametrize("size", [0, 1, 7, 8, 9, 16, 17, 100, 257])
def test_sort_is_stable(size):
    rng = random.Random(size)
    pairs = [[rng.randint(-5, 5), i] for i in range(size)]
    rows = np.array(pairs, np.int64).reshape(-1, 2)
    steps.sort(rows, np.empty_like(rows))
    assert rows.tolist() == sorted(pairs)
