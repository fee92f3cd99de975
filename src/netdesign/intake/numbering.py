"""Numbers the nodes that a table's rows name, and finds the names of its links."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import chain, count

import numpy as np

from netdesign.intake.headers import find_column
from netdesign.model.arrays import Ints
from netdesign.model.cells import is_blank, spreadsheet_errors
from netdesign.model.errors import InputError, quoted


def link_names(
    headers: Sequence[object], text: Callable[[int], Sequence[str]], joining: Sequence[str], weak: Sequence[str] = ()
) -> Sequence[str] | None:
    """A `joining` column makes one link of rows that share a name. A `weak` one counts only if no name repeats."""
    if (position := find_column(headers, *joining)) is not None:
        return text(position)
    for wanted in weak:
        if (position := find_column(headers, wanted)) is not None:
            names = text(position)
            given = list(filter(None, names))
            if len(set(given)) == len(given):
                return names
    return None


def number_nodes(
    tails: Sequence[Hashable], heads: Sequence[Hashable], place: Callable[[int], str]
) -> tuple[dict[Hashable, int], Ints]:
    """Each node's position, and the positions of each row's tail and head in turn."""
    index: dict[Hashable, int] = defaultdict(count().__next__)
    try:
        ends = np.fromiter(
            map(index.__getitem__, chain.from_iterable(zip(tails, heads, strict=True))), np.int64, 2 * len(tails)
        )
    except TypeError:
        for row, pair in enumerate(zip(tails, heads, strict=True)):
            try:
                hash(pair)
            except TypeError:
                raise InputError(f"{place(row)}: a node must be hashable, as a tuple is and a list is not") from None
        raise
    for node in filter(is_blank, index):
        row, side = divmod(int((ends == index[node]).argmax()), 2)
        end = ("from", "to")[side]
        raise InputError(f"{place(row)}: the {end!r} node is missing; if the row is a total or a note, remove it")
    for node in spreadsheet_errors(index):
        row = int((ends == index[node]).argmax()) // 2
        raise InputError(f"{place(row)}: a node is {quoted(node)}, which is a spreadsheet's error")
    return dict(index), ends
