"""A network's contents in a form that tests can compare."""

from typing import NamedTuple

from netdesign.intake.network import links_of


class Link(NamedTuple):
    name: str
    tail: object
    head: object
    options: list
    directed: bool = False
    copies: int = 1


def contents(network):
    links = links_of(network)
    options = list(zip(links.capacity.values(), links.cost.values(), strict=True))
    return [
        Link(
            links.name(i),
            links.nodes[links.tail[i]],
            links.nodes[links.head[i]],
            options[links.start[i] : links.start[i + 1]],
            bool(links.directed[i]),
            1 if links.count is None else int(links.count[i]),
        )
        for i in range(len(links))
    ]


def capacities(network):
    return links_of(network).capacity.values()


def costs(network):
    return links_of(network).cost.values()


def flow_costs(network):
    rates = links_of(network).flow_cost
    return rates and rates.values()


def amounts(network):
    """The supply and the demand of each node that has either."""
    links = links_of(network)
    sides = (side.values() if side else [0] * len(links.nodes) for side in (links.supply, links.demand))
    return {node: tuple(pair) for node, *pair in zip(links.nodes, *sides, strict=True) if any(pair)}
