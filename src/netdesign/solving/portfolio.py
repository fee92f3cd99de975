"""How `auto` shares a network among the engines. docs/algorithms.md gives the reasons."""

from functools import partial

from netdesign.engines.annealing.engine import Annealing
from netdesign.engines.branch_and_bound.engine import BranchAndBound
from netdesign.engines.branch_and_cut.engine import BranchAndCut
from netdesign.engines.cut_profiles.engine import CutProfiles
from netdesign.engines.greedy_drop import GreedyDrop
from netdesign.engines.ladder.engine import Ladder
from netdesign.engines.lagrangian.engine import Lagrangian
from netdesign.engines.milp.engine import Milp
from netdesign.engines.piecewise.engine import Piecewise
from netdesign.engines.send_and_split import SendAndSplit
from netdesign.engines.steiner import Steiner, is_steiner_tree
from netdesign.engines.streets import StreetTree
from netdesign.presolve.amounts import with_balances, with_terminals
from netdesign.presolve.capacities import if_sizes_add_little
from netdesign.presolve.copies import near_relaxation, stocks_to_narrow
from netdesign.presolve.prices import common_rate, taking_prices, with_price_links
from netdesign.presolve.rates import with_rates_as_steps
from netdesign.presolve.reduction import Presolved
from netdesign.problem.engine import Engine, Rounds, start
from netdesign.problem.features import (
    AMOUNTS,
    BUDGET,
    FAILURES,
    FLOW_COSTS,
    MESHES,
    ONE_WAY_LINKS,
    PRICES,
    SPARE_AMOUNTS,
    Feature,
)
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.problem import Candidate, Problem
from netdesign.problem.tuning import DEFAULT, Quota, Quotas, Tuning
from netdesign.runtime.run import Run
from netdesign.search.demands import ByDemands
from netdesign.search.lanes import SideBySide
from netdesign.search.turns import Chosen, InTurn, Race, supported_by_any

_EVERYTHING = frozenset({AMOUNTS, BUDGET, FAILURES, FLOW_COSTS, MESHES, ONE_WAY_LINKS, PRICES, SPARE_AMOUNTS})
"""What HiGHS takes, as the last resort."""
_NO_ENGINE = InTurn()


def auto(tuning: Tuning) -> Engine:
    """Series-parallel parts are reduced. On what is left two lanes of engines work at once, and last of all HiGHS."""
    quotas, on_few_links = tuning.portfolio, _for_links_in_use(tuning)
    few, district, town, failures = (
        _race(each, on_few_links, tuning)
        for each in (quotas.with_few_demands, quotas.with_many_demands, quotas.for_towns, quotas.with_failures)
    )
    many = Chosen(lambda problem, _: town if _is_town(problem, tuning) else district, district.supports)
    second = _second_lane(on_few_links, tuning)
    ours = _by_kind(SideBySide(few, second, tuning), SideBySide(many, second, tuning), failures, tuning)
    last = _NO_ENGINE if "highs" in tuning.without else with_price_links(highs(tuning))
    mesh = InTurn(ByDemands(ours, tuning), last)
    return Reductions(
        mesh,
        tuning,
        steiner=None if "steiner" in tuning.without else Steiner(Reductions(mesh, tuning), tuning, on_few_links),
    )


def _second_lane(on_few_links: Engine, tuning: Tuning) -> Engine:
    """The strong bounds: branch and cut behind the Lagrangian engine or, for a town, the tree on the streets."""
    cuts: Engine = _NO_ENGINE if "branch_and_cut" in tuning.without else BranchAndCut(on_few_links, tuning)
    cuts = cuts if "lagrangian" in tuning.without else Lagrangian(cuts, on_few_links, tuning)
    streets, policy = StreetTree(tuning), tuning.portfolio
    steiner: Engine = _NO_ENGINE if "steiner" in tuning.without else Steiner(_NO_ENGINE, tuning, on_few_links)
    steiner = Presolved(partial(if_sizes_add_little, policy.steiner_within), steiner, frozenset({ONE_WAY_LINKS}))
    for_district = Race((cuts, Quota(head_start=policy.streets_after)), (streets, Quota()))
    for_town = Race((streets, Quota(head_start=policy.cuts_after)), (cuts, Quota()))

    def choose(problem: Problem, question: Question) -> Engine:
        capacity = problem.instance.capacity
        is_capacitated = ((capacity > 0) & (capacity < (question.demand or 0))).any()
        if "streets" in tuning.without or not (is_capacitated and _has_many_demands(problem, tuning)):
            return cuts
        sized = for_town if _is_town(problem, tuning) else for_district
        return Race((steiner, policy.steiner_quota), (sized, Quota()))

    return with_price_links(with_balances(Chosen(choose, streets.supports)))


def highs(tuning: Tuning) -> Engine:
    """With a demand at many nodes, rounded flows would add little."""
    rounded, plain = with_terminals(Milp(tuning)), with_terminals(Milp(tuning._replace(highs_roundings=1)))
    return Chosen(lambda problem, _: rounded if _is_one_flow(problem) else plain, rounded.supports)


class Reductions:
    """The series-parallel engines, which hand what they cannot reduce to the engine for meshes."""

    def __init__(
        self,
        mesh: Engine,
        tuning: Tuning = DEFAULT,
        supports: frozenset[Feature] = _EVERYTHING,
        steiner: Engine | None = None,
    ) -> None:
        self._steiner = steiner
        self._mesh, self._tuning, self.supports, self._ladder = mesh, tuning, supports, Ladder(mesh, tuning)
        self._as_ladder = mesh if "ladder" in tuning.without else with_terminals(self._ladder)
        piecewise = ByDemands(with_balances(Piecewise(Chosen(self._for_core, supports), tuning)), tuning)
        self._piecewise = mesh if "piecewise" in tuning.without else piecewise

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        problem, question, tuning = incumbent.problem, incumbent.question, self._tuning
        if question.demand is None and problem.meshes and problem.is_free:
            incumbent.offer(Candidate(problem.largest, 0, problem.most_flow), None)
            return iter(())
        if problem.instance.has_prices:
            return Presolved(common_rate, Chosen(self._for_prices, self.supports)).improve(incumbent, run)
        most_flow = question.demand or incumbent.bound
        if "many_copies" not in tuning.without and stocks_to_narrow(tuning.presolve, problem, most_flow):
            narrowed = Presolved(partial(near_relaxation, tuning.presolve), Chosen(self._choose, self.supports))
            return ByDemands(narrowed, tuning).improve(incumbent, run)
        return start(self._choose(problem, question), incumbent, run)

    def frontier_engine(self, problem: Problem) -> Ladder | None:
        """The ladder engine, if it would get a budget. It traces a frontier faster than point by point."""
        return self._ladder if self._choose(problem, Question(budget=0)) is self._as_ladder else None

    def _choose(self, problem: Problem, question: Question) -> Engine:
        if problem.instance.has_failures:
            return self._mesh
        if self._steiner and problem.meshes and is_steiner_tree(problem, question):
            return self._steiner
        if suits_piecewise(problem, question):
            return self._piecewise
        return self._mesh if problem.meshes and _has_many_demands(problem, self._tuning) else self._as_ladder

    def _for_prices(self, problem: Problem, question: Question) -> Engine:
        """Only on the way to annealing is it worth keeping them at their nodes."""
        linked, total = problem.without_prices, problem.sides[1].total
        if question.demand != total or stocks_to_narrow(self._tuning.presolve, linked, total):
            return with_price_links(self)
        return self._piecewise if self._choose(linked, question) is self._piecewise else with_price_links(self)

    def _for_core(self, problem: Problem, _: Question) -> Engine:
        return self._mesh if problem.instance.has_amounts or problem.instance.has_flow_costs else self._as_ladder


def suits_piecewise(problem: Problem, question: Question) -> bool:
    """The ladder engine takes no flow costs, and gains nothing from demands that must all be met."""
    instance = problem.instance
    return instance.has_flow_costs or (instance.has_amounts and question.demand == problem.sides[1].total)


def _for_links_in_use(tuning: Tuning) -> Engine:
    """For the links that a relaxation or a design uses, which are few more than a forest."""
    narrow = tuning._replace(cut_profiles=tuning.cut_profiles._replace(most_width=tuning.links_in_use.most_width))
    few = _race(Quotas(branch_and_bound=Quota()), None, narrow)
    many = _race(tuning.portfolio.on_links_in_use, None, narrow)
    return Reductions(_by_kind(few, many, _NO_ENGINE, tuning), tuning, _EVERYTHING - {BUDGET, FAILURES})


def _race(quotas: Quotas, on_few_links: Engine | None, tuning: Tuning) -> Engine:
    engines: dict[str, Engine] = {
        "branch_and_bound": with_balances(BranchAndBound(tuning)),
        "send_and_split": with_balances(SendAndSplit(tuning)),
        "annealing": Annealing(on_few_links, tuning),
        "greedy_drop": GreedyDrop(tuning),
        "cut_profiles": with_rates_as_steps(CutProfiles(tuning), tuning.presolve),
    }
    entered = {name: quota for name, quota in quotas._asdict().items() if quota and name not in tuning.without}
    return Race(*((taking_prices(engines[name]), quota) for name, quota in entered.items()))


def _by_kind(few_demands: Engine, many_demands: Engine, failures: Engine, tuning: Tuning) -> Engine:
    def choose(problem: Problem, _: Question) -> Engine:
        if problem.instance.has_failures:
            return failures
        return many_demands if _has_many_demands(problem, tuning) else few_demands

    return Chosen(choose, supported_by_any((few_demands, many_demands, failures)))


def _has_many_demands(problem: Problem, tuning: Tuning) -> bool:
    return problem.instance.has_amounts and problem.sides[1].nodes > tuning.portfolio.few_demands


def _is_town(problem: Problem, tuning: Tuning) -> bool:
    options, demands = tuning.portfolio.town_from
    return len(problem.instance.cost) >= options and problem.sides[1].nodes >= demands


def _is_one_flow(problem: Problem) -> bool:
    return not problem.instance.has_amounts or all(side.nodes == 1 for side in problem.sides)
