"""Networks too large to enumerate, in the oracle's form."""

import random

import netdesign as nd
from benchmarks import families
from netdesign.solving.selection import ENGINES, engines
from tests import random_networks
from tests.engine_calls import tuned


def tune(monkeypatch, **thresholds):
    """Give the ladder engine other thresholds, under every method that uses it."""
    for name, engine in engines(tuned(ladder=thresholds)).items():
        monkeypatch.setitem(ENGINES, name, engine)


def with_bundles(rng, largest):
    """A ladder or a single piece, grown at random, with a few wide bundles whose cost tracks their capacity."""
    edges = random_networks.ladder_shape(rng, rng.randint(1, 3)) if rng.random() < 0.7 else [("s", "t")]
    edges = random_networks.grow(rng, edges, len(edges) + rng.choice([0, 3, 20, 40]))
    links = random_networks.price(rng, edges, largest=largest, one_way=rng.choice([0, 0, 0.1]))
    links = [(a, b, [(u * rng.randint(1, 6), 2 * u + c) for u, c in options], way) for a, b, options, way in links]
    for _ in range(rng.choice([0, 1, 1, 2, 4])):
        links += bundle(rng, *rng.choice(edges), rng.randint(12, 30 if largest < 10**4 else 13), largest)
    return links


def bundle(rng, a, b, size, largest):
    fixed, noise = rng.choice([0, largest // 10, largest]), rng.choice([0, 0, largest // 20, largest])
    inverse, links = rng.random() < 0.3, []
    for _ in range(size):
        sizes = [rng.randint(1, largest) for _ in range(rng.choice([1] * 9 + [3]))]
        options = [(size, size + fixed + rng.randint(0, noise)) for size in sizes]
        links.append((a, b, [option[::-1] for option in options] if inverse else options, False))
    return links


def ladder_of_bundles(rungs, width, largest, fixed=0):
    rng = random.Random(0)
    spans = [(a, b) for a, b, _ in families._ladder(rungs) for _ in range(width)]
    return [(a, b, [(size := rng.randint(1, largest), size + fixed)], False) for a, b in spans]


def most(net, source="s", sink="t"):
    try:
        nd.min_cost(net, source, sink, 10**40)
    except nd.InfeasibleError as error:
        return error.max_flow
    raise AssertionError("the flow is unbounded")
