"""Hands stages that are not series-parallel to the MIP engine, with their spans reduced to staircases."""

from fractions import Fraction

import numpy as np

from netdesign.engines import mip
from netdesign.engines.ladder.descent import descend
from netdesign.engines.ladder.goal import EXACT, Goal
from netdesign.engines.ladder.passes import Passes
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import NOTHING, Answer, Instance
from netdesign.model.numbers import CEILING
from netdesign.runtime.run import BLURS
from netdesign.structure.layout import BOTH_WAYS, FIRST, FROM, KIND, LINK, STOP, TO, UP

_MOST_STEPS = 32768
_STEPS_PER_OPTION = 1000
"""A staircase relaxes more tightly than its own links do, so it is worth a few more variables."""


class Reduced:
    """A run of stages as an instance of its own. Each span is one link with its steps as options, or its own links."""

    def __init__(self, passes: Passes, stages: range, top: int, ceiling: int) -> None:
        self._passes, self._goal = passes, Goal(top, ceiling, _MOST_STEPS, _MOST_STEPS)
        self._whole: list[int] = []
        self._own: list[int] = []
        self._rows: list[tuple[int, int, int, Table]] = []
        self._total_cost = 0
        spans, roles = passes.span_range(stages), passes.layout.spans[:, KIND]
        for span in spans:
            if roles[span] != UP:
                self._add(range(span, span + (2 if span + 1 in spans and roles[span + 1] == UP else 1)))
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

    @property
    def has_staircases(self) -> bool:
        return bool(self._whole)

    def _add(self, spans: range) -> None:
        """Add one piece: a span, or the two that are its two directions."""
        passes, layout = self._passes, self._passes.layout
        tree = layout.tree[layout.spans[spans.start, FIRST] : layout.spans[spans.start, STOP]]
        links = tree[tree[:, KIND] == LINK, FIRST]
        if len(links) > 1:
            blurs = passes.run.meter[BLURS]
            stairs = passes.staircases("mesh", spans, self._goal, everything=True)
            tables = [stairs.steps[slice(*stairs.at[root])].copy() for root in layout.spans[spans, FIRST]]
            options = (passes.instance.start[links + 1] - passes.instance.start[links]).sum()
            total_cost = self._total_cost + sum(sum(table[:, 1].tolist()) for table in tables)
            fits = total_cost + int(passes.instance.cost.sum()) < CEILING
            if passes.run.meter[BLURS] == blurs and fits and sum(map(len, tables)) <= _STEPS_PER_OPTION * options:
                self._total_cost = total_cost
                for span, table in zip(spans, tables, strict=True):
                    role, _, _, a, b = layout.spans[span].tolist()
                    self._whole.append(span)
                    self._rows.append((a, b, role != BOTH_WAYS, table[table[:, 0] > 0]))
                return
        self._own += links.tolist()

    def expand(self, picked: Ints, choice: Ints) -> None:
        """Write into `choice` the options that the reduced instance's `picked` stand for."""
        passes, small = self._passes, self.instance
        for position, link in enumerate(self._own, len(self._whole)):
            offset = passes.instance.start[link] - small.start[position]
            choice[link] = NOTHING if picked[position] == NOTHING else picked[position] + offset
        with passes.run.overtime():
            for position, span in enumerate(self._whole):
                self._descend(span, 0 if picked[position] == NOTHING else int(small.capacity[picked[position]]), choice)

    def _descend(self, span: int, need: int, choice: Ints) -> None:
        passes = self._passes
        role, root, stop = passes.layout.spans[span, : STOP + 1].tolist()
        stairs = passes.staircases("mesh", range(span, span + 1), self._goal, everything=True)
        passes.need[root] = need
        where = passes.instance, passes.layout.tree, stairs, root, stop, role == UP
        passes.in_room(lambda room: descend(*where, EXACT, passes.need, choice, room, passes.run.meter))


def min_cost(passes: Passes, stage: int, demand: int, epsilon: Fraction | None, choice: Ints) -> Answer:
    """Solve one stage for a demand, writing its part of `choice`."""
    reduced = Reduced(passes, range(stage, stage + 1), demand, CEILING)
    return _expanded(reduced, mip.min_cost(reduced.instance, demand, epsilon, passes.run), choice)


def max_flow(passes: Passes, most: int, budget: int, epsilon: Fraction | None) -> Answer:
    """Solve all the stages together for a budget. They carry `most` at best."""
    reduced = Reduced(passes, range(len(passes.layout.stages)), most, budget)
    choice = np.full(len(passes.instance.tail), NOTHING, np.int64)
    return _expanded(reduced, mip.max_flow(reduced.instance, budget, epsilon, passes.run), choice)


def _expanded(reduced: Reduced, answer: Answer, choice: Ints) -> Answer:
    reduced.expand(answer.choice, choice)
    engines = ("ladder", "mip") if reduced.has_staircases else ("mip",)
    return Answer(choice, answer.bound, engines, answer.stopped, answer.doubt)
