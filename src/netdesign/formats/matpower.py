"""MATPOWER cases, with the candidate branches of PowerModels. Columns are numbered as in MATPOWER's `caseformat`."""

import re
from collections.abc import Hashable
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.formats.limits import check_links
from netdesign.formats.matlab import Matrix, Script
from netdesign.formats.source import Source
from netdesign.intake.assembly import assemble
from netdesign.intake.grid import grid_of_columns
from netdesign.intake.node_tables import NodeRows
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.rows import LinkRows
from netdesign.model.arrays import Floats, Ints, Mask
from netdesign.model.errors import InputError, first_few, option, quoted, warn
from netdesign.model.links import Links

_ISOLATED = 4
_RATINGS = ("rate_a", "rate_b", "rate_c")
_BRANCH = {"f_bus": 1, "t_bus": 2, "rate_a": 6, "rate_b": 7, "rate_c": 8, "br_status": 11, "construction_cost": 14}
_MATRICES = ("bus", "gen", "branch", "dcline", "ne_branch")
_HARMLESS = ("gencost", "dclinecost", "areas", "bus_name", "branch_name", "gen_name", "gentype", "genfuel")
_PHYSICS = re.compile(r"br_[rxb]|[gb]_(?:fr|to)|tap|shift|ang(?:min|max)|transformer|length|name|index|id")
# MATPOWER's names for the columns that do not matter here, so that a statement which changes only those is harmless.
_UNUSED = re.compile(r"Q(?:D|G|MAX|MIN)|[GB]S|BUS_AREA|V(?:M|A|G|MAX|MIN)|BASE_KV|ZONE|PG|PMIN|BR_[RXB]|TAP|SHIFT")
_TO_MEGAWATTS = re.compile(r"\w+\.bus\(:,\[PD,?QD\]\)/(1e3|1000|1e6)")


class _Buses:
    def __init__(self, matrix: Matrix) -> None:
        numbers = matrix.column(1, "the bus number")
        for row in np.flatnonzero((numbers != np.rint(numbers)) | (np.abs(numbers) > 1e15))[:1].tolist():
            raise InputError(f"{matrix.place(row)}: the bus number is {numbers[row]:g}, but it must be a whole number")
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._order]
        for row in self._order[1:][np.diff(self._sorted) == 0][:1].tolist():
            raise InputError(f"{matrix.place(row)}: a second bus has the number {numbers[row]:.0f}")
        names = map(str, numbers.astype(np.int64).tolist())
        self.index: dict[Hashable, int] = dict(zip(names, range(len(numbers)), strict=True))
        self.in_service = matrix.column(2, "the bus type") != _ISOLATED

    def positions(self, matrix: Matrix, column: int) -> Ints:
        numbers = matrix.column(column, "the bus")
        found = np.minimum(np.searchsorted(self._sorted, numbers), len(self._sorted) - 1)
        for row in np.flatnonzero(self._sorted[found] != numbers)[:1].tolist():
            raise InputError(f"{matrix.place(row)}: there is no bus {numbers[row]:.15g}")
        return self._order[found]


class _Group(NamedTuple):
    """Links from one matrix, an entry for each of its rows."""

    matrix: Matrix
    kept: Mask
    tail: Ints
    head: Ints
    ratings: list[Floats]
    cost: Floats
    one_way: Mask
    suffix: str = ""


def read_links(source: Source, settings: ReadSettings) -> Links:
    """The transport model of a case. Nodes are the buses' numbers, as text."""
    script = Script(source.read())
    bus, gen, branch = (_required(script, name) for name in ("bus", "gen", "branch"))
    if not bus.rows:
        raise InputError(f"line {bus.line}: there are no buses")
    buses = _Buses(bus)
    groups = [_branches(branch, buses)]
    if dcline := script.matrix("dcline"):
        groups += _dc_lines(dcline, buses)
    if candidates := script.matrix("ne_branch"):
        groups.append(_branches(candidates, buses))
    rows = [(group, row) for group in groups for row in np.flatnonzero(group.kept).tolist()]
    check_links(len(rows))
    if not rows:
        raise InputError("no branch is in service")

    def joined(values: list[NDArray[np.generic]]) -> NDArray[np.generic]:
        return np.concatenate([each[group.kept] for each, group in zip(values, groups, strict=True)])

    ratings = {name: joined([group.ratings[at] for group in groups]) for at, name in enumerate(_RATINGS)}
    columns = {"capacity": ratings["rate_a"], "cost": joined([group.cost for group in groups]), **ratings}
    links = grid_of_columns(columns, lambda row: rows[row][0].matrix.place(rows[row][1]))
    nodes = _amounts(script, bus, gen, buses)
    _warn_of_what_is_left_out(script, settings)
    labels = script.strings("bus_name")
    link_rows = LinkRows(
        buses.index,
        joined([group.tail for group in groups]).astype(np.int64),
        joined([group.head for group in groups]).astype(np.int64),
        links,
        [f"{group.matrix.name} {row + 1}{group.suffix}" for group, row in rows],
        one_way=joined([group.one_way for group in groups]).tolist(),
        labels=dict(enumerate(labels)) if len(labels) == len(buses.index) else {},
        node_rows=nodes,
    )
    return assemble(link_rows, settings)


def _required(script: Script, name: str) -> Matrix:
    if (matrix := script.matrix(name)) is None:
        raise InputError(
            f"there is no 'mpc.{name} = [ ... ]'; the file is not run, so write the case out with savecase"
        )
    return matrix


def _branches(matrix: Matrix, buses: _Buses) -> _Group:
    is_candidate = matrix.name == "ne_branch"
    at = {name: number for name, number in _BRANCH.items() if is_candidate or name != "construction_cost"}
    if is_candidate and (names := matrix.column_names):
        if missing := [name for name in ("f_bus", "t_bus", "rate_a", "construction_cost") if name not in names]:
            raise InputError(f"line {matrix.line}: the %column_names% of ne_branch lack {first_few(missing)}")
        if matrix.rows and len(names) != len(matrix.rows[0]):
            raise InputError(f"{matrix.place(0)}: there are {len(matrix.rows[0])} numbers under {len(names)} names")
        at = {name: names.index(name) + 1 for name in at if name in names}
    tail, head = buses.positions(matrix, at["f_bus"]), buses.positions(matrix, at["t_bus"])
    kept = buses.in_service[tail] & buses.in_service[head]
    if "br_status" in at:
        kept &= matrix.column(at["br_status"], "the status") != 0
    ratings = [matrix.column(at.get(name, at["rate_a"]), name) for name in _RATINGS]
    cost = matrix.column(at["construction_cost"], "the construction cost") if is_candidate else np.zeros(len(tail))
    unlimited = [np.where(rating == 0, np.inf, rating) for rating in ratings]
    return _Group(matrix, kept, tail, head, unlimited, cost, np.zeros(len(tail), bool))


def _dc_lines(matrix: Matrix, buses: _Buses) -> list[_Group]:
    """A line whose limits differ by direction is a one-way link for each direction that it can carry."""
    tail, head = buses.positions(matrix, 1), buses.positions(matrix, 2)
    kept = buses.in_service[tail] & buses.in_service[head] & (matrix.column(3, "the status") > 0)
    back, forth = np.maximum(-matrix.column(10, "Pmin"), 0), np.maximum(matrix.column(11, "Pmax"), 0)
    free, uneven = np.zeros(len(tail)), back != forth
    return [
        _Group(matrix, kept & (forth > 0), tail, head, [forth] * 3, free, uneven),
        _Group(matrix, kept & (back > 0) & uneven, head, tail, [back] * 3, free, uneven, " (reverse)"),
    ]


def _amounts(script: Script, bus: Matrix, gen: Matrix, buses: _Buses) -> NodeRows:
    """A row for each bus, and then for each generator. One whose Pmax is negative is a load."""
    demand = np.where(buses.in_service, bus.column(3, "Pd"), 0)
    for _, index, value in script.changes("bus"):
        if divisor := _unit_change(index, value):
            demand = np.array([float(Decimal(repr(each)) / divisor) for each in demand.tolist()])
    at = buses.positions(gen, 1)
    most = np.where((gen.column(8, "the status") > 0) & buses.in_service[at], gen.column(9, "Pmax"), 0)
    columns = {
        "supply": np.concatenate((np.zeros(len(demand)), np.maximum(most, 0))),
        "demand": np.concatenate((demand, np.maximum(-most, 0))),
    }
    grid = grid_of_columns(columns, lambda row: bus.place(row) if row < len(demand) else gen.place(row - len(demand)))
    return NodeRows(grid, np.concatenate((np.arange(len(demand)), at)))


def _unit_change(index: str, value: str) -> Decimal | None:
    """The divisor, in the statement with which MATPOWER's distribution cases turn their loads into MW."""
    found = _TO_MEGAWATTS.fullmatch("".join(value.split()))
    return Decimal(found[1]) if found and re.findall(r"\w+|:", index) == [":", "PD", "QD"] else None


def _warn_of_what_is_left_out(script: Script, settings: ReadSettings) -> None:
    warn(
        "this is the transport model of the case: flows keep to the ratings and balance at each bus, "
        "but power-flow physics, losses, minimum outputs and generation costs are left out"
    )
    for name in _MATRICES:
        for line, index, value in script.changes(name):
            columns = set(re.findall(r"\w+", index.partition(",")[2]))
            if not (columns and all(map(_UNUSED.fullmatch, columns))) and not (
                name == "bus" and _unit_change(index, value)
            ):
                warn(
                    f"line {line} changes {quoted(name)}, but is not run; to apply it, write the case out with savecase"
                )
                break
    if others := [name for name in script.tables() if name not in (*_MATRICES, *_HARMLESS, *settings.ignore)]:
        warn(f"the case's {first_few(others, 10)} is not read")
    if candidates := script.matrix("ne_branch"):
        for at, name in enumerate(candidates.column_names):
            is_known = name in _BRANCH or _PHYSICS.fullmatch(name) or name in settings.ignore
            if not is_known and any(row[at].strip("0.") for row in candidates.rows):
                effect = ", so a candidate stands beside the old branch" if name == "replace" else ""
                warn(f"{quoted(name)} of ne_branch is not used{effect}; {option('ignore')} dismisses it")
