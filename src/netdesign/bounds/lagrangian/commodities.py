"""The flows that every design must carry. Each is one unit from the source to a sink, and they share no capacity.

If links are uncapacitated there is one for each sink, which needs the whole of every link that it uses. Otherwise, for
one sink, they are the rounded flows.
"""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.rounded_flows import MOST_DEMAND, roundings
from netdesign.model.arrays import Ints, Table
from netdesign.problem.arcs import Arcs
from netdesign.problem.tuning import LagrangianTuning

SHARE_BITS = 20
WHOLE = 1 << SHARE_BITS


class Commodities(NamedTuple):
    source: int
    sinks: Ints
    amounts: Ints
    """What each pays flow costs on."""
    capacities: Ints
    shares: Table
    """For each of the `capacities`, in order: how much of each commodity it carries, rounded up, out of `WHOLE`."""
    is_reversed: bool = False
    """Whether they run against the arcs, from the one sink to the sources."""

    @property
    def is_rounded(self) -> bool:
        return bool((self.shares < WHOLE).any())


def commodities_for(arcs: Arcs, tuning: LagrangianTuning) -> Commodities | None:
    """None if they would add little to the plain flow."""
    sources, sinks = np.flatnonzero(arcs.balance > 0), np.flatnonzero(arcs.balance < 0)
    if is_reversed := len(sources) > 1:
        sources, sinks = sinks, sources
    if len(sources) != 1 or len(sinks) > tuning.most_sinks or arcs.demand >= MOST_DEMAND:
        return None
    amounts = np.abs(arcs.balance[sinks])
    if arcs.is_uncapacitated:
        capacities = np.unique(arcs.capacity)
        shares = np.full((len(capacities), len(sinks)), WHOLE)
        return Commodities(sources.item(), sinks, amounts, capacities, shares, is_reversed)
    if len(sinks) > 1:
        return None
    capacities, rounded = roundings(arcs.capacity, arcs.cost, amounts.item(), tuning.most_roundings)
    shares, paid = -(-rounded[:, :-1] * WHOLE // rounded[:, -1:]), np.append(amounts, [0] * (len(rounded) - 1))
    commodities = Commodities(sources.item(), sinks.repeat(len(paid)), paid, capacities, shares.T.copy())
    return commodities if len(rounded) > 1 else None
