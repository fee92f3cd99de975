"""The lines of a picture, and how many links become few lines."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple


class Line(NamedTuple):
    """Some `links` of the design, whose flow runs from tail to head. With none, it is a link that goes unused."""

    tail: int
    head: int
    links: int = 0
    capacity: float = 0
    flow: float = 0
    is_paid: bool = False
    in_cut: bool = False
    is_backup: bool = False
    """None of its links carries flow until another fails."""
    is_worst: bool = False
    """One of its links is the worst to lose."""
    link: int | None = None
    """Its position in the network, if it stands for only one."""


def pair(line: Line) -> tuple[int, int]:
    """What parallel lines have in common."""
    return (line.tail, line.head) if line.tail < line.head else (line.head, line.tail)


def ends_of(lines: Iterable[Line]) -> set[int]:
    return {end for line in lines for end in line[:2]}


def bundles_of(lines: Iterable[Line]) -> dict[tuple[int, int], list[int]]:
    """The positions of the lines between each pair of nodes."""
    bundles: dict[tuple[int, int], list[int]] = defaultdict(list)
    for at, line in enumerate(lines):
        bundles[pair(line)].append(at)
    return bundles


def merged(parallel: Sequence[Line]) -> Line:
    """One line with the total capacity and the net flow of several."""
    if len(parallel) == 1:
        return parallel[0]
    tail, head = parallel[0][:2]
    flow = sum(line.flow if line.tail == tail else -line.flow for line in parallel)
    _, _, links, capacity, _, is_paid, in_cut, is_backup, is_worst, _ = zip(*parallel, strict=True)
    ends = (tail, head) if flow >= 0 else (head, tail)
    return Line(*ends, sum(links), sum(capacity), abs(flow), any(is_paid), any(in_cut), all(is_backup), any(is_worst))


def contract(
    lines: list[Line], terminals: set[int], places: Mapping[int, tuple[float, float]], most: int
) -> tuple[list[Line], dict[int, list[int]]]:
    """Join neighbouring nodes into groups until about `most` lines are left. Returns those, and each group's members.

    Each group's net flow is that of its members. No group holds two terminals or reaches across the cut.
    The line of the worst failure is not contracted.
    """
    groups = {end: [end] for line in lines for end in pair(line)}

    degree: Counter[int] = Counter()

    def urgency(line: Line) -> tuple[bool, float]:
        """Whether contracting the line changes the shape, and how much detail is lost."""
        size = len(groups[line.tail]) + len(groups[line.head])
        if places:
            known = line.tail in places and line.head in places
            return False, size * math.dist(places[line.tail], places[line.head]) if known else 0
        if any(degree[end] <= 2 and end not in terminals for end in line[:2]):
            return False, size * line.flow
        return True, size / (line.flow or 1)  # Along a ladder's rails rather than across its rungs.

    lines = _regrouped(lines, {})
    while len(lines) > most:
        degree = Counter(end for line in lines for end in line[:2])
        joins: dict[int, int] = {}
        grown: set[int] = set()
        wanted = min(len(groups) // 3, (len(lines) - most) // 2) + 1
        ranked = sorted((urgency(line), line) for line in lines if not (line.in_cut or line.is_worst))
        harmless = [line for (reshapes, _), line in ranked if not reshapes]
        for line in harmless if 10 * len(harmless) > wanted else [line for _, line in ranked]:
            guest, host = sorted(line[:2], key=lambda node: (node in terminals, degree[node]))
            if guest in terminals or guest in grown or guest in joins or host in joins:
                continue
            if host not in grown or degree[host] > 8:  # Only a hub takes several in a round, or groups grow unevenly.
                joins[guest] = host
                grown.add(host)
                if len(joins) == wanted:
                    break
        if not joins:
            break
        for guest, host in joins.items():
            groups[host] += groups.pop(guest)
        lines = _regrouped(lines, joins)
    return lines, groups


def _regrouped(lines: list[Line], joins: dict[int, int]) -> list[Line]:
    moved = [Line(joins.get(line.tail, line.tail), joins.get(line.head, line.head), *line[2:]) for line in lines]
    return [merged([moved[at] for at in bundle]) for (tail, head), bundle in bundles_of(moved).items() if tail != head]
