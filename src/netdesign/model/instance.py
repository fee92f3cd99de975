"""What the engines see and what they return: integers only."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.model.arrays import Ints

NOTHING = -1
"""The choice for a link that is not bought."""


class Instance(NamedTuple):
    """Links with options, of which each link buys at most one, between one source and one sink.

    Link i has the options `start[i]:start[i + 1]`, which may be none, unsorted, dominated or of zero capacity.
    Self-loops and parts off the path may be present. Costs sum to less than `CEILING`.
    No capacity exceeds `unlimited`, which is at most `CEILING`, and any flow that reaches it counts as unbounded.
    Many links may have that capacity, so sums of capacities must be clipped as they go.
    """

    nodes: int
    source: int
    sink: int
    tail: Ints
    head: Ints
    directed: Ints
    start: Ints
    capacity: Ints
    cost: Ints
    unlimited: int

    def empty_choice(self) -> Ints:
        return np.full(len(self.tail), NOTHING, np.int64)

    def cost_of(self, choice: Ints) -> int:
        """The cost of a choice, or of some of its links."""
        return int(self.cost[choice[choice != NOTHING]].sum())


@dataclass(frozen=True)
class Answer:
    """An engine's best design. The solving layer checks it and works out its status from `bound`."""

    choice: Ints
    """For each link, the option bought (an index into `Instance.capacity`) or `NOTHING`."""
    bound: int
    """Proved: no design for the demand costs less, or no design within the budget carries more."""
    engines: tuple[str, ...]
    stopped: bool = False
    """Time ran out before the search was done."""
    doubt: str | None = None
    """Why the search ended without the proof that was asked for, if time was not the reason."""
