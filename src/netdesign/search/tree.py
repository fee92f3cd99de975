"""The search tree. An engine gives it a bound and a branching rule, and keeps whatever it likes in a branch's state.

It dives while that is promising, and then goes on from the open branch of least bound.
"""

import heapq
import itertools
from collections.abc import Callable, Generator
from typing import Generic, NamedTuple, TypeVar

from netdesign.problem.engine import Rounds
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import TreeTuning
from netdesign.runtime.run import Run

State = TypeVar("State")
Solved = TypeVar("Solved")
_BYTES_PER_BRANCH = 400


class Branch(NamedTuple, Generic[State]):
    bound: int
    """No design in it costs less."""
    state: State
    size: int = 0
    """Of the state, in bytes."""
    estimate: float = 0
    """Of branches with the same bound, the one with the least goes first."""


class Tree(Generic[State, Solved]):
    """For a demand.

    `bound` solves a branch's relaxation, in any number of rounds, and offers the designs that it comes upon. It returns
    None if the branch has no other design that the incumbent allows. Anything else goes to `split`. That returns
    branches that hold all such designs between them, the most promising first, or None to give up.
    """

    def __init__(
        self,
        bound: Callable[[Branch[State]], Generator[None, None, Solved | None]],
        split: Callable[[Solved], list[Branch[State]] | None],
        tuning: TreeTuning,
    ) -> None:
        self._bound, self._split, self._tuning = bound, split, tuning
        self._heap: list[tuple[int, float, int, Branch[State]]] = []
        self._stack: list[Branch[State]] = []
        """The branches that go before any in the heap, last first."""
        self._newest_first, self.bytes = itertools.count(0, -1), 0
        self.least_bound = 0
        """Of the open branches."""
        self.has_gone_depth_first = False
        """Its bound then lags behind its progress."""

    def rounds(self, root: Branch[State], incumbent: Incumbent, run: Run, by: str) -> Rounds:
        """It gives up if the open branches outgrow the memory."""
        self._open([root], incumbent.allowed)
        while self._stack or self._heap:
            branch = self._stack.pop() if self._stack else heapq.heappop(self._heap)[-1]
            self.bytes -= branch.size + _BYTES_PER_BRANCH
            if branch.bound > incumbent.allowed:
                continue
            solved = yield from self._bound(branch)
            if (children := [] if solved is None else self._split(solved)) is None:
                return
            self._open(children, incumbent.allowed)
            incumbent.prove(self.least_bound, by)
            if self.bytes > self._tuning.most_bytes or not run.affords(self.bytes):
                return
            yield
        incumbent.prove(incumbent.allowed + 1, by)

    def least_waiting(self, otherwise: int) -> int:
        """The least bound of the open branches, without the one that is being solved."""
        return min([otherwise, *(each.bound for each in self._stack), *(each[0] for each in self._heap[:1])])

    def _open(self, children: list[Branch[State]], allowed: int) -> None:
        children = [child for child in children if child.bound <= allowed]
        self.least_bound = least = self.least_waiting(min((each.bound for each in children), default=allowed + 1))
        self.bytes += sum(child.size + _BYTES_PER_BRANCH for child in children)
        if self.bytes > self._tuning.depth_first_from * self._tuning.most_bytes:
            self.has_gone_depth_first, dives = True, len(children)
        else:
            dives = int(bool(children) and children[0].bound - least <= self._tuning.dive_within * (allowed - least))
        self._stack += reversed(children[:dives])
        for child in reversed(children[dives:]):
            heapq.heappush(self._heap, (child.bound, child.estimate, next(self._newest_first), child))
