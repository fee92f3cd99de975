"""The limits on one solve, as its engines see them."""

import math
import time
from dataclasses import dataclass

import numpy as np

from netdesign.model.arrays import Ints
from netdesign.model.errors import LimitError
from netdesign.runtime.memory import default_ceiling

WORK, ALLOWANCE = range(2)
"""The cells of a meter. Kernels add to the first and halt when it passes the second."""

_NO_LIMIT = 1 << 62


class Halted(Exception):  # noqa: N818
    """Time is up, or the caller has gone. An engine with a design in hand catches this and returns the design."""


class Outgrown(Exception):  # noqa: N818
    """The work is too long for an unwatched run, and starts again under watch. Engines let this pass."""


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback is told, a few times a second."""

    phase: str
    """`compiling` (once, before it starts) or `solving`."""
    seconds: float
    fraction: float | None = None
    """How much of the work is done, from 0 to 1, where that can be told."""
    gap: float | None = None
    """The relative distance between the best design and the bound, once there are both."""


class Run:
    """A clock, a memory ceiling and a stop signal.

    With an `allowance` of work, nobody watches the run, and it raises `Outgrown` instead of taking long.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        threads: int = 1,
        allowance: int | None = None,
    ) -> None:
        self.deadline = math.inf if time_limit is None else time.perf_counter() + time_limit
        self.threads = threads
        self.stopped = False
        self.fraction: float | None = None
        self.gap: float | None = None
        self._memory_limit = memory_limit
        self._allowance = allowance
        self._meters: list[Ints] = []
        self.meter = self.new_meter()

    def new_meter(self) -> Ints:
        """A meter for the kernels of one thread."""
        meter = np.zeros(16, np.int64)  # Wide enough that two threads' meters share no cache line.
        meter[ALLOWANCE] = self._allowance or _NO_LIMIT
        self._meters.append(meter)
        if self.stopped:
            meter[ALLOWANCE] = -1
        return meter

    def stop(self) -> None:
        """Make every engine halt soon. Any thread may call this."""
        self.stopped = True
        for meter in self._meters:
            meter[ALLOWANCE] = -1

    def check(self) -> None:
        """Raise `Halted` if it is time to stop. Engines written in Python call this several times a second."""
        if self.stopped or time.perf_counter() > self.deadline:
            raise Halted

    def require_watch(self) -> None:
        """Called first by an engine that does not meter its work."""
        if self._allowance is not None:
            raise Outgrown

    def halted(self) -> None:
        """Called on catching `Halted`: a run that only used up its allowance must start again."""
        if not self.stopped and time.perf_counter() <= self.deadline:
            self.require_watch()

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.perf_counter())

    @property
    def memory(self) -> int:
        """The bytes that the search may use."""
        if self._memory_limit is None:
            self._memory_limit = default_ceiling()
        return self._memory_limit

    def affords(self, size: int) -> bool:
        """Whether `size` bytes are under the ceiling. Small sizes do not make us ask the system."""
        return (self._memory_limit is None and size < 1 << 25) or size <= self.memory

    def out_of_memory(self) -> LimitError:
        return LimitError(
            f"the search needs more than its {self.memory / 2**20:,.0f} MB of memory; "
            "accept a near-optimal design with epsilon (such as 0.01), or raise the memory limit"
        )

    def report(self, value: int, bound: int) -> None:
        """Note the best design's objective and the bound on it, for the progress display."""
        self.gap = abs(value - bound) / max(value, bound, 1)
