"""Reading Parquet, in bounded memory."""

from __future__ import annotations

import mmap
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from zkernel.io import pandas_types
from zkernel.io.base import BATCH_ROWS, Dialect, Reader, check_width, reading, select
from zkernel.io.parquet_types import lost_types
from zkernel.simd.threads import thread_count

_HUGE_GROUP = 1 << 22
_SPARK = b"org.apache.spark.version"


def _int96_unit(source: Any, file: Any, groups: Sequence[int] | None) -> str | None:
    """Spark's timestamps are in microseconds, and it cannot read any finer ones back.

    They stay in nanoseconds only if some need that, and none would wrap outside 1677–2262.
    """
    leaves = (file.schema.column(i) for i in range(len(file.schema)))
    paths = [leaf.path for leaf in leaves if leaf.physical_type == "INT96"]
    if not paths:
        return None
    if _SPARK in (file.metadata.metadata or {}):
        return "us"
    readers = (file, pq.ParquetFile(source, coerce_int96_timestamp_unit="us"))
    streams = (one.iter_batches(BATCH_ROWS, groups and list(groups), paths) for one in readers)
    needs_nanoseconds = False
    for fine, coarse in zip(*streams, strict=True):
        try:
            needs_nanoseconds |= not coarse.cast(fine.schema).equals(fine)
        except pa.ArrowInvalid:
            return "us"
    return None if needs_nanoseconds else "us"


def _intervals(column: Any) -> pa.Array:
    """pyarrow gives Parquet's INTERVAL as its bytes: months, days and milliseconds."""
    cells = (cell and struct.unpack("<3I", cell) for cell in column.to_pylist())
    return pa.array((c and (c[0], c[1], c[2] * 10**6) for c in cells), pa.month_day_nano_interval())


class ParquetReader(Reader):
    def __init__(
        self, name: str, opener: Callable[[], Any], groups: Sequence[int] | None, local: Path | None
    ) -> None:
        super().__init__(name)
        pandas_types.load()
        self._opener, self._groups, self._local = opener, groups, local
        with reading(name, "a Parquet file"), opener() as source:
            file = pq.ParquetFile(source)
            self._metadata, self._int96 = file.metadata, _int96_unit(source, file, groups)
            if self._int96:
                file = pq.ParquetFile(source, coerce_int96_timestamp_unit=self._int96)
            self.schema, lost = file.schema_arrow, lost_types(source, file)
        check_width(name, len(self.schema))
        leaves = map(file.schema.column, range(len(file.schema)))
        self._intervals = {leaf.path for leaf in leaves if leaf.converted_type == "INTERVAL"}
        if self._intervals:
            self.schema = self._decoded(self.schema.empty_table()).schema
        not_decoded = (pair for pair in lost.items() if pair[0] not in self._intervals)
        self.dialect = Dialect(lost_types=tuple(not_decoded))
        self.group_rows = [self._metadata.row_group(i).num_rows for i in range(file.num_row_groups)]
        self.rows = sum(
            self.group_rows if groups is None else map(self.group_rows.__getitem__, groups)
        )

    def _decoded(self, table: pa.Table) -> pa.Table:
        for i, name in enumerate(table.column_names if self._intervals else ()):
            if name in self._intervals:
                table = table.set_column(i, name, _intervals(table[i]))
        return table

    def _mapped(self) -> mmap.mmap | None:
        """For a huge row group: pyarrow's own buffer keeps every small page until a group ends."""
        if self._local and max(self.group_rows, default=0) > _HUGE_GROUP:
            with suppress(OSError), open(self._local, "rb") as file:  # not every mount allows it
                return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return None

    def _read(self, columns: Sequence[str] | None, rows: int) -> Iterator[pa.Table]:
        groups = range(len(self.group_rows)) if self._groups is None else self._groups
        asked = set(columns or ())
        wanted = None if columns is None else [name for name in self.schema.names if name in asked]
        # pyarrow's threads are all or none, and a limit that the user has set must hold.
        shared = thread_count() >= max(pa.cpu_count(), 2)
        with reading(self.name, "a Parquet file"), self._opener() as source:
            mapped = self._mapped()
            # Unbuffered, or pre-buffered, pyarrow would hold a whole row group however large.
            file = pq.ParquetFile(
                pa.BufferReader(mapped) if mapped else source,
                metadata=self._metadata,
                coerce_int96_timestamp_unit=self._int96,
                pre_buffer=False,
                buffer_size=0 if mapped else 1 << 18,
                page_checksum_verification=True,
            )
            for batch in (
                file.iter_batches(rows, list(groups), wanted, use_threads=shared) if groups else ()
            ):
                if mapped and hasattr(mapped, "madvise"):  # Windows trims such pages by itself
                    mapped.madvise(mmap.MADV_DONTNEED)
                yield self._decoded(select(pa.Table.from_batches([batch]), columns))

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        return self._read(columns, min(BATCH_ROWS, 32 * BATCH_ROWS // max(len(self.schema), 1)))

    def head(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        return next(self._read(columns, 4096), None)
