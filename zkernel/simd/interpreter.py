"""Calls from kernels into the Python interpreter. An object is its address."""

from __future__ import annotations

from functools import partial

from zkernel.simd.jit import deferred

_CODE = "zkernel.simd.interpreter_code"
_c_function = partial(deferred, _CODE, "c_function")

# Any thread may make these.
call_python = deferred(_CODE, "call_python")  # (a function, a tuple of integers)
allocate = _c_function("PyMem_RawMalloc", "int64(int64)")
release = _c_function("PyMem_RawFree", "void(int64)")

# These need the GIL.
next_entry = _c_function("PyDict_Next", "int32(int64, int64, int64, int64)")
as_double = _c_function("PyFloat_AsDouble", "float64(int64)")
compare = _c_function("PyObject_RichCompareBool", "int32(int64, int64, int32)")
pending_error = _c_function("PyErr_Occurred", "int64()")
clear_error = _c_function("PyErr_Clear", "void()")
