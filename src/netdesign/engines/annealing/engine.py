"""The annealing engine: which problems it cools, and what becomes of their designs."""

import math
from dataclasses import dataclass

import numpy as np

from netdesign.bounds.flow.cells import MOST_COST, RelaxedProblem, fits_floats
from netdesign.engines.annealing.chain import FLOW
from netdesign.engines.annealing.cooling import Cooled, Tournament
from netdesign.engines.annealing.customers import Customers
from netdesign.engines.annealing.move_graph import MoveGraph
from netdesign.engines.annealing.plants import Plants, Standing, sets_to_cool
from netdesign.engines.annealing.start import first_chain
from netdesign.model.arrays import Floats, Ints
from netdesign.presolve.amounts import with_balances
from netdesign.presolve.prices import with_price_links
from netdesign.problem.engine import Engine, Rounds
from netdesign.problem.features import AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS, PRICES, SPARE_AMOUNTS
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.prices import priced_nodes
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import DEFAULT, Tuning
from netdesign.runtime.run import Run
from netdesign.search.links_in_use import LinksInUse

NAME = "annealing"


@dataclass(frozen=True)
class Annealing:
    """Cools again and again, each time more slowly, until many coolings in a row have gained nothing."""

    solver: Engine | None = None
    """For the links that a cooling's design and the incumbent use."""
    tuning: Tuning = DEFAULT
    supports = frozenset({AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS, PRICES, SPARE_AMOUNTS})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        problem, tuning = incumbent.problem, self.tuning.annealing
        if SPARE_AMOUNTS.applies(problem.without_prices, incumbent.question):
            yield from with_price_links(with_balances(self)).improve(incumbent, run)
            return
        if not fits_floats(problem.unpriced, incumbent.needed):
            return
        solver = None if problem.instance.has_prices else self.solver
        links_in_use, share = LinksInUse(solver, incumbent, run, self.tuning), tuning.work_on_links_in_use
        results, annealers, failures = dict[Plants, Standing](), dict[Plants, _Annealer](), 0.0
        for closed in sets_to_cool(_plants_with_a_price(problem), results, tuning):
            annealer = annealers.get(closed) or _Annealer(incumbent, closed, self.solver, self.tuning, run)
            before, work, tournament = incumbent.cost, 0, annealer.tournament
            if not tournament:
                if not closed:
                    return
                results[closed] = Standing(math.inf, 1)
                yield
                continue
            mark = run.work
            for _ in tournament.cool():
                work += run.work - mark
                yield
                mark = run.work
            best, latest = annealer.design(tournament.best), annealer.design(tournament.latest) if solver else None
            results[closed] = Standing(best[1] if best else math.inf, results.get(closed, (0, 0))[1] + 1)
            annealers[closed] = annealer
            if len(annealers) > tuning.most_sets:
                del annealers[max(annealers, key=results.__getitem__)]
            usage = _usage(incumbent, latest[0]) if latest else None
            if best:
                incumbent.offer_for_demand(*best, NAME)
                yield
            if usage is not None:
                was_enough = yield from links_in_use.search(usage, int(work * share), NAME)
                share = tuning.work_on_links_in_use if was_enough or not annealer.has_many_demands else share / 2
            failures += 1 if closed == min(results, key=results.__getitem__) else tuning.failure_of_rival
            if (failures := 0 if incumbent.cost < before else failures) >= tuning.patience:
                return


def _plants_with_a_price(problem: Problem) -> Plants:
    """As their options among the equivalent links."""
    instance = problem.instance
    if not instance.has_prices:
        return frozenset()
    return frozenset((len(instance.cost) + np.flatnonzero(instance.open_cost[priced_nodes(instance)[0]])).tolist())


class _Annealer:
    """For a problem in which some plants are closed, and the others are paid for. It has no `tournament` if no flow."""

    def __init__(self, incumbent: Incumbent, closed: Plants, solver: Engine | None, tuning: Tuning, run: Run) -> None:
        whole, demand, ceiling = incumbent.problem, incumbent.needed, 2 * min(incumbent.allowed, MOST_COST)
        problem, self._paid = whole.without_prices, 0
        if plants := _plants_with_a_price(whole):
            capacity, cost, opened = whole.unpriced.capacity.copy(), whole.unpriced.cost.copy(), sorted(plants - closed)
            self._paid, cost[opened], capacity[sorted(closed)] = int(cost[opened].sum()), 0, 0
            problem = Problem(whole.unpriced._replace(capacity=capacity, cost=cost))
            run.count(3_000_000 + 4000 * len(problem.largest))  # With all the setting up below.
        self.has_many_demands = has_many_demands = problem.sides[1].nodes > tuning.portfolio.few_demands
        self.tournament: Tournament | None = None
        if problem.most_flow < demand:
            return
        most_cells = (tuning.streets if has_many_demands else tuning.presolve).most_cells
        self._relaxed = relaxed = RelaxedProblem(problem, demand, ceiling, run, most_cells, whole.instance.has_prices)
        if relaxed.is_infeasible or not len(relaxed.lp.links):
            return
        layout = MoveGraph(relaxed, _switches(whole, relaxed), tuning.annealing)
        self._outside = ceiling // relaxed.cost_unit + 1
        if chain := first_chain(relaxed.lp, layout, self._outside, has_many_demands):
            self.tournament = Tournament(chain, layout, has_many_demands, tuning.annealing, run)
            if solver and len(layout.switches):
                self.tournament.polish = Customers(whole, problem, relaxed, solver, demand, run).best_flows

    def design(self, cooled: Cooled) -> tuple[Ints, int] | None:
        """None unless every flow is in a cell."""
        if cooled.cost >= self._outside:
            return None
        choice, cost = self._relaxed.design(cooled.state[:, FLOW])
        return choice, cost + self._paid


def _switches(problem: Problem, relaxed: RelaxedProblem) -> Ints | None:
    """The relaxation's links that hold a demand that may be left out, and no plant."""
    if not problem.instance.has_prices:
        return None
    holders = relaxed.holders[len(problem.instance.tail) :]
    plants, optional = np.split(holders, [len(priced_nodes(problem.instance)[0])])
    return np.setdiff1d(optional[optional >= 0], plants)


def _usage(incumbent: Incumbent, choice: Ints) -> Floats:
    """The links of a cooling's design, and those of the incumbent that it may be about to replace."""
    designs = (each for each in (choice, incumbent.choice) if each is not None)
    return np.any([incumbent.problem.links_in_use(each, incumbent.needed) for each in designs], axis=0).astype(float)
