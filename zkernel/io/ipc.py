"""Arrow IPC (Feather), in and out."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from zkernel.io import pandas_types
from zkernel.io.base import BATCH_ROWS, Reader, check_width, damaged, reading, select
from zkernel.io.nesting import decoded
from zkernel.io.parquet_out import distinct_names
from zkernel.model.diagnostics import Diagnostic, note

_END = b"\xff" * 4 + bytes(4)


class IpcReader(Reader):
    def __init__(self, name: str, opener: Callable[[], Any], stream: bool) -> None:
        super().__init__(name)
        pandas_types.load()
        self._opener, self._stream = opener, stream
        with reading(name, "an Arrow IPC file"), opener() as source:
            self.schema = self._open(source).schema
            if stream and source.read_at(8, source.size() - 8) != _END:
                raise damaged(name, "a whole Arrow stream", "it has no end marker")
        check_width(name, len(self.schema))

    def _open(self, source: Any) -> Any:
        return pa.ipc.open_stream(source) if self._stream else pa.ipc.open_file(source)

    def _stored(self, source: Any) -> Iterator[pa.RecordBatch]:
        if not self._stream:
            file = self._open(source)
            yield from map(file.get_batch, range(file.num_record_batches))
            return
        while source.tell() < source.size():  # streams may be joined end to end
            stream = self._open(source)
            if stream.schema != self.schema:
                raise damaged(self.name, "one table", "it joins streams with different columns")
            yield from stream

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        with reading(self.name, "an Arrow IPC file"), self._opener() as source:
            for batch in self._stored(source):
                table = select(pa.Table.from_batches([batch]), columns)
                table.validate(full=True)  # the kernels will read its buffers by address
                for start in range(0, len(table), BATCH_ROWS):
                    yield table.slice(start, BATCH_ROWS)


class _Words:
    """One dictionary for all of a column's batches, made in one pass over theirs."""

    def __init__(self, kind: pa.DataType) -> None:
        self._kind, self._starts = kind, list[int]()
        self._seen, self._start = [pa.array([], kind.value_type)], 0

    def add(self, column: Any) -> None:
        if not column.dictionary.equals(self._seen[-1]):
            self._start += len(self._seen[-1])
            self._seen.append(column.dictionary)
        self._starts.append(self._start)

    @cached_property
    def _all(self) -> Any:
        words = pa.concat_arrays(self._seen)
        coded = getattr(words, "storage", words).dictionary_encode(null_encoding="encode")
        return coded.indices, coded.dictionary.cast(words.type)

    def recoded(self, column: Any, batch: int) -> Any:
        codes, words = self._all
        own = codes[self._starts[batch] :].take(column.indices).cast(self._kind.index_type)
        return pa.DictionaryArray.from_arrays(own, words, ordered=self._kind.ordered, safe=False)


def _copy(spool: Any, path: Path, schema: pa.Schema, coded: dict[int, _Words]) -> None:
    spool.seek(0)
    with pa.ipc.new_file(str(path), schema) as writer:
        for number, batch in enumerate(pa.ipc.open_stream(spool)):
            columns = [
                coded[i].recoded(column, number) if i in coded else column
                for i, column in enumerate(batch.columns)
            ]
            writer.write_batch(pa.record_batch(columns, schema=schema))  # which casts them


def write(
    path: Path, schema: pa.Schema, tables: Iterable[pa.Table], notes: list[Diagnostic]
) -> None:
    """An IPC file allows one dictionary to a column, so batches wait on disk until it is known."""
    coded = {i: _Words(kind) for i, kind in enumerate(schema.types) if pa.types.is_dictionary(kind)}
    with tempfile.TemporaryFile(dir=path.parent) as spool:
        with pa.ipc.new_stream(spool, schema) as writer:
            for batch in (batch for table in tables for batch in table.to_batches()):
                writer.write_batch(batch)
                for i, words in coded.items():
                    words.add(batch.column(i))
        schema = distinct_names(schema)
        try:
            _copy(spool, path, schema, coded)
        except pa.ArrowInvalid:  # a dictionary inside a list or a struct has changed on the way
            for i, field in enumerate(schema):
                if i not in coded and (plain := decoded(field.type)) != field.type:
                    schema = schema.set(i, field.with_type(plain))
                    notes.append(note("categories_as_text", [field.name]))
            _copy(spool, path, schema, coded)
