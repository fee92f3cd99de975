"""The report that `warm_up` and every solve give to a `progress` callback."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback is told, a few times a second."""

    phase: str
    """`compiling` (once, if the solve is held up by that) or `solving`."""
    seconds: float
    fraction: float | None = None
    """How much of the work is done, from 0 to 1, where that can be told."""
    gap: float | None = None
    """The relative distance between the best design and the bound, once there are both."""
    value: float | None = None
    """The best design's cost or, for a budget, its flow."""
    bound: float | None = None
    """What is proved of that."""
