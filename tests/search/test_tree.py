"""The search tree, with a bound and a branching rule for a covering knapsack, against enumeration."""

import itertools
import math
import random

import numpy as np
import pytest

from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import DEFAULT
from netdesign.runtime.run import Run
from netdesign.search.tree import Branch, Tree
from tests import oracle


class Knapsack:
    """A branch's state says of the first items whether they are taken. Its bound is what those cost."""

    def __init__(self, seed, epsilon=0):
        rng = random.Random(seed)
        self.items = [(rng.randint(1, 30), rng.randint(1, 30)) for _ in range(9)]
        self.demand = sum(size for size, _ in self.items) // 2
        instance = oracle.as_instance([("s", "t", [item], False) for item in self.items], "s", "t")
        self.incumbent, self.bounds = Incumbent(Question(self.demand, None, epsilon), Problem(instance)), []
        self.least = min(map(self.cost_if_enough, itertools.product((0, 1), repeat=len(self.items))))

    def total(self, taken, column):
        return sum(item[column] for item in itertools.compress(self.items, taken))

    def cost_if_enough(self, taken):
        return self.total(taken, 1) if self.total(taken, 0) >= self.demand else math.inf

    def bound(self, branch):
        self.bounds.append(branch.bound)
        yield
        if len(branch.state) < len(self.items):
            return branch.state
        if (cost := self.cost_if_enough(branch.state)) < math.inf:
            self.incumbent.offer_for_demand(np.where(branch.state, range(len(self.items)), -1), cost, "knapsack")
        return None

    def split(self, taken):
        return [Branch(self.total((*taken, more), 1), (*taken, more)) for more in (1, 0)]

    def search(self, **tuning):
        tree = Tree(self.bound, self.split, DEFAULT.tree._replace(**tuning))
        for _ in tree.rounds(Branch(0, ()), self.incumbent, Run(), "knapsack"):
            assert self.incumbent.bound <= self.least
        return self.incumbent


@pytest.mark.parametrize("tuning", [{}, {"dive_within": 0}, {"dive_within": 1}, {"depth_first_from": 0}], ids=str)
@pytest.mark.parametrize("seed", range(5))
def test_every_order_proves_the_optimum(seed, tuning):
    best = (knapsack := Knapsack(seed)).search(**tuning)
    assert (best.cost, best.bound, best.proved_by) == (knapsack.least, knapsack.least, "knapsack")


def test_without_dives_the_least_bound_goes_first():
    (knapsack := Knapsack(0)).search(dive_within=0)
    assert knapsack.bounds == sorted(knapsack.bounds)


def test_depth_first_needs_memory_for_one_path_only():
    assert Knapsack(0).search(dive_within=0, most_bytes=6000, depth_first_from=0.2).is_settled
    cut_short = Knapsack(0).search(dive_within=0, most_bytes=6000, depth_first_from=1)
    assert cut_short.bound > 0
    assert not cut_short.is_settled


@pytest.mark.parametrize("seed", range(5))
def test_epsilon_leaves_a_true_bound(seed):
    best = (knapsack := Knapsack(seed, epsilon=1)).search(dive_within=1)
    assert best.bound <= knapsack.least <= best.cost <= 2 * best.bound


def test_a_rule_that_gives_up_proves_no_more():
    knapsack = Knapsack(0)
    split, knapsack.split = knapsack.split, lambda taken: split(taken) if len(taken) < 4 else None
    assert knapsack.search().bound == 0
