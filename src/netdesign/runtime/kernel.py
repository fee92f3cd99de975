"""Kernels: plain loops over int64 arrays that run as Python or, after `compilation.use_compiled`, under Numba.

Kernels never allocate. Their callers pass the room they need, so they keep no reference counts, may raise
freely, and run on arrays of Python integers too. Signatures come from the annotations.
"""

import re
import typing
import zlib
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_PACKAGE = Path(__file__).parents[1]
_DEFINES_KERNELS = re.compile(rb"^@(kernel|entry)\b", re.MULTILINE)
_DEFINE_CONSTANTS = (
    "model/instance.py",
    "model/numbers.py",
    "runtime/kernel.py",
    "runtime/run.py",
    "structure/layout.py",
)
ENTRIES: list["Kernel[Any, Any]"] = []


class Kernel(Generic[P, R]):
    """A function with an interpreted and a compiled form."""

    def __init__(self, function: Callable[P, R], is_entry: bool) -> None:
        update_wrapper(self, function)
        self.interpreted = function
        self.current = function
        self._is_entry = is_entry
        # Without reference counts a function cannot return a view, so Numba is asked to inline those that do.
        self._returns_view = hasattr(function.__annotations__["return"], "__metadata__")
        self.py_func, self.targetoptions = function, {"inline": "always"} if self._returns_view else {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.current(*args, **kwargs)

    @property
    def cache_name(self) -> str:
        # Numba notices edits to a function's own file only, and not to the kernels that it calls.
        return f"{self.interpreted.__name__}_{_source_digest()}"

    @cached_property
    def dispatcher(self) -> Any:
        import numba

        source = self.interpreted
        function = FunctionType(source.__code__, source.__globals__, source.__name__)
        function.__qualname__ = self.cache_name
        signature = tuple(_numba_type(hint) for name, hint in source.__annotations__.items() if name != "return")
        options = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
        if self._returns_view:
            return numba.njit(function)
        if not self._is_entry:
            return numba.njit(signature, no_cpython_wrapper=True, **options)(function)
        dispatcher = numba.njit(nogil=True, **options)(function)
        try:
            dispatcher.enable_caching()
            dispatcher.compile(signature)
        except (RuntimeError, OSError):  # No cache folder can be written.
            return numba.njit(signature, nogil=True, **options)(function)
        dispatcher.disable_compile()
        return dispatcher

    def with_callees(self) -> set["Kernel[Any, Any]"]:
        named = (self.interpreted.__globals__.get(name) for name in self.interpreted.__code__.co_names)
        return {self}.union(*(callee.with_callees() for callee in named if isinstance(callee, Kernel)))

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when it compiles a caller."""
        return self.dispatcher._numba_type_


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Mark a kernel that only other kernels call."""
    return Kernel(function, is_entry=False)


def entry(function: Callable[P, R]) -> Kernel[P, R]:
    """Mark a kernel that Python calls."""
    ENTRIES.append(made := Kernel(function, is_entry=True))
    return made


def is_compiled() -> bool:
    return ENTRIES[-1].current is not ENTRIES[-1].interpreted


@cache
def _source_digest() -> str:
    digest = 0
    for path in sorted(_PACKAGE.glob("**/*.py")):
        source = path.read_bytes()
        if _DEFINES_KERNELS.search(source) or path.relative_to(_PACKAGE).as_posix() in _DEFINE_CONSTANTS:
            digest = zlib.crc32(source, digest)
    return f"{digest:08x}"


def _numba_type(hint: Any) -> Any:
    from numba import types

    if hasattr(hint, "__metadata__"):
        return types.Array(types.int64, hint.__metadata__[0], "C")
    if issubclass(hint, tuple):
        fields = typing.get_type_hints(hint, include_extras=True).values()
        return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
    return {int: types.int64, float: types.float64, bool: types.boolean}[hint]
