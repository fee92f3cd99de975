"""The exact maximum flow, and rows written in digits."""

import itertools
import random

import pytest

from netdesign.engines.mip.links import Mesh
from netdesign.engines.mip.programme import BASE, Programme
from netdesign.engines.mip.routing import route
from tests import oracle
from tests.mip import networks


@pytest.mark.parametrize("seed", range(30))
def test_a_routing_is_a_maximum_flow_with_a_cut_to_match(seed):
    rng = random.Random(seed)
    links = [(a, b, options, rng.random() < 0.2) for a, b, options, _ in networks.grid(rng, 4)]
    mesh = Mesh.of(oracle.as_instance(links, "s", "t"))
    routing = route(mesh, mesh.everything(), 10**9)
    assert routing.value == networks.most_flow(links) == sum(mesh.links[index].capacity[-1] for index in routing.cut)
    leaving = [0] * mesh.nodes
    for link, flow in zip(mesh.links, routing.flows, strict=True):
        assert (0 if link.directed else -link.capacity[-1]) <= flow <= link.capacity[-1]
        leaving[link.tail] += flow
        leaving[link.head] -= flow
    assert leaving == [routing.value, -routing.value, *[0] * (mesh.nodes - 2)]


def admits(programme, binaries):
    """Whether some carries satisfy the rows. Each row but the last brings in one, and the largest serves best."""
    values = list(binaries)
    for (lower, _), span in zip(programme.row_bounds, itertools.pairwise(programme.row_start), strict=True):
        terms = programme.entries[slice(*span)]
        total = sum(weight * values[column] for column, weight in terms if column < len(values))
        if len(values) == len(programme.whole):
            return total >= lower
        least, most = programme.column_bounds[len(values)]
        values.append(min((total - lower) // BASE, most))
        assert values[-1] >= least
    raise AssertionError("the last row has a carry")


@pytest.mark.parametrize("seed", range(30))
def test_a_row_in_digits_admits_exactly_what_the_row_does(seed):
    rng = random.Random(seed)
    weights = [rng.choice([1, -1]) * rng.randint(0, 10 ** rng.choice([2, 8, 17])) for _ in range(6)]
    least = sum(rng.sample(weights, 3)) + rng.randint(-1, 1)
    programme = Programme()
    programme.add_exact_row([(programme.add_column(0, 1, whole=True), weight) for weight in weights], least)
    assert all(abs(weight) <= BASE for _, weight in programme.entries)
    for binaries in itertools.product((0, 1), repeat=6):
        assert admits(programme, binaries) == (sum(itertools.compress(weights, binaries)) >= least)
