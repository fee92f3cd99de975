"""The prices at nodes that bear on a question, and what they come to in a design."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Mask
from netdesign.model.numbers import Amounts, Exact


class NodePrices(NamedTuple):
    """Each has an entry for every node, as in `Links`, or is None if no node has such a price."""

    open_cost: Amounts | None = None
    supply_cost: Amounts | None = None
    unserved_cost: Amounts | None = None

    def at(self, sources: list[int], demand: Amounts | None) -> "NodePrices":
        """Only those of these sources, and of the nodes that have a finite demand."""
        unserved = self.unserved_cost
        if unserved:
            is_optional = (unserved.units <= unserved.total) & (demand.units > 0 if demand else False)
            units = np.where(is_optional, unserved.units, -1)
            unserved = Amounts.scaled(units, unserved.unit) if is_optional.any() else None
        return NodePrices(_only_at(self.open_cost, sources), _only_at(self.supply_cost, sources), unserved)


NO_PRICES = NodePrices()


def times(amounts: Amounts, scale: Exact) -> Amounts:
    """The finite entries multiplied by a finite number."""
    assert not isinstance(scale, float)
    if scale:
        return replace(amounts, unit=amounts.unit * scale)
    return Amounts.scaled(np.where(amounts.units > amounts.total, -1, 0))


def _only_at(price: Amounts | None, nodes: list[int]) -> Amounts | None:
    if price is None or not price.units[nodes].any():
        return None
    units = np.zeros_like(price.units)
    units[nodes] = price.units[nodes]
    return Amounts.scaled(units, price.unit)


class NodeCosts(NamedTuple):
    """For each node, what a design pays there, in whole units."""

    open_cost: NDArray[Any]
    supply_cost: NDArray[Any]
    unserved_cost: NDArray[Any]
    is_open: Mask
    """Whether it supplies anything, if only after a failure."""
    is_left_out: Mask

    @property
    def total(self) -> NDArray[Any]:
        return np.asarray(self.open_cost + self.supply_cost + self.unserved_cost)
