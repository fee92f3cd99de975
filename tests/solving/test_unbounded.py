"""No finite flow is within epsilon of an unbounded one."""

import itertools
import math
import random

import pytest

import netdesign as nd
from tests import oracle, random_networks


@pytest.mark.parametrize("method", ["auto", "mip", "circulation"])
def test_epsilon_never_settles_for_a_finite_flow_or_an_infinite_bound(method, compiled):
    mesh = list(itertools.combinations("sabt", 2))
    for seed in range(12):
        rng = random.Random(seed)
        edges = random_networks.ladder_shape(rng, 1) if method == "circulation" else mesh
        links = random_networks.price(rng, edges, infinite=0.5)
        net = oracle.as_network(links)
        for flow, cost in oracle.pareto(links, "s", "t"):
            if flow == math.inf:
                with pytest.raises(nd.InputError, match="unbounded"):
                    nd.max_flow(net, "s", "t", cost, epsilon=20, method=method)
            else:
                design = nd.max_flow(net, "s", "t", cost, epsilon=20, method=method)
                assert design.flow <= flow <= design.bound <= 21 * design.flow


def test_a_free_path_is_unbounded_though_its_backup_has_a_flow_cost():
    net = nd.Network()
    net.add_link("s", "t", math.inf, 1)
    net.add_link("s", "t", math.inf, 2, flow_cost=5)
    with pytest.raises(nd.InputError, match="the flow is unbounded"):
        nd.max_flow(net, "s", "t", 3, failures=1)
    assert nd.max_flow(net, "s", "t", 2, failures=1).flow == 0
