"""Picks the engine for a method, and words its refusals in the user's terms."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netdesign.engines import budget as budget_search
from netdesign.engines import chain, mip
from netdesign.engines.steps import Shelf
from netdesign.model.errors import InputError, NotSeriesParallelError, first_few, quoted
from netdesign.model.instance import Answer, Instance
from netdesign.model.numbers import CEILING, Exact, exact
from netdesign.runtime.run import Run
from netdesign.solving.posing import Posed
from netdesign.structure.analysis import Shape

METHODS = ("auto", "ladder", "circulation", "lattice", "mip")


class Method(NamedTuple):
    name: str = "auto"
    epsilon: Fraction | None = None
    basis: list[Exact] | None = None


class Question(NamedTuple):
    """A demand or a budget, in an instance's units."""

    is_demand: bool
    amount: int


def choose_method(name: str, epsilon: object, basis: Iterable[object] | None = None) -> Method:
    """Validate the arguments that say how to solve."""
    if name not in METHODS:
        raise InputError(f"the method is {quoted(name)}, but it must be one of {', '.join(METHODS)}")
    tolerance = None if epsilon is None else Fraction(exact(epsilon, "epsilon")) or None
    if basis is None:
        return Method(name, tolerance)
    if name != "lattice":
        raise InputError(f"a basis belongs to the lattice method, but the method is {name!r}")
    if isinstance(basis, str) or not isinstance(basis, Iterable):
        raise InputError(f"the basis is {quoted(basis)}, but it must be a list of numbers")
    return Method(name, tolerance, [exact(value, "a value of the basis") for value in basis])


def refuse_unsuitable(method: Method, posed: Posed, shape: Shape) -> None:
    """Raise unless the method can take this network."""
    if method.name in ("auto", "mip"):
        return
    if shape.meshes:
        nodes = [posed.links.nodes[v] for v in shape.mesh_nodes(shape.meshes[0])]
        raise NotSeriesParallelError(
            f"the {method.name} method needs a series-parallel network between source and sink, but the part on "
            f"{first_few(nodes, 8)} does not reduce; the auto method solves any network",
            nodes,
        )
    if method.name != "ladder":
        on_the_way = np.unique(shape.layout.links())
        if one_way := on_the_way[posed.instance.directed[on_the_way] == 1].tolist():
            raise InputError(
                f"the {method.name} method is for two-way links only, but link {posed.link_name(one_way[0])!r} is "
                "one-way; the auto method takes both kinds"
            )


def ask(
    posed: Posed,
    instance: Instance,
    shape: Shape,
    question: Question,
    method: Method,
    run: Run,
    stairs: Shelf | None = None,
) -> Answer:
    """Put a question to the method's engine. `instance` is the posed one, or a rounding of it."""
    answer = _ask_engine(posed, instance, shape, question, method, run, stairs)
    if method.epsilon and not question.is_demand and answer.bound >= instance.unlimited and not answer.stopped:
        return _decide_unbounded(instance, shape, question.amount, answer, run)
    return answer


def _decide_unbounded(instance: Instance, shape: Shape, budget: int, answer: Answer, run: Run) -> Answer:
    """Engines take `unlimited` for a number, but no finite flow is within epsilon of an unbounded one."""
    paths = instance._replace(capacity=(instance.capacity == instance.unlimited).astype(np.int64), unlimited=1)
    shape = shape.measured_for(paths)
    if shape.full.flow:
        path = chain.min_cost(chain.Chain(paths, shape, run, 1), 1)
        if instance.cost_of(path.choice) <= budget:
            return replace(answer, choice=path.choice)
        if path.bound <= budget:
            return replace(answer, stopped=path.stopped, doubt=answer.doubt or path.doubt)
    return replace(answer, bound=instance.unlimited - 1)


def _ask_engine(
    posed: Posed, instance: Instance, shape: Shape, question: Question, method: Method, run: Run, stairs: Shelf | None
) -> Answer:
    is_demand, amount = question
    if method.name in ("auto", "ladder"):
        if is_demand:
            return chain.min_cost(chain.Chain(instance, shape, run, amount, CEILING, stairs), amount, method.epsilon)
        # Costs somewhat over the budget tell the search how far off it is.
        stages = chain.Chain(instance, shape, run, shape.full.flow, min(2 * amount, CEILING), stairs)
        return budget_search.max_flow(stages, amount, method.epsilon)
    if method.name == "mip":
        return (mip.min_cost if is_demand else mip.max_flow)(instance, amount, method.epsilon, run, highs_only=True)
    if method.name == "circulation":
        from netdesign.engines.paper import circulation

        if is_demand:
            return circulation.min_cost(instance, amount, run)
        return circulation.max_flow(instance, amount, method.epsilon, run)
    return _ask_lattice(posed, instance, question, method, run)


def _ask_lattice(posed: Posed, instance: Instance, question: Question, method: Method, run: Run) -> Answer:
    from netdesign.engines.paper import lattice

    basis = None
    if method.basis is not None and instance.capacity is posed.instance.capacity:
        basis = [Fraction(value) / posed.capacity_unit for value in method.basis]
    try:
        return (lattice.min_cost if question.is_demand else lattice.max_flow)(instance, question.amount, basis, run)
    except lattice.OffLatticeError as error:
        link = int(np.searchsorted(instance.start, error.option, "right")) - 1
        raise InputError(
            f"the capacity of link {posed.link_name(link)!r} is not a whole-number combination of the basis"
        ) from None
