"""Builds the function through which Python calls an entry's machine code.

Numba's own wrapper needs Numba at run time, and that takes longer to import than most solves take. This one uses only
CPython's stable interface. It checks and unpacks the arguments, releases the interpreter's lock, and packs the result.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from netdesign.jit.machine_code import NONE, TYPE_ERROR, WRAPPER

_POINTER, _SIZE, _INT, _LONG = cgutils.voidptr_t, cgutils.intp_t, ir.IntType(32), ir.IntType(64)
_VOID, _BYTE = ir.VoidType(), ir.IntType(8)

_BUFFER = ir.LiteralStructType([_POINTER, _POINTER, _SIZE, _SIZE, _INT, _INT, _POINTER, *[_SIZE.as_pointer()] * 4])
_DATA, _ITEM_SIZE, _DIMENSIONS, _FORMAT, _SHAPE = 0, 3, 5, 6, 7
"""CPython's `Py_buffer`, and the fields that are read."""

_WRITABLE_CONTIGUOUS_WITH_FORMAT = 0x1 | 0x38 | 0x4
_FORMATS = {types.int64: b"lq", types.float64: b"d"}


def python_wrapper(context: Any, signature: Any, body: str, name: str) -> Any:
    """A module with the C function `WRAPPER(raise_pickled, arguments)`, which calls the function named `body`."""
    module = context.create_module(name)
    function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER, _POINTER]), WRAPPER)
    raise_pickled, given = function.args
    code = _WrapperCode(context, function, name)
    arguments = code.unpack_each(given, signature.args)

    callee = ir.Function(module, context.call_conv.get_function_type(signature.return_type, signature.args), body)
    thread = code.python("PyEval_SaveThread", _POINTER)
    status, result = context.call_conv.call_function(
        code, callee, signature.return_type, signature.args, arguments, attrs=("noinline",)
    )
    code.python("PyEval_RestoreThread", _VOID, thread)

    with cgutils.if_unlikely(code, status.is_error):
        error = code.load(status.excinfoptr)
        start, size = code.extract_value(error, 0), code.sext(code.extract_value(error, 1), _SIZE)
        pickled = code.python("PyBytes_FromStringAndSize", _POINTER, start, size)
        code.fail_if(cgutils.is_null(code, pickled))
        code.python("PyObject_CallOneArg", _POINTER, raise_pickled, pickled)
        code.python("Py_DecRef", _VOID, pickled)
        code.ret(_POINTER(None))
    code.ret(code.pack(result, signature.return_type))
    return module


class _WrapperCode(ir.IRBuilder):  # type: ignore[misc]
    def __init__(self, context: Any, function: Any, name: str) -> None:
        super().__init__(function.append_basic_block())
        self._context, self._buffer = context, self.alloca(_BUFFER)
        self._failure, self._mismatch = function.append_basic_block(), function.append_basic_block()
        with self.goto_block(self._mismatch):
            error = ir.GlobalVariable(self.module, _BYTE, TYPE_ERROR)
            self.python("PyErr_SetString", _VOID, error, self._text(f"an argument of {name} is not as annotated"))
            self.branch(self._failure)
        with self.goto_block(self._failure):
            self.ret(_POINTER(None))

    def python(self, name: str, result: Any, *arguments: Any) -> Any:
        """Call a function of CPython."""
        kind = ir.FunctionType(result, [each.type for each in arguments])
        return self.call(cgutils.get_or_insert_function(self.module, kind, name), arguments)

    def fail_if(self, condition: Any) -> None:
        """Return to Python with the error that is set."""
        rest = self.append_basic_block()
        self.cbranch(condition, self._failure, rest)
        self.position_at_end(rest)

    def unpack_each(self, given: Any, kinds: Any) -> list[Any]:
        self._require(self.python("PyTuple_Size", _SIZE, given), len(kinds))
        return [
            self._unpack(self.python("PyTuple_GetItem", _POINTER, given, _SIZE(i)), kind)
            for i, kind in enumerate(kinds)
        ]

    def pack(self, value: Any, kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            packed = self.python("PyTuple_New", _POINTER, _SIZE(len(kind)))
            self.fail_if(cgutils.is_null(self, packed))
            for i, part in enumerate(kind):
                item = self.pack(self.extract_value(value, i), part)
                self.fail_if(cgutils.is_null(self, item))
                self.python("PyTuple_SetItem", _INT, packed, _SIZE(i), item)
            return packed
        if kind == types.none:
            none = ir.GlobalVariable(self.module, _BYTE, NONE)
            self.python("Py_IncRef", _VOID, none)
            return none
        if kind == types.boolean:
            return self.python("PyBool_FromLong", _POINTER, self.zext(value, _SIZE))
        return self.python(
            {types.int64: "PyLong_FromLongLong", types.float64: "PyFloat_FromDouble"}[kind], _POINTER, value
        )

    def _unpack(self, given: Any, kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return self._context.make_tuple(self, kind, self.unpack_each(given, kind))
        if isinstance(kind, types.Array):
            return self._unpack_array(given, kind)
        if kind == types.boolean:
            value = self.icmp_signed(">", self.python("PyObject_IsTrue", _INT, given), _INT(0))
        elif kind == types.float64:
            value = self.python("PyFloat_AsDouble", ir.DoubleType(), given)
        else:
            value = self.python("PyLong_AsLongLong", _LONG, given)
        self.fail_if(cgutils.is_not_null(self, self.python("PyErr_Occurred", _POINTER)))
        return value

    def _unpack_array(self, given: Any, kind: Any) -> Any:
        def field(index: int) -> Any:
            return self.load(cgutils.gep_inbounds(self, self._buffer, 0, index))

        flags = _INT(_WRITABLE_CONTIGUOUS_WITH_FORMAT)
        self._require(self.python("PyObject_GetBuffer", _INT, given, self._buffer, flags), 0)
        # The caller's tuple keeps the array alive, and with it all that the buffer points to.
        data, item_size, dimensions, letters, sizes = map(field, (_DATA, _ITEM_SIZE, _DIMENSIONS, _FORMAT, _SHAPE))
        self.python("PyBuffer_Release", _VOID, self._buffer)
        self._require(item_size, 8)
        self._require(dimensions, kind.ndim)
        self._require(self.load(letters), *_FORMATS[kind.dtype])
        shape = [self.load(cgutils.gep_inbounds(self, sizes, axis)) for axis in range(kind.ndim)]
        strides = [_SIZE(8)]
        for size in shape[:0:-1]:
            strides.insert(0, self.mul(size, strides[0]))
        array = self._context.make_array(kind)(self._context, self)
        data = self.bitcast(data, array.data.type)
        self._context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=8, meminfo=None)
        return array._getvalue()

    def _require(self, value: Any, *allowed: int) -> None:
        rest = self.append_basic_block()
        switch = self.switch(value, self._mismatch)
        for each in allowed:
            switch.add_case(each, rest)
        self.position_at_end(rest)

    def _text(self, text: str) -> Any:
        return self._context.insert_const_string(self.module, text)
