"""A first design that survives failures: buy everything, and take back whatever can be spared."""

from dataclasses import dataclass

import numpy as np

from netdesign.model.instance import NOTHING
from netdesign.problem.engine import Rounds
from netdesign.problem.features import AMOUNTS, FAILURES, FLOW_COSTS, MESHES, ONE_WAY_LINKS, SPARE_AMOUNTS
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import DEFAULT, Tuning
from netdesign.runtime.run import Run

NAME = "greedy_drop"
_WORK_PER_TRIAL, _WORK_PER_LINK = 10_000, 300


@dataclass(frozen=True)
class GreedyDrop:
    """The drop heuristic, for a demand. It proves no bound, and takes O(m log k) checks for m links of k options.

    Links are first dropped whole, the dearest first, since a few large ones tend to cost less than many small ones.
    """

    tuning: Tuning = DEFAULT
    supports = frozenset({AMOUNTS, SPARE_AMOUNTS, FAILURES, FLOW_COSTS, MESHES, ONE_WAY_LINKS})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        problem = incumbent.problem
        instance, choice = problem.instance, problem.largest.copy()
        trial = _WORK_PER_TRIAL + _WORK_PER_LINK * len(choice)
        trials_left = self.tuning.greedy_drop_work // trial
        costs = np.append(instance.cost, 0)[choice]
        dearest_first = np.argsort(-costs, kind="stable")[: np.count_nonzero(costs)].tolist()
        for shrinks in (False, True):
            for link in dearest_first:
                before = choice.item(link)
                smaller = _cheaper_options(problem, link, before) if shrinks else [NOTHING]
                while smaller and trials_left:
                    run.count(trial)
                    middle, kept, trials_left = len(smaller) // 2, choice[link], trials_left - 1
                    choice[link] = smaller[middle]
                    if problem.carried(choice) >= incumbent.needed:
                        smaller = smaller[:middle]
                    else:
                        choice[link], smaller = kept, smaller[middle + 1 :]
                if choice[link] != before and instance.cost_of(choice) < incumbent.cost:
                    incumbent.offer_trimmed(choice, NAME)
                yield


def _cheaper_options(problem: Problem, link: int, option: int) -> list[int]:
    """In order of capacity."""
    instance = problem.instance
    own = np.arange(instance.start[link], instance.start[link + 1])
    cheaper = own[instance.cost[own] < (0 if option == NOTHING else instance.cost[option])]
    return cheaper[np.argsort(instance.capacity[cheaper], kind="stable")].tolist()
