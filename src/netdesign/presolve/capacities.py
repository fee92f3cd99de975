"""A relaxation in which each link's cheapest size carries everything, either way. It leaves a Steiner tree."""

import numpy as np

from netdesign.functions.steps import INFINITE
from netdesign.model.instance import NOTHING
from netdesign.presolve.options import Selection
from netdesign.presolve.reduction import Reduction
from netdesign.problem.incumbent import Question
from netdesign.problem.problem import Candidate, Problem


class WithoutCapacities(Reduction):
    def __init__(self, whole: Problem, demand: int) -> None:
        self._whole, self._demand = whole, demand
        usable = Selection(whole.instance, whole.instance.capacity > 0)
        self._links, instance = usable.links, usable.instance
        capacity, directed = np.full_like(instance.capacity, demand), np.zeros_like(instance.directed)
        self.problem = Problem(instance._replace(capacity=capacity, directed=directed))

    def question(self, whole: Question) -> Question:
        """Sizing adds to the gap, so a tree that is within epsilon is not enough."""
        return whole._replace(epsilon=0)

    def restore(self, design: Candidate) -> Candidate:
        """Each link gets the size that its flow needs. If one has no such size, the design carries too little."""
        largest, links = self._whole.instance.empty_choice(), self._links[design.choice != NOTHING]
        largest[links] = self._whole.largest[links]
        return self._whole.trimmed(largest, self._demand) or Candidate(largest, INFINITE, 0)


def if_sizes_add_little(most_added: float, problem: Problem, question: Question) -> Reduction | None:
    """They are judged on a flow over all the links, by the share of its cost that is beyond the cheapest sizes."""
    if not (question.demand and (sample := problem.trimmed(problem.largest, question.demand))):
        return None
    cheapest = problem.instance.least_costs(INFINITE)[sample.choice != NOTHING].sum()
    return WithoutCapacities(problem, question.demand) if cheapest >= (1 - most_added) * sample.cost else None
