"""What a progress callback is told of the search."""

import random

import pytest

import netdesign as nd
from tests import oracle
from tests.mesh_networks import grid, most_flow


def test_it_has_the_cost_and_the_bound_in_the_users_numbers(compiled):
    links, reports = grid(random.Random(0), 16), []
    network = oracle.as_network([(a, b, [(size, cost / 4) for size, cost in own], way) for a, b, own, way in links])

    def stop_once_there_is_a_bound(report):
        if report.bound:
            reports.append(report)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        nd.min_cost(network, "s", "t", most_flow(links) * 3 // 4, progress=stop_once_there_is_a_bound)
    (report,), design = reports, stopped.value.design
    assert design.bound / 2 < report.bound <= design.bound < design.cost <= report.value < 2 * design.cost
