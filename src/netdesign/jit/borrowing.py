"""Frees kernels of reference counts on the public path, where Numba has no supported switch for that.

Counting makes a kernel with many small calls five times as slow. So an entry *borrows* its arrays: it makes views from
their addresses, which own nothing. With its kernels inlined, LLVM sees that there is nothing to count.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba import types
from numba.extending import register_jitable

from netdesign.jit.kernel import ENTRIES, calling
from netdesign.jit.signatures import signature


def borrower(function: Callable[..., Any], file: str = "<borrower>", can_compile: bool = True) -> Any:
    """A function that calls this one with borrowed arrays. The caller's own keep the memory alive."""
    names: dict[str, object] = {"__name__": function.__module__}

    def borrowed(value: str, kind: Any) -> str:
        maker = f"make_{len(names)}"
        if isinstance(kind, types.Array):
            names[maker] = can_compile and _viewer(kind)
            return f"{maker}({value}.ctypes, {value}.shape)"
        if isinstance(kind, types.NamedTuple | types.NamedUniTuple):
            names[maker] = kind.instance_class
            return f"{maker}({', '.join(borrowed(f'{value}[{i}]', field) for i, field in enumerate(kind))})"
        return value

    kinds = {f"argument_{i}": kind for i, kind in enumerate(signature(function).args)}
    name, arguments = f"{function.__name__}_borrowing", ", ".join(map(borrowed, kinds, kinds.values()))
    if can_compile:
        names["inner"] = _inlined(function)
    exec(compile(f"def {name}({', '.join(kinds)}): return inner({arguments})", file, "exec"), names)
    return names[name]


@cache
def _viewer(array: Any) -> Any:
    def view(address: Any, shape: Any) -> Any:
        return numba.carray(address, shape)

    return numba.njit(array(types.CPointer(array.dtype), types.UniTuple(types.intp, array.ndim)))(view)


@cache
def _inlined(function: Callable[..., Any]) -> Any:
    return register_jitable(error_model="numpy", forceinline=True)(calling(function, _callee))


@cache
def _callee(function: Callable[..., Any]) -> Any:
    if any(function is entry.interpreted for entry in ENTRIES):  # It is too large to inline, so it borrows again.
        return register_jitable(error_model="numpy", forceinline=False)(borrower(function))
    return _inlined(function)
