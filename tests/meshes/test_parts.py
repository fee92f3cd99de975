"""The exact maximum flow, and rows written in digits."""

import itertools
import random

import pytest

from netdesign.engines.milp.model import BASE, LinearModel
from netdesign.graph.flows import link_flows, links_across
from netdesign.problem.problem import Problem
from tests import oracle
from tests.meshes import networks


@pytest.mark.parametrize("seed", range(30))
def test_dinic_finds_a_maximum_flow_with_a_cut_to_match(seed, both_forms):
    rng = random.Random(seed)
    links = [(a, b, options, rng.random() < 0.2) for a, b, options, _ in networks.grid(rng, 4)]
    instance = oracle.as_instance(links, "s", "t")
    capacity = instance.capacity_of(largest := Problem(instance).largest)
    flow = link_flows(instance, largest, 10**9)
    assert flow.value == networks.most_flow(links) == capacity[links_across(instance, flow.source_side)].sum()
    leaving = [0] * instance.nodes
    for link, amount in enumerate(flow.edges):
        assert (0 if instance.directed[link] else -capacity[link]) <= amount <= capacity[link]
        leaving[instance.tail[link]] += amount
        leaving[instance.head[link]] -= amount
    assert leaving == [flow.value, -flow.value, *[0] * (instance.nodes - 2)]


def admits(model, binaries):
    """Whether some carries satisfy the rows. Each row but the last brings in one, and the largest serves best."""
    values = list(binaries)
    for row in model.rows:
        total = sum(weight * values[column] for column, weight in row.terms if column < len(values))
        if len(values) == len(model.columns):
            return total >= row.lower
        carry = model.columns[len(values)]
        values.append(min((total - row.lower) // BASE, carry.upper))
        assert values[-1] >= carry.lower
    raise AssertionError("the last row has a carry")


@pytest.mark.parametrize("seed", range(30))
def test_a_row_in_digits_admits_exactly_what_the_row_does(seed):
    rng = random.Random(seed)
    weights = [rng.choice([1, -1]) * rng.randint(0, 10 ** rng.choice([2, 8, 17])) for _ in range(6)]
    least = sum(rng.sample(weights, 3)) + rng.randint(-1, 1)
    model = LinearModel()
    model.add_exact_row(("row",), [(model.add_column(("x",), "count", 0, 1), weight) for weight in weights], least)
    assert all(abs(weight) <= BASE for row in model.rows for _, weight in row.terms)
    for binaries in itertools.product((0, 1), repeat=6):
        assert admits(model, binaries) == (sum(itertools.compress(weights, binaries)) >= least)
