"""The `max` and `min` forms of the first DIMACS implementation challenge."""

import math
from dataclasses import dataclass, field

import numpy as np

from netdesign.formats.limits import MOST_UNLINKED_NODES, check_links
from netdesign.formats.source import Source
from netdesign.intake.assembly import assemble
from netdesign.intake.grid import grid_of_columns
from netdesign.intake.node_tables import NodeRows
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.rows import LinkRows
from netdesign.model.errors import InputError, quoted, warn
from netdesign.model.links import Links
from netdesign.model.numbers import Exact, plain, signed

_ARCS = {"max": "a FROM TO CAPACITY", "min": "a FROM TO LOWER CAPACITY COST"}
_NODES = {"max": "n NODE s, or n NODE t", "min": "n NODE SUPPLY"}


@dataclass
class _ProblemLine:
    kind: str
    node_count: int
    arc_count: int
    line: int
    amounts: dict[int, Exact] = field(default_factory=dict)
    """By node. A supply is positive and a demand negative."""

    def node(self, word: str, line: int) -> int:
        number = word.removeprefix("+")
        if not (number.isdecimal() and len(number) < 19 and 1 <= int(number) <= self.node_count):
            raise InputError(f"line {line}: the node {quoted(word)} is not a number from 1 to {self.node_count:,}")
        return int(number) - 1


def read_links(source: Source, settings: ReadSettings) -> Links:
    """Arcs are one-way and free to build. Nodes are their numbers, as text."""
    problem = None
    lines: list[int] = []
    ends: list[int] = []
    capacities: list[str] = []
    rates: list[str] = []
    for line, text in enumerate(source.read().split("\n"), 1):
        words = text.split()
        if not words or words[0][0] == "c":
            continue
        if problem is None:
            problem = _problem(words, line)
        elif words[0] == "a":
            if len(words) != (4 if problem.kind == "max" else 6):
                raise InputError(f"line {line}: an arc is written {_ARCS[problem.kind]}, not {quoted(text.strip())}")
            if problem.kind == "min":
                if words[3] != "0" and signed(words[3], f"line {line}: the lower bound"):
                    raise InputError(f"line {line}: the lower bound is {words[3]}, but only 0 is supported")
                rates.append(words[5])
            ends += problem.node(words[1], line), problem.node(words[2], line)
            capacities.append(words[3 if problem.kind == "max" else 4])
            lines.append(line)
        elif words[0] == "n":
            _add_node(problem, words, line)
        else:
            raise InputError(f"line {line}: a line here starts with c, n or a, not {quoted(words[0])}")
    if problem is None:
        raise InputError("there is no line 'p max NODES ARCS' or 'p min NODES ARCS'")
    _check_totals(problem, len(lines))

    columns = {"capacity": capacities, "cost": np.zeros(len(lines), np.int64)} | ({"flow_cost": rates} if rates else {})
    arcs = grid_of_columns(columns, lambda row: f"line {lines[row]}")
    amounts = list(problem.amounts.values())
    sides = {"supply": [max(each, 0) for each in amounts], "demand": [max(-each, 0) for each in amounts]}
    nodes = np.array(list(problem.amounts), np.int64)
    numbers = np.array(ends, np.int64)
    rows = LinkRows(
        {str(node + 1): node for node in range(problem.node_count)},
        numbers[::2],
        numbers[1::2],
        arcs,
        one_way=True,
        node_rows=NodeRows(grid_of_columns(sides, lambda row: f"node {nodes[row] + 1}"), nodes),
    )
    return assemble(rows, settings)


def _problem(words: list[str], line: int) -> _ProblemLine:
    counts = [int(word) for word in words[2:] if word.isdecimal() and len(word) < 19]
    if len(words) != 4 or words[0] != "p" or words[1] not in _ARCS or len(counts) != 2:
        raise InputError(
            f"line {line}: 'p max NODES ARCS' or 'p min NODES ARCS' comes first, not {quoted(' '.join(words))}"
        )
    nodes, arcs = counts
    check_links(arcs)
    if nodes > 2 * arcs + MOST_UNLINKED_NODES:
        raise InputError(f"line {line}: more nodes have no arc than the limit of {MOST_UNLINKED_NODES:,}")
    return _ProblemLine(words[1], nodes, arcs, line)


def _add_node(problem: _ProblemLine, words: list[str], line: int) -> None:
    if len(words) != 3 or (problem.kind == "max" and words[2] not in ("s", "t")):
        raise InputError(f"line {line}: a node is written {_NODES[problem.kind]}, not {quoted(' '.join(words))}")
    node = problem.node(words[1], line)
    if node in problem.amounts:
        raise InputError(f"line {line}: the node {node + 1} is described a second time")
    if problem.kind == "max":
        problem.amounts[node] = math.inf if words[2] == "s" else -math.inf
    else:
        problem.amounts[node] = signed(words[2], f"line {line}: the supply")


def _check_totals(problem: _ProblemLine, arcs: int) -> None:
    promise = f"line {problem.line} announces {problem.arc_count:,} arcs, but there are {arcs:,}"
    if arcs < problem.arc_count:
        raise InputError(f"{promise}; the file may be cut short")
    if not arcs:
        raise InputError("there are no arcs")
    if arcs > problem.arc_count:
        check_links(arcs)
        warn(f"{promise}; all are read")
    if problem.kind == "min" and (spare := sum(problem.amounts.values())) > 0:
        warn(f"the supplies exceed the demands by {plain(spare):,}; each is read as a ceiling")
