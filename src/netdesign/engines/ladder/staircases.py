"""Builds the staircase of every tree node, from the links up.

In series, costs add at equal flow, which takes O(k) time for k steps. In parallel, the staircases are convolved, from
O(k²) candidates. This is the usual dynamic programme on a series-parallel tree, with Pareto lists as its tables.
"""

from typing import NamedTuple

from netdesign.engines.knapsack.window import StateWindow, whole_staircase, window_staircase
from netdesign.engines.ladder.settings import PassSettings
from netdesign.functions.coarsening import coarsen
from netdesign.functions.convolution import convolve
from netdesign.functions.pruning import prune_staircase
from netdesign.functions.steps import Ragged, add, fetch
from netdesign.graph.decomposition import FIRST, KIND, LINK, MESH, PARALLEL, SERIES, SINGLE, STOP, Decomposition
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Ints
from netdesign.model.instance import Instance
from netdesign.problem.options import link_staircase
from netdesign.runtime.metering import note_coarsening, spend


class NodeBounds(NamedTuple):
    """What limits each tree node's staircase."""

    most: Ints
    """What the node can carry with everything bought."""
    outside: Ragged
    """Its outside bound. This may be empty."""
    tops: Ints
    """Output: the most that it need carry."""


class StaircaseTask(NamedTuple):
    """One thread's spans."""

    block: int
    """The block of the first span."""
    first_span: int
    stop_span: int
    everything: bool
    """Otherwise meshes are skipped, and so is the root of a single block: one point of it will do."""
    first_row: int
    """Where to start writing."""


@entry
def build_staircases(
    instance: Instance,
    decomposition: Decomposition,
    settings: PassSettings,
    bounds: NodeBounds,
    task: StaircaseTask,
    out: Ragged,
    meter: Ints,
) -> None:
    """Write the staircases of the tree nodes of some spans. One that is too long is coarsened."""
    (blocks, spans, tree), (most, outside, tops) = decomposition, bounds
    block, first_span, stop_span, everything, free = task
    demand, ceiling, most_steps = settings.demand, settings.ceiling, settings.most_steps
    for span in range(first_span, stop_span):
        block += 1 if span == blocks[block, STOP] else 0
        if blocks[block, KIND] == MESH and not everything:
            continue
        root, stop = spans[span, FIRST], spans[span, STOP]
        tops[root] = min(demand, most[root])
        for node in range(root, stop):
            if tree[node, KIND] != LINK:
                for child in range(tree[node, FIRST], tree[node, STOP]):
                    tops[child] = min(tops[node], most[child])
        for node in range(stop - 1, root if blocks[block, KIND] == SINGLE and not everything else root - 1, -1):
            kind, child, top, rows = tree[node, KIND], tree[node, FIRST], tops[node], out.steps[free:]
            is_bounded = len(outside.at) > 0 and outside.at[node, 0] >= 0
            if kind == LINK:  # Against a one-way link, its top is 0.
                n = link_staircase(instance, child, top, ceiling, rows)
            elif kind == SERIES:
                n = add(fetch(out, child), fetch(out, child + 1), top, ceiling, rows)
            elif kind == PARALLEL:
                n = convolve(fetch(out, child), fetch(out, child + 1), top, ceiling, rows, meter)
            else:
                members = Ragged(out.steps, out.at[child : tree[node, STOP]])
                if is_bounded:
                    window = StateWindow(fetch(outside, node), demand, top, ceiling, most_steps, settings.heuristic)
                    n = window_staircase(members, window, rows, meter)
                else:
                    n = whole_staircase(members, top, ceiling, most_steps, rows, meter)
            spend(meter, 2 * n + 10)
            if is_bounded:
                n = prune_staircase(rows[:n], fetch(outside, node), demand, ceiling, 1)
            if n > most_steps:
                note_coarsening(meter)
                n = coarsen(rows[:n], most_steps)
            out.at[node, 0], out.at[node, 1], free = free, free + n, free + n
