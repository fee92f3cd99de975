"""Kernels: plain loops over arrays that run as Python or as machine code.

Kernels never allocate. Their callers pass the scratch space that they need, so they need no reference counts, may raise
freely, and run on arrays of Python integers too. Signatures come from the annotations.
An argument that a kernel fills is called `out`, or its docstring says "Output".
"""

from collections.abc import Callable
from functools import update_wrapper
from operator import attrgetter
from types import FunctionType, MethodType
from typing import TYPE_CHECKING, Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

ENTRIES: list["Entry[Any, Any]"] = []
_KERNELS: set[object] = set()


class Entry(Generic[P, R]):
    """A unit of compilation: one function, with all the kernels and entries that it reaches."""

    current: Callable[..., R]
    """What a call runs. Until an entry has machine code, this is the method that `tiering` gives them all."""

    def __init__(self, function: Callable[P, R]) -> None:
        update_wrapper(self, function)
        self.name = f"{function.__module__}.{function.__name__}"
        self.interpreted = function

    if TYPE_CHECKING:

        def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R: ...

    else:
        __call__ = property(attrgetter("current"))  # No Python frame comes between the caller and machine code.

    @property
    def is_compiled(self) -> bool:
        """Whether calls go straight to machine code."""
        return not isinstance(self.current, FunctionType | MethodType)


AnyEntry = Entry[Any, Any]


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a kernel that only other kernels call."""
    _KERNELS.add(function)
    return function


def entry(function: Callable[P, R]) -> Entry[P, R]:
    """Mark a kernel that Python calls."""
    ENTRIES.append(made := Entry(kernel(function)))
    return made


def calling(function: Callable[..., Any], form: Callable[[Any], object]) -> FunctionType:
    """A copy of a function that calls `form(kernel)` in place of each kernel or entry that it names."""
    code, names = function.__code__, dict(function.__globals__)
    for name in names.keys() & code.co_names:
        callee = names[name].interpreted if isinstance(names[name], Entry) else names[name]
        if callable(callee) and callee in _KERNELS:
            names[name] = form(callee)
    return FunctionType(code, names)
