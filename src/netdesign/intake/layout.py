"""Lays the links out on the ground: joins their lines, and attaches the sites to them."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from netdesign.geo.components import components
from netdesign.geo.courses import SHARE, Courses, courses_of
from netdesign.geo.joining import crossings, joined, twins
from netdesign.geo.lengths import Ground
from netdesign.geo.libraries import required
from netdesign.geo.line_ends import decimals_of, spot_name, spots_of
from netdesign.geo.places import Coordinates
from netdesign.geo.tapping import TOUCHING, Taps, tapped
from netdesign.intake.nodes import NodeData
from netdesign.intake.pieces import Pieces
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.rows import LinkRows
from netdesign.intake.sites import Sites
from netdesign.model.arrays import Floats, FloatTable, Ints, Mask, Table
from netdesign.model.display import counted
from netdesign.model.errors import InputError, first_few, named_in_errors, option, quoted, warn
from netdesign.model.lines import Lines
from netdesign.model.lookup import NodeNames
from netdesign.model.overview import Attached, Joins


class Layout(NamedTuple):
    names: NodeNames
    data: NodeData
    ends: Table
    """Of each piece, or if there are none of each row."""
    pieces: Pieces | None = None
    joins: Joins | None = None
    attached: Attached | None = None


@dataclass
class _Survey:
    """The rows as courses, so far."""

    courses: Courses
    undrawn: Ints
    """The rows that have none."""
    plane: FloatTable
    """Where the nodes and the sites are, in metres."""
    same: list[Table]
    """Pairs of nodes that are one."""


def laid_out(rows: LinkRows, data: NodeData, settings: ReadSettings) -> Layout:
    ends = np.column_stack((rows.tail, rows.head))
    has_places = any(len(table.sites) or (table.points is not None and rows.unnamed) for table in data.tables)
    if not (settings.is_cutting or has_places or rows.apart):
        return Layout(NodeNames(rows.index, rows.labels), data, ends)
    sites = Sites(rows, data)
    same = [np.array(sites.same, np.int64).reshape(-1, 2)]
    if not settings.is_cutting:
        left_out = _unattached(rows, data, sites, None, same)
        names, data, number = _renumbered(sites, data, sites.at, same, left_out)
        return Layout(names, data, number[ends])

    survey = _survey(rows, data, sites, same, "join" if settings.join is not None else "attach")
    joins = None if settings.join is None else _join(survey, rows, sites, float(settings.join))
    first_tap, left_out, attached = survey.courses.nodes, sites.apart[:0], None
    links, metres = ends[:0], np.zeros(0)
    if settings.attach is None:
        left_out = _unattached(rows, data, sites, survey, same)
    elif len(sites.apart):
        links, metres, attached = _attach(survey, rows, sites, float(settings.attach))

    courses = survey.courses
    at = np.full((courses.nodes, 3), np.nan)
    at[courses.ends] = courses.points[courses.end_vertices, :3]
    stays = np.isnan(at[: len(sites.at), 0]) if joins else np.ones(len(sites.at), bool)
    at[: len(sites.at), :2][stays] = sites.at[stays]
    names, data, number = _renumbered(sites, data, at[:, :2], same, left_out, first_tap)
    at[links, 2] = np.fmax(*at[links, 2].T)[:, None]  # A site is as high as its tap.

    undrawn, added = survey.undrawn, len(survey.undrawn) + len(links)
    row = np.concatenate((courses.row, undrawn, np.full(len(links), -1)))
    pieces = Pieces(
        row,
        number[np.concatenate((courses.ends, ends[undrawn], links))],
        np.concatenate((courses.points[courses.end_vertices, SHARE], np.tile((0.0, 1.0), (added, 1)))),
        np.concatenate((courses.lengths, np.full(len(undrawn), np.nan), metres)),
        courses.lines() + Lines.straight(np.full((len(undrawn), 2, 3), np.nan)) + Lines.straight(at[links]),
        np.append(twins(replace(courses, ends=number[courses.ends])), len(courses.row) + np.arange(added)),
        np.append(np.zeros(len(row) - len(links), bool), np.isin(links, sites.reliable()).any(axis=1)),
    ).picked(np.argsort(np.where(row < 0, len(rows), row), kind="stable"))
    return Layout(names, data, pieces.ends, pieces, joins, attached)


def _survey(rows: LinkRows, data: NodeData, sites: Sites, same: list[Table], purpose: str) -> _Survey:
    """A row without a line of its own runs straight, if its ends have places."""
    ends = np.column_stack((rows.tail, rows.head))
    lines = Lines.straight(np.pad(sites.at, ((0, 0), (0, 1)), constant_values=np.nan)[ends])
    if rows.lines is not None:
        lines = (lines + rows.lines).picked(np.arange(len(rows)) + len(rows) * rows.lines.drawn)
    if not np.ptp(lines.points[:, :2], axis=0).any() if len(lines.points) else True:
        raise InputError(f"{option(purpose)} needs lines, or links whose ends have coordinates, and there are none")
    required("shapely", option(purpose))
    to_plane = Ground(option(purpose), sites.at[: len(rows.index)], data.places, sites.names).plane()
    plane, points = to_plane(sites.at), to_plane(lines.points)
    for x, y in np.concatenate((sites.at[np.isinf(plane).any(axis=1)], lines.points[np.isinf(points).any(axis=1), :2])):
        raise InputError(f"({x:.10g}, {y:.10g}) is not on the Earth; check the system, and the order of x and y")
    courses = courses_of(lines, points, ends, plane)
    for row in np.flatnonzero(np.bincount(courses.row) > 1).tolist():
        if purpose != "join" or row not in rows.placed:
            advice = "split it, or mend its line" if purpose == "join" else f"use {option('join')}"
            raise InputError(f"{rows.grid.place(row)}: its parts do not join into one path; {advice}")
    return _Survey(courses, np.flatnonzero(~lines.drawn), plane, same)


def _join(survey: _Survey, rows: LinkRows, sites: Sites, distance: float) -> Joins:
    before = survey.courses
    survey.courses, same, gaps = joined(before, distance)
    survey.same.append(same)
    least, named = components(survey.courses.nodes, *same.T), dict[int, int]()
    for node in (node for node in range(len(rows.index)) if node not in sites.unnamed):
        if (other := named.setdefault(least[node], node)) != node:
            one, two = (quoted(sites.names[each]) for each in (other, node))
            warn(f"nodes that are joined become one, under the first one's name: {one} and {two}, and perhaps others")
            break
    if len(crossed := crossings(survey.courses)):
        first, second = map(rows.grid.place, crossed[0].tolist())
        warn(
            f"lines cross without a shared vertex, and stay apart as at a bridge: {counted(len(crossed), 'pair')}, "
            f"such as {first} and {second}"
        )
    cuts = max(len(survey.courses.row) - len(before.row), 0)
    return Joins(len(np.unique(before.row)), cuts, len(gaps), round(float(gaps.max(initial=0)), 3), len(crossed))


def _taps(survey: _Survey, rows: LinkRows, sites: Sites, plants: Ints) -> Taps:
    others = np.concatenate((np.column_stack((rows.tail, rows.head))[survey.undrawn], *survey.same))
    return tapped(survey.courses, survey.plane[sites.apart], np.isin(sites.apart, plants), others, plants)


def _attach(survey: _Survey, rows: LinkRows, sites: Sites, distance: float) -> tuple[Table, Floats, Attached]:
    """The new links, each in the direction of its flow, and their metres."""
    plants = sites.having("supply")
    taps = _taps(survey, rows, sites, plants)
    if (is_far := taps.metres > max(distance + 1e-6, TOUCHING)).any():
        is_cut_off = (_taps(survey, rows, sites, plants[:0]).metres < taps.metres - TOUCHING)[is_far].any()
        hint = f"; nearer lines are not connected to a producer, which {option('join')} may mend" if is_cut_off else ""
        with named_in_errors(sites.row_of(sites.apart[taps.metres.argmax()])[0].grid.name):
            raise InputError(_too_far(sites, taps.metres, is_far, f"farther than {distance:g} m from a line") + hint)
    survey.courses = taps.courses
    pairs, is_on = np.column_stack((taps.nodes, sites.apart)), taps.metres <= TOUCHING
    survey.same += [taps.same, pairs[is_on]]
    pairs = np.where(np.isin(sites.apart, plants)[:, None], pairs[:, ::-1], pairs)
    farthest = str(sites.names[sites.apart[taps.metres.argmax()]])
    return pairs[~is_on], taps.metres[~is_on], Attached(len(pairs), round(float(taps.metres.max()), 2), farthest)


def _too_far(sites: Sites, metres: Floats, is_far: Mask, where: str) -> str:
    far = np.flatnonzero(is_far)[np.argsort(-metres[is_far], kind="stable")].tolist()
    table, row = sites.row_of(sites.apart[far[0]])
    where += (
        " (a Polygon is at its centroid)" if table.grid.shapes and table.grid.shapes.kinds[row] == "Polygon" else ""
    )
    listing = first_few(far, 10, lambda at: f"{sites.described(sites.apart[at], table)} at {metres[at]:,.2f} m")
    return (
        f"{counted(len(far), 'site')} {'is' if len(far) == 1 else 'are'} {where}: {listing}; "
        f"{option('attach')} would need {math.ceil(metres[far[0]] - 1e-6):,} metres"
        + (", so check the coordinate systems and the order of x and y" if metres[far[0]] > 50_000 else "")
    )


def _unattached(rows: LinkRows, data: NodeData, sites: Sites, survey: _Survey | None, same: list[Table]) -> Ints:
    """Without `attach`, a site that touches a node is that node. Returns the sites to leave out, having no amounts."""
    is_apart, is_own = np.ones(len(sites.apart), bool), sites.apart < len(rows.index)
    matters, metres = np.isin(sites.apart, sites.having("supply", "demand")), None
    if matters.any() or (survey and len(sites.apart)):
        try:
            survey = survey or _survey(rows, data, sites, same, "attach")
        except InputError:  # The distances cannot be had, but the sites can still be named.
            pass
        else:
            taps = _taps(survey, rows, sites, sites.apart[:0])
            # A point of the network's own file has its node already, unless lines were joined there.
            is_apart = (taps.metres > TOUCHING) | (taps.nodes >= survey.courses.nodes)
            is_apart |= is_own & (taps.nodes < len(rows.index))
            same.append(np.column_stack((taps.nodes, sites.apart))[~is_apart])
            metres = _taps(survey, rows, sites, sites.having("supply")).metres

    def advice(wanted: Mask) -> str:
        if metres is None:
            return f"to link such sites to the nearest line, give the most metres with {option('attach')}"
        return _too_far(sites, metres, wanted, "not on a node")

    if (wrong := is_apart & matters & ~is_own).any():
        table, row = sites.row_of(sites.apart[wrong][0 if metres is None else metres[wrong].argmax()])
        name, known = table.names[row], NodeNames(rows.index, rows.labels)
        said = f"{table.grid.place(row)}: {known.why_not(name, 'node')}; " if name and not rows.unnamed else ""
        with named_in_errors(table.grid.name):
            unsaid = "" if metres is not None else f"{sites.described(table.nodes[row], table)} is not on a node; "
            raise InputError((said or unsaid) + advice(wrong))
    if (lone := is_apart & is_own).any():
        names = first_few([sites.names[node] for node in sites.apart[lone].tolist()])
        warn(f"no link ends at the points {names}" + (f"; {advice(lone & matters)}" if (lone & matters).any() else ""))
    return sites.apart[is_apart & ~is_own]


def _renumbered(
    sites: Sites, data: NodeData, at: FloatTable, same: list[Table], left_out: Ints, first_tap: int = 0
) -> tuple[NodeNames, NodeData, Ints]:
    """The nodes that remain, and each old one's new position. Of those that became one, a name of the user's stays."""
    known, least = len(sites.names), components(len(at), *np.concatenate(same).T)
    is_kept = np.zeros(len(at), bool)
    is_kept[least[(np.arange(len(at)) < known) | ~np.isnan(at[:, 0])]] = True
    is_kept[left_out] = False
    number = np.append(np.where(is_kept, np.cumsum(is_kept) - 1, -1)[least], -1)
    is_named = np.arange(len(at)) < known
    is_named[list(sites.unnamed)] = False
    namer, named = np.arange(len(at)), np.flatnonzero(is_named)[::-1]
    namer[least[named]] = named
    placed = np.flatnonzero(~np.isnan(at[:, 0]))[::-1]
    at = at.copy()
    at[least[placed]] = at[placed]
    namers = namer[is_kept]  # Those of the input come first, then the new junctions, then the taps.
    junctions = spots_of(at[namers[(known <= namers) & (namers < first_tap)]], decimals_of(at)).tolist()
    taps = (namers[namers >= max(known, first_tap)] - first_tap + 1).tolist()
    names = [sites.names[node] for node in namers[namers < known].tolist()]
    names += sites.unused([*map(spot_name, junctions), *(f"tap {number}" for number in taps)])
    labels = {int(number[node]): label for node, label in reversed(sites.labels.items()) if number[node] >= 0}
    tables = [replace(table, nodes=number[table.nodes]) for table in sites.tables]
    data = replace(data, tables=tables, places=data.places._replace(coordinates=Coordinates(at[is_kept])))
    return NodeNames(dict(zip(names, range(len(names)), strict=True)), labels), data, number
