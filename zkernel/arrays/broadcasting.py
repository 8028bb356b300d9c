"""Giving a compiled program the manners of a NumPy ufunc."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zkernel.arrays.labels import matched
from zkernel.arrays.quantities import magnitude
from zkernel.errors import InputError
from zkernel.simd.program import Program, chunk
from zkernel.simd.threads import single_threaded

Array = NDArray[np.float64]
Core = Callable[..., tuple[Array, ...]]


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


def evaluate(
    program: Program,
    inputs: Mapping[Any, NDArray[Any]],
    results: Sequence[Any],
    outs: Sequence[Any] = (),
    vectors: Mapping[tuple[Any, ...], NDArray[Any]] | None = None,
) -> tuple[Array, ...]:
    """Run `program` over broadcast arrays.

    `vectors`, and results that are ranges, have one slot for each element of their last axis.
    """
    vectors = vectors or {}
    given = [out for out in outs if out is not None]
    shape = common_shape(
        *(a.shape for a in inputs.values()),
        *(a.shape[:-1] for a in vectors.values()),
        *(out.shape[:-1] if isinstance(results[0], range) else out.shape for out in given),
    )
    rows = math.prod(shape)
    columns = {slot: [chunk(np.broadcast_to(a, shape).reshape(rows))] for slot, a in inputs.items()}
    for slots, array in vectors.items():
        matrix = np.broadcast_to(array, (*shape, len(slots))).reshape(rows, len(slots))
        columns |= {slot: [chunk(matrix[:, i])] for i, slot in enumerate(slots)}

    arrays, targets = [], []
    for result in results:
        full = (*shape, len(result)) if isinstance(result, range) else shape
        direct = given and _writable_in_place(given[0], full, [*inputs.values(), *vectors.values()])
        array = given[0] if direct else np.empty(full)
        arrays.append(array)
        if isinstance(result, range):
            matrix = array.reshape(rows, len(result))
            targets += [(slot, matrix[:, i]) for i, slot in enumerate(result)]
        else:
            targets.append((result, array.reshape(rows)))
    program.run(rows, columns, dict(targets))
    if given and arrays[0] is not given[0]:
        with np.errstate(over="ignore"):
            given[0][...] = arrays[0]
        return (given[0],)
    return tuple(arrays)


def _writable_in_place(out: Any, shape: tuple[int, ...], inputs: Sequence[NDArray[Any]]) -> bool:
    if out.shape != shape:
        raise InputError(f"out has shape {out.shape}, but the result has shape {shape}.")
    plain = type(out) is np.ndarray and out.dtype == np.float64 and out.flags.carray
    return plain and not any(np.may_share_memory(out, array) for array in inputs)


def checked_out(out: Any) -> Any:
    if isinstance(out, tuple) and len(out) == 1:
        out = out[0]
    if out is not None and not (
        isinstance(out, np.ndarray) and out.dtype.kind == "f" and out.flags.writeable
    ):
        raise InputError("out must be a writable NumPy array of floats.")
    return out


def unwrap(array: Array) -> Any:
    """A scalar for scalars."""
    return array[()] if array.ndim == 0 else array


def _of(module: str, kind: str, args: Sequence[Any]) -> list[Any]:
    """The arguments of a type from a library that is never imported just to ask."""
    wanted = getattr(sys.modules.get(module), kind, ())
    return [arg for arg in args if isinstance(arg, wanted)]


def _in_task(core: Core, count: int, index: int, *args: Any) -> Any:
    with single_threaded():
        result = elementwise(core, args, count=count)
    return result[index] if count > 1 else result


def call(core: Core, out: Any = None, count: int = 1, **given: tuple[Any, str]) -> Any:
    """`elementwise`, for arguments that are (value, the unit that `core` takes it in)."""
    args = [magnitude(*pair, name) for name, pair in given.items()]
    with_xarray = _of("xarray", "DataArray", args) and any(
        isinstance(a, pd.Series | pd.DataFrame) for a in args
    )
    tables = [a for a in args if hasattr(a, "__arrow_c_stream__") and hasattr(a, "columns")]
    if tables[1:] and not all(isinstance(table, pd.DataFrame) for table in tables):
        args = list(matched({}, dict(zip(given, args, strict=True))).values())
    if out is not None or with_xarray:  # then no library aligns them all
        plain = matched({}, dict(zip(given, args, strict=True)))
        if out is not None:
            return core(*map(real, plain.values()), out=checked_out(out))[0]
        if any(a is not b for a, b in zip(args, plain.values(), strict=True)):
            raise InputError(
                "The pandas and xarray arguments have their labels in different orders. Convert "
                "one to the other's type."
            )
    return elementwise(core, args, count)


def elementwise(core: Core, args: Sequence[Any], count: int = 1) -> Any:
    """Call `core` on plain arrays, and give its `count` results the arguments' container."""
    results: Sequence[Any]
    if _of("xarray", "DataArray", args) or _of("xarray", "Dataset", args):
        return sys.modules["xarray"].apply_ufunc(
            lambda *values: elementwise(core, values, count=count),
            *args,
            output_core_dims=[()] * count,
            join="inner",
            dask="allowed",
        )
    if _of("dask.dataframe", "Series", args):
        over = partial(sys.modules["dask.dataframe"].map_partitions, meta=(None, "f8"))
        results = [over(partial(_in_task, core, count, i), *args) for i in range(count)]
    elif _of("dask.array", "Array", args):
        over = partial(sys.modules["dask.array.core"].elemwise, dtype=np.float64)
        results = [over(partial(_in_task, core, count, i), *args) for i in range(count)]
    elif labelled := [arg for arg in args if isinstance(arg, pd.Series | pd.DataFrame)]:
        results = _with_labels(core, args, labelled)
    else:
        results = core(*map(real, args))
        if any(isinstance(arg, np.ma.MaskedArray) for arg in args):
            results = [np.ma.masked_invalid(result) for result in results]
        results = [unwrap(result) for result in results]
    return tuple(results) if count > 1 else results[0]


def _with_labels(core: Core, args: Sequence[Any], labelled: Sequence[Any]) -> list[Any]:
    """Align on labels, as pandas does for a ufunc."""
    like = labelled[0]
    if any(other.ndim != like.ndim for other in labelled):
        raise InputError("Cannot mix a Series with a DataFrame. Pass one of them as .to_numpy().")
    try:
        for other in labelled[1:]:
            like = like.align(other)[0]
        aligned = [
            a.reindex_like(like) if isinstance(a, pd.Series | pd.DataFrame) else a for a in args
        ]
    except ValueError as error:
        raise InputError(f"The indexes cannot be aligned: {error}. Pass .to_numpy().") from None
    results = core(*map(real, aligned))
    if results[0].shape != like.shape:
        raise InputError(f"A result of shape {results[0].shape} fits no index. Pass .to_numpy().")
    if like.ndim == 1:
        return [pd.Series(result, like.index, copy=False) for result in results]
    return [pd.DataFrame(result, like.index, like.columns, copy=False) for result in results]
