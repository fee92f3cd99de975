"""The streets' prices for one demand: the search for them, the bound that they prove, and the states they rule out."""

import numpy as np

from netdesign.bounds.streets.ascent import Level, ascend
from netdesign.bounds.streets.districts import Surroundings
from netdesign.bounds.streets.evaluation import Tariff, Town, value_states
from netdesign.bounds.streets.knapsack import MOST_BITS, Items
from netdesign.bounds.streets.states import COST, KIND, RATE, STREET, Streets
from netdesign.functions.steps import INFINITE
from netdesign.model.arrays import Floats, Ints
from netdesign.problem.tuning import StreetsTuning
from netdesign.runtime.run import Run

_COST_BITS = 42
"""The allowed cost is scaled by a power of 2 to about so many bits."""
_MOST_PAID = 2.0**57
"""For all the commodities together, at any one junction. No street's sums can then overflow."""
BYTES_PER_PRICE = 48
_WORTH_DROPPING = 0.03
"""The share of the states for which the tables are written anew."""


class StreetBound:
    """Costs are in the relaxation's unit. `kept` lists the states that are left, by their rows in `streets.states`."""

    def __init__(self, streets: Streets, around: Surroundings, allowed: int, tuning: StreetsTuning, run: Run) -> None:
        self.streets, self._districts, self._tuning, self._run = streets, around.districts, tuning.ascent, run
        self._shift = max(_COST_BITS - (allowed + 1).bit_length(), 0)
        sizes, totals = np.maximum(around.districts.sizes, 1), around.districts.totals[None]
        inertia = sizes ** (2 - tuning.size_exponent)
        everywhere, common_scale = np.zeros(streets.junctions, np.int64), tuning.common_step / inertia.sum(axis=1)[None]
        self._common = Level.of(around.common, everywhere, common_scale, _MOST_PAID / totals.size / totals)
        self._local = Level.of(around.local, around.district_of_row, 1 / inertia, _MOST_PAID / sizes.size / sizes)
        self._items = Items.with_room(len(sizes) + sizes.size)
        # A step of 1 moves the price of a middling commodity by about what a middling street costs.
        self._unit_step = (
            float(around.typical_length << self._shift) / float(np.median(streets.size)) ** tuning.size_exponent
        )
        self.is_feasible = self.keep(np.arange(len(streets.states)))

    def keep(self, kept: Ints) -> bool:
        """Returns whether every street still has a state. If not, nothing else may be called."""
        self.kept, states, count = kept, self.streets.states[kept], len(self.streets.tail)
        states[:, [COST, RATE]] <<= self._shift
        first = (3 * states[:, STREET] + states[:, KIND]).searchsorted(np.arange(3 * count + 1))
        scratch = self._items, np.empty((3, 3), np.int64), np.empty(len(kept), np.int64)
        self._town = Town(self._districts, states, first, *scratch)
        self._run.count(30_000 + 60 * len(kept))
        return bool((first[3::3] > first[:-1:3]).all())

    def prices(self) -> Tariff:
        return Tariff(self._common.mean.astype(np.int64), self._local.mean.astype(np.int64))

    def go_on_from(self, prices: Tariff) -> None:
        for level, table in zip((self._common, self._local), prices, strict=True):
            level.prices[:], level.mean[:], level.velocity[:] = table, table, 0

    def ascend(self, steps: Floats) -> Ints:
        """Returns the states that were taken on the way, as rows of `streets.states`."""
        chosen = np.empty((len(steps), len(self.streets.tail)), np.int64)
        ascend(self._town, self._common, self._local, steps * self._unit_step, chosen, self._tuning, self._run.meter)
        return self.kept[chosen.ravel()]

    def prove(self, allowed: int) -> int:
        """The bound at the mean prices. States that would lift it past `allowed` are dropped."""
        value_states(town := self._town, self.prices(), MOST_BITS, self._run.meter)
        self._run.count(30_000 + 10 * len(self.kept) + 2 * (self._common.mean.size + self._local.mean.size))
        least = np.minimum.reduceat(town.values, town.first_state[:-1:3])
        bound = sum(least.tolist())
        if (slack := (allowed << self._shift) - bound) < 0:
            return allowed + 1
        is_kept = town.values - least[town.states[:, STREET]] <= min(slack, 2 * INFINITE)
        if is_kept.mean() < 1 - _WORTH_DROPPING:
            self.keep(self.kept[is_kept])
        return max(-(-bound >> self._shift), 0)
