"""Every family of cases, as questions to time. The regression and leave-one-out benchmarks share them.

Only the public interface is used, so any release can answer them. CASES is the folder that `plans.py` reads.
"""

import csv
import math
import random
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import netdesign as nd
from benchmarks import bundles, common, meshes, peers, plans, topologies, towns
from benchmarks.large_meshes import ends_and_demand


class Case(NamedTuple):
    family: str
    name: str
    load: Callable[[], Callable[..., nd.Design]]
    """Builds the network, and returns the question. That takes keywords such as `time_limit`."""


def _rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _demand_and_budget(family, name, make_rows, share):
    """The demand is a share of what could be carried, and the budget 80% of a near-optimal design's cost."""

    @cache
    def questions():
        network, demand = common.as_network(rows := make_rows()), math.floor(peers.max_flow(rows) * share)
        return partial(nd.min_cost, network, "s", "t", demand), partial(nd.max_flow, network, "s", "t")

    def budget():
        cheapest, most = questions()
        return partial(most, cheapest(time_limit=common.CAP).cost * 4 // 5)

    yield Case(family, f"{name}, demand", lambda: questions()[0])
    yield Case(family, f"{name}, budget", budget)


def _synthetic():
    for row in common.suite_rows():
        name = f"{row['family']} {row['rows']} {row['scale']}"
        yield from _demand_and_budget("series-parallel", name, partial(common.rows_of, row), 0.6)
    for name, make in bundles.CASES.items():
        if "facing" not in name:  # Its demand is not proved, so its budget would differ from run to run.
            yield from _demand_and_budget("bundles", name, partial(make, random.Random(0)), 0.6)
    for kind, shapes in meshes.SUITE.items():
        for shape, *sizes in shapes:
            name = f"{kind} {shape.__name__} {sizes[0]} {sizes[1]}"
            yield from _demand_and_budget("small meshes", name, partial(meshes.make, kind, shape, *sizes), 0.5)


def _many_copies():
    def load(budget):
        network = nd.Network()
        for (tail, head), size, cost in ("sa", 2, 3), ("at", 4, 5), ("sb", 4, 6), ("bt", 1, 2), ("ab", 2, 1):
            network.add_link(tail, head, size, cost, count=math.inf)
        return partial(nd.max_flow, network, "s", "t", budget)

    for digits in 3, 5, 9:
        yield Case("many copies", f"budget of {digits + 1} digits", partial(load, 10**digits + 7))


def _knapsacks(cases):
    def load(row):
        return partial(nd.max_flow, nd.read(cases / row["file"]), "s", "t", int(row["value"]))

    for row in _rows_of(cases / "expected.csv"):
        if "knapPI" in row["file"] or row["shape"] == "hard bundle":
            yield Case("knapsacks", row["file"].removeprefix("knapsack/"), partial(load, row))


def _plans(cases):
    def demand(row):
        with plans.folder_of(cases, row) as folder:
            network = nd.read(folder / "links.csv", nodes=folder / "nodes.csv")
        return partial(nd.min_cost, network, failures=int(row["kind"] == "survive"))

    def budget(row):
        with plans.folder_of(cases, row) as folder:
            if row["kind"] == "loads":
                question = partial(nd.max_flow, nd.read(folder / "links.csv", nodes=folder / "nodes.csv"))
            else:
                question = partial(nd.max_flow, nd.read(folder / "links.csv"), *ends_and_demand(folder)[:2])
        return partial(question, budget=int(row["cost"]) * 4 // 5)

    for row in _rows_of(cases / "plans.csv"):
        yield Case(row["kind"], row["network"], partial(demand, row))
        if row["kind"] == "modular" or (row["kind"] == "loads" and int(row["links"]) <= 60):
            yield Case("budgets", f"{row['kind']} {row['network']}", partial(budget, row))
    for network in "sndlib/germany50", "gabriel/300/0":  # The listed ones with failures are all narrow.
        yield Case("survive", network, partial(demand, {"kind": "survive", "network": network, "seed": 1}))


def _places(cases):
    def load(links, nodes, **options):
        return partial(nd.min_cost, nd.read(links, nodes=nodes, **options))

    for folder in sorted(cases.glob("steiner/*/")):
        yield Case("Steiner trees", folder.name, partial(load, folder / "links.csv", folder / "nodes.csv"))
    for folder in sorted(cases.glob("streets/*/joined")):
        files, catalog = (folder / "routes.csv", folder / "loads.csv"), cases / "streets" / "pipes.csv"
        yield Case("streets", folder.parent.name, partial(load, *files, catalog=catalog, cost="length"))
    for folder in sorted(cases.glob("wind/*/")):
        files, catalog = (folder / "routes.csv", folder / "loads.csv"), folder / "cables.csv"
        yield Case("wind farms", folder.name, partial(load, *files, catalog=catalog, cost="length"))


def _towns():
    def load(buildings):
        return partial(nd.min_cost, town(buildings, 1))

    for buildings in 300, 1000:
        yield Case("towns", f"town/{buildings}/1", partial(load, buildings))


def town(buildings, seed):
    with tempfile.TemporaryDirectory() as folder:
        topologies.write(*towns.town(buildings, seed), folder)
        return nd.read(Path(folder, "links.csv"), nodes=Path(folder, "nodes.csv"))


def every_case(cases, families=()):
    """Family by family. If `families` are named, only those."""
    found = [*_synthetic(), *_many_copies(), *_knapsacks(cases), *_plans(cases), *_places(cases), *_towns()]
    order = list(dict.fromkeys(case.family for case in found))
    if unknown := set(families) - set(order):
        raise SystemExit(f"there is no family {unknown.pop()!r}; there are {', '.join(order)}")
    return [case for family in families or order for case in found if case.family == family]
