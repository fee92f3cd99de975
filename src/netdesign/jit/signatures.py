"""A kernel's signature for Numba, from its annotations."""

import typing
from collections.abc import Callable
from typing import Any

from numba import types


def signature(function: Callable[..., Any]) -> Any:
    *arguments, result = map(_numba_type, function.__annotations__.values())
    return result(*arguments)


def _numba_type(hint: Any) -> Any:
    if hasattr(hint, "__metadata__"):
        dimensions, element = hint.__metadata__
        return types.Array(getattr(types, element), dimensions, "C")
    if typing.get_origin(hint) is tuple:
        return types.Tuple([_numba_type(part) for part in typing.get_args(hint)])
    if hint is not None and issubclass(hint, tuple):
        fields = [_numba_type(field) for field in typing.get_type_hints(hint, include_extras=True).values()]
        is_uniform = len(set(fields)) == 1
        return types.NamedUniTuple(fields[0], len(fields), hint) if is_uniform else types.NamedTuple(fields, hint)
    return {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}[hint]
