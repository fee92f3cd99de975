"""An instance as plain Python integers, each link a staircase of steps that rise in capacity and in cost."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from netdesign.model.arrays import Ints
from netdesign.model.instance import NOTHING, Instance

SOURCE, SINK = range(2)

Levels = list[int]
"""A design: the step that each link stands on."""


class Link(NamedTuple):
    """Step 0 is free, and may have no capacity. `option` and `place` lead back to the instance."""

    tail: int
    head: int
    directed: bool
    capacity: list[int]
    cost: list[int]
    option: list[int]
    place: int

    def within(self, flow: int, cost: int) -> "Link":
        """Only the steps that matter up to this flow and this cost, under the same numbers."""
        count = min(bisect_left(self.capacity, flow) + 1, bisect_right(self.cost, cost))
        capacity = [*self.capacity[: count - 1], min(self.capacity[count - 1], flow)]
        return Link(self.tail, self.head, self.directed, capacity, self.cost[:count], self.option[:count], self.place)


class Mesh(NamedTuple):
    """The links that can carry flow. The nodes are numbered afresh, from `SOURCE` and `SINK`."""

    nodes: int
    links: list[Link]

    @classmethod
    def of(cls, instance: Instance) -> "Mesh":
        number = {instance.source: SOURCE, instance.sink: SINK}
        start, capacities, costs = instance.start.tolist(), instance.capacity.tolist(), instance.cost.tolist()
        ends = zip(instance.tail.tolist(), instance.head.tolist(), instance.directed.tolist(), strict=True)
        links = []
        for place, (tail, head, directed) in enumerate(ends):
            # Some best flow never enters the source or leaves the sink.
            if tail == instance.sink or head == instance.source:
                if directed:
                    continue
                tail, head = head, tail
            capacity, cost, option = _staircase(range(start[place], start[place + 1]), capacities, costs)
            if tail != head and capacity[-1]:
                tail, head = number.setdefault(tail, len(number)), number.setdefault(head, len(number))
                one_way = bool(directed) or tail == SOURCE or head == SINK
                links.append(Link(tail, head, one_way, capacity, cost, option, place))
        return cls(len(number), links)

    def within(self, flow: int, cost: int) -> "Mesh":
        """The same links, without what is of no use up to this flow and this cost."""
        return Mesh(self.nodes, [link.within(flow, cost) for link in self.links])

    def everything(self) -> Levels:
        return [len(link.cost) - 1 for link in self.links]

    def cost(self, levels: Levels) -> int:
        return sum(link.cost[level] for link, level in zip(self.links, levels, strict=True))

    def carrying(self, flows: Iterable[int]) -> Levels:
        """The cheapest design with room for these flows."""
        return [bisect_left(link.capacity, abs(flow)) for link, flow in zip(self.links, flows, strict=True)]

    def choice(self, levels: Levels, instance: Instance) -> Ints:
        """A design in the terms of the instance."""
        choice = instance.empty_choice()
        for link, level in zip(self.links, levels, strict=True):
            choice[link.place] = link.option[level]
        return choice


def _staircase(options: range, capacities: list[int], costs: list[int]) -> tuple[list[int], list[int], list[int]]:
    capacity, cost, kept = [0], [0], [NOTHING]
    for option in sorted(options, key=costs.__getitem__):
        if capacities[option] <= capacity[-1]:
            continue
        if costs[option] == cost[-1]:
            del capacity[-1], cost[-1], kept[-1]
        capacity.append(capacities[option])
        cost.append(costs[option])
        kept.append(option)
    return capacity, cost, kept
