"""Spark's copy of the schema in a Parquet footer, made true of an output.

Spark goes by that copy, so a stale one would hide the results. Without any, it would take its
timestamps for local times, and its intervals and variants for the plain types that store them.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import Any

import pyarrow as pa

_SCHEMA = b"org.apache.spark.sql.parquet.row.metadata"
_PREFIX = b"org.apache.spark."
_NAMES = {
    pa.bool_(): "boolean",
    pa.int8(): "byte",
    pa.int16(): "short",
    pa.int32(): "integer",
    pa.int64(): "long",
    pa.float32(): "float",
    pa.float64(): "double",
    pa.string(): "string",
    pa.large_string(): "string",
    pa.date32(): "date",
}


def _spark_type(kind: pa.DataType) -> str | None:
    if pa.types.is_decimal(kind):
        return f"decimal({kind.precision},{kind.scale})"
    return _NAMES.get(kind.value_type if pa.types.is_dictionary(kind) else kind)


def _entries(schemas: Sequence[pa.Schema]) -> dict[str, Any]:
    """What Spark says of each column, if it says the same in every input."""
    found: dict[str, Any] = {}
    for text in dict.fromkeys(schema.metadata[_SCHEMA] for schema in schemas):
        for entry in json.loads(text)["fields"]:
            first = found.setdefault(entry["name"], entry)
            if first and first["type"] != entry["type"]:
                found[entry["name"]] = None
    return found


def carried(
    schemas: Sequence[pa.Schema], output: pa.Schema, is_unchanged: Callable[[str], bool]
) -> dict[bytes, bytes]:
    """Spark's keys for `output`. There are none unless Spark wrote all the inputs' `schemas`."""
    try:
        entries = _entries(schemas)
    except (ValueError, KeyError, TypeError):
        return {}
    fields = []
    for field in output:
        entry = entries.get(field.name) if is_unchanged(field.name) else None
        entry = entry or {"name": field.name, "type": _spark_type(field.type), "metadata": {}}
        if entry["type"] is None:
            return {}
        fields.append(entry | {"nullable": True})
    # The others say which calendar its oldest dates are in.
    first, *rest = (schema.metadata for schema in schemas)
    shared = (key for key in first if all(other.get(key) == first[key] for other in rest))
    kept = {key: first[key] for key in shared if key.startswith(_PREFIX)}
    return kept | {_SCHEMA: json.dumps({"type": "struct", "fields": fields}).encode()}
