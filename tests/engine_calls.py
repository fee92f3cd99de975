"""Puts a question straight to an engine, as the solving layer does."""

from netdesign.problem.engine import Incumbent, Question, settle
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Halted, Run


def ask(engine, instance, question, run=None):
    """The incumbent when the engine ends. `stopped` says whether it was halted, which it may be only with a design."""
    run, problem = run or Run(), Problem(instance)
    best = Incumbent(question, problem, run.report)
    best.stopped = False
    try:
        settle(engine, problem, best, run)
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
