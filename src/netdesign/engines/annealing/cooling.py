"""The coolings of one problem's flow, and the tournament that they make."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netdesign.engines.annealing.chain import (
    ABOVE_BEST,
    COST,
    FLOW,
    OVERLOADS,
    Chain,
    is_in_tree,
    keep_as_best,
    return_to_best,
    set_flows,
    set_penalty,
)
from netdesign.engines.annealing.move_graph import MoveGraph
from netdesign.engines.annealing.pivots import try_exchange, try_pivot
from netdesign.engines.annealing.relinking import relink
from netdesign.engines.annealing.start import tree_along
from netdesign.engines.annealing.switches import GROUP_COLUMNS, Switches, serve_all, try_switch
from netdesign.functions.steps import INFINITE
from netdesign.graph.shortest_paths import Digraph
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Ints, Table
from netdesign.problem.engine import Rounds
from netdesign.problem.tuning import AnnealingTuning
from netdesign.runtime.chance import GOLDEN, below, uniform
from netdesign.runtime.metering import spend
from netdesign.runtime.run import Run


class Cooled(NamedTuple):
    """A copy of a chain's flow and tree."""

    cost: int
    state: Table
    tree: Table


class _Mix(NamedTuple):
    """Of the moves in a round."""

    heat: float
    only_gaps: bool
    tries: int
    exchanges: float
    slack: float
    lone_switches: float


class Tournament:
    """Each *entry* is a cooling from the first flow, a little slower than the last.

    Two flows that have won as often are merged. The result is then reheated, the more often the more it has won. So
    several trunks are worked out before one is chosen, and each takes over what the others do better.
    """

    def __init__(
        self, chain: Chain, layout: MoveGraph, has_many_demands: bool, tuning: AnnealingTuning, run: Run
    ) -> None:
        self._chain, self._layout, self._tuning, self._run = chain, layout, tuning, run
        arc_to = np.full(len(chain.tree), -1)
        arc_to[chain.head[layout.switches]] = layout.switches
        self._switches = Switches(arc_to, layout.graph, np.empty((len(arc_to), GROUP_COLUMNS), np.int64))
        self.best = self.latest = self._first = self._saved()
        self._least = {True: INFINITE, False: INFINITE} if has_many_demands else {False: INFINITE}
        """The best entry that made only moves to gaps, and the best that made any."""
        self._penalty = tuning.first_penalty if len(layout.switches) else math.inf
        """A full plant could not trade one demand for another if it were never overloaded."""
        least_moves = tuning.least_moves_with_prices if layout.root >= 0 else 0
        self._moves_per_link, self._coolings = max(tuning.first_moves_per_link, least_moves / layout.total_weight), 0
        self._schedule = self._all_coolings()
        self.polish: Callable[[Ints, int], Ints] | None = None
        """Improves the flows of a cooling, with so much work."""

    def cool(self) -> Rounds:
        """One more cooling."""
        yield from next(self._schedule)
        if self._coolings:
            self.best = self._merged(self.best, self.latest)
        elif self.latest.cost < self.best.cost:
            self.best = self.latest
        self._coolings += 1

    def _all_coolings(self) -> Iterator[Rounds]:
        tuning, waiting, heats = self._tuning, dict[int, Cooled](), itertools.cycle(self._tuning.hottest)
        hottest = next(heats)
        for number in itertools.count():
            if number and not self._is_other_kind(number):  # Otherwise the two kinds are compared on equal terms.
                is_short = len(self._least) > 1 and self._moves_per_link < tuning.short_moves_per_link
                self._moves_per_link *= tuning.short_slower_by if is_short else tuning.slower_by
                hottest = next(heats)
            yield self._cooling(self._first, hottest, only_gaps := self._kind(number))
            winner, wins, self._least[only_gaps] = self.latest, 0, min(self._least[only_gaps], self.latest.cost)
            while wins in waiting:
                winner = self._merged(winner, waiting.pop(wins))
                for _ in range(int(tuning.more_reheats_by**wins)):
                    least, most = tuning.reheats
                    heat = least * (most / least) ** (self._coolings * GOLDEN % 1)
                    yield self._cooling(winner, heat, self._kind(self._coolings))
                    winner = self._merged(winner, self.latest)
                wins += 1
            waiting[wins] = winner

    def _is_other_kind(self, number: int) -> bool:
        every = self._tuning.other_kind_if_tight if self._layout.is_tight else self._tuning.other_kind_every
        return len(self._least) > 1 and number % every == 1

    def _kind(self, number: int) -> bool:
        return (max if self._is_other_kind(number) else min)(self._least, key=self._least.__getitem__)

    def _cooling(self, start: Cooled, hottest: float, only_gaps: bool) -> Rounds:
        chain, layout, tuning = self._chain, self._layout, self._tuning
        total, usual = int(self._moves_per_link * layout.total_weight), layout.moves(self._coolings * GOLDEN % 1)
        rounds = max(total // tuning.moves_per_round, tuning.least_rounds)
        moves = total // rounds + 1
        exchanges = (tuning.exchanges_if_tight if layout.is_tight else tuning.exchanges) * (len(self._least) > 1)
        self._restore(start)
        if start is self._first:  # A district is left out in one move, but may pay its way only once it is all served.
            serve_all(chain, layout.switches)
        for number, share in enumerate(np.geomspace(hottest, tuning.coldest, rounds).tolist()):
            if number == 1:  # The best flow is counted from when it is hot.
                chain.counts[ABOVE_BEST] = -chain.outside
            costs = chain.state[layout.is_route, COST]
            paid = costs[(costs > 0) & (costs < chain.outside)]
            unit = float(paid.mean()) if len(paid) else 1.0
            set_penalty(chain, math.ceil(min(self._penalty * unit / layout.mean_demand, chain.outside)))
            slack = tuning.slack * unit
            mix = _Mix(share * unit, only_gaps, tuning.tries_per_cycle, exchanges, slack, tuning.lone_switches)
            self._run.count(30_000 + 15 * len(costs) + len(usual))
            drawn = np.append(usual, layout.in_use(chain.state[:, FLOW]))
            is_lax = _anneal(chain, layout.near, self._switches, drawn, mix, moves) < tuning.without_overload * moves
            self._penalty = max(self._penalty * tuning.penalty_step ** (1 if is_lax else -1), tuning.least_penalty)
            yield
        return_to_best(chain)
        set_penalty(chain, chain.outside)
        self.latest = self._saved()
        if self.polish and self.latest.cost <= (1 + tuning.customers_within) * self.best.cost < chain.outside:
            flows = self.polish(chain.state[:, FLOW].copy(), tuning.work_per_customer * len(layout.switches))
            chain.tree[:] = tree_along(layout, flows, layout.root)
            set_flows(chain, flows)
            self.latest = min(self.latest, self._saved(), key=lambda each: each.cost)

    def _merged(self, one: Cooled, other: Cooled) -> Cooled:
        """Each takes from the other until neither gains, and the cheaper is left."""
        chain, layout, idle = self._chain, self._layout, 0
        while idle < 2:
            self._restore(one)
            centres = np.unique(chain.head.reshape(-1, 2)[one.state[:, FLOW] != other.state[:, FLOW]])
            centres = centres[centres != layout.root]
            relink(chain, other.state, other.tree, layout.graph, centres, layout.root, self._tuning.most_relinked)
            taken = self._saved()
            idle, one, other = 0 if taken.cost < one.cost else idle + 1, other, taken
        return one if one.cost <= other.cost else other

    def _saved(self) -> Cooled:
        self._run.count(20_000 + 20 * len(self._chain.state))
        return Cooled(int(self._chain.state[:, COST].sum()), self._chain.state.copy(), self._chain.tree.copy())

    def _restore(self, saved: Cooled) -> None:
        self._chain.state[:] = self._chain.best_state[:] = saved.state
        self._chain.tree[:] = self._chain.best_tree[:] = saved.tree


@entry
def _anneal(chain: Chain, near: Digraph, switches: Switches, drawn: Ints, mix: _Mix, moves: int) -> int:
    """Returns how many of the moves left nothing overloaded."""
    sound = 0
    for _ in range(moves):
        move = drawn[below(chain.seed, len(drawn))]
        if move < 0:
            try_switch(chain, switches, ~move, mix.heat, uniform(chain.seed) < mix.lone_switches)
        elif is_in_tree(chain.head, chain.tree, move):
            spend(chain.meter, 20)
        elif uniform(chain.seed) < mix.exchanges:
            try_exchange(chain, near, move, mix.heat, mix.slack)
        else:
            try_pivot(chain, move, mix.heat, mix.tries, mix.only_gaps)
        if chain.counts[OVERLOADS] == 0:
            sound += 1
            if chain.counts[ABOVE_BEST] < 0:
                keep_as_best(chain)
    return sound
