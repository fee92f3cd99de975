"""What one pass of the kernels is asked to do, and what it finds."""

from typing import NamedTuple

LOWER, COST, FLOW = range(3)
"""Columns of the results, one row for each stage: a bound on its cost, and the cost and flow of its design."""

EXACT = 1 << 40
"""A `detail` that is never reached."""

FIRST_DETAIL = 512
FIRST_BREADTH = 4096
"""The first pass's `detail` and `breadth`. Most networks stay under both, and need no other pass."""

PAIRS_PER_NODE = 2_000
"""What refinement costs for each tree node, in pairs of steps added."""

ROUND_FROM_DETAIL = 2048
ROUND_AFTER = 8
"""With `epsilon`, refinement gives way to cost rounding past this detail or this many rounds, to stay polynomial."""


class Goal(NamedTuple):
    demand: int
    ceiling: int
    """Dearer designs are of no interest."""
    detail: int
    """A staircase with more steps is blurred into a lower bound."""
    breadth: int
    """The same for the state of a sweep."""
    cautious: bool = False
    """Give up the lower bound for a better design, where bundles are too wide to list."""
