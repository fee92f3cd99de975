"""The network that a user builds or reads."""

from collections.abc import Hashable, Iterable

from netdesign.model.builder import Builder
from netdesign.model.errors import InputError, quoted
from netdesign.model.links import Links, copies
from netdesign.model.numbers import Exact, Number, exact


class Network:
    """Nodes joined by all-or-nothing links, each with a capacity and a cost.

    >>> net = Network()
    >>> net.add_link("a", "b", capacity=10, cost=3)
    >>> net.add_link("b", "c", options=[(10, 3), (40, 7)], name="trunk")
    >>> net
    <Network: 3 nodes, 2 links>
    """

    def __init__(self) -> None:
        self._builder: Builder | None = None
        self._links: Links | None = None

    def add_link(
        self,
        from_node: Hashable,
        to_node: Hashable,
        capacity: Number | None = None,
        cost: Number | None = None,
        *,
        options: Iterable[tuple[Number, Number]] | None = None,
        directed: bool = False,
        name: str | None = None,
        count: float = 1,
    ) -> None:
        """Add a link, with either a capacity and a cost or (capacity, cost) `options`, of which one may be bought.

        A link that already exists costs 0. Up to `count` copies may be bought, and `math.inf` allows any number.

        Raises:
            InputError: a number is missing, negative or NaN, or the name is taken. The network is left as it was.
        """
        if self._builder is None:
            self._builder = Builder() if self._links is None else Builder.resume(self._links)
        label = len(self._builder) + 1 if name is None else quoted(name)
        where = f"link {label} ({quoted(from_node)} to {quoted(to_node)})"
        for node in (from_node, to_node):
            try:
                hash(node)
            except TypeError:
                raise InputError(f"{where}: {quoted(node)} is not hashable, so it cannot be a node") from None
        if options is not None and (capacity is not None or cost is not None):
            raise InputError(f"{where}: give either a capacity and a cost, or options")
        if directed not in (True, False):
            raise InputError(f"{where}: directed is {quoted(directed)}, but it must be True or False")
        self._builder.link(
            from_node,
            to_node,
            _exact_options([(capacity, cost)] if options is None else options, where),
            directed=directed,
            name=None if name is None else str(name),
            count=copies(count, f"{where}: the count"),
        )
        self._links = None

    @property
    def nodes(self) -> list[Hashable]:
        """The nodes, in the order in which they first appeared."""
        return list(links_of(self).nodes)

    def __len__(self) -> int:
        """The number of links."""
        return len(links_of(self))

    def __repr__(self) -> str:
        return f"<Network: {len(links_of(self).index):,} nodes, {len(self):,} links>"


def links_of(network: Network) -> Links:
    """The network's columns."""
    if network._links is None:
        network._links = (network._builder or Builder()).finish()
    return network._links


def network_of(links: Links) -> Network:
    """A network with these columns."""
    network = Network()
    network._links = links
    return network


def _exact_options(options: Iterable[tuple[object, object]], where: str) -> list[tuple[Exact, Exact]]:
    try:
        pairs = [(capacity, cost) for capacity, cost in options]
    except (TypeError, ValueError):
        raise InputError(f"{where}: options must be (capacity, cost) pairs, not {quoted(options)}") from None
    if not pairs:
        raise InputError(f"{where}: the list of options is empty")
    return [
        (exact(capacity, f"{where}: the capacity", infinite=True), exact(cost, f"{where}: the cost"))
        for capacity, cost in pairs
    ]
