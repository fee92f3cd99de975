"""One solve of the rounded flows' linear programme, taken only as far as it matters."""

from netdesign.bounds.lagrangian.interior_point import InteriorPoint
from netdesign.bounds.lagrangian.pricing import Pricing
from netdesign.model.arrays import Table
from netdesign.problem.engine import Rounds
from netdesign.problem.incumbent import Incumbent


class CentralPath:
    """Raises the bound of `pricing` and fills in its usage. That must drop no options until the last step is taken."""

    def __init__(self, pricing: Pricing, method: InteriorPoint, incumbent: Incumbent) -> None:
        self._pricing, self._method, self._incumbent = pricing, method, incumbent
        self._has_ended = False
        self.prices: list[Table] = [method.prices(pricing.arcs.instance.nodes)]
        """Of the latest steps. Earlier ones prove less, but leave the options that are not used dearer."""

    def is_within(self, share: float) -> bool:
        """Whether more steps could close no more than this share of the gap."""
        pricing = self._pricing
        gap = pricing.scaled_limit(self._incumbent.allowed + 1) - pricing.scaled_limit(pricing.bound)
        return self._has_ended or gap <= 0 or self._method.gap < share * gap

    def until_within(self, share: float) -> Rounds:
        """A step each."""
        pricing = self._pricing
        while not self.is_within(share):
            self._has_ended = not self._method.step()
            self.prices = [*self.prices[-4:], self._method.prices(pricing.arcs.instance.nodes)]
            pricing.prove(self.prices[-1], self._incumbent.allowed)
            yield
        pricing.usage = self._method.usage
