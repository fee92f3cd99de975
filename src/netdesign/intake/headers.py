"""Finds columns and attributes, however their names are spelt."""

import re
from collections.abc import Sequence

from netdesign.model.errors import InputError, first_few, option, quoted

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_GAP = re.compile(r"(?<=\w)[\s_-]+")

_ENDS = (
    ("from", "to"),
    ("source", "target"),
    ("fromnode", "tonode"),
    ("sourcenode", "targetnode"),
    ("frombus", "tobus"),
    ("origin", "destination"),
    ("src", "dst"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("tail", "head"),
    ("u", "v"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dest"),
    ("source", "sink"),
    ("start", "end"),
    # Power
    ("bus0", "bus1"),
    ("bus1", "bus2"),
    ("fbus", "tbus"),
    ("busfrom", "busto"),
    ("hvbus", "lvbus"),
    ("fromzone", "tozone"),
    ("fromregion", "toregion"),
    ("startzone", "endzone"),
    # Transport
    ("initnode", "termnode"),
    ("fromnodeid", "tonodeid"),
    ("anode", "bnode"),
    ("fnode", "tnode"),
    ("fromid", "toid"),
    ("sourceid", "targetid"),
    ("fromstopid", "tostopid"),
    ("vertex1", "vertex2"),
    # Pipelines
    ("initialnode", "finalnode"),
    ("startnode", "endnode"),
    ("nodefrom", "nodeto"),
    ("node0", "node1"),
    ("fromjunction", "tojunction"),
    ("frjunction", "tojunction"),
    ("upstreamnode", "downstreamnode"),
    ("usnode", "dsnode"),
    ("inletnode", "outletnode"),
)

ENDS_ADVICE = f"Name the ends' columns with {option('ends')}"


def loose(header: object) -> str:
    """What counts in a name: `Capacity (Gbit/s)` is `capacity`, and `From_Node` is `fromnode`."""
    return _compact(_UNIT.sub("", str(header)))


def _compact(header: object) -> str:
    return _GAP.sub("", str(header).strip("#*: \t\n\xa0").casefold())


def find_column(headers: Sequence[object], *names: str) -> int | None:
    """The position of the first of `names` that is there. A closer spelling beats a looser one."""
    for name in names:
        for spelling, wanted in ((str, name), (_compact, _compact(name)), (loose, _compact(name))):
            found = [i for i, header in enumerate(headers) if wanted and spelling(header) == wanted]
            if len(found) > 1:
                rivals = first_few([headers[i] for i in found])
                raise InputError(f"{quoted(name)} could be any of {rivals}; rename all but one")
            if found:
                return found[0]
    return None


def end_names(headers: Sequence[object], chosen: tuple[str, str] | None = None) -> tuple[str, str] | None:
    """The pair of names, such as `from` and `to`, by which these headers call a link's ends."""
    present = set(map(loose, headers))
    if chosen:
        return chosen if present.issuperset(map(loose, chosen)) else None
    return next((pair for pair in _ENDS if present.issuperset(pair)), None)


def find_ends(headers: Sequence[object], chosen: tuple[str, str] | None = None) -> tuple[int, int]:
    """The positions of the columns that hold a link's ends."""
    tail, head = (find_column(headers, name) for name in chosen or end_names(headers) or _ENDS[0])
    if tail is None or head is None or tail == head:
        wanted = " and ".join(map(quoted, chosen)) if chosen else "'from' and 'to' (or 'source' and 'target')"
        raise InputError(f"the columns {wanted} are needed; {existing(headers)}. {ENDS_ADVICE}")
    return tail, head


def existing(headers: Sequence[object], noun: str = "column") -> str:
    """The end of a message about a name that is not there."""
    names = [header for header in headers if header != ""]
    return f"the {noun}s are {first_few(names, 20)}" if names else f"there are no {noun}s"
