"""The array functions inside a user's `numba.njit` code.

They call the ufuncs' own inner loop, so they give the same bits. Its address is looked up when the
code first runs and is never compiled in, which keeps a user's `cache=True` safe.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.core.typing.templates import builtin_registry
from numba.extending import intrinsic, overload, register_jitable

from zkernel import ufuncs
from zkernel.errors import InputError
from zkernel.simd.compiler import WORD
from zkernel.simd.interpreter_code import emit_python_call
from zkernel.simd.stage import Function

_REAL = (types.Float, types.Integer, types.Boolean)


def state_of(name: str) -> int:
    """Users' cached code finds this function by its module and name, so neither may change."""
    return int(ufuncs._OPERATIONS[name].state.ctypes.data)


def _emit_loop(context: Any, b: Any, name: str, *arrays: list[Any]) -> None:
    """Emit a call of the inner loop. `arrays` are NumPy's args, dimensions and steps."""

    def raise_if_zero(result: Any) -> None:
        with b.if_then(cgutils.is_null(b, result), likely=False):
            context.call_conv.return_exc(b)

    def find(api: Any) -> Any:
        return api.unserialize(api.serialize_object(partial(state_of, name)))

    found = cgutils.add_global_variable(b.module, WORD, f"zkernel_{name}")
    found.linkage, found.initializer = "internal", WORD(0)
    with b.if_then(cgutils.is_null(b, b.load_atomic(found, "acquire", 8)), likely=False):
        state = emit_python_call(context, b, find, [])
        raise_if_zero(state)
        b.store_atomic(state, found, "release", 8)
    state = b.load_atomic(found, "acquire", 8)
    kind = ir.FunctionType(WORD, [WORD] * 4).as_pointer()
    loop = b.load(b.inttoptr(state, kind.as_pointer()))
    places = (cgutils.alloca_once_value(b, cgutils.pack_array(b, words)) for words in arrays)
    raise_if_zero(b.call(loop, [*(b.ptrtoint(place, WORD) for place in places), state]))


@cache
def _on_numbers(name: str) -> Any:
    def typer(typing: Any, first: Any, second: Any) -> Any:
        def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
            cells = [cgutils.alloca_once_value(b, value) for value in (*values, values[0])]
            addresses = [b.ptrtoint(cell, WORD) for cell in cells]
            _emit_loop(context, b, name, addresses, [WORD(1)], [WORD(0)] * 3)
            return b.load(cells[-1])

        return types.float64(types.float64, types.float64), lower

    return intrinsic(typer)


@cache
def _on_arrays(name: str) -> Any:
    """Each operand is C-contiguous float64, with `rows` rows or with one that serves for all."""
    vectors = ufuncs._OPERATIONS[name].vectors

    def typer(typing: Any, rows: Any, n: Any, operands: Any) -> Any:
        def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
            (rows, n, arrays), addresses, steps = values, [], []
            each = zip(operands, cgutils.unpack_tuple(b, arrays), vectors, strict=True)
            for kind, value, is_vector in each:
                array = context.make_array(kind)(context, b, value)
                width = n if is_vector else WORD(1)
                addresses.append(b.ptrtoint(array.data, WORD))
                single = b.icmp_signed("==", array.nitems, width)
                steps.append(b.select(single, WORD(0), b.mul(width, WORD(8))))
            _emit_loop(context, b, name, addresses, [rows, n], steps + [WORD(8)] * sum(vectors))
            return context.get_dummy_value()

        return types.none(types.int64, types.int64, operands), lower

    return intrinsic(typer)


@register_jitable
def _operand(array: Any, shape: tuple[int, ...], one_row: int) -> Any:
    """It is copied only if it is strided, or must be repeated along some axes and not others."""
    if array.size == one_row or array.shape == shape:
        return array.ravel()
    return np.broadcast_to(array, (1, *shape)).ravel()  # Numba cannot broadcast to no axes


@register_jitable
def _components(first: Any, other: Any) -> int:
    if first.shape[-1] != other.shape[-1] or not first.shape[-1]:
        raise InputError("The last axes differ. Each argument must hold the same components there.")
    return int(first.shape[-1])


def _register(function: Function, typed: Callable[..., Any]) -> Function:
    overload(function)(typed)
    # `zk` imports this on first use, which may be in mid-compile, after Numba has looked for news.
    cpu_target.typing_context.install_registry(builtin_registry)
    return function


def _is_real(kind: Any) -> bool:
    return isinstance(getattr(kind, "dtype", kind), _REAL)


def for_z(function: Function) -> Function:
    """Let njit code call a function of `ppr` and `tpr`."""
    name = function.__name__

    def typed(ppr: Any, tpr: Any, out: Any = None) -> Any:
        on_numbers, on_arrays = _on_numbers(name), _on_arrays(name)
        if not (_is_real(ppr) and _is_real(tpr)):
            return None
        if isinstance(out, types.Array):

            def into(ppr: Any, tpr: Any, out: Any = None) -> Any:
                out[...] = function(ppr, tpr)
                return out

            return into if isinstance(out.dtype, types.Float) else None
        if isinstance(ppr, _REAL) and isinstance(tpr, _REAL):

            def on_one(ppr: Any, tpr: Any, out: Any = None) -> Any:
                return on_numbers(ppr, tpr)

            return on_one

        def on_many(ppr: Any, tpr: Any, out: Any = None) -> Any:
            a, b = np.asarray(ppr, np.float64), np.asarray(tpr, np.float64)
            z = np.empty(np.broadcast_shapes(a.shape, b.shape))
            on_arrays(z.size, 0, (_operand(a, z.shape, 1), _operand(b, z.shape, 1), z))
            return z[()]

        return on_many

    return _register(function, typed)


def for_mixing(function: Function) -> Function:
    """Let njit code call a function of `y`, `tc` and `pc`."""

    def typed(y: Any, tc: Any, pc: Any) -> Any:
        on_arrays = _on_arrays(function.__name__)

        def mix(y: Any, tc: Any, pc: Any) -> Any:
            a = np.asarray(y, np.float64)
            b, c = np.asarray(tc, np.float64), np.asarray(pc, np.float64)
            n = min(_components(a, b), _components(a, c))
            shape = np.broadcast_shapes(a.shape, b.shape, c.shape)
            tpc, ppc = np.empty(shape[:-1]), np.empty(shape[:-1])
            given = (_operand(a, shape, n), _operand(b, shape, n), _operand(c, shape, n))
            on_arrays(tpc.size, n, (*given, tpc, ppc))
            return tpc[()], ppc[()]

        return mix if all(map(_is_real, (y, tc, pc))) else None

    return _register(function, typed)


def for_flash(result: Any) -> Callable[[Function], Function]:
    """Let njit code call a function of `z` and `k` that gives the named tuple `result`."""

    def typed(z: Any, k: Any, negative: Any = False) -> Any:
        within, beyond = _on_arrays("rachford_rice"), _on_arrays("_negative_flash")

        def flash(z: Any, k: Any, negative: Any = False) -> Any:
            a, b = np.asarray(z, np.float64), np.asarray(k, np.float64)
            n, shape = _components(a, b), np.broadcast_shapes(a.shape, b.shape)
            vapor, liquid = np.empty(shape[:-1]), np.empty(shape[:-1])
            x, y = np.empty(shape), np.empty(shape)
            operands = (_operand(a, shape, n), _operand(b, shape, n), vapor, liquid, x, y)
            if negative:
                beyond(vapor.size, n, operands)
            else:
                within(vapor.size, n, operands)
            return result(vapor[()], liquid[()], x, y)

        return flash if _is_real(z) and _is_real(k) else None

    return partial(_register, typed=typed)
