"""Kernels: plain loops over arrays that run as Python or as machine code.

Kernels never allocate. Their callers pass the scratch space that they need, so they keep no reference counts, may raise
freely, and run on arrays of Python integers too. Signatures come from the annotations.
An argument that a kernel fills is called `out`, or its docstring says "Output".
"""

from collections.abc import Callable
from functools import cached_property, partial, update_wrapper
from types import BuiltinFunctionType
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

ENTRIES: list["Entry[Any, Any]"] = []
_KERNELS: set[object] = set()


class Entry(Generic[P, R]):
    """A unit of compilation: one function, with all the plain kernels that it reaches."""

    def __init__(self, function: Callable[P, R]) -> None:
        update_wrapper(self, function)
        self.name = f"{function.__module__}.{function.__name__}"
        self.interpreted = function
        self.is_common = False
        self.reset()

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.current(*args, **kwargs)

    @property
    def is_compiled(self) -> bool:
        """Whether calls go straight to machine code."""
        return isinstance(self.current, BuiltinFunctionType)

    def reset(self) -> None:
        """Leave it to `choose_form` how each call runs, until that settles on a `current` form."""
        self.current: Callable[..., R] = partial(_choose, self)

    @staticmethod
    def choose_form(entry: "Entry[Any, Any]", arguments: tuple[Any, ...]) -> Any:
        """`tiering` puts its policy here."""
        return entry.interpreted(*arguments)

    @cached_property
    def kernels(self) -> set[Callable[..., Any]]:
        """The functions that are compiled into this entry."""
        found: list[Callable[..., Any]] = [self.interpreted]
        for function in found:
            found += [each for each in callees(function).values() if not isinstance(each, Entry) and each not in found]
        return set(found)

    @cached_property
    def inner_entries(self) -> set["Entry[Any, Any]"]:
        """The other entries that this one may call, directly or not."""
        called = {each for function in self.kernels for each in callees(function).values() if isinstance(each, Entry)}
        return called.union(*(each.inner_entries for each in called))


AnyEntry = Entry[Any, Any]


def _choose(entry: AnyEntry, *arguments: Any) -> Any:
    return Entry.choose_form(entry, arguments)


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a kernel that only other kernels call. It is compiled into each entry that reaches it."""
    _KERNELS.add(function)
    return function


def entry(function: Callable[P, R]) -> Entry[P, R]:
    """Mark a kernel that is compiled on its own: Python calls it, or it is large and many solves do without it."""
    ENTRIES.append(made := Entry(function))
    _KERNELS.add(made)
    return made


def common_entry(function: Callable[P, R]) -> Entry[P, R]:
    """Mark an entry that nearly every solve calls. A huge one has it compiled while it waits for others."""
    (made := entry(function)).is_common = True
    return made


def callees(function: Callable[..., Any]) -> dict[str, Any]:
    """The kernels and entries that a function names."""
    named = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {name: each for name, each in named.items() if callable(each) and each in _KERNELS}
