"""How a network is put together from series and parallel compositions."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

from netdesign.engines.paper.biconnected import all_blocks
from netdesign.engines.paper.composition import Edge, Piece, compose
from netdesign.intake.network import Network, links_of
from netdesign.model.errors import InputError, NotSeriesParallelError, first_few, quoted
from netdesign.model.links import Links
from netdesign.model.lookup import find_node

Kind = Literal["link", "series", "parallel", "blocks"]

_DEEPEST_INDENT = 20


class _Subtree(NamedTuple):
    kind: Kind
    terminals: tuple[Hashable, Hashable] | None
    link: str | None
    size: int
    """The rows of this subtree, which follow one another with this one first."""


class ParseTree:
    """A part of a network, with the parts that it is made of. `decompose` makes one, and `print` shows its outline.

    | `kind` | `children` |
    |---|---|
    | `link` | None. `link` is its name. |
    | `series` | Two or more, end to end, in order from the first terminal to the second. |
    | `parallel` | Two or more, each with the same terminals. |
    | `blocks` | One tree for each biconnected block and self-loop. Any two share at most one node. |

    A child never has its parent's kind. Only the root can be `blocks`, and only if no pair of terminals works.
    """

    # A tree is a place in one flat list, so that comparing, copying and freeing it never recurse.
    __slots__ = ("_at", "_rows")

    def __init__(self, rows: list[_Subtree], at: int = 0) -> None:
        self._rows = rows
        self._at = at

    @property
    def kind(self) -> Kind:
        """`link`, `series`, `parallel` or `blocks`."""
        return self._rows[self._at].kind

    @property
    def terminals(self) -> tuple[Hashable, Hashable] | None:
        """The two nodes at which this part meets the rest, or None for `blocks`."""
        return self._rows[self._at].terminals

    @property
    def link(self) -> str | None:
        """The name of the link, or None if this is a composition."""
        return self._rows[self._at].link

    @property
    def children(self) -> list["ParseTree"]:
        """The parts that this one is made of."""
        children, at = [], self._at + 1
        while at < self._end:
            children.append(ParseTree(self._rows, at))
            at += self._rows[at].size
        return children

    def walk(self) -> Iterator["ParseTree"]:
        """This part and all that are inside it, parents before children. Reverse the order to work from the leaves."""
        return (ParseTree(self._rows, at) for at in range(self._at, self._end))

    @property
    def _end(self) -> int:
        return self._at + self._rows[self._at].size

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ParseTree):
            return NotImplemented
        if self._rows is other._rows:
            return self._at == other._at
        return self._rows[self._at : self._end] == other._rows[other._at : other._end]

    def __hash__(self) -> int:
        return hash(self._rows[self._at])

    def __reduce__(self) -> tuple[Any, ...]:
        return ParseTree, (self._rows, self._at)

    def __repr__(self) -> str:
        if self.kind == "link":
            return f"<ParseTree: {self._heading()}>"
        links = sum(row.kind == "link" for row in self._rows[self._at : self._end])
        return f"<ParseTree: {self._heading()}, {links:,} link{'s' * (links != 1)}>"

    def __str__(self) -> str:
        lines = []
        open_until: list[int] = []
        for part in self.walk():
            while open_until and open_until[-1] <= part._at:
                open_until.pop()
            depth = len(open_until)
            level = f"[{depth}] " if depth > _DEEPEST_INDENT else ""  # Indenting further would take quadratic space.
            lines.append("  " * min(depth, _DEEPEST_INDENT) + level + part._heading())
            open_until.append(part._end)
        return "\n".join(lines)

    def _heading(self) -> str:
        title = self.kind if self.link is None else f"link {self.link}"
        return title if self.terminals is None else f"{title} ({self.terminals[0]}, {self.terminals[1]})"


def decompose(network: Network | Any, terminals: tuple[Hashable, Hashable] | None = None) -> ParseTree:
    """The series-parallel parse tree of a network or a networkx graph, in linear time.

    Directions, capacities, costs and nodes without links play no part. With no `terminals`, a pair that works is
    chosen. If there is none, as in a three-armed star, the root has the kind `blocks` and holds a tree for each block.
    So every network without a K4 minor has a tree.

    Raises:
        NotSeriesParallelError: a block does not reduce, or the network does not reduce to the given terminals.
            `nodes` holds those that are left.
        InputError: `terminals` are not two different nodes of the network.

    >>> net = Network()
    >>> for a, b in ("sa", "at", "st"):
    ...     net.add_link(a, b, capacity=1, cost=1)
    >>> tree = decompose(net, terminals=("s", "t"))
    >>> print(tree)
    parallel (s, t)
      link 3 (s, t)
      series (s, t)
        link 1 (s, a)
        link 2 (a, t)
    >>> [part.link for part in tree.walk() if part.kind == "link"]
    ['3', '1', '2']
    """
    links = links_of(network if isinstance(network, Network) else Network.from_networkx(network, capacity=1, cost=1))
    edges = list(zip(range(len(links)), links.tail.tolist(), links.head.tolist(), strict=True))
    if terminals is not None:
        return ParseTree(_rows(links, _compose_between(links, edges, _find_pair(links, terminals))))
    try:
        return ParseTree(_rows(links, compose(edges)))
    except NotSeriesParallelError:
        pass
    rows = [row for block in all_blocks(edges) for row in _rows(links, _compose_block(links, block))]
    return ParseTree([_Subtree("blocks", None, None, len(rows) + 1), *rows])


def _find_pair(links: Links, terminals: object) -> tuple[int, int]:
    if not isinstance(terminals, tuple | list) or len(terminals) != 2:
        raise InputError(f"terminals must be a pair of nodes, not {quoted(terminals)}")
    a, b = (find_node(links, node, "terminal") for node in terminals)
    if a == b:
        raise InputError(f"both terminals are {quoted(links.nodes[a])}; they must differ")
    return a, b


def _compose_between(links: Links, edges: Sequence[Edge], terminals: tuple[int, int]) -> list[Piece]:
    try:
        return compose(edges, terminals)
    except NotSeriesParallelError as error:
        a, b = (quoted(links.nodes[node]) for node in terminals)
        nodes = [links.nodes[node] for node in error.nodes if isinstance(node, int)]
    raise NotSeriesParallelError(
        f"the network is not series-parallel between {a} and {b}: the part on {first_few(nodes)} does not reduce "
        "to one link; leave out the terminals to let them be chosen",
        nodes,
    )


def _compose_block(links: Links, block: Sequence[Edge]) -> list[Piece]:
    link, a, b = block[0]
    if a == b:
        return [Piece("link", a, b, link)]
    try:
        return compose(block)
    except NotSeriesParallelError as error:
        nodes = [links.nodes[node] for node in error.nodes if isinstance(node, int)]
    raise NotSeriesParallelError(
        f"the network is not series-parallel: the part on {first_few(nodes)} does not reduce", nodes
    )


def _rows(links: Links, pieces: list[Piece]) -> list[_Subtree]:
    """A binary tree as rows, with each run of one kind of composition merged into a single row."""
    below: list[int] = []
    for piece in pieces:
        parts = () if piece.kind == "link" else (piece.left, piece.right)
        below.append(sum(below[part] + (pieces[part].kind != piece.kind) for part in parts))
    rows = []
    waiting = [(len(pieces) - 1, "blocks")]
    while waiting:
        index, parent_kind = waiting.pop()
        piece = pieces[index]
        if piece.kind != parent_kind:
            name = links.name(piece.link) if piece.kind == "link" else None
            rows.append(_Subtree(piece.kind, (links.nodes[piece.a], links.nodes[piece.b]), name, below[index] + 1))
        if piece.kind != "link":
            waiting += (piece.right, piece.kind), (piece.left, piece.kind)
    return rows
