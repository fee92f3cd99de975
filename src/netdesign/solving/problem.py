"""A posed network with its layout: what all questions between one source and sink have in common."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.model.arrays import Ints
from netdesign.model.design import Purchases
from netdesign.model.instance import NOTHING
from netdesign.model.numbers import Exact, plain
from netdesign.solving.certificate import Certificate, certify
from netdesign.solving.posing import Posed
from netdesign.structure.analysis import analyse
from netdesign.structure.routing import Load, measure, route


class Checked(NamedTuple):
    """A design whose cost and flow are proved, in the instance's units."""

    cost: int
    flow: int
    choice: Ints
    flows: NDArray[Any]
    certificate: Certificate


class Problem:
    def __init__(self, posed: Posed) -> None:
        self.posed, self.instance = posed, posed.instance
        self._routed = instance = posed.instance
        if not posed.fits:
            # Shape and flow need only the order of costs, and shape only that of capacities.
            self._routed = instance._replace(cost=_ranks(instance.cost))
            instance = self._routed._replace(capacity=_ranks(instance.capacity))
        self.shape = analyse(
            instance._replace(unlimited=1) if instance.capacity is not posed.instance.capacity else instance
        )
        if not posed.fits:
            self.shape = self.shape.measured_for(self._routed)

    def load(self, choice: Ints) -> Load:
        return measure(self._routed, self.shape.layout, self.shape.meshes, choice)

    def check(self, choice: Ints) -> Checked:
        """Route a maximum flow over a choice, let go of the links that it leaves idle, and certify the rest."""
        load = self.load(choice)
        if load.flow >= self.instance.unlimited:
            choice = np.where(self.instance.capacity[choice] >= self.instance.unlimited, choice, NOTHING)
            load = self.load(choice)
        flows = route(self._routed, self.shape.layout, self.shape.meshes, load)
        certificate = certify(self._routed, choice, flows, idle_links=False)
        cost = int(self.instance.cost[choice[certificate.used]].sum())
        return Checked(cost, certificate.value, choice, flows, certificate)

    def limiting_cut(self) -> list[str]:
        """The links that limit the flow when everything is bought."""
        flows = route(self._routed, self.shape.layout, self.shape.meshes, self.shape.full)
        return self.names(certify(self._routed, self.shape.largest, flows, idle_links=True).cut)

    def free_choice(self) -> Ints:
        """Each link's largest free option."""
        instance = self.instance
        free = np.flatnonzero(instance.cost == 0)
        free = free[np.argsort(instance.capacity[free], kind="stable")[::-1]]
        links, first = np.unique(np.searchsorted(instance.start, free, "right") - 1, return_index=True)
        choice = instance.empty_choice()
        choice[links] = free[first]
        return choice

    def names(self, links: Ints) -> list[str]:
        return [self.posed.links.name(link) for link in self._users_links(links).tolist()]

    def flow_value(self, units: int) -> float:
        return math.inf if units >= self.instance.unlimited else plain(units * self.posed.capacity_unit)

    def cost_value(self, units: int) -> float:
        return plain(units * self.posed.cost_unit)

    def purchases(self, checked: Checked, demand: Exact = 0) -> Purchases:
        """The design in terms of the user's links. If its flow is unbounded, the links are shown carrying `demand`."""
        posed, instance, used = self.posed, self.instance, checked.certificate.used
        options = checked.choice[used]
        capacity, cost, flow, copies = instance.capacity[options], instance.cost[options], checked.flows[used], None
        if checked.flow >= instance.unlimited:
            flow = np.sign(flow).astype(object) * (demand / Fraction(posed.capacity_unit) or 1)
        if posed.origin is not None and posed.copies is not None:
            copies = posed.copies[used]
            used, starts = np.unique(posed.origin[used], return_index=True)
            capacity, flow = (np.where(copies > 0, column, 0).astype(object) for column in (capacity, flow))
            capacity, cost, flow, copies = (np.add.reduceat(each, starts) for each in (capacity, cost, flow, copies))
        cut = self._users_links(checked.certificate.cut)
        units = posed.capacity_unit, posed.cost_unit, instance.unlimited
        return Purchases(posed.links, posed.sources, posed.sinks, used, capacity, cost, flow, copies, cut, *units)

    def _users_links(self, links: Ints) -> Ints:
        return links if self.posed.origin is None else np.unique(self.posed.origin[links])


def _ranks(column: NDArray[Any]) -> Ints:
    """Small integers in the same order, zero staying zero."""
    if not column.dtype.hasobject:
        return column
    return np.unique(np.append(column, 0), return_inverse=True)[1][:-1].astype(np.int64)
