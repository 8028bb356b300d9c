"""Matching the array functions' labelled arguments by their labels, never by position."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from zkernel.arrays.quantities import is_xarray
from zkernel.errors import InputError
from zkernel.ingest.headers.names import read_header

_CURE = "Give them the same labels, or pass .to_numpy() to go by position."


def _component(label: Hashable) -> Hashable:
    """`Methane`, `z_c1` and `K_C1` are one component."""
    header = read_header(label) if isinstance(label, str) else None
    return header.input.removeprefix("k_") if header else label


def _places(have: Any, want: Any) -> Any:
    """Where each of `want` is in `have`, or None unless each is there just once."""
    index, wanted = pd.Index(have, tupleize_cols=False), pd.Index(want, tupleize_cols=False)
    places = index.get_indexer(wanted) if index.is_unique and wanted.is_unique else np.array([-1])
    return None if (places < 0).any() else places


def _shown(labels: Sequence[Hashable]) -> str:
    return f"[{', '.join(map(str, labels[:8]))}{', ...' * (len(labels) > 8)}]"


class _Labelled:
    """An argument's values, with any labels of its rows and of its components."""

    def __init__(self, name: str, value: Any, has_components: bool) -> None:
        listed = isinstance(value, list | tuple) and value and isinstance(value[0], pd.Series)
        if listed and has_components:
            value = pd.DataFrame(list(value))
        elif hasattr(value, "npartitions") and hasattr(value, "index"):  # Dask's
            value = value.compute()
        self.name, self.values = name, value
        self.rows: Any = None
        self.components: Any = None
        if isinstance(value, pd.DataFrame):
            self.rows, self.components = None if listed else value.index, value.columns
        elif isinstance(value, pd.Series) and has_components:
            self.components = value.index
        elif isinstance(value, pd.Series):
            self.rows = value.index
        elif is_xarray(value):
            axes = [value.indexes.get(dim) for dim in value.dims]
            self.components = axes.pop() if has_components and axes else None
            self.rows = axes[0] if len(axes) == 1 else None
        elif hasattr(value, "__arrow_c_stream__") and hasattr(value, "columns"):
            self.components = pd.Index(getattr(value, "column_names", None) or value.columns)

    def take(self, places: Any, axis: int) -> None:
        self.values = np.take(np.asarray(self.values), places, axis)


def _match_components(first: _Labelled, other: _Labelled) -> None:
    """`other` may hold more components, as a table of constants does."""
    if list(first.components) == list(other.components):
        return
    places = _places(other.components, first.components)
    if places is None:
        places = _places(*([*map(_component, one.components)] for one in (other, first)))
    if places is None:
        raise InputError(
            f"{first.name} has the components {_shown(first.components)}, but {other.name} has "
            f"{_shown(other.components)}. {_CURE}"
        )
    other.take(places, -1)


def _match_rows(first: _Labelled, other: _Labelled) -> None:
    if first.rows.equals(other.rows):
        return
    places = _places(other.rows, first.rows) if len(first.rows) == len(other.rows) else None
    if places is None:
        raise InputError(
            f"{first.name} has the rows {_shown(first.rows)}, but {other.name} has "
            f"{_shown(other.rows)}. {_CURE}"
        )
    other.take(places, 0)


def _agree_along(dimension: Any, arrays: Iterable[Any]) -> bool:
    indexes = [array.indexes[dimension] for array in arrays if dimension in array.indexes]
    return all(index.equals(indexes[0]) for index in indexes)


def _check_dimensions(values: Mapping[str, Any], vectors: Mapping[str, Any]) -> None:
    """xarray names its axes too, and NumPy lines them up from the last."""
    arrays = {name: value for name, value in values.items() if is_xarray(value)}
    outer = {name: a.dims[:-1] if name in vectors else a.dims for name, a in arrays.items()}
    longest = max(outer.values(), key=len, default=())
    inner = {a.dims[-1] for name, a in arrays.items() if name in vectors and a.dims}
    are_in_order = all(dims == longest[len(longest) - len(dims) :] for dims in outer.values())
    # Along a single dimension, the labels are matched and need not be equal.
    agree = len(longest) < 2 or all(_agree_along(dim, arrays.values()) for dim in longest)
    if not (are_in_order and inner.isdisjoint(longest) and agree):
        raise InputError(
            f"The dimensions or coordinates of {' and '.join(arrays)} do not line up. Align and "
            "transpose them, with the components last."
        )


def matched(vectors: Mapping[str, Any], scalars: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments, in the order of the first one that has labels.

    `vectors` have components along their last axis.
    """
    given = {**vectors, **scalars}
    found = [_Labelled(name, value, name in vectors) for name, value in given.items()]
    _check_dimensions(given, vectors)
    named = [one for one in found if one.components is not None]
    for other in named[1:]:
        _match_components(named[0], other)
    indexed = [one for one in found if one.rows is not None]
    for other in indexed[1:]:
        _match_rows(indexed[0], other)
    return {one.name: one.values for one in found}


def in_order_of(y: Any, names: Sequence[str]) -> Sequence[str]:
    """The `names` of y's last axis. Where y's own labels name the same components, they decide."""
    labels = _Labelled("y", y, True).components
    own = [] if labels is None else list(map(_component, labels))
    if len(own) == len(names) and set(own) == set(names):
        return list(map(str, own))
    # A label that is none of the names is being renamed, which is what the names are for.
    if len(own) == len(names) and any(
        a != b and a in names for a, b in zip(own, names, strict=True)
    ):
        raise InputError(f"y has the components {_shown(labels)}, not {_shown(names)}. {_CURE}")
    return names
