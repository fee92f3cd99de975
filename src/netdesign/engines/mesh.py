"""Hands stages that are not series-parallel to the MIP engine, with their spans reduced to staircases.

Long staircases are blurred at first. That gives a true bound and a good design quickly, and often all that `epsilon`
asks for. Each further attempt has more detail, and in the last a span that would still blur goes as its own links.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from netdesign.engines import mip
from netdesign.engines.ladder.descent import descend
from netdesign.engines.ladder.goal import EXACT, Goal
from netdesign.engines.ladder.passes import Passes
from netdesign.engines.steps import END, VALUE
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Answer, Instance
from netdesign.model.numbers import CEILING
from netdesign.runtime.run import Halted
from netdesign.structure.layout import BOTH_WAYS, FIRST, FROM, KIND, STOP, TO, UP
from netdesign.structure.routing import measure

DETAILS = (1024, 8192, 32768)
"""The most steps in a staircase, attempt by attempt."""


class Reduced:
    """A run of stages as an instance of its own. Each span is one link with its steps as options, or its own links."""

    def __init__(self, passes: Passes, stages: range, goal: Goal, may_blur: bool) -> None:
        self._passes, self.goal = passes, goal
        spans, roles = passes.span_range(stages), passes.layout.spans[:, KIND]
        blurs = passes.run.blurs
        self._stairs = passes.staircases("mesh", spans, goal, everything=True)
        self.is_blurred = passes.run.blurs != blurs
        self._whole: list[int] = []
        self._own: list[int] = []
        self._rows: list[tuple[int, int, int, Table]] = []
        self._cost_room = CEILING - int(passes.instance.cost.sum())
        for span in spans:
            if roles[span] != UP:
                self._add(range(span, span + (2 if span + 1 in spans and roles[span + 1] == UP else 1)), may_blur)
        self.is_blurred &= may_blur
        whole = passes.instance
        for link in self._own:
            options = slice(whole.start[link], whole.start[link + 1])
            table = np.column_stack((whole.capacity[options], whole.cost[options]))
            self._rows.append((whole.tail[link], whole.head[link], whole.directed[link], table))
        tails, heads, directed, tables = zip(*self._rows, strict=True)
        terminals = passes.layout.stages[stages.start, FROM], passes.layout.stages[stages.stop - 1, TO]
        nodes, ends = np.unique([*terminals, *tails, *heads], return_inverse=True)
        capacity, cost = np.concatenate(tables).T.copy()
        start = np.cumsum([0, *map(len, tables)], dtype=np.int64)
        tail, head = ends[2:].astype(np.int64).reshape(2, -1)
        one_way = np.array(directed, np.int64)
        source, sink = ends[:2].tolist()
        self.instance = Instance(len(nodes), source, sink, tail, head, one_way, start, capacity, cost, whole.unlimited)

    def _add(self, spans: range, may_blur: bool) -> None:
        """Add one piece: a span, or the two that are its two directions."""
        layout, stairs = self._passes.layout, self._stairs
        links = layout.links(layout.spans[spans.start, FIRST], layout.spans[spans.start, STOP])
        if len(links) > 1 and (may_blur or not self._blurs(spans)):
            tables = [stairs.steps[slice(*stairs.at[root])] for root in layout.spans[spans, FIRST]]
            # The engine adds up one step of each link at most, so only the dearest must fit.
            dearest = sum(int(table[-1, VALUE]) for table in tables)
            if dearest < self._cost_room:
                self._cost_room -= dearest
                for span, table in zip(spans, tables, strict=True):
                    role, _, _, a, b = layout.spans[span].tolist()
                    self._whole.append(span)
                    self._rows.append((a, b, role != BOTH_WAYS, table[table[:, END] > 0]))
                return
        self._own += links.tolist()

    def _blurs(self, spans: range) -> bool:
        blurs = self._passes.run.blurs
        if self.is_blurred:
            self._passes.staircases("mesh piece", spans, self.goal, everything=True)
        return self._passes.run.blurs != blurs

    def expand(self, answer: Answer) -> Answer:
        """An answer for the reduced instance, as one for the whole. Blurred steps may cost more than they claimed."""
        passes, small, picked = self._passes, self.instance, answer.choice
        choice = passes.instance.empty_choice()
        for position, link in enumerate(self._own, len(self._whole)):
            if picked[position] != NOTHING:
                choice[link] = picked[position] + passes.instance.start[link] - small.start[position]
        with passes.run.overtime():
            for position, span in enumerate(self._whole):
                self._descend(span, 0 if picked[position] == NOTHING else int(small.capacity[picked[position]]), choice)
        return replace(answer, choice=choice, engines=("ladder", "mip") if self._whole else ("mip",))

    def _descend(self, span: int, need: int, choice: Ints) -> None:
        passes = self._passes
        role, root, stop = passes.layout.spans[span, : STOP + 1].tolist()
        passes.need[root] = need
        where = passes.instance, passes.layout.tree, self._stairs, root, stop, role == UP
        detail = self.goal.detail if self.is_blurred else EXACT
        passes.in_room(lambda room: descend(*where, detail, passes.need, choice, room, passes.run.meter))


def min_cost(passes: Passes, stage: int, demand: int, epsilon: Fraction | None, choice: Ints) -> Answer:
    """Solve one stage for a demand, writing its part of `choice`."""
    stages = range(stage, stage + 1)
    best, least, bound, stopped, doubt = None, CEILING, 0, False, None
    try:
        for reduced in _attempts(passes, stages, demand, CEILING):
            answer = reduced.expand(mip.min_cost(reduced.instance, demand, _share(epsilon, reduced), passes.run))
            if (cost := passes.instance.cost_of(answer.choice)) <= least:
                best, least = answer, cost
            bound, stopped, doubt = max(bound, answer.bound), answer.stopped, answer.doubt
            if stopped or least <= (1 + (epsilon or 0)) * bound:
                break
    except Halted:
        if best is None:
            raise
        passes.run.halted()
        stopped = True
    assert best is not None
    links = passes.links_of(stage)
    choice[links] = best.choice[links]
    return Answer(choice, bound, best.engines, stopped, doubt)


def max_flow(passes: Passes, meshes: list[int], most: int, budget: int, epsilon: Fraction | None) -> Answer:
    """Solve all the stages together for a budget. They carry `most` at best."""
    instance, layout = passes.instance, passes.layout
    best, widest, bound, stopped, doubt = Answer(instance.empty_choice(), most, ("mip",)), 0, most, False, None
    try:
        for reduced in _attempts(passes, range(len(layout.stages)), most, budget):
            for allowed, answer in _within_budget(passes, reduced, budget, epsilon):
                if allowed == budget:
                    bound, doubt = min(bound, answer.bound), answer.doubt
                if instance.cost_of(answer.choice) <= budget:
                    flow = measure(instance, layout, meshes, answer.choice).flow
                    if flow >= widest:
                        best, widest = answer, flow
                stopped = answer.stopped
            if stopped or (epsilon and bound <= (1 + epsilon) * widest):
                break
    except Halted:
        passes.run.halted()
        stopped = True
    return Answer(best.choice, bound, best.engines, stopped, doubt)


def _attempts(passes: Passes, stages: range, top: int, ceiling: int) -> Iterator[Reduced]:
    """Ever sharper reductions. The last is exact."""
    for detail in DETAILS:
        goal = Goal(top, ceiling, detail, detail)
        yield (reduced := Reduced(passes, stages, goal, may_blur=True))
        if not reduced.is_blurred:
            return
    yield Reduced(passes, stages, goal, may_blur=False)


def _within_budget(
    passes: Passes, reduced: Reduced, budget: int, epsilon: Fraction | None
) -> Iterator[tuple[int, Answer]]:
    """Answers for the budget, and then for less, until one really costs no more than the budget."""
    allowed = budget
    while allowed >= 0:
        answer = reduced.expand(mip.max_flow(reduced.instance, allowed, _share(epsilon, reduced), passes.run))
        yield allowed, answer
        excess = passes.instance.cost_of(answer.choice) - budget
        if excess <= 0 or answer.stopped:
            return
        allowed = budget - 2 * (budget - allowed + excess)


def _share(epsilon: Fraction | None, reduced: Reduced) -> Fraction | None:
    """The tolerance for the search. Blurring needs some of it, and leaves an exact proof of no use."""
    if not reduced.is_blurred:
        return epsilon
    return epsilon / 2 if epsilon else Fraction(1, reduced.goal.detail)
