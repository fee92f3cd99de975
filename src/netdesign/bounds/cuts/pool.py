"""Inequalities that have been in the linear programme. Looking through them is far quicker than finding them again."""

from typing import NamedTuple

import numpy as np

from netdesign.bounds.cuts.inequalities import on_fewer_nodes
from netdesign.bounds.simplex.sparse import Sparse, dot_line
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Floats, Ints, Mask, Table


class Cuts(NamedTuple):
    rows: Sparse
    at_least: Floats
    origins: Table
    """As in `Found`."""

    def selected(self, which: Ints) -> "Cuts":
        return Cuts(self.rows.selected(which), self.at_least[which], self.origins[which])

    def followed_by(self, other: "Cuts") -> "Cuts":
        at_least, origins = np.append(self.at_least, other.at_least), np.concatenate((self.origins, other.origins))
        return Cuts(self.rows.followed_by(other.rows), at_least, origins)

    def narrowed(self, is_kept: Mask, is_fixed: Mask, nodes: Ints) -> "Cuts":
        """On the corners that are kept, and on these nodes. The corners that are fixed have the weight 1."""
        rows, at_least = self.rows.only_at(is_kept), self.at_least.copy()
        _subtract_products(self.rows, is_fixed.astype(float), at_least)
        at_least -= 1e-12 * (1 + self.at_least - at_least)
        rows = rows._replace(across=(is_kept.cumsum() - 1)[rows.across])
        return Cuts(rows, at_least, on_fewer_nodes(self.origins, nodes))


class Pool:
    """When it is full, it forgets the half that has gone longest without being needed."""

    def __init__(self, cuts: Cuts, most_entries: int) -> None:
        self.cuts, self._most_entries = cuts, most_entries
        self._last_needed, self._now = np.zeros(len(cuts.at_least), np.int64), 0

    def add(self, cuts: Cuts) -> None:
        if len(self.cuts.rows.value) > self._most_entries:
            kept = self._last_needed.argsort(kind="stable")[len(self._last_needed) // 2 :]
            self.cuts, self._last_needed = self.cuts.selected(kept), self._last_needed[kept]
        self._now += 1
        self.cuts = self.cuts.followed_by(cuts)
        self._last_needed = np.append(self._last_needed, np.full(len(cuts.at_least), self._now))

    def violated(self, values: Floats, by: float) -> Ints:
        """The worst first."""
        short = self.cuts.at_least.copy()
        _subtract_products(self.cuts.rows, values, short)
        found = np.flatnonzero(short > by)
        self._last_needed[found] = self._now
        return found[(-short[found]).argsort(kind="stable")]


@entry
def _subtract_products(rows: Sparse, values: Floats, out: Floats) -> None:
    for row in range(len(out)):
        out[row] -= dot_line(rows, row, values)
