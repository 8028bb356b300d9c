"""Writing Parquet, on every core and in bounded memory."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from zkernel.io import parquet_floats
from zkernel.io.base import BATCH_ROWS
from zkernel.io.parquet_joining import Encoded, Joiner, taken_from
from zkernel.io.texts import is_plain
from zkernel.simd.threads import spread_over_threads

_GROUP_ROWS, _GROUP_BYTES = 1 << 20, 1 << 27
_SHARED_ROWS = 1 << 15  # a shorter column is not worth encoding apart
# A page index would hold offsets that `Joiner` does not move.
_OPTIONS: dict[str, Any] = {"write_page_checksum": True, "write_page_index": False}
# Pages of a megabyte. Newer pyarrow cuts them at 20,000 rows, which takes half as long again.
if "max_rows_per_page" in inspect.signature(pq.ParquetWriter).parameters:
    _OPTIONS["max_rows_per_page"] = BATCH_ROWS


def distinct_names(schema: pa.Schema) -> pa.Schema:
    """pandas and DuckDB cannot open a file that has two columns of one name."""
    taken, names = set(schema.names), []
    suffixes: dict[str, Iterator[int]] = {}  # for each name that has been seen, those not yet tried
    for name in schema.names:
        if name in suffixes:
            names.append(next(f"{name}.{n}" for n in suffixes[name] if f"{name}.{n}" not in taken))
        else:
            names.append(name)
            suffixes[name] = count(1)
    return pa.schema(map(pa.Field.with_name, schema, names), schema.metadata)


def can_hold(kind: pa.DataType) -> bool:
    if is_plain(kind):
        return True
    try:
        pq.write_table(pa.table([pa.nulls(1, kind)], ["a"]), pa.BufferOutputStream())
    except pa.ArrowException:
        return False
    return True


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


def _encoding(column: Any) -> tuple[bool, str]:
    """Whether a dictionary may pay, and the codec. Hashing floats is most of a write's cost."""
    if column.type not in (pa.float32(), pa.float64()):
        return True, "snappy"
    sample = np.asarray(column.slice(0, 1 << 14).drop_null())
    heads = sample[1:][sample[1:] != sample[:-1]]
    if len(np.unique(heads)) <= 0.97 * len(heads):
        return True, "snappy"
    # A value that repeats only in runs (one gas at many states) is smaller and faster in zstd.
    return False, "zstd" if len(heads) < 0.97 * len(sample) else "snappy"


def _write_group(writer: pq.ParquetWriter, group: pa.Table) -> None:
    with suppress(pa.ArrowException):  # with several, the writer falls back to plain text
        group = group.unify_dictionaries()
    writer.write_table(group.rename_columns(writer.schema.names), row_group_size=max(len(group), 1))


def _in_memory(options: dict[str, Any], schema: pa.Schema, group: pa.Table | None) -> pa.Buffer:
    with pq.ParquetWriter(sink := pa.BufferOutputStream(), schema, **options) as writer:
        if group is not None:
            _write_group(writer, group)
    return sink.getvalue()


def _encode(
    options: Sequence[dict[str, Any]], schema: pa.Schema, columns: dict[int, Any], i: int
) -> Encoded:
    """`options` are those of each column."""
    field, column = schema.field(i), columns.pop(i)  # so that it is freed once it is encoded
    repeats = options[i].get("use_dictionary") and len(column) >= _SHARED_ROWS
    if repeats and (found := parquet_floats.encoded(field, column)):
        return found
    alone = pa.schema([field])
    return taken_from(_in_memory(options[i], alone, pa.Table.from_arrays([column], schema=alone)))


def _options(encodings: Mapping[str, tuple[bool, str]], names: Iterable[str]) -> dict[str, Any]:
    """The writer's options for these columns. With no `encodings`, it chooses for itself."""
    if not encodings:
        return _OPTIONS
    chosen = {name: encodings[name] for name in names}
    return _OPTIONS | {
        "use_dictionary": [name for name, (pays, _) in chosen.items() if pays],
        "compression": {name: codec for name, (_, codec) in chosen.items()},
    }


def write(path: Path, schema: pa.Schema, tables: Iterable[pa.Table]) -> None:
    schema, groups = distinct_names(schema), _row_groups(filter(len, tables))
    group = next(groups, None)
    encodings = {}
    if group is not None and not any(pa.types.is_nested(field.type) for field in schema):
        encodings = dict(zip(schema.names, map(_encoding, group.columns), strict=True))
    options = _options(encodings, schema.names)
    if group is None or len(group) < _SHARED_ROWS:
        with pq.ParquetWriter(path, schema, **options) as writer:
            while group is not None:
                _write_group(writer, group)
                del group  # before the next is made
                group = next(groups, None)
        return
    of_each = [_options(encodings, [name]) for name in schema.names]
    with open(path, "wb") as file:
        joiner = Joiner(file, _in_memory(options, schema, None))
        while group is not None:
            columns, rows = dict(enumerate(group.columns)), len(group)
            del group
            encode = partial(_encode, of_each, schema, columns)
            joiner.add_group(spread_over_threads(encode, range(len(schema))), rows)
            group = next(groups, None)
        joiner.close()
