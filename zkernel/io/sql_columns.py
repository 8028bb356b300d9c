"""The names and the types that a new table's columns get in a database."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from zkernel.errors import InputError
from zkernel.io.texts import as_text
from zkernel.model.diagnostics import Diagnostic, note, warning


class System(NamedTuple):
    """What a kind of database can hold."""

    name: str
    longest_name: int  # bytes
    has_times: bool
    takes_zero_bytes: bool  # in text


SQLITE = System("SQLite", 1000, has_times=False, takes_zero_bytes=True)
POSTGRES = System("PostgreSQL", 63, has_times=True, takes_zero_bytes=False)


def _spellings(name: str, system: System) -> Iterator[str]:
    own = (name.replace("\0", "") or "column").encode()
    for number in count(1):
        ending = f"_{number}" if number > 1 else ""
        yield own[: system.longest_name - len(ending)].decode(errors="ignore") + ending


def _names(given: Sequence[str], system: System) -> list[str]:
    """No two differ only in case. Those in lower case, as the results are, have first choice."""
    names, taken = list(given), set[str]()
    for place in sorted(range(len(given)), key=lambda place: not given[place].islower()):
        free = (name for name in _spellings(given[place], system) if name.lower() not in taken)
        names[place] = next(free)
        taken.add(names[place].lower())
    return names


def _held_type(kind: pa.DataType, system: System) -> pa.DataType | None:
    """None if only text would keep every value."""
    if pa.types.is_boolean(kind):
        return kind
    if pa.types.is_integer(kind):
        return pa.int64()
    if pa.types.is_floating(kind):
        return pa.float64()
    if kind in (pa.binary(), pa.large_binary()):
        return pa.binary()
    if kind in (pa.string(), pa.large_string(), pa.null()):
        return pa.string()
    if pa.types.is_timestamp(kind):
        return pa.timestamp("us", kind.tz and "UTC") if system.has_times else pa.string()
    if pa.types.is_date(kind):
        return pa.date32() if system.has_times else pa.string()
    return None


def stored_schema(schema: pa.Schema, system: System, notes: list[Diagnostic]) -> pa.Schema:
    fields = []
    for field, name in zip(schema, _names(schema.names, system), strict=True):
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        held = None if kind == pa.uint64() else _held_type(kind, system)
        fields.append(pa.field(name, held or pa.string()))
        if name != field.name:
            notes.append(note("column_renamed", [field.name], name=name, system=system.name))
        if held is None:
            notes.append(note("type_not_held", [field.name], kind=str(kind)))
    return pa.schema(fields)


def _text(column: Any, name: str, system: System) -> Any:
    if getattr(column.type, "tz", None):  # SQLite's functions know Z, and not +0100
        column = column.cast(pa.timestamp(column.type.unit, "UTC"))
    text = as_text(column).cast(pa.string())
    if not system.takes_zero_bytes and pc.any(pc.match_substring(text, "\0")).as_py():
        raise InputError(
            f"Column {name!r} holds a zero byte, which {system.name} cannot store in text. Leave "
            "that column out with keep (--keep), or write to a file."
        )
    return text


def _stored(column: Any, field: pa.Field, system: System, notes: list[Diagnostic]) -> Any:
    if field.type == pa.string():
        return _text(column, field.name, system)
    try:
        return column.cast(field.type)
    except pa.ArrowInvalid:  # only a time can lose anything
        if (cut := warning("nanoseconds_dropped", [field.name])) not in notes:
            notes.append(cut)
        return column.cast(field.type, safe=False)


def stored_table(
    table: pa.Table, schema: pa.Schema, system: System, notes: list[Diagnostic]
) -> pa.Table:
    """`table` in the `schema` that `stored_schema` gave it."""
    pairs = zip(table.columns, schema, strict=True)
    return pa.table([_stored(*pair, system, notes) for pair in pairs], schema=schema)
