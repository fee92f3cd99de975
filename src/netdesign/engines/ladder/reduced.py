"""A run of blocks as a smaller problem, in which each series-parallel span is one link with its steps as options."""

import numpy as np

from netdesign.engines.ladder.backtracking import Purchases, Subtrees, backtrack
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.ladder.settings import EXACT, PassSettings
from netdesign.functions.steps import END, VALUE
from netdesign.graph.decomposition import BOTH_WAYS, FIRST, FROM, KIND, STOP, TO, UP
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Instance
from netdesign.model.numbers import CEILING
from netdesign.problem.problem import Problem


class Reduced:
    """The links of `problem` are the merged spans, and then the links that are kept as they are.

    A span is not merged if it is one link, or if its staircase is too long and it may not be coarsened.
    """

    def __init__(self, passes: Passes, blocks: range, settings: PassSettings, may_coarsen: bool) -> None:
        self.passes = passes = Passes(passes.problem, passes.run, passes.tuning)  # The staircases must outlive others.
        self.blocks, self.settings = blocks, settings
        spans, roles = passes.span_range(blocks), passes.decomposition.spans[:, KIND]
        before = passes.run.coarsenings
        self._stairs = passes.staircases("mesh", spans, settings, everything=True)
        self.is_coarsened = passes.run.coarsenings != before
        self._merged_spans: list[int] = []
        self._kept_links: list[int] = []
        self._rows: list[tuple[int, int, int, Table]] = []
        """The tail, head, directedness and options of each link of `problem`."""
        self._cost_headroom = CEILING - int(passes.instance.cost.sum())
        for span in spans:
            if roles[span] != UP:
                self._add(range(span, span + (2 if span + 1 in spans and roles[span + 1] == UP else 1)), may_coarsen)
        self.is_coarsened &= may_coarsen
        self.has_merged_links = bool(self._merged_spans)
        self.problem = Problem(self._instance())

    def _add(self, spans: range, may_coarsen: bool) -> None:
        """Add one span, or the two that are its two directions."""
        decomposition, stairs = self.passes.decomposition, self._stairs
        links = decomposition.links(decomposition.spans[spans.start, FIRST], decomposition.spans[spans.start, STOP])
        if len(links) > 1 and (may_coarsen or not self._is_too_long(spans)):
            staircases = [stairs.steps[slice(*stairs.at[root])] for root in decomposition.spans[spans, FIRST]]
            # An engine adds up one step of each link at most, so only the dearest must fit.
            dearest = sum(int(steps[-1, VALUE]) for steps in staircases)
            if dearest < self._cost_headroom:
                self._cost_headroom -= dearest
                for span, steps in zip(spans, staircases, strict=True):
                    role, _, _, a, b = decomposition.spans[span].tolist()
                    self._merged_spans.append(span)
                    self._rows.append((a, b, role != BOTH_WAYS, steps[steps[:, END] > 0]))
                return
        self._kept_links += links.tolist()

    def _is_too_long(self, spans: range) -> bool:
        before = self.passes.run.coarsenings
        if self.is_coarsened:
            self.passes.staircases("one span", spans, self.settings, everything=True)
        return self.passes.run.coarsenings != before

    def _instance(self) -> Instance:
        whole, blocks = self.passes.instance, self.passes.decomposition.blocks
        options = np.column_stack((whole.capacity, whole.cost)) if self._kept_links else whole.cost
        for link in self._kept_links:
            own = options[whole.start[link] : whole.start[link + 1]]
            self._rows.append((whole.tail[link], whole.head[link], whole.directed[link], own))
        tails, heads, directed, staircases = zip(*self._rows, strict=True)
        terminals = blocks[self.blocks.start, FROM], blocks[self.blocks.stop - 1, TO]
        nodes, ends = np.unique([*terminals, *tails, *heads], return_inverse=True)
        capacity, cost = np.concatenate(staircases).T.copy()
        start = np.cumsum([0, *map(len, staircases)], dtype=np.int64)
        tail, head = ends[2:].astype(np.int64).reshape(2, -1)
        one_way, (source, sink) = np.array(directed, np.int64), ends[:2].tolist()
        return Instance(len(nodes), source, sink, tail, head, one_way, start, capacity, cost, whole.unlimited)

    def restore(self, picked: Ints) -> Ints:
        """A choice for `problem` as one for the whole. Coarsened steps may cost more than they claimed."""
        whole, small, merged = self.passes.instance, self.problem.instance, len(self._merged_spans)
        choice, kept = whole.empty_choice(), picked[merged:]
        shift = whole.start[self._kept_links] - small.start[merged:-1]
        choice[self._kept_links] = np.where(kept == NOTHING, NOTHING, kept + shift)
        with self.passes.run.overtime():
            for span, need in zip(self._merged_spans, small.capacity_of(picked[:merged]).tolist(), strict=True):
                self._backtrack(span, need, choice)
        return choice

    def _backtrack(self, span: int, need: int, choice: Ints) -> None:
        passes = self.passes
        role, root, stop = passes.decomposition.spans[span, : STOP + 1].tolist()
        passes.need[root] = need
        instance, tree, meter = passes.instance, passes.decomposition.tree, passes.run.meter
        nodes = Subtrees(root, stop, role == UP, self.settings.most_steps if self.is_coarsened else EXACT)
        out = Purchases(passes.need, choice)
        passes.with_scratch(lambda scratch: backtrack(instance, tree, self._stairs, nodes, out, scratch, meter))
