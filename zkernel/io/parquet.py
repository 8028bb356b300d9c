"""Parquet, in and out, in bounded memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from zkernel.io.base import BATCH_ROWS, Reader, check_width, reading, select

_GROUP_ROWS, _GROUP_BYTES = 1 << 20, 1 << 27


class ParquetReader(Reader):
    def __init__(
        self, name: str, opener: Callable[[], Any], groups: Sequence[int] | None = None
    ) -> None:
        super().__init__(name)
        self._opener, self._groups = opener, groups
        with reading(name, "a Parquet file"), opener() as source:
            file = pq.ParquetFile(source)
            self.schema, self._metadata = file.schema_arrow, file.metadata
        check_width(name, len(self.schema))
        self.group_rows = [self._metadata.row_group(i).num_rows for i in range(file.num_row_groups)]
        self.rows = sum(
            self.group_rows if groups is None else map(self.group_rows.__getitem__, groups)
        )

    def _read(self, columns: Sequence[str] | None, rows: int) -> Iterator[pa.Table]:
        groups = range(len(self.group_rows)) if self._groups is None else self._groups
        wanted = (
            None if columns is None else [name for name in self.schema.names if name in columns]
        )
        with reading(self.name, "a Parquet file"), self._opener() as source:
            # Unbuffered, or pre-buffered, pyarrow would hold a whole row group however large.
            file = pq.ParquetFile(
                source,
                metadata=self._metadata,
                pre_buffer=False,
                buffer_size=1 << 18,
                page_checksum_verification=True,
            )
            for batch in (
                file.iter_batches(rows, list(groups), wanted, use_threads=False) if groups else ()
            ):
                yield select(pa.Table.from_batches([batch]), columns)

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        return self._read(columns, min(BATCH_ROWS, 32 * BATCH_ROWS // max(len(self.schema), 1)))

    def head(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        return next(self._read(columns, 4096), None)


def distinct_names(schema: pa.Schema) -> pa.Schema:
    """pandas and DuckDB cannot open a file that has two columns of one name."""
    seen: Counter[str] = Counter()
    fields = []
    for field in schema:
        fields.append(
            field.with_name(f"{field.name}.{seen[field.name]}") if seen[field.name] else field
        )
        seen[field.name] += 1
    return pa.schema(fields, schema.metadata)


def _row_groups(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    waiting: list[pa.Table] = []
    rows = size = 0
    for table in tables:
        waiting.append(table)
        rows, size = rows + len(table), size + table.nbytes
        if rows >= _GROUP_ROWS or size >= _GROUP_BYTES:
            yield pa.concat_tables(waiting)
            waiting, rows, size = [], 0, 0
    if waiting:
        yield pa.concat_tables(waiting)


def _repeats(column: Any) -> bool:
    """Whether a dictionary may pay. Trying one on distinct floats is most of a write's cost."""
    if not pa.types.is_floating(column.type) or pa.types.is_float16(column.type):
        return True
    sample = column.slice(0, 1 << 14).drop_null()
    return bool(pc.count_distinct(sample).as_py() < 0.97 * len(sample)) or not len(sample)


def write(path: Path, schema: pa.Schema, tables: Iterable[pa.Table]) -> None:
    schema, groups = distinct_names(schema), _row_groups(tables)
    group = next(groups, None)
    use_dictionary: bool | list[str] = True
    if group is not None and not any(pa.types.is_nested(field.type) for field in schema):
        use_dictionary = [
            name
            for name, column in zip(schema.names, group.columns, strict=True)
            if _repeats(column)
        ]
    with pq.ParquetWriter(
        path, schema, use_dictionary=use_dictionary, write_page_checksum=True
    ) as writer:
        while group is not None:
            writer.write_table(
                group.rename_columns(schema.names), row_group_size=max(len(group), 1)
            )
            del group
            group = next(groups, None)
