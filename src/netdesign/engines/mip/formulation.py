"""The designs that carry a flow within a cost, as an integer programme with modest numbers.

Capacities are rounded up and costs down, so no true design is lost. Exact rows then remove the false ones.
"""

import math
from collections.abc import Iterable

from netdesign.engines.mip.links import SINK, SOURCE, Levels, Mesh
from netdesign.engines.mip.programme import Programme, Terms

ROW_RANGE = 100_000
"""A column that is off by HiGHS's tolerance of 1e-6 then moves a row by well under one unit."""

COST_RANGE = 100_000_000
"""The objective is rounded down to this many units. An exact row on the cost then closes what gap that leaves."""


class Formulation:
    """Each step with a price is a binary column, and each link takes at most one."""

    def __init__(self, mesh: Mesh, least: int, most: int, dearest: int) -> None:
        """The flow lies between `least` and `most`, and no step costs more than `dearest`."""
        self.mesh = mesh.within(most, dearest)
        self.least = least
        self.programme = Programme()
        links = self.mesh.links
        self.flow_unit = _unit((size for link in links for size in link.capacity if size < most), most, ROW_RANGE)
        self.cost_unit = _unit((price for link in links for price in link.cost), dearest, COST_RANGE)
        self.steps = [[self.programme.add_column(0, 1, whole=True) for _ in link.cost[1:]] for link in links]
        self.sent = self.programme.add_column(self._rounded(least), self._rounded(most), whole=False)
        self._add_flow()

    def _rounded(self, flow: int) -> int:
        return -(-flow // self.flow_unit)

    def _gain(self, index: int, amounts: list[int]) -> Terms:
        """What a link adds beyond its free step, given an amount for each step."""
        return [(column, amount - amounts[0]) for column, amount in zip(self.steps[index], amounts[1:], strict=True)]

    def _add_flow(self) -> None:
        programme = self.programme
        balance: list[Terms] = [[] for _ in range(self.mesh.nodes)]
        balance[SOURCE].append((self.sent, -1))
        balance[SINK].append((self.sent, 1))
        for index, link in enumerate(self.mesh.links):
            sizes = [self._rounded(size) for size in link.capacity]
            flow = programme.add_column(0 if link.directed else -sizes[-1], sizes[-1], whole=False)
            balance[link.tail].append((flow, 1))
            balance[link.head].append((flow, -1))
            if len(sizes) > 1:
                for sign in (-1,) if link.directed else (-1, 1):
                    programme.add_row([*self._gain(index, sizes), (flow, sign)], -sizes[0])
            if len(sizes) > 2:
                programme.add_row([(column, 1) for column in self.steps[index]], upper=1)
        for terms in balance:
            programme.add_row(terms, 0, 0)

    def _costs(self) -> Terms:
        return [term for index, link in enumerate(self.mesh.links) for term in self._gain(index, link.cost)]

    def minimise_cost(self) -> None:
        self.programme.objective = [(column, cost // self.cost_unit) for column, cost in self._costs()]

    def maximise_flow(self) -> None:
        self.programme.objective = [(self.sent, -1)]

    def limit_cost_roughly(self, limit: int) -> None:
        """Exclude what costs well over this, in one row."""
        costs = self._costs()
        unit = _unit((cost for _, cost in costs), limit, ROW_RANGE)
        self.programme.add_row([(column, cost // unit) for column, cost in costs], upper=limit // unit)

    def limit_cost(self, limit: int) -> None:
        """Require exactly that the design costs no more than this."""
        self.programme.add_exact_row([(column, -cost) for column, cost in self._costs()], -limit)

    def require_cut(self, cut: Iterable[int]) -> None:
        """Require exactly that these links have room for the least flow."""
        links = self.mesh.links
        short = self.least - sum(links[index].capacity[0] for index in cut)
        if short > 0:
            gains = [term for index in cut for term in self._gain(index, links[index].capacity)]
            self.programme.add_exact_row([(column, min(gain, short)) for column, gain in gains], short)

    def require_more(self, levels: Levels, cut: Iterable[int]) -> None:
        """Require that some link of the cut stands higher than in this design."""
        self.programme.add_row([(column, 1) for index in cut for column in self.steps[index][levels[index] :]], 1)

    def require_less(self, levels: Levels) -> None:
        """Require that some link stands lower than in this design."""
        kept = [(column, 1) for steps, at in zip(self.steps, levels, strict=True) if at for column in steps[at - 1 :]]
        self.programme.add_row(kept, upper=sum(level > 0 for level in levels) - 1)

    def columns(self, levels: Levels) -> dict[int, int]:
        """The binary columns of a design."""
        pairs = zip(self.steps, levels, strict=True)
        return {column: int(step == level) for steps, level in pairs for step, column in enumerate(steps, 1)}

    def levels(self, values: list[float]) -> Levels:
        """The design nearest to a solution."""
        return [next((at for at, column in enumerate(steps, 1) if values[column] > 0.5), 0) for steps in self.steps]


def _unit(amounts: Iterable[int], largest: int, span: int) -> int:
    """The amounts' common divisor, or the least multiple of it that brings `largest` within `span` units."""
    divisor = math.gcd(*amounts) or max(largest, 1)
    return divisor * max(1, -(-largest // (divisor * span)))
