"""Warns of columns that may hold an amount that was not found. They are never guessed at."""

from collections.abc import Callable, Iterable, Sequence

from netdesign.intake.headers import loose
from netdesign.intake.read_settings import option
from netdesign.model.cells import Cells, as_text, has_no_value, listed
from netdesign.model.errors import quoted, warn

_LOOK_ALIKES = {
    "flow cost": (
        "flow_cost",
        "unitcost variablecost varcost routingcost marginalcost costperunit perunitcost operatingcost transportcost "
        "shippingcost",
    ),
    "supply": ("node_supply", "supplies generation production pmax gen injection"),
    "demand": ("node_demand", "demands load peakload peakdemand heatdemand heatload consumption pd"),
}


def look_alike(role: str, headers: Sequence[object], column: Callable[[int], Cells], taken: Iterable[object]) -> object:
    """The header of such a column, or None. `taken` has the names that the user chose for something else."""
    names = set(_LOOK_ALIKES[role][1].split()) - {loose(name) for name in taken if isinstance(name, str)}
    for position, header in enumerate(headers):
        if loose(header) in names and any(map(_is_something, listed(column(position)))):
            return header
    return None


def warn_of_look_alike(
    role: str, headers: Sequence[object], column: Callable[[int], Cells], taken: Iterable[object]
) -> None:
    if header := look_alike(role, headers, column, taken):
        warn(f"{quoted(header)} is not used; if it holds the {role}, name it with {option(_LOOK_ALIKES[role][0])}")


def _is_something(cell: object) -> bool:
    return not has_no_value(cell) and bool(as_text(cell).strip("0.,"))
