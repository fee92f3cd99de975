"""Reads `--source` and `--sink`, each of which is NODE or NODE=AMOUNT."""

import math
from collections.abc import Sequence

from netdesign.intake.notation import is_number
from netdesign.model.links import Links
from netdesign.model.numbers import Exact
from netdesign.model.terminals import Role, amount_at


def parse_terminals(links: Links, flags: Sequence[str], role: Role) -> dict[str, Exact] | None:
    """Each node's amount, which is infinite if it has none. None stands for the network's own amounts."""
    names = {*map(str, links.nodes), *links.labels.values()} if any("=" in flag for flag in flags) else set()
    amounts: dict[str, Exact] = {}
    for flag in flags:
        node, equals, amount = flag.rpartition("=")
        node = node if node in names else node.rstrip()
        if equals and flag not in names and (node in names or is_number(amount)):
            amounts[node] = amounts.get(node, 0) + amount_at(node, amount.strip() or None, role)
        else:
            amounts[flag] = math.inf
    return amounts or None
