"""A demand on some of the options only, as a problem of its own."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from netdesign.graph.min_cost_flow import cheapest_flow
from netdesign.model.arrays import Ints
from netdesign.model.instance import NOTHING
from netdesign.problem.balances import BACKWARDS, FORWARDS
from netdesign.problem.engine import Engine, Incumbent, Rounds, advance_for, passing_on, until_settled
from netdesign.problem.options import offer_for_demand
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

_WORK_PER_CALL, _WORK_PER_OPTION = 1_000_000, 2000
"""For the Python that sets a solve up."""


class Subproblem:
    """Its designs pass to the incumbent of the whole. `best.bound` holds for these options only."""

    def __init__(
        self, whole: Problem, incumbent: Incumbent, is_kept: NDArray[np.bool_], ways: Ints | None = None
    ) -> None:
        """`ways` may narrow each link to one direction. The links that stand for amounts are kept as they are."""
        self._whole, self._incumbent, old = whole, incumbent, whole.instance
        first_amount = len(old.tail) - old.amount_links
        self._options = options = np.flatnonzero(is_kept | (np.arange(len(is_kept)) >= old.start[first_amount]))
        counts = np.diff(np.searchsorted(options, old.start))
        self._links = links = np.append(np.flatnonzero(counts[:first_amount]), np.arange(first_amount, len(counts)))
        tail, head, directed = old.tail[links], old.head[links], old.directed[links]
        if ways is not None:
            own = np.where(links < first_amount, ways[links], 0)
            tail, head = np.where(own == BACKWARDS, (head, tail), (tail, head))
            directed = directed | (own == FORWARDS) | (own == BACKWARDS)
        nodes, ends = np.unique(np.concatenate(((old.source, old.sink), tail, head)), return_inverse=True)
        self.problem = Problem(
            old._replace(
                nodes=len(nodes),
                source=ends.item(0),
                sink=ends.item(1),
                tail=ends[2 : 2 + len(links)],
                head=ends[2 + len(links) :],
                directed=directed,
                start=np.append(0, counts[links].cumsum()),
                capacity=old.capacity[options],
                cost=old.cost[options],
                flow_cost=old.flow_cost[options] if old.has_flow_costs else old.flow_cost,
            )
        )
        self.best = Incumbent(incumbent.question, self.problem)
        self.best.cost = incumbent.cost
        if self.problem.most_flow < incumbent.needed:
            self.best.prove(incumbent.allowed + 1)

    def rounds(self, engine: Engine, run: Run) -> Rounds:
        run.count(_WORK_PER_CALL + _WORK_PER_OPTION * len(self._options))
        if self.best.is_settled or engine.refusal(self.problem, self.best.question):
            return
        rounds = until_settled(engine.improve(self.problem, self.best, run), self.best)
        for _ in passing_on(rounds, self._collect):
            yield
            if self._incumbent.cost < self.best.cost:
                self.best.choice, self.best.cost = None, self._incumbent.cost

    def deciding(self, engine: Engine, run: Run) -> Rounds:
        """The rounds, where these options are in every design that the whole is now looking for."""
        whole, beyond = self._incumbent, self._incumbent.allowed + 1
        return passing_on(self.rounds(engine, run), lambda: whole.prove(min(self.best.bound, beyond)))

    def try_for(self, work: int, engine: Engine, run: Run) -> bool:
        """Do rounds until there has been so much work. Returns whether that was enough."""
        advance_for(self.rounds(engine, run), work, run)
        return self.best.is_settled

    def _collect(self) -> None:
        best, whole, instance = self.best, self._incumbent, self._whole.instance
        if best.choice is not None and best.cost < whole.cost:
            choice = instance.empty_choice()
            choice[self._links] = np.append(self._options, NOTHING)[best.choice]
            offer_for_demand(self._whole, whole, choice, best.cost)


class DesignSchedule:
    """When a tree search stops to look for designs in subproblems: now and then, for a small share of its work."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._began = self._next_look = run.work

    @property
    def is_due(self) -> bool:
        return self._run.work >= self._next_look

    @contextmanager
    def look(self) -> Iterator[int]:
        """Gives the work that each subproblem may take. The longer this look is, the later comes the next."""
        run, before = self._run, self._run.work
        yield (before - self._began) // 50
        self._next_look = run.work + max(10 * (run.work - before), (run.work - self._began) // 4)


def links_in_use(problem: Problem, choice: Ints | None, demand: int) -> NDArray[np.bool_]:
    """A design takes every option that is free to build. With flow costs, most of those are of no use to it."""
    if choice is None:
        return np.zeros(len(problem.largest), bool)
    cheapest = cheapest_flow(problem.instance, choice, demand) if problem.instance.has_flow_costs else None
    return np.asarray(cheapest.link_flows != 0 if cheapest else choice != NOTHING)


def options_of(problem: Problem, links: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.repeat(links, np.diff(problem.instance.start))
