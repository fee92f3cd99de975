"""Derives the model that HiGHS gets from the true one, with numbers too small for its tolerances to matter.

Capacities are rounded up and costs down, so no true design is lost. Lazy constraints then remove the false ones.
"""

import math
from collections.abc import Iterable

from netdesign.engines.milp.formulation import Formulation
from netdesign.engines.milp.model import Constraint, LinearModel

ROW_RANGE = 100_000
"""A column that is off by HiGHS's tolerance of 1e-6 then moves a row by well under one unit."""

OBJECTIVE_RANGE = 100_000_000
"""Costs in the objective are rounded down to this many units. An exact row on the cost closes what gap that leaves."""


def coarse_model(formulation: Formulation) -> tuple[LinearModel, int]:
    """The rounded model, with the same columns in the same order, and the unit of its objective."""
    true, most, model = formulation.model, formulation.most, LinearModel()
    has_flow_costs = formulation.instance.has_flow_costs
    sizes = [size for link in formulation.links for size in link.capacity if size < most]
    flow_unit = _unit([*sizes, most] if has_flow_costs else sizes, most, ROW_RANGE)

    def outwards(flow: float) -> float:
        """The least that is sent may round up too: every cut's capacity rounds up to a whole number."""
        return flow if math.isinf(flow) else -(-abs(flow) // flow_unit) * (1 if flow > 0 else -1)

    def rounded(row: Constraint) -> Constraint:
        if row.unit == "cost":
            unit = _unit((cost for _, cost in row.terms), int(row.upper), ROW_RANGE)
            return row._replace(terms=[(column, cost // unit) for column, cost in row.terms], upper=row.upper // unit)
        if row.unit == "count" or flow_unit == 1:
            return row
        terms = [(at, int(outwards(size)) if true.columns[at].unit == "count" else size) for at, size in row.terms]
        return row._replace(terms=terms, lower=outwards(row.lower), upper=outwards(row.upper))

    for name, unit, lower, upper in true.columns:
        model.add_column(
            name, unit, *((int(outwards(lower)), int(outwards(upper))) if unit == "flow" else (lower, upper))
        )
    if has_flow_costs:  # More flow would cost more.
        model.columns[formulation.sent] = model.columns[formulation.sent]._replace(lower=formulation.least // flow_unit)
    for row in map(rounded, true.rows):
        model.add_row(*row)
    if true.objective_unit == "flow":
        model.objective = true.objective
        return model, flow_unit
    costs = [(at, cost * flow_unit if true.columns[at].unit == "flow" else cost) for at, cost in true.objective]
    cost_unit = _unit((cost for _, cost in costs), formulation.dearest, OBJECTIVE_RANGE)
    model.objective = [(column, min(cost // cost_unit, 2 * OBJECTIVE_RANGE)) for column, cost in costs]
    return model, cost_unit


def _unit(amounts: Iterable[int], largest: int, span: int) -> int:
    """The amounts' common divisor, or the least multiple of it that brings `largest` within `span` units."""
    divisor = math.gcd(*amounts) or max(largest, 1)
    return divisor * max(1, -(-largest // (divisor * span)))
