"""Runs the kernels over blocks: finds them scratch space, and threads where the work is large enough to divide."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from netdesign.engines.ladder.backtracking import BacktrackTask, BlockDesigns, backtrack_blocks
from netdesign.engines.ladder.outside_bounds import bound_outside
from netdesign.engines.ladder.scan import BACKWARDS, FORWARDS, Scanned, ScanPruning, ScanTask, scan_ladders
from netdesign.engines.ladder.settings import PassSettings
from netdesign.engines.ladder.staircases import NodeBounds, StaircaseTask, build_staircases
from netdesign.functions.steps import INFINITE, Ragged
from netdesign.graph.decomposition import FIRST, STOP
from netdesign.model.arrays import Ints, Table
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import LadderTuning
from netdesign.runtime.run import Run
from netdesign.runtime.workspace import Workspace, share_out

T = TypeVar("T")

NO_ROWS: Table = np.empty((0, 2), np.int64)
_LEAST_SCRATCH = 1 << 16
_EMPTY = Ragged(NO_ROWS, NO_ROWS)


class OutsideBounds(NamedTuple):
    """Lower bounds from an earlier pass, which let the next one drop what cannot get under its ceiling."""

    nodes: Ragged = _EMPTY
    """On the cost outside each tree node."""
    tables: Ragged = _EMPTY
    """Of a whole scan each way, so on the cost to either side of each span."""


NO_BOUNDS = OutsideBounds()


class Passes:
    """The steps of a pass. A result is a view of the workspace, which the next call with the same name writes over."""

    def __init__(self, problem: Problem, run: Run, tuning: LadderTuning) -> None:
        self.problem, self.run, self.tuning = problem, run, tuning
        self.instance, self.decomposition = problem.instance, problem.decomposition
        self._most = problem.full.nodes
        self._space = Workspace()
        self._indexes: dict[str, Table] = {}
        self.need = np.empty(len(self.decomposition.tree), np.int64)
        """What each tree node carries in the last design."""
        self._node_scratch = np.empty(len(self.decomposition.tree), np.int64)

    def span_range(self, blocks: range) -> range:
        table = self.decomposition.blocks
        return range(table.item(blocks.start, FIRST), table.item(blocks.stop - 1, STOP))

    def node_range(self, spans: range) -> range:
        table = self.decomposition.spans
        return range(table.item(spans.start, FIRST), table.item(spans.stop - 1, STOP))

    def links_of(self, block: int) -> Ints:
        nodes = self.node_range(self.span_range(range(block, block + 1)))
        return np.unique(self.decomposition.links(nodes.start, nodes.stop))

    def staircases(
        self,
        name: str,
        spans: range,
        settings: PassSettings,
        outside: OutsideBounds = NO_BOUNDS,
        everything: bool = False,
    ) -> Ragged:
        """Build the staircases of these spans. For `everything`, see `StaircaseTask`."""
        nodes, at = self.node_range(spans), self._index(name, len(self.decomposition.tree))
        cuts = self._divide(spans, nodes, self.decomposition.spans[:, FIRST])
        bounds = NodeBounds(self._most, outside.nodes, self._node_scratch)

        def build_part(rows: Table, part: int, meter: Ints) -> None:
            size, (first, stop) = len(rows) // len(cuts), cuts[part]
            block = int(np.searchsorted(self.decomposition.blocks[:, STOP], first, "right")) if first else 0
            task, out = (
                StaircaseTask(block, first, stop, everything, size * part),
                Ragged(rows[: size * (part + 1)], at),
            )
            build_staircases(self.instance, self.decomposition, settings, bounds, task, out, meter)

        def build_all(rows: Table) -> Ragged:
            share_out(self.run, [partial(build_part, rows, part) for part in range(len(cuts))])
            return Ragged(rows, at)

        return self._space.using(self.run, name, 32 * len(nodes), build_all)

    def solve(
        self,
        blocks: range,
        stairs: Ragged,
        settings: PassSettings,
        results: Table,
        choice: Ints,
        outside: OutsideBounds = NO_BOUNDS,
        breakpoints: Table = NO_ROWS,
    ) -> tuple[int, int, int]:
        """Scan and backtrack. Output: these blocks' part of `results` and `choice`. Returns their totals."""
        spans = self.span_range(blocks)
        nodes, tables = self.node_range(spans), _EMPTY
        is_large = len(nodes) >= self.tuning.divide_from
        if len(spans) > len(blocks):
            in_parallel = self.run.threads > 1 and (is_large or outside is not NO_BOUNDS)
            scan = partial(
                self._scan_halves, blocks, stairs, settings, ScanPruning(outside.tables, breakpoints), in_parallel
            )
            tables = self._space.using(self.run, "tables", 512 * len(spans), scan)
        cuts = [(blocks.start, blocks.stop)]
        if len(blocks) > 1 and self.run.threads > 1 and is_large:
            cuts = self._divide(blocks, nodes, self.decomposition.spans[self.decomposition.blocks[:, FIRST], FIRST])
        scanned = Scanned(stairs, tables, len(breakpoints) > 0)
        out = BlockDesigns(results, self.need, choice, self._node_scratch)

        def backtrack_part(scratch: Table, part: int, meter: Ints) -> tuple[int, int, int]:
            size, (first, stop) = len(scratch) // len(cuts), cuts[part]
            task = BacktrackTask(first, stop, scratch[size * part : size * (part + 1)])
            return backtrack_blocks(self.instance, self.decomposition, scanned, settings, task, out, meter)

        def backtrack_all(scratch: Table) -> tuple[int, int, int]:
            if len(cuts) == 1:
                lower, cost, flow = backtrack_part(scratch, 0, self.run.meter)
                return int(lower), int(cost), int(flow)
            totals = share_out(self.run, [partial(backtrack_part, scratch, part) for part in range(len(cuts))])
            lowers, costs, flows = zip(*totals, strict=True)
            return min(sum(map(int, lowers)), INFINITE), min(sum(map(int, costs)), INFINITE), int(min(flows))

        return self.with_scratch(backtrack_all, 16 * len(nodes))

    def _scan_halves(
        self,
        blocks: range,
        stairs: Ragged,
        settings: PassSettings,
        pruning: ScanPruning,
        in_parallel: bool,
        rows: Table,
    ) -> Ragged:
        """The tables of a scan from each end to the middle. Each has half of the rows."""
        at, size = self._index("tables", 2 * len(self.decomposition.spans)), len(rows) // 2

        def half(way: int, meter: Ints) -> None:
            task, out = (
                ScanTask(blocks.start, blocks.stop, way, False, size * way),
                Ragged(rows[: size * (way + 1)], at),
            )
            scan_ladders(self.decomposition, stairs, settings, pruning, task, out, meter)

        if in_parallel:
            share_out(self.run, [partial(half, FORWARDS), partial(half, BACKWARDS)])
        else:
            half(FORWARDS, self.run.meter)
            half(BACKWARDS, self.run.meter)
        return Ragged(rows, at)

    def outside_bounds(self, block: int, stairs: Ragged, settings: PassSettings, old: OutsideBounds) -> OutsideBounds:
        """Bounds for the next pass over a block. They stay valid while passes run on other blocks."""
        decomposition, meter, spans = self.decomposition, self.run.meter, self.span_range(range(block, block + 1))
        at = self._index("tables", 2 * len(decomposition.spans))
        kept_at = self._index("kept tables", 2 * len(decomposition.spans))
        nodes_at = self._index("outside bounds", len(decomposition.tree))

        def scan_both_ways(rows: Table) -> Ragged:
            out, free = Ragged(rows, at), 0
            # The backward scan can already be pruned by the new forward one.
            for way, outside in (FORWARDS, old.tables), (BACKWARDS, out):
                pruning, task = ScanPruning(outside, NO_ROWS), ScanTask(block, block + 1, way, True, free)
                free = scan_ladders(decomposition, stairs, settings, pruning, task, out, meter)
            kept_at[2 * spans.start : 2 * spans.stop] = at[2 * spans.start : 2 * spans.stop]
            return Ragged(rows[:free].copy(), kept_at)

        def bound_nodes(rows: Table) -> Ragged:
            used = bound_outside(decomposition, block, stairs, tables, settings, Ragged(rows, nodes_at), meter)
            return Ragged(rows[:used].copy(), nodes_at)

        tables = self._space.using(self.run, "tables", 512 * len(spans), scan_both_ways)
        return OutsideBounds(self.with_scratch(bound_nodes, 16 * len(self.node_range(spans))), tables)

    def with_scratch(self, work: Callable[[Table], T], rows: int = 0) -> T:
        """Do work that needs scratch space only while it runs."""
        return self._space.using(self.run, "scratch", max(rows, _LEAST_SCRATCH), work)

    def _index(self, name: str, rows: int) -> Table:
        if name not in self._indexes:
            self._indexes[name] = np.empty((rows, 2), np.int64)
        return self._indexes[name]

    def _divide(self, items: range, nodes: range, first_nodes: Ints) -> list[tuple[int, int]]:
        """Cut spans or blocks into one run for each thread, with about as many tree nodes in each."""
        if self.run.threads == 1 or len(nodes) < self.tuning.divide_from:
            return [(items.start, items.stop)]
        marks = np.linspace(nodes.start, nodes.stop, self.run.threads + 1)[1:-1]
        return list(pairwise(sorted({items.start, *np.searchsorted(first_nodes, marks).tolist(), items.stop})))
