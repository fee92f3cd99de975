"""Hands the nodes' amounts as links to an engine that does not support them."""

from netdesign.presolve.reduction import Presolved, Reduction
from netdesign.problem.engine import Engine
from netdesign.problem.features import AMOUNTS, SPARE_AMOUNTS
from netdesign.problem.incumbent import Question
from netdesign.problem.problem import Candidate, Problem
from netdesign.problem.terminals import amounts_as_links


class AmountsAsLinks(Reduction):
    def __init__(self, whole: Problem, of_supply: bool, of_demand: bool) -> None:
        self._links = len(whole.instance.tail)
        if of_supply and of_demand:
            self.problem = whole.two_terminal
        else:
            if (key := f"amounts as links: {of_supply}, {of_demand}") not in whole.memo:
                whole.memo[key] = Problem(amounts_as_links(whole.instance, of_supply, of_demand))
            self.problem = whole.memo[key]

    def restore(self, design: Candidate) -> Candidate:
        return design._replace(choice=design.choice[: self._links])


def with_terminals(engine: Engine) -> Engine:
    """For an engine that needs one source and one sink."""
    return Presolved(_all_amounts, engine, frozenset({AMOUNTS, SPARE_AMOUNTS}))


def with_balances(engine: Engine) -> Engine:
    """For an engine that needs a fixed balance at each node. Only a side that has some to spare becomes links."""
    return Presolved(spare_amounts, engine, frozenset({SPARE_AMOUNTS}))


def _all_amounts(problem: Problem, _: Question) -> Reduction | None:
    return AmountsAsLinks(problem, True, True) if problem.instance.has_amounts else None


def spare_amounts(problem: Problem, question: Question) -> Reduction | None:
    if not SPARE_AMOUNTS.applies(problem, question):
        return None
    return AmountsAsLinks(problem, *(side.has_spare(question.demand) for side in problem.sides))
