"""What tables and graphs have in common once their nodes are known: rows with named fields."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from netdesign.geo.places import Places
from netdesign.intake.headers import find_column
from netdesign.intake.nodes import NodeRows
from netdesign.intake.notation import Point
from netdesign.model.arrays import Ints
from netdesign.model.cells import Cells
from netdesign.model.lines import Lines


@dataclass(frozen=True)
class Rows:
    """Each row is a link, or one option of the link that it names."""

    index: Mapping[Hashable, int]
    tail: Ints
    head: Ints
    headers: Sequence[object]
    column: Callable[[int], Cells]
    """The cells under a header, by its position. Most columns are never asked for."""
    place: Callable[[int], str]
    """Where a row is, for messages."""
    names: Sequence[str] | None
    """Empty for a row that names no link."""
    noun: str = "column"
    point: Point = "usual"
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

    def __len__(self) -> int:
        return len(self.tail)

    def find(self, *names: str) -> Cells | None:
        """The cells under the first of these names that is there."""
        position = find_column(self.headers, *names)
        return None if position is None else self.column(position)
