"""What other tools left in a file's footer. It is made true of the output, or dropped."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import pyarrow as pa

from zkernel.io import spark_footer

_SCHEMAS = (b"org.apache.spark.", b"parquet.", b"avro.", b"iceberg.", b"ARROW:", b"writer.")


def _type_of(name: str, schema: pa.Schema) -> pa.DataType | None:
    """None unless just one column has the name."""
    at = schema.get_field_index(name)
    return None if at < 0 else schema.field(at).type


def _is_unchanged(name: str, schemas: Sequence[pa.Schema], output: pa.Schema) -> bool:
    def kind(schema: pa.Schema) -> Any:
        found = _type_of(name, schema)
        return found.value_type if found and pa.types.is_dictionary(found) else found

    written, having = kind(output), (s for s in schemas if s.get_all_field_indices(name))
    return written is not None and all(kind(schema) == written for schema in having)


def _pandas_column(
    told: Sequence[dict[str, Any]], schemas: Sequence[pa.Schema], output: pa.Schema
) -> dict[str, Any] | None:
    """The entry that is true of a column, from those that the inputs have for it."""
    name, dtypes = told[0]["field_name"], {column["numpy_type"] for column in told}
    is_everywhere = all(schema.get_all_field_indices(name) for schema in schemas)
    # Categoricals differ in the width of their codes, which nothing reads back.
    alike = len(dtypes) == 1 or told[0]["pandas_type"] == "categorical"
    holds = alike and _is_unchanged(name, schemas, output)
    kind = _type_of(name, output)
    if kind is not None and pa.types.is_integer(kind) and not (holds and is_everywhere):
        # Otherwise one blank would make pandas read them all as floats, and round the long ones.
        nullable = str(kind).replace("int", "Int").replace("u", "U")
        return told[0] | {"pandas_type": str(kind), "numpy_type": nullable}
    return told[0] if holds else None


def _pandas(schemas: Sequence[pa.Schema], output: pa.Schema, whole: bool) -> bytes:
    texts = dict.fromkeys((schema.metadata or {}).get(b"pandas") for schema in schemas)
    records = [json.loads(text) for text in texts if text]
    first, told = records[0], defaultdict(list)
    for record in records:
        for column in record["columns"]:
            told[column["field_name"]].append(column)
    columns = [c for some in told.values() if (c := _pandas_column(some, schemas, output))]
    names = [column["field_name"] for column in columns]
    # The index stays only if every input has it. One in the footer alone needs all the same rows.
    index = []
    for level in [] if None in texts else first["index_columns"]:
        is_there = whole if isinstance(level, dict) else level in names
        if is_there and all(level in record["index_columns"] for record in records):
            index.append(level)
    # Labels that were numbers or tuples are text now, beside the results' names.
    for column in columns:
        if column["field_name"] not in index:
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


def carried(
    schemas: Sequence[pa.Schema], output: pa.Schema, results: Iterable[pa.Field], whole: bool
) -> dict[bytes, bytes]:
    """The metadata of the inputs' `schemas`, for an `output` that has `results` beside it.

    `whole` is one input into one file.
    """
    footers = [schema.metadata or {} for schema in schemas]
    shared = (key for key in footers[0] if key != b"pandas" and all(key in f for f in footers))
    kept = {key: footers[0][key] for key in shared if _still_holds(key, schemas, output)}
    if any(footer.get(b"pandas") for footer in footers):
        with suppress(ValueError, KeyError, TypeError):  # then pandas could not use it either
            kept[b"pandas"] = _pandas(schemas, output, whole)
    is_unchanged = partial(_is_unchanged, schemas=schemas, output=output)
    return kept | spark_footer.carried(schemas, pa.schema([*output, *results]), is_unchanged)
