"""Settle a goal with our own search, for as long as that promises to be quicker than HiGHS.

Effort is counted in steps of work and never in seconds, so the design does not depend on the machine or its load.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from netdesign.engines.mip.goals import Cheapest, Goal, Widest
from netdesign.engines.mip.search import Search, fits

TRIAL_WORK = 32_000_000
"""Every search may do this much, a fraction of a second, before it is judged."""

MOST_WORK = 256 * TRIAL_WORK

_PROBE_WORK_PER_LINK, _PROBE_WORK_PER_STEP = 4000, 50
_CLOSE = Fraction(1, 128)


def approach(goal: Goal) -> None:
    """Improve the goal's design and its bound. On most small and middling networks they meet."""
    if goal.settled or not fits(goal.mesh, goal.most):
        return
    if isinstance(goal, Cheapest):
        _lower_cost(goal)
    else:
        _raise_flow(goal)


def _stages(search: Search) -> Iterator[int]:
    """Ever larger limits on the work, while the gap closes fast enough to be gone within `MOST_WORK`."""
    until, gaps = TRIAL_WORK // 4, []
    while until <= MOST_WORK:
        yield until
        if search.exhausted or search.work < until:
            return
        if search.has_bound:
            gaps.append(search.allowed + 1 - search.bound)
        if len(gaps) == 3 or (len(gaps) > 3 and not search.is_crowded):
            # The bound rises by about as much at each doubling of the work.
            rise = (gaps[-3] - gaps[-1]) / 2
            if gaps[-1] > rise * math.log2(MOST_WORK / until):
                return
        until *= 2


def _lower_cost(goal: Cheapest) -> None:
    search = Search(goal.mesh, goal.needed, goal.allowed, goal.run)
    for until in _stages(search):
        try:
            while (levels := search.find(until)) is not None:
                goal.offer(levels)
                search.allowed = goal.allowed
                goal.prove(search.bound)
        finally:
            goal.prove(search.bound)


def _raise_flow(goal: Widest) -> None:
    """Only the last demand, just beyond the best flow, needs a full search. Short ones find the way there."""
    links = goal.mesh.links
    effort = _PROBE_WORK_PER_LINK * len(links) + _PROBE_WORK_PER_STEP * sum(len(link.cost) for link in links)
    _bisect(goal, min(effort, TRIAL_WORK))
    while not goal.settled:
        flow, search = goal.flow, Search(goal.mesh, goal.needed, goal.allowed, goal.run)
        for until in _stages(search):
            if (levels := search.find(until)) is not None:
                goal.offer(levels)
            elif search.exhausted:
                goal.prove(goal.needed - 1)
            _bisect(goal, min(max(effort, search.work // 32), TRIAL_WORK))
            if goal.flow > flow or goal.settled:
                break
        else:
            return


def _bisect(goal: Widest, effort: int) -> None:
    """Close in on the best flow, passing over the demands that `effort` does not decide."""
    # Demands near the best flow are hard to decide. With a design close below it, `epsilon` steps over them.
    closeness = 1 + min(goal.epsilon / 4 or _CLOSE, _CLOSE)
    ceiling = goal.bound
    while not goal.settled and ceiling > (goal.flow + 1) * closeness:
        demand = math.isqrt((goal.flow + 1) * ceiling) + 1
        search = Search(goal.mesh, demand, goal.allowed, goal.run)
        if (levels := search.find(effort)) is not None:
            goal.offer(levels)
        else:
            ceiling = demand - 1
            if search.exhausted:
                goal.prove(ceiling)
