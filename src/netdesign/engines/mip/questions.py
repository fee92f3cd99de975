"""The two questions, from an instance to an answer."""

from fractions import Fraction

from netdesign.engines.mip.goals import Cheapest, Goal, Widest
from netdesign.engines.mip.highs import UnprovedError
from netdesign.engines.mip.links import Mesh
from netdesign.engines.mip.pacing import approach
from netdesign.engines.mip.refinement import refine
from netdesign.model.instance import Answer, Instance
from netdesign.model.numbers import CEILING
from netdesign.runtime.run import Halted, Run

_ENGINES = ("mip",)
_UNWATCHED_LINKS = 500
_BYTES_PER_OPTION = 2000


def min_cost(instance: Instance, demand: int, epsilon: Fraction | None, run: Run, highs_only: bool = False) -> Answer:
    """The cheapest design for a demand that the network can carry."""
    mesh = _mesh(instance, run).within(demand, CEILING)
    goal = Cheapest(mesh, demand, mesh.everything(), epsilon or Fraction(0), run)
    stopped, doubt = _pursue(goal, highs_only)
    return Answer(mesh.choice(goal.levels, instance), goal.bound, _ENGINES, stopped, doubt)


def max_flow(instance: Instance, budget: int, epsilon: Fraction | None, run: Run, highs_only: bool = False) -> Answer:
    """The most flow within a budget. Without `epsilon`, it is the cheapest design with that flow."""
    mesh = _mesh(instance, run).within(instance.unlimited, budget)
    widest = Widest(mesh, budget, instance.unlimited, epsilon or Fraction(0), run)
    stopped, doubt = _pursue(widest, highs_only)
    levels = widest.levels
    if widest.flow and not (epsilon or stopped or doubt):
        cheapest = Cheapest(mesh, widest.flow, levels, Fraction(0), run)
        stopped, doubt = _pursue(cheapest, highs_only)
        levels = cheapest.levels
    return Answer(mesh.choice(levels, instance), widest.bound, _ENGINES, stopped, doubt)


def _mesh(instance: Instance, run: Run) -> Mesh:
    # Only the search meters its work, and the Python around it takes a while on a large network.
    if len(instance.tail) > _UNWATCHED_LINKS:
        run.require_watch()
    if not run.affords(_BYTES_PER_OPTION * len(instance.cost)):
        raise run.out_of_memory()
    return Mesh.of(instance)


def _pursue(goal: Goal, highs_only: bool) -> tuple[bool, str | None]:
    """Work on the goal. Returns whether time ran out, and any other reason for a missing proof."""
    try:
        goal.begin()
        if not highs_only:
            approach(goal)
        refine(goal)
    except Halted:
        goal.run.halted()
        return True, None
    except UnprovedError as error:
        return False, f"{error}, so the design is feasible but not proved optimal"
    return False, None
