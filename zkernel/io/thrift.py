"""As much of Thrift's compact protocol as it takes for Parquet's footer and page headers.

A struct is a dict from each field's number to its type and value, so unknown fields pass through.
"""

from __future__ import annotations

import io
from typing import Any

Struct = dict[int, tuple[int, Any]]
TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, _, STRUCT = range(1, 13)


def _read_count(data: io.BytesIO) -> int:
    count = shift = 0
    while (byte := data.read(1)[0]) > 127:
        count, shift = count | (byte & 127) << shift, shift + 7
    return count | byte << shift


def _read(data: io.BytesIO, kind: int) -> Any:
    if kind in (I16, I32, I64):
        return ((count := _read_count(data)) >> 1) ^ -(count & 1)
    if kind in (LIST, SET):
        count, of = divmod(data.read(1)[0], 16)
        return of, [_read(data, of) for _ in range(_read_count(data) if count == 15 else count)]
    if kind == STRUCT:
        return read(data)
    return data.read(_read_count(data) if kind == BINARY else 8 if kind == DOUBLE else 1)


def read(data: io.BytesIO, last: int | None = None) -> Struct:
    """A struct, or its fields up to the number `last`."""
    fields, number = Struct(), 0
    while number != last and (head := data.read(1)[0]):
        step, kind = divmod(head, 16)
        number = number + step if step else _read(data, I16)
        fields[number] = kind, b"" if kind in (TRUE, FALSE) else _read(data, kind)
    return fields


def varint(count: int) -> bytes:
    return bytes([count]) if count < 128 else bytes([count & 127 | 128]) + varint(count >> 7)


def _written(kind: int, value: Any) -> bytes:
    if kind in (I16, I32, I64):
        return varint((value << 1) ^ (value >> 63))
    if kind in (LIST, SET):
        of, items = value
        head = bytes([min(len(items), 15) * 16 + of]) + (varint(len(items)) if items[14:] else b"")
        return head + b"".join(_written(of, item) for item in items)
    if kind == STRUCT:
        return written(value)
    return bytes(varint(len(value)) + value if kind == BINARY else value)


def written(fields: Struct) -> bytes:
    pieces, last = [], 0
    for number, (kind, value) in sorted(fields.items()):
        step, last = number - last, number
        head = bytes([step * 16 + kind]) if step < 16 else bytes([kind]) + _written(I16, number)
        pieces += [head, _written(kind, value)]
    return b"".join(pieces) + b"\0"
