"""The frontier from staircases that all its points share, which is quicker than a new solve for each point."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from netdesign.engines.ladder.capacity_rounding import nearly_carry
from netdesign.engines.ladder.series import BlockResults, Series
from netdesign.engines.ladder.settings import EXACT, FLOW, PassSettings
from netdesign.functions.steps import END, VALUE
from netdesign.graph.decomposition import FIRST, KIND, SINGLE
from netdesign.model.arrays import Ints, Table
from netdesign.model.numbers import CEILING
from netdesign.problem.engine import advance, finish
from netdesign.problem.incumbent import Incumbent, Question


def exact_points(series: Series, notes: Incumbent) -> Iterator[tuple[int, int]]:
    """(flow, least cost) in order of flow, from flow 1 on. A cost may repeat, and its last flow is then the point.

    The blocks of a single span share one staircase. Each other block is solved again only when its own design runs out.
    `notes` learns which engines ran.
    """
    problem, run = series.passes.problem, series.passes.run
    is_single = problem.decomposition.blocks[:, KIND] == SINGLE
    singles, others = _staircase_of(series, np.flatnonzero(is_single)), np.flatnonzero(~is_single)
    if not len(others):
        yield from ((flow, cost) for flow, cost in singles.tolist() if flow)
        return
    results, flow = BlockResults(series), 0
    results.table[:] = 0
    results.table[is_single, FLOW] = series.top
    while flow < series.top:
        run.fraction = flow / series.top
        for blocks in _runs(others[results.table[others, FLOW] <= flow]):
            results.first_pass(flow + 1, blocks)
        best = Incumbent(Question(flow + 1), problem)
        finish(results.refine(best), best)
        notes.take_notes(best)
        end, cost = singles[np.searchsorted(singles[:, END], flow + 1)].tolist()
        flow = min(end, best.flow)
        yield flow, cost + best.cost


def _runs(blocks: Ints) -> list[range]:
    """Sorted blocks as runs of neighbours."""
    runs = np.split(blocks, np.flatnonzero(np.diff(blocks) > 1) + 1)
    return [range(run[0], run[-1] + 1) for run in runs if len(run)]


def _staircase_of(series: Series, blocks: Ints) -> Table:
    """The staircase of some blocks in series, each of a single span."""
    passes, settings = series.passes, PassSettings(series.top, CEILING, EXACT, EXACT)
    ends, rises = [np.array([series.top])], [np.zeros(1, np.int64)]
    for spans in map(passes.span_range, _runs(blocks)):
        stairs = passes.staircases("frontier", spans, settings, everything=True)
        for first, stop in stairs.at[passes.decomposition.spans[spans.start : spans.stop, FIRST]].tolist():
            ends.append(stairs.steps[first : stop - 1, END].copy())
            rises.append(np.diff(stairs.steps[first:stop, VALUE]))
    flows, position = np.unique(np.concatenate(ends), return_inverse=True)
    rise_after = np.zeros(len(flows), np.int64)
    np.add.at(rise_after, position, np.concatenate(rises))
    return np.column_stack((flows, np.cumsum(rise_after) - rise_after))


def thinned_designs(series: Series, epsilon: Fraction) -> Iterator[Incumbent]:
    """Designs such that every design is matched by one that costs no more and carries 1 / (1 + epsilon) as much.

    The bound of each is on the cost of its own flow.
    """
    problem, demand, bound = series.passes.problem, 1, 0
    while demand <= series.top:
        series.passes.run.fraction = math.log1p(demand) / math.log1p(series.top)
        best = Incumbent(Question(demand), problem)
        rounds = series.improve(best)
        if problem.meshes:
            finish(rounds, best)
        elif advance(rounds) and not best.is_settled:
            near = nearly_carry(series.passes, demand, epsilon / 2)
            assert near
            near.bound = min(best.bound if near.flow >= demand else bound, near.cost)
            best = near
        yield best
        demand, bound = math.floor(best.flow * (1 + epsilon)) + 1, best.bound
