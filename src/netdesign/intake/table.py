"""Makes links of a table's rows."""

from collections.abc import Hashable
from dataclasses import replace

from netdesign.intake.assembly import assemble
from netdesign.intake.features import links_of_features
from netdesign.intake.frames import index_columns
from netdesign.intake.grid import Grid, grid_of_frame
from netdesign.intake.headers import end_names, find_ends, loose
from netdesign.intake.numbering import link_names, number_nodes
from netdesign.intake.read_settings import ReadSettings, option
from netdesign.intake.rows import Rows
from netdesign.intake.similar_names import warn_of_similar_names
from netdesign.model.arrays import Ints
from netdesign.model.cells import listed
from netdesign.model.errors import quoted, warn
from netdesign.model.links import Links


def links_of_frame(table: object, settings: ReadSettings) -> Links:
    """The links in a DataFrame or the like. Nodes stay as given."""
    grid = grid_of_frame(table)
    # OSMnx's index (u, v, key) goes before its columns `from` and `to`, which are the ends of OpenStreetMap's way.
    if settings.ends is None and (in_index := end_names([name for name, _ in index_columns(table)])):
        settings = replace(settings, ends=in_index)
    if any(grid.shapes or ()):
        return links_of_features(grid, settings, as_given=True)
    tails, heads = (listed(grid.column(position)) for position in _ends(grid, settings))

    def place(row: int) -> str:
        return f"{grid.place(row)} ({quoted(tails[row])} to {quoted(heads[row])})"

    return _links(replace(grid, place=place), *number_nodes(tails, heads, place), settings)


def links_of_grid(grid: Grid, settings: ReadSettings) -> Links:
    """The links in a file's table. Nodes are text."""
    tail, head = _ends(grid, settings)
    return _links(grid, *number_nodes(grid.text(tail), grid.text(head), grid.place), settings)


def _ends(grid: Grid, settings: ReadSettings) -> tuple[int, int]:
    """networkx and OSMnx write an edge's attributes `from` and `to` beside its real ends, so two pairs are noted."""
    ends = find_ends(grid.headers, settings.ends)
    names = [loose(header) for header in grid.headers]
    for rival in (("source", "target"), ("u", "v")) if settings.ends is None else ():
        if set(rival) <= set(names) - {names[end] for end in ends}:
            used = " and ".join(quoted(grid.headers[end]) for end in ends)
            if any(grid.text(end) != grid.text(names.index(name)) for end, name in zip(ends, rival, strict=True)):
                warn(f"the ends are taken from {used}, not {rival[0]!r} and {rival[1]!r}; choose with {option('ends')}")
    return ends


def _links(grid: Grid, index: dict[Hashable, int], ends: Ints, settings: ReadSettings) -> Links:
    names = link_names(grid.headers, grid.text, ("link", "link id", "link name"))
    rows = Rows(index, ends[::2], ends[1::2], grid.headers, grid.column, grid.place, names, point=grid.point)
    links = assemble(rows, settings)
    warn_of_similar_names(index, "node")
    warn_of_similar_names(list(filter(None, links.names or ())), "link")
    return links
