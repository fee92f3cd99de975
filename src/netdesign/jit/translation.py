"""Translates an entry to LLVM's intermediate form (IR) with Numba, and that to object code.

Left to itself, Numba optimises every kernel and makes machine code of it, and does both again inside each caller.
Here it only hands over the IR, so that is done once for each entry. Only this file and `wrapper` use its private parts.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen
from numba.core.intrinsics import INTR_MATH
from numba.core.registry import cpu_target

from netdesign.jit import machine_code
from netdesign.jit.kernel import AnyEntry, calling
from netdesign.jit.signatures import signature
from netdesign.jit.wrapper import python_wrapper


def translate(entry: AnyEntry) -> bytes:
    """The entry's object code, for `machine_code` to load."""
    with _ir_only():
        (result,) = _dispatcher(entry.interpreted).overloads.values()
        wrapper = python_wrapper(result.target_context, result.signature, result.fndesc.llvm_func_name, entry.name)
    module = binding.parse_assembly(str(wrapper))
    module.link_in(result.library._final_module, preserve=True)
    return _object_code(module)


def _object_code(module: Any) -> bytes:
    for each in (*module.functions, *module.global_variables):
        if not (each.is_declaration or each.name == machine_code.WRAPPER):
            each.linkage = "internal"
    machine, options = machine_code.target_machine(), binding.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization, options.slp_vectorization = True, False
    passes = binding.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    for each in module.functions:
        if each.is_declaration and not (each.name.startswith(("llvm.", "Py")) or each.name in INTR_MATH):
            raise TypeError(f"a kernel needs {each.name}, which a process without Numba may lack")
    return machine.emit_object(module)


@cache
def _dispatcher(source: Callable[..., Any]) -> Any:
    function = calling(source, _dispatcher)
    # Without reference counts a function cannot return a view, so Numba is asked to inline those that do.
    if hasattr(source.__annotations__["return"], "__metadata__"):
        return numba.njit(inline="always")(function)
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return numba.njit(signature(source), **options)(function)


class _IrLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Can be linked into other code, but not run."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@contextmanager
def _ir_only() -> Iterator[None]:
    """The change is undone afterwards, as the public path may take over in this process."""
    cpu_target.target_context.refresh()  # This builds Numba's own run-time library, which must be able to run.
    generator = cpu_target.target_context.codegen()
    generator._library_class, generator.set_env = _IrLibrary, lambda *_: None
    try:
        yield
    finally:
        del generator._library_class, generator.set_env
