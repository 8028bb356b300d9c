"""Calls from compiled code into the Python interpreter. Any thread may make them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from zkernel.simd.records import WORD


def emit_call(context: Any, b: Any, find: Callable[[Any], Any], arguments: Sequence[Any]) -> Any:
    """Emit a call, on integers, of the function whose new reference `find` emits.

    Its result is a whole number above 0. The value is 0 if it raised, or if an exception was
    pending already. That exception stays set, for NumPy or Numba to raise.
    """
    api, result = context.get_python_api(b), cgutils.alloca_once_value(b, WORD(0))
    gil = api.gil_ensure()
    with b.if_then(cgutils.is_null(b, api.err_occurred())):
        function = find(api)
        with b.if_then(cgutils.is_not_null(b, function)):
            objects = [api.long_from_longlong(argument) for argument in arguments]
            returned = api.call_function_objargs(function, objects)
            with b.if_then(cgutils.is_not_null(b, returned)):
                b.store(api.long_as_longlong(returned), result)
            for reference in (function, returned, *objects):
                api.decref(reference)
    api.gil_release(gil)
    return b.load(result)


def _call_python(typing: Any, function: Any, arguments: Any) -> Any:
    """`emit_call`, for the function whose `id` is given."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        def find(api: Any) -> Any:
            function = b.inttoptr(values[0], api.pyobj)
            api.incref(function)
            return function

        return emit_call(context, b, find, cgutils.unpack_tuple(b, values[1]))

    return types.int64(types.int64, types.UniTuple(types.int64, len(arguments))), lower


call_python: Any = intrinsic(_call_python)
allocate: Any = types.ExternalFunction("PyMem_RawMalloc", types.int64(types.int64))
release: Any = types.ExternalFunction("PyMem_RawFree", types.void(types.int64))
