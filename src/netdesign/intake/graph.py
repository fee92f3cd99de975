"""Makes links of a graph's edges, whether networkx holds them or a file."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netdesign.geo.libraries import optional
from netdesign.geo.places import Axes, Coordinates, Places
from netdesign.geo.reference_systems import WGS84, crs_name, transformed, within_degrees
from netdesign.intake.assembly import assemble
from netdesign.intake.coordinates import position_in
from netdesign.intake.features import with_lines
from netdesign.intake.grid import Grid, grid_of_attributes, some_rows
from netdesign.intake.names import link_names
from netdesign.intake.node_tables import NodeRows
from netdesign.intake.option_pairs import option_pairs
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.rows import LinkRows
from netdesign.model.cells import as_text, is_blank
from netdesign.model.errors import InputError, quoted
from netdesign.model.links import Links

Attributes = Mapping[Any, Any]
Nodes = Mapping[Hashable, Attributes]


class Edge(NamedTuple):
    tail: Hashable
    head: Hashable
    attributes: Attributes
    one_way: bool
    line: int | None = None


def links_of_networkx(graph: Any, settings: ReadSettings) -> Links:
    """The links of any of networkx's four graph classes."""
    if not all(hasattr(graph, name) for name in ("is_directed", "nodes", "edges")):
        raise InputError(f"a networkx graph is needed, not {quoted(graph)}")
    one_way = graph.is_directed()
    edges = [Edge(u, v, data, one_way) for u, v, data in graph.edges(data=True)]
    return links_of_graph(dict(graph.nodes(data=True)), edges, getattr(graph, "graph", {}).get("crs"), settings)


def links_of_graph(nodes: Nodes, edges: Sequence[Edge], crs: object, settings: ReadSettings) -> Links:
    """An edge with a list of `options` becomes a row for each. Every edge's ends are among `nodes`.

    `crs` is the graph's attribute of that name, which OSMnx sets.
    """
    index = {node: position for position, node in enumerate(nodes)}
    labels, places = _describe_nodes(nodes, crs)
    ids = list(index)
    node_grid = grid_of_attributes(list(nodes.values()), lambda row: f"node {quoted(ids[row])}")

    def edge_place(number: int) -> str:
        edge = edges[number]
        tail, head = (quoted(labels.get(index[node], node)) for node in (edge.tail, edge.head))
        return f"{f'link {number + 1}' if edge.line is None else f'line {edge.line}'} ({tail} to {head})"

    grid = with_lines(grid_of_attributes([edge.attributes for edge in edges], edge_place), settings)
    if grid.shapes is not None:
        grid, places = _in_system_of_lines(grid, places, grid.crs or crs_name(crs) or settings.crs)
    numbers: Sequence[int] = range(len(edges))
    own: dict[int, tuple[object, ...]] = {}
    if "options" in grid.headers:
        numbers = []
        for number, edge in enumerate(edges):
            options = _options(edge.attributes.get("options"), edge_place(number))
            own.update(enumerate(options, len(numbers)))
            numbers += [number] * (len(options) or 1)
    row_edges = [edges[number] for number in numbers] if own else edges
    names = link_names(grid, ("link",), ("name", "id"))
    grid = some_rows(grid, numbers) if own else grid
    rows = LinkRows(
        index=index,
        tail=np.array([index[edge.tail] for edge in row_edges], np.int64),
        head=np.array([index[edge.head] for edge in row_edges], np.int64),
        grid=grid,
        names=names and [names[number] for number in numbers],
        one_way=[edge.one_way for edge in row_edges],
        own=own,
        owner=np.searchsorted(numbers, numbers).astype(np.int64) if own else None,
        labels=labels,
        places=places,
        node_rows=NodeRows(node_grid, np.arange(len(index), dtype=np.int64)),
        lines=grid.shapes.lines if grid.shapes else None,
    )
    return assemble(rows, settings)


def _in_system_of_lines(grid: Grid, places: Places, crs: str | None) -> tuple[Grid, Places]:
    """OSMnx projects a graph's lines, and not its longitudes and latitudes. Lines that fit no places are not used."""
    assert grid.shapes is not None
    are_degrees = within_degrees(grid.shapes.lines.points)
    if crs and places.system == WGS84 and not are_degrees and optional("pyproj"):
        moved = transformed(places.table(max(places.coordinates, default=0) + 1), WGS84, crs)
        return grid, Places(Coordinates(moved), "unnamed", crs)
    fits = places.coordinates and within_degrees(places.points()) == are_degrees
    return grid if fits else replace(grid, shapes=None, shape_column=None), places


def _options(options: Any, place: str) -> list[tuple[object, ...]]:
    if is_blank(options) or isinstance(options, str):  # Text is some other program's attribute.
        return []
    return option_pairs(options, place, strict=True)


def _describe_nodes(nodes: Nodes, crs: object) -> tuple[dict[int, str], Places]:
    labels, coordinates = {}, {}
    kinds: set[Axes] = set()
    for position, attributes in enumerate(nodes.values()):
        if attributes:
            lowered = {str(name).casefold(): value for name, value in attributes.items()}
            if label := as_text(lowered.get("label")) or as_text(lowered.get("name")):
                labels[position] = label
            if found := position_in(lowered):
                coordinates[position] = found[0]
                kinds.add(found[1])
    doubtful_first: tuple[Axes, ...] = ("drawing", "degrees", "metres")
    axes: Axes = next((kind for kind in doubtful_first if kind in kinds), "unnamed")
    # OSMnx keeps longitudes and latitudes beside the x and y of a projected graph.
    return labels, Places(coordinates, axes, None if axes == "degrees" else crs_name(crs))
