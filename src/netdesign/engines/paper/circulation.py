"""Theorems 1 and 2 of Bansal, Mao and Misra: the circulation programme on every integer residue."""

from fractions import Fraction

import numpy as np

from netdesign.engines.paper.programme import Programme
from netdesign.engines.paper.search import Search
from netdesign.engines.paper.tables import require_room
from netdesign.model.arrays import Ints
from netdesign.model.instance import Answer, Instance
from netdesign.runtime.run import Run


def min_cost(instance: Instance, demand: int, run: Run) -> Answer:
    """The cheapest design for a demand D that can be met, in O(mD²) time and O(mD) memory. Directions are ignored.

    Raises:
        NotSeriesParallelError: a block between source and sink does not reduce. `nodes` holds positions.
        LimitError: the tables are too large.
    """
    return Programme("circulation", instance, _every_integer, run).meet(demand)


def max_flow(instance: Instance, budget: int, epsilon: Fraction | None, run: Run) -> Answer:
    """The most flow F for a budget, from O(log F) demands of at most 2F + 2. It raises what `min_cost` does.

    With `epsilon`, the flow is within a factor of 1 + epsilon of the bound, and the demands are O(m / epsilon).
    """
    search = Search(Programme("circulation", instance, _every_integer, run), budget)
    return search.scaled(epsilon) if epsilon else search.exact(range(search.bound + 1))


def _every_integer(capacities: list[list[int]], demand: int, tables: int, run: Run) -> Ints:
    require_room(tables, 2 * demand + 1, run)
    return np.arange(-demand, demand + 1, dtype=np.int64)
