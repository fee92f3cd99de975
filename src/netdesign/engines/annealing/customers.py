"""Whom to serve, on the routes that a cooling has chosen. Those are nearly a forest, so this is solved exactly.

It is a knapsack at every pipe and plant, which moves of one building at a time fill poorly.
"""

from dataclasses import dataclass

import numpy as np

from netdesign.bounds.flow.cells import RelaxedProblem
from netdesign.graph.shortest_paths import UNREACHED, Digraph
from netdesign.model.arrays import Ints, Mask
from netdesign.presolve.options import OnOptions, options_of
from netdesign.presolve.reduction import Subproblem
from netdesign.problem.engine import Engine, advance_for
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.prices import priced_nodes
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run


@dataclass(frozen=True)
class Customers:
    priced: Problem
    linked: Problem
    """The same with links for its prices, and with the plants decided. `relaxed` is of this."""
    relaxed: RelaxedProblem
    solver: Engine
    demand: int
    run: Run

    def best_flows(self, flows: Ints, work: int) -> Ints:
        """For the relaxation's links: the cheapest flows on these routes that so much work finds."""
        best, (choice, cost) = Incumbent(Question(self.demand), self.linked), self.relaxed.design(flows)
        best.cut_off(cost)
        reduction = OnOptions(self.linked, options_of(self.linked.instance, self._with_every_customer(choice)))
        self.run.count(reduction.work)
        advance_for(Subproblem(reduction, best).rounds(self.solver, self.run), work, self.run)
        return flows if best.choice is None else self.relaxed.entering(self.linked.flows(best.choice, self.demand))

    def _with_every_customer(self, choice: Ints) -> Mask:
        """A design's links and plants, the cheapest way from those to each other node, and all that leave one out."""
        instance, is_kept = self.priced.instance, self.linked.links_in_use(choice, self.demand)
        links, (plants, _) = len(instance.tail), priced_nodes(instance)
        is_kept[links + len(plants) :] = True
        length = instance.least_costs(UNREACHED // instance.nodes)
        ends = np.column_stack((instance.tail, instance.head))
        graph = Digraph.of(instance.nodes, ends.ravel(), ends[:, ::-1].ravel())
        graph.distances(np.append(ends[is_kept[:links]], plants[is_kept[links:][: len(plants)]]), length.repeat(2))
        is_kept[graph.came_by[graph.came_by >= 0] >> 1] = True
        return is_kept
