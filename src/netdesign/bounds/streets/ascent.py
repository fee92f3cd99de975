"""Subgradient steps with momentum. Those of the prices are multiplied by the inverse of the streets' Laplacian.

Without that, a change of price would take a step for each junction on its way through the town. The momentum has a
long memory, and the latest imbalance is added to it to damp the swings. The bound is taken at a running mean.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.streets.evaluation import Imbalance, Tariff, Town, evaluate
from netdesign.bounds.streets.laplacian import Laplacian, spread
from netdesign.bounds.streets.tolls import Tolls, add_disagreement
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import FloatTable, Ints, Table
from netdesign.problem.tuning import AscentTuning
from netdesign.runtime.metering import spend


class Level(NamedTuple):
    """The common prices, the local ones or the tolls, with all that goes with them. Row 0 stays as it is."""

    prices: Table
    mean: FloatTable
    imbalance: FloatTable
    velocity: FloatTable
    kind_of_row: Ints
    scale: FloatTable
    limit: FloatTable
    """For each kind of row, what each column's steps are multiplied by, and how far its prices may be from 0."""

    @staticmethod
    def of(kind_of_row: Ints, scale: FloatTable, limit: FloatTable) -> "Level":
        shape = len(kind_of_row), scale.shape[1]
        mean, imbalance, velocity = np.zeros((3, *shape))
        return Level(np.zeros(shape, np.int64), mean, imbalance, velocity, kind_of_row, scale, limit)


class Stride(NamedTuple):
    length: float
    weight_in_mean: float
    """Of the prices that it leads to."""


@kernel
def _take_step(level: Level, step: Stride, tuning: AscentTuning, meter: Ints) -> None:
    """It leaves the imbalance at 0."""
    spend(meter, 3 * level.prices.size // 2)
    for row in range(1, len(level.prices)):
        prices, mean, imbalance, velocity = (
            level.prices[row],
            level.mean[row],
            level.imbalance[row],
            level.velocity[row],
        )
        scale, limit = level.scale[level.kind_of_row[row]], level.limit[level.kind_of_row[row]]
        for column in range(len(prices)):
            latest, imbalance[column] = imbalance[column] * scale[column], 0.0
            # The last term keeps clear of slow, tiny floats.
            velocity[column] += tuning.weight_in_momentum * (latest - velocity[column]) + 1e-30
            price = prices[column] + step.length * (velocity[column] + tuning.damping * latest)
            prices[column] = int(min(max(price, -limit[column]), limit[column]))
        for column in range(len(prices)):
            mean[column] += step.weight_in_mean * (prices[column] - mean[column])


class Levels(NamedTuple):
    common: Level
    local: Level
    common_matrix: Laplacian
    local_matrix: Laplacian


@entry
def step_prices(
    town: Town, levels: Levels, tolls: Tolls, step: Stride, chosen: Ints, tuning: AscentTuning, meter: Ints
) -> None:
    """Output: `chosen`, with the streets' states."""
    common, local = levels.common, levels.local
    prices, imbalance = Tariff(common.prices, local.prices), Imbalance(common.imbalance, local.imbalance)
    evaluate(town, prices, tolls, tuning.bucket_bits, chosen, imbalance, meter)
    for level, matrix in ((common, levels.common_matrix), (local, levels.local_matrix)):
        spend(meter, level.prices.shape[1] * len(matrix.factor) * 2 // 3)
        spread(matrix, level.imbalance)
        _take_step(level, step, tuning, meter)


@entry
def step_tolls(level: Level, tolls: Tolls, flows: Ints, step: Stride, tuning: AscentTuning, meter: Ints) -> None:
    add_disagreement(tolls, flows, level.imbalance)
    _take_step(level, step, tuning, meter)
