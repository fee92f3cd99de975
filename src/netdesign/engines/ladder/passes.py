"""Runs the kernels over stages: finds them room, and threads where the work is large enough to divide."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from netdesign.engines.ladder.descent import conclude
from netdesign.engines.ladder.goal import Goal
from netdesign.engines.ladder.outside import bound_rests
from netdesign.engines.ladder.staircases import build
from netdesign.engines.ladder.sweep import BACKWARDS, FORWARDS, sweep
from netdesign.engines.steps import NEVER, Shelf
from netdesign.model.arrays import Ints, Table
from netdesign.model.instance import Instance
from netdesign.runtime.run import Run
from netdesign.runtime.workspace import Workspace, share_out
from netdesign.structure.analysis import Shape
from netdesign.structure.layout import FIRST, STOP

T = TypeVar("T")

NO_ROWS: Table = np.empty((0, 2), np.int64)
_EMPTY = Shelf(NO_ROWS, NO_ROWS)

DIVIDE_FROM = 8_000
"""Tree nodes. Below this, starting a thread costs more than it saves."""


class Guide(NamedTuple):
    """Lower bounds from an earlier pass, which let the next one drop what cannot get under its ceiling."""

    rests: Shelf = _EMPTY
    trail: Shelf = _EMPTY


UNGUIDED = Guide()


class Passes:
    """A result is a view of a room that the next call with the same name writes over."""

    def __init__(self, instance: Instance, shape: Shape, run: Run) -> None:
        self.instance, self.layout, self.run = instance, shape.layout, run
        self._most = shape.full.nodes
        self._space = Workspace()
        self._indexes: dict[str, Table] = {}
        self.need = np.empty(len(self.layout.tree), np.int64)
        """What each tree node carries in the last design."""
        self._scratch = np.empty(len(self.layout.tree), np.int64)

    def span_range(self, stages: range) -> range:
        table = self.layout.stages
        return range(table.item(stages.start, FIRST), table.item(stages.stop - 1, STOP))

    def node_range(self, spans: range) -> range:
        table = self.layout.spans
        return range(table.item(spans.start, FIRST), table.item(spans.stop - 1, STOP))

    def links_of(self, stage: int) -> Ints:
        nodes = self.node_range(self.span_range(range(stage, stage + 1)))
        return np.unique(self.layout.links(nodes.start, nodes.stop))

    def staircases(
        self, name: str, spans: range, goal: Goal, guide: Guide = UNGUIDED, everything: bool = False
    ) -> Shelf:
        """Build the staircases of these spans. See `build`."""
        nodes, at = self.node_range(spans), self._index(name, len(self.layout.tree))
        cuts = self._divide(spans, nodes, self.layout.spans[:, FIRST])

        def task(room: Table, part: int, meter: Ints) -> None:
            size, (first, stop) = len(room) // len(cuts), cuts[part]
            stage = int(np.searchsorted(self.layout.stages[:, STOP], first, "right")) if first else 0
            shelf, free = Shelf(room[: size * (part + 1)], at), size * part
            where = stage, first, stop, everything
            build(self.instance, self.layout, self._most, goal, guide.rests, *where, shelf, free, self._scratch, meter)

        def work(room: Table) -> Shelf:
            share_out(self.run, [partial(task, room, part) for part in range(len(cuts))])
            return Shelf(room, at)

        return self._space.using(self.run, name, 32 * len(nodes), work)

    def solve(
        self,
        stages: range,
        stairs: Shelf,
        goal: Goal,
        results: Table,
        choice: Ints,
        guide: Guide = UNGUIDED,
        walls: Table = NO_ROWS,
    ) -> tuple[int, int, int]:
        """Sweep and conclude. Returns the totals of `conclude`."""
        spans = self.span_range(stages)
        nodes, at = self.node_range(spans), self._index("trail", 2 * len(self.layout.spans))

        def half(room: Table, way: int, meter: Ints) -> int:
            size = len(room) // 2
            where = stages.start, stages.stop, way, False
            trail = Shelf(room[: size * (way + 1)], at)
            return sweep(self.layout, stairs, goal, guide.trail, walls, *where, trail, size * way, meter)

        def both_halves(room: Table) -> Shelf:
            if self.run.threads > 1 and (len(nodes) >= DIVIDE_FROM or guide is not UNGUIDED):
                share_out(self.run, [partial(half, room, FORWARDS), partial(half, room, BACKWARDS)])
            else:
                half(room, FORWARDS, self.run.meter)
                half(room, BACKWARDS, self.run.meter)
            return Shelf(room, at)

        has_ladder = len(spans) > len(stages)
        trail = self._space.using(self.run, "trail", 512 * len(spans), both_halves) if has_ladder else _EMPTY
        cuts = [(stages.start, stages.stop)]
        if len(stages) > 1 and self.run.threads > 1 and len(nodes) >= DIVIDE_FROM:
            cuts = self._divide(stages, nodes, self.layout.spans[self.layout.stages[:, FIRST], FIRST])

        def task(room: Table, part: int, meter: Ints) -> tuple[int, int, int]:
            size = len(room) // len(cuts)
            out = results, choice, self.need, self._scratch, room[size * part : size * (part + 1)]
            return conclude(self.instance, self.layout, stairs, trail, goal, len(walls) > 0, *cuts[part], *out, meter)

        def work(room: Table) -> list[tuple[int, int, int]]:
            return share_out(self.run, [partial(task, room, part) for part in range(len(cuts))])

        lowers, costs, flows = zip(*self.in_room(work, 16 * len(nodes)), strict=True)
        return min(sum(map(int, lowers)), NEVER), min(sum(map(int, costs)), NEVER), int(min(flows))

    def guide(self, stage: int, stairs: Shelf, goal: Goal, old: Guide) -> Guide:
        """Bounds for the next pass over a stage. They stay valid while passes run on other stages."""
        layout, meter, spans = self.layout, self.run.meter, self.span_range(range(stage, stage + 1))
        at, kept_at = self._index("trail", 2 * len(layout.spans)), self._index("guide", 2 * len(layout.spans))
        rest_at, nodes = self._index("rests", len(layout.tree)), self.node_range(spans)

        def sweep_both_ways(room: Table) -> Shelf:
            trail, where = Shelf(room, at), (NO_ROWS, stage, stage + 1)
            free = sweep(layout, stairs, goal, old.trail, *where, FORWARDS, True, trail, 0, meter)
            free = sweep(layout, stairs, goal, trail, *where, BACKWARDS, True, trail, free, meter)
            kept_at[2 * spans.start : 2 * spans.stop] = at[2 * spans.start : 2 * spans.stop]
            return Shelf(room[:free].copy(), kept_at)

        def bound(room: Table) -> Shelf:
            return Shelf(
                room[: bound_rests(layout, stage, stairs, trail, goal, Shelf(room, rest_at), meter)].copy(), rest_at
            )

        trail = self._space.using(self.run, "trail", 512 * len(spans), sweep_both_ways)
        return Guide(self.in_room(bound, 16 * len(nodes)), trail)

    def in_room(self, work: Callable[[Table], T], rows: int = 0) -> T:
        """Do work that needs scratch room only while it runs."""
        return self._space.using(self.run, "scratch", rows, work)

    def _index(self, name: str, rows: int) -> Table:
        if name not in self._indexes:
            self._indexes[name] = np.empty((rows, 2), np.int64)
        return self._indexes[name]

    def _divide(self, items: range, nodes: range, first_nodes: Ints) -> list[tuple[int, int]]:
        """Cut spans or stages into one run for each thread, with about as many tree nodes in each."""
        if self.run.threads == 1 or len(nodes) < DIVIDE_FROM:
            return [(items.start, items.stop)]
        marks = np.linspace(nodes.start, nodes.stop, self.run.threads + 1)[1:-1]
        return list(pairwise(sorted({items.start, *np.searchsorted(first_nodes, marks).tolist(), items.stop})))
