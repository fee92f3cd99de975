"""The answer to a question."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from netdesign.model.arrays import Ints
from netdesign.model.links import Links
from netdesign.model.numbers import plain

Status = Literal["optimal", "approximate", "time_limit"]


@dataclass(frozen=True)
class BoughtLink:
    """One link of a design. `capacity` and `cost` cover all `count` copies.

    `flow` is negative when it runs from `to_node` to `from_node`.
    """

    link: str
    from_node: Hashable
    to_node: Hashable
    capacity: float
    cost: float
    flow: float
    count: int = 1


class Purchases(NamedTuple):
    """A design's links as columns, in whole units. A capacity of `unlimited` or more is infinite."""

    network: Links
    sources: list[int]
    sinks: list[int]
    link: Ints
    capacity: NDArray[Any]
    cost: NDArray[Any]
    flow: NDArray[Any]
    copies: Ints | None
    cut: Ints
    """Positions in `network`, as in `link`."""
    capacity_unit: int | Fraction
    cost_unit: int | Fraction
    unlimited: int


@dataclass(frozen=True, eq=False)
class Design:
    """Which links to buy, checked by a flow and a cut of equal value.

    Attributes:
        status: `optimal`, `approximate` (within `epsilon`, or as `bound` shows) or `time_limit`.
        cost: What the links cost together.
        flow: The most that they carry from source to sink.
        bound: Proved: a lower bound on cost for a demand, an upper bound on flow for a budget.
        method: The engines that ran, joined by `+`.
        seconds: How long the solve took.
    """

    status: Status
    cost: float
    flow: float
    bound: float
    method: str
    seconds: float
    _purchases: Purchases = field(repr=False)

    @cached_property
    def links(self) -> list[BoughtLink]:
        """The links that carry flow, in the network's order."""
        bought = self._purchases
        network = bought.network
        counts = [1] * len(bought.link) if bought.copies is None else bought.copies.tolist()
        columns = bought.link, network.tail[bought.link], network.head[bought.link]
        amounts = bought.capacity, bought.cost, bought.flow
        return [
            BoughtLink(
                network.name(link),
                network.nodes[tail],
                network.nodes[head],
                math.inf if capacity >= bought.unlimited else plain(capacity * bought.capacity_unit),
                plain(cost * bought.cost_unit),
                plain(flow * bought.capacity_unit),
                count,
            )
            for link, tail, head, capacity, cost, flow, count in zip(
                *(column.tolist() for column in (*columns, *amounts)), counts, strict=True
            )
        ]

    @property
    def cut(self) -> list[str]:
        """The names of the links in a minimum cut, which limit the flow."""
        return [self._purchases.network.name(link) for link in self._purchases.cut.tolist()]

    def to_records(self) -> list[dict[str, Any]]:
        """One dict for each link, ready for `pandas.DataFrame`. `count` is there if the network has copies."""
        has_copies = self._purchases.network.count is not None
        return [
            {
                "link": link.link,
                "from": link.from_node,
                "to": link.to_node,
                "capacity": link.capacity,
                "cost": link.cost,
                "flow": link.flow,
                **({"count": link.count} if has_copies else {}),
            }
            for link in self.links
        ]

    def to_dict(self) -> dict[str, Any]:
        """The design with the keys of the command's JSON."""
        return {
            "status": self.status,
            "cost": self.cost,
            "flow": self.flow,
            "bound": self.bound,
            "method": self.method,
            "seconds": self.seconds,
            "links": self.to_records(),
            "cut": self.cut,
        }


def purchases_of(design: Design) -> Purchases:
    """The design's columns, with the network that they refer to."""
    return design._purchases
