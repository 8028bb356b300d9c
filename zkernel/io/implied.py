"""Columns that a file has outside its rows: a Hive path's keys, and pandas' numbered index."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from zkernel.io.base import Reader

Maker = Callable[[int, int], pa.Array]  # a column's cells, from the first row's number and a count


class _Extended(Reader):
    def __init__(self, inner: Reader, makers: Mapping[str, Maker], first_row: int = 0) -> None:
        vars(self).update(vars(inner))
        self._inner, self._makers, self._first_row = inner, makers, first_row
        for name, make in makers.items():
            self.schema = self.schema.append(pa.field(name, make(0, 0).type))

    def _extend(self, table: pa.Table, columns: Sequence[str] | None, row: int) -> pa.Table:
        for name, make in self._makers.items():
            if columns is None or name in columns:
                table = table.append_column(name, make(row, len(table)))
        return table

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        row = self._first_row
        for table in self._inner.batches(columns):
            yield self._extend(table, columns, row)
            row += len(table)

    def head(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        table = self._inner.head(columns)
        return None if table is None else self._extend(table, columns, self._first_row)


def with_keys(inner: Reader, keys: Sequence[tuple[str, Any]]) -> Reader:
    def repeat(value: Any) -> Maker:
        return lambda start, rows: pa.repeat(value, rows)

    makers = {name: repeat(value) for name, value in keys if name not in inner.schema.names}
    reader = _Extended(inner, makers)
    reader.path_columns = tuple(makers)
    return reader


def with_index(inner: Reader, groups: Sequence[int] | None) -> Reader:
    """pandas keeps a named index of consecutive numbers, such as ids, in the footer alone."""
    numbers = None
    with suppress(ValueError, KeyError, TypeError):
        record = json.loads((inner.schema.metadata or {})[b"pandas"])
        (level,) = record["index_columns"]
        if isinstance(name := level["name"], str) and name not in inner.schema.names:
            numbers = range(level["start"], level["stop"], level["step"])
            entry = {"pandas_type": "int64", "numpy_type": "int64", "metadata": None}
            record["columns"].append({"name": name, "field_name": name, **entry})
    if numbers is None:
        return inner
    if len(numbers) != (sum(inner.group_rows) or sum(map(len, inner.batches(())))):
        return inner  # the footer is another table's

    def make(start: int, rows: int) -> pa.Array:
        return pa.array(numbers.start + numbers.step * np.arange(start, start + rows))

    reader = _Extended(inner, {name: make}, sum(inner.group_rows[: groups[0]]) if groups else 0)
    footer = {b"pandas": json.dumps(record | {"index_columns": [name]}).encode()}
    reader.schema = reader.schema.with_metadata(inner.schema.metadata | footer)
    reader.index_column = name
    return reader
