"""SNDlib's native text format."""

import re
from collections.abc import Iterator

from netdesign.formats.limits import check_depth
from netdesign.formats.sndlib import Plan, Span, links_of_plan
from netdesign.formats.source import Source
from netdesign.intake.read_settings import ReadSettings
from netdesign.model.cells import tidy
from netdesign.model.errors import InputError, quoted
from netdesign.model.links import Links
from netdesign.model.numbers import Exact, exact

_TOKEN = re.compile(r"[()]|[^\s()]+")
_LINK_FIELDS = ("installed capacity", "installed cost", "routing cost", "setup cost")


class _Tokens:
    """Words and brackets, with a look at the next. The end of the file is the empty word."""

    def __init__(self, text: str) -> None:
        self._rest = self._scan(text)
        self.line = 1
        self.next, self._next_line = next(self._rest, ("", 1))

    @staticmethod
    def _scan(text: str) -> Iterator[tuple[str, int]]:
        for number, line in enumerate(text.split("\n"), 1):
            if not line.lstrip().startswith("?"):
                for token in _TOKEN.findall(line.partition("#")[0]):
                    yield token, number

    def take(self) -> str:
        token, self.line = self.next, self._next_line
        if not token:
            raise InputError(f"line {self.line}: the file ends in the middle of a section")
        self.next, self._next_line = next(self._rest, ("", self.line))
        return token

    def expect(self, bracket: str) -> None:
        if (token := self.take()) != bracket:
            raise InputError(f"line {self.line}: {bracket!r} should come here, not {quoted(token)}")

    def word(self, what: str) -> str:
        if (token := self.take()) in "()":
            raise InputError(f"line {self.line}: {what} should come here, not {token!r}")
        return token

    def number(self, what: str) -> Exact:
        return exact(self.word(what), f"line {self.line}: {what}")

    def skip_brackets(self) -> None:
        self.expect("(")
        depth = 1
        while depth:
            depth += {"(": 1, ")": -1}.get(self.take(), 0)
            check_depth(depth, self.line)


def read_links(source: Source, settings: ReadSettings) -> Links:
    """The nodes and the links. Other sections are skipped."""
    tokens, plan = _Tokens(tidy(source.read())), Plan()
    while tokens.next:
        read_entry = {"NODES": _node, "LINKS": _link}.get(tokens.word("a section's name").upper())
        if read_entry is None:
            tokens.skip_brackets()
            continue
        tokens.expect("(")
        while tokens.next != ")":
            read_entry(tokens, plan)
        tokens.take()
    return links_of_plan(plan, settings)


def _node(tokens: _Tokens, plan: Plan) -> None:
    name, line = tokens.word("a node's id"), tokens.line
    coordinates = []
    if tokens.next == "(":
        tokens.take()
        while tokens.next != ")":
            coordinates.append(tokens.word("a coordinate"))
        tokens.take()
    while tokens.next == "(":
        tokens.skip_brackets()
    plan.add_node(name, coordinates, line)


def _link(tokens: _Tokens, plan: Plan) -> None:
    name, line = tokens.word("a link's id"), tokens.line
    tokens.expect("(")
    tail, head = tokens.word("the link's source"), tokens.word("the link's target")
    tokens.expect(")")
    installed, _, routing_cost, setup_cost = (tokens.number(f"the {field}") for field in _LINK_FIELDS)
    tokens.expect("(")
    modules = []
    while tokens.next != ")":
        modules.append((tokens.number("a module's capacity"), tokens.number("a module's cost")))
    tokens.take()
    plan.add_span(Span(name, tail, head, installed, routing_cost, setup_cost, modules, line))
