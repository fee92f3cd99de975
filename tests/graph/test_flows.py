"""The exact maximum flow, against augmenting paths."""

import random

import pytest

from netdesign.graph.flows import link_flows, links_across
from netdesign.problem.problem import Problem
from tests import mesh_networks as networks
from tests import oracle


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
