"""A run of blocks as a smaller problem, in which each series-parallel span is one link with its steps as options."""

from fractions import Fraction

import numpy as np

from netdesign.engines.ladder.backtracking import Picks, Subtrees, backtrack
from netdesign.engines.ladder.passes import NO_ROWS, Passes
from netdesign.engines.ladder.settings import EXACT, NAME, PassSettings
from netdesign.functions.steps import END, VALUE
from netdesign.graph.decomposition import BOTH_WAYS, FIRST, FROM, STOP, TO, UP
from netdesign.graph.flows import measure
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import Instance, NewLinks
from netdesign.model.numbers import CEILING
from netdesign.presolve.options import Selection, options_of, without_idle_nodes
from netdesign.presolve.reduction import Reduction
from netdesign.problem.incumbent import Question
from netdesign.problem.problem import Candidate, Problem


class MergedSpans(Reduction):
    """The links of `problem` are those that are kept as they are, and then the merged spans.

    A span is not merged if it is one link, or if its staircase is too long and it may not be coarsened.
    """

    def __init__(self, passes: Passes, blocks: range, settings: PassSettings, may_coarsen: bool) -> None:
        self._passes = passes = Passes(passes.problem, passes.run, passes.tuning)  # The staircases must outlive others.
        self._blocks, self._settings = blocks, settings
        self.held_back = 0
        """Of a budget, to allow for coarsened steps."""
        spans, before = passes.span_range(blocks), passes.run.coarsenings
        self._stairs = passes.staircases("mesh", spans, settings, everything=True)
        self.is_coarsened = passes.run.coarsenings != before
        self._merged: dict[int, Table] = {}
        """The options of each span that is merged."""
        self._is_kept = np.zeros(len(passes.instance.tail), bool)
        self._cost_headroom = CEILING - int(passes.instance.cost.sum())
        roles, roots, stops = passes.decomposition.spans[spans.start : spans.stop, : STOP + 1].T
        self._is_kept[passes.decomposition.tree[roots[stops - roots == 1], FIRST]] = True
        for at in np.flatnonzero((stops - roots > 1) & (roles != UP)).tolist():
            has_way_back = at + 1 < len(spans) and roles[at + 1] == UP
            self._add(spans[at : at + (2 if has_way_back else 1)], may_coarsen)
        self.is_coarsened &= may_coarsen
        self.methods = {NAME} if self._merged else set()
        self._kept = Selection(passes.instance, options_of(passes.instance, self._is_kept))
        self.problem = Problem(self._instance())

    def _add(self, spans: range, may_coarsen: bool) -> None:
        """Add a span of several links, or the two that are its two directions."""
        decomposition, stairs = self._passes.decomposition, self._stairs
        if may_coarsen or not self._is_too_long(spans):
            staircases = [stairs.steps[slice(*stairs.at[root])] for root in decomposition.spans[spans, FIRST]]
            # An engine adds up one step of each link at most, so only the dearest must fit.
            dearest = sum(int(steps[-1, VALUE]) for steps in staircases)
            if dearest < self._cost_headroom:
                self._cost_headroom -= dearest
                self._merged |= {span: steps[steps[:, END] > 0] for span, steps in zip(spans, staircases, strict=True)}
                return
        self._is_kept[decomposition.links(*decomposition.spans[spans.start, FIRST : STOP + 1])] = True

    def _is_too_long(self, spans: range) -> bool:
        before = self._passes.run.coarsenings
        if self.is_coarsened:
            self._passes.staircases("one span", spans, self._settings, everything=True)
        return self._passes.run.coarsenings != before

    def _instance(self) -> Instance:
        blocks, spans, _ = self._passes.decomposition
        role, _, _, tail, head = spans[list(self._merged)].T
        capacity, cost = np.concatenate([NO_ROWS, *self._merged.values()]).T
        counts = np.array([len(steps) for steps in self._merged.values()], np.int64)
        instance = self._kept.instance.with_links(NewLinks(tail, head, role != BOTH_WAYS, counts, capacity, cost))
        ends = blocks.item(self._blocks.start, FROM), blocks.item(self._blocks.stop - 1, TO)
        return without_idle_nodes(instance.with_terminals(*ends))

    def question(self, whole: Question) -> Question:
        """Coarsening needs some of epsilon, and leaves an exact proof of no use."""
        demand, budget, epsilon = whole
        if self.is_coarsened:
            epsilon = Fraction(epsilon, 2) if epsilon else Fraction(1, self._settings.most_steps)
        return Question(demand, None if budget is None else budget - self.held_back, epsilon)

    def restore(self, design: Candidate) -> Candidate:
        """Coarsened steps may cost more than they claimed. The flow is what these blocks carry."""
        passes, choice = self._passes, self._kept.restore(design.choice)
        needs = self.problem.instance.capacity_of(design.choice[len(self._kept.links) :])
        with passes.run.overtime():
            for span, need in zip(self._merged, needs.tolist(), strict=True):
                self._backtrack(span, need, choice)
        meshes = [block for block in passes.problem.meshes if block in self._blocks]
        flow = measure(passes.instance, passes.decomposition, meshes, choice).blocks[self._blocks].min()
        return Candidate(choice, passes.instance.cost_of(choice), int(flow))

    def _backtrack(self, span: int, need: int, choice: Ints) -> None:
        passes = self._passes
        role, root, stop = passes.decomposition.spans[span, : STOP + 1].tolist()
        passes.need[root] = need
        instance, tree, meter = passes.instance, passes.decomposition.tree, passes.run.meter
        nodes = Subtrees(root, stop, role == UP, self._settings.most_steps if self.is_coarsened else EXACT)
        out = Picks(passes.need, choice)
        passes.with_scratch(lambda scratch: backtrack(instance, tree, self._stairs, nodes, out, scratch, meter))
