"""Makes links of a graph's edges, whether networkx holds them or a file."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from netdesign.geo.places import Axes, Places
from netdesign.geo.reference_systems import crs_name
from netdesign.intake.assembly import assemble
from netdesign.intake.coordinates import position_in
from netdesign.intake.grid import Grid
from netdesign.intake.nodes import NodeRows
from netdesign.intake.numbering import link_names
from netdesign.intake.option_pairs import option_pairs
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.rows import Rows
from netdesign.model.cells import as_text, is_blank
from netdesign.model.errors import InputError, quoted
from netdesign.model.links import Links

Attributes = Mapping[Any, Any]


class Edge(NamedTuple):
    tail: Hashable
    head: Hashable
    attributes: Attributes
    one_way: bool
    line: int | None = None


@dataclass(frozen=True)
class AttributedGraph:
    """Every edge's ends are among `nodes`."""

    nodes: Mapping[Hashable, Attributes]
    edges: Sequence[Edge]
    crs: object = None
    """The graph's attribute of that name, which OSMnx sets."""


def graph_of_networkx(graph: Any) -> AttributedGraph:
    """The contents of any of networkx's four graph classes."""
    if not all(hasattr(graph, name) for name in ("is_directed", "nodes", "edges")):
        raise InputError(f"a networkx graph is needed, not {quoted(graph)}")
    one_way = graph.is_directed()
    return AttributedGraph(
        dict(graph.nodes(data=True)),
        [Edge(u, v, data, one_way) for u, v, data in graph.edges(data=True)],
        getattr(graph, "graph", {}).get("crs"),
    )


def links_of_graph(graph: AttributedGraph, settings: ReadSettings) -> Links:
    """The graph's links. An edge with a list of `options` becomes a row for each."""
    index = {node: position for position, node in enumerate(graph.nodes)}
    labels, places = _describe_nodes(graph)
    headers = list(dict.fromkeys(chain.from_iterable(edge.attributes for edge in graph.edges)))

    def edge_place(number: int) -> str:
        edge = graph.edges[number]
        tail, head = (quoted(labels.get(index[node], node)) for node in (edge.tail, edge.head))
        return f"{f'link {number + 1}' if edge.line is None else f'line {edge.line}'} ({tail} to {head})"

    numbers: Sequence[int] = range(len(graph.edges))
    own: dict[int, tuple[object, ...]] = {}
    if "options" in headers:
        numbers = []
        for number, edge in enumerate(graph.edges):
            options = _options(edge.attributes.get("options"), edge_place(number))
            own.update(enumerate(options, len(numbers)))
            numbers += [number] * (len(options) or 1)
    edges = [graph.edges[number] for number in numbers] if own else graph.edges

    def text(position: int) -> list[str]:
        return [as_text(edge.attributes.get(headers[position])) for edge in graph.edges]

    names = link_names(headers, text, ("link",), ("name", "id"))

    rows = Rows(
        index=index,
        tail=np.array([index[edge.tail] for edge in edges], np.int64),
        head=np.array([index[edge.head] for edge in edges], np.int64),
        headers=headers,
        column=lambda position: [edge.attributes.get(headers[position]) for edge in edges],
        place=lambda row: edge_place(numbers[row]),
        names=names and [names[number] for number in numbers],
        noun="attribute",
        one_way=[edge.one_way for edge in edges],
        own=own,
        owner=np.searchsorted(numbers, numbers).astype(np.int64) if own else None,
        labels=labels,
        places=places,
        node_rows=NodeRows(_node_attributes(graph.nodes), np.arange(len(index), dtype=np.int64)),
    )
    return assemble(rows, settings)


def _options(options: Any, place: str) -> list[tuple[object, ...]]:
    if is_blank(options) or isinstance(options, str):  # Text is some other program's attribute.
        return []
    return option_pairs(options, place, strict=True)


def _describe_nodes(graph: AttributedGraph) -> tuple[dict[int, str], Places]:
    labels, coordinates = {}, {}
    kinds: set[Axes] = set()
    for position, attributes in enumerate(graph.nodes.values()):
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
    return labels, Places(coordinates, axes, None if axes == "degrees" else crs_name(graph.crs))


def _node_attributes(nodes: Mapping[Hashable, Attributes]) -> Grid:
    ids, attributes = list(nodes), list(nodes.values())
    headers = list(dict.fromkeys(chain.from_iterable(attributes)))

    def column(position: int) -> list[object]:
        return [each.get(headers[position]) for each in attributes]

    return Grid(headers, column, lambda at: list(map(as_text, column(at))), lambda row: f"node {quoted(ids[row])}")
