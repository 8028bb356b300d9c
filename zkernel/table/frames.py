"""The engine's pandas side: a DataFrame's columns in place, and results on its index."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import starmap, zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from zkernel.errors import warn
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.sample import FIRST_ROWS, Peek
from zkernel.io import numerals
from zkernel.table import engine, pandas_access
from zkernel.table.engine import Computed, Labels
from zkernel.table.options import column_name, read_options_in_memory
from zkernel.table.outputs import read_outputs
from zkernel.table.plan import Plan
from zkernel.table.planner import make_plan
from zkernel.table.row_notes import warn_of_rows

_NUMBERS = ("floating", "integer", "mixed-integer-float", "decimal")


@lru_cache(maxsize=64)
def _headed(
    names: tuple[str, ...], units: tuple[str, ...]
) -> tuple[tuple[Field, ...], dict[str, int]]:
    """The fields, and each one's place."""
    fields = tuple(starmap(Field, zip_longest(names, units, fillvalue="")))
    return fields, {name: place for place, name in enumerate(names)}


def _of_objects(cells: Any) -> Column:
    """Numbers if all are, else in the type that Arrow finds, and failing that as text."""
    try:
        kind = pd.api.types.infer_dtype(cells) if cells.dtype == object else ""
        if kind == "empty":
            return np.full(len(cells), np.nan)
        if kind in _NUMBERS:
            return np.where(pd.isna(cells), np.nan, cells).astype(np.float64)
        return pa.array(cells, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        texts = (
            None if blank else numerals.as_text(cell)
            for cell, blank in zip(cells, pd.isna(cells), strict=True)
        )
        return pa.array(
            (text and text.encode(errors="replace").decode() for text in texts), pa.large_string()
        )


def _as_column(values: Any, rows: int | None = None) -> Column:
    if type(values) is np.ndarray and values.dtype.kind in "fiu":
        return values if rows is None else values[:rows]
    if isinstance(values, pd.arrays.ArrowExtensionArray):
        return values.__arrow_array__()[:rows]
    plain = isinstance(values.dtype, np.dtype) or type(values) is pd.arrays.NumpyExtensionArray
    cells = np.asarray(values)[:rows] if plain else values[:rows]
    if plain and cells.dtype.kind in "fiu":
        return cells
    if plain and cells.dtype.kind == "M" and len(cells) and not np.isnat(cells).any():
        # Arrow's own search for blanks is ten times as slow.
        return pa.array(cells.view(np.int64)).view(pa.from_numpy_dtype(cells.dtype))
    return _of_objects(cells)


class _OnDemand(Mapping[str, Column]):
    """Some of a frame's columns. One that is only watched is seldom needed."""

    def __init__(self, frame: Frame, names: Sequence[str]) -> None:
        self._frame, self._names = frame, names

    def __getitem__(self, name: str) -> Column:
        return self._frame.columns([name])[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class Frame:
    """A DataFrame's columns by header, each converted at most once.

    `units` are by header. `named` adds to the option `columns`.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        units: Mapping[str, str] | None = None,
        named: Mapping[str, str] | None = None,
    ) -> None:
        self._frame, self._read, self._named = frame, dict[str, Column](), named
        labels = pandas_access.labels(frame.columns)
        names = tuple([one if type(one) is str else column_name(one) for one in labels])
        stated = tuple(units.get(name, "") for name in names) if units else ()
        self.fields, self._places = _headed(names, stated)
        self._arrays, self._rows = pandas_access.arrays(frame), len(frame)

    def __len__(self) -> int:
        return self._rows

    @property
    def index(self) -> pd.Index:
        return self._frame.index

    def cells(self, name: str) -> Any:
        """A column as pandas holds it."""
        return self._arrays[self._places[name]]

    def columns(self, names: Sequence[str] | None) -> dict[str, Column]:
        arrays, read, found = self._arrays, self._read, {}
        for name in self._places if names is None else names:
            if name not in read:
                read[name] = _as_column(arrays[self._places[name]])
            found[name] = read[name]
        return found

    def peek(self, names: Sequence[str] | None) -> Iterator[Mapping[str, Column]]:
        """The first rows come apart, since converting a whole column of objects is slow."""
        if self._rows <= FIRST_ROWS:
            yield self.columns(names or None)
            return
        yield {
            n: _as_column(self._arrays[self._places[n]], FIRST_ROWS) for n in names or self._places
        }
        yield {name: column[FIRST_ROWS:] for name, column in self.columns(names).items()}

    def plan(
        self, outputs: str | Iterable[str], options: Mapping[str, Any], peek: Peek | None = None
    ) -> Plan:
        """With `peek`, the frame is only the start of the table that it shows."""
        chosen = read_options_in_memory(options)
        if self._named:
            chosen = chosen.replace(columns=tuple({**self._named, **dict(chosen.columns)}.items()))
        index = tuple(name for name in self._frame.index.names if isinstance(name, str))
        wanted, rows = read_outputs(outputs, chosen), None if peek else len(self)
        return make_plan(self.fields, peek or self.peek, wanted, chosen, index=index, rows=rows)

    def apply(self, plan: Plan, statuses: bool = True) -> Computed:
        batch = _OnDemand(self, plan.reads) if plan.watched else self.columns(plan.reads)
        computed = engine.apply(plan, batch, len(self), statuses)
        warn(computed.tally.doubts.values())
        return computed

    def results(self, plan: Plan, z_alone: bool) -> pd.DataFrame | pd.Series:
        computed, index = self.apply(plan, statuses=not z_alone), self.index
        if not z_alone:
            return to_frame(computed, index)
        warn_of_rows(plan, computed.tally, "df.gas.compute(['z'])")
        values: Any = computed.columns["z"]
        return pandas_access.series(values, index, "z")

    def table(self) -> pa.Table:
        fields = zip(self.fields, map(_as_column, self._arrays), strict=True)
        # Arrow would share the frame's memory, and the caller may change the frame later.
        arrays = [(f, pa.array(c.copy()) if isinstance(c, np.ndarray) else c) for f, c in fields]
        schema = pa.schema(pa.field(f.name, a.type, metadata={"unit": f.unit}) for f, a in arrays)
        return pa.table([array for _, array in arrays], schema=schema)


def with_keys(frame: pd.DataFrame, key_names: Sequence[Any]) -> pd.DataFrame:
    """With those levels of its index that have any of these names among its columns."""
    levels = [one for one in key_names if one in frame.index.names and one not in frame.columns]
    if not levels:
        return frame
    return frame.assign(**{str(level): frame.index.get_level_values(level) for level in levels})


def plan_partitions(
    first: pd.DataFrame,
    later: Callable[[int], Iterator[pd.DataFrame]],
    outputs: tuple[str, ...],
    options: Mapping[str, Any],
) -> Plan:
    """The plan that the partitions would get as one frame. `later` yields them from a number on."""
    start, rest = [first], later(1)
    while sum(map(len, start)) < FIRST_ROWS and (part := next(rest, None)) is not None:
        start.append(part)
    frame = Frame(pd.concat(start) if start[1:] else first)

    def peek(names: Sequence[str] | None) -> Iterator[Mapping[str, Column]]:
        yield from frame.peek(names)
        for part in later(len(start)):
            yield Frame(part).columns(names)

    return frame.plan(outputs, options, peek)


def to_frame(computed: Computed, index: pd.Index) -> pd.DataFrame:
    columns: dict[str, Any] = {
        name: pd.Categorical.from_codes(
            column.codes, pd.Index(column.words, dtype="str"), validate=False
        )
        if isinstance(column, Labels)
        else column
        for name, column in computed.columns.items()
    }
    return pd.DataFrame(columns, index, copy=False)
