"""A small entry with known answers. The quick loader is trusted only once its machine code has given them."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from netdesign.jit.kernel import Entry, kernel
from netdesign.model.arrays import Floats, Table


class _Sample(NamedTuple):
    table: Table
    out: Floats


@kernel
def _corner(table: Table, row: int) -> int:
    if row >= len(table):
        raise IndexError
    return table[row, -1]


@Entry
def probe(sample: _Sample, row: int, factor: float, flag: bool) -> tuple[int, float, bool]:
    """Takes and returns each kind of value, writes to an array, and passes on a kernel's exception."""
    sample.out[1] = factor * row
    return _corner(sample.table, row) + 1, factor / 2, not flag


def check(compiled: Callable[..., object]) -> None:
    sample = _Sample(np.array([[1, 2, 3], [4, 5, -(2**62)]]), np.zeros(2))
    if compiled(sample, 1, 0.5, True) == (1 - 2**62, 0.25, False) and sample.out.tolist() == [0, 0.5]:
        with suppress(IndexError):
            compiled(sample, 2, 0.5, True)
            raise RuntimeError("its self-test lost an exception")
    else:
        raise RuntimeError("its self-test gave a wrong result")
