"""The demand question. The stages are in series, so each must carry all of it and their costs add up."""

from fractions import Fraction

import numpy as np

from netdesign.engines import mesh
from netdesign.engines.ladder import goal as defaults
from netdesign.engines.ladder.goal import COST, FLOW, LOWER, Goal
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.refinement import Refinement
from netdesign.engines.steps import NEVER, Shelf
from netdesign.model.arrays import Ints
from netdesign.model.instance import Answer, Instance
from netdesign.model.numbers import CEILING
from netdesign.runtime.run import Halted, Run
from netdesign.structure.analysis import Shape
from netdesign.structure.layout import KIND, MESH
from netdesign.structure.routing import measure


class Chain:
    """Answers demands up to `top`, from staircases that are built once. Designs above `ceiling` are not sought.

    After `attempt`, `lower` bounds the demand's cost, and `choice` is a design of this `cost` that carries at least
    `flow`, unless the cost is `NEVER`.
    """

    def __init__(
        self, instance: Instance, shape: Shape, run: Run, top: int, ceiling: int = CEILING, stairs: Shelf | None = None
    ) -> None:
        self.passes = Passes(instance, shape, run)
        self.instance, self.shape, self.top = instance, shape, top
        self.results = np.empty((len(shape.layout.stages), 3), np.int64)
        self.choice = instance.empty_choice()
        self.lower, self.cost, self.flow = 0, NEVER, 0
        self.engines = {"ladder"} if len(shape.meshes) < len(self.results) else set()
        self.doubt: str | None = None
        self._goal = Goal(top, ceiling, defaults.FIRST_DETAIL, defaults.FIRST_BREADTH)
        self._stairs = stairs
        self._refinements: dict[int, Refinement] = {}
        self._open_meshes: set[int] = set()

    @property
    def stairs(self) -> Shelf:
        run, spans, detail = self.passes.run, range(len(self.shape.layout.spans)), self._goal.detail
        while self._stairs is None:
            before = run.blurs
            stairs = self.passes.staircases("first", spans, Goal(self.top, self._goal.ceiling, detail, detail))
            # A few long staircases in a large network cost less than the refinement that blurring them would start.
            blurs, detail = run.blurs - before, 4 * detail
            if not 0 < blurs * detail**2 <= defaults.PAIRS_PER_NODE * len(stairs.at):
                self._stairs = stairs
        return self._stairs

    def attempt(self, demand: int, stages: range | None = None) -> None:
        """A first pass over all the stages, or some of them. It takes polynomial time and is most often exact."""
        self._goal = Goal(demand, *self._goal[1:])
        chosen = range(len(self.results)) if stages is None else stages
        self._refinements.clear()
        self.lower, self.cost = 0, NEVER
        totals = self.passes.solve(chosen, self.stairs, self._goal, self.results, self.choice)
        self.lower, self.cost, self.flow = totals
        for stage in self.shape.meshes:
            if stage in chosen:
                links = self.passes.links_of(stage)
                self.choice[links] = self.shape.largest[links]
                self.results[stage] = 0, self.instance.cost_of(self.choice[links]), self.shape.full.stages[stage]
                self._open_meshes.add(stage)
        if self.shape.meshes or stages is not None:
            self._add_up()

    def settle(self, epsilon: Fraction | None = None, budget: int | None = None) -> None:
        """Work on until the design is optimal, or within `epsilon`, or it is known whether `budget` is enough."""

        def done() -> bool:
            if budget is not None:
                return self.cost <= budget or self.lower > budget
            return self.cost <= (1 + (epsilon or 0)) * self.lower or self.lower > self._goal.ceiling

        stuck: set[int] = set()
        while not done():
            self.passes.run.report(self.cost, self.lower)
            gaps = self.results[:, COST] - self.results[:, LOWER]
            open_stages = [stage for stage in np.flatnonzero(gaps).tolist() if stage not in stuck]
            if not open_stages:
                return
            for stage in open_stages:
                try:
                    if not self._improve(stage, epsilon, budget):
                        stuck.add(stage)
                finally:
                    self._add_up()
                if done():
                    return

    def answer(self, bound: int, stopped: bool = False, choice: Ints | None = None) -> Answer:
        return Answer(
            self.choice if choice is None else choice, bound, tuple(sorted(self.engines)), stopped, self.doubt
        )

    def _improve(self, stage: int, epsilon: Fraction | None, budget: int | None) -> bool:
        """Narrow one stage's gap. Returns whether it is worth coming back to."""
        lower, cost, _ = self.results[stage].tolist()
        if self.shape.layout.stages[stage, KIND] == MESH:
            if stage in self._open_meshes:
                self._solve_mesh(stage, epsilon)
            return False
        if epsilon and cost <= (1 + epsilon) * lower:
            return False
        if stage not in self._refinements:
            self._refinements[stage] = Refinement(
                self.passes, stage, self.stairs, self._goal, self.results, self.choice
            )
        refinement = self._refinements[stage]
        if epsilon and (refinement.detail > defaults.ROUND_FROM_DETAIL or refinement.rounds >= defaults.ROUND_AFTER):
            refinement.round_costs(epsilon, self.shape)
        else:
            refinement.refine(self._goal.ceiling if budget is None else budget - (self.lower - lower))
        return True

    def _solve_mesh(self, stage: int, epsilon: Fraction | None) -> None:
        answer = mesh.min_cost(self.passes, stage, self._goal.demand, epsilon, self.choice)
        self._open_meshes.remove(stage)
        self.engines.update(answer.engines)
        self.doubt = self.doubt or answer.doubt
        flow = measure(self.instance, self.shape.layout, [stage], self.choice).stages[stage]
        cost = self.instance.cost_of(self.choice[self.passes.links_of(stage)])
        self.results[stage] = min(answer.bound, cost), cost, flow
        if answer.stopped:
            raise Halted

    def _add_up(self) -> None:
        prices = self.results[:, :FLOW]
        # Real costs fit in int64 all together, so any sum that would not has a `NEVER` or a ceiling in it.
        totals = np.where(prices.sum(axis=0, dtype=float) < NEVER, prices.sum(axis=0), NEVER)
        self.lower, self.cost, self.flow = int(totals[LOWER]), int(totals[COST]), int(self.results[:, FLOW].min())


def min_cost(chain: Chain, demand: int, epsilon: Fraction | None = None) -> Answer:
    """The cheapest design for a demand that can be met. If time runs out before there is one, buy everything."""
    try:
        chain.attempt(demand)
        chain.settle(epsilon)
    except Halted:
        chain.passes.run.halted()
        return chain.answer(chain.lower, True, chain.shape.largest if chain.cost == NEVER else None)
    return chain.answer(chain.lower)
