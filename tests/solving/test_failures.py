"""Designs that survive the loss of any one link, against enumeration."""

import itertools
import math
import random
from functools import cache

import pytest

import netdesign as nd
from netdesign.engines.cut_profiles.engine import CutProfiles
from netdesign.engines.greedy_drop import GreedyDrop
from netdesign.engines.milp.engine import Milp
from tests import oracle as flows
from tests import plan_oracle as oracle
from tests import random_networks
from tests.engine_calls import tuned


def served(plan, capacities):
    arcs = [(a, b, size, directed) for (a, b, _, directed), size in zip(plan.links, capacities, strict=True) if size]
    arcs += [("S", node, amount, True) for node, amount in plan.supply.items()]
    return flows.carried(arcs + [(node, "T", amount, True) for node, amount in plan.demand.items()], "S", "T")


def surviving(plan, capacities, reliable):
    failing = (at for at, size in enumerate(capacities) if size and at not in reliable)
    left = (served(plan, [0 if at == failed else size for at, size in enumerate(capacities)]) for failed in failing)
    return min(left, default=served(plan, capacities))


@cache
def case(seed, has_rates=False):
    """A plan, its reliable links, and each design's cost at each flow that survives."""
    rng = random.Random(f"failures/{seed}")
    plan = oracle.random_plan(rng, rng.choice(["rings", "mesh"]), has_rates, size=6)
    plan.links.append((rng.choice(list(plan.supply)), rng.choice(list(plan.demand)), [(5, 7, has_rates * 1)], False))
    reliable, curves = {at for at in range(len(plan.links)) if rng.random() < 0.2}, set()
    for picks in itertools.product(*([(0, 0, 0), *options] for _, _, options, _ in plan.links)):
        most, built = surviving(plan, [pick[0] for pick in picks], reliable), sum(pick[1] for pick in picks)
        curves.add(
            tuple(
                built + each for each in (oracle.flow_costs(plan, picks)[: most + 1] if has_rates else [0] * (most + 1))
            )
        )
    return plan, reliable, curves


def validate(design, plan, reliable, has_rates=False):
    oracle.validate(design, plan)
    capacities = [0] * len(plan.links)
    for link in design.links:
        capacities[int(link.link) - 1] = link.capacity
    left = surviving(plan, capacities, reliable)
    assert left >= design.flow if has_rates else left == design.flow
    if design.worst_failure and not has_rates:
        capacities[int(design.worst_failure) - 1] = 0
        assert served(plan, capacities) == left


def check(count, has_rates=False):
    for seed in range(count):
        (plan, reliable, curves), rng = case(seed, has_rates), random.Random(seed)
        net, most = plan.network(reliable), max(map(len, curves)) - 1
        for demand in {most, rng.randint(0, most)}:
            design = nd.min_cost(net, demand=demand, failures=1)
            validate(design, plan, reliable, has_rates)
            assert (design.status, design.cost) == ("optimal", oracle.least_cost(curves, demand))
        flow = oracle.most_flow(curves, budget := rng.randint(0, int(oracle.least_cost(curves, most))))
        design = nd.max_flow(net, budget=budget, failures=1)
        validate(design, plan, reliable, has_rates)
        assert (design.status, design.flow, design.cost) == ("optimal", float(flow), oracle.least_cost(curves, flow))
        with pytest.raises(nd.InfeasibleError) as caught:
            nd.min_cost(net, demand=most + 1, failures=1)
        assert caught.value.max_flow == most


def test_the_default_method(both_forms):
    check(25 if both_forms == "compiled" else 6)


@pytest.mark.parametrize(
    "engine", [CutProfiles(tuned(cut_profiles={"first_states": 1})), Milp()], ids=["few states", "HiGHS"]
)
def test_each_engine_alone(engine, compiled, alone):
    alone(engine)
    check(25)


def test_with_flow_costs(compiled):
    check(12, has_rates=True)


def test_the_frontier(compiled):
    for seed in range(25):
        plan, reliable, curves = case(seed)
        costs = [oracle.least_cost(curves, flow) for flow in range(max(map(len, curves)) + 1)]
        points = [(flow, cost) for flow, (cost, following) in enumerate(itertools.pairwise(costs)) if cost != following]
        assert [(point.flow, point.cost) for point in nd.frontier(plan.network(reliable), failures=1)] == points


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_of_a_link_with_copies_one_copy_fails(method, compiled):
    for seed in range(12):
        rng = random.Random(seed)
        links = random_networks.price(rng, ["sa", "at", "st"], upgrades=0.3, infinite=0.1)
        counts, copied, spelt = [rng.randint(1, 4) for _ in links], nd.Network(), nd.Network()
        for (a, b, options, _), count in zip(links, counts, strict=True):
            copied.add_link(a, b, options=options, count=count)
            for _ in range(count):
                spelt.add_link(a, b, options=options)
        assert (
            nd.frontier(copied, "s", "t", failures=1, method=method).points
            == nd.frontier(spelt, "s", "t", failures=1).points
        )


def test_any_number_of_copies_includes_a_spare():
    net = nd.Network()
    net.add_link("s", "t", 10, 3, count=math.inf)
    design = nd.min_cost(net, "s", "t", 40, failures=1)
    assert (design.cost, design.flow, design.links[0].count, design.worst_failure) == (15, 40, 5, "1")
    assert nd.max_flow(net, "s", "t", 14, failures=1).flow == 30


def test_a_flow_is_unbounded_only_if_it_stays_so():
    net = flows.as_network([("s", "t", [option], False) for option in [(math.inf, 2), (math.inf, 9), (4, 1)]])
    assert nd.max_flow(net, "s", "t", 10, failures=1, epsilon=20).bound < math.inf
    assert nd.max_flow(net, "s", "t", 10, failures=1).flow == 4
    with pytest.raises(nd.InputError, match="unbounded"):
        nd.max_flow(net, "s", "t", 11, failures=1)
    design = nd.min_cost(net, "s", "t", 50, failures=1)
    assert (design.cost, design.flow, sorted(link.flow for link in design.links)) == (11, math.inf, [0, 50])
    assert [(point.flow, point.cost) for point in nd.frontier(net, "s", "t", failures=1)] == [
        (0, 0),
        (4, 3),
        (math.inf, 11),
    ]


def test_a_link_that_only_adds_to_the_intact_flow_is_left_out():
    net = flows.as_network([("s", "a", [(4, 0)], False), ("a", "t", [(1, 0)], False)])
    net.add_link("s", "t", 4, 0, reliable=True)
    net.add_link("s", "t", 3, 1, reliable=True)
    design = nd.max_flow(net, "s", "t", 5, failures=1)
    assert (design.flow, [link.link for link in design.links], design.worst_failure) == (7, ["3", "4"], None)


class DropAndStop(GreedyDrop):
    def improve(self, incumbent, run):
        yield from super().improve(incumbent, run)
        incumbent.doubt = "no bound was sought"


@pytest.mark.filterwarnings("ignore:.*no bound was sought")
def test_dropping_links_greedily_leaves_none_to_spare(compiled, alone):
    alone(DropAndStop())
    for seed in range(25):
        plan, reliable, curves = case(seed)
        if most := max(map(len, curves)) - 1:
            design = nd.min_cost(plan.network(reliable), demand=most, failures=1)
            validate(design, plan, reliable)
            sizes = {int(link.link) - 1: link.capacity for link in design.links}
            for spared in (int(link.link) - 1 for link in design.links if link.cost):
                left = [sizes.get(at, 0) * (at != spared) for at in range(len(plan.links))]
                assert surviving(plan, left, reliable) < most <= design.flow


def test_the_fatal_links_are_named():
    net = flows.as_network([(a, b, [(9, 1)], False) for a, b in ["sa", "ab", "sb", "bc", "cd"]])
    net.add_node("c", demand=2)
    net.add_node("d", demand=3)
    with pytest.raises(nd.InfeasibleError, match=r"'4', '5' is fatal.*count.*reliable") as caught:
        nd.min_cost(net, "s", failures=1)
    assert (caught.value.max_flow, caught.value.cut, caught.value.short) == (0, ["4", "5"], ["c", "d"])


@pytest.mark.parametrize("failures", [2, -1, 0.5, True, None])
def test_only_one_failure_at_a_time(failures):
    with pytest.raises(nd.InputError, match="failures"):
        nd.min_cost(flows.as_network([("s", "t", [(1, 1)], False)]), "s", "t", 1, failures=failures)


def test_a_design_of_ten_thousand_links(compiled):
    net = nd.Network()
    for at in range(3400):
        for a, b in ((at, at + 1), (at, f"x{at}"), (f"x{at}", at + 1)):
            net.add_link(a, b, 5, 1)
    design = nd.min_cost(net, 0, 3400, 5, failures=1)
    assert (design.status, design.cost, len(design.links)) == ("optimal", 10_200, 10_200)
