"""Running a program on one row that is given as a dict of Python numbers, in about a microsecond.

The compiled code reads the dict itself. It keeps the GIL, so one scratch block serves every call.
"""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from zkernel.simd.block import LINE
from zkernel.simd.driver import ALL_CALLS, FIRST_CALL, SETUP_CALLS
from zkernel.simd.elementary import NAN
from zkernel.simd.interpreter import as_double, clear_error, compare, next_entry, pending_error
from zkernel.simd.jit import inline
from zkernel.simd.kernel import Kernel
from zkernel.simd.lanes import lanes
from zkernel.simd.memory import call, float64, int64, pointer, store_pack
from zkernel.simd.program import Program, address

# Each of these becomes a float with no Python code run, just as the driver would read it.
NUMBERS = (float, int, np.float64, np.float32, np.int64, np.int32)
SETTINGS = (str, bool, float, int, type(None))  # and these compare so

# The words of a call's state. The addresses of the NUMBERS follow, and then two words for each
# entry of the dict: the line that it fills, or else the object that it must equal.
_TABLE, _WORK, _RESULT, _FIRST_CALL_DUE, _ENTRIES, _POSITION, _KEY, _VALUE, _TYPES = range(9)
_FIRST_ENTRY = _TYPES + len(NUMBERS)
_TYPE_OF_OBJECT = object.__basicsize__ - 8  # where CPython keeps that
_EQUAL = 2  # Py_EQ


@inline
def _type_of(thing: int) -> int:
    return int(pointer(thing + _TYPE_OF_OBJECT, int64)[0])


@inline
def _take(state: Any, value: int, line: int, expected: int) -> bool:
    """Put one of the dict's values in its line, or compare it. False if it does not suit."""
    if expected:
        return _type_of(value) == _type_of(expected) and compare(value, expected, _EQUAL) == 1
    is_number = False
    for at in range(_TYPES, _FIRST_ENTRY):
        is_number |= _type_of(value) == state[at]
    if not is_number:
        return False
    number = as_double(value)
    if number == -1 and pending_error():  # a whole number that no float can hold
        clear_error()
        return False
    if line:
        store_pack(line, lanes(number))
    return True


def _run(state_at: int, given: int) -> float:
    state = pointer(state_at, int64)
    state[_POSITION] = 0
    for at in range(_FIRST_ENTRY, _FIRST_ENTRY + 2 * state[_ENTRIES], 2):
        places = state_at + 8 * _POSITION, state_at + 8 * _KEY, state_at + 8 * _VALUE
        if not next_entry(given, places[0], places[1], places[2]):
            return NAN
        if not _take(state, state[_VALUE], state[at], state[at + 1]):
            return NAN
    table, work = pointer(state[_TABLE], int64), state[_WORK]
    for i in range(state[_FIRST_CALL_DUE], table[ALL_CALLS]):
        at = FIRST_CALL + 2 * i
        call(table[at], (work, 1, table[at + 1], work))
    state[_FIRST_CALL_DUE] = table[SETUP_CALLS]  # whose results stay in the block
    return float(pointer(state[_RESULT], float64)[0])


_kernel = Kernel(_run)


@cache
def _function() -> Any:
    kind = ctypes.PYFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.py_object)
    return kind(_kernel.load())


def is_possible() -> bool:
    """Not in a Python that runs without its GIL."""
    return bool(getattr(sys, "_is_gil_enabled", lambda: True)())


class OneRow:
    """`call(given)` is the program's one result, or NaN if `given` does not suit.

    `given` is a dict with the keys of `example`, in their order. Those in `columns` may be any of
    the NUMBERS, and feed those columns of the program. The others must be as in the example.
    """

    def __init__(
        self, program: Program, example: Mapping[str, Any], columns: Mapping[str, Any]
    ) -> None:
        scratch = np.empty(program.scratch, np.uint8)
        work = (address(scratch) + 63) & ~63
        lines = {name: work + 8 * LINE * slot for name, slot in program.inputs.items()}
        if lacking := lines.keys() - set(columns.values()):
            raise KeyError(lacking.pop())
        (result,) = program.results.values()
        words = [address(program.table), work, work + 8 * LINE * result, 0, len(example), 0, 0, 0]
        words += map(id, NUMBERS)
        for key, value in example.items():
            words += [lines.get(columns[key], 0), 0] if key in columns else [0, id(value)]
        state = np.array(words, np.int64)
        self.call = partial(_function(), address(state))
        self._kept = program, scratch, state, list(example.values())  # the state points into these
