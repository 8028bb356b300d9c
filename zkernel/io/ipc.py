"""Arrow IPC (Feather), in and out."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from zkernel.io.base import BATCH_ROWS, Reader, check_width, reading, select
from zkernel.io.parquet import distinct_names


class IpcReader(Reader):
    def __init__(self, name: str, opener: Callable[[], Any], stream: bool) -> None:
        super().__init__(name)
        self._opener, self._stream = opener, stream
        with reading(name, "an Arrow IPC file"), opener() as source:
            self.schema = self._open(source).schema
        check_width(name, len(self.schema))

    def _open(self, source: Any) -> Any:
        return pa.ipc.open_stream(source) if self._stream else pa.ipc.open_file(source)

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        with reading(self.name, "an Arrow IPC file"), self._opener() as source:
            file = self._open(source)
            for batch in (
                file if self._stream else map(file.get_batch, range(file.num_record_batches))
            ):
                table = select(pa.Table.from_batches([batch]), columns)
                table.validate(full=True)  # the kernels will read its buffers by address
                for start in range(0, len(table), BATCH_ROWS):
                    yield table.slice(start, BATCH_ROWS)


def write(path: Path, schema: pa.Schema, tables: Iterable[pa.Table]) -> None:
    """An IPC file allows one dictionary to a column, so batches wait on disk until it is known."""
    words: dict[int, Any] = {
        i: pa.array([], f.type.value_type)
        for i, f in enumerate(schema)
        if pa.types.is_dictionary(f.type)
    }
    with tempfile.TemporaryFile(dir=path.parent) as spool:
        with pa.ipc.new_stream(spool, schema) as writer:
            for batch in (batch for table in tables for batch in table.to_batches()):
                writer.write_batch(batch)
                words = {
                    i: pa.concat_arrays([seen, batch.column(i).dictionary]).unique()
                    for i, seen in words.items()
                }
        spool.seek(0)
        schema = distinct_names(schema)
        with pa.ipc.new_file(str(path), schema) as writer:
            for batch in pa.ipc.open_stream(spool):
                columns = batch.columns
                for i, dictionary in words.items():
                    kind = columns[i].type
                    codes = pc.index_in(columns[i].dictionary, dictionary).take(columns[i].indices)
                    columns[i] = pa.DictionaryArray.from_arrays(
                        codes.cast(kind.index_type), dictionary, ordered=kind.ordered
                    )
                writer.write_batch(pa.record_batch(columns, schema=schema))
