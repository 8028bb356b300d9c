"""A column of floats that repeat, as Parquet's dictionary pages.

Laboratory values have few decimals, so most columns are of this kind, and pyarrow's hashing and
packing of them would be a third of a whole run. The field numbers are those of parquet.thrift.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.io import thrift
from zkernel.io.base import BATCH_ROWS
from zkernel.io.parquet_joining import Encoded
from zkernel.io.thrift import BINARY, I32, I64, LIST, STRUCT, Struct
from zkernel.simd import packing

_DOUBLE, _SNAPPY = 5, 1
_PLAIN, _RLE, _RLE_DICTIONARY = 0, 3, 8
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2
_DETAILS = {_DATA_PAGE: 5, _DICTIONARY_PAGE: 7}  # where a page's header has those of its kind


def _numbers(*values: int) -> Struct:
    return {number: (I32, value) for number, value in enumerate(values, 1)}


def _page(kind: int, details: Struct, body: bytes) -> tuple[bytes, int]:
    """The page as it is stored, and its size if it were not compressed."""
    stored = pa.compress(body, "snappy", asbytes=True)
    checksum = (zlib.crc32(stored) ^ 2**31) - 2**31  # as a signed number
    sizes = _numbers(kind, len(body), len(stored), checksum)
    header = thrift.written(sizes | {_DETAILS[kind]: (STRUCT, details)})
    return header + stored, len(header) + len(body)


def _data_pages(
    column: Any, nullable: bool, codes: NDArray[np.uint32]
) -> Iterator[tuple[bytes, int]]:
    for start in range(0, len(column), BATCH_ROWS):
        part, levels = column.slice(start, BATCH_ROWS), b""
        if part.null_count:
            levels = packing.packed(np.asarray(part.is_valid()).astype(np.uint32), 1)
        elif nullable:
            levels = thrift.varint(len(part) << 1) + b"\1"  # one run of present values
        own, codes = np.split(codes, [len(part) - part.null_count])
        width = int(own.max(initial=1)).bit_length()
        body = len(levels).to_bytes(4, "little") + levels if nullable else b""
        body += bytes([width]) + packing.packed(own, width)
        yield _page(_DATA_PAGE, _numbers(len(part), _RLE_DICTIONARY, _RLE, _RLE), body)


def _statistics(distinct: NDArray[np.float64], nulls: int) -> Struct:
    # A bound of zero must hold for both its signs.
    most, least = (np.float64(v).tobytes() for v in (distinct.max() or 0.0, distinct.min() or -0.0))
    old_and_new = {1: most, 2: least, 5: most, 6: least}
    return {3: (I64, nulls)} | {number: (BINARY, bound) for number, bound in old_and_new.items()}


def encoded(field: pa.Field, column: Any) -> Encoded | None:
    """None leaves it to pyarrow: another type, NaN, no values, or too many distinct ones."""
    rows, nulls = len(column), column.null_count
    is_float = column.type == field.type == pa.float64()
    if not is_float or nulls == rows or (nulls and not field.nullable):
        return None
    found = packing.numbered((c.drop_null().to_numpy() for c in column.chunks), rows - nulls)
    if found is None or np.isnan(found[0]).any():
        return None
    distinct, codes = found
    pages = [_page(_DICTIONARY_PAGE, _numbers(len(distinct), _PLAIN), distinct.tobytes())]
    pages += _data_pages(column, field.nullable, codes)
    stored = [page for page, _ in pages]
    size, stored_size = sum(size for _, size in pages), sum(map(len, stored))
    counts = [
        _numbers(_DICTIONARY_PAGE, _PLAIN, 1),
        _numbers(_DATA_PAGE, _RLE_DICTIONARY, len(pages) - 1),
    ]
    start = 4  # after the magic number, as if it were a file of its own
    metadata = {
        1: (I32, _DOUBLE),
        2: (LIST, (I32, [_PLAIN, _RLE, _RLE_DICTIONARY])),
        3: (LIST, (BINARY, [field.name.encode()])),
        4: (I32, _SNAPPY),
        5: (I64, rows),
        6: (I64, size),
        7: (I64, stored_size),
        9: (I64, start + len(stored[0])),  # the first data page
        11: (I64, start),  # the dictionary page
        12: (STRUCT, _statistics(distinct, nulls)),
        13: (LIST, (STRUCT, counts)),
    }
    return Encoded(stored, [{2: (I64, 0), 3: (STRUCT, metadata)}])
