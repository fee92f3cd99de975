"""Writes copies and setup costs as plain links, which are all that the engines know."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netdesign.model.arrays import Ints
from netdesign.model.errors import LimitError
from netdesign.model.links import ANY_NUMBER, Links, Option, batch_sizes
from netdesign.model.numbers import CEILING, Amounts, Exact

Enough = Callable[[Exact, Exact], int | None]
"""Given an option's capacity and cost, the most copies that could be of use, or None if there is no such number."""

_Batch = tuple[int, list[tuple[Option, int]]]
"""The copies that a plain link stands for, and its options, each with its place among those of the user's link."""
_MOST_OPTIONS = 20_000_000


class PlainLinks(NamedTuple):
    """Links of which at most one copy is bought, in the columns of `Links`."""

    nodes: int
    tail: Ints
    head: Ints
    directed: Ints
    start: Ints
    capacity: Amounts
    cost: Amounts
    flow_cost: Amounts | None
    origin: Ints | None = None
    """The user's link behind each of these. None if they are the same."""
    copies: Ints | None = None
    """How many copies each stands for. One that only charges a setup cost stands for none."""
    option_origin: Ints | None = None
    """The user's option behind each of these, or -1 for a setup cost."""


def has_any_number(links: Links) -> bool:
    """Whether some link may be bought without limit. The standard form then depends on the question."""
    return links.count is not None and bool((links.count == ANY_NUMBER).any())


def plain_links(links: Links, enough: Enough, failures: int) -> PlainLinks:
    """Copies become parallel links, and a setup cost becomes a link without limit in series with them."""
    nodes = len(links.index)
    if links.count is None and links.setup is None:
        return PlainLinks(
            nodes, links.tail, links.head, links.directed, links.start, links.capacity, links.cost, links.flow_cost
        )
    options = links.options()
    counts = [1] * len(links) if links.count is None else links.count.tolist()
    setups = [0] * len(links) if links.setup is None else links.setup.values()
    columns = (
        column.tolist() for column in (links.tail, links.head, links.directed, links.start[:-1], links.start[1:])
    )
    rows: list[tuple[int, ...]] = []
    offered: list[tuple[Option, int]] = []
    for link, (tail, head, directed, first, stop) in enumerate(zip(*columns, strict=True)):
        if stop - first > 1 and len(offered) + counts[link] * (stop - first) > _MOST_OPTIONS:
            raise LimitError(
                f"link {links.name(link)!r}: copies of links with several options come to more than "
                f"{_MOST_OPTIONS:,} choices; lower the counts, or write inf for any number"
            )
        if setups[link] and tail != head:
            offered.append(((math.inf, setups[link], 0), -1))
            rows.append((link, 0, tail, nodes, directed, len(offered)))
            tail, nodes = nodes, nodes + 1
        for copies, choices in _batches(options[first:stop], counts[link], enough, failures):
            offered += [(option, first + at) for option, at in choices]
            rows.append((link, copies, tail, head, directed, len(offered)))
    origin, copies_of, tails, heads, one_way, ends = np.array(rows, np.int64).reshape(-1, 6).T.copy()
    start = np.concatenate((np.zeros(1, np.int64), ends))
    capacity, cost, rate = (Amounts.of([option[i] for option, _ in offered]) for i in range(3))
    option_origin = np.array([at for _, at in offered], np.int64)
    return PlainLinks(
        nodes,
        tails,
        heads,
        one_way,
        start,
        capacity,
        cost,
        rate if rate.total else None,
        origin,
        copies_of,
        option_origin,
    )


def _batches(options: list[Option], count: int, enough: Enough, failures: int) -> Iterator[_Batch]:
    """Parallel links that together offer what `count` copies do. A failure needs a spare."""
    if count != ANY_NUMBER and len(options) > 1:
        yield from [(1, [(option, at) for at, option in enumerate(options)])] * count
        return
    for at, (capacity, cost, rate) in enumerate(options):
        left: int | None = count
        if capacity == 0 or capacity == math.inf:
            left = (1 + failures if count == ANY_NUMBER else min(count, 1 + failures)) if capacity else 0
        elif count == ANY_NUMBER:
            left = enough(capacity, cost)
            left = left and left + failures
        if left is None:
            for _ in range(1 + failures):
                yield 1, [((math.inf, cost, rate), at)]
            continue
        if left >= CEILING:
            raise LimitError(f"the question calls for more than {CEILING:.0e} copies of a link")
        for size in batch_sizes(left):
            yield size, [((capacity * size, cost * size, rate), at)]
