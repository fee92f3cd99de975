"""How kernels notice that they must stop, or that they need more scratch space."""

from netdesign.jit.kernel import kernel
from netdesign.model.arrays import Ints
from netdesign.runtime.run import ALLOWANCE, COARSENINGS, WORK, Halted


class Full(Exception):  # noqa: N818
    """A kernel has used all the scratch space that it was given. Its caller tries again with more."""


@kernel
def spend(meter: Ints, work: int) -> None:
    """Count about `work` steps of an inner loop."""
    meter[WORK] += work
    if meter[WORK] > meter[ALLOWANCE]:
        raise Halted


@kernel
def require(needed: int, available: int) -> None:
    if needed > available:
        raise Full


@kernel
def note_coarsening(meter: Ints) -> None:
    """Record that a step function was replaced by a bound on it."""
    meter[COARSENINGS] += 1
