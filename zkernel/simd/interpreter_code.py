"""The LLVM code of the calls in `interpreter.py`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, sigutils
from numba.extending import intrinsic

from zkernel.simd.compiler import WORD


def _call_c(b: Any, name: str, gives: Any, arguments: Sequence[Any]) -> Any:
    kind = ir.FunctionType(gives, [argument.type for argument in arguments])
    return b.call(cgutils.get_or_insert_function(b.module, kind, name), arguments)


def emit_python_call(
    context: Any, b: Any, find: Callable[[Any], Any], arguments: Sequence[Any]
) -> Any:
    """Emit a call, on integers, of the function whose new reference `find` emits.

    Its result is a whole number above 0. The value is 0 if it raised, or if an exception was
    pending already. That exception stays set, for NumPy or Numba to raise.
    """
    api, result = context.get_python_api(b), cgutils.alloca_once_value(b, WORD(0))
    gil = _call_c(b, "PyGILState_Ensure", ir.IntType(32), [])
    with b.if_then(cgutils.is_null(b, api.err_occurred())):
        function = find(api)
        with b.if_then(cgutils.is_not_null(b, function)):
            objects = [api.long_from_longlong(argument) for argument in arguments]
            returned = api.call_function_objargs(function, objects)
            with b.if_then(cgutils.is_not_null(b, returned)):
                b.store(api.long_as_longlong(returned), result)
            for reference in (function, returned, *objects):
                api.decref(reference)
    _call_c(b, "PyGILState_Release", ir.VoidType(), [gil])
    return b.load(result)


def _call_python(typing: Any, function: Any, arguments: Any) -> Any:
    """`emit_python_call`, for the function whose `id` is given."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        def find(api: Any) -> Any:
            function = b.inttoptr(values[0], api.pyobj)
            api.incref(function)
            return function

        return emit_python_call(context, b, find, cgutils.unpack_tuple(b, values[1]))

    return types.int64(types.int64, types.UniTuple(types.int64, len(arguments))), lower


call_python: Any = intrinsic(_call_python)


def c_function(name: str, signature: str) -> Any:
    """One of the interpreter's own, with its signature as Numba writes those."""
    takes, gives = sigutils.normalize_signature(signature)
    return types.ExternalFunction(name, gives(*takes))
