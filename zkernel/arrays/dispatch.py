"""The element-wise functions' arguments, made ready for their libraries' own ufunc dispatch."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from zkernel.arrays.arguments import in_units
from zkernel.arrays.labels import matched
from zkernel.arrays.plain import apply, real
from zkernel.arrays.quantities import is_xarray
from zkernel.errors import InputError

_NUMBERS = frozenset({float, int, np.float64})
_PANDAS = (pd.Series, pd.DataFrame)
_DASK_ARRAY, _DASK_SERIES = ("dask.array", "Array"), ("dask.dataframe", "Series")


def call(ufunc: np.ufunc, names: Sequence[str], out: Any, *args: Any) -> Any:
    """`ufunc` on `args`, whose `names` say what units it takes them in."""
    if out is None and _NUMBERS.issuperset(map(type, args)):
        try:
            return ufunc(*args)
        except (TypeError, OverflowError):  # an integer too large for NumPy
            pass
    given = readied(names, args, by_position=out is not None)
    if any(map(dispatches, given)):
        return dispatched(ufunc, *given)
    found = apply(ufunc, *map(real, given), out=out)
    return masked_like(given, found) if out is None else found


def readied(names: Sequence[str], args: Sequence[Any], by_position: bool = False) -> list[Any]:
    """The arguments in the kernels' units, and matched by label where no library would do that."""
    given = in_units(dict(zip(names, args, strict=True)))
    tables = [
        a for a in given.values() if hasattr(a, "__arrow_c_stream__") and hasattr(a, "columns")
    ]
    if by_position or (tables[1:] and not all(isinstance(t, pd.DataFrame) for t in tables)):
        given = matched({}, given)
    args = list(given.values())
    if by_position:
        return list(map(real, args))
    # pandas does not dispatch together with xarray, so its rows must be in that order already.
    if any(isinstance(a, _PANDAS) for a in args) and any(map(is_xarray, args)):
        if any(a is not b for a, b in zip(args, matched({}, given).values(), strict=True)):
            raise InputError(
                "The pandas and xarray arguments have their labels in different orders. Convert "
                "one to the other's type."
            )
        return [real(arg) if isinstance(arg, _PANDAS) else arg for arg in args]
    return args


def _is(arg: Any, *kinds: tuple[str, str]) -> bool:
    """Whether it has one of these types, from libraries that are never imported just to ask."""
    return any(
        isinstance(arg, getattr(sys.modules.get(module), kind, ())) for module, kind in kinds
    )


def dispatches(arg: Any) -> bool:
    """Whether its own library makes the result. Any other array gives a NumPy array."""
    if isinstance(arg, np.ndarray) or arg is pd.NA or not hasattr(type(arg), "__array_ufunc__"):
        return False
    labelled = isinstance(arg, _PANDAS) or is_xarray(arg)
    kept = labelled or _is(arg, ("xarray", "Dataset"), _DASK_ARRAY, _DASK_SERIES)
    return kept or not hasattr(type(arg), "__array__")  # such as a Polars expression


def _as_float64(arg: Any) -> Any:
    """The same container, less any name or unit that would be untrue of the result."""
    if isinstance(arg, _PANDAS):
        kind = pd.Series if arg.ndim == 1 else pd.DataFrame
        return kind(_as_float64(real(arg)), *arg.axes, copy=False)
    if is_xarray(arg):
        arg = arg.copy(deep=False, data=_as_float64(arg.data))
        arg.attrs = {key: value for key, value in arg.attrs.items() if key not in ("unit", "units")}
        return arg
    if _is(arg, _DASK_ARRAY, ("xarray", "Variable")):
        return arg.astype("f8")
    if isinstance(arg, np.ma.MaskedArray):
        return np.ma.masked_invalid(real(arg))
    return arg if dispatches(arg) else real(arg).astype(np.float64, copy=False)[()]


def _check_indexes(labelled: Sequence[Any]) -> None:
    if len({arg.ndim for arg in labelled}) > 1:
        raise InputError("Cannot mix a Series with a DataFrame. Pass one of them as .to_numpy().")
    for axes in zip(*(arg.axes for arg in labelled), strict=True):
        repeating = [axis for axis in axes if not axis.is_unique]
        if not all(axis.equals(repeating[0]) for axis in repeating[1:]):  # pandas would pair all
            raise InputError("The indexes cannot be aligned: labels repeat. Pass .to_numpy().")


def dispatched(ufunc: Callable[..., Any], *args: Any) -> Any:
    if any(_is(arg, _DASK_SERIES) for arg in args):
        # Dask's own dispatch fails on a number beside two Series that it has to align.
        over_parts = sys.modules["dask.dataframe"].map_partitions
        return over_parts(partial(dispatched, ufunc), *args, meta=(None, "f8"))
    if labelled := [arg for arg in args if isinstance(arg, _PANDAS)]:
        if any(_is(arg, _DASK_ARRAY) for arg in args):  # and here it would lose the index
            over_chunks = sys.modules["dask.array.core"].elemwise
            return over_chunks(partial(dispatched, ufunc), *args, dtype=np.float64)
        _check_indexes(labelled)
        args = tuple(arg if dispatches(arg) else real(arg) for arg in args)
    try:
        found = ufunc(*map(_as_float64, args))
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        kinds = ", ".join(type(arg).__name__ for arg in args)
        raise InputError(
            f"These arguments ({kinds}) cannot be aligned. Give them one type and the same shape "
            "or labels, or pass NumPy arrays."
        ) from error
    if isinstance(found, np.ndarray):
        raise InputError(f"A result of shape {found.shape} fits no index. Pass .to_numpy().")
    return found


def masked_like(args: Sequence[Any], result: Any) -> Any:
    masked = any(isinstance(arg, np.ma.MaskedArray) for arg in args)
    return np.ma.masked_invalid(result)[()] if masked else result


@dataclass(frozen=True)
class OneResult:
    """One result of a function of plain arrays, as NumPy's dispatch protocol wants a ufunc.

    It is for a function with options. A true ufunc pickles only by name, so could not carry them.
    """

    function: Callable[..., Sequence[Any]]
    nin: int
    index: int
    __name__, signature, nout, types = "zkernel", None, 1, ("d->d",)

    def __call__(self, *args: Any) -> Any:
        for arg in filter(dispatches, args):
            if (found := arg.__array_ufunc__(self, "__call__", *args)) is not NotImplemented:
                return found
        return masked_like(args, self.function(*map(real, args))[self.index])
