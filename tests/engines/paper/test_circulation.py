"""Theorem 1, at the level of the engine."""

import itertools
import math
import random
from fractions import Fraction

import pytest

import netdesign as nd
from netdesign.engines.paper.cases import Case, blocks_of
from netdesign.engines.paper.circulation import Circulation
from netdesign.engines.paper.dynamic_programme import Programme
from netdesign.runtime.run import Halted, Run, Unwatched
from tests import oracle, random_networks
from tests.engine_calls import max_flow, min_cost
from tests.engines.paper.checks import assert_exact, bundle, enumerated, outcome, unit_links

K4 = list(itertools.combinations("wxyz", 2))


def check(instance, curve):
    assert_exact(
        instance,
        curve,
        lambda demand: min_cost(Circulation(), instance, demand),
        lambda budget: max_flow(Circulation(), instance, budget),
    )


@pytest.mark.parametrize("seed", range(40))
def test_both_questions_match_enumeration(seed):
    check(*enumerated(seed, infinite=0.4 * (seed % 3 == 0)))


@pytest.mark.parametrize("case", Case, ids=lambda case: case.name)
def test_every_case_is_reached_and_right(case):
    rng, found = random.Random(case.name), 0
    for _ in range(5000):
        edges = random_networks.grow(rng, random_networks.ladder_shape(rng, 1), 7)
        source, sink = rng.sample(list(dict.fromkeys(itertools.chain(*edges))), 2)
        links = [(a, b, [(rng.randint(1, 9), rng.randint(1, 9))], False) for a, b in rng.sample(edges, len(edges))]
        instance = oracle.as_instance(links, source, sink)
        if any(step.case is case for block in blocks_of(instance, Run()) for step in block.steps):
            check(instance, oracle.pareto(links, source, sink))
            found += 1
        if found == 3:
            break
    assert found == 3


def test_tables_that_take_several_batches():
    rng = random.Random(0)
    links = random_networks.price(rng, random_networks.ladder_shape(rng, 2), largest=700, upgrades=0)
    instance, curve = oracle.as_instance(links, "s", "t"), oracle.pareto(links, "s", "t")
    assert curve[-1][0] > 400
    check(instance, curve)


def test_parts_off_the_path_and_links_without_capacity_may_have_any_shape():
    links = unit_links([("s", "t"), ("t", "w"), *K4, ("s", "s"), ("p", "q")])
    links += [("s", node, [(0, 1)], False) for node in "wxy"] + [("s", "z", [], False)]
    instance = oracle.as_instance(links, "s", "t")
    assert outcome(instance, min_cost(Circulation(), instance, 1)) == (1, 1)


def test_a_block_that_does_not_reduce_is_named_by_positions():
    instance = oracle.as_instance(unit_links([("s", "w"), *K4, ("z", "t")]), "s", "t")
    with pytest.raises(nd.NotSeriesParallelError) as refusal:
        blocks_of(instance, Run())
    assert refusal.value.nodes == [2, 3, 4, 5]


def test_a_long_path_needs_no_recursion():
    instance = oracle.as_instance(unit_links(itertools.pairwise([*range(3000), 0])), 0, 1500)
    assert min_cost(Circulation(), instance, 2).bound == 3000


def test_costs_near_the_ceiling_do_not_overflow():
    dear = 2**58
    instance = bundle((3, dear), (4, dear + 1), (5, dear + 2))
    assert min_cost(Circulation(), instance, 12).bound == 3 * dear + 3
    assert outcome(instance, max_flow(Circulation(), instance, 2 * dear + 2)) == (8, 2 * dear + 2)


def test_an_unbounded_demand_needs_no_large_table():
    instance = bundle((10**15, 1), *[(math.inf, cost) for cost in range(5, 25)])
    assert outcome(instance, min_cost(Circulation(), instance, instance.unlimited)) == (instance.unlimited, 5)


def test_a_small_answer_needs_no_large_table_however_large_the_network():
    links = [("s", "a", [(3, 1), (10**15, 5)], False), ("a", "t", [(10**15, 5)], False), ("s", "t", [(1, 1)], False)]
    instance = oracle.as_instance(links, "s", "t")
    assert outcome(instance, max_flow(Circulation(), instance, 7)) == (4, 7)


def test_tables_that_do_not_fit_are_refused():
    with pytest.raises(nd.LimitError, match=r"MB of memory.*default method.*epsilon"):
        min_cost(Circulation(), bundle((10**15, 1), (10**15 + 1, 1)), 10**15 + 2)
    with pytest.raises(nd.LimitError, match="the limit is 1 MB"):
        max_flow(Circulation(), bundle((10**4, 1), (10**4 + 1, 1)), 2, None, Run(memory_limit=2**20))


def test_tables_that_fit_but_would_take_hours_are_refused():
    with pytest.raises(nd.LimitError, match=r"splits.*default method"):
        min_cost(Circulation(), bundle((320_000, 1), (320_001, 1)), 320_002, run=Run(memory_limit=2**30))


def test_an_unwatched_run_starts_again():
    with pytest.raises(Unwatched):
        min_cost(Circulation(), bundle((1, 1)), 1, run=Run(watched=False))


@pytest.mark.parametrize("epsilon", [None, Fraction(1)])
def test_a_stopped_search_keeps_its_best_design_and_a_true_bound(monkeypatch, epsilon):
    carries = Programme.carries

    def stop_at_the_first_design(programme, bought):
        if len(bought) == 1:
            programme.run.stop()
        return carries(programme, bought)

    monkeypatch.setattr(Programme, "carries", stop_at_the_first_design)
    instance = bundle((2, 1), (30, 2), (40, 3), (50, 4))
    answer = max_flow(Circulation(), instance, 7, epsilon)
    assert answer.stopped
    assert outcome(instance, answer) == (2, 1)
    assert answer.bound >= 90


def test_a_run_stopped_with_no_design_halts():
    run = Run()
    run.stop()
    with pytest.raises(Halted):
        max_flow(Circulation(), bundle((1, 1)), 1, None, run)
