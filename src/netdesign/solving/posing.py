"""Restates a network in the engines' terms: plain links with options, between one source and one sink."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Ints
from netdesign.model.errors import LimitError
from netdesign.model.instance import Instance
from netdesign.model.links import ANY_NUMBER, Links
from netdesign.model.numbers import Amounts, Exact

Enough = Callable[[Exact, Exact], int | None]
"""Given an option's capacity and cost, the most copies that could be of use, or None if there is no such number."""

_MOST_OPTIONS = 20_000_000
HELPER = -1


class Posed(NamedTuple):
    """`instance` has the exact numbers in whole units, as Python integers if they are too wide for int64."""

    links: Links
    sources: list[int]
    sinks: list[int]
    instance: Instance
    capacity_unit: int | Fraction
    cost_unit: int | Fraction
    origin: Ints | None
    """The user's link behind each of ours, or `HELPER`. None if they are the same."""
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
    shape: list[Ints] = [links.tail, links.head, links.directed, links.start]
    origin = copies = None
    if links.count is not None or links.setup is not None:
        nodes, (origin, copies, *shape), capacity, cost = _spell_out(links, enough)
    instance = Instance(nodes, sources[0], sinks[0], *shape, capacity.units, cost.units, capacity.total + 1)  # type: ignore[call-arg,arg-type]
    if len(sources) + len(sinks) > 2:
        added = len(sources) + len(sinks) - 2
        origin = np.append(np.arange(len(links)) if origin is None else origin, [HELPER] * added)
        copies = None if copies is None else np.append(copies, [0] * added)
        instance = _join_terminals(instance, sources, sinks)
    return Posed(links, sources, sinks, instance, capacity.unit, cost.unit, origin, copies)


def _join_terminals(instance: Instance, sources: list[int], sinks: list[int]) -> Instance:
    """Tie the other sources to the first, and the sinks likewise, by free links without limit."""
    others = sources[1:] + sinks[1:]
    added = np.ones(len(others), np.int64)

    def extended(column: NDArray[Any], value: int) -> NDArray[Any]:
        return np.concatenate((column, np.full(len(others), value, column.dtype)))

    return instance._replace(
        tail=np.append(instance.tail, sources[:1] * (len(sources) - 1) + sinks[:1] * (len(sinks) - 1)),
        head=np.append(instance.head, others),
        directed=extended(instance.directed, 0),
        start=np.append(instance.start, instance.start[-1] + np.cumsum(added)),
        capacity=extended(instance.capacity, instance.unlimited),
        cost=extended(instance.cost, 0),
    )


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
        if len(offered) + max(counts[link], 1) * (stop - first > 1) * (stop - first) > _MOST_OPTIONS:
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
        left = (
            0
            if capacity == 0
            else 1
            if capacity == math.inf
            else enough(capacity, cost)
            if count == ANY_NUMBER
            else count
        )
        if left is None:
            yield 1, [(math.inf, cost)]
            continue
        left, size = min(left, 1 << 62) if count else 0, 1
        while left:  # Batches of 1, 2, 4 and so on add up to any number.
            size = min(size, left)
            yield size, [(capacity * size, cost * size)]
            left, size = left - size, 2 * size
