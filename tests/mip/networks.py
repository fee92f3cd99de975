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
