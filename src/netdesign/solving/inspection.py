"""Describes a network without solving it."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netdesign.geo.components import components
from netdesign.graph.failures import flows_after_failure
from netdesign.graph.irreducible import irreducible_parts
from netdesign.intake.network import Network, links_in
from netdesign.model.errors import warn
from netdesign.model.links import ANY_NUMBER, UNPRICED, Links
from netdesign.model.numbers import Exact, plain
from netdesign.model.overview import Component, Overview, PriceRange
from netdesign.model.terminals import Terminal, find_terminals
from netdesign.runtime.run import Run
from netdesign.runtime.supervision import Limits, supervise
from netdesign.solving.questions import choose_failures
from netdesign.solving.shortfall import Shortfall
from netdesign.solving.solver import Solver
from netdesign.solving.standard_form import StandardForm
from netdesign.solving.verification import limiting_cut


def inspect(
    network: Network | Any,
    source: Terminal = None,
    sink: Terminal = None,
    limits: Limits | None = None,
    *,
    failures: int = 0,
) -> Overview:
    """The network's size and shape and, if there are sources and sinks, the most that it could carry between them."""
    links, failures = links_in(network), choose_failures(failures)
    if source is None and sink is None and not (links.supply and links.demand):
        overview = _overview(links, _irreducible(links))
        if failures:
            warn("failures were not tried: that needs a source and a sink, or supplies and demands")
        if links.amounts_fault:
            warn(f"the nodes' amounts cannot be used: {links.amounts_fault}")
        elif links.supply or links.demand:
            supply, demand = (plain(sum(side.values())) if side else 0 for side in (links.supply, links.demand))
            return replace(overview, supply=supply, demand=demand)
        return overview
    solver = Solver(links, find_terminals(links, source, sink), failures)
    return supervise(partial(_between, solver), solver.size, limits or Limits())[0]


def _irreducible(links: Links) -> list[list[int]]:
    return irreducible_parts(len(links.index), links.tail, links.head)


def _between(solver: Solver, _: Run) -> Overview:
    form = solver.standard_form(lambda *_: None)
    if not solver.failures:
        return _with_everything(form)
    problem, intact_flow = form.problem.two_terminal, form.flow_value(form.problem.full.flow)
    if problem.most_flow == problem.full.flow:
        return replace(_with_everything(form), intact_flow=intact_flow)
    failed = int(flows_after_failure(problem.instance, problem.largest, problem.full.flow).argmin())
    (name,) = form.link_names(np.array([failed]))
    return replace(_with_everything(form, failed), intact_flow=intact_flow, worst_failure=name)


def _with_everything(form: StandardForm, failed: int | None = None) -> Overview:
    links, terminals, most = form.links, form.terminals, form.flow_value(form.problem.most_flow)
    if not terminals.has_amounts:
        parts = [form.problem.mesh_nodes(block) for block in form.problem.meshes]
        cut = limiting_cut(form.problem) if failed is None else Shortfall(form, failed).cut
        return _overview(links, parts, most, form.link_names(cut))
    shortfall = Shortfall(form, failed) if most < math.inf else None
    overview = _overview(links, _irreducible(links), most, form.link_names(shortfall.cut) if shortfall else [])
    short = form.users_nodes(shortfall.short) if shortfall and terminals.demand else []
    return replace(
        overview, supply=plain(terminals.total_supply()), demand=plain(terminals.total_demand()), short=short
    )


def _overview(
    links: Links, parts: list[list[int]], most: float | None = None, cut: list[str] | None = None
) -> Overview:
    named: list[list[Hashable]] = [[links.nodes[v] for v in part] for part in parts]
    size = len(links.index), len(links), len(links.cost.units)
    overview = Overview(*size, plain(_cost_of_everything(links)), not parts, named, most, cut)
    overview = replace(overview, pieces=_pieces(links), joins=links.joins, attached=links.attached)
    return replace(overview, prices=_prices(links) or None, columns=list(links.column_fates) or None)


def _prices(links: Links) -> dict[str, PriceRange]:
    ranges = {}
    for price, none in UNPRICED.items():
        if column := getattr(links, price):
            given = [value for value in column.values() if value != none]
            ranges[price] = PriceRange(len(given), plain(min(given)), plain(max(given)))
    return ranges


def _pieces(links: Links) -> list[Component] | None:
    least = components(len(links.index), links.tail, links.head)
    firsts, sizes = np.unique(least, return_counts=True)
    counts = np.bincount(least[links.tail], minlength=len(least))[firsts]
    pieces = map(Component, sizes.tolist(), counts.tolist(), map(links.nodes.__getitem__, firsts.tolist()))
    return sorted(pieces, key=lambda piece: -piece.links) if len(firsts) > 1 or links.lines else None


def _cost_of_everything(links: Links) -> Exact:
    if not len(links):
        return 0
    capacity, cost, starts = links.capacity.units, links.cost.units, links.start[:-1]
    is_largest = capacity == np.repeat(np.maximum.reduceat(capacity, starts), np.diff(links.start))
    prices = np.minimum.reduceat(np.where(is_largest, cost, cost.max()), starts).tolist()
    counts = [1] * len(links) if links.count is None else links.count.tolist()
    if any(price and count == ANY_NUMBER for price, count in zip(prices, counts, strict=True)):
        return math.inf
    setup = links.setup.total * links.setup.unit if links.setup else 0
    return sum(price * count for price, count in zip(prices, counts, strict=True)) * links.cost.unit + setup
