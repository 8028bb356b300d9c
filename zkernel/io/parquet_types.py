"""The logical types of a Parquet file that pyarrow does not keep, such as GEOMETRY and VARIANT."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from zkernel.io import thrift
from zkernel.io.thrift import Struct

# The numbers of the fields in parquet.thrift: of a file, of a schema's element, and of a time.
_SCHEMA = 2
_CHILDREN, _CONVERTED_TYPE, _LOGICAL_TYPE = 5, 6, 10
_IS_IN_UTC = 1
_TIME = 7
# Text, maps, lists, decimals, dates, timestamps, integers and nulls, which are always kept.
_ORDINARY = {1, 2, 3, 5, 6, 8, 10, 11}
_ORDINARY_NAMES = {"NONE", "STRING", "DECIMAL", "DATE", "TIMESTAMP", "INT"}
_LOGICAL = {
    4: "ENUM",
    12: "JSON",
    13: "BSON",
    14: "UUID",
    15: "FLOAT16",
    16: "VARIANT",
    17: "GEOMETRY",
    18: "GEOGRAPHY",
}
_CONVERTED = {4: "ENUM", 19: "JSON", 20: "BSON", 21: "INTERVAL"}  # as older writers give them


def _special_type(element: Struct) -> str | None:
    logical = element.get(_LOGICAL_TYPE, (thrift.STRUCT, {}))[1]
    for number, (_, details) in logical.items():
        if number == _TIME:
            return "TIME in UTC" if details[_IS_IN_UTC][0] == thrift.TRUE else None
        if number not in _ORDINARY:
            return _LOGICAL.get(number, f"logical type {number}")
    return _CONVERTED.get(element.get(_CONVERTED_TYPE, (thrift.I32, 0))[1])


def _types_in_next(elements: Iterator[Struct]) -> set[str]:
    """The special types in the next of a schema's elements, which come depth first."""
    element = next(elements)
    found = set(filter(None, [_special_type(element)]))
    for _ in range(element.get(_CHILDREN, (thrift.I32, 0))[1]):
        found |= _types_in_next(elements)
    return found


def _types_by_column(file: Any) -> list[set[str]]:
    length = int.from_bytes(file.read_at(4, file.size() - 8), "little")
    footer = io.BytesIO(file.read_at(length, file.size() - 8 - length))
    root, *rest = thrift.read(footer, last=_SCHEMA)[_SCHEMA][1][1]
    elements = iter(rest)
    return [_types_in_next(elements) for _ in range(root[_CHILDREN][1])]


def lost_types(source: Any, file: pq.ParquetFile) -> dict[str, str]:
    """Each column that would lose a type if it were written again, and that type's name."""
    schema, leaves = file.schema_arrow, map(file.schema.column, range(len(file.schema)))
    is_flat = len(schema) == len(file.schema) and not any(map(pa.types.is_nested, schema.types))
    if is_flat and all(leaf.logical_type.type in _ORDINARY_NAMES for leaf in leaves):
        return {}
    before = _types_by_column(source)
    if not any(before):
        return {}
    pq.ParquetWriter(sink := pa.BufferOutputStream(), schema).close()
    after = _types_by_column(pa.BufferReader(sink.getvalue()))
    columns = zip(schema.names, before, after, strict=True)
    return {name: " and ".join(sorted(had - has)) for name, had, has in columns if had - has}
