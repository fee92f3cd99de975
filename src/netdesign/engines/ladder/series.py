"""The demand question. The blocks are in series, so each must carry all of the demand and their costs add up."""

import numpy as np

from netdesign.engines.ladder import meshes
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.refinement import Refinement
from netdesign.engines.ladder.settings import COST, FLOW, LOWER, NAME, PassSettings
from netdesign.functions.steps import INFINITE, Ragged
from netdesign.graph.decomposition import KIND, MESH
from netdesign.model.numbers import CEILING
from netdesign.problem.engine import Engine, Rounds, advance, passing_on
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.problem import Candidate


class Series:
    """Answers demands up to `top`, from staircases that are built once. Designs above `ceiling` are not sought."""

    def __init__(self, passes: Passes, mesh_engine: Engine | None, top: int, ceiling: int = CEILING) -> None:
        self.passes, self.mesh_engine, self.top = passes, mesh_engine, top
        self.settings = PassSettings(top, ceiling, passes.tuning.first_steps, passes.tuning.first_state_steps)

    @property
    def stairs(self) -> Ragged:
        """The first pass's staircases. The problem keeps them, for any later question that they cover."""
        problem, top, ceiling = self.passes.problem, self.top, self.settings.ceiling
        kept = problem.memo.get("staircases")
        if kept is None or kept[0] < top or kept[1] < ceiling:
            if problem.expects_many_questions:
                top, ceiling = problem.most_flow, CEILING
            kept = problem.memo["staircases"] = top, ceiling, self._build_staircases(top, ceiling)
        return kept[2]

    def _build_staircases(self, top: int, ceiling: int) -> Ragged:
        passes, most_steps = self.passes, self.settings.most_steps
        while True:
            before, spans = passes.run.coarsenings, range(len(passes.decomposition.spans))
            stairs = passes.staircases("first", spans, PassSettings(top, ceiling, most_steps, most_steps))
            # A few long staircases in a large network cost less than the refinement that coarsening would start.
            coarsenings, most_steps = passes.run.coarsenings - before, 4 * most_steps
            if not 0 < coarsenings * most_steps**2 <= passes.tuning.pairs_per_node * len(stairs.at):
                return stairs

    def improve(self, incumbent: Incumbent) -> Rounds:
        """The rounds for a demand or a decision."""
        results = BlockResults(self)
        results.first_pass(incumbent.needed, range(len(results.table)))
        yield from results.refine(incumbent)


class BlockResults:
    """For one demand: each block's bound, and the cost and flow of its design, in `table`. `choice` has the designs."""

    def __init__(self, series: Series) -> None:
        self._series, self._passes, self._settings = series, series.passes, series.settings
        self.table = np.empty((len(self._passes.decomposition.blocks), 3), np.int64)
        self.choice = self._passes.instance.empty_choice()
        self._totals: tuple[int, int, int] | None = None
        self._found_by = self._proved_by = NAME
        """Where there is a mesh, its engines get the credit."""

    def first_pass(self, demand: int, blocks: range) -> None:
        """This takes polynomial time and is most often exact. A mesh starts with everything bought."""
        passes, problem, old = self._passes, self._passes.problem, self._settings
        self._settings = PassSettings(demand, old.ceiling, old.most_steps, old.most_state_steps)
        totals = passes.solve(blocks, self._series.stairs, self._settings, self.table, self.choice)
        self._totals = totals if len(blocks) == len(self.table) and not problem.meshes else None
        for block in problem.meshes:
            if block in blocks:
                links = passes.links_of(block)
                self.choice[links] = problem.largest[links]
                self.table[block] = 0, passes.instance.cost_of(self.choice[links]), problem.full.blocks[block]

    def refine(self, incumbent: Incumbent) -> Rounds:
        """Close the blocks' gaps. In each round, every block that has one gets a round of its own."""
        meshes_here = self._passes.problem.meshes
        if len(meshes_here) < len(self.table):
            incumbent.methods.add(NAME)
        self._publish(incumbent)
        if not meshes_here:
            yield
        unfinished = {
            block: self._improve_block(block, incumbent)
            for block in np.flatnonzero(self.table[:, COST] - self.table[:, LOWER]).tolist()
        }
        while unfinished and not incumbent.is_settled:
            for block, rounds in list(unfinished.items()):
                if not advance(rounds):
                    del unfinished[block]
                if incumbent.is_settled:
                    return
            yield

    def _improve_block(self, block: int, incumbent: Incumbent) -> Rounds:
        is_mesh = self._passes.decomposition.blocks[block, KIND] == MESH
        rounds = self._improve_mesh(block, incumbent) if is_mesh else self._refine_ladder(block, incumbent)

        def add_up() -> None:
            self._totals = None
            self._publish(incumbent)

        return passing_on(rounds, incumbent, add_up)

    def _refine_ladder(self, block: int, incumbent: Incumbent) -> Rounds:
        passes, result, (_, budget, epsilon) = self._passes, self.table[block], incumbent.question
        refinement = Refinement(passes, block, self._series.stairs, self._settings, self.table, self.choice)
        while int(result[COST]) > (1 + epsilon) * int(result[LOWER]) and not incumbent.is_settled:
            tuning = passes.tuning
            if epsilon and (refinement.most_steps > tuning.round_from_steps or refinement.rounds >= tuning.round_after):
                refinement.round_costs(epsilon)
            else:
                others = self._add_up()[LOWER] - int(result[LOWER])
                refinement.refine(
                    (min(self._settings.ceiling, incumbent.cost - 1) if budget is None else budget) - others
                )
            yield

    def _improve_mesh(self, block: int, incumbent: Incumbent) -> Rounds:
        passes, result, links = self._passes, self.table[block], self._passes.links_of(block)
        part = Incumbent(Question(incumbent.needed, None, incumbent.question.epsilon), passes.problem)
        if incumbent.choice is not None and (cost := passes.instance.cost_of(incumbent.choice[links])) < result[COST]:
            part.offer(Candidate(incumbent.choice, cost, incumbent.flow), incumbent.found_by)

        def collect() -> None:
            incumbent.take_notes(part)
            if part.choice is not None and part.cost <= result[COST]:
                self.choice[links], result[COST], result[FLOW] = part.choice[links], part.cost, part.flow
            result[LOWER] = min(part.bound, result[COST])
            self._found_by, self._proved_by = part.found_by or self._found_by, part.proved_by or self._proved_by

        assert self._series.mesh_engine
        rounds = meshes.improve_demand(passes, block, self._series.mesh_engine, part)
        return passing_on(rounds, part, collect)

    def _publish(self, incumbent: Incumbent) -> None:
        lower, cost, flow = self._add_up()
        incumbent.offer(Candidate(self.choice, cost, flow), self._found_by)
        incumbent.prove(lower, self._proved_by)

    def _add_up(self) -> tuple[int, int, int]:
        """The bound, the cost and the flow of all the blocks together."""
        if self._totals is None:
            costs = self.table[:, :FLOW]
            # Real costs fit in int64 all together, so any sum that would not has an `INFINITE` or a ceiling in it.
            lower, cost = np.where(costs.sum(axis=0, dtype=float) < INFINITE, costs.sum(axis=0), INFINITE).tolist()
            self._totals = lower, cost, int(self.table[:, FLOW].min())
        return self._totals
