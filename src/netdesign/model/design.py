"""The answer to a question."""

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import compress, repeat
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Ints, Mask, Table
from netdesign.model.balances import Balance, NodeColumns, balance_table, node_balances
from netdesign.model.display import MOST_ROWS, DisplayTable, how_solved, node_names, printable
from netdesign.model.kept_columns import kept_at
from netdesign.model.lines import well_known_text
from netdesign.model.links import UNPRICED, Links
from netdesign.model.numbers import Exact, plain

Status = Literal["optimal", "approximate", "time_limit"]

_EXTRAS = {"count": 1, "flow_cost": 0, "size": None}
"""The columns that only some networks have, with what stands for each in the others."""
_PAID_FOR = {
    "build_cost": "to build",
    "flow_cost": "for the flow",
    "open_cost": "to open",
    "supply_cost": "for the supply",
    "unserved_cost": "for those left out",
}
Mix = list[tuple[int, int]]
"""The options bought on one link, by their positions in the network, each with its number of copies."""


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
    flow_cost: float = 0
    """What its flow costs. `cost` is for building it."""
    size: str | None = None
    """The name of the size chosen from a catalog."""


@dataclass(frozen=True)
class NodeFlow:
    """What a node with a supply or a demand gives and gets."""

    node: Hashable
    supplied: float
    served: float
    cost: float = 0
    """What is paid at the node: for opening it and for what it supplies, or for leaving it out."""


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
    batches: Table
    """Each row is an option that was bought, by its position in `network`, and a number of copies. Rows may repeat."""
    cut: Ints
    """Positions in `network`, as in `link`."""
    capacity_unit: int | Fraction
    cost_unit: int | Fraction
    unlimited: int
    flow_cost: NDArray[Any] | None = None
    """What each link's flow costs. None if the network has no flow costs."""
    nodes: NodeColumns | None = None
    """None if no node has an amount."""
    worst_failure: int | None = None
    """A position in `network`. None if no link of the design may fail."""
    loses_flow: bool = False

    @property
    def harmful_failure(self) -> int | None:
        """The worst failure, unless none loses any flow."""
        return self.worst_failure if self.loses_flow else None

    def columns(self, most: int | None = None) -> dict[str, list[Any]]:
        """The first `most` links in the user's names and numbers, under the keys of `Design.to_records`."""
        network, links, capacity = self.network, self.link[:most], self.capacity[:most]
        columns: dict[str, list[Any]] = {
            "link": list(map(network.name, links.tolist())),
            "from": list(map(network.nodes.__getitem__, network.tail[links].tolist())),
            "to": list(map(network.nodes.__getitem__, network.head[links].tolist())),
            "capacity": _in_users_units(capacity, self.capacity_unit),
            "cost": _in_users_units(self.cost[:most], self.cost_unit),
            "flow": _in_users_units(self.flow[:most], self.capacity_unit),
        }
        for row in np.flatnonzero(capacity >= self.unlimited).tolist():
            columns["capacity"][row] = math.inf
        if network.count is not None:
            columns["count"] = [1] * len(links) if self.copies is None else self.copies[:most].tolist()
        if self.flow_cost is not None:
            columns["flow_cost"] = _in_users_units(self.flow_cost[:most], self.cost_unit)
        if network.option_names is not None:
            columns["size"] = [_size_name(network, mix) for mix in self.options(most)]
        return columns

    def options(self, most: int | None = None) -> list[Mix]:
        """The options bought on each of the first `most` links, the largest first."""
        batches = self.batches[np.argsort(-self.network.capacity.units[self.batches[:, 0]], kind="stable")]
        owners = self.network.start.searchsorted(batches[:, 0], "right") - 1
        mixes = {link: Counter[int]() for link in self.link[:most].tolist()}
        for link, (option, copies) in zip(owners.tolist(), batches.tolist(), strict=True):
            if link in mixes:
                mixes[link][option] += copies
        return [list(mix.items()) for mix in mixes.values()]

    def courses(self) -> list[list[Any]]:
        """The parts of the lines that each link runs along. It has none if the input drew none."""
        lines, rows = self.network.lines, self.network.option_lines
        if lines is None or rows is None:
            return [[] for _ in self.link]
        used = ({rows.item(option): None for option in options} for options in self._chosen())
        return [[part for line in own if line >= 0 for part in lines.parts(line)] for own in used]

    def _chosen(self) -> list[list[int]]:
        firsts = self.network.start[self.link].tolist()
        return [[option for option, _ in mix] or [first] for mix, first in zip(self.options(), firsts, strict=True)]

    def all_columns(self, with_lines: bool = True) -> dict[str, list[Any]]:
        """What files hold of the links: `columns`, then the input's own, and the lines as WKT."""
        columns = self.columns()
        if kept := self.network.link_columns:
            columns |= kept_at([kept], [options[0] for options in self._chosen()], [*columns, *_EXTRAS, "WKT"])
        if with_lines and self.network.lines is not None:
            columns["WKT"] = list(map(well_known_text, self.courses()))
        return columns

    def all_node_columns(self, for_map: bool = False) -> dict[str, list[Any]]:
        """Likewise for the nodes. With prices, a map's layer also has what to style it by, and the parts of `cost`."""
        columns, positions = self.node_columns(), self.node_positions()
        if for_map and self.nodes and (costs := self.nodes.costs):
            columns |= {"opened": costs.is_open[positions].tolist(), "left_out": costs.is_left_out[positions].tolist()}
            for name, paid in self._paid_at_nodes().items():
                columns[name.replace("_cost", "_paid")] = _in_users_units(paid[positions], self.cost_unit)
        return columns | kept_at(self.network.node_columns, positions, columns)

    def node_positions(self) -> list[int]:
        """The nodes that have an amount, in the network's order."""
        return sorted({*self.sources, *self.sinks}) if self.nodes else []

    def node_columns(self) -> dict[str, list[Any]]:
        """Those nodes in the user's names and numbers, under the keys of the JSON."""
        if self.nodes is None:
            return {"node": [], "supplied": [], "served": [], "cost": []}
        positions, (_, supplied, served, costs) = self.node_positions(), self.nodes
        return {
            "node": [self.network.nodes[at] for at in positions],
            "supplied": _in_users_units(supplied[positions], self.capacity_unit),
            "served": _in_users_units(served[positions], self.capacity_unit),
            "cost": _in_users_units(costs.total[positions], self.cost_unit) if costs else [0] * len(positions),
        }

    def cost_parts(self) -> dict[str, float]:
        """Those that the question has, under the names of `Design`. They add up to its cost."""
        parts = {"build_cost": self.cost, "flow_cost": self.flow_cost, **self._paid_at_nodes()}
        return {name: plain(int(each.sum()) * self.cost_unit) for name, each in parts.items() if each is not None}

    def _paid_at_nodes(self) -> dict[str, NDArray[Any]]:
        nodes = self.nodes
        prices = nodes.terminals.prices._asdict() if nodes else {}
        return {name: getattr(nodes.costs, name) for name, price in prices.items() if nodes and price}

    def balances(self) -> list[Balance]:
        """Those nodes with their exact amounts."""
        return node_balances(self.nodes, self.capacity_unit, self.cost_unit) if self.nodes else []

    def in_limiting_cut(self) -> Mask:
        """For each link of the design. Where every demand is served or paid for, no link limits the flow."""
        if self.nodes:
            terminals, served = self.nodes.terminals, sum(self.nodes.served.tolist()) * self.capacity_unit
            if terminals.prices.unserved_cost or terminals.total_demand() == served:
                return np.zeros(len(self.link), bool)
        return np.isin(self.link, self.cut)

    def unit_flow_cost(self, row: int) -> Exact:
        """What each unit pays on one link of the design: the mean, if its copies have different options."""
        network, link, flow = self.network, self.link.item(row), abs(self.flow.item(row))
        if self.flow_cost is None or network.flow_cost is None:
            return 0
        if flow:
            return Fraction(self.flow_cost.item(row) * self.cost_unit) / (flow * self.capacity_unit)
        options = self.batches[:, 0]
        own = options[(network.start[link] <= options) & (options < network.start[link + 1])]
        return min(map(network.flow_cost.value, own.tolist()), default=0)


def _records(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return list(map(dict, map(zip, repeat(list(columns)), zip(*columns.values(), strict=True))))


def _size_name(network: Links, mix: Mix) -> str | None:
    """`DN80`, or `2 × DN80 + DN50` for copies that differ. None unless every option has a name."""
    names = [network.option_names[at] if network.option_names else None for at, _ in mix]
    if not names or None in names:
        return None
    return " + ".join(
        f"{copies} × {name}" if copies > 1 and len(mix) > 1 else str(name)
        for name, (_, copies) in zip(names, mix, strict=True)
    )


def _in_users_units(units: NDArray[Any], unit: int | Fraction) -> list[Any]:
    if units.dtype.hasobject:
        return [plain(each * unit) for each in units.tolist()]
    top, bottom = unit.as_integer_ratio()  # The same as `plain`, without the price of a Fraction for each.
    return [each * top / bottom if each % bottom else each // bottom * top for each in units.tolist()]


@dataclass(frozen=True, eq=False)
class Design:
    """Which links to buy, checked by a flow and a cut of equal value.

    Attributes:
        status: `optimal`, `approximate` (within `epsilon`, or as `bound` shows) or `time_limit`.
        cost: The sum of `build_cost`, `flow_cost`, `open_cost`, `supply_cost` and `unserved_cost`.
        flow: The most that they carry from source to sink or, with flow costs, what is sent. With failures, it is
            what is left after the worst one.
        bound: Proved: a lower bound on cost for a demand, an upper bound on flow for a budget.
        method: The kinds of engine that ran, joined by `+`.
        seconds: How long the solve took.
        found_by: The engine that found the design, or None if it took no search.
        proved_by: The engine that proved the bound, or None if it took no search.
    """

    status: Status
    cost: float
    flow: float
    bound: float
    method: str
    seconds: float
    _purchases: Purchases = field(repr=False)
    found_by: str | None = field(default=None, repr=False)
    proved_by: str | None = field(default=None, repr=False)

    @cached_property
    def links(self) -> list[BoughtLink]:
        """The links that carry flow, and with failures the backups, in the network's order."""
        columns = self._purchases.columns()
        extras = [columns.pop(key, repeat(default)) for key, default in _EXTRAS.items()]
        return list(map(BoughtLink, *columns.values(), *extras))

    @cached_property
    def nodes(self) -> list[NodeFlow]:
        """What each node that has an amount supplies and is served."""
        return list(map(NodeFlow, *self._purchases.node_columns().values()))

    @property
    def worst_failure(self) -> str | None:
        """With failures, the name of the link whose loss leaves the least flow. None if no link may fail."""
        bought = self._purchases
        return None if bought.worst_failure is None else bought.network.name(bought.worst_failure)

    @property
    def build_cost(self) -> float:
        return self._cost_parts["build_cost"]

    @property
    def flow_cost(self) -> float:
        return self._cost_parts.get("flow_cost", 0)

    @property
    def open_cost(self) -> float:
        """For the plants that are opened."""
        return self._cost_parts.get("open_cost", 0)

    @property
    def supply_cost(self) -> float:
        """For what they supply."""
        return self._cost_parts.get("supply_cost", 0)

    @property
    def unserved_cost(self) -> float:
        """For the nodes that are left out."""
        return self._cost_parts.get("unserved_cost", 0)

    @cached_property
    def _cost_parts(self) -> dict[str, float]:
        return self._purchases.cost_parts()

    @property
    def cut(self) -> list[str]:
        """The names of the links in a minimum cut, which limit the flow."""
        return [self._purchases.network.name(link) for link in self._purchases.cut.tolist()]

    def to_records(self) -> list[dict[str, Any]]:
        """One dict for each link, ready for `pandas.DataFrame`. `count`, `flow_cost` and `size` come if they apply."""
        return _records(self._purchases.columns())

    def to_networkx(self) -> Any:
        """A `networkx.MultiDiGraph` with an edge for each link, pointing the way that its flow runs.

        Edges have `link`, `capacity`, `cost`, `flow` (never negative) and `directed` (whether the link is one-way).
        With flow costs they have `flow_cost`, for each unit. Nodes keep their `label` and `pos`, if they had them,
        and have the question's `supply` and `demand`, with `supplied` and `served`, and its prices.
        `Network.from_networkx` reads the graph back.
        """
        import networkx

        bought, graph = self._purchases, networkx.MultiDiGraph()
        network = bought.network
        ends = *network.tail[bought.link].tolist(), *network.head[bought.link].tolist()
        for position in sorted({*bought.sources, *bought.sinks, *ends}):
            known = {"label": network.labels.get(position), "pos": network.coordinates.get(position)}
            graph.add_node(network.nodes[position], **{key: value for key, value in known.items() if value})
        prices = bought.nodes.terminals.prices._asdict() if bought.nodes else {}
        for node, supply, supplied, demand, served, *_ in bought.balances():
            attributes = graph.nodes[network.nodes[node]]
            attributes.update({"supply": plain(supply), "supplied": plain(supplied)} if supply else {})
            attributes.update({"demand": plain(demand), "served": plain(served)} if demand else {})
            for name, price in prices.items():
                if price and price.value(node) != UNPRICED[name]:
                    attributes[name] = plain(price.value(node))
        for row, (link, directed) in enumerate(zip(self.links, network.directed[bought.link].tolist(), strict=True)):
            tail, head = (link.to_node, link.from_node) if link.flow < 0 else (link.from_node, link.to_node)
            attributes = {"capacity": link.capacity, "cost": link.cost, "flow": abs(link.flow)}
            if bought.flow_cost is not None:
                attributes["flow_cost"] = plain(bought.unit_flow_cost(row))
            if link.size is not None:
                attributes["size"] = link.size
            if network.reliable is not None:
                attributes["reliable"] = bool(network.reliable[bought.link[row]])
            graph.add_edge(tail, head, link=link.link, **attributes, directed=bool(directed))
        return graph

    def to_dict(self) -> dict[str, Any]:
        """The design with the keys of the command's JSON."""
        return {
            "status": self.status,
            "cost": self.cost,
            "flow": self.flow,
            "bound": self.bound,
            "method": self.method,
            "seconds": self.seconds,
            "links": _records(self._purchases.all_columns()),
            "cut": self.cut,
            "build_cost": self.build_cost,
            "flow_cost": self.flow_cost,
            "open_cost": self.open_cost,
            "supply_cost": self.supply_cost,
            "unserved_cost": self.unserved_cost,
            "worst_failure": self.worst_failure,
            "nodes": _records(self._purchases.all_node_columns()),
            "found_by": self.found_by,
            "proved_by": self.proved_by,
        }

    def __str__(self) -> str:
        return design_table(self, MOST_ROWS).text()

    def _repr_html_(self) -> str:
        return design_table(self, MOST_ROWS).html()


def purchases_of(design: Design) -> Purchases:
    """The design's columns, with the network that they refer to."""
    return design._purchases


def design_headline(design: Design) -> str:
    """The design in one line."""
    kind = {"optimal": "Optimal design", "approximate": "Approximate design", "time_limit": "Best design so far"}
    bound = "" if design.status == "optimal" else f", bound {design.bound:,}"
    each = [f"{amount:,} {_PAID_FOR[name]}" for name, amount in design._cost_parts.items()]
    parts = f" ({', '.join(each)})" if len(each) > 1 else ""
    survives = "" if design.worst_failure is None else " after any one failure"
    return f"{kind[design.status]}: cost {design.cost:,}{parts}, flow {design.flow:,}{survives}{bound}"


def worst_failure_note(design: Design) -> str:
    """What a table or a picture says of the worst failure. Nothing, if no link may fail."""
    bought, network, link = design._purchases, design._purchases.network, design._purchases.worst_failure
    if link is None:
        return ""
    if not bought.loses_flow:
        return "No failure loses any flow."
    has_copies = bought.copies is not None and (bought.copies[bought.link == link] > 1).any()
    ends = " to ".join(node_names(network, (network.tail.item(link), network.head.item(link))))
    lost = printable(f"{'one copy of ' if has_copies else ''}link {network.name(link)} ({ends})")
    return f"The worst failure is the loss of {lost}. Flows are shown before it."


def design_table(design: Design, most: int | None = None) -> DisplayTable:
    """The design for reading, with its first `most` links and nodes."""
    bought = design._purchases
    network, links, columns = bought.network, bought.link[:most], bought.columns(most)
    for key, ends in (("from", network.tail), ("to", network.head)):
        columns[key] = node_names(network, ends[links].tolist())
    if "size" in columns:
        columns["size"] = [name or "" for name in columns["size"]]
    in_cut = bought.in_limiting_cut()[:most]
    is_backup, has_failures = bought.flow[:most] == 0, bought.worst_failure is not None
    marks = {"*": in_cut, "backup": is_backup, "worst failure": links == bought.harmful_failure}
    columns[""] = [
        ", ".join(compress(marks, row)) for row in zip(*(each.tolist() for each in marks.values()), strict=True)
    ]
    after = " after that failure" if bought.loses_flow else " after a failure" * has_failures
    notes = {
        worst_failure_note(design): has_failures,
        f"* In the cut that limits the flow{after}.": in_cut.any(),
        "A negative flow runs from 'to' to 'from'.": (bought.flow[:most] < 0).any(),
        "A backup carries nothing until another link fails.": is_backup.any(),
        "No link carries flow.": not len(bought.link),
    }
    title = f"{design_headline(design)} {how_solved(design.method, design.seconds)}"
    nodes = balance_table(network, bought.balances(), most) if bought.nodes else None
    return DisplayTable(title, columns, len(bought.link), [note for note, applies in notes.items() if applies], nodes)
