"""Gathers the nodes and edges that a graph file declares."""

from collections.abc import Hashable
from decimal import Decimal, InvalidOperation

from netdesign.formats.limits import check_links
from netdesign.intake.graph import Attributes, Edge, links_of_graph
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.errors import InputError, first_few, quoted, warn
from netdesign.model.links import Links


class Collector:
    def __init__(self) -> None:
        self.nodes: dict[Hashable, Attributes] = {}
        self.edges: list[Edge] = []

    def node(self, node: Hashable, attributes: Attributes, place: str) -> None:
        if node in self.nodes:
            raise InputError(f"{place}: a second node has the id {quoted(node)}")
        self.nodes[node] = attributes

    def edge(self, edge: Edge) -> None:
        self.edges.append(edge)
        check_links(len(self.edges))

    def links(self, crs: object, settings: ReadSettings) -> Links:
        """An end that is not declared becomes a node, with a warning if others are: it may be a typo."""
        undeclared = {node: None for edge in self.edges for node in edge[:2] if node not in self.nodes}
        if undeclared and self.nodes:
            warn(f"links end at nodes that the file does not declare: {first_few(list(undeclared))}")
        if not undeclared and not self.nodes:
            raise InputError("there are no nodes and no links")
        return links_of_graph(self.nodes | {node: {} for node in undeclared}, self.edges, crs, settings)


def numeral(text: str) -> int | Decimal | str:
    """A number in a format's own syntax, exactly: as a float, 1e999 would be infinite. Anything else stays text."""
    if len(text) < 19 and text.isdecimal():
        return int(text)
    try:
        return Decimal(text)
    except InvalidOperation:
        return text
