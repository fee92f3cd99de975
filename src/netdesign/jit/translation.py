"""Translates an entry to LLVM's intermediate form (IR) with Numba, and that to object code.

Left to itself, Numba optimises every kernel and makes machine code of it, and does both again inside each caller.
Here it only hands over the IR, so that is done once for each entry. This file and `wrapper` use Numba's private parts.
"""

import inspect
import typing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils, codegen, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.intrinsics import INTR_MATH
from numba.core.registry import cpu_target

from netdesign.jit import machine_code
from netdesign.jit.kernel import AnyEntry, Entry, callees
from netdesign.jit.wrapper import python_wrapper
from netdesign.runtime.run import NotLoaded


def compile_entry(entry: AnyEntry) -> bytes:
    """The entry's object code, with the symbols that `machine_code` looks for."""
    with global_compiler_lock, _ir_only():
        (result,) = _dispatcher(entry.interpreted).overloads.values()
        body = result.fndesc.llvm_func_name
        module = binding.parse_assembly(str(python_wrapper(result.target_context, result.signature, body, entry.name)))
        module.link_in(result.library._final_module, preserve=True)
        module.get_function(body).name = machine_code.BODY
        return _object_code(module)


def _object_code(module: Any) -> bytes:
    exported = machine_code.WRAPPER, machine_code.BODY, machine_code.slot("")
    for each in (*module.functions, *module.global_variables):
        if not (each.is_declaration or each.name.startswith(exported)):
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
    compiled = {
        name: _call_by_address(each) if isinstance(each, Entry) else _dispatcher(each)
        for name, each in callees(source).items()
    }
    function = FunctionType(source.__code__, source.__globals__ | compiled, source.__name__)
    # Without reference counts a function cannot return a view, so Numba is asked to inline those that do.
    if hasattr(source.__annotations__["return"], "__metadata__"):
        return numba.njit(inline="always")(function)
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return numba.njit(_signature(source), **options)(function)


@cache
def _call_by_address(entry: AnyEntry) -> Any:
    """What stands for an entry inside another. It calls the address in a slot, which is empty until that is loaded."""
    signature = _signature(entry.interpreted)

    def stand_in() -> None: ...

    def typer(*_arguments: Any) -> Any:
        return signature

    def call(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        convention, name = context.call_conv, machine_code.slot(entry.name)
        pointer = convention.get_function_type(signature.return_type, signature.args).as_pointer()
        if name not in builder.module.globals:
            slot = ir.GlobalVariable(builder.module, pointer, name)
            slot.linkage, slot.initializer = "weak", pointer(None)
        address = builder.load(builder.module.globals[name])
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, address)):
            convention.return_user_exc(builder, NotLoaded, (entry.name,))
        status, result = convention.call_function(builder, address, signature.return_type, signature.args, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    typer.pysig = inspect.signature(entry.interpreted)  # type: ignore[attr-defined]
    numba.extending.type_callable(stand_in)(lambda _context: typer)
    numba.extending.lower_builtin(stand_in, types.VarArg(types.Any))(call)
    return stand_in


def _signature(function: Callable[..., Any]) -> Any:
    *arguments, result = map(_numba_type, function.__annotations__.values())
    return result(*arguments)


def _numba_type(hint: Any) -> Any:
    if hasattr(hint, "__metadata__"):
        dimensions, element = hint.__metadata__
        return types.Array(getattr(types, element), dimensions, "C")
    if typing.get_origin(hint) is tuple:
        return types.Tuple([_numba_type(part) for part in typing.get_args(hint)])
    if hint is not None and issubclass(hint, tuple):
        fields = typing.get_type_hints(hint, include_extras=True).values()
        return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
    return {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}[hint]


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
    """The change is undone afterwards, as the program may have other uses for Numba."""
    cpu_target.target_context.refresh()  # This builds Numba's own run-time library, which must be able to run.
    generator = cpu_target.target_context.codegen()
    generator._library_class, generator.set_env = _IrLibrary, lambda *_: None
    try:
        yield
    finally:
        del generator._library_class, generator.set_env
