"""Collects links one at a time, then turns them into columns."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from netdesign.model.errors import InputError, quoted
from netdesign.model.links import PRICES, UNPRICED, Links
from netdesign.model.numbers import Amounts, Exact


class Builder:
    """Takes numbers that have passed `exact`, and counts that have passed `copies`."""

    def __init__(self) -> None:
        self.index: dict[Hashable, int] = {}
        self.labels: dict[int, str] = {}
        self.coordinates: dict[int, tuple[float, float]] = {}
        self.supply: dict[int, Exact] = {}
        self.demand: dict[int, Exact] = {}
        self._prices: dict[str, dict[int, Exact]] = {price: {} for price in PRICES}
        self.amounts_fault: str | None = None
        self._flow_cost: list[Exact] = []
        self._rows: list[tuple[int, ...]] = []
        self._capacity: list[Exact] = []
        self._cost: list[Exact] = []
        self._setup: list[Exact] = []
        self._names: list[str | None] = []
        self._taken: set[str | None] = set()
        self._resumed: Links | None = None

    @classmethod
    def resume(cls, links: Links) -> "Builder":
        """A builder that already holds these links."""
        self = cls()
        self.index, self.labels, self.coordinates = dict(links.index), dict(links.labels), dict(links.coordinates)
        count = np.ones(len(links), np.int64) if links.count is None else links.count
        reliable = np.zeros(len(links), np.int64) if links.reliable is None else links.reliable
        columns = links.tail, links.head, links.directed, count, reliable, links.start[1:]
        self._rows = list(zip(*(column.tolist() for column in columns), strict=True))
        self._capacity, self._cost = links.capacity.values(), links.cost.values()
        self._flow_cost = links.flow_cost.values() if links.flow_cost else [0] * len(self._cost)
        self.supply, self.demand = (
            dict(enumerate(side.values() if side else ())) for side in (links.supply, links.demand)
        )
        for price, by_node in self._prices.items():
            if column := getattr(links, price):
                by_node.update((node, value) for node, value in enumerate(column.values()) if value != UNPRICED[price])
        self.amounts_fault = links.amounts_fault
        self._setup = links.setup.values() if links.setup else [0] * len(links)
        self._names = list(links.names or [None] * len(links))
        self._taken = set(self._names)
        self._resumed = links
        return self

    def __len__(self) -> int:
        return len(self._rows)

    def node(self, node: Hashable) -> int:
        """The node's position. A new node is added."""
        return self.index.setdefault(node, len(self.index))

    def add_amounts(self, node: Hashable, supply: Exact, demand: Exact, **prices: Exact) -> None:
        """Add to what a node supplies and demands, and to its `PRICES`. If that is refused, nothing changes."""
        merged = self._merged_prices(node, {"supply": supply, "demand": demand}, prices)
        position = self.node(node)
        for price, value in merged.items():
            self._prices[price][position] = value
        for side, amount in ((self.supply, supply), (self.demand, demand)):
            side[position] = side.get(position, 0) + amount

    def _merged_prices(
        self, node: Hashable, added: Mapping[str, Exact], prices: Mapping[str, Exact]
    ) -> dict[str, Exact]:
        position, merged = self.index.get(node, -1), {}
        for price, side in PRICES.items():
            had_amount = (self.supply if side == "supply" else self.demand).get(position)
            old, new = self._prices[price].get(position, none := UNPRICED[price]), prices.get(price, none)
            had, has = old != none, new != none
            if not (had_amount or added[side]):
                if has and new:
                    raise InputError(f"node {quoted(node)} has no {side}, so it can have no {price}")
            elif price != "open_cost" and had_amount and added[side] and had != has:
                raise InputError(f"node {quoted(node)}: only a part of its {side} would have that {price}")
            elif price == "supply_cost" and had and has and old != new:
                raise InputError(f"node {quoted(node)} already has another supply_cost")
            elif has:
                merged[price] = old + new if had and price != "supply_cost" else new
        return merged

    def link(
        self,
        tail: Hashable,
        head: Hashable,
        options: Iterable[Sequence[Exact]],
        *,
        directed: bool = False,
        name: str | None = None,
        count: int = 1,
        setup: Exact = 0,
        reliable: bool = False,
    ) -> None:
        """Add a link with its options: each a capacity, a cost and perhaps a flow cost."""
        if name is not None and name in self._taken:
            raise InputError(f"two links are named {quoted(name)}; upgrades belong in the options of one link")
        for capacity, cost, *rate in options:
            self._flow_cost.append(rate[0] if rate else 0)
            self._capacity.append(capacity)
            self._cost.append(cost)
        self._rows.append((self.node(tail), self.node(head), int(directed), count, int(reliable), len(self._cost)))
        self._setup.append(setup)
        self._names.append(name)
        self._taken.add(name)

    def finish(self) -> Links:
        """The columns as they stand. The builder can go on afterwards."""
        tail, head, directed, count, reliable, end = np.array(self._rows, np.int64).reshape(-1, 6).T.copy()
        links = Links(
            index=dict(self.index),
            tail=tail,
            head=head,
            directed=directed,
            start=np.concatenate((np.zeros(1, np.int64), end)),
            capacity=Amounts.of(self._capacity),
            cost=Amounts.of(self._cost),
            names=list(self._names) if self._taken - {None} else None,
            count=count if (count != 1).any() else None,
            setup=Amounts.of(self._setup) if any(self._setup) else None,
            labels=dict(self.labels),
            coordinates=dict(self.coordinates),
            flow_cost=Amounts.of(self._flow_cost) if any(self._flow_cost) else None,
            supply=self._by_node(self.supply),
            demand=self._by_node(self.demand),
            open_cost=self._by_node(self._prices["open_cost"]),
            supply_cost=self._by_node(self._prices["supply_cost"]),
            unserved_cost=self._by_node(self._prices["unserved_cost"], UNPRICED["unserved_cost"]),
            amounts_fault=self.amounts_fault,
            reliable=reliable if reliable.any() else None,
        )
        return links if self._resumed is None else _with_what_was_read(links, self._resumed)

    def _by_node(self, values: dict[int, Exact], usual: Exact = 0) -> Amounts | None:
        if all(value == usual for value in values.values()):
            return None
        return Amounts.of([values.get(node, usual) for node in range(len(self.index))])


def _with_what_was_read(links: Links, read: Links) -> Links:
    """Only readers give sizes' names and lines, so the options added since have none."""
    added = len(links.cost.units) - len(read.cost.units)
    return replace(
        links,
        option_names=read.option_names and [*read.option_names, *[None] * added],
        option_lines=None if read.option_lines is None else np.pad(read.option_lines, (0, added), constant_values=-1),
        lines=read.lines,
        crs=read.crs,
        link_columns=read.link_columns,
        node_columns=read.node_columns,
        joins=read.joins,
        attached=read.attached,
        column_fates=read.column_fates,
    )
