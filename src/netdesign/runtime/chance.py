"""Pseudo-random numbers for kernels, the same on every machine (Park, Miller and Stockmeyer, 1993)."""

from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints

GOLDEN = 0.6180339887
"""Its multiples spread evenly between whole numbers."""
_MODULUS = (1 << 31) - 1


@kernel
def uniform(seed: Ints) -> float:
    """Between 0 and 1. The seed holds one number, which must not start at 0."""
    seed[0] = seed[0] * 48271 % _MODULUS
    return float(seed[0] / _MODULUS)


@kernel
def below(seed: Ints, count: int) -> int:
    return int(uniform(seed) * count)
