"""The sets in which netdesign and its rivals answer the same questions within the same time limit.

A set yields the name of each row, with a function that measures its columns.
"""

import math
import resource
import sys
from functools import partial

import netdesign as nd
from benchmarks import cases, rivals
from benchmarks.common import timed
from benchmarks.rivals import Outcome

_TOLERANCE = 1e-6
"""The rivals' costs are floats, and some published ones are rounded."""

_CLOSE = 0.05
"""The gap whose time is recorded."""

_RIVALS = {
    rivals.on_plan: ("highs", "scip"),
    rivals.on_one_flow: ("highs", "scip", "cpsat"),
    rivals.on_knapsack: ("ortools",),
}


def _ours(ask, limit):
    """Our outcome, and the columns that tell how it came about."""
    seen = []
    try:
        watched = partial(ask, time_limit=limit, progress=seen.append)
        seconds, design = timed(watched, enough=min(0.3, limit / 10), fewest=1)
    except nd.LimitError as error:
        seconds, design = limit, error.design
    if design:
        value = design.cost if ask.func is nd.min_cost else design.flow
        outcome = Outcome(seconds if design.status == "optimal" else math.inf, value, design.bound)
        seen.append(nd.Progress("solving", seconds, gap=abs(value - design.bound) / max(value, design.bound, 1e-9)))
    return outcome if design else Outcome(), {
        "ran_s": float(seconds),
        "first_design_s": min((each.seconds for each in seen if each.gap is not None), default=""),
        "within_5_percent_s": min(
            (each.seconds for each in seen if each.gap is not None and each.gap <= _CLOSE), default=""
        ),
        "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10),
    }


def conflict(outcomes, sign):
    """Says where one's design beats another's bound, if either is ours. `sign` is 1 for costs and -1 for flows."""
    return "; ".join(
        f"the design of {maker} beats the bound of {prover}"
        for maker, (_, value, _) in outcomes.items()
        for prover, (_, _, bound) in outcomes.items()
        if "netdesign" in (maker, prover) and None not in (value, bound) and sign * (bound - value) > _TOLERANCE * bound
    )


def _columns(solver, outcome, limit):
    """They are empty for a rival that did not run."""
    names = f"{solver}_s", f"{solver}_value", f"{solver}_bound"
    if not outcome:
        return dict.fromkeys(names, "")
    figures = ("" if each is None else f"{each:.12g}" for each in outcome[1:])
    return dict(zip(names, (float(outcome.seconds) if outcome.seconds <= limit else "cap", *figures), strict=True))


def _contest(group, case, limit, ask_rivals, has_rivals):
    ours, course = _ours(ask := case.load(), limit)
    outcomes = {"netdesign": ours} | (ask_rivals(case, ask, limit) if has_rivals else {})
    if case.listed:
        outcomes["the listed result"] = Outcome(0, float(case.listed), float(case.listed) if case.is_optimum else None)
    row = {"group": group, "question": "demand" if ask.func is nd.min_cost else "budget", "limit_s": limit}
    for solver in "netdesign", *_RIVALS[ask_rivals]:
        row |= _columns(solver, outcomes.get(solver), limit)
    return row | course | {"listed": case.listed, "conflict": conflict(outcomes, 1 if ask.func is nd.min_cost else -1)}


def _group(setting, group, members, seconds, every=1, ask_rivals=rivals.on_plan):
    """The rivals get the first case and `every` so many after it, or none if that is 0."""
    for place, case in enumerate(members):
        has_rivals = every and place % every == 0
        yield case.name, partial(_contest, group, case, setting.limit(seconds), ask_rivals, has_rivals)


def _family(setting, family, is_wanted=lambda case: True):
    return list(filter(is_wanted, cases.every_case(setting.cases, [family])))


def places(setting):
    yield from _group(setting, "districts", _family(setting, "streets", lambda case: case.name != "haag"), 20)
    yield from _group(setting, "haag", _family(setting, "streets", lambda case: case.name == "haag"), 60)


def towns(setting):
    for buildings in 300, 1000, 3000, 10_000, 25_000:
        seeds = (1,) if buildings > 10_000 else (1, 2)
        yield from _group(setting, "towns", [cases.town_case(buildings, seed) for seed in seeds], 60, every=2)
    yield from _group(setting, "fibre", [cases.fibre_case(buildings, 1) for buildings in (3000, 25_000)], 20, every=2)


def choices(setting):
    for buildings, seed in (100, 1), (100, 2), (300, 1), (300, 2), (1000, 1), (10_000, 1):
        yield from _group(setting, "choices", [cases.choices_case(buildings, seed)], 60, (buildings, seed) == (100, 1))


def depots(setting):
    yield from _group(setting, "depots", cases.depots(setting.cases), 20)


def steiner(setting):
    yield from _group(setting, "steiner", _family(setting, "Steiner trees"), 10)


def wind(setting):
    yield from _group(setting, "wind", _family(setting, "wind farms"), 20)


def fixed_charge(setting):
    yield from _group(setting, "fixed-charge", _family(setting, "fixed-charge"), 10, every=3)


def power(setting):
    yield from _group(setting, "power", _family(setting, "power"), 10)


def loads(setting):
    yield from _group(setting, "loads", _family(setting, "loads", lambda case: case.treewidth <= 4), 10, every=3)
    yield from _group(setting, "wide loads", _family(setting, "loads", lambda case: case.treewidth > 4), 10, every=3)


def survive(setting):
    yield from _group(setting, "survive", _family(setting, "survive", lambda case: case.listed), 10, every=3)
    yield from _group(setting, "wide survive", _family(setting, "survive", lambda case: not case.listed), 10, every=0)


def one_flow(setting):
    for family in "irregular", "modular":
        for name, measure in _group(setting, family, _family(setting, family), 10, every=3):
            yield f"{family} {name}", measure


def series_parallel(setting):
    """A sample of every third takes demands and budgets by turns."""
    for rows, every in ("100", 3), ("1000", 3), ("10000", 0):
        members = [case for case in _family(setting, "series-parallel") if case.name.split()[1] == rows]
        yield from _group(setting, f"{rows} rows", members, 10, every, rivals.on_one_flow)
    yield from _group(setting, "bundles", _family(setting, "bundles"), 10, 0, rivals.on_one_flow)


def knapsacks(setting):
    for group, start in ("small knapsacks", "f"), ("knapsacks", "knapPI"), ("hard knapsacks", "n_"):
        members = [case for case in _family(setting, "knapsacks") if case.name.startswith(start)]
        yield from _group(setting, group, members, 3, 1, rivals.on_knapsack)
