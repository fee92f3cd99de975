"""Our own branch and bound for one demand, which can be paused and taken up again."""

import math
from itertools import chain

import numpy as np

from netdesign.engines.mip import branching, relaxation
from netdesign.engines.mip.links import SINK, SOURCE, Levels, Mesh
from netdesign.model.arrays import Ints
from netdesign.runtime.kernel import is_compiled
from netdesign.runtime.metering import spend
from netdesign.runtime.run import Run

_FIRST_BYTES, _MOST_BYTES = 1 << 18, 1 << 27
"""For the open branches."""


def fits(mesh: Mesh, demand: int) -> bool:
    """Whether a node's excess stays within int64, even with every link at it full."""
    ends = [node for link in mesh.links for node in (link.tail, link.head)]
    return (int(np.bincount(ends).max()) + 2) * demand < 1 << 63


class Search:
    """Looks among the designs that carry `demand` and cost at most `allowed`, which the caller may lower."""

    def __init__(self, mesh: Mesh, demand: int, allowed: int, run: Run) -> None:
        self._mesh, self._demand, self._run = mesh, demand, run
        self.allowed = allowed
        self.exhausted = False
        mesh = mesh.within(demand, allowed)
        counts = np.array([len(link.cost) for link in mesh.links], np.int64)
        sizes = np.fromiter(chain.from_iterable(link.capacity for link in mesh.links), np.int64)
        costs = np.fromiter(chain.from_iterable(link.cost for link in mesh.links), np.int64)
        # In whole units, the demand rounds up and the allowed cost rounds down, which both tighten the relaxation.
        self._flow_unit = unit = int(np.gcd.reduce(sizes[sizes < demand])) or demand
        self._cost_unit = int(np.gcd.reduce(costs)) or 1
        self._lp = _relax(mesh, counts, -(-sizes // unit), costs // self._cost_unit, -(-demand // unit))
        width = branching.HEADER + 3 * len(mesh.links) + mesh.nodes
        height = _FIRST_BYTES // (8 * width) + 1
        self._tree = branching.Tree(
            roomy=_MOST_BYTES // (8 * width) * 3 // 4,
            current=np.zeros(branching.HEADER, np.int64),
            branches=np.empty((height, width), np.int64),
            heap=np.empty((height, 2), np.int64),
            counts=np.zeros(4, np.int64),
            history=np.zeros(4 * len(mesh.links) + 4, np.int64),
        )

    @property
    def work(self) -> int:
        return int(self._lp.work[0])

    @property
    def bound(self) -> int:
        """No design costs less than this."""
        tree = self._tree
        slots = tree.heap[: tree.counts[branching.OPEN], branching.SLOT]
        least = int(tree.branches[slots, branching.BOUND].min(initial=tree.current[branching.BOUND]))
        return min(least * self._cost_unit, self.allowed + 1)

    @property
    def has_bound(self) -> bool:
        """Whether the first relaxation is solved, which takes a while on a large network."""
        return bool(self._tree.counts[branching.VISITED])

    @property
    def is_crowded(self) -> bool:
        """Whether the search has gone depth first to save memory. Its bound then lags behind its progress."""
        return bool(self._tree.counts[branching.USED] > self._tree.roomy)

    def find(self, until: int) -> Levels | None:
        """The next design, unless there is none, or the work passes `until`, or memory runs out."""
        while (before := self.work) < until and not self.exhausted:
            self._run.check()
            pause = min(until, before + (10_000_000 if is_compiled() else 50_000))
            state = branching.explore(self._lp, self._tree, self.allowed // self._cost_unit, pause)
            self.exhausted = state == branching.EXHAUSTED
            spend(self._run.meter, self.work - before)
            if state == branching.IMPROVED:
                flows = self._lp.links[:, relaxation.FLOW].tolist()
                return self._mesh.carrying(min(abs(flow) * self._flow_unit, self._demand) for flow in flows)
            if state == branching.OVERFLOWED and not self._grow():
                break
        return None

    def _grow(self) -> bool:
        old = self._tree
        size = min(4 * old.branches.nbytes, _MOST_BYTES)
        height, width = size // old.branches[0].nbytes, old.branches.shape[1]
        if height <= len(old.heap) or not self._run.affords(size + old.branches.nbytes):
            return False
        self._tree = old._replace(branches=np.empty((height, width), np.int64), heap=np.empty((height, 2), np.int64))
        self._tree.branches[: len(old.heap)], self._tree.heap[: len(old.heap)] = old.branches, old.heap
        return True


def _relax(mesh: Mesh, counts: Ints, sizes: Ints, costs: Ints, demand: int) -> relaxation.Relaxation:
    """The relaxation with nothing sent yet. Link i has the next `counts[i]` of the sizes and the costs."""
    links = np.zeros((len(counts), relaxation.CORNER + 1), np.int64)
    links[:, relaxation.TAIL], links[:, relaxation.HEAD] = np.array([link[:2] for link in mesh.links]).T
    backward = np.where([link.directed for link in mesh.links], 0, counts - 1)
    last = (backward + counts).cumsum() - 1
    free = last - (counts - 1)
    links[:, relaxation.FREE], links[:, relaxation.FIRST], links[:, relaxation.LAST] = free, free - backward, last
    links[:, relaxation.HULL] = free - backward + np.arange(len(counts))
    step = np.arange(len(sizes)) - (counts.cumsum() - counts).repeat(counts)
    middle, two_way = free.repeat(counts), np.repeat([not link.directed for link in mesh.links], counts)
    lows = np.where(step > 0, np.roll(sizes, 1) + 1, -sizes * two_way)
    cells = np.empty((last[-1] + 1, 3), np.int64)
    cells[(middle - step)[two_way]] = np.column_stack((-sizes, -lows, costs))[two_way]
    cells[middle + step] = np.column_stack((lows, sizes, costs))
    arc_tails = links[:, [relaxation.TAIL, relaxation.HEAD]].ravel()
    nodes = np.zeros((mesh.nodes + 1, 4), np.int64)
    nodes[1:, relaxation.ARCS] = np.bincount(arc_tails, minlength=mesh.nodes).cumsum()
    nodes[[SOURCE, SINK], relaxation.EXCESS] = demand, -demand
    return relaxation.Relaxation(
        demand=demand,
        cells=cells,
        links=links,
        corners=np.empty((len(cells) + len(links), 2), np.int64),
        nodes=nodes,
        leaving=arc_tails.argsort(kind="stable"),
        room=np.zeros(len(arc_tails), np.int64),
        slope=np.zeros(len(arc_tails), np.int64),
        price=np.zeros(mesh.nodes, np.int64),
        distance=np.full(mesh.nodes, math.inf).view(np.int64),
        work=np.zeros(1, np.int64),
    )
