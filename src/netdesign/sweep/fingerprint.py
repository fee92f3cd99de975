"""Digests of what a network and its scenarios say.

They are stored in resume files, so the recipe never changes within a version of that format: SHA-256 over lines of
compact ASCII JSON, with exact numbers as text such as "3", "1/10" and "inf". Amounts, prices, flow costs and
reliable links add to it only where there are some, or the answers depend on them, so that older sweeps still resume.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from itertools import chain
from numbers import Integral

from netdesign.formats.scenarios import Scenario
from netdesign.model.cells import is_blank
from netdesign.model.links import ANY_NUMBER, UNPRICED, Links
from netdesign.model.numbers import Amounts, Exact

compact_json = json.JSONEncoder(separators=(",", ":")).encode


def network_digest(links: Links, scenarios: Iterable[Scenario] = (), failures: int = 0) -> str:
    """Covers the nodes with their labels, in any order, the links in their own order, and the amounts that are used."""
    lines = _network_lines(links), _amount_lines(links, scenarios), _price_lines(links)
    return _digest(chain(*lines, [_reliable_line(links)] if failures else []))


def scenarios_digest(header: list[str], scenarios: Iterable[Scenario]) -> str:
    """Covers every cell, and the numbers that were read from them."""
    return _digest(_scenario_lines(header, scenarios))


def number_text(number: Exact | None) -> str | None:
    return None if number is None else str(number)


def _network_lines(links: Links) -> Iterator[str]:
    nodes = [_value(node) for node in links.nodes]
    yield from sorted(compact_json([node, links.labels.get(position)]) for position, node in enumerate(nodes))
    options = [option if option[2] else option[:2] for option in links.options()]
    counts = [1] * len(links) if links.count is None else links.count.tolist()
    setups = [0] * len(links) if links.setup is None else links.setup.values()
    start = links.start.tolist()
    columns = links.tail.tolist(), links.head.tolist(), links.directed.tolist(), counts, setups
    for link, (tail, head, directed, count, setup) in enumerate(zip(*columns, strict=True)):
        offered = [list(map(str, option)) for option in sorted(options[start[link] : start[link + 1]])]
        copies = "inf" if count == ANY_NUMBER else str(count)
        yield compact_json([links.name(link), nodes[tail], nodes[head], bool(directed), copies, str(setup), offered])


def _amount_lines(links: Links, scenarios: Iterable[Scenario]) -> Iterator[str]:
    if not (links.supply or links.demand):
        return
    left_out = {(row.source is None, row.sink is None) for row in scenarios if row.problem is None}
    for side, (name, amounts) in enumerate((("supply", links.supply), ("demand", links.demand))):
        if amounts and any(each[side] for each in left_out):
            yield from _node_lines(links, name, amounts, 0)


def _price_lines(links: Links) -> Iterator[str]:
    for name, usual in UNPRICED.items():
        if prices := getattr(links, name):
            yield from _node_lines(links, name, prices, usual)


def _node_lines(links: Links, name: str, column: Amounts, usual: Exact) -> list[str]:
    pairs = zip(links.nodes, column.values(), strict=True)
    return sorted(compact_json([name, _value(node), str(value)]) for node, value in pairs if value != usual)


def _reliable_line(links: Links) -> str:
    """It is there even if no link is reliable, so that version 0.1.0, which knows no failures, refuses to resume."""
    reliable = [] if links.reliable is None else links.reliable.nonzero()[0].tolist()
    return compact_json(["reliable", *map(links.name, reliable)])


def _scenario_lines(header: list[str], scenarios: Iterable[Scenario]) -> Iterator[str]:
    yield compact_json(header)
    for scenario in scenarios:
        cells = [None if is_blank(cell) else _value(cell) for cell in scenario.cells]
        scale = [number_text(scenario.scale)] if scenario.uses_amounts else []
        scale += [] if scenario.price_scale is None else [number_text(scenario.price_scale)]
        yield compact_json([cells, number_text(scenario.demand), number_text(scenario.budget), *scale])


def _value(thing: object) -> object:
    """A node or a cell as JSON, the same in every process."""
    if isinstance(thing, str):
        return thing
    if isinstance(thing, Integral) or (isinstance(thing, float) and thing.is_integer()):
        return int(thing)
    if isinstance(thing, tuple | list):
        return [_value(part) for part in thing]
    if isinstance(thing, set | frozenset):
        return sorted(map(_value, thing), key=compact_json)
    return str(thing)


def _digest(lines: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for line in lines:
        digest.update(f"{line}\n".encode("ascii"))
    return digest.hexdigest()
