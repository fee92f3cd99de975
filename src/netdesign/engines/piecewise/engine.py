"""The piecewise engine, behind the engine protocol."""

from dataclasses import dataclass
from functools import partial

from netdesign.engines.piecewise.pendants import Pendants
from netdesign.functions.steps import INFINITE
from netdesign.presolve.core import Core
from netdesign.presolve.parts import ReductionTree
from netdesign.problem.balances import fix_balances
from netdesign.problem.engine import (
    Engine,
    Incumbent,
    Question,
    Refusal,
    Rounds,
    advance,
    passing_on,
    until_settled,
)
from netdesign.problem.options import choice_for
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run
from netdesign.search.demands import DemandSearch


@dataclass(frozen=True)
class Piecewise:
    """Solves a network of treewidth two in O(mk²), where k is the most pieces in any function.

    Of any other network it solves the trees and the series-parallel parts that hang on one node. The rest goes to
    `core_engine`.
    """

    core_engine: Engine | None = None
    first_pieces: int = 96
    """The first pass coarsens a function with more pieces."""

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        instance = problem.instance
        if instance.has_failures:
            return Refusal.FAILURES
        if not (instance.has_flow_costs or (instance.amount_links and question.demand == instance.total_demand())):
            return Refusal.NO_BALANCES
        if self.core_engine:
            return None
        # A demand of 0 fixes no balances, as most of a budget's demands do not.
        tree = ReductionTree(
            instance, fix_balances(problem.instance, problem.largest, question.demand or 0), takes_pendants=True
        )
        return Refusal.MESH if len(tree.core_roots) else None

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        if incumbent.question.demand is None:
            return DemandSearch(problem, incumbent, partial(self.improve, problem, run=run), run).rounds()
        return _Solve(problem, incumbent, run).rounds(self)


class _Solve:
    """One demand. The pendant parts and the core are independent, so their costs and their bounds add up."""

    def __init__(self, problem: Problem, incumbent: Incumbent, run: Run) -> None:
        self._instance, self._incumbent, self._run = problem.instance, incumbent, run
        balances = fix_balances(problem.instance, problem.largest, incumbent.needed)
        tree = ReductionTree(problem.instance, balances, takes_pendants=True)
        self._pendants = Pendants(problem.instance, balances, tree, run)
        core = Core(problem.instance, balances, tree) if len(tree.core_roots) else None
        self._core = core if core and core.demand else None
        if len(tree.pendant_roots) or not self._core:
            incumbent.engines.add("piecewise")

    def rounds(self, engine: Piecewise) -> Rounds:
        pendant_rounds = self._pendants.rounds(engine.first_pieces, self._incumbent.question.epsilon)
        advance(pendant_rounds)
        self._take_pendants()
        if self._core and not engine.core_engine:  # Rounding can undo the balances that the engine was chosen for.
            self._incumbent.doubt = "the rounded network is not series-parallel"
            return
        core_rounds = self._start_core(engine.core_engine) if self._core and engine.core_engine else iter(())
        while True:
            has_more = advance(core_rounds)
            yield
            if self._pendants.gap and advance(pendant_rounds):
                self._take_pendants()
                if self._core:
                    self._take_core()
            elif not has_more:
                return

    def _take_pendants(self) -> None:
        self._choice, self._cost = choice_for(self._instance, self._pendants.link_flows)
        if not self._core:
            self._incumbent.offer(self._choice, self._cost, self._incumbent.needed)
        self._incumbent.prove(self._cost - self._pendants.gap)

    def _start_core(self, engine: Engine) -> Rounds:
        core, whole, (_, budget, epsilon) = self._core, self._incumbent, self._incumbent.question
        assert core
        least_elsewhere = self._cost - self._pendants.gap
        left = None if budget is None or self._pendants.gap else budget - least_elsewhere
        best = self._core_best = Incumbent(Question(core.demand, left, epsilon), core.problem, self._report)
        if whole.cost < INFINITE:
            best.cost = whole.cost - least_elsewhere
        return passing_on(until_settled(engine.improve(core.problem, best, self._run), best), self._take_core)

    def _take_core(self) -> None:
        core, best, whole = self._core, self._core_best, self._incumbent
        assert core
        whole.note_engines(best)
        if best.choice is not None and whole.is_improved_by(self._cost + best.cost, whole.needed):
            self._choice[core.links] = core.expand(best.choice)
            whole.offer(self._choice, self._cost + best.cost, whole.needed)
        whole.prove(self._cost - self._pendants.gap + best.bound)

    def _report(self, cost: int, bound: int) -> None:
        self._run.report(self._cost + cost, self._cost - self._pendants.gap + bound)
