"""Steiner trees: where any link can carry everything, a design need only connect the nodes that have amounts.

Reductions, bounds and heuristics take turns, as each helps the others. The search tree then does the same in each
branch, by turns with another engine on what the root has left.
"""

import itertools
import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.bounds.directed_cuts import DirectedCuts
from netdesign.bounds.dual_ascent import DualAscent, TreeBound
from netdesign.functions.steps import INFINITE
from netdesign.model.arrays import Floats, Ints
from netdesign.model.instance import NOTHING, NOWHERE, Instance
from netdesign.presolve.reduction import Reduction, Subproblem
from netdesign.presolve.steiner import Route, SteinerGraph, options_on
from netdesign.problem.balances import balances_for
from netdesign.problem.engine import Engine, Rounds, advance_for
from netdesign.problem.features import AMOUNTS, MESHES, SPARE_AMOUNTS
from netdesign.problem.incumbent import Incumbent, Question
from netdesign.problem.problem import Candidate, Problem
from netdesign.problem.tuning import DEFAULT, Quota, SteinerTuning, Tuning
from netdesign.runtime.chance import GOLDEN
from netdesign.runtime.run import Run
from netdesign.search.tree import Branch, Tree
from netdesign.search.turns import take_turns

NAME = "steiner"
_BYTES_PER_LINK = 200
_QUICK_LINKS = 200
"""The reductions are Python, whose work is on no allowance. On more links it would be long, and then be done again."""


def is_steiner_tree(problem: Problem, question: Question) -> bool:
    """With three terminals or more, of which one alone sends or receives."""
    instance, demand = problem.instance, question.demand
    if not (demand and instance.has_amounts) or instance.has_flow_costs or SPARE_AMOUNTS.applies(problem, question):
        return False
    if instance.capacity.min(initial=demand) < demand or instance.directed.any():
        return False
    balance = balances_for(problem, demand).nodes
    return bool(np.count_nonzero(balance) > 2 and 1 in (np.count_nonzero(balance > 0), np.count_nonzero(balance < 0)))


@dataclass(frozen=True)
class Steiner:
    rest: Engine
    tuning: Tuning = DEFAULT
    solver: Engine | None = None
    """For the few links that the programme of cuts uses."""
    supports = frozenset({AMOUNTS, MESHES})

    def improve(self, incumbent: Incumbent, run: Run) -> Rounds:
        problem, tuning, instance = incumbent.problem, self.tuning.steiner, incumbent.problem.instance
        if not is_steiner_tree(problem, incumbent.question):
            return
        if len(instance.tail) > _QUICK_LINKS:
            run.require_watch()
        incumbent.methods.add("mip")
        owner, terminals = instance.option_links(), np.flatnonzero(balances_for(problem, incumbent.needed).nodes)
        routes = map(Route, instance.cost.tolist(), range(len(owner)))
        graph = SteinerGraph(
            zip(instance.tail[owner].tolist(), instance.head[owner].tolist(), routes, strict=True), terminals.tolist()
        )
        search = _SteinerSearch(incumbent, run, tuning, self.solver)
        if not (root := (yield from search.tighten(graph, 0, is_root=True))):
            incumbent.prove(incumbent.allowed + 1, NAME)
            return
        entrants = [(Subproblem(_Remainder(graph, incumbent), incumbent).rounds(self.rest, run), Quota())]
        if "steiner_tree" not in self.tuning.without:
            tree = Tree(search.bound, search.split, self.tuning.tree)
            entrants.append((tree.rounds(Branch(root.bound, root), incumbent, run, NAME), tuning.tree_quota))
        yield from take_turns(entrants, run)


class _Tightened(NamedTuple):
    graph: SteinerGraph
    bound: int
    inflow: dict[int, float]
    """Of each node, in the programme of cuts."""


class _SteinerSearch:
    def __init__(self, incumbent: Incumbent, run: Run, tuning: SteinerTuning, solver: Engine | None) -> None:
        self._incumbent, self._run, self._tuning, self._solver = incumbent, run, tuning, solver
        self._strides = itertools.count(0, GOLDEN)  # They spread the roots over the terminals.

    def bound(self, branch: Branch[_Tightened]) -> Generator[None, None, _Tightened | None]:
        """The root has its inflows already. Its graph is shared, so it is copied."""
        graph, bound, inflow = branch.state
        return _Tightened(graph.copy(), bound, inflow) if inflow else (yield from self.tighten(graph, bound))

    def tighten(
        self, graph: SteinerGraph, bound: int, is_root: bool = False
    ) -> Generator[None, None, _Tightened | None]:
        """Shrink the graph. None if it has no other tree that the incumbent allows."""
        incumbent, tuning, run, idle = self._incumbent, self._tuning, self._run, 0
        inflow: dict[int, float] = {}
        while bound <= incumbent.allowed and graph.reduce(run):
            if len(graph.terminals) == 1:
                self._offer(graph.bought)
                break
            if idle > tuning.patience:
                return _Tightened(graph, bound, inflow)
            left = _Remainder(graph, incumbent)
            root = left.terminals.item(int(next(self._strides) % 1 * len(left.terminals)))
            room = 2 * len(left.links) * tuning.cuts.first_entries * (idle == tuning.patience)
            ascent = DualAscent(len(left.nodes), left.tail, left.head, left.cost, left.terminals, root, room, run.meter)
            proved = ascent.proved
            if is_root:
                incumbent.prove(min(graph.fixed_cost + proved.bound, incumbent.allowed + 1), NAME)
                is_near = ascent.is_free_to_reach[left.tail] & ascent.is_free_to_reach[left.head]
                self._offer(_cheap_tree(graph.with_links(itertools.compress(left.links, is_near)), tuning, run))
                yield
            if idle == tuning.patience and graph.fixed_cost + proved.bound <= incumbent.allowed:
                proved, inflow = yield from self._by_cuts(graph, left, ascent, is_root)
            bound = min(max(bound, graph.fixed_cost + proved.bound), incumbent.allowed + 1)
            too_dear = np.flatnonzero(proved.with_link > incumbent.allowed - graph.fixed_cost).tolist()
            for link in too_dear:
                graph.delete(*left.links[link][:2])
            idle = idle + 1 if len(too_dear) < tuning.least_removed * len(left.links) else 0
        return None

    def _by_cuts(
        self, graph: SteinerGraph, left: "_Remainder", ascent: DualAscent, is_root: bool
    ) -> Generator[None, None, tuple[TreeBound, dict[int, float]]]:
        """Work on the programme of cuts until it stalls, or leaves a much smaller graph. Also gives the inflows."""
        incumbent, tuning, run, best = self._incumbent, self._tuning, self._run, ascent.proved
        cuts, rounds, last = DirectedCuts(ascent, tuning.cuts, run), float(tuning.first_rounds), -float(INFINITE)
        while True:
            work = 0
            for _ in range(int(rounds)):
                work -= run.work
                cuts.improve()
                work += run.work
                yield
                if cuts.is_solved:
                    break
            proved, value = cuts.proved()
            gain = 0 if cuts.is_solved else value - last
            best = TreeBound(max(best.bound, proved.bound), np.maximum(best.with_link, proved.with_link))
            if is_root:
                incumbent.prove(min(graph.fixed_cost + best.bound, incumbent.allowed + 1), NAME)
            if graph.fixed_cost + best.bound <= incumbent.allowed:
                usage = cuts.shares.reshape(2, -1).sum(axis=0).clip(max=1)
                usage[self._guided_tree(graph, left, usage)] = 1
                if gain < tuning.settling_progress * (incumbent.allowed - graph.fixed_cost - last):
                    self._solve_links_in_use(graph, left, usage, int(work * tuning.work_on_links_in_use))
            allowed = incumbent.allowed - graph.fixed_cost
            has_stalled = gain <= tuning.least_progress * (allowed + 0.01 - last)  # A hair more is rounded up.
            if value > allowed or has_stalled or np.mean(best.with_link > allowed) >= tuning.enough_removed:
                inflow = np.bincount(ascent.forwards.head, cuts.shares)
                return best, dict(zip(left.nodes.tolist(), inflow.tolist(), strict=True))
            rounds, last = rounds * tuning.more_rounds_by, value

    def _guided_tree(self, graph: SteinerGraph, left: "_Remainder", usage: Floats) -> list[int]:
        """Offers one for which a link is the cheaper the more the programme uses it. Returns its links."""
        noise = np.arange(len(usage)) * next(self._strides) % 1  # So that ties fall differently each time.
        routes = map(Route, map(int, (left.cost * (101 - 100 * usage) * (8 + noise)).tolist()), range(len(usage)))
        part = SteinerGraph(zip(left.tail.tolist(), left.head.tolist(), routes, strict=True), left.terminals.tolist())
        links = options_on(_cheap_tree(part, self._tuning, self._run))
        self._offer([*graph.bought, *(left.links[link][2] for link in links)])
        return links

    def _solve_links_in_use(self, graph: SteinerGraph, left: "_Remainder", usage: Floats, work: int) -> None:
        """Ever more of them, with the incumbent's, until so much work is not enough. This proves nothing."""
        incumbent, run = self._incumbent, self._run
        bought = set(() if incumbent.choice is None else incumbent.choice.tolist())
        is_bought = np.array([bought.issuperset(options_on([route])) for _, _, route in left.links])
        for least in self._tuning.usages:
            part = graph.with_links(itertools.compress(left.links, is_bought | (usage > least)))
            if part.reduce(run) and len(part.terminals) == 1:
                self._offer(part.bought)
            elif self._solver:
                (in_use := _Remainder(part, incumbent)).keeps_below = 0
                before, subproblem = incumbent.cost, Subproblem(in_use, incumbent)
                advance_for(subproblem.rounds(self._solver, run), work, run)
                incumbent.found_by = NAME if incumbent.cost < before else incumbent.found_by
                if not subproblem.best.is_settled:
                    return

    def split(self, solved: _Tightened) -> list[Branch[_Tightened]]:
        """A node becomes a terminal, or goes. It is one that has many links, and that the programme half enters."""
        graph, bound, inflow = solved

        def promise(node: int) -> float:
            return (0.51 - abs(min(inflow.get(node, 0), 1) - 0.5)) * len(graph.routes[node])

        if (node := max(graph.routes.keys() - graph.terminals, key=promise, default=None)) is None:
            return [Branch(bound, _Tightened(graph, bound, {}))]  # The reductions alone then finish it.
        without = graph.copy()
        without.remove(node)
        graph.terminals.add(node)
        size = _BYTES_PER_LINK * graph.count_links()
        return [Branch(bound, _Tightened(each, bound, {}), size) for each in (graph, without)]

    def _offer(self, routes: list[Route]) -> None:
        instance = self._incumbent.problem.instance
        self._incumbent.offer_for_demand(choice := _choice(instance, routes), instance.cost_of(choice), NAME)


def _choice(instance: Instance, routes: Iterable[Route]) -> Ints:
    choice, options = instance.empty_choice(), np.array(options_on(routes), np.int64)
    choice[instance.start.searchsorted(options, "right") - 1] = options
    return choice


def _cheap_tree(part: SteinerGraph, tuning: SteinerTuning, run: Run) -> list[Route]:
    """It reduces, joins the closest terminals, and so on by turns. That uses the graph up."""
    while part.reduce(run) and len(part.terminals) > 1:
        (base, _, toward, crossings), joined = part.regions(), set[int]()
        for _, a, b in crossings[: math.ceil(tuning.joined_at_once * len(part.terminals))]:
            if joined.isdisjoint((base[a], base[b])):
                joined |= {base[a], base[b]}
                merged = part.contract(a, b)
                for node in (a, b):
                    while toward[node] != node:
                        merged = part.contract(merged, node := toward[node])
    return part.bought


class _Remainder(Reduction):
    """A graph as it stands, with its nodes numbered afresh. One terminal sends a unit to each of the others."""

    def __init__(self, graph: SteinerGraph, incumbent: Incumbent) -> None:
        self._bought, self._whole, self._demand = graph.bought, incumbent.problem.instance, incumbent.needed
        self.fixed_cost, self.keeps_below, self.links = graph.fixed_cost, incumbent.allowed + 1, list(graph.links())
        tail, head, self.cost = np.array([(a, b, route.cost) for a, b, route in self.links], np.int64).T.copy()
        self.nodes = np.array(sorted(graph.routes))
        self.tail, self.head, self.terminals = map(self.nodes.searchsorted, (tail, head, sorted(graph.terminals)))

    @cached_property
    def problem(self) -> Problem:  # type: ignore[override]
        (supply, demand), total, none = np.zeros((2, len(self.nodes)), np.int64), len(self.terminals) - 1, 0 * self.tail
        supply[self.terminals[0]], demand[self.terminals[1:]] = total, 1
        columns = self.tail, self.head, none, np.arange(len(none) + 1), none + total, self.cost
        return Problem(Instance(len(supply), NOWHERE, NOWHERE, *columns, total + 1).with_amounts(supply, demand))

    def question(self, whole: Question) -> Question:
        return super().question(whole)._replace(demand=len(self.terminals) - 1)

    def restore(self, design: Candidate) -> Candidate:
        routes = (self.links[link][2] for link in np.flatnonzero(design.choice != NOTHING).tolist())
        return Candidate(_choice(self._whole, [*self._bought, *routes]), design.cost + self.fixed_cost, self._demand)
