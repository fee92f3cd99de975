"""What is known so far about one question: the best checked design and the proved bound."""

import math
from fractions import Fraction

from netdesign.engines.mip.links import Levels, Mesh
from netdesign.engines.mip.routing import Routing, route
from netdesign.runtime.run import Run


class Cheapest:
    """The least cost that carries `demand`. A better design has a flow of `needed` and a cost within `allowed`."""

    def __init__(self, mesh: Mesh, demand: int, start: Levels, epsilon: Fraction, run: Run) -> None:
        self.mesh, self.epsilon, self.run = mesh, epsilon, run
        self.needed = self.most = demand
        self.levels, self.cost, self.bound = start, mesh.cost(start), 0

    @property
    def allowed(self) -> int:
        return math.ceil(self.cost / (1 + self.epsilon)) - 1

    @property
    def settled(self) -> bool:
        return self.bound > self.allowed

    def begin(self) -> None:
        """Drop from the first design whatever its flow does not use."""
        self._keep(route(self.mesh, self.levels, self.needed, self.run.check))

    def offer(self, levels: Levels) -> Routing:
        """Check a design, and keep it if it is the best so far."""
        return self._keep(route(self.mesh, levels, self.needed))

    def _keep(self, routing: Routing) -> Routing:
        trimmed = self.mesh.carrying(routing.flows)
        if routing.value == self.needed and (cost := self.mesh.cost(trimmed)) < self.cost:
            self.levels, self.cost = trimmed, cost
            self.run.report(self.cost, self.bound)
        return routing

    def prove(self, bound: int) -> None:
        self.bound = min(max(self.bound, bound), self.cost)
        self.run.report(self.cost, self.bound)


class Widest:
    """The most flow within `budget`. A better design has a flow of `needed` and a cost within `allowed`."""

    def __init__(self, mesh: Mesh, budget: int, bound: int, epsilon: Fraction, run: Run) -> None:
        self.mesh, self.epsilon, self.run = mesh, epsilon, run
        self.allowed, self.bound = budget, bound
        self.levels, self.flow = [0] * len(mesh.links), 0

    @property
    def needed(self) -> int:
        return math.floor(self.flow * (1 + self.epsilon)) + 1

    @property
    def most(self) -> int:
        return self.bound

    @property
    def settled(self) -> bool:
        return self.bound < self.needed

    def begin(self) -> None:
        """Start between what the free links carry and what all the links do."""
        self._keep(route(self.mesh, self.levels, self.bound, self.run.check))
        self.prove(self._keep(route(self.mesh, self.mesh.everything(), self.bound, self.run.check)).value)

    def offer(self, levels: Levels) -> Routing:
        """Check a design, and keep it if it is the best so far."""
        return self._keep(route(self.mesh, levels, self.bound))

    def _keep(self, routing: Routing) -> Routing:
        trimmed = self.mesh.carrying(routing.flows)
        if routing.value > self.flow and self.mesh.cost(trimmed) <= self.allowed:
            self.levels, self.flow = trimmed, routing.value
            self.run.report(self.flow, self.bound)
        return routing

    def prove(self, bound: int) -> None:
        self.bound = max(min(self.bound, bound), self.flow)
        self.run.report(self.flow, self.bound)


Goal = Cheapest | Widest
