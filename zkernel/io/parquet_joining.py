"""One Parquet file from columns that were encoded apart, since pyarrow's writer uses one core.

Their pages are copied as they are, and only the footer is put together here.
"""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from typing import IO, NamedTuple

import pyarrow as pa

from zkernel.io import thrift
from zkernel.io.thrift import I64, LIST, STRUCT, Struct

MAGIC = b"PAR1"
# The numbers of the fields in parquet.thrift: of a file, a row group, a chunk and its metadata.
_ROWS, _GROUPS = 3, 4
_CHUNKS, _GROUP_OFFSET = 1, 5
_CHUNK_OFFSET, _METADATA = 2, 3
_PAGE_OFFSETS = (9, 10, 11)
_SIZES = {2: 6, 6: 7}  # a group's plain and compressed sizes, and where a chunk has its own


class Encoded(NamedTuple):
    """A column's pages, and what the footer of a file with only those would say of each leaf."""

    pages: Sequence[bytes | memoryview]
    chunks: list[Struct]


def _split(file: pa.Buffer) -> tuple[memoryview, Struct]:
    """Its pages and its footer."""
    data = memoryview(file)
    start = len(data) - 8 - int.from_bytes(data[-8:-4], "little")
    return data[len(MAGIC) : start], thrift.read(io.BytesIO(data[start:-8]))


def taken_from(file: pa.Buffer) -> Encoded:
    """The column in a file that has one row group."""
    pages, footer = _split(file)
    (group,) = footer[_GROUPS][1][1]
    return Encoded([pages], group[_CHUNKS][1][1])


def _move(fields: Struct, numbers: Iterable[int], by: int) -> None:
    for number in numbers:
        if fields.get(number, (I64, 0))[1]:  # 0 stands for none
            fields[number] = I64, fields[number][1] + by


class Joiner:
    """`empty` is a file with the whole schema and no rows."""

    def __init__(self, file: IO[bytes], empty: pa.Buffer) -> None:
        self._file, self._footer = file, _split(empty)[1]
        self._groups, self._rows, self._size = list[Struct](), 0, file.write(MAGIC)

    def add_group(self, columns: Iterable[Encoded], rows: int) -> None:
        group: Struct = {_ROWS: (I64, rows), _GROUP_OFFSET: (I64, self._size)}
        chunks = []
        for column in columns:
            for chunk in column.chunks:
                _move(chunk, [_CHUNK_OFFSET], self._size - len(MAGIC))
                _move(chunk[_METADATA][1], _PAGE_OFFSETS, self._size - len(MAGIC))
            self._size += sum(map(self._file.write, column.pages))
            chunks += column.chunks
        for total, own in _SIZES.items():
            group[total] = I64, sum(chunk[_METADATA][1][own][1] for chunk in chunks)
        self._groups.append(group | {_CHUNKS: (LIST, (STRUCT, chunks))})
        self._rows += rows

    def close(self) -> None:
        whole = {_ROWS: (I64, self._rows), _GROUPS: (LIST, (STRUCT, self._groups))}
        footer = thrift.written(self._footer | whole)
        self._file.write(footer + len(footer).to_bytes(4, "little") + MAGIC)
