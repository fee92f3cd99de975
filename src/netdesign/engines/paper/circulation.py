"""Theorems 1 and 2 of Bansal, Mao and Misra: the circulation programme on every integer residue."""

from fractions import Fraction

import numpy as np

from netdesign.engines.paper.budget import BudgetSearch
from netdesign.engines.paper.dynamic_programme import Programme
from netdesign.engines.paper.residues import require_memory
from netdesign.model.arrays import Ints
from netdesign.problem.engine import Rounds
from netdesign.problem.features import BUDGET
from netdesign.problem.incumbent import Incumbent
from netdesign.runtime.run import Run


class Circulation:
    """A demand D takes O(mD²) time and O(mD) memory. A budget that buys F takes O(log F) demands of at most 2F + 2.

    With epsilon, a budget's demands are O(m / epsilon). A `LimitError` says that the tables are too large.
    """

    supports = frozenset({BUDGET})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        incumbent.methods.add("circulation")
        programme, (demand, _, epsilon) = (
            Programme(incumbent.problem.instance, _every_integer, run, "circulation"),
            incumbent.question,
        )
        if demand is not None:
            programme.meet(incumbent)
        elif epsilon:
            BudgetSearch(programme, incumbent).scaled(Fraction(epsilon))
        else:
            BudgetSearch(programme, incumbent).exact(range(incumbent.bound + 1))
        yield


def _every_integer(capacities: list[list[int]], demand: int, tables: int, run: Run) -> Ints:
    require_memory(tables, 2 * demand + 1, run)
    return np.arange(-demand, demand + 1, dtype=np.int64)
