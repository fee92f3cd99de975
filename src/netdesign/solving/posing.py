"""Restates a network in the engines' terms: plain links with options, between one source and one sink."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netdesign.model.arrays import Ints
from netdesign.model.errors import LimitError
from netdesign.model.instance import Instance
from netdesign.model.links import ANY_NUMBER, Links
from netdesign.model.numbers import CEILING, Amounts, Exact

Enough = Callable[[Exact, Exact], int | None]
"""Given an option's capacity and cost, the most copies that could be of use, or None if there is no such number."""

_MOST_OPTIONS = 20_000_000


class Posed(NamedTuple):
    """`instance` has the exact numbers in whole units, as Python integers if they are too wide for int64."""

    links: Links
    sources: list[int]
    sinks: list[int]
    instance: Instance
    capacity_unit: int | Fraction
    cost_unit: int | Fraction
    origin: Ints | None
    """The user's link behind each of ours. None if they are the same."""
    copies: Ints | None
    """How many copies each of our links stands for. One that only charges a setup cost stands for none."""

    @property
    def fits(self) -> bool:
        return not (self.instance.capacity.dtype.hasobject or self.instance.cost.dtype.hasobject)

    def link_name(self, link: int) -> str:
        return self.links.name(link if self.origin is None else int(self.origin[link]))


def has_any_number(links: Links) -> bool:
    """Whether posing depends on the question."""
    return links.count is not None and bool((links.count == ANY_NUMBER).any())


def pose(links: Links, sources: list[int], sinks: list[int], enough: Enough) -> Posed:
    nodes, capacity, cost = len(links.index), links.capacity, links.cost
    tail, head, directed, start = links.tail, links.head, links.directed, links.start
    origin = copies = None
    if links.count is not None or links.setup is not None:
        nodes, (origin, copies, tail, head, directed, start), capacity, cost = _spell_out(links, enough)
    if len(sources) + len(sinks) > 2:  # The sources act as one node, and so do the sinks.
        merged = np.arange(nodes, dtype=np.int64)
        merged[sources], merged[sinks] = sources[0], sinks[0]
        tail, head = merged[tail], merged[head]
    numbers = capacity.units, cost.units, capacity.total + 1
    instance = Instance(nodes, sources[0], sinks[0], tail, head, directed, start, *numbers)
    return Posed(links, sources, sinks, instance, capacity.unit, cost.unit, origin, copies)


def _spell_out(links: Links, enough: Enough) -> tuple[int, list[Ints], Amounts, Amounts]:
    """Copies become parallel links, and a setup cost becomes a link without limit in series with them."""
    nodes, options = len(links.index), list(zip(links.capacity.values(), links.cost.values(), strict=True))
    counts = [1] * len(links) if links.count is None else links.count.tolist()
    setups = [0] * len(links) if links.setup is None else links.setup.values()
    columns = (
        column.tolist() for column in (links.tail, links.head, links.directed, links.start[:-1], links.start[1:])
    )
    rows: list[tuple[int, ...]] = []
    offered: list[tuple[Exact, Exact]] = []
    for link, (tail, head, directed, first, stop) in enumerate(zip(*columns, strict=True)):
        if stop - first > 1 and len(offered) + counts[link] * (stop - first) > _MOST_OPTIONS:
            raise LimitError(
                f"link {links.name(link)!r}: copies of links with several options come to more than "
                f"{_MOST_OPTIONS:,} choices; lower the counts, or write inf for any number"
            )
        if setups[link] and tail != head:
            offered.append((math.inf, setups[link]))
            rows.append((link, 0, tail, nodes, directed, len(offered)))
            tail, nodes = nodes, nodes + 1
        for copies, choices in _batches(options[first:stop], counts[link], enough):
            offered += choices
            rows.append((link, copies, tail, head, directed, len(offered)))
    origin, copies_of, tails, heads, one_way, ends = np.array(rows, np.int64).reshape(-1, 6).T.copy()
    start = np.concatenate((np.zeros(1, np.int64), ends))
    capacity, cost = (Amounts.of([option[i] for option in offered]) for i in range(2))
    return nodes, [origin, copies_of, tails, heads, one_way, start], capacity, cost


def _batches(
    options: list[tuple[Exact, Exact]], count: int, enough: Enough
) -> Iterator[tuple[int, list[tuple[Exact, Exact]]]]:
    """(copies, options) of parallel links that together offer what `count` copies do."""
    if count != ANY_NUMBER and len(options) > 1:
        yield from [(1, options)] * count
        return
    for capacity, cost in options:
        left: int | None = count
        if capacity == 0 or capacity == math.inf:
            left = 1 if capacity and count else 0
        elif count == ANY_NUMBER:
            left = enough(capacity, cost)
        if left is None:
            yield 1, [(math.inf, cost)]
            continue
        if left >= CEILING:
            raise LimitError(f"the question calls for more than {CEILING:.0e} copies of a link")
        size = 1
        while left:  # Batches of 1, 2, 4 and so on add up to any number.
            size = min(size, left)
            yield size, [(capacity * size, cost * size)]
            left, size = left - size, 2 * size
