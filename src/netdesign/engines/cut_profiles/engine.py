"""The cut-profile engine, behind the engine protocol."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from netdesign.engines.cut_profiles.joiner import TooLarge
from netdesign.engines.cut_profiles.leaves import Leaves
from netdesign.engines.cut_profiles.passes import TreePasses
from netdesign.graph.irreducible import irreducible_links
from netdesign.graph.tree_decomposition import JoinTree, join_trees
from netdesign.problem.engine import Rounds
from netdesign.problem.features import AMOUNTS, FAILURES, MESHES, ONE_WAY_LINKS, SPARE_AMOUNTS
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import DEFAULT, Tuning
from netdesign.runtime.run import Run

NAME = "cut_profiles"
_WORK_PER_LINK = 30_000
"""What a try at a decomposition counts for."""

_UNWATCHED_LINKS = 300

_MOST_DEMAND = 1 << 50


@dataclass(frozen=True)
class CutProfiles:
    """With boundaries of at most w nodes and lists of at most k states, a pass takes O(m k³ 2^w) time at worst.

    It gives up on a network that is too wide, and when its lists outgrow the memory ceiling or `most_states`.
    """

    tuning: Tuning = DEFAULT
    supports = frozenset({AMOUNTS, SPARE_AMOUNTS, FAILURES, MESHES, ONE_WAY_LINKS})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        instance, demand = incumbent.problem.instance, incumbent.needed
        if demand >= _MOST_DEMAND:
            return
        if len(instance.tail) > _UNWATCHED_LINKS:
            run.require_watch()
        leaves = Leaves(instance, demand)
        if tree := (yield from self._decompose(leaves, run)):
            incumbent.methods.add("treewidth")
            try:
                passes = TreePasses(leaves, tree, demand, int(instance.has_failures), run, self.tuning.cut_profiles)
                yield from self._refine(passes, incumbent)
            except TooLarge:
                incumbent.doubt = "the search would need more memory, so the design is not proved optimal"

    def _decompose(self, leaves: Leaves, run: Run) -> Generator[None, None, JoinTree | None]:
        """Try again for as long as that is cheap beside the work that the best tree promises."""
        best, tuning = None, self.tuning.cut_profiles
        if len(leaves.links) > tuning.checks_core_from and not self._core_is_narrow(leaves, run):
            return None
        for tries, tree in enumerate(join_trees(leaves.ends, leaves.choices, tuning.most_width, run.check), 1):
            run.count(_WORK_PER_LINK * len(leaves.links))
            best = tree if tree and (best is None or tree.effort < best.effort) else best
            if tries == tuning.most_tries or (
                tries * 100_000 * len(leaves.links) > best.effort if best else tries == 2
            ):
                break
            yield
        return best

    def _core_is_narrow(self, leaves: Leaves, run: Run) -> bool:
        """Whether what does not reduce is nearly narrow enough. That is far quicker to find out than the whole tree."""
        tail, head = np.array([ends for ends in leaves.ends if len(ends) == 2], np.int64).reshape(-1, 2).T.copy()
        core = [(a, b) for a, b in irreducible_links(len(leaves.supply), tail, head).tolist()]
        run.count(_WORK_PER_LINK * len(core))
        width = self.tuning.cut_profiles.most_width + 1
        return len(core) < 2 or next(join_trees(core, [2] * len(core), width, run.check)) is not None

    def _refine(self, passes: TreePasses, incumbent: Incumbent) -> Rounds:
        most_states = self.tuning.cut_profiles.first_states
        while most_states <= self.tuning.cut_profiles.most_states:
            incumbent.prove(min(passes.bound(incumbent.allowed, most_states), incumbent.allowed + 1), NAME)
            yield
            if not passes.is_exact and not incumbent.is_settled:
                passes.bound_outsides(incumbent.allowed, most_states)
            if not incumbent.is_settled and (found := passes.design(incumbent.allowed, most_states)):
                incumbent.offer_for_demand(*found, NAME)
            yield
            if passes.is_exact:
                return
            most_states *= 2
