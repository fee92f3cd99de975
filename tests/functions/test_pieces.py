"""Operations on piecewise-linear functions, against the same on dicts."""

import itertools
import math
import random

import numpy as np

from netdesign.functions import pieces as functions
from netdesign.functions.coarsening import coarsen_by_promise
from netdesign.functions.piece_convolution import convolve_pieces
from netdesign.functions.pieces import Window
from netdesign.runtime.run import Run


def dense(f):
    rows = f.tolist()
    assert all(start <= end for end, _, _, start in rows)
    assert all(before[0] < after[3] for before, after in itertools.pairwise(rows))
    return {x: value - slope * (end - x) for end, value, slope, start in rows for x in range(start, end + 1)}


def random_function(rng, steepest):
    rows, x = [], rng.randint(-30, 5)
    for _ in range(rng.randint(1, 9)):
        end = x + rng.choice([0, 1, 3, 9])
        rows.append((end, rng.randint(40, 90), rng.randint(-steepest, steepest), x))
        x = end + rng.choice([1, 1, 1, 4])
    return np.array(rows)


def cases():
    for seed in range(300):
        rng = random.Random(seed)
        steepest = rng.choice([0, 1, 4])
        yield rng, random_function(rng, steepest), random_function(rng, steepest), np.zeros((3000, 4), np.int64)


def assert_right_within(result, expected, window):
    """Above the ceiling, a result may be too high or missing."""
    assert all(window.low <= x <= window.high and value >= expected[x] for x, value in result.items())
    assert all(
        result[x] == value
        for x, value in expected.items()
        if window.low <= x <= window.high and value <= window.ceiling
    )


def test_the_convolution_is_the_least_over_all_splits():
    for rng, f, g, out in cases():
        least, low = {}, rng.randint(-60, 20)
        for y, first in dense(f).items():
            for z, second in dense(g).items():
                least[y + z] = min(least.get(y + z, math.inf), first + second)
        window = Window(low, low + rng.choice([0, 20, 200]), rng.choice([120, 999]))
        assert_right_within(dense(out[: convolve_pieces(f, g, window, out, Run().meter)]), least, window)
        value, y = functions.best_split(f, g, x := rng.choice(list(least)))
        assert value == least[x] == dense(f)[y] + dense(g)[x - y]


def test_sums_envelopes_and_reflections():
    for _, f, g, out in cases():
        one, other, window = dense(f), dense(g), Window(-20, 20, 140)
        sums = {x - 2: value + other[x + 3] for x, value in one.items() if x + 3 in other}
        assert_right_within(dense(out[: functions.add_shifted(f, 2, g, 5, window, out)]), sums, window)
        lower = {x: min(one.get(x, math.inf), other.get(x, math.inf)) for x in {*one, *other}}
        assert dense(out[: functions.lower_envelope(f, g, out)]) == lower
        assert dense(out[: functions.reflect(f, out)]) == {-x: value for x, value in one.items()}


def test_pruning_keeps_all_that_can_stay_under_the_ceiling():
    dropped = 0
    for _, f, g, out in cases():
        before, outside = dense(f), dense(g)
        after = dense(f[: functions.prune_pieces(f, g, 130, out)])
        assert after.items() <= before.items()
        assert all(x in after for x, value in before.items() if value + outside.get(x, math.inf) <= 130)
        dropped += len(after) < len(before.keys() & outside.keys())
    assert dropped > 50


def test_coarsening_only_understates_and_keeps_what_is_possible():
    shortened = 0
    for rng, f, _, _ in cases():
        before, n = dense(f), coarsen_by_promise(f, f[:, 1:2].copy(), rng.randint(1, 4))
        after, shortened = dense(f[:n]), shortened + (n < len(f))
        assert after.keys() == before.keys()
        assert all(after[x] <= value for x, value in before.items())
    assert shortened > 100
