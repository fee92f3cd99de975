"""Deals out tasks so that those with the same ends go to the same worker."""

from collections import deque
from collections.abc import Hashable, Iterator
from itertools import islice

from netdesign.sweep.ends import Ends
from netdesign.sweep.job import Task

_WINDOW = 4096
"""How many tasks are read ahead and grouped. This bounds the memory."""

_LARGEST_BATCH = 128


class Backlog:
    """A slot is a worker that does one thing at a time. It keeps to one group of tasks until that is used up."""

    def __init__(self, tasks: Iterator[Task]) -> None:
        self._unread = tasks
        self._unclaimed: deque[deque[Task]] = deque()
        self._claimed: dict[Hashable, deque[Task]] = {}
        self._waiting = 0

    def take(self, slot: Hashable, slots: int) -> list[Task]:
        """The slot's next batch. Batches shrink toward the end, so that all the slots finish together."""
        if not self._unclaimed and self._waiting < _WINDOW:
            self._read_ahead()
        size = min(_LARGEST_BATCH, -(-self._waiting // (2 * slots)))
        self._waiting -= size
        return [self._group_of(slot).popleft() for _ in range(size)]

    def put_back(self, slot: Hashable, tasks: list[Task]) -> None:
        self._claimed[slot].extendleft(reversed(tasks))
        self._waiting += len(tasks)

    def _read_ahead(self) -> None:
        groups: dict[Ends, deque[Task]] = {}
        for task in islice(self._unread, _WINDOW):
            groups.setdefault(task.ends, deque()).append(task)
            self._waiting += 1
        self._unclaimed.extend(groups.values())

    def _group_of(self, slot: Hashable) -> deque[Task]:
        if not self._claimed.get(slot):
            # With nothing left to claim, help the slot that has the most to do.
            self._claimed[slot] = self._unclaimed.popleft() if self._unclaimed else max(self._claimed.values(), key=len)
        return self._claimed[slot]
