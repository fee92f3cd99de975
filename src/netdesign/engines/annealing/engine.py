"""The annealing engine: the schedule of its coolings, and what becomes of their designs."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netdesign.bounds.flow.cells import MOST_COST, RelaxedProblem, refusal_of_wide_numbers
from netdesign.bounds.flow.relaxation import (
    LINK_FLOW,
    solve_relaxation,
)
from netdesign.engines.annealing.pivots import ABOVE_BEST, BEST_FLOW, COST, FLOW, Chain, anneal, first_chain
from netdesign.presolve.reduction import Subproblem, links_in_use, options_of
from netdesign.problem.engine import Engine, Incumbent, Question, Refusal, Rounds
from netdesign.problem.options import offer_for_demand
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

_HOTTEST, _COOLED_BY = (0.5, 0.15, 1.2), 50
"""The coolings start from these in turn, as shares of the mean cost of a link that is used."""

_MOVES_PER_ROUND = 20_000


@dataclass(frozen=True)
class Annealing:
    """Cools again and again, each time more slowly. It gives up after `patience` coolings that gain nothing."""

    solver: Engine | None = None
    """Finds the best design among the links of a cooling's and the incumbent's, as each is better in some regions."""
    first_moves_per_link: int = 100
    slower_by: float = 1.12
    patience: int = 18

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        return refusal_of_wide_numbers(problem, question)

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        ceiling = 2 * min(incumbent.allowed, MOST_COST)
        relaxed = RelaxedProblem(problem, incumbent.needed, ceiling, run)
        if relaxed.is_infeasible or not len(relaxed.lp.links) or not solve_relaxation(relaxed.lp, run.meter):
            return
        chain = first_chain(relaxed, ceiling // relaxed.cost_unit + 1)
        moves, failures, heats = self.first_moves_per_link * len(chain.links), 0, itertools.cycle(_HOTTEST)
        while failures < self.patience:
            before, work = incumbent.cost, 0
            for heat, step in _schedule(chain, next(heats), moves):
                work -= run.work
                anneal(chain, heat, step, run.meter)
                work += run.work
                yield
            if chain.state[:, COST].sum() - chain.counts[ABOVE_BEST] < chain.outside:  # So every flow is in a cell.
                relaxed.lp.links[:, LINK_FLOW] = chain.state[:, BEST_FLOW]
                choice, cost = relaxed.design()
                own, best = (links_in_use(problem, each, incumbent.needed) for each in (choice, incumbent.choice))
                offer_for_demand(problem, incumbent, choice, cost)
                yield
                if self.solver:
                    Subproblem(problem, incumbent, options_of(problem, own | best)).try_for(work // 4, self.solver, run)
                    yield
            moves, failures = int(moves * self.slower_by), 0 if incumbent.cost < before else failures + 1


def _schedule(chain: Chain, hottest: float, moves: int) -> Iterator[tuple[float, int]]:
    """The heat and the moves of each round of a cooling. Its best flow is counted from when it is hot."""
    costs, rounds = chain.state[:, COST], max(moves // _MOVES_PER_ROUND, 10)
    paid = costs[(costs > 0) & (costs < chain.outside)]
    for number, share in enumerate(np.geomspace(hottest, hottest / _COOLED_BY, rounds).tolist()):
        if number == 1:
            chain.state[:, BEST_FLOW], chain.counts[ABOVE_BEST] = chain.state[:, FLOW], 0
        yield share * (paid.mean() if len(paid) else 1.0), moves // rounds
