"""Seeded small meshes in the oracle's form, and the engine's answers in plain numbers."""

import itertools
import math

from netdesign.model.instance import NOTHING
from tests import oracle, random_networks


def complete(size):
    return list(itertools.combinations(["s", "t", *range(size - 2)], 2))


def mixed(rng):
    """K4 or most of K5, with one-way links, options, zeros, unbounded links, twins, pendants and loops."""
    edges = random_networks.grow(rng, complete(4), 8) if rng.random() < 0.5 else rng.sample(complete(5), 8)
    largest = rng.choice([3, 9, 1000])
    return random_networks.price(rng, edges, largest=largest, one_way=0.2, upgrades=0.2, infinite=0.05)


def near_ties(rng, size, capacity_scale, cost_scale):
    """A complete graph whose numbers lie within a few units of small multiples of the scales, or are tiny."""

    def amount(scale):
        return max(1, rng.choice([0, 1, 1, 1, 1, 2, 2, 3]) * scale + rng.choice([0, 0, 1, -1, rng.randint(-9, 9)]))

    def options():
        return [(amount(capacity_scale), amount(cost_scale)) for _ in range(1 + (size < 5 and rng.random() < 0.4))]

    return [(a, b, options(), False) for a, b in complete(size)]


def measured(instance, answer):
    """The flow and the cost of an answer, by the oracle."""
    arcs, cost = [], 0
    for link, option in enumerate(answer.choice.tolist()):
        if option != NOTHING:
            assert instance.start[link] <= option < instance.start[link + 1]
            ends = int(instance.tail[link]), int(instance.head[link])
            arcs.append((*ends, int(instance.capacity[option]), instance.directed[link]))
            cost += int(instance.cost[option])
    flow = oracle.carried(arcs, instance.source, instance.sink)
    return (math.inf if flow >= instance.unlimited else flow), cost


def grid(rng, size, options=2):
    """A square from corner to corner. From about ten nodes a side, it is too hard to prove in a test."""
    names = {(x, y): (x, y) for x in range(size) for y in range(size)} | {(0, 0): "s", (size - 1, size - 1): "t"}
    edges = [(names[x, y], names[near]) for x, y in names for near in ((x + 1, y), (x, y + 1)) if near in names]
    return [(a, b, [(rng.randint(10, 99), rng.randint(10, 99)) for _ in range(options)], False) for a, b in edges]


def most_flow(links):
    return oracle.carried([(a, b, max(options)[0], directed) for a, b, options, directed in links], "s", "t")


def questions(rng, curve, count):
    """Demands and budgets on some points of a frontier, and one unit beyond them."""
    points = rng.sample(curve, min(count, len(curve)))
    demands = {flow + more for flow, _ in points for more in (0, 1) if 0 < flow + more <= curve[-1][0]}
    return sorted(demands), sorted({max(cost - less, 0) for _, cost in points for less in (0, 1)})
