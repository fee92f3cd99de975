"""Warns of columns that are not used, but look as if they should be. They are never guessed at."""

from collections.abc import Iterable

import numpy as np

from netdesign.intake.grid import Grid
from netdesign.intake.headers import loose
from netdesign.model.arrays import Ints
from netdesign.model.cells import as_text, has_no_value, truth
from netdesign.model.errors import option, quoted, warn

_LOOK_ALIKES = {
    "flow cost": (
        "flow_cost",
        "unitcost variablecost varcost routingcost marginalcost costperunit perunitcost operatingcost transportcost "
        "shippingcost",
    ),
    "supply": ("node_supply", "supplies generation production pmax gen injection"),
    "demand": ("node_demand", "demands load peakload peakdemand heatdemand heatload consumption pd"),
}


def warn_of_look_alike(role: str, grid: Grid, taken: Iterable[object]) -> None:
    """For an amount that was not found. `taken` has the names that the user chose for something else."""
    if header := look_alike(role, grid, taken):
        warn(f"{quoted(header)} is not used; if it holds the {role}, name it with {option(_LOOK_ALIKES[role][0])}")


def look_alike(role: str, grid: Grid, taken: Iterable[object] = ()) -> object:
    """The header of such a column, or None."""
    names = set(_LOOK_ALIKES[role][1].split()) - {loose(name) for name in taken if isinstance(name, str)}
    return next((header for header, cells in grid.all_called(*names) if any(map(_is_something, cells))), None)


def _is_something(cell: object) -> bool:
    return not has_no_value(cell) and bool(as_text(cell).strip("0.,"))


def warn_of_rival_ends(grid: Grid, ends: tuple[int, int]) -> None:
    """networkx and OSMnx write an edge's attributes `from` and `to` beside its real ends."""
    names = [loose(header) for header in grid.headers]
    for rival in ("source", "target"), ("u", "v"):
        if set(rival) <= set(names) - {names[end] for end in ends}:
            used = " and ".join(quoted(grid.headers[end]) for end in ends)
            if any(grid.text(end) != grid.text(names.index(name)) for end, name in zip(ends, rival, strict=True)):
                warn(f"the ends are taken from {used}, not {rival[0]!r} and {rival[1]!r}; choose with {option('ends')}")


def warn_of_one_way_marks(grid: Grid, one_way: Ints) -> None:
    """For a column that marks as one-way a link that was read as two-way."""
    for header, cells in grid.all_called("oneway", "isdirected"):
        marked = (row for row in np.flatnonzero(one_way == 0).tolist() if truth(cells[row]))
        if (first := next(marked, None)) is not None:
            warn(
                f"{grid.place(first)}: {quoted(header)} is not used, so the link is two-way; call that {grid.noun} "
                f"'directed', or use {option('directed')} if each direction has its own row, as in OSMnx"
            )
