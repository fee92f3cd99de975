"""The budget question on a network that is one bundle, without a search over demands.

It is the usual complement of a knapsack problem into a covering one, and takes one search of the core for each round.
"""

import numpy as np

from netdesign.engines.knapsack.core import CoverQuery
from netdesign.engines.knapsack.point import capacities_kept, complement, cover
from netdesign.engines.ladder.backtracking import Picks, Subtrees, backtrack
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.settings import NAME
from netdesign.functions.steps import INFINITE, Ragged
from netdesign.graph.decomposition import FIRST, STOP
from netdesign.model.arrays import Table
from netdesign.model.numbers import CEILING
from netdesign.problem.engine import Rounds
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.problem import Candidate


def improve_bundle(passes: Passes, stairs: Ragged, incumbent: Incumbent) -> Rounds:
    """Start with everything bought, and give up the least capacity that saves the overspend.

    If a member's staircase was coarsened, the bound holds but the design may cost more than the budget.
    """
    budget, to_the_end = incumbent.allowed, not incumbent.question.epsilon
    incumbent.methods.add(NAME)
    instance, tree, meter = passes.instance, passes.decomposition.tree, passes.run.meter
    first, stop = tree.item(0, FIRST), tree.item(0, STOP)
    members = Ragged(stairs.steps, stairs.at[first:stop])
    savings = Ragged(np.empty((members.at[0, 1] - members.at[-1, 0], 2), np.int64), np.empty_like(members.at))
    capacity, cost = map(int, complement(members, savings))
    if capacity >= min(instance.unlimited, CEILING) or cost <= budget:
        return
    shares, choice = passes.need[first:stop], instance.empty_choice()
    saved = np.empty(stop - first, np.int64)
    least, lost, most_steps = 0, CEILING, passes.tuning.first_steps

    def search(scratch: Table) -> tuple[int, int]:
        return cover(savings, CoverQuery(cost - budget, least, lost - 1, most_steps), saved, scratch, meter)

    def buy(scratch: Table) -> int:
        nodes = Subtrees(first, len(tree), False, most_steps)
        return backtrack(instance, tree, stairs, nodes, Picks(passes.need, choice), scratch, meter)

    while least < lost and (to_the_end or most_steps <= 4 * passes.tuning.round_from_steps):
        found, least = map(int, passes.with_scratch(search, 16 * len(tree)))
        if found != INFINITE:
            lost = found
            capacities_kept(members, saved, shares)
            spent, flow = int(passes.with_scratch(buy)), passes.problem.measure(choice).flow
            incumbent.offer(Candidate(choice, spent, flow), NAME)
        incumbent.prove(capacity - least, NAME)
        yield
        most_steps *= 4
