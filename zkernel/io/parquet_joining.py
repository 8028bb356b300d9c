"""One Parquet file from columns that were encoded apart, since pyarrow's writer uses one core.

pyarrow writes each column as a file of its own, in memory. The pages are copied as they are, and
only the footer is put together here.
"""

from __future__ import annotations

import io
from collections.abc import Iterable
from typing import IO

import pyarrow as pa

from zkernel.io import thrift
from zkernel.io.thrift import I16, I64, LIST, STRUCT, Struct

MAGIC = b"PAR1"
# The numbers of the fields in parquet.thrift: of a file, a row group, a chunk and its metadata.
_FILE_ROWS, _GROUPS = 3, 4
_CHUNKS, _BYTES, _GROUP_OFFSET, _PACKED_BYTES, _ORDINAL = 1, 2, 5, 6, 7
_CHUNK_OFFSET, _METADATA = 2, 3
_PAGE_OFFSETS = (9, 10, 11)


def _split(file: pa.Buffer) -> tuple[memoryview, Struct]:
    """Its pages and its footer."""
    data = memoryview(file)
    start = len(data) - 8 - int.from_bytes(data[-8:-4], "little")
    return data[len(MAGIC) : start], thrift.read(io.BytesIO(data[start:-8]))


def _move(fields: Struct, numbers: Iterable[int], by: int) -> None:
    for number in numbers:
        if fields.get(number, (I64, 0))[1]:  # 0 stands for none
            fields[number] = I64, fields[number][1] + by


class Joiner:
    """`empty` is a file with the whole schema and no rows."""

    def __init__(self, file: IO[bytes], empty: pa.Buffer) -> None:
        self._file, self._footer = file, _split(empty)[1]
        self._groups, self._rows, self._size = list[Struct](), 0, file.write(MAGIC)

    def add_group(self, columns: Iterable[pa.Buffer], rows: int) -> None:
        parts = []
        for pages, footer in map(_split, columns):
            (part,), by = footer[_GROUPS][1][1], self._size - len(MAGIC)
            _move(part, [_GROUP_OFFSET], by)
            for chunk in part[_CHUNKS][1][1]:
                _move(chunk, [_CHUNK_OFFSET], by)
                _move(chunk[_METADATA][1], _PAGE_OFFSETS, by)
            self._size += self._file.write(pages)
            parts.append(part)
        group = parts[0] | {
            n: (I64, sum(part[n][1] for part in parts)) for n in (_BYTES, _PACKED_BYTES)
        }
        group[_CHUNKS] = LIST, (STRUCT, [chunk for part in parts for chunk in part[_CHUNKS][1][1]])
        if group.pop(_ORDINAL, None) and len(self._groups) < 2**15:
            group[_ORDINAL] = I16, len(self._groups)
        self._groups.append(group)
        self._rows += rows

    def close(self) -> None:
        whole = {_FILE_ROWS: (I64, self._rows), _GROUPS: (LIST, (STRUCT, self._groups))}
        footer = thrift.written(self._footer | whole)
        self._file.write(footer + len(footer).to_bytes(4, "little") + MAGIC)
