"""GML. Repeated labels and undeclared parallel edges are fine, as the Topology Zoo has both."""

import html
import re
from collections.abc import Hashable, Iterator
from typing import Any

from netdesign.formats.collector import Collector, numeral
from netdesign.formats.limits import check_depth
from netdesign.formats.source import Source
from netdesign.intake.coordinates import DRAWN_AT
from netdesign.intake.graph import Edge
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.cells import tidy, truth
from netdesign.model.errors import InputError, quoted, warn
from netdesign.model.links import Links

# A key with its value, a closing bracket, a comment, or else whatever is in the way.
_ITEM = re.compile(
    r"""(?P<key>[^\W\d]\w*)\b\s*(?:(?P<open>\[)|"(?P<string>[^"]*)"|(?<=\s)(?P<bare>[^\s\[\]"\#]+))
    | (?P<close>\]) | \#.* | (?P<stray>\S+)""",
    re.VERBOSE,
)
_ENTITY = re.compile(r"&#?\w{1,10};")
_INTEGER = re.compile(r"[+-]?[0-9]{1,100}")
_NAMES = frozenset({"id", "source", "target", "label"})

_Block = dict[str, Any]


def read_links(source: Source, settings: ReadSettings) -> Links:
    """The file's one graph. Nodes are their ids, as text."""
    collector = Collector()
    graphs: list[_Block] = []
    for kind, block, line in _blocks(source.read()):
        if kind == "node":
            node = _take_name(block, "id", kind, line)
            if isinstance(graphics := block.get("graphics"), dict):
                block[DRAWN_AT] = graphics.get("x"), graphics.get("y")
            collector.node(node, block, f"line {line}")
        elif kind == "edge":
            tail, head = _take_name(block, "source", kind, line), _take_name(block, "target", kind, line)
            collector.edge(Edge(tail, head, block, False, line))
        elif graphs:
            raise InputError(f"line {line}: a second graph starts here; keep one in each file")
        else:
            graphs.append(block)
    if not graphs:
        raise InputError("there is no 'graph [ ... ]', so this is not GML")
    directed = truth(graphs[0].get("directed", 0))
    if directed is None:
        raise InputError(f"the graph's 'directed' is {quoted(graphs[0]['directed'])}, but it must be 0 or 1")
    if directed:
        collector.edges = [edge._replace(one_way=True) for edge in collector.edges]
    _match_integers(collector)
    _warn_of_hidden_labels(collector)
    return collector.links(graphs[0].get("crs"), settings)


def _blocks(text: str) -> Iterator[tuple[str, _Block, int]]:
    """Each graph, node and edge as it closes, with the line on which it opened."""
    stack: list[tuple[str, _Block, int]] = [("", {}, 1)]
    line, counted = 1, 0
    for match in _ITEM.finditer(text):
        kind, key = match.lastgroup, match["key"]
        if kind == "bare":
            _store(stack[-1][1], key, match[kind] if key in _NAMES else numeral(match[kind]))
        elif kind == "string":
            _store(stack[-1][1], key, tidy(_ENTITY.sub(lambda entity: html.unescape(entity[0]), match[kind])))
        elif kind == "close" and len(stack) > 1:
            key, block, _ = closed = stack.pop()
            if (stack[-1][0], key.lower(), len(stack)) in (
                ("", "graph", 1),
                ("graph", "node", 2),
                ("graph", "edge", 2),
            ):
                yield key.lower(), block, closed[2]
            elif key in ("node", "edge") and stack[-1][0] in ("", "node", "edge"):
                raise InputError(f"line {closed[2]}: this {key} is not directly in the graph; a bracket is misplaced")
            else:
                _store(stack[-1][1], key, block)
        elif kind is not None:
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            if kind != "open":
                raise InputError(f"line {line}: a key and its value should come here, not {quoted(match[0])}")
            stack.append((key, {}, line))
            check_depth(len(stack), line)
    if len(stack) > 1:
        raise InputError(f"line {stack[-1][2]}: the bracket after {quoted(stack[-1][0])} is never closed")


def _store(block: _Block, key: str, value: object) -> None:
    """A key that repeats makes a list."""
    if key not in block:
        block[key] = value
    elif isinstance(block[key], list):
        block[key].append(value)
    else:
        block[key] = [block[key], value]


def _take_name(block: _Block, key: str, kind: str, line: int) -> str:
    name = block.pop(key, None)
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"line {line}: the {kind} needs exactly one {key!r}")
    return name.strip()


def _match_integers(collector: Collector) -> None:
    """An id is an integer, so 00 and +0 are the node 0. Each node keeps the spelling with which it first came."""
    strangers = {end: None for edge in collector.edges for end in edge[:2] if end not in collector.nodes}
    first: dict[int, Hashable] = {}
    same = {}
    for name in (*collector.nodes, *strangers) if strangers else ():
        if _INTEGER.fullmatch(str(name)):
            spelling = first.setdefault(int(str(name)), name)
            same[name] = spelling if name in strangers else name
    if same:
        collector.edges = [
            edge._replace(tail=same.get(edge.tail, edge.tail), head=same.get(edge.head, edge.head))
            for edge in collector.edges
        ]


def _warn_of_hidden_labels(collector: Collector) -> None:
    """networkx numbers the nodes afresh and writes its own node 7 as a label."""
    for node, attributes in collector.nodes.items():
        label = attributes.get("label")
        if isinstance(label, str) and label != node and label in collector.nodes:
            warn(
                f"the node with the id {quoted(node)} has the label {quoted(label)}, which is another node's id; "
                "a source or a sink is taken as an id first"
            )
            return
