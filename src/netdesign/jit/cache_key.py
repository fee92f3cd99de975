"""The key under which a kernel's machine code is cached.

Every constant and every kernel that a function names is compiled into it. So the key is read off the function itself:
its code, its types and the value of each global name that it uses. There is no list of kernels' files to keep up.
"""

import os
import sys
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import FunctionType, GenericAlias, ModuleType
from typing import Any

import numpy as np

_COMPILER_FILES = "signatures.py", "public.py", "borrowing.py", "translation.py", "wrapper.py", "machine_code.py"


@cache
def cache_key(function: Any) -> str:
    """A digest of all that the compiler would read for a function, and of the compiler."""
    facts = _digest(function, {}), _compiler_digest(), os.environ.get("NUMBA_BOUNDSCHECK")
    return f"{zlib.crc32(repr(facts).encode()):08x}"


@cache
def _compiler_digest() -> int:
    try:
        return zlib.crc32(b"".join(Path(__file__).with_name(name).read_bytes() for name in _COMPILER_FILES))
    except OSError:  # An application may come without source files.
        return zlib.crc32(str(getattr(sys.modules["netdesign"], "__version__", "")).encode())


def _digest(function: FunctionType, known: dict[Any, int]) -> int:
    if function not in known:
        known[function] = 0  # Ends a recursion.
        code, names = function.__code__, function.__globals__
        values = [*function.__annotations__.values(), *(names[name] for name in code.co_names if name in names)]
        parts = [part for value in values for part in _describe(value, code.co_names, known)]
        known[function] = zlib.crc32(repr((code.co_code, code.co_consts, code.co_names, parts)).encode())
    return known[function]


def _describe(value: Any, attributes: tuple[str, ...], known: dict[Any, int]) -> Iterator[object]:
    """Things whose `repr` changes whenever the value does. Of our modules, only these `attributes` matter."""
    if isinstance(inner := getattr(value, "__wrapped__", value), FunctionType):
        yield _digest(inner, known)
    elif isinstance(value, ModuleType):
        yield value.__name__
        for name in attributes if value.__name__.startswith("netdesign") else ():
            if name in vars(value) and not isinstance(vars(value)[name], ModuleType):
                yield from _describe(vars(value)[name], (), known)
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield value, value._fields, value._field_defaults  # type: ignore[attr-defined]
        for field in value.__annotations__.values():
            yield from _describe(field, (), known)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.tolist()
    else:
        yield getattr(value, "__metadata__", value)
        for part in value.__args__ if isinstance(value, GenericAlias) else ():
            yield from _describe(part, (), known)
