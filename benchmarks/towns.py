"""Seeded towns for a heat network, in the form that `plan_rivals.py` reads. Everything here is invented.

    python -m benchmarks.towns BUILDINGS SEED FOLDER      writes streets.geojson, buildings.geojson and pipes.csv

`town` gives the same town with its buildings already joined to the streets. Lengths are whole metres.
"""

import json
import math
import random
import sys
from pathlib import Path

import networkx as nx

PIPES = [
    ("DN25", 45, 430),
    ("DN32", 90, 460),
    ("DN40", 140, 490),
    ("DN50", 260, 540),
    ("DN65", 520, 610),
    ("DN80", 800, 680),
    ("DN100", 1600, 810),
    ("DN125", 2800, 950),
    ("DN150", 4600, 1100),
    ("DN200", 9400, 1400),
    ("DN250", 17000, 1750),
    ("DN350", 40000, 2400),
    ("DN500", 100000, 3400),
    ("DN800", 340000, 5600),
    ("DN1200", 1000000, 8800),
]
"""Name, kW, and price for a metre."""


def _layout(buildings, seed):
    """A skewed grid with three streets in ten missing, and about four buildings to a street."""
    rng, side = random.Random(f"town/{buildings}/{seed}"), max(3, round(math.sqrt(buildings / 5.6)) + 1)
    grid = nx.grid_2d_graph(side, side)
    place = {v: complex(110 * v[0] + rng.uniform(-30, 30), 110 * v[1] + rng.uniform(-30, 30)) for v in grid}
    grid.remove_edges_from([edge for edge in grid.edges if rng.random() < 0.3])
    kept = max(nx.connected_components(grid), key=len)
    streets = {edge: [] for edge in grid.edges if edge[0] in kept}
    lots = rng.sample([(edge, k) for edge in streets for k in range(1, 10)], buildings)
    for number, (edge, k) in enumerate(lots):
        load = min(600, max(8, round(rng.lognormvariate(3.2, 0.8))))
        streets[edge].append((0.25 + k / 20, f"b{number}", load, rng.choice([-1, 1]) * rng.uniform(5, 10)))
    plant = min(sorted(kept), key=lambda v: abs(place[v] - 110 * side * (0.25 + 0.4j)))
    return place, streets, plant


def _pipes(total):
    return PIPES[: 1 + next(i for i, (_, size, _) in enumerate(PIPES) if size >= total)]


def town(buildings, seed):
    place, streets, plant = _layout(buildings, seed)
    nodes = {name: (0, load) for houses in streets.values() for _, name, load, _ in houses}
    total = sum(load for _, load in nodes.values())
    nodes["j{}_{}".format(*plant)], routes = (total, 0), []
    for (a, b), houses in streets.items():
        length, last, done = abs(place[a] - place[b]), "j{}_{}".format(*a), 0
        for share, name, _, aside in sorted(houses):
            routes += [(last, f"t{name}", (share - done) * length), (f"t{name}", name, abs(aside))]
            last, done = f"t{name}", share
        routes.append((last, "j{}_{}".format(*b), (1 - done) * length))
    pipes = _pipes(total)
    return [(a, b, False, 1, [(u, c * max(1, round(m)), 0) for _, u, c in pipes]) for a, b, m in routes], nodes


def fibre(buildings, seed):
    """The town with two sizes of duct. The smaller carries a fifth of the load, which is enough for most streets."""
    links, nodes = town(buildings, seed)
    total, metres = sum(load for _, load in nodes.values()), (pipes[0][1] // PIPES[0][2] for *_, pipes in links)
    ducts = ([(total // 5, 100 * m, 0), (total, 140 * m, 0)] for m in metres)
    return [(*link[:-1], options) for link, options in zip(links, ducts, strict=True)], nodes


def choices(buildings, seed):
    """The town with three plants to choose from, and a price for leaving each building out: (links, nodes, prices)."""
    links, nodes = town(buildings, seed)
    rng, total = random.Random(f"choices/{buildings}/{seed}"), sum(load for _, load in nodes.values())
    junctions = sorted({a for a, *_ in links if a[0] == "j"} - set(nodes))
    nodes |= dict.fromkeys(rng.sample(junctions, 2), (total // 2, 0))
    prices = {
        v: {"open_cost": rng.randint(30, 90) * supply, "supply_cost": rng.randint(100, 200)}
        if supply
        else {"unserved_cost": round(rng.uniform(0.6, 1.4) * (10_000 + 550 * load))}
        for v, (supply, load) in nodes.items()
    }
    return links, nodes, prices


def without_prices(links, nodes, prices):
    """The same problem for `plan_rivals.py`: each price becomes a one-way link from a new source."""
    links, plain = list(links), {}
    for v, (supply, demand) in nodes.items():
        price = prices.get(v, {})
        plain[v] = (0, demand)
        if supply:
            links.append(("outside", v, True, 1, [(supply, price.get("open_cost", 0), price.get("supply_cost", 0))]))
        if "unserved_cost" in price:
            links.append(("outside", v, True, 1, [(demand, price["unserved_cost"], 0)]))
    return links, plain | {"outside": (sum(demand for _, demand in nodes.values()), 0)}


def write(buildings, seed, folder):
    """The town as layers, in UTM zone 32. The plant is the first of the buildings."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    place, streets, plant = _layout(buildings, seed)

    def save(name, features):
        crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}}
        features = [
            {"type": "Feature", "properties": p, "geometry": {"type": k, "coordinates": c}} for p, k, c in features
        ]
        (Path(folder) / name).write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))

    def xy(z):
        return [round(500_000 + z.real, 2), round(5_500_000 + z.imag, 2)]

    points = []
    for (a, b), houses in streets.items():
        way = place[b] - place[a]
        for share, name, load, aside in houses:
            points.append(
                ({"name": name, "demand": load}, "Point", xy(place[a] + way * (share + 1j * aside / abs(way))))
            )
    total = sum(properties["demand"] for properties, *_ in points)
    save("streets.geojson", [({}, "LineString", [xy(place[a]), xy(place[b])]) for a, b in streets])
    save("buildings.geojson", [({"name": "plant", "supply": total}, "Point", xy(place[plant])), *points])
    rows = [("name", "capacity", "cost"), *_pipes(total)]
    (Path(folder) / "pipes.csv").write_text("".join("{},{},{}\n".format(*row) for row in rows))


if __name__ == "__main__":
    write(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
