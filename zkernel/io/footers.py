"""What other tools left in a file's footer. It is made true of the output, or dropped."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa

_SCHEMAS = (b"org.apache.spark.", b"parquet.", b"avro.", b"iceberg.", b"ARROW:", b"writer.")


def _is_unchanged(name: str, schemas: Sequence[pa.Schema], output: pa.Schema) -> bool:
    def kind(schema: pa.Schema) -> Any:
        found = schema.field(name).type if schema.names.count(name) == 1 else None
        return found.value_type if found and pa.types.is_dictionary(found) else found

    return kind(output) is not None and all(kind(schema) == kind(output) for schema in schemas)


def _pandas(schemas: Sequence[pa.Schema], output: pa.Schema, whole: bool) -> bytes:
    records = [json.loads(text) for text in {schema.metadata[b"pandas"] for schema in schemas}]
    first = json.loads(schemas[0].metadata[b"pandas"])

    def is_true(column: dict[str, Any]) -> bool:
        name = column["field_name"]
        told = (c["numpy_type"] for r in records for c in r["columns"] if c["field_name"] == name)
        # Categoricals differ in the width of their codes, which nothing reads back.
        alike = len(set(told)) == 1 or column["pandas_type"] == "categorical"
        return alike and _is_unchanged(name, schemas, output)

    columns = list(filter(is_true, first["columns"]))
    names = [column["field_name"] for column in columns]
    index = [
        level
        for level in first["index_columns"]
        if (whole if isinstance(level, dict) else level in names)
        and all(level in record["index_columns"] for record in records)
    ]
    # Labels that were numbers or tuples are text now, beside the results' names.
    for column in (column for column in columns if column["field_name"] not in index):
        column["name"] = column["field_name"]
    labels = first.get("column_indexes", [])
    labels = labels if [level["pandas_type"] for level in labels] == ["unicode"] else []
    changed = {"columns": columns, "index_columns": index, "column_indexes": labels}
    return json.dumps(first | changed).encode()


def _still_holds(key: bytes, schemas: Sequence[pa.Schema], output: pa.Schema) -> bool:
    value, names = schemas[0].metadata[key], schemas[0].names
    if key.startswith(_SCHEMAS) or any(schema.metadata[key] != value for schema in schemas):
        return False
    named = [name for name in names if name.encode() in value]
    if key == b"geo":  # it lists only the geometry
        return all(_is_unchanged(name, schemas, output) for name in named)
    # One that lists the columns is a schema, and lacks the results.
    return len(named) < len(names)


def carried(schemas: Sequence[pa.Schema], output: pa.Schema, whole: bool) -> dict[bytes, bytes]:
    """The metadata of the inputs' `schemas` for `output`. `whole` is one input into one file."""
    keys = [
        key for key in schemas[0].metadata or {} if all(key in (s.metadata or {}) for s in schemas)
    ]
    kept = {}
    for key in keys:
        if key == b"pandas":
            with suppress(ValueError, KeyError, TypeError):  # then pandas could not use it either
                kept[key] = _pandas(schemas, output, whole)
        elif _still_holds(key, schemas, output):
            kept[key] = schemas[0].metadata[key]
    return kept
