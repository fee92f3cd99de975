"""What the tests of the paper's engines share."""

import random

from tests import oracle, random_networks
from tests.mesh_networks import measured


def outcome(instance, answer):
    """The (flow, cost) of an engine's answer, by the oracle. A flow counts up to `unlimited`."""
    flow, cost = measured(instance, answer)
    return min(instance.unlimited, flow), cost


def enumerated(seed, size=8, **pricing):
    """A random instance that carries some flow, and its Pareto points with `unlimited` for an unbounded flow."""
    rng = random.Random(seed)
    while True:
        links, source, sink = random_networks.series_parallel(rng, size, **pricing)
        instance = oracle.as_instance(links, source, sink)
        curve = [(min(flow, instance.unlimited), cost) for flow, cost in oracle.pareto(links, source, sink)]
        if curve[-1][0]:
            return instance, curve


def assert_exact(instance, curve, min_cost, max_flow):
    """Both questions, each a function of its number alone, agree with the curve all along it."""
    for demand in oracle.demands(curve):
        answer = min_cost(demand)
        flow, cost = outcome(instance, answer)
        assert flow >= demand
        assert cost == answer.bound == oracle.least_cost(curve, demand)
    for budget in oracle.budgets(curve):
        answer = max_flow(budget)
        assert outcome(instance, answer) == oracle.best_within(curve, budget)
        assert answer.bound == oracle.best_within(curve, budget)[0]
        assert not answer.stopped


def bundle(*options):
    """Parallel links from s to t, one for each (capacity, cost)."""
    return oracle.as_instance([("s", "t", [option], False) for option in options], "s", "t")


def unit_links(edges):
    return [(a, b, [(1, 1)], False) for a, b in edges]
