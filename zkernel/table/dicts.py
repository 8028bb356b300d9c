"""A dict as a table. Its values broadcast, and may carry their units: "200 barg"."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from zkernel.errors import InputError
from zkernel.ingest.headers.names import Header, read_header
from zkernel.ingest.headers.on_request import read_requested
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.model.diagnostics import problem
from zkernel.model.quantities import ON_REQUEST
from zkernel.model.units import DIMENSIONS, TIMES
from zkernel.table.frames import Frame
from zkernel.table.options import column_name

_QUANTITY = re.compile(r"\s*([-+]?[\d.,]*\d\.?(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*?)\s*")
_CELLS = (Real, Decimal, str, pa.Scalar, type(None), type(pd.NA), type(pd.NaT))


class Broadcast(NamedTuple):
    frame: Frame  # with a row for each element
    shape: tuple[int, ...]
    labels: pd.Index | None  # those of any Series among the values


def input_in(key: str) -> Header | None:
    """What a key or a keyword names."""
    return read_header(key) or read_requested(key)


def _of_pint(name: str, value: Any) -> tuple[Any, str]:
    if not (header := input_in(name)):
        return value.magnitude, ""
    parts = [type(value)(1, part) for part, _ in value.unit_items()]
    dimension = DIMENSIONS.get(kind_of(header.input) or "")
    choices = {"dimensionless": "fraction"}  # our name for each of pint's units that would do
    if dimension and dimension.pint:
        choices = {dimension.pint: dimension.kernel}
        for time in TIMES if dimension.has_rates else ():
            if type(value)(1, time).units in (part.units for part in parts):
                choices[f"{dimension.pint}/{time}"] = f"{dimension.kernel}/{time}"
    by_mass = any(part.check("[mass]") for part in parts)
    for theirs, ours in choices.items():
        if value.check(theirs) and not (ours == "fraction" and by_mass):
            return value.m_as(theirs), ours
    raise InputError(f"{name} is in {value.units}. Convert it, and pass plain numbers.")


def _is_unit_of(name: str, text: str) -> bool:
    return units.is_unit(squash(text)) or read_requested(name) is not None


def _in_texts(name: str, texts: Sequence[Any]) -> tuple[list[str], str] | None:
    """The numbers and their one unit, if each of `texts` is a quantity such as "200 barg"."""
    if not texts or not all(isinstance(text, str) for text in texts):
        return None
    found = [match for text in texts if (match := _QUANTITY.fullmatch(text))]
    said = list(dict.fromkeys(match[2] for match in found))
    if len(said) > 1:
        raise InputError(f"{name} has several units: {', '.join(said)}. Give it in one.")
    return ([match[1] for match in found], said[0]) if len(found) == len(texts) else None


def _with_unit(name: str, value: Any) -> tuple[Any, str]:
    """The numbers in `value`, and the unit that it gives them."""
    if hasattr(type(value), "m_as"):
        return _of_pint(name, value)
    if hasattr(type(value), "unit") and hasattr(value, "value") and input_in(name):
        raise InputError(f"{name} is in {value.unit}. Convert it, and pass plain numbers.")
    is_pair = isinstance(value, tuple) and len(value) == 2 and isinstance(value[1], str)
    if is_pair and not isinstance(value[0], str) and _is_unit_of(name, value[1]):
        return value[0], value[1]
    texts = [value] if isinstance(value, str) else value
    if isinstance(texts, list | tuple) and input_in(name) and (found := _in_texts(name, texts)):
        numbers, unit = found
        return numbers[0] if isinstance(value, str) else numbers, unit
    return value, ""


def _not_numbers(name: str, kind: type) -> InputError:
    library = kind.__module__.partition(".")[0]
    shown = kind.__name__ if library == "builtins" else f"{library}.{kind.__name__}"
    return InputError(problem("not_a_number", name=name, kind=shown))


def _checked_array(name: str, value: Any) -> Any:
    """An input's cells are numbers, words or blanks. NumPy would wrap any other object as one."""
    try:
        array = _array(value)
    except (TypeError, ValueError, NotImplementedError):
        raise _not_numbers(name, type(value)) from None
    if pd.api.types.is_object_dtype(array) or array.dtype.kind == "c":
        for kind in set(map(type, np.asarray(array).flat)):
            if not issubclass(kind, _CELLS):
                raise _not_numbers(name, kind)
    return array


def _array(value: Any) -> Any:
    """A list keeps its objects, since NumPy would make text of a number beside a word."""
    if isinstance(value, np.ma.MaskedArray):
        return np.ma.filled(value.astype(np.float64), np.nan)
    if isinstance(value, pd.Series | pd.Index):
        return value.array
    try:
        array = np.asarray(value)
    except ValueError:
        return np.asarray(value, object)
    return np.asarray(value, object) if array.dtype.kind in "US" else array


def _shared_index(values: Iterable[Any]) -> pd.Index | None:
    """That of the Series among `values`."""
    indexes = [value.index for value in values if isinstance(value, pd.Series)]
    if not all(index.equals(indexes[0]) for index in indexes[1:]):
        raise InputError(
            "The Series have different indexes, so their rows cannot be paired. Put them in one "
            "DataFrame, or pass .to_numpy() to go by position."
        )
    return indexes[0] if indexes else None


def _shared_shape(arrays: Mapping[str, Any]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.shape)
        raise InputError(
            f"These shapes do not fit together: {shapes}. Give them one length, or for a grid make "
            "one a column, as with values[:, None]."
        ) from None


def _data_frame(columns: dict[str, Any]) -> pd.DataFrame:
    try:
        return pd.DataFrame(columns, copy=False)
    except OverflowError:  # pandas 2, on a whole number that no float can hold
        return pd.DataFrame(columns, dtype=object)


def read(table: Mapping[Any, Any], inputs: Collection[object] = ()) -> Broadcast:
    """`inputs` are the names that options make inputs of, whatever they say themselves."""
    given = {column_name(key): _with_unit(column_name(key), value) for key, value in table.items()}
    index = _shared_index(value for value, _ in given.values())
    arrays = {
        name: _checked_array(name, value) if name in inputs or read_header(name) else _array(value)
        for name, (value, _) in given.items()
    }
    shape = _shared_shape(arrays)
    columns = {
        name: array
        if array.shape == shape and array.ndim == 1
        else np.broadcast_to(array, shape).reshape(-1)
        for name, array in arrays.items()
    }
    stated = {name: unit for name, (_, unit) in given.items()}
    # A keyword names its input. So does a key that is its very name, with a unit of its own.
    named = {
        header.input: name
        for name in given
        if (header := read_requested(name))
        and (name in inputs or (name in ON_REQUEST and stated[name]))
    }
    frame = Frame(_data_frame(columns), stated, named)
    return Broadcast(frame, shape, index if index is not None and index.shape == shape else None)
