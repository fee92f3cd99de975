"""HiGHS proposes and exact arithmetic decides, round after round, until the bound meets the design."""

import math
from fractions import Fraction
from functools import partial

from netdesign.engines.milp import highs
from netdesign.engines.milp.coarse_model import coarse_model
from netdesign.engines.milp.failure_cuts import cuts_around_nodes, repaired, violated_cuts
from netdesign.engines.milp.formulation import Formulation, Levels
from netdesign.engines.milp.lazy_constraints import LazyConstraints
from netdesign.engines.milp.rounded_flows import add_rounded_flows
from netdesign.graph.flows import links_across
from netdesign.problem.engine import Incumbent, Question, Refusal, Rounds
from netdesign.problem.options import offer_trimmed
from netdesign.problem.problem import Problem
from netdesign.runtime.run import Run
from netdesign.search.demands import DemandSearch

_BYTES_PER_OPTION = 6000
_MOST_EVALUATED = 50

_BOUND_TOLERANCE = 0.25
"""The objective is a whole number, and HiGHS's bound on it is believed to within this much."""


class Milp:
    """Takes any problem, in exponential time at worst. Each round is a whole run of HiGHS."""

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        return None

    def improve(self, problem: Problem, incumbent: Incumbent, run: Run) -> Rounds:
        incumbent.engines.add("mip")
        if incumbent.question.demand is None and (problem.instance.has_flow_costs or problem.instance.has_failures):
            yield from DemandSearch(problem, incumbent, partial(self.improve, problem, run=run), run).decide()
            return
        if incumbent.choice is None:
            if incumbent.question.demand is None:
                offer_trimmed(problem.instance, incumbent, problem.free_choice())
            offer_trimmed(problem.instance, incumbent, problem.largest)
            yield
        run.require_watch()
        if not run.affords(_BYTES_PER_OPTION * len(problem.instance.cost)):
            raise run.out_of_memory()
        loop = _CuttingLoop(problem, incumbent, run)
        try:
            while not incumbent.is_settled:
                run.check()
                if not loop.solve_once() and not incumbent.is_settled:
                    run.check()
                    raise highs.UnprovedError("HiGHS ran into numerical trouble")
                yield
        except highs.UnprovedError as error:
            incumbent.doubt = f"{error}, so the design is feasible but not proved optimal"


class _CuttingLoop:
    def __init__(self, problem: Problem, incumbent: Incumbent, run: Run) -> None:
        self._instance, self._incumbent, self._run = problem.instance, incumbent, run
        self._lazy = LazyConstraints(cuts_around_nodes(problem.instance) if problem.instance.has_failures else [])

    def solve_once(self) -> bool:
        """Run HiGHS, and learn from the result. Returns whether another run is of use.

        It is not if HiGHS fails, denies the incumbent, or proposes a design that it was told to exclude.
        """
        best = self._incumbent
        (demand, _, epsilon), needed, allowed = best.question, best.needed, best.allowed
        formulation, start = self._formulate()
        model, unit = coarse_model(formulation)
        add_rounded_flows(model, formulation)
        self._lazy.add_to(model, formulation, allowed)
        solution = highs.solve(model, float(Fraction(epsilon) / (1 + epsilon)), start, self._run, self._report)
        is_new = solution.values is not None and self._learn(formulation, formulation.levels_of(solution.values))
        if solution.bound > -math.inf:
            # The model may hold better designs only, so its bound says nothing of the rest.
            least = math.ceil(min(solution.bound, 2.0**62) - _BOUND_TOLERANCE) * unit
            if start and least > best.cost:
                return False
            best.prove(max(-least, needed - 1) if demand is None else min(least, allowed + 1))
        if len(self._lazy.evaluated) > _MOST_EVALUATED and not best.is_settled:
            raise highs.UnprovedError("the flow costs have too many digits for HiGHS to tell the best designs apart")
        return solution.finished and is_new

    def _formulate(self) -> tuple[Formulation, dict[int, int]]:
        """The model, and the binary columns of a solution to start from, if the model admits the incumbent."""
        best, (demand, budget, _) = self._incumbent, self._incumbent.question
        start = best.choice if budget is None and not (self._lazy.too_dear or self._lazy.evaluated) else None
        dearest = best.allowed if start is None else best.cost
        formulation = Formulation(self._instance, best.needed, demand or best.bound, dearest)
        if demand is None:
            formulation.maximise_flow()
        else:
            formulation.minimise_cost()
        if start is None and not (self._lazy.too_dear or self._instance.has_flow_costs):
            formulation.limit_cost(best.allowed)
        return formulation, {} if start is None else formulation.binaries_of(start)

    def _learn(self, formulation: Formulation, levels: Levels) -> bool:
        """Check a proposal and rule it out from now on. Returns False if it had been ruled out already."""
        best = self._incumbent
        if self._lazy.rules_out(levels):
            return False
        choice, cost = formulation.choice_of(levels)
        flow = offer_trimmed(self._instance, best, choice)
        if self._instance.has_failures:
            cuts = violated_cuts(self._instance, choice, best.needed)
            if cuts:
                offer_trimmed(self._instance, best, repaired(self._instance, choice, cuts, best.needed, self._run))
        else:
            is_short = flow.value < min(best.needed, formulation.most)
            cuts = [tuple(links_across(self._instance, flow.source_side).tolist())] if is_short else []
        if cuts:
            self._lazy.too_narrow += [(levels, cut) for cut in cuts]
        elif self._instance.has_flow_costs:
            self._lazy.evaluated.append(levels)
        if cost > best.allowed and not self._instance.has_flow_costs:
            self._lazy.too_dear.append(levels)
        return True

    def _report(self, value: float, bound: float) -> None:
        if math.isfinite(value):
            self._run.report(round(abs(value)), round(abs(bound)))
