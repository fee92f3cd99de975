"""A network's contents as columns, so that a million links are arrays and not objects."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from netdesign.model.arrays import Ints
from netdesign.model.errors import InputError, quoted
from netdesign.model.kept_columns import KeptColumns
from netdesign.model.lines import Lines
from netdesign.model.numbers import Amounts, Exact, exact
from netdesign.model.overview import Attached, ColumnFate, Joins

ANY_NUMBER = -1
"""The `count` of a link that may be bought without limit."""

MOST_COPIES = 1_000_000

PRICES = {"open_cost": "supply", "supply_cost": "supply", "unserved_cost": "demand"}
"""The prices at nodes, and the amount that a node needs in order to have each."""
UNPRICED: dict[str, Exact] = {"open_cost": 0, "supply_cost": 0, "unserved_cost": math.inf}
"""What stands for each of them at a node that has none."""

Option = tuple[Exact, Exact, Exact]
"""A capacity, a cost and a flow cost."""


@dataclass(frozen=True)
class Links:
    """Validated and never changed. Link i joins `tail[i]` to `head[i]` and offers options `start[i]:start[i + 1]`."""

    index: Mapping[Hashable, int]
    """Each node's position: 0, 1, 2 and so on, in order of insertion."""
    tail: Ints
    head: Ints
    directed: Ints
    """1 for a one-way link, otherwise 0."""
    start: Ints
    capacity: Amounts
    """One entry for each option, as in `cost`."""
    cost: Amounts
    names: Sequence[str | None] | None = None
    """Unique where given. The others go by their position, from 1."""
    count: Ints | None = None
    """How many copies may be bought, each with any one option. None means one of each link."""
    setup: Amounts | None = None
    """For each link, a cost paid once if any copy is bought."""
    labels: Mapping[int, str] = field(default_factory=dict)
    """A second name for a node, by position. Labels may repeat."""
    coordinates: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    """(x, y) or (longitude, latitude) of a node, by position."""
    flow_cost: Amounts | None = None
    """For each option, the cost of each unit that it carries. None if all are 0."""
    supply: Amounts | None = None
    demand: Amounts | None = None
    """For each node. None if all are 0."""
    amounts_fault: str | None = None
    """Why the nodes' amounts could not be read. It is an error only for a question that would use them."""
    reliable: Ints | None = None
    """1 for a link that never fails, otherwise 0. None if no link is."""
    option_names: Sequence[str | None] | None = None
    """For each option, the name of its size in a catalog."""
    lines: Lines | None = None
    option_lines: Ints | None = None
    """For each option, which of the `lines` it runs along, or -1."""
    crs: str | None = None
    """The reference system of `coordinates` and `lines`, such as `EPSG:25832`, if the input names one."""
    link_columns: KeptColumns | None = None
    """By option."""
    node_columns: Sequence[KeptColumns] = ()
    joins: Joins | None = None
    attached: Attached | None = None
    open_cost: Amounts | None = None
    supply_cost: Amounts | None = None
    """For each node, the price of supplying at all, and of each unit. 0 where there is no supply. None if all are 0."""
    unserved_cost: Amounts | None = None
    """For each node, the price of leaving its whole demand out, which may be 0. Infinite where it must be served, or
    where there is no demand. None if all are infinite."""
    column_fates: Sequence[ColumnFate] = ()

    def __len__(self) -> int:
        return len(self.tail)

    @cached_property
    def nodes(self) -> list[Hashable]:
        """The nodes, by position."""
        return list(self.index)

    @cached_property
    def given_names(self) -> frozenset[str | None]:
        return frozenset(self.names or ())

    def options(self) -> list[Option]:
        """Every option, exactly."""
        rates = self.flow_cost.values() if self.flow_cost else [0] * len(self.cost.units)
        return list(zip(self.capacity.values(), self.cost.values(), rates, strict=True))

    def name(self, link: int) -> str:
        """The link's own name or its position, marked with # if another link is called that."""
        name = self.names[link] if self.names else None
        if name is None:
            name = str(link + 1)
            while name in self.given_names:
                name = "#" + name
        return name


def copies(value: object, what: str) -> int:
    """A valid entry for `Links.count`. `what` names it in errors."""
    count = exact(value, what, infinite=True)
    if isinstance(count, float):
        return ANY_NUMBER
    if count.denominator != 1:
        raise InputError(f"{what} is {quoted(value)}, but it must be a whole number")
    if count > MOST_COPIES:
        raise InputError(f"{what} is {quoted(value)}, above the limit of {MOST_COPIES:,}; write inf for any number")
    return int(count)


def batch_sizes(count: int) -> Iterator[int]:
    """1, 2, 4 and so on, and what is left. Some of these add up to any number from 0 to `count`."""
    size = 1
    while count:
        yield (size := min(size, count))
        count, size = count - size, 2 * size
