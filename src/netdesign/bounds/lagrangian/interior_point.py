"""Mehrotra's predictor-corrector method on the linear programme of the rounded flows.

Some twenty steps solve it, however long the network. Nothing here is trusted: the duals of the nodes' rows are only
prices, and `Pricing` finds what they prove. They lie deep inside the dual region, so they also rule out many options.
"""

import numpy as np

from netdesign.bounds.lagrangian import profits
from netdesign.bounds.lagrangian.cholesky import Pattern, find_pattern
from netdesign.bounds.lagrangian.commodities import WHOLE
from netdesign.bounds.lagrangian.normal_equations import ArcProgramme, NormalEquations
from netdesign.bounds.lagrangian.profits import MOST_PRICE, ScaledArcs
from netdesign.model.arrays import Floats, Ints, Table
from netdesign.runtime.run import Run

_TO_BOUNDARY = 0.97
"""How far a step goes toward where some variable would be 0."""

_MOST_STEPS, _LEAST_GAP = 60, 1.0
_BYTES_PER_COLUMN, _WORK_PER_COLUMN, _WORK_PER_NODE = 160, 20, 10_000


class InteriorPoint:
    """In the usual notation, `_values` is x, `_duals` is λ, and `_reduced_costs` is c - Aᵀλ."""

    def __init__(self, scaled: ScaledArcs, nodes: Ints, pattern: Pattern, run: Run) -> None:
        """The pattern is on these `nodes`."""
        self._scaled, self._run, self._steps = scaled, run, 0
        self._rank = np.zeros(nodes[-1] + 1, np.int64)
        self._rank[nodes] = pattern.rank
        self._option, shares, cost = _columns(scaled)
        tail, head = self._rank[scaled.arcs[:, profits.TAIL]], self._rank[scaled.arcs[:, profits.HEAD]]
        first, stop = self._option.searchsorted(scaled.arcs[:, [profits.FIRST, profits.STOP]]).T
        arcs = np.column_stack((tail, head, first, stop, pattern.blocks_between(tail, head)))
        options = np.column_stack((shares, np.full(len(cost), -1.0)))
        programme = ArcProgramme(arcs, options, self._rank.item(scaled.source), run.meter)
        self._equations = equations = NormalEquations(programme, pattern)
        self._needs = np.zeros(equations.row_count)
        needs = equations.rows(self._needs)
        needs.nodes[self._rank[scaled.sinks[0]]], needs.nodes[programme.source], needs.arcs[:, -1] = 1, -1, -1
        self._start(cost, first, stop - first)

    @staticmethod
    def if_affordable(scaled: ScaledArcs, run: Run, most_products: int = 1 << 62) -> "InteriorPoint | None":
        """For commodities with one sink. `most_products` is as `find_pattern` takes it."""
        nodes, ends = np.unique(scaled.arcs[:, [profits.TAIL, profits.HEAD]], return_inverse=True)
        arcs, width = len(scaled.arcs), len(scaled.sinks)
        tail, head = ends.reshape(-1, 2).T
        run.count(_WORK_PER_NODE * len(nodes))
        if pattern := find_pattern(len(nodes), tail, head, most_products, run):
            blocks, columns = len(pattern.across) + arcs, 2 * len(scaled.options) + 2 * width * arcs
            if run.affords(8 * blocks * (width + 1) ** 2 + _BYTES_PER_COLUMN * columns):
                return InteriorPoint(scaled, nodes, pattern, run)
        return None

    @property
    def gap(self) -> float:
        """About how much more the programme can prove."""
        return float((self._values * self._reduced_costs).sum())

    @property
    def usage(self) -> Floats:
        """Of each option."""
        return np.bincount(self._option, self._equations.columns(self._values).taken).astype(float)

    def prices(self, nodes: int) -> Table:
        """They rise from 0 at the source. Cutting them off at the sink's can only lower what an arc earns."""
        own = self._equations.rows(self._duals).nodes[self._rank]
        own -= own[self._scaled.source]
        out = np.zeros((nodes, own.shape[1]), np.int64)
        out[: len(own)] = own.clip(0, own[self._scaled.sinks[0]].clip(0, MOST_PRICE))
        return out

    def step(self) -> bool:
        """Returns False if it has converged, or rounding error has stopped it."""
        values, reduced_costs, gap = self._values, self._reduced_costs, self.gap
        if self._steps == _MOST_STEPS or not gap > _LEAST_GAP:
            return False
        self._steps += 1
        self._run.count(150_000 + _WORK_PER_COLUMN * len(values))
        with np.errstate(all="ignore"):
            self._equations.factorise(weights := values / reduced_costs)
            primal, _, reduced = self._direction(weights, np.zeros(len(values)))
            predicted = values + _length(values, primal) * primal
            kept = (predicted * (reduced_costs + _length(reduced_costs, reduced) * reduced)).sum() / gap
            primal, dual, reduced = self._direction(weights, kept * kept * kept * gap / len(values) - primal * reduced)
            if not np.isfinite(primal.sum() + dual.sum()):
                return False
            values += _length(values, primal, _TO_BOUNDARY) * primal
            length = _length(reduced_costs, reduced, _TO_BOUNDARY)
            self._duals += length * dual
            reduced_costs += length * reduced
        return True

    def _direction(self, weights: Floats, products: Floats) -> tuple[Floats, Floats, Floats]:
        """Newton's step in x, λ and the reduced costs, toward Ax = b with each x times its reduced cost as given."""
        aim = products / self._reduced_costs
        self._equations.solve(dual := self._needs - self._equations.times(aim))
        earned = self._equations.transpose_times(dual)
        return aim - self._values + weights * earned, dual, -earned

    def _start(self, cost: Floats, first: Ints, counts: Ints) -> None:
        """Each arc is half bought and half full, and its duals are in proportion to its cost. All prices are 0."""
        equations, dearest = self._equations, np.maximum.reduceat(cost, first)
        dearest += dearest.mean() / 10 + 1
        self._duals, self._values = np.zeros(equations.row_count), np.zeros(equations.column_count)
        duals, values = equations.rows(self._duals).arcs, equations.columns(self._values)
        duals[:, :-1], duals[:, -1] = 0.5 * dearest[:, None] / len(self._scaled.sinks), 0.6 * dearest
        self._reduced_costs = -equations.transpose_times(self._duals)
        equations.columns(self._reduced_costs).taken[:] += cost
        values.taken[:] = np.repeat(0.5 / counts, counts)
        values.slack[:, :-1] = values.flow[:] = equations.rows(equations.times(self._values)).arcs[:, :-1] / 2
        values.slack[:, -1] = 0.5


def _columns(scaled: ScaledArcs) -> tuple[Ints, Floats, Floats]:
    """The option, shares and cost of each column. An option with a flow cost has two: one empty and one full."""
    option = np.repeat(np.arange(len(scaled.options)), 1 + (scaled.options[:, profits.RATE] > 0))
    cost, rate, size = scaled.options[option].T
    shares = scaled.shares[size] / WHOLE
    shares[np.flatnonzero(option[1:] == option[:-1]), 0] = 0
    return option, shares, cost + rate * shares[:, 0] * scaled.amounts[0]


def _length(point: Floats, direction: Floats, share: float = 1.0) -> float:
    """Of the longest step that keeps every entry positive, times `share`, and at most 1."""
    return share / max(-float((direction / point).min()), share)
