"""What one pass of the kernels is asked to do, and what it finds."""

from typing import NamedTuple

NAME = "ladder"
LOWER, COST, FLOW = range(3)
"""Columns of the results, one row for each block: a bound on its cost, and the cost and flow of its design."""

EXACT = 1 << 40
"""A `most_steps` that is never reached."""


class PassSettings(NamedTuple):
    """A *pass* builds the staircases, scans the ladders and backtracks to a design, all under these settings."""

    demand: int
    ceiling: int
    """Dearer designs are of no interest."""
    most_steps: int
    """A staircase with more steps is coarsened to a lower bound."""
    most_state_steps: int
    """The same for the state of a scan."""
    heuristic: bool = False
    """Give up the lower bound for a better design, where bundles are too wide to list."""
