"""Seeded meshes of some dozens of links: too many to enumerate, and few enough for HiGHS."""

import itertools
import math
import random
from collections import Counter
from functools import cache

import netdesign as nd
from tests.plan_oracle import Plan

KINDS = ["modular", "irregular", "loads", "one source", "one sink", "many sources", "mixed"]


def _grid(rng, rows, columns):
    edges = [
        (f"{x}.{y}", f"{a}.{b}")
        for x, y in itertools.product(range(rows), range(columns))
        for a, b in ((x + 1, y), (x, y + 1), (x + 1, y + 1))
        if a < rows and b < columns and ((a == x or b == y) or rng.random() < 0.3)
    ]
    return edges, sorted({node for edge in edges for node in edge})


def _options(rng, kind):
    length = rng.uniform(1, 4)
    if kind in ("modular", "loads", "irregular"):
        sizes = sorted(rng.sample(range(3, 60), 2)) if kind == "irregular" else (4, 10, 40)
        return [(size, round(length * size**0.7 * rng.uniform(0.8, 1.2)), 0) for size in sizes]
    if kind == "mixed":
        sizes = rng.choices([3, 8, 25, math.inf], k=rng.randint(1, 2))
        return [(size, rng.choice([0, 1, 1, 1]) * rng.randint(1, 40), rng.randint(0, 2)) for size in sizes]
    return [(math.inf, rng.randint(0, 60), rng.randint(0, 3)) for _ in range(1 + (rng.random() < 0.2))]


def plan(kind, seed, rows=3, columns=4):
    """It may be infeasible."""
    rng = random.Random(f"{kind}/{seed}")
    edges, nodes = _grid(rng, rows, columns)
    links = [(*rng.sample(edge, 2), _options(rng, kind), rng.random() < 0.08) for edge in edges]
    if kind in ("modular", "irregular"):
        amount = rng.randint(15, 65)
        return Plan(links, {nodes[0]: amount}, {nodes[-1]: amount})
    first, *others = rng.sample(nodes, len(nodes))
    amounts = {node: rng.randint(1, 7) for node in others[: None if kind == "loads" else 6]}
    total = sum(amounts.values())
    if kind in ("loads", "one source"):
        return Plan(links, {first: total}, amounts)
    if kind == "one sink":
        return Plan(links, amounts, {first: total})
    return Plan(links, dict(Counter(rng.choices(others[6:9], k=total + 4 * (kind == "mixed")))), amounts)


@cache
def solved(kind, count):
    """Feasible plans, each with HiGHS's least cost."""
    found = []
    for seed in itertools.count():
        if len(found) == count:
            return found
        try:
            design = nd.min_cost((own := plan(kind, seed)).network(), method="mip")
        except nd.InfeasibleError:
            continue
        assert design.status == "optimal"
        found.append((own, design.cost))
