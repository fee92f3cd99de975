"""Loads object code for this processor. That needs LLVM but not Numba, and takes milliseconds."""

import ctypes
import os
import pickle
from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

from llvmlite import __version__ as llvmlite_version
from llvmlite import binding

WRAPPER, BODY = "netdesign.wrapper", "netdesign.body"
"""The two functions in an entry's object code: for calls from Python, and from other entries."""

NONE, TYPE_ERROR = "netdesign.None", "netdesign.TypeError"
"""Two objects that it uses. LLVM's symbols are shared with Numba, which gives CPython's names its own meaning."""

_TAKES_A_TUPLE = 1


def slot(name: str) -> str:
    """The variable in which an entry looks for the address of the entry with this name."""
    return f"slot.{name}"


@cache
def target() -> tuple[str, str, str, str]:
    """All that object code depends on besides its source: LLVM, the system, the processor and its features."""
    processor = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES", "" if "NUMBA_CPU_NAME" in os.environ else None)
    if features is None:
        try:
            features = binding.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot tell on every system.
            features = ""
    return llvmlite_version, binding.get_process_triple(), processor, features


def target_machine() -> Any:
    """As Numba sets it up for code that is loaded into a running process."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    _, triple, processor, features = target()
    family = binding.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(family.name[:3], "default")
    return family.create_target_machine(processor, features, 3, relocation, "jitdefault", jit=True)


class _MethodDefinition(ctypes.Structure):
    """CPython's `PyMethodDef`."""

    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


class Loaded:
    """An entry's object code in memory. It must be kept for as long as its `function` may be called."""

    def __init__(self, object_code: bytes) -> None:
        _prepare()
        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
        self._engine.add_object_file(binding.ObjectFileRef.from_data(object_code))
        self._engine.finalize_object()
        self._definition = _MethodDefinition(b"entry", self._engine.get_function_address(WRAPPER), _TAKES_A_TUPLE)
        prototype = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
        new_function = prototype(("PyCFunction_NewEx", ctypes.pythonapi))
        self.function: Callable[..., Any] = new_function(ctypes.byref(self._definition), _raise_pickled, None)

    def link(self, name: str, other: "Loaded") -> None:
        """Let this code call the entry with that name, if it has a slot for it."""
        if address := self._engine.get_global_value_address(slot(name)):
            ctypes.c_void_p.from_address(address).value = other._engine.get_function_address(BODY)


@cache
def _prepare() -> None:
    binding.check_jit_execution()  # This raises where a security policy forbids it. Loading would abort.
    binding.add_symbol(NONE, id(None))
    binding.add_symbol(TYPE_ERROR, id(TypeError))


def _raise_pickled(pickled: bytes) -> NoReturn:
    """Numba compiles each `raise` to a constant in this form."""
    kind, arguments, _ = pickle.loads(pickled)
    raise kind(*arguments or ())
