"""How the header of each kind of table is told from the titles above it."""

from collections.abc import Sequence

from netdesign.formats.sheet import PERFECT, Heading
from netdesign.intake.catalog import SIZE_COLUMNS
from netdesign.intake.coordinates import AXES
from netdesign.intake.grid import Kind
from netdesign.intake.headers import ENDS_ADVICE, end_names, loose
from netdesign.intake.nodes import NODE_COLUMNS
from netdesign.intake.read_settings import ReadSettings, option

_LINK_COLUMNS = ("capacity", "cost", "flow_cost", "link", "link id", "link name", "directed", "count", "reliable")


def _names(*names: object) -> frozenset[str]:
    return frozenset(loose(name) for name in names if isinstance(name, str))


def link_heading(settings: ReadSettings) -> Heading:
    def score(cells: Sequence[str]) -> int:
        if end_names(cells, settings.ends) is None:
            return 0
        return PERFECT if {"capacity", "cost"}.intersection(map(loose, cells)) else 1

    ends = " and ".join(map(repr, settings.ends)) if settings.ends else "'from' and 'to' (or 'source' and 'target')"
    used = _names(*_LINK_COLUMNS, settings.capacity, settings.cost, settings.flow_cost, *(settings.ends or ()))
    return Heading(score, ends, f". {ENDS_ADVICE}", ("links", "edges"), used)


def side_heading(kind: Kind, settings: ReadSettings) -> Heading:
    return _node_heading(settings) if kind == "node table" else _CATALOG


def _node_heading(settings: ReadSettings) -> Heading:
    amounts, nodes = _names("supply", "demand", settings.node_supply, settings.node_demand), _names(*NODE_COLUMNS)

    def score(cells: Sequence[str]) -> int:
        present = set(map(loose, cells))
        if end_names(cells, settings.ends) and "node" not in present:  # Links or scenarios.
            return 0
        useful = bool(present & amounts) or any(map(present.issuperset, AXES))
        return PERFECT if useful and present & nodes else int(useful or bool(present & nodes))

    used = amounts | nodes | _names(*(axis for pair in AXES for axis in pair))
    advice = f". Name other columns with {option('node_supply')} or {option('node_demand')}"
    return Heading(score, "'node', and 'supply' or 'demand'", advice, ("nodes", "buses", "nodetable"), used)


def _catalog_score(cells: Sequence[str]) -> int:
    return 0 if end_names(cells) else len({"capacity", "cost"}.intersection(map(loose, cells)))


_CATALOG = Heading(
    _catalog_score,
    "'capacity' and 'cost'",
    "",
    ("catalog", "catalogue", "sizes"),
    _names("capacity", "cost", "flow_cost", *SIZE_COLUMNS),
)
