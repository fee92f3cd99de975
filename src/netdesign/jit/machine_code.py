"""Loads object code for this processor. That needs LLVM but not Numba, and takes milliseconds."""

import ctypes
import os
import pickle
from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

from llvmlite import __version__ as llvmlite_version
from llvmlite import binding

WRAPPER = "netdesign.wrapper"
"""The function in an entry's object code that Python calls."""

NONE, TYPE_ERROR = "netdesign.None", "netdesign.TypeError"
"""Two objects that it uses. LLVM's symbols are shared with Numba, which gives CPython's names its own meaning."""

_TAKES_A_TUPLE = 1
_KEPT: list[object] = []
"""What loaded code rests on. It is never freed, as some thread may be running it."""


@cache
def target() -> tuple[str, str, str, str]:
    """All that object code depends on besides its source: LLVM, the system, the processor and its features."""
    processor = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if "NUMBA_CPU_NAME" in os.environ else None)
    if features is None:
        features = binding.get_host_cpu_features().flatten()
    return llvmlite_version, binding.get_process_triple(), processor, features


def target_machine() -> Any:
    """As Numba sets it up on x86-64, for code that is loaded into a running process."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    _, triple, processor, features = target()
    family = binding.Target.from_triple(triple)
    return family.create_target_machine(processor, features, 3, "static", "jitdefault", jit=True)


class _MethodDefinition(ctypes.Structure):
    """CPython's `PyMethodDef`."""

    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


def load(object_code: bytes) -> Callable[..., Any]:
    # These raise where loading would abort: if a security policy forbids it, or CPython's functions are hidden.
    binding.check_jit_execution()
    prototype = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    new_function = prototype(("PyCFunction_NewEx", ctypes.pythonapi))

    binding.add_symbol(NONE, id(None))
    binding.add_symbol(TYPE_ERROR, id(TypeError))
    machine = target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(object_code))
    engine.finalize_object()
    if not (address := engine.get_function_address(WRAPPER)):
        raise RuntimeError("the object code has no function to call")
    definition = _MethodDefinition(b"entry", address, _TAKES_A_TUPLE)
    _KEPT.append((engine, definition))
    return new_function(ctypes.byref(definition), _raise_pickled, None)


def _raise_pickled(pickled: bytes) -> NoReturn:
    """Numba compiles each `raise` to a constant in this form."""
    kind, arguments, _ = pickle.loads(pickled)
    raise kind(*arguments or ())
