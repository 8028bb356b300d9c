"""A true `numpy.ufunc` from a function of values, made through NumPy's public C API."""

from __future__ import annotations

import ctypes
import importlib
import re
from collections.abc import Callable
from contextlib import suppress
from ctypes import c_char_p, c_int, c_void_p, py_object
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.simd import driver, ufunc_loop
from zkernel.simd.program import Chunk, Program
from zkernel.simd.stage import column
from zkernel.simd.ufunc_loop import COUNTDOWN, KEPT_LAYOUTS, LAYOUTS, loop

# Places in NumPy's table of functions, which its ABI fixes.
_CLEAR_FLAGS, _FROM_FUNCTION_AND_SIGNATURE = 27, 31
_NO_IDENTITY = -1
_OP_FLAGS = object.__basicsize__ + 160  # the place of that public field of a ufunc
# An output's usual flags, less the promise that it may be the same array as an input.
_COPIED_IF_SHARED = 0x0B940000
_ROWS_BETWEEN_VISITS = 1 << 22


@cache
def _numpy_api() -> Any:
    core = "numpy.core" if np.__version__.startswith("1.") else "numpy._core"
    capsule = importlib.import_module(f"{core}._multiarray_umath")._UFUNC_API
    unwrap = ctypes.PYFUNCTYPE(ctypes.POINTER(c_void_p), py_object, c_char_p)
    return unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, None)


def _words(address: int, count: int) -> list[int]:
    return list((ctypes.c_int64 * count).from_address(address))


class Operation:
    """`function` as a ufunc. It takes and gives a value for each `()`, and a list for each `(n)`.

    The ufunc points into this object, which must therefore last as long as the process.
    """

    def __init__(self, name: str, signature: str, function: Callable[..., Any], doc: str) -> None:
        self._function, self._name = function, name
        self._texts = [text.encode() for text in (name, doc, signature)]
        self._inputs = signature.partition("->")[0].count("(")
        self.vectors = [bool(n) for n in re.findall(r"\((n?)\)", signature)]
        self._prepared: dict[int, tuple[Program, NDArray[np.int64]]] = {}
        self._callbacks = (self._prepare, self._run_long)
        self._state = np.zeros(LAYOUTS + KEPT_LAYOUTS, np.int64)
        self._data = np.array([self._state.ctypes.data])
        self._types = np.full(len(self.vectors), np.dtype("f8").num, np.int8)

    @cached_property
    def state(self) -> NDArray[np.int64]:
        """What the inner loop is given. Asking for it compiles that loop, but no stage."""
        state = self._state
        state[ufunc_loop.LOOP] = loop.load()
        state[ufunc_loop.CLEAR_FLAGS] = _numpy_api()[_CLEAR_FLAGS]
        state[[ufunc_loop.PREPARE, ufunc_loop.RUN_LONG]] = list(map(id, self._callbacks))
        state[[ufunc_loop.INPUTS, ufunc_loop.HAS_COMPONENTS]] = self._inputs, any(self.vectors)
        return state

    def ufunc(self, module: str) -> np.ufunc:
        """A new ufunc. Pickle finds it again as the attribute of `module` that has its name."""
        operands, (name, doc, signature) = len(self.vectors), self._texts
        make = ctypes.PYFUNCTYPE(
            py_object, *[c_void_p] * 3, *[c_int] * 4, c_char_p, c_char_p, c_int, c_char_p
        )(_numpy_api()[_FROM_FUNCTION_AND_SIGNATURE])
        made = make(
            # The state's first word is the loop's address, so it serves as the list of loops.
            *(array.ctypes.data for array in (self.state, self._data, self._types)),
            *(1, self._inputs, operands - self._inputs, _NO_IDENTITY),
            *(name, doc, 0, signature if any(self.vectors) else None),
        )
        if any(self.vectors):  # `axes=` can turn one array two ways, so that rows meet
            flags = ctypes.POINTER(ctypes.c_uint32).from_address(id(made) + _OP_FLAGS)
            for operand in range(self._inputs, operands):
                flags[operand] = _COPIED_IF_SHARED
        with suppress(AttributeError):  # before NumPy 2.2, pickle searches the modules for it
            made.__module__, made.__qualname__ = module, self._name
        return made

    def _core_step(self, operand: int) -> int:
        """Where NumPy puts the step from one of an operand's components to the next."""
        return len(self.vectors) + sum(self.vectors[:operand]) if self.vectors[operand] else 0

    def _build(self, n: int) -> tuple[Program, NDArray[np.int64]]:
        if any(self.vectors) and not n:
            raise InputError(f"{self._name} needs at least one component along the last axis.")
        given = [
            [column((operand, i)) for i in range(n)] if vector else column((operand, 0))
            for operand, vector in enumerate(self.vectors[: self._inputs])
        ]
        found = self._function(*given)
        program = Program(
            {
                (operand, i): value
                for operand, result in enumerate(found, self._inputs)
                for i, value in enumerate(result if self.vectors[operand] else [result])
            }
        )
        layout = [program.table.ctypes.data, program.scratch]
        layout += [len(program.inputs), len(program.results)]
        for (operand, i), slot in [*sorted(program.inputs.items()), *program.results.items()]:
            layout += [slot, operand, i, self._core_step(operand)]
        return program, np.array(layout, np.int64)

    def _prepare(self, n: int) -> int:
        """The address of the layout for `n` components."""
        if n not in self._prepared:
            self.state[ufunc_loop.DRIVER] = driver.run_blocks.load()
            self._prepared.setdefault(n, self._build(n))
        address = self._prepared[n][1].ctypes.data
        if n < KEPT_LAYOUTS:
            self.state[LAYOUTS + n] = address
        self.state[COUNTDOWN] = _ROWS_BETWEEN_VISITS
        return address

    def _run_long(self, args_at: int, steps_at: int, rows: int, n: int) -> int:
        # If this is interrupted, each later run of the same call comes to Python, and so stops.
        self.state[COUNTDOWN] = 0
        program, operands = self._prepared[n][0], len(self.vectors)
        steps = _words(steps_at, operands + sum(self.vectors))
        arrays = [
            as_strided(
                np.ctypeslib.as_array((ctypes.c_double * 1).from_address(address)),
                (rows, n if self.vectors[operand] else 1),
                (steps[operand], steps[self._core_step(operand)]),
            )
            for operand, address in enumerate(_words(args_at, operands))
        ]
        read, written = arrays[: self._inputs], arrays[self._inputs :]
        # NumPy lets an input run ahead of its output, which is safe only if rows are done in order.
        read = [a.copy() if any(_overlap(a, out) for out in written) else a for a in read]
        inputs = {(operand, i): [Chunk(read[operand][:, i])] for operand, i in program.inputs}
        program.run(rows, inputs, {key: arrays[key[0]][:, key[1]] for key in program.results})
        return self._prepare(n)


def _overlap(read: NDArray[Any], written: NDArray[Any]) -> bool:
    """Whether they share memory, other than row for row."""
    in_place = (read.ctypes.data, read.strides[0]) == (written.ctypes.data, written.strides[0])
    return not in_place and np.shares_memory(read, written)
