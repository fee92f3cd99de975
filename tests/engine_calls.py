"""Puts a question straight to an engine, as the solving layer does, and makes engines for tests."""

from netdesign.problem.engine import settle
from netdesign.problem.features import AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.problem import Problem
from netdesign.problem.tuning import DEFAULT
from netdesign.runtime.run import Halted, Run


def tuned(**sections):
    """The default tuning, with some fields of some sections changed."""
    return DEFAULT._replace(**{name: getattr(DEFAULT, name)._replace(**fields) for name, fields in sections.items()})


class Watch:
    """Notes what the engines before it have reached. It does nothing."""

    supports = frozenset({AMOUNTS, FLOW_COSTS, MESHES, ONE_WAY_LINKS})

    def __init__(self):
        self.seen = []

    def improve(self, incumbent, run):
        self.seen.append((incumbent.cost, incumbent.bound))
        return iter(())


def ask(engine, instance, question, run=None):
    """The incumbent when the engine ends. `stopped` says whether it was halted, which it may be only with a design."""
    run = run or Run()
    best = Incumbent(question, Problem(instance), run.report)
    best.stopped = False
    try:
        settle(engine, best, run)
    except Halted:
        run.raise_if_outgrown()
        if best.choice is None:
            raise
        best.stopped = True
    if best.choice is None:
        best.choice = instance.empty_choice()
    return best


def min_cost(engine, instance, demand, epsilon=None, run=None):
    return ask(engine, instance, Question(demand, None, epsilon or 0), run)


def max_flow(engine, instance, budget, epsilon=None, run=None):
    return ask(engine, instance, Question(None, budget, epsilon or 0), run)
