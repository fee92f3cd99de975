"""HiGHS proposes and exact arithmetic decides, round after round, until the bound meets the design."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from netdesign.engines.milp import highs
from netdesign.engines.milp.coarse_model import coarse_model
from netdesign.engines.milp.failure_cuts import cuts_around_nodes, repaired, violated_cuts
from netdesign.engines.milp.formulation import Formulation, Levels
from netdesign.engines.milp.lazy_constraints import LazyConstraints
from netdesign.engines.milp.rounded_flows import add_rounded_flows
from netdesign.graph.flows import link_flows, links_across
from netdesign.problem.engine import Rounds
from netdesign.problem.features import BUDGET, FAILURES, FLOW_COSTS, MESHES, ONE_WAY_LINKS
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.tuning import DEFAULT, Tuning
from netdesign.runtime.run import Run
from netdesign.search.demands import DemandSearch

NAME = "highs"
_BYTES_PER_OPTION = 6000
_MOST_EVALUATED = 50

_BOUND_TOLERANCE = 0.25
"""The objective is a whole number, and HiGHS's bound on it is believed to within this much."""


@dataclass(frozen=True)
class Milp:
    """Exponential at worst. Each round is a whole run of HiGHS."""

    tuning: Tuning = DEFAULT
    supports = frozenset({BUDGET, FAILURES, FLOW_COSTS, MESHES, ONE_WAY_LINKS})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        problem = incumbent.problem
        incumbent.methods.add("mip")
        if incumbent.question.demand is None and (problem.instance.has_flow_costs or problem.instance.has_failures):
            yield from DemandSearch(incumbent, partial(self.improve, run=run), run, self.tuning.budget).decide()
            return
        if incumbent.choice is None:
            if incumbent.question.demand is None:
                incumbent.offer_trimmed(problem.free_choice(), NAME)
            incumbent.offer_trimmed(problem.largest, NAME)
            yield
        run.require_watch()
        if not run.affords(_BYTES_PER_OPTION * len(problem.instance.cost)):
            raise run.out_of_memory()
        loop = _CuttingLoop(incumbent, run, self.tuning.highs_roundings)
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
    def __init__(self, incumbent: Incumbent, run: Run, roundings: int) -> None:
        self._instance, self._incumbent, self._run, self._roundings = (
            incumbent.problem.instance,
            incumbent,
            run,
            roundings,
        )
        self._lazy = LazyConstraints(cuts_around_nodes(self._instance) if self._instance.has_failures else [])

    def solve_once(self) -> bool:
        """Run HiGHS, and learn from the result. Returns whether another run is of use.

        It is not if HiGHS fails, denies the incumbent, or proposes a design that it was told to exclude.
        """
        best = self._incumbent
        (demand, _, epsilon), needed, allowed = best.question, best.needed, best.allowed
        formulation, start = self._formulate()
        model, unit = coarse_model(formulation)
        add_rounded_flows(model, formulation, self._roundings)
        self._lazy.add_to(model, formulation, allowed)
        solution = highs.solve(model, float(Fraction(epsilon) / (1 + epsilon)), start, self._run, self._report)
        is_new = solution.values is not None and self._learn(formulation, formulation.levels_of(solution.values))
        if solution.bound > -math.inf:
            # The model may hold better designs only, so its bound says nothing of the rest.
            least = math.ceil(min(solution.bound, 2.0**62) - _BOUND_TOLERANCE) * unit
            if start and least > best.cost:
                return False
            best.prove(max(-least, needed - 1) if demand is None else min(least, allowed + 1), NAME)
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
        flow = link_flows(self._instance, choice, best.question.demand or best.bound)
        best.offer_trimmed(choice, NAME)
        if self._instance.has_failures:
            cuts = violated_cuts(self._instance, choice, best.needed)
            if cuts:
                best.offer_trimmed(repaired(self._instance, choice, cuts, best.needed, self._run), NAME)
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
