"""One demand as branch and cut sees it: costs in the formulation's terms, and designs from its cells."""

import math

import numpy as np

from netdesign.bounds.cuts.corners import Formulation, Mask
from netdesign.bounds.flow.cells import RelaxedProblem
from netdesign.bounds.flow.relaxation import cheapest_within
from netdesign.model.arrays import Floats
from netdesign.problem.engine import Incumbent
from netdesign.problem.options import offer_for_demand
from netdesign.problem.problem import Problem


class Demand:
    def __init__(
        self, problem: Problem, relaxed: RelaxedProblem, incumbent: Incumbent, formulation: Formulation
    ) -> None:
        self._problem, self._relaxed, self._incumbent, self.formulation = problem, relaxed, incumbent, formulation
        self._offset = relaxed.fixed_cost + formulation.fixed_cost * relaxed.cost_unit

    def on(self, formulation: Formulation) -> "Demand":
        return Demand(self._problem, self._relaxed, self._incumbent, formulation)

    @property
    def allowed(self) -> int:
        return (self._incumbent.allowed - self._offset) // self._relaxed.cost_unit

    def prove(self, bound: float) -> None:
        whole = math.ceil(min(max(bound, 0), self.allowed + 1))
        self._incumbent.prove(min(whole * self._relaxed.cost_unit + self._offset, self._incumbent.allowed + 1))

    def offer(self, cells: Mask) -> None:
        """Offer the cheapest design in which each link keeps to its one of these cells, if there is any."""
        if cheapest_within(self._relaxed.lp, self.formulation.in_whole(cells)[0]) >= 0:
            offer_for_demand(self._problem, self._incumbent, *self._relaxed.design())

    def usage(self, values: Floats) -> Floats:
        """For each link of the instance, how far a solution has bought it, from 0 to 1."""
        formulation, corners, usage = self.formulation, self.formulation.corners, np.ones(len(self._relaxed.lp.links))
        # A corner counts in full if it has flow for nothing, and not at all if it is the empty one.
        least_cost = np.minimum.reduceat(corners.cost, corners.first_corner[:-1])[formulation.cell_of]
        weights = np.where(least_cost > 0, values, (values > 1e-9) & (corners.flow != 0))
        usage[formulation.links] = np.bincount(formulation.link_of[formulation.cell_of], weights)
        return self._relaxed.for_links(usage)
