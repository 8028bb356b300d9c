"""One input's batches, with their results beside them, in the columns that all inputs share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from zkernel.bulk import schemas
from zkernel.bulk.schemas import Key
from zkernel.ingest.values.cells import unmarked
from zkernel.io.base import LINES, Dialect, Quick, Reader
from zkernel.io.texts import as_text
from zkernel.table import by_step, engine
from zkernel.table.arrow import columns_of, in_slices, result_arrays
from zkernel.table.engine import Computed, Tally
from zkernel.table.plan import Plan


@dataclass(frozen=True)
class Conversion:
    """Everything that a worker needs to turn an input's batches into output."""

    plan: Plan
    schema: pa.Schema
    dialect: Dialect
    own: tuple[str, ...]  # those of the schema's columns that this input fills
    reads: tuple[str, ...] | None  # None for every column
    as_numbers: frozenset[str]
    marked: frozenset[str]  # see `Dialect`; none for a workbook, whose writer reads the marks
    respelt: frozenset[str]  # numbers that are written as text, with the target's decimal mark
    quick: Quick | None = None

    def batches(self, reader: Reader) -> Iterator[pa.Table]:
        if self.plan.options.experiment:
            return in_slices(reader.batches(self.reads), self.plan)
        if self.quick:
            return reader.quick_batches(self.reads, self.quick)
        return reader.batches(self.reads)

    def _carried(self, name: str, column: Any, parsed: Any) -> Any:
        """`parsed` is the column as numbers, if it is an input that came as text."""
        if name in self.as_numbers:
            return _finite(column if parsed is None else parsed)
        if name in self.marked and pa.types.is_string(column.type):
            column = unmarked(column)
        if name not in self.respelt:
            return column
        numbers = as_text(column if parsed is None else _finite(parsed))
        return pc.coalesce(
            pc.replace_substring(numbers, ".", self.dialect.decimal), as_text(column)
        )

    def _own_columns(self, table: pa.Table, computed: Computed) -> dict[Key, Any]:
        columns = zip(schemas.keys(table.column_names), table.columns, strict=True)
        return {key: self._carried(key[0], c, computed.parsed.get(key[0])) for key, c in columns}

    def _joined(self, columns: dict[Key, Any], computed: Computed) -> pa.Table:
        columns |= zip(schemas.keys(computed.columns), result_arrays(computed), strict=True)
        wanted = zip(schemas.keys(self.schema.names), self.schema.types, strict=True)
        rows = computed.tally.rows
        arrays = [schemas.conformed(columns.get(key), kind, rows) for key, kind in wanted]
        return pa.Table.from_arrays(arrays, schema=self.schema)

    def _apply_by_step(self, table: pa.Table, tally: Tally) -> pa.Table:
        batch = columns_of(table, self.plan.reads)
        computed, samples, of_steps = by_step.apply(self.plan, batch, len(table))
        tally.add(computed.tally)
        own = self._own_columns(table, computed)
        columns = {key: by_step.taken_column(column, samples) for key, column in own.items()}
        columns |= zip(schemas.keys(of_steps.column_names), of_steps.columns, strict=True)
        return self._joined(columns, computed)

    def apply(self, table: pa.Table, tally: Tally) -> pa.Table:
        if self.plan.options.experiment:
            return self._apply_by_step(table, tally)
        computed = engine.apply(self.plan, columns_of(table, self.plan.reads), len(table))
        tally.add(computed.tally)
        if table.column_names[:1] == [LINES]:
            return pa.table([table[0], *result_arrays(computed)], [LINES, *computed.columns])
        return self._joined(self._own_columns(table, computed), computed)


def _finite(values: Any) -> Any:
    array = values if isinstance(values, pa.Array | pa.ChunkedArray) else pa.array(values)
    finite = pc.is_finite(array)
    return array if pc.all(finite).as_py() else pc.if_else(finite, array, None)
