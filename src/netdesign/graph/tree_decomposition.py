"""A tree decomposition by the min-fill heuristic, written as a binary tree of joins over the links.

A *part* is a set of links, and its *boundary* is the nodes that it shares with the rest. Eliminating a node joins all
the parts that touch it. Ties are broken at random, from a fixed seed, and of several tries the cheapest is kept.
"""

import heapq
import itertools
import random
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

Ends = tuple[int, ...]


class JoinTree(NamedTuple):
    """The first parts are the links. Children come before their parents, and the last part is everything."""

    boundaries: list[Ends]
    children: list[tuple[int, int]]
    """Of each part that is not a link."""
    effort: float
    """A guess at the work of a dynamic programme on it, good only for comparing trees."""

    @property
    def width(self) -> int:
        return max(map(len, self.boundaries))


def join_trees(
    ends: Sequence[Ends], choices: Sequence[int], most_width: int, check: Callable[[], None]
) -> Iterator[JoinTree | None]:
    """One try after another, on two links or more. Link i has these ends, or fewer than two, and so many choices.

    A try is None if some boundary would have more than `most_width` nodes. It calls `check` often, which may raise.
    """
    for seed in itertools.count():
        yield _Elimination(ends, choices, random.Random(seed)).run(most_width, check)


class _Elimination:
    def __init__(self, ends: Sequence[Ends], choices: Sequence[int], rng: random.Random) -> None:
        self._rng, self._effort = rng, 0.0
        self._boundaries, self._children = list(ends), list[tuple[int, int]]()
        self._states = [float(count) for count in choices]
        self._parts_at: dict[int, set[int]] = {}
        self._neighbours: dict[int, set[int]] = {}
        self._weights = Counter[int]()
        for link, own in enumerate(ends):
            for node in own:
                self._parts_at.setdefault(node, set()).add(link)
                self._neighbours.setdefault(node, set()).update(other for other in own if other != node)

    def run(self, most_width: int, check: Callable[[], None]) -> JoinTree | None:
        neighbours = self._neighbours
        keys = {node: self._key(node, most_width) for node in neighbours}
        queue = [(key, node) for node, key in keys.items()]
        heapq.heapify(queue)
        while queue:
            key, node = heapq.heappop(queue)
            if keys.get(node) != key:
                continue
            check()
            del keys[node]
            around = neighbours.pop(node)
            if len(around) > most_width:
                return None
            self._join_all(sorted(self._parts_at[node]))
            changed = set(around)
            for other in around:
                neighbours[other].discard(node)
                if new := around - neighbours[other] - {other}:
                    neighbours[other] |= new
                    changed |= neighbours[other] if len(around) > 2 else new
            for other in sorted(changed):
                self._weights[other] += (self._weights[node] + 1) * (other in around)
                keys[other] = self._key(other, most_width)
                heapq.heappush(queue, (keys[other], other))
        self._join_in_pairs(sorted(set(range(len(self._boundaries))).difference(*self._children)))
        return JoinTree(self._boundaries, self._children, self._effort)

    def _key(self, node: int, most_width: int) -> tuple[float, float]:
        """Nodes with two neighbours or fewer go first, those with least behind them soonest. Then the least fill."""
        around = self._neighbours[node]
        if len(around) <= 2:
            return -1, self._weights[node]
        if len(around) > most_width:
            return len(around) ** 2, 0
        fill = sum(len(around - self._neighbours[other]) - 1 for other in around) // 2
        return fill + self._rng.random() * 1.5 + len(around) * 0.5, 0

    def _join_all(self, parts: list[int]) -> None:
        """Parts with the same boundary are joined first. Then each join is the one that leaves the smallest."""
        alike: dict[frozenset[int], list[int]] = {}
        for part in parts:
            alike.setdefault(frozenset(self._boundaries[part]), []).append(part)
        parts = [self._join_in_pairs(group) for group in alike.values()]
        while len(parts) > 1:
            pair = min(
                itertools.combinations(parts, 2),
                key=lambda pair: (len(self._boundary(*pair)), self._states[pair[0]] * self._states[pair[1]]),
            )
            parts = [*(part for part in parts if part not in pair), self._join(*pair)]

    def _join_in_pairs(self, parts: list[int]) -> int:
        queue = deque(parts)
        while len(queue) > 1:
            queue.append(self._join(queue.popleft(), queue.popleft()))
        return queue[0]

    def _boundary(self, first: int, second: int) -> Ends:
        one, other = self._boundaries[first], self._boundaries[second]
        return tuple(
            node for node in dict.fromkeys(one + other) if len(self._parts_at[node]) > (node in one) + (node in other)
        )

    def _join(self, first: int, second: int) -> int:
        boundary, part = self._boundary(first, second), len(self._boundaries)
        touched = {*self._boundaries[first], *self._boundaries[second]}
        for node in touched:
            self._parts_at[node] -= {first, second}
        for node in boundary:
            self._parts_at[node].add(part)
        pairs = self._states[first] * self._states[second]
        self._states.append(min(pairs**0.9, 8.0 ** len(boundary)))
        self._effort += (pairs + self._states[-1] ** 1.5) * (8 + 2 ** len(touched))
        self._boundaries.append(boundary)
        self._children.append((first, second))
        return part
