"""Plain NumPy arrays: reading them, checking their shapes, and running a kernel over them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from zkernel.errors import InputError
from zkernel.simd.program import LARGEST_TASK, Program, chunk

Array = NDArray[np.float64]


def real(value: Any, name: str = "An argument") -> NDArray[Any]:
    """`value` as a real array, with NaN for whatever is masked or missing."""
    if isinstance(value, np.ma.MaskedArray):
        return real(value.data, name).astype(np.float64) + np.where(value.mask, np.nan, 0.0)
    try:
        array = np.asarray(value)
        if array.dtype == object:
            array = np.where(pd.isna(array), np.nan, array).astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is not an array of real numbers: {error}.") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} has dtype {array.dtype}. Convert it to real numbers first.")
    return array


def common_shape(*shapes: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(map(str, shapes))
        raise InputError(
            f"Shapes {listed} do not broadcast together. Give each argument the same number of "
            "rows, or a single value."
        ) from None


def vector(value: ArrayLike, name: str, length: int | None = None) -> NDArray[Any]:
    array = real(value, name)
    if array.ndim == 0 or array.shape[-1] == 0 or length not in (None, array.shape[-1]):
        raise InputError(
            f"{name} has shape {array.shape}, but its last axis must hold "
            f"{length or 'the'} components. Transpose it if the components are its rows."
        )
    return array


def checked_out(out: Any, shape: tuple[int, ...], components: int = 0) -> Any:
    """`out`, if it is None or a result of this shape can be broadcast into it."""
    if isinstance(out, tuple) and len(out) == 1:
        out = out[0]
    if out is None:
        return None
    if not (isinstance(out, np.ndarray) and out.dtype.kind == "f" and out.flags.writeable):
        raise InputError("out must be a writable NumPy array of floats.")
    if common_shape(shape, out.shape) != out.shape or (components and out.shape[-1] != components):
        raise InputError(f"out has shape {out.shape}, but the result has shape {shape}.")
    return out


def apply(ufunc: np.ufunc, *arrays: NDArray[Any], out: Any = None) -> Any:
    """`ufunc` on arrays of any real type, with shapes checked and no warning from a cast."""
    shape = common_shape(*(a.shape[:-1] if ufunc.signature else a.shape for a in arrays))
    options = {} if out is None else {"out": checked_out(out, shape)}
    # NumPy casts and broadcasts through a buffer, and its usual one is too short for the threads.
    usual = np.setbufsize(LARGEST_TASK)
    try:
        with np.errstate(all="ignore"):
            return ufunc(*arrays, signature=(np.float64,) * ufunc.nargs, **options)
    finally:
        np.setbufsize(usual)


def evaluate(program: Program, inputs: Mapping[str, NDArray[Any]], into: Sequence[Array]) -> None:
    """Broadcast `inputs` to one array for each of the program's results, and fill those.

    This serves the functions whose programs depend on their options, and so are not ufuncs.
    """
    shape = into[0].shape
    rows = math.prod(shape)
    columns = {name: [chunk(np.broadcast_to(a, shape).reshape(rows))] for name, a in inputs.items()}
    outputs = zip(program.results, into, strict=True)
    program.run(rows, columns, {name: array.reshape(rows) for name, array in outputs})
