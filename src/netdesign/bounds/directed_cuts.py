"""The linear programme of directed cuts for Steiner trees, which dual ascent solves only roughly.

Each arc is used by a share between 0 and 1. The shares into every cut add up to 1 or more, and no more enters a node
that is no terminal than leaves it. Its optimum is often a tree. It starts from the cuts of dual ascent, and maximum
flows find more. It is solved by the primal-dual hybrid gradient method, with Halpern's anchor and a restart each round.
That works in floats, but any duals give a true bound, which is taken in integers.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.bounds.dual_ascent import CutList, DualAscent, TreeBound, add_cut
from netdesign.graph.shortest_paths import Digraph
from netdesign.jit.kernel import entry, kernel
from netdesign.model.arrays import Floats, Ints, Mask
from netdesign.problem.tuning import DirectedCutsTuning
from netdesign.runtime.chance import GOLDEN
from netdesign.runtime.metering import spend
from netdesign.runtime.run import Run


class _Rows(NamedTuple):
    """Row i: over `first[i]:first[i + 1]`, `sign` times the shares of `arcs` adds up to `least[i]` or more."""

    first: Ints
    arcs: Ints
    sign: Floats
    least: Floats


def _rows_at_nodes(ascent: DualAscent, most_degree: int) -> _Rows:
    """No more enters a node than leaves it, unless it is a terminal. And an arc that leaves any node but the root
    is fed by the other links there. The cuts imply the latter, but only after many rounds."""
    graph, entering, arcs = ascent.forwards, ascent.backwards, len(ascent.cost)
    degree, is_inner = np.diff(entering.first), np.ones(len(graph.reached), bool)
    is_inner[ascent.leaves] = is_inner[ascent.root] = False
    out_of_inner, into_inner = np.flatnonzero(is_inner[graph.tail]), np.flatnonzero(is_inner[graph.head])
    fed = np.flatnonzero((degree[graph.tail] <= most_degree) & (graph.tail != ascent.root))
    sizes = degree[graph.tail[fed]]
    owner = fed.repeat(sizes)
    feeder = entering.leaving[
        (entering.first[graph.tail[fed]] - sizes.cumsum() + sizes).repeat(sizes) + np.arange(len(owner))
    ]
    is_back = abs(feeder - owner) == arcs // 2
    row = np.concatenate((arcs + graph.tail[out_of_inner], arcs + graph.head[into_inner], owner))
    members = np.concatenate((out_of_inner, into_inner, np.where(is_back, owner, feeder)))
    sign = np.concatenate((np.ones(len(out_of_inner)), -np.ones(len(into_inner)), 1.0 - 2 * is_back))
    order = np.lexsort((row, np.bincount(row)[row]))  # Loops over rows of equal length are predicted well.
    first = np.append(np.flatnonzero(np.diff(row[order], prepend=-1)), len(row))
    return _Rows(first, members[order], sign[order], np.zeros(len(first) - 1))


class DirectedCuts:
    def __init__(self, ascent: DualAscent, tuning: DirectedCutsTuning, run: Run) -> None:
        self._ascent, self._tuning, self._run, graph = ascent, tuning, run, ascent.forwards
        self._cost, self._rounds, self._violation = ascent.cost.astype(float), 0, tuning.first_violation
        self._most = (graph.head != ascent.root).astype(float)
        self.shares, self.is_solved = np.zeros(len(graph.head)), False
        self._weight = tuning.first_weight * (float(np.median(self._cost)) or 1.0)
        self._rows = _rows_at_nodes(ascent, tuning.most_degree)
        self._duals = np.zeros(len(self._rows.least))
        self._renew(np.ones(len(self._duals), bool), ascent.cuts, ascent.duals[: ascent.cuts.used[0]].astype(float))
        self._idle = np.zeros(len(self._duals), np.int64)

    def improve(self) -> None:
        """Take some steps, drop the cuts that have long been slack, and add violated ones."""
        tuning, rows, shares, duals, meter = self._tuning, self._rows, self.shares, self._duals, self._run.meter
        per_arc, per_row = np.bincount(rows.arcs, minlength=len(shares)).clip(1), np.diff(rows.first)
        start, steps = np.append(shares, duals), np.append(1 / (self._weight * per_arc), self._weight / per_row)
        point, (reduced, reflected) = start.copy(), np.empty((2, len(shares)))
        count = int(tuning.steps_per_round * math.sqrt(tuning.first_violation / self._violation))
        _iterate(rows, self._cost, self._most, steps, start, count, point, reduced, reflected, meter)
        self.shares, self._duals = np.split(point, [len(shares)])
        moved = math.sqrt(per_arc @ (self.shares - shares) ** 2), math.sqrt(per_row @ (self._duals - duals) ** 2)
        if min(moved) > 1e-9:
            self._weight *= (moved[1] / moved[0] / self._weight) ** tuning.weight_gain
        self._idle = np.where((self._duals > 0) | (rows.least == 0), 0, self._idle + 1)
        is_kept, cuts = self._idle < tuning.idle_rounds, self._violated_cuts()
        self.is_solved = not cuts.used[0] and self._violation == tuning.least_violation and moved[0] < tuning.at_rest
        if cuts.used[0] < tuning.few_cuts * len(self._ascent.leaves):
            self._violation = max(self._violation * tuning.violation_kept, tuning.least_violation)
        self._renew(is_kept, cuts, np.zeros(cuts.used[0]))
        self._idle = np.append(self._idle[is_kept], np.zeros(cuts.used[0], np.int64))
        self._run.count(200_000 + 30 * len(rows.arcs))

    def _violated_cuts(self) -> CutList:
        ascent, arcs, self._rounds = self._ascent, len(self.shares), self._rounds + 1
        cuts = CutList.with_room(arcs, self._tuning.new_entries * arcs)
        order = ascent.leaves[np.argsort((np.arange(len(ascent.leaves)) + 1) * self._rounds * GOLDEN % 1)]
        is_source = np.bincount([ascent.root], minlength=len(ascent.is_free_to_reach))
        seen_in, cut = np.zeros(len(is_source), np.int64), np.empty(arcs, np.int64)
        nested, residual, meter = self._tuning.nested_cuts, self.shares.copy(), self._run.meter
        _separate(
            ascent.backwards,
            order,
            self.shares,
            nested,
            self._violation,
            is_source,
            residual,
            seen_in,
            cut,
            cuts,
            meter,
        )
        return cuts

    def _renew(self, is_kept: Mask, cuts: CutList, duals: Floats) -> None:
        (first, arcs, sign, least), new = self._rows, cuts.first[: len(duals) + 1]
        sizes, stays = np.append(np.diff(first)[is_kept], np.diff(new)), is_kept.repeat(np.diff(first))
        self._rows = _Rows(
            np.append(0, sizes.cumsum()),
            np.append(arcs[stays], cuts.arcs[: new[-1]]),
            np.append(sign[stays], np.ones(new[-1])),
            np.append(least[is_kept], np.ones(len(duals))),
        )
        self._duals = np.append(self._duals[is_kept], duals)

    def proved(self) -> tuple[TreeBound, float]:
        """With the duals rounded down to a scale at which no sum overflows. Also the bound before it is rounded up."""
        ascent, rows, sizes = self._ascent, self._rows, np.diff(self._rows.first)
        if not (scale := int(2.0**59 / (1 + self._cost.sum() + self._duals @ sizes))):
            return ascent.proved, ascent.proved.bound
        duals, reduced = (self._duals.clip(0) * scale).astype(np.int64), ascent.cost * scale
        np.subtract.at(reduced, rows.arcs, duals.repeat(sizes) * rows.sign.astype(np.int64))
        reduced[self._most == 0] = ascent.cost.max() * scale  # No tree enters its root.
        bound = int(duals[rows.least > 0].sum() + reduced.clip(max=0).sum())
        self._run.count(100_000 + 300 * len(reduced) + 10 * len(rows.arcs))
        return ascent.bound_from(bound, reduced.clip(0), scale), bound / scale


@entry
def _iterate(
    rows: _Rows,
    cost: Floats,
    most: Floats,
    steps: Floats,
    anchor: Floats,
    count: int,
    point: Floats,
    reduced: Floats,
    reflected: Floats,
    meter: Ints,
) -> None:
    """`steps`, `anchor` and `point` have the shares and then the duals. Output: `point`, which starts at the anchor.

    Each step is doubled, and then pulled back to the anchor, ever less. The last is plain, so it keeps to the limits.
    """
    arcs, (first, members, sign, least) = len(cost), rows
    for number in range(count):
        pull, reach = (1 / (number + 2), 2.0) if number + 1 < count else (0.0, 1.0)
        for arc in range(arcs):
            reduced[arc] = cost[arc]
        for row in range(len(least)):
            dual = point[arcs + row]
            if dual != 0:  # Unsigned indices need no check for wrapping, which would take a third of the time.
                for place in range(np.uint64(first[row]), np.uint64(first[row + 1])):
                    reduced[np.uint64(members[place])] -= sign[place] * dual
        for arc in range(arcs):
            change = min(max(point[arc] - steps[arc] * reduced[arc], 0.0), most[arc]) - point[arc]
            reflected[arc] = point[arc] + 2 * change
            point[arc] = pull * anchor[arc] + (1 - pull) * (point[arc] + reach * change)
        for row in range(len(least)):
            short, own = least[row], arcs + row
            for place in range(np.uint64(first[row]), np.uint64(first[row + 1])):
                short -= sign[place] * reflected[np.uint64(members[place])]
            change = max(steps[own] * short, -point[own])
            point[own] = pull * anchor[own] + (1 - pull) * (point[own] + reach * change)
        spend(meter, 3 * len(members) // 2 + 5 * len(point))


@entry
def _separate(
    backwards: Digraph,
    leaves: Ints,
    shares: Floats,
    nested: int,
    violation: float,
    is_source: Ints,
    residual: Floats,
    seen_in: Ints,
    cut: Ints,
    out: CutList,
    meter: Ints,
) -> None:
    """Sends a unit to each leaf in turn, which then becomes a source (Hao and Orlin). That keeps most searches local.

    A cut that stops the flow is opened, up to `nested` times for a leaf. `residual` starts as the shares.
    """
    visit = 0
    for leaf in leaves:
        missing, found = 1.0, 0
        while missing > violation and found < nested:
            visit += 1
            source, reached = _nearest_source(
                backwards, leaf, violation / 5, residual, is_source, seen_in, visit, meter
            )
            if source >= 0:
                missing -= _augment(backwards, source, leaf, missing, residual)
                continue
            size, total, found = 0, 0.0, found + 1
            for node in backwards.reached[:reached]:
                for arc in backwards.leaving[backwards.first[node] : backwards.first[node + 1]]:
                    if seen_in[backwards.head[arc]] != visit:
                        cut[size], size, total, residual[arc] = arc, size + 1, total + shares[arc], 1.0
            if total < 1 - violation and not add_cut(out, cut[:size]):
                return
        is_source[leaf] = 1


@kernel
def _augment(backwards: Digraph, source: int, leaf: int, amount: float, residual: Floats) -> float:
    """Send up to an amount along the path that was found. Returns how much."""
    half, node = len(residual) // 2, source
    while node != leaf:
        amount, node = min(amount, residual[backwards.came_by[node]]), backwards.tail[backwards.came_by[node]]
    node = source
    while node != leaf:
        arc = backwards.came_by[node]
        residual[arc], node = residual[arc] - amount, backwards.tail[arc]
        residual[arc - half if arc >= half else arc + half] += amount
    return amount


@kernel
def _nearest_source(
    backwards: Digraph,
    leaf: int,
    trace: float,
    residual: Floats,
    is_source: Ints,
    seen_in: Ints,
    visit: int,
    meter: Ints,
) -> tuple[int, int]:
    """That can send more than a `trace` to a leaf, or -1. Also returns how many nodes are `reached` on the way."""
    queue, queued, done = backwards.reached, 1, 0
    queue[0], seen_in[leaf] = leaf, visit
    while done < queued:
        node, done = queue[done], done + 1
        spend(meter, 25)
        for arc in backwards.leaving[backwards.first[node] : backwards.first[node + 1]]:
            other = backwards.head[arc]
            if residual[arc] > trace and seen_in[other] != visit:
                queue[queued], seen_in[other], backwards.came_by[other], queued = other, visit, arc, queued + 1
                if is_source[other]:
                    return int(other), queued
    return -1, queued
