"""Small entries that compile quickly. They are not in `ENTRIES`, so `warm_up` leaves them alone."""

from typing import NamedTuple

import numpy as np

from netdesign.jit.kernel import Entry, kernel
from netdesign.model.arrays import Ints, Table
from netdesign.runtime.metering import require, spend


class Rows(NamedTuple):
    table: Table
    sums: Ints


@kernel
def _row(rows: Rows, i: int) -> Ints:
    return rows.table[i]


@Entry
@kernel
def twice(number: int) -> int:
    return 2 * number


@Entry
@kernel
def add_up(rows: Rows, count: int, meter: Ints) -> int:
    require(count, len(rows.sums))
    for i in range(count):
        spend(meter, 1)
        rows.sums[i] = _row(rows, i)[0] + twice(_row(rows, i)[1])
    return rows.sums[count - 1]


def rows():
    """Their sums are 5 and 11."""
    return Rows(np.array([[1, 2], [3, 4]]), np.zeros(2, np.int64))
