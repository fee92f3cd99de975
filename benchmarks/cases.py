"""Every family of cases, as questions to time.

Only the public interface is used, and any release can answer those of `every_case`. `cases` is the folder of public
data that docs/benchmarks.md describes.
"""

import math
import random
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import netdesign as nd
from benchmarks import common, families, meshes, peers, plan_rivals, topologies, towns
from benchmarks.common import table_rows


class Case(NamedTuple):
    family: str
    name: str
    load: Callable[[], Callable[..., nd.Design]]
    """Builds the network, and returns the question. That takes keywords such as `time_limit`."""
    tables: Callable[[], Any] | None = None
    """The same network for a rival: the links and nodes of `plan_rivals.py`, or else the rows of `peers.py`."""
    listed: str = ""
    """The cost or the flow of a design that is known."""
    is_optimum: bool = False
    treewidth: int = 0
    """At most this, where it is listed."""


def _demand_and_budget(family, name, make_rows, share):
    """The demand is a share of what could be carried, and the budget 80% of a near-optimal design's cost."""
    rows = cache(make_rows)

    @cache
    def questions():
        network, demand = common.as_network(rows()), math.floor(peers.max_flow(rows()) * share)
        return partial(nd.min_cost, network, "s", "t", demand), partial(nd.max_flow, network, "s", "t")

    def budget():
        cheapest, most = questions()
        return partial(most, cheapest(time_limit=20).cost * 4 // 5)

    return Case(family, f"{name}, demand", lambda: questions()[0], rows), Case(family, f"{name}, budget", budget, rows)


def _synthetic():
    for row in common.suite_rows():
        name = f"{row['family']} {row['rows']} {row['scale']}"
        yield from _demand_and_budget("series-parallel", name, partial(common.rows_of, row), 0.6)
    for name, make in families.BUNDLES.items():
        both = _demand_and_budget("bundles", name, partial(make, random.Random(0)), 0.6)
        yield from both[:1] if "facing" in name else both  # Its demand is not proved, so its budget would vary.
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
    def load(path, budget):
        return partial(nd.max_flow, nd.read(path), "s", "t", budget)

    for row in table_rows(cases / "expected.csv"):
        if row["shape"].endswith("bundle"):
            path = cases / row["file"]
            question = partial(load, path, int(row["value"]))
            yield Case(
                "knapsacks", path.name.removesuffix(".csv"), question, partial(table_rows, path), row["optimum"], True
            )


def _as_network(links, nodes, prices=None):
    with tempfile.TemporaryDirectory() as folder:
        topologies.write(links, nodes, folder, prices)
        return nd.read(Path(folder, "links.csv"), nodes=Path(folder, "nodes.csv") if nodes else None)


def _generated(family, name, make):
    def load():
        return partial(nd.min_cost, _as_network(*make()), failures=int(family == "survive"))

    return Case(family, name, load, make)


def _in_folder(family, name, folder):
    links, nodes = folder / "links.csv", folder / "nodes.csv"
    tables = partial(plan_rivals.read, links, nodes)
    return Case(family, name, lambda: partial(nd.min_cost, nd.read(links, nodes=nodes)), tables)


def _with_catalog(family, name, folder, catalog):
    routes, loads = folder / "routes.csv", folder / "loads.csv"

    def tables():
        sizes = [(float(row["capacity"]), float(row["cost"])) for row in table_rows(catalog)]
        links = [
            (row["from"], row["to"], False, 1, [(size, price * float(row["length"]), 0) for size, price in sizes])
            for row in table_rows(routes)
        ]
        return links, {row["node"]: (float(row["supply"]), float(row["demand"])) for row in table_rows(loads)}

    def load():
        return partial(nd.min_cost, nd.read(routes, nodes=loads, catalog=catalog, cost="length"))

    return Case(family, name, load, tables)


def _plans(cases):
    def budget(make, cost, is_one_flow):
        links, nodes = make()
        if is_one_flow:
            return partial(nd.max_flow, _as_network(links, {}), *nodes, budget=cost * 4 // 5)
        return partial(nd.max_flow, _as_network(links, nodes), budget=cost * 4 // 5)

    for row in table_rows(cases / "plans.csv"):
        kind, name = row["kind"], row["network"]
        if row["seed"]:
            case = _generated(kind, name, partial(topologies.KINDS[kind], name, int(row["seed"])))
        else:
            case = _in_folder(kind, name, cases / name)
        yield case._replace(listed=row["cost"], is_optimum="best" not in row["basis"], treewidth=int(row["treewidth"]))
        if kind == "modular" or (kind == "loads" and int(row["links"]) <= 60):
            yield Case("budgets", f"{kind} {name}", partial(budget, case.tables, int(row["cost"]), kind == "modular"))
    for name in "sndlib/germany50", "gabriel/300/0":  # The listed ones with failures are all narrow.
        yield _generated("survive", name, partial(topologies.survive, name, 1))


def _steiner_trees(cases):
    for row in table_rows(cases / "steiner" / "optima.csv"):
        case = _in_folder("Steiner trees", row["instance"], cases / "steiner" / row["instance"])
        yield case._replace(listed=row["cost"], is_optimum=True)


def _streets(cases):
    for folder in sorted(cases.glob("streets/*/joined")):
        yield _with_catalog("streets", folder.parent.name, folder, cases / "streets" / "pipes.csv")


def _wind_farms(cases):
    for row in table_rows(cases / "wind" / "optima.csv"):
        folder = cases / "wind" / row["instance"]
        yield _with_catalog("wind farms", folder.name, folder, folder / "cables.csv")._replace(
            listed=row["published_best"]
        )


def town(buildings, seed):
    return _as_network(*towns.town(buildings, seed))


def town_case(buildings, seed):
    return _generated("towns", f"town/{buildings}/{seed}", partial(towns.town, buildings, seed))


def fibre_case(buildings, seed):
    return _generated("towns", f"fibre/{buildings}/{seed}", partial(towns.fibre, buildings, seed))


def choices_case(buildings, seed):
    make = partial(towns.choices, buildings, seed)
    case = _generated("choices", f"choices/{buildings}/{seed}", make)
    return case._replace(tables=lambda: towns.without_prices(*make()))


def depots(cases):
    def tables(folder):
        rows = table_rows(folder / "nodes.csv")
        prices = {row["node"]: {"open_cost": float(row["open_cost"])} for row in rows if row["open_cost"]}
        return towns.without_prices(*plan_rivals.read(folder / "links.csv", folder / "nodes.csv"), prices)

    for row in table_rows(cases / "depots" / "optima.csv"):
        case = _in_folder("depots", row["instance"], folder := cases / "depots" / row["instance"])
        yield case._replace(tables=partial(tables, folder), listed=row["cost"], is_optimum=True)


_FAMILIES = {
    **dict.fromkeys(("series-parallel", "bundles", "small meshes"), lambda _: _synthetic()),
    "many copies": lambda _: _many_copies(),
    "knapsacks": _knapsacks,
    **dict.fromkeys(("fixed-charge", "power", "loads", "budgets", "survive", "modular", "irregular"), _plans),
    "Steiner trees": _steiner_trees,
    "streets": _streets,
    "wind farms": _wind_farms,
    "towns": lambda _: [town_case(300, 1), fibre_case(3000, 1), town_case(1000, 1)],
}
"""Where each family's cases are among others. Only the data of the families that are asked for need be there."""


def every_case(cases, families=()):
    """Family by family, without those that have prices at nodes. If `families` are named, only those."""
    if unknown := set(families) - set(_FAMILIES):
        raise SystemExit(f"there is no family {unknown.pop()!r}; there are {', '.join(_FAMILIES)}")
    return [case for family in families or _FAMILIES for case in _FAMILIES[family](cases) if case.family == family]
