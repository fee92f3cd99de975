"""What a design still carries when any one link fails.

One flow is kept throughout. Each link in turn gives up what it could not carry after failing, and that much is sent
round it. The search for a way round is local, so a design made of small rings takes about linear time.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.graph.dinic import LEVEL, TARGET, Residual, link_arcs, residual_network, send_between, send_excess
from netdesign.graph.flows import link_capacities
from netdesign.jit.kernel import entry
from netdesign.model.arrays import Ints
from netdesign.model.instance import Instance


def flows_after_failure(instance: Instance, choice: Ints, limit: int) -> NDArray[Any]:
    """For each link, the flow up to `limit` that the choice carries once that link has failed."""
    capacity = link_capacities(instance, choice, limit)
    network = residual_network(instance.nodes, np.column_stack((instance.tail, instance.head)), capacity)
    network.excess[instance.source], network.excess[instance.sink] = limit, -limit
    after = np.minimum(np.append(instance.surviving, 0)[choice], limit)
    (_fail_each.interpreted if capacity.dtype.hasobject else _fail_each)(
        network, capacity.ravel(), instance.source, after
    )
    return after


def with_failed(instance: Instance, link: int) -> Instance:
    """The instance as it is once a link has failed, with no more failures to come."""
    capacity, own = instance.capacity.copy(), slice(instance.start[link], instance.start[link + 1])
    capacity[own] = instance.surviving[own]
    return instance._replace(capacity=capacity, surviving=instance.tail[:0])


@entry
def _fail_each(network: Residual, full: Ints, source: int, amounts: Ints) -> None:
    """`full` has each arc's capacity. `amounts` has what each link carries after failing, and gets the result."""
    residual, excess, value = network.capacity, network.excess, network.excess[source]
    link_arcs(network)
    send_excess(network)
    value -= excess[source]
    for v in range(len(excess)):
        excess[v], network.nodes[v, LEVEL] = 0, -1
    for link in range(len(amounts)):
        arc = 2 * link if residual[2 * link] <= full[2 * link] else 2 * link + 1
        over = full[arc] - residual[arc] - amounts[link]
        amounts[link] = value
        if over > 0:
            a, b, spare = network.arcs[arc ^ 1, TARGET], network.arcs[arc, TARGET], residual[arc]
            residual[arc] = 0
            rerouted = send_between(network, a, b, over)
            residual[arc], residual[arc ^ 1] = spare + rerouted, residual[arc ^ 1] - rerouted
            amounts[link] -= over - rerouted
