"""The annealing engine: the schedule of its coolings, and what becomes of their designs."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netdesign.bounds.flow.cells import MOST_COST, RelaxedProblem, fits_floats
from netdesign.bounds.flow.relaxation import LINK_FLOW, solve_relaxation
from netdesign.engines.annealing.pivots import ABOVE_BEST, BEST_FLOW, COST, FLOW, Chain, anneal, first_chain
from netdesign.functions.steps import INFINITE
from netdesign.model.arrays import Floats, Ints
from netdesign.problem.engine import Engine, Rounds
from netdesign.problem.features import AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import DEFAULT, AnnealingTuning, Tuning
from netdesign.runtime.run import Run
from netdesign.search.links_in_use import LinksInUse

NAME = "annealing"


@dataclass(frozen=True)
class Annealing:
    """Cools again and again, each time more slowly, until several coolings in a row have gained nothing."""

    solver: Engine | None = None
    """For the links that a cooling's design and the incumbent use."""
    tuning: Tuning = DEFAULT
    supports = frozenset({AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        problem, tuning, ceiling = incumbent.problem, self.tuning.annealing, 2 * min(incumbent.allowed, MOST_COST)
        if not fits_floats(problem.instance, incumbent.needed):
            return
        is_town = problem.sides[1].nodes > self.tuning.portfolio.few_demands
        most_cells = (self.tuning.streets if is_town else self.tuning.presolve).most_cells
        relaxed = RelaxedProblem(problem, incumbent.needed, ceiling, run, most_cells)
        if relaxed.is_infeasible or not len(relaxed.lp.links) or not solve_relaxation(relaxed.lp):
            return
        chain = first_chain(relaxed, ceiling // relaxed.cost_unit + 1, tuning.neighbours)
        links_in_use, share = LinksInUse(self.solver, incumbent, run, self.tuning), tuning.work_on_links_in_use
        moves, failures = tuning.first_moves_per_link * len(chain.links), 0
        # The best cost that coolings with only moves to gaps have reached, and that of those with any moves.
        least = {True: INFINITE, False: INFINITE} if is_town else {False: INFINITE}
        for number, hottest in enumerate(itertools.cycle(tuning.hottest)):
            only_gaps = (max if number % tuning.other_kind_every == 1 else min)(least, key=least.__getitem__)
            before, work = incumbent.cost, 0
            for heat, step in _schedule(chain, hottest, moves, tuning):
                work -= run.work
                anneal(chain, heat, step, tuning.tries_per_cycle, only_gaps, run.meter)
                work += run.work
                yield
            if chain.state[:, COST].sum() - chain.counts[ABOVE_BEST] < chain.outside:  # So every flow is in a cell.
                relaxed.lp.links[:, LINK_FLOW] = chain.state[:, BEST_FLOW]
                choice, cost = relaxed.design()
                least[only_gaps], usage = min(least[only_gaps], cost), _usage(incumbent, choice)
                incumbent.offer_for_demand(choice, cost, NAME)
                yield
                was_enough = yield from links_in_use.search(usage, int(work * share), NAME)
                share = tuning.work_on_links_in_use if was_enough or not is_town else share / 2
            if (failures := 0 if incumbent.cost < before else failures + 1) == tuning.patience:
                return
            is_short = is_town and moves < tuning.short_moves_per_node * len(chain.parent)
            moves = int(moves * (tuning.short_slower_by if is_short else tuning.slower_by))


def _usage(incumbent: Incumbent, choice: Ints) -> Floats:
    """The links of a cooling's design, and those of the incumbent that it may be about to replace."""
    used = (
        incumbent.problem.links_in_use(each, incumbent.needed)
        for each in (choice, incumbent.choice)
        if each is not None
    )
    return np.any(list(used), axis=0).astype(float)


def _schedule(chain: Chain, hottest: float, moves: int, tuning: AnnealingTuning) -> Iterator[tuple[float, int]]:
    """The heat and the moves of each round of a cooling. Its best flow is counted from when it is hot."""
    costs, rounds = chain.state[:, COST], max(moves // tuning.moves_per_round, 10)
    paid = costs[(costs > 0) & (costs < chain.outside)]
    for number, share in enumerate(np.geomspace(hottest, hottest / tuning.cooled_by, rounds).tolist()):
        if number == 1:
            chain.state[:, BEST_FLOW], chain.counts[ABOVE_BEST] = chain.state[:, FLOW], 0
        yield share * (paid.mean() if len(paid) else 1.0), moves // rounds
