"""The benchmark suite's known costs, and networks deeper than any stack."""

import itertools

import pytest

import netdesign as nd
from benchmarks import families
from benchmarks.common import as_network, rows_of, suite_rows
from tests.engines.ladder.networks import tune

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("case", suite_rows(), ids=lambda case: f"{case['family']}-{case['rows']}-{case['scale']}")
def test_suite(case):
    net = as_network(rows_of(case))
    cheapest = nd.min_cost(net, "s", "t", int(case["demand"]))
    assert (cheapest.status, cheapest.method) == ("optimal", "ladder")
    assert not case["cost"] or cheapest.cost == int(case["cost"])
    budgeted = nd.max_flow(net, "s", "t", budget := cheapest.cost * 4 // 5)
    assert budgeted.status == "optimal"
    assert nd.min_cost(net, "s", "t", budgeted.flow).cost == budgeted.cost <= budget
    assert nd.min_cost(net, "s", "t", budgeted.flow + 1).cost > budget


def test_a_path_of_100_000_links():
    net = as_network([(a, a + 1, 5 + a % 7, 2, str(a)) for a in range(100_000)])
    assert nd.min_cost(net, 0, 100_000, 5).cost == 200_000
    assert nd.max_flow(net, 0, 100_000, 199_999).flow == 0
    assert nd.frontier(net, 0, 100_000).to_records() == [{"flow": 0, "cost": 0}, {"flow": 5, "cost": 200_000}]


def test_a_ladder_of_100_000_links():
    rungs = 33_333
    net = as_network(
        [(a, b, 1, 3 if share == 1 else 1, str(i)) for i, (a, b, share) in enumerate(families._ladder(rungs))]
    )
    assert nd.min_cost(net, "s", "t", 2).cost == 6 * (rungs + 1)
    assert nd.max_flow(net, "s", "t", 6 * rungs).cost == 3 * (rungs + 1)


def test_pieces_nested_50_000_deep():
    rows = [row for a in range(50_000) for row in [(a, a + 1, 50_000, 0), (a + 1, "t", 1, a + 1)]]
    net = as_network([(*row, str(i)) for i, row in enumerate(rows)])
    assert nd.min_cost(net, 0, "t", 4).cost == 1 + 2 + 3 + 4


def test_thousands_of_ladders_in_series():
    rows = []
    for a, b in itertools.pairwise(range(3000)):
        top, bottom = f"a{a}", f"b{a}"
        rows += [(a, top, 2, 1), (a, bottom, 1, 1), (top, bottom, 1, 1), (top, b, 1, 1), (bottom, b, 2, 1)]
    frontier = nd.frontier(as_network([(*row, str(i)) for i, row in enumerate(rows)]), 0, 2999)
    assert [(point.flow, point.cost) for point in frontier] == [(0, 0), (1, 2 * 2999), (2, 4 * 2999), (3, 5 * 2999)]


@pytest.mark.parametrize("family", families.FAMILIES)
def test_threads_give_the_same_design(family, monkeypatch):
    tune(monkeypatch, divide_from=10)
    rows = families.make(family, 600, 1000, 1)
    rows += [("t" if a == "s" else f"{a}'", f"{b}'", *numbers, f"{name}'") for a, b, *numbers, name in rows]
    net = as_network(rows)
    budget = sum(row[3] for row in rows) // 4
    designs = [nd.max_flow(net, "s", "t'", budget, threads=threads) for threads in (1, 2, 5)]
    assert designs[0].flow > 0
    assert designs[0].links == designs[1].links == designs[2].links
