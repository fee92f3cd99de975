"""No inequality may cut off a design."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from netdesign.bounds.cuts.corners import CornerProgramme, lagrangian_bound
from netdesign.bounds.cuts.cutting import CuttingPlanes
from netdesign.bounds.cuts.rounding import NO_DIVISOR, line_above, remainder_of
from netdesign.bounds.flow.cells import RelaxedProblem
from netdesign.functions.steps import END, START, VALUE
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import DEFAULT
from netdesign.runtime.run import Run
from tests import mesh_networks as networks
from tests import oracle


@pytest.mark.parametrize("divisor", [NO_DIVISOR, 2, 5, 7, 12])
def test_whatever_flows_meet_a_need_sum_to_one_on_their_lines(divisor):
    rng, tight = random.Random(divisor), 0
    for _ in range(3000):
        cells = [sorted(rng.choices(range(-15, 16), k=2)) for _ in range(rng.randint(1, 3))]
        flows = [rng.choice([*cell, rng.randint(*cell)]) for cell in cells]
        if remainder := remainder_of(sum(flows), divisor):
            total = 0
            for (low, high), flow in zip(cells, flows, strict=True):
                at_low, at_high = line_above(low, high, rng.uniform(low, high), divisor, remainder)
                total += at_low + (at_high - at_low) * (flow - low) / max(high - low, 1)
            assert total > 1 - 1e-12
            tight += total < 1 + 1e-12
    assert tight > 100


def whole_flows(corners):
    """Every balanced flow, as a weight for each corner."""
    choices = []
    for link in range(len(corners.ends)):
        own = []
        for cell in range(corners.first_cell[link], corners.first_cell[link + 1]):
            first, last = corners.first_corner[cell], corners.first_corner[cell + 1] - 1
            low, high = corners.flow[first], corners.flow[last]
            own += [(flow, first, last, (flow - low) / max(high - low, 1)) for flow in range(low, high + 1)]
        choices.append(own)
    for picks in itertools.product(*choices):
        left, weights = corners.balance.tolist(), np.zeros(len(corners.flow))
        for (tail, head), (flow, *_) in zip(corners.ends.tolist(), picks, strict=True):
            left[tail], left[head] = left[tail] - flow, left[head] + flow
        if not any(left):
            for _, first, last, share in picks:
                weights[last] += share
                weights[first] += 1 - share
            yield weights


@pytest.mark.parametrize("seed", range(4))
def test_the_rows_that_are_found_hold_for_every_flow(both_forms, seed):
    rng = random.Random(seed)
    links = [(a, b, [(rng.randint(2, 3), rng.randint(6, 9)), (5, 11)], False) for a, b in networks.complete(4)]
    programme = CornerProgramme.of(
        RelaxedProblem(Problem(oracle.as_instance(links, "s", "t")), 7 + seed % 2, 99, Run(), 256).lp
    )
    planes, flows = CuttingPlanes(programme, 99, Run(), DEFAULT), np.array(list(whole_flows(programme.corners)))
    bounds = [planes.bound(99)]
    while len(bounds) < 6 and planes.add_violated(40_000, patience=9):
        bounds.append(planes.bound(99))
    (start, across, value), rhs = planes.lp.rows, planes.lp.tableau.rhs
    for row, own in enumerate(map(slice, start, start[1:])):
        assert (flows[:, across[own]] @ value[own]).min() > rhs[row] - 1e-9
    assert bounds[0] < bounds[-1] <= (flows @ programme.corners.cost).min()


def test_a_link_that_is_fixed_is_in_use_only_if_it_is_bought(both_forms):
    links = [(a, b, [(5, 11)], False) for a, b in networks.complete(4)]
    whole = CornerProgramme.of(RelaxedProblem(Problem(oracle.as_instance(links, "s", "t")), 7, 99, Run(), 256).lp)
    is_idle = whole.corners.cost[whole.corners.first_corner[:-1]] == 0
    narrowed = whole.restricted(is_idle | (whole.link_of > 0))
    assert narrowed.usage(np.ones(len(narrowed.cell_of))).astype(bool).tolist() == [False] + [True] * 5


def test_split_cells_have_the_cost_of_each_whole_flow(both_forms):
    links = [(a, b, [(2, 3 + at), (5, 11)], False) for at, (a, b) in enumerate(networks.complete(4))]
    instance = oracle.as_instance(links, "s", "t")
    relaxed = RelaxedProblem(Problem(instance._replace(flow_cost=np.ones_like(instance.cost))), 7, 99, Run(), 256)
    before = len(relaxed.cells_by_link()[0])
    relaxed.split_cells(1.1)
    assert len(relaxed.cells_by_link()[0]) == before
    relaxed.split_cells(9)
    link, cells = relaxed.cells_by_link()
    assert len(cells) > before
    for at, (_, _, options, _) in enumerate(links):
        own = cells[link == relaxed.holders[at]]
        assert own[:, START].tolist() == own[:, END].tolist() == list(range(own[0, END], own[-1, END] + 1))
        for flow, value in zip(abs(own[:, END]), own[:, VALUE], strict=True):
            assert value == flow + min(cost for size, cost in [(0, 0), *options] if size >= flow)


@pytest.mark.parametrize("size", [1, 1e6, 1e13])
def test_rounding_never_lifts_the_bound_of_any_duals(both_forms, size):
    links = [(a, b, [(3, 7 * 10**9 + 1), (5, 11 * 10**9)], False) for a, b in networks.complete(4)]
    relaxed = RelaxedProblem(Problem(oracle.as_instance(links, "s", "t")), 7, 10**11, Run(), 256)
    planes = CuttingPlanes(programme := CornerProgramme.of(relaxed.lp), 10**11, Run(), DEFAULT)
    planes.bound(10**11)
    assert planes.add_violated(40_000, patience=9)
    corners, rows, rhs, rng = programme.corners, planes.lp.rows, planes.lp.tableau.rhs, np.random.default_rng(0)
    nodes, first_corner = len(corners.balance), corners.first_corner[corners.first_cell]
    for _ in range(20):
        dual, reduced = size * rng.random(len(rhs)), list(map(Fraction, corners.cost.tolist()))
        dual[nodes : nodes + len(corners.ends)] = 0  # A link's own row is met by its cheapest corner.
        for row, price in enumerate(map(Fraction, dual)):
            for at in range(rows.start[row], rows.start[row + 1]):
                reduced[rows.across[at]] -= price * Fraction(rows.value[at])
        exact = sum(Fraction(price) * Fraction(side) for price, side in zip(dual, rhs, strict=True))
        exact += sum(min(reduced[first:stop]) for first, stop in itertools.pairwise(first_corner))
        ones = np.ones(len(reduced))
        bound = lagrangian_bound(corners, rows, rhs, dual, ones, ones.copy(), planes.penalty)
        assert exact - max(0.01, size * 1e-9) < Fraction(bound) <= exact
