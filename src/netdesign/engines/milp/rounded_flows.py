"""Adds rounded flows to the model. They cut off no design, and on modular meshes they close most of the gap."""

import numpy as np

from netdesign.bounds.rounded_flows import MOST_DEMAND, roundings
from netdesign.engines.milp.coarse_model import ROW_RANGE
from netdesign.engines.milp.formulation import Formulation
from netdesign.engines.milp.model import LinearModel, Terms


def add_rounded_flows(model: LinearModel, formulation: Formulation, most: int) -> None:
    """The model has the formulation's columns, and ends with no more than `most` flows."""
    instance, demand = formulation.instance, formulation.least
    if most < 2 or instance.has_failures or not 0 < demand < MOST_DEMAND:
        return
    steps = [step for link in formulation.links for step in zip(link.capacity, link.cost, strict=True) if step[0]]
    capacities, costs = np.array(steps, np.int64).reshape(-1, 2).T
    sizes, rows = roundings(capacities, costs, demand, most)
    for number, (*rounded, amount) in enumerate(rows[1:].tolist()):
        if amount <= ROW_RANGE:
            _add_flow(model, formulation, number, {0: 0, **dict(zip(sizes.tolist(), rounded, strict=True))}, amount)


def _add_flow(model: LinearModel, formulation: Formulation, number: int, rounded: dict[int, int], amount: int) -> None:
    instance = formulation.instance
    leaving: dict[int, Terms] = {instance.source: [], instance.sink: []}
    ends = zip(instance.tail.tolist(), instance.head.tolist(), instance.directed.tolist(), strict=True)
    for link, (columns, (tail, head, directed)) in enumerate(zip(formulation.links, ends, strict=True)):
        sizes = [rounded[size] for size in columns.capacity]
        if tail != head and max(sizes):
            flow = model.add_column(("rounded", number, link), "flow", 0 if directed else -max(sizes), max(sizes))
            for sign in (1,) if directed else (1, -1):
                model.add_row(
                    ("rounded", number, link, sign), "flow", [*columns.gains(sizes), (flow, -sign)], -sizes[0]
                )
            leaving.setdefault(tail, []).append((flow, 1))
            leaving.setdefault(head, []).append((flow, -1))
    for node, terms in leaving.items():
        sent = amount * ((node == instance.source) - (node == instance.sink))
        model.add_row(("rounded balance", number, node), "flow", terms, sent, sent)
