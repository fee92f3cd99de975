"""For many demands on links with capacities: the streets' bound, and then the search tree on their states."""

import itertools
from collections.abc import Generator

import numpy as np

from netdesign.bounds.flow.cells import RelaxedProblem
from netdesign.bounds.flow.relaxation import FIRST_CELL, LAST_CELL, solve_relaxation
from netdesign.bounds.streets.bound import BYTES_PER_PRICE, StreetBound
from netdesign.bounds.streets.districts import divide
from netdesign.bounds.streets.evaluation import Tariff
from netdesign.bounds.streets.states import STREET, streets_of
from netdesign.engines.branch_and_bound.branching import Stack, explore
from netdesign.engines.lagrangian.branching import NAME
from netdesign.functions.steps import END, START
from netdesign.model.arrays import Ints
from netdesign.problem.engine import Rounds
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import Tuning
from netdesign.runtime.run import WORK, Run
from netdesign.search.tree import Branch, Tree

_Left = tuple[Ints, Tariff]
"""A branch's states, and its parent's prices."""


def search_streets(incumbent: Incumbent, run: Run, tuning: Tuning) -> Rounds:
    incumbent.ensure_ceiling(NAME)
    if incumbent.is_settled:
        return
    relaxed = RelaxedProblem(
        incumbent.problem, incumbent.needed, incumbent.allowed, run, tuning.streets.most_cells, True
    )
    if relaxed.is_infeasible or not len(relaxed.lp.links):
        return
    streets = streets_of(relaxed, allowed := incumbent.allowed // relaxed.cost_unit)
    if not (around := divide(streets, tuning.streets, run)):
        return
    districts, width = around.districts.sizes.shape
    if run.affords(BYTES_PER_PRICE * (streets.junctions * districts + len(around.district_of_row) * width)):
        incumbent.methods.add("mip")
        bound = StreetBound(streets, around, allowed, tuning.streets, run)
        yield from _StreetSearch(relaxed, bound, incumbent, run, tuning).rounds()


class _StreetSearch:
    def __init__(
        self, relaxed: RelaxedProblem, bound: StreetBound, incumbent: Incumbent, run: Run, tuning: Tuning
    ) -> None:
        self._relaxed, self._bound, self._incumbent, self._run, self._tuning = relaxed, bound, incumbent, run, tuning
        self._cell_of_link = relaxed.lp.links[:, FIRST_CELL].copy()
        self._link, self._cells = relaxed.cells_by_link()
        self._stack = Stack.for_relaxation(relaxed.lp, tuning.branch_and_bound.most_depth)

    @property
    def _allowed(self) -> int:
        return self._incumbent.allowed // self._relaxed.cost_unit

    def _prove(self) -> int:
        return min(self._bound.prove(self._allowed) * self._relaxed.cost_unit, self._incumbent.allowed + 1)

    def rounds(self) -> Rounds:
        incumbent, tuning, bound, best = self._incumbent, self._tuning.streets, self._bound, 0
        if not bound.is_feasible:
            incumbent.prove(incumbent.allowed + 1, NAME)
            return
        for number in itertools.count():
            before, first = best, tuning.later_step if number else tuning.first_step
            steps = np.geomspace(first, tuning.last_step, tuning.first_steps << number)
            for some in np.split(steps, range(tuning.steps_per_bound, len(steps), tuning.steps_per_bound)):
                bound.ascend(some)
                incumbent.prove(best := max(best, self._prove()), NAME)
                yield
            if best - before <= tuning.least_progress * (incumbent.allowed - before):
                break
        is_small = len(incumbent.problem.instance.cost) < tuning.few_options
        if not (is_small or "street_tree" in self._tuning.without):
            tree = Tree(self._solve, self._split, self._tuning.tree._replace(dive_within=0, depth_first_from=1))
            for _ in tree.rounds(Branch(best, (bound.kept, bound.prices())), incumbent, self._run, NAME):
                if incumbent.bound > tree.least_bound:  # Another search is doing better, and can have the time.
                    return
                yield

    def _solve(self, branch: Branch[_Left]) -> Generator[None, None, tuple[int, Ints] | None]:
        """Gives the bound, and the states that the later steps took."""
        tuning, bound, run, before = self._tuning.streets, self._bound, self._run, self._run.work
        if not bound.keep(branch.state[0]):
            return None
        bound.go_on_from(branch.state[1])
        taken = bound.ascend(np.geomspace(tuning.branch_step, tuning.last_step, tuning.branch_steps))
        least, work = max(branch.bound, self._prove()), run.work - before
        if least > self._incumbent.allowed or self._search_exactly(int(tuning.exact_search * work)):
            return None
        yield
        return least, taken[len(taken) // 4 :]

    def _search_exactly(self, work: int) -> bool:
        """Branch on the flow relaxation, within the states that are left. Returns whether that closed the branch.

        Steps never quite reach the best bound, so only this closes a branch that holds the best design.
        """
        relaxed, streets, stack, links = self._relaxed, self._bound.streets, self._stack, len(self._cell_of_link)
        states = streets.states[self._bound.kept]
        (low, high), first = streets.flows(states), states[:, STREET].searchsorted(np.arange(links + 1))
        low, high = (
            np.minimum.reduceat(low[: first[-1]], first[:-1]),
            np.maximum.reduceat(high[: first[-1]], first[:-1]),
        )
        for column, is_before in (
            (FIRST_CELL, self._cells[:, END] < low[self._link]),
            (LAST_CELL, self._cells[:, START] <= high[self._link]),
        ):
            count = np.bincount(self._link[is_before], minlength=links)
            relaxed.lp.links[:, column] = self._cell_of_link + count - (column == LAST_CELL)
        if not solve_relaxation(relaxed.lp):
            return True
        stack.start()
        until = relaxed.lp.meter.item(WORK) + work
        while not self._incumbent.is_settled and explore(relaxed.lp, stack, True, self._allowed, until):
            self._incumbent.offer_for_demand(*relaxed.design(), NAME)
        return not stack.size[0]

    def _split(self, solved: tuple[int, Ints]) -> list[Branch[_Left]] | None:
        """A street's states are split by their flow, where the steps were most torn. That is on a trunk, most often."""
        (least, taken), streets, kept = solved, self._bound.streets, self._bound.kept
        states = streets.states[kept]
        order = np.lexsort((flow := streets.flows(states)[0], states[:, STREET]))
        kept, street, flow = kept[order], states[order, STREET], flow[order]
        if (is_last := np.diff(street, append=-1) != 0).all():
            return None
        weight = np.bincount(taken, minlength=len(streets.states))[kept] + 1e-3
        sums = np.cumsum([weight, weight * flow], axis=1)
        at_ends = sums[:, is_last]
        up_to = sums - np.insert(at_ends, 0, 0, axis=1)[:, street]
        beyond = at_ends[:, street] - sums
        # That is the product of the two sides' weights and the difference of their mean flows.
        score = np.where(is_last, -1, abs(up_to[0] * beyond[1] - beyond[0] * up_to[1]))
        is_own, is_lower = street == street[last := score.argmax()], np.arange(len(kept)) <= last
        self._run.count(100_000 + 200 * len(kept))
        prices = self._bound.prices()
        size = kept.nbytes + (prices.common.nbytes + prices.local.nbytes) // 2
        return [Branch(least, (np.sort(kept[~is_own | (is_lower == side)]), prices), size) for side in (True, False)]
