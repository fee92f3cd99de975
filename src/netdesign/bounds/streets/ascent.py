"""Subgradient steps with momentum on the streets' prices, each multiplied by the inverse of their Laplacian.

Without that, a change of price would take a step for each junction on its way through the town. The steps zigzag, so
the bound is taken at their running mean.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.streets.evaluation import Imbalance, Tariff, Town, evaluate
from netdesign.bounds.streets.laplacian import Laplacian, spread
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, FloatTable, Ints, Table
from netdesign.problem.tuning import AscentTuning
from netdesign.runtime.metering import spend


class Level(NamedTuple):
    """The common prices or the local ones, with all that goes with them. Row 0 is the ground."""

    prices: Table
    mean: FloatTable
    imbalance: FloatTable
    velocity: FloatTable
    matrix: Laplacian
    kind_of_row: Ints
    scale: FloatTable
    limit: FloatTable
    """For each kind of row, what each column's steps are multiplied by, and how far its prices may be from 0."""

    @staticmethod
    def of(matrix: Laplacian, kind_of_row: Ints, scale: FloatTable, limit: FloatTable) -> "Level":
        shape = len(kind_of_row), scale.shape[1]
        mean, imbalance, velocity = np.zeros((3, *shape))
        return Level(np.zeros(shape, np.int64), mean, imbalance, velocity, matrix, kind_of_row, scale, limit)


@kernel
def _take_step(level: Level, step: float, tuning: AscentTuning) -> None:
    """It leaves the imbalance at 0."""
    spread(level.matrix, level.imbalance)
    for row in range(1, len(level.prices)):
        prices, mean, imbalance, velocity = (
            level.prices[row],
            level.mean[row],
            level.imbalance[row],
            level.velocity[row],
        )
        scale, limit = level.scale[level.kind_of_row[row]], level.limit[level.kind_of_row[row]]
        for column in range(len(prices)):
            # The last term keeps clear of slow, tiny floats.
            velocity[column] += tuning.weight_in_step * (imbalance[column] * scale[column] - velocity[column]) + 1e-30
            imbalance[column] = 0.0
        for column in range(len(prices)):
            price = min(max(prices[column] + step * velocity[column], -limit[column]), limit[column])
            prices[column], mean[column] = int(price), mean[column] + tuning.weight_in_mean * (price - mean[column])


@entry
def ascend(
    town: Town, common: Level, local: Level, steps: Floats, chosen: Table, tuning: AscentTuning, meter: Ints
) -> None:
    """Take these steps. Output: a row of `chosen` for each, with the streets' states."""
    prices, imbalance = Tariff(common.prices, local.prices), Imbalance(common.imbalance, local.imbalance)
    for number in range(len(steps)):
        evaluate(town, prices, tuning.bucket_bits, chosen[number], imbalance, meter)
        for level in (common, local):
            spend(meter, level.prices.shape[1] * (4 * len(level.prices) + len(level.matrix.factor)))
            _take_step(level, steps[number], tuning)
