"""GraphML, as networkx, igraph, Gephi, yEd and the Topology Zoo write it."""

from typing import NamedTuple

from netdesign.formats.collector import Collector, numeral
from netdesign.formats.markup import FOREIGN, Element, elements
from netdesign.formats.source import Source
from netdesign.intake.coordinates import DRAWN_AT
from netdesign.intake.graph import Edge
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.cells import tidy, truth
from netdesign.model.errors import InputError, quoted
from netdesign.model.links import Links


class _Key(NamedTuple):
    name: str
    numeric: bool

    def value(self, text: str) -> object:
        return numeral(text) if self.numeric else tidy(text)


def read_links(source: Source, settings: ReadSettings) -> Links:
    """The file's one graph, with nested graphs flattened into it."""
    collector = Collector()
    keys: dict[str, _Key] = {}
    defaults: dict[str, dict[str, object]] = {"node": {}, "edge": {}}
    graphs, crs = 0, None
    for element in elements(source, "graphml", {"key", "graph", "node", "edge", "hyperedge"}, opaque="data"):
        if element.tag == "edge":
            attributes = defaults["edge"] | _data(element, keys)
            if "id" in element.attributes:
                attributes.setdefault("id", element.attributes["id"])
            tail, head = tidy(element.require("source")), tidy(element.require("target"))
            collector.edge(Edge(tail, head, attributes, _is_directed(element), element.line))
        elif element.tag == "node":
            attributes = _drawing(element) | defaults["node"] | _data(element, keys)
            collector.node(tidy(element.require("id")), attributes, f"line {element.line}")
        elif element.tag == "key":
            if collector.edges:
                raise InputError(f"line {element.line}: a <key> must come before the graph")
            _declare(element, keys, defaults)
        elif element.tag == "hyperedge":
            raise InputError(f"line {element.line}: a <hyperedge> is not a link between two nodes")
        elif element.parent and element.parent.tag == "graphml":
            graphs += 1
            about = (child for child in element.children if child.tag == "data")
            crs = next(
                (each.text for each in about if keys.get(each.attributes.get("key", "")) == ("crs", False)), None
            )
            if graphs > 1:
                raise InputError(f"line {element.line}: a second graph starts here; keep one in each file")
    return collector.links(crs, settings)


def _declare(element: Element, keys: dict[str, _Key], defaults: dict[str, dict[str, object]]) -> None:
    identifier, attributes = element.require("id"), element.attributes
    numeric = attributes.get("attr.type") in ("int", "integer", "long", "float", "double")
    keys[identifier] = key = _Key(tidy(attributes.get("attr.name", identifier)), numeric)
    if (default := element.find("default")) and default.text:
        for kind, values in defaults.items():
            if attributes.get("for", "all") in (kind, "all"):
                values[key.name] = key.value(default.text)


def _data(element: Element, keys: dict[str, _Key]) -> dict[str, object]:
    values: dict[str, object] = {}
    for child in element.children:
        if child.tag == "data" and (text := child.text):
            identifier = child.require("key")
            key = keys.get(identifier) or _Key(identifier, numeric=False)
            if key.name in values:
                raise InputError(f"line {child.line}: the <{element.tag}> has a second {quoted(key.name)}")
            values[key.name] = key.value(text)
    return values


def _drawing(node: Element) -> dict[str, object]:
    """The label and position that yEd keeps in its own elements."""
    found: dict[str, object] = {}
    if any(child.children for child in node.children):
        if label := node.find(FOREIGN + "NodeLabel"):
            found["label"] = tidy(label.text)
        if geometry := node.find(FOREIGN + "Geometry"):
            found[DRAWN_AT] = geometry.attributes.get("x"), geometry.attributes.get("y")
    return found


def _is_directed(edge: Element) -> bool:
    if "directed" in edge.attributes:
        if (said := truth(edge.attributes["directed"])) is None:
            raise InputError(f"line {edge.line}: directed is {quoted(edge.attributes['directed'])}, not true or false")
        return said
    assert edge.parent is not None
    default = edge.parent.attributes.get("edgedefault", "undirected").strip().lower()
    if default not in ("directed", "undirected"):
        raise InputError(f"line {edge.parent.line}: edgedefault is {quoted(default)}, not directed or undirected")
    return default == "directed"
