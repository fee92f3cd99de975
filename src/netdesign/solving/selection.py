"""The one place where engines are chosen: by the method that the user names, and by what each engine accepts."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netdesign.engines.ladder.engine import Ladder
from netdesign.engines.milp.engine import Milp
from netdesign.engines.paper.circulation import Circulation
from netdesign.engines.paper.lattice import Lattice, OffLatticeError, check_basis
from netdesign.engines.piecewise.engine import Piecewise
from netdesign.model.errors import InputError, NetDesignError, NotSeriesParallelError, first_few, quoted
from netdesign.model.numbers import Exact, exact
from netdesign.presolve.copies import ManyCopies
from netdesign.problem.engine import Engine, Question, Refusal
from netdesign.solving.portfolio import AUTO
from netdesign.solving.standard_form import StandardForm

ENGINES: dict[str, tuple[Engine, ...]] = {
    "auto": AUTO,
    "ladder": (Piecewise(), Ladder()),
    "circulation": (Circulation(),),
    "lattice": (Lattice(),),
    "mip": (Milp(),),
}
"""Each method's engines. The first that accepts a question gets it."""

METHODS = tuple(ENGINES)

_FEW_COPIES = 64


class Method(NamedTuple):
    name: str = "auto"
    epsilon: Fraction | None = None
    basis: list[Exact] | None = None

    @property
    def label(self) -> str:
        """What a result's `method` says if no engine had to run."""
        return "ladder" if self.name == "auto" else self.name

    @property
    def always_answers(self) -> bool:
        """Whether a solve that is stopped before it has a design falls back on a trivial one, or is a `LimitError`."""
        return self.name not in ("circulation", "lattice")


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


def engine_for(method: Method, form: StandardForm, question: Question) -> Engine:
    """The first of the method's engines that accepts. If none does, an error says why in the user's terms."""
    for engine in ENGINES[method.name]:
        if not (refusal := engine.refusal(form.problem, question)):
            if method.basis is not None and form.fits and form.problem.most_flow and question.demand != 0:
                _check_basis(form, method.basis)
            return engine
    raise _refused(method, form, refusal)


def for_one_answer(engine: Engine, method: Method, form: StandardForm) -> Engine:
    """An engine for a single point of the frontier. It need not look at every number of copies."""
    return ManyCopies(engine) if form.most_copies > _FEW_COPIES and method.name == "auto" and form.fits else engine


def _refused(method: Method, form: StandardForm, refusal: Refusal | None) -> NetDesignError:
    problem = form.problem
    match refusal:
        case Refusal.MESH:
            nodes = form.users_nodes(problem.mesh_nodes(problem.meshes[0]))
            return NotSeriesParallelError(
                f"the {method.name} method needs a series-parallel network between source and sink, but the part on "
                f"{first_few(nodes, 8)} does not reduce; the auto method solves any network",
                nodes,
            )
        case Refusal.ONE_WAY_LINK:
            on_the_way = np.unique(problem.decomposition.links())
            name = form.link_names(on_the_way[form.instance.directed[on_the_way] == 1])[0]
            return InputError(
                f"the {method.name} method is for two-way links only, but link {name!r} is one-way; "
                "the auto method takes both kinds"
            )
    lack: dict[Refusal | None, str] = {
        Refusal.FLOW_COSTS: "flow costs",
        Refusal.FAILURES: "failures",
        Refusal.AMOUNTS: "supplies and demands at the nodes",
    }
    return InputError(
        f"the {method.name} method does not take {lack.get(refusal, 'this network')}; the auto method does"
    )


def frontier_engine(engine: Engine, form: StandardForm) -> Ladder | None:
    """The engine, if it can trace a whole frontier faster than point by point."""
    return engine if isinstance(engine, Ladder) and form.fits else None


def _check_basis(form: StandardForm, basis: list[Exact]) -> None:
    try:
        check_basis(form.instance, [Fraction(value) / form.capacity_unit for value in basis])
    except OffLatticeError as error:
        (name,) = form.link_names(form.instance.option_links()[[error.option]])
        raise InputError(f"the capacity of link {name!r} is not a whole-number combination of the basis") from None
