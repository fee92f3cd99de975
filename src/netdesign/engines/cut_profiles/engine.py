"""The cut-profile engine, behind the engine protocol."""

from collections.abc import Generator
from dataclasses import dataclass

from netdesign.engines.cut_profiles.joiner import TooLarge
from netdesign.engines.cut_profiles.leaves import Leaves
from netdesign.engines.cut_profiles.passes import TreePasses
from netdesign.graph.tree_decomposition import JoinTree, join_trees
from netdesign.problem.engine import Incumbent, Question, Refusal, Rounds
from netdesign.problem.options import offer_for_demand
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run

_WORK_PER_LINK = 30_000
"""What a try at a decomposition counts for."""

_UNWATCHED_LINKS = 300

_MOST_TRIES = 24


@dataclass(frozen=True)
class CutProfiles:
    """With boundaries of at most w nodes and lists of at most k states, a pass takes O(m k³ 2^w) time at worst.

    It gives up on a network that is too wide, and when its lists outgrow the memory ceiling or `most_states`.
    """

    most_width: int = 8
    first_states: int = 32
    most_states: int = 1 << 17

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        if problem.instance.has_flow_costs:
            return Refusal.FLOW_COSTS
        if question.demand is None:
            return Refusal.BUDGET
        return Refusal.SIZE if question.demand >= 1 << 50 else None

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        if len(problem.instance.tail) > _UNWATCHED_LINKS:
            run.require_watch()
        leaves = Leaves(problem.instance, incumbent.needed)
        if tree := (yield from self._decompose(leaves, run)):
            incumbent.engines.add("treewidth")
            try:
                yield from self._refine(
                    problem,
                    TreePasses(leaves, tree, incumbent.needed, int(problem.instance.has_failures), run),
                    incumbent,
                )
            except TooLarge:
                incumbent.doubt = "the search would need more memory, so the design is not proved optimal"

    def _decompose(self, leaves: Leaves, run: Run) -> Generator[None, None, JoinTree | None]:
        """Try again for as long as that is cheap beside the work that the best tree promises."""
        best = None
        for tries, tree in enumerate(join_trees(leaves.ends, leaves.choices, self.most_width, run.check), 1):
            run.count(_WORK_PER_LINK * len(leaves.links))
            best = tree if tree and (best is None or tree.effort < best.effort) else best
            if tries == _MOST_TRIES or (tries * 100_000 * len(leaves.links) > best.effort if best else tries == 2):
                break
            yield
        return best

    def _refine(self, problem: Problem, passes: TreePasses, incumbent: Incumbent) -> Rounds:
        most_states = self.first_states
        while most_states <= self.most_states:
            incumbent.prove(min(passes.bound(incumbent.allowed, most_states), incumbent.allowed + 1))
            yield
            if not passes.is_exact and not incumbent.is_settled:
                passes.bound_outsides(incumbent.allowed, most_states)
            if not incumbent.is_settled and (found := passes.design(incumbent.allowed, most_states)):
                offer_for_demand(problem, incumbent, *found)
            yield
            if passes.is_exact:
                return
            most_states *= 2
