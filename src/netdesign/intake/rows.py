"""What tables and graphs have in common once their nodes are known: rows with named fields."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from netdesign.geo.places import Places
from netdesign.intake.grid import Grid
from netdesign.intake.node_tables import NodeRows
from netdesign.model.arrays import Ints
from netdesign.model.lines import Lines


@dataclass(frozen=True)
class LinkRows:
    """Each row is a link, or one option of the link that it names."""

    index: Mapping[Hashable, int]
    tail: Ints
    head: Ints
    grid: Grid
    names: Sequence[str] | None = None
    """Empty for a row that names no link."""
    one_way: bool | Sequence[bool] = False
    """What holds for a row that has no `directed` of its own."""
    own: Mapping[int, tuple[object, ...]] = field(default_factory=dict)
    """The capacity, cost and perhaps flow cost of the rows that come from a list of options."""
    owner: Ints | None = None
    """For each row, the first row from the same list of options."""
    labels: Mapping[int, str] = field(default_factory=dict)
    places: Places = field(default_factory=lambda: Places({}))
    node_rows: NodeRows | None = None
    """What the input itself says of its nodes."""
    lines: Lines | None = None
    """One for each row."""
    placed: Collection[int] = ()
    """The rows whose ends were found by their places."""
    unnamed: Collection[int] = ()
    """The nodes that are called by their coordinates."""
    apart: Sequence[int] = ()
    """The nodes that are points on no line's end."""
    as_given: bool = True
    """Otherwise, nodes are text."""

    def __len__(self) -> int:
        return len(self.tail)
