"""What is left of a network without its pendant parts, as a problem of its own."""

import numpy as np

from netdesign.model.arrays import Ints
from netdesign.model.instance import NOTHING, Instance
from netdesign.presolve.parts import ReductionTree
from netdesign.problem.balances import BACKWARDS, FORWARDS, Balances
from netdesign.problem.problem import Problem


class Core:
    """Each node has taken on the balances of what hung on it. `demand` is 0 if nothing need cross the core."""

    def __init__(self, whole: Instance, balances: Balances, tree: ReductionTree) -> None:
        self.links = links = tree.core_links()
        nodes, ends = np.unique(np.stack((whole.tail[links], whole.head[links])), return_inverse=True)
        ways, balance = balances.ways[links], tree.balance[nodes]
        tail, head = np.where(ways == BACKWARDS, ends.reshape(2, -1)[::-1], ends.reshape(2, -1))
        self.demand = int(balance[balance > 0].sum())

        # A lone supply or demand is itself the terminal. Several are joined to a new one.
        supplies, demands = np.flatnonzero(balance > 0), np.flatnonzero(balance < 0)
        source, supplies = (int(supplies[0]), supplies[:0]) if len(supplies) == 1 else (len(nodes), supplies)
        sink, demands = (int(demands[0]), demands[:0]) if len(demands) == 1 else (len(nodes) + 1, demands)
        amounts = np.append(balance[supplies], -balance[demands])
        nothing, counts = np.zeros_like(amounts), np.diff(whole.start)[links]
        start = np.cumsum(np.concatenate(([0], counts, nothing + 1)))
        self._options = options = np.repeat(whole.start[links] - start[: len(links)], counts) + np.arange(counts.sum())
        self.problem = Problem(
            Instance(
                nodes=len(nodes) + 2,
                source=source,
                sink=sink,
                tail=np.concatenate((tail, np.full(len(supplies), source), demands)),
                head=np.concatenate((head, supplies, np.full(len(demands), sink))),
                directed=np.append(ways != FORWARDS | BACKWARDS, nothing + 1),
                start=start,
                capacity=np.append(whole.capacity[options], amounts),
                cost=np.append(whole.cost[options], nothing),
                unlimited=whole.unlimited,
                flow_cost=np.append(whole.flow_cost[options], nothing) if whole.has_flow_costs else whole.flow_cost,
                amount_links=len(amounts),
            )
        )

    def expand(self, picked: Ints) -> Ints:
        """A choice for `problem` as one for `links` in the whole."""
        return np.append(self._options, NOTHING)[picked[: len(self.links)]]
