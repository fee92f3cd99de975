"""The whole trade-off between cost and flow."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from netdesign.engines.chain import Chain
from netdesign.engines.ladder.goal import COST, EXACT, FLOW, Goal
from netdesign.engines.scaling import nearly_carry
from netdesign.engines.steps import END, VALUE
from netdesign.model.arrays import Ints, Table
from netdesign.model.numbers import CEILING
from netdesign.structure.layout import FIRST, KIND, SINGLE


def exact_points(chain: Chain) -> Iterator[tuple[int, int]]:
    """(flow, least cost) in order of flow, from flow 1 on. A cost may repeat, and its last flow is then the point.

    The single stages share one staircase. Each other stage is solved again only when its own design runs out.
    """
    kinds, results, run = chain.shape.layout.stages[:, KIND], chain.results, chain.passes.run
    singles, others = _staircase_of(chain, np.flatnonzero(kinds == SINGLE)), np.flatnonzero(kinds != SINGLE)
    if not len(others):
        yield from ((flow, cost) for flow, cost in singles.tolist() if flow)
        return
    results[:] = 0
    results[kinds == SINGLE, FLOW] = chain.top
    flow = 0
    while flow < chain.top:
        run.fraction = flow / chain.top
        for stages in _runs(others[results[others, FLOW] <= flow]):
            chain.attempt(flow + 1, stages)
            chain.settle()
        end, cost = singles[np.searchsorted(singles[:, END], flow + 1)].tolist()
        flow = min(end, chain.flow)
        yield flow, cost + int(results[:, COST].sum())


def _runs(stages: Ints) -> list[range]:
    """Sorted stages as runs of neighbours."""
    runs = np.split(stages, np.flatnonzero(np.diff(stages) > 1) + 1)
    return [range(run[0], run[-1] + 1) for run in runs if len(run)]


def _staircase_of(chain: Chain, stages: Ints) -> Table:
    """The staircase of some single stages in series."""
    passes, layout = chain.passes, chain.shape.layout
    goal = Goal(chain.top, CEILING, EXACT, EXACT)
    ends, rises = [np.array([chain.top])], [np.zeros(1, np.int64)]
    for spans in map(passes.span_range, _runs(stages)):
        stairs = passes.staircases("frontier", spans, goal, everything=True)
        for first, stop in stairs.at[layout.spans[spans.start : spans.stop, FIRST]].tolist():
            ends.append(stairs.steps[first : stop - 1, END].copy())
            rises.append(np.diff(stairs.steps[first:stop, VALUE]))
    flows, position = np.unique(np.concatenate(ends), return_inverse=True)
    rise_after = np.zeros(len(flows), np.int64)
    np.add.at(rise_after, position, np.concatenate(rises))
    return np.column_stack((flows, np.cumsum(rise_after) - rise_after))


def thinned_designs(chain: Chain, epsilon: Fraction) -> Iterator[tuple[Ints, int]]:
    """Designs such that every design is matched by one that costs no more and carries 1 / (1 + epsilon) as much.

    Each comes with a lower bound on the cost of its flow.
    """
    demand, flow, bound, top = 1, 0, 0, chain.top
    while flow < top and demand <= top:
        chain.passes.run.fraction = math.log1p(demand) / math.log1p(top)
        chain.attempt(demand)
        if chain.shape.meshes:
            chain.settle()
        if chain.lower == chain.cost or chain.shape.meshes:
            flow, choice, bound = chain.flow, chain.choice.copy(), chain.lower
        else:
            near = nearly_carry(chain, demand, epsilon / 2)
            assert near
            flow, choice, bound = near.flow, near.choice, chain.lower if near.flow >= demand else bound
        yield choice, bound
        demand = math.floor(flow * (1 + epsilon)) + 1
        if top == chain.instance.unlimited:  # No finite flow stands in for an unbounded one.
            demand = min(demand, top)
