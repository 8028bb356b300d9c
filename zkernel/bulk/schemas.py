"""One set of columns for all of a source's inputs, in types that lose nothing."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa

from zkernel.io import nesting, parquet_out
from zkernel.io.texts import TEXT, as_text, is_plain
from zkernel.model.diagnostics import (
    Diagnostic,
    note,
)

Key = tuple[str, int]  # a column's name, and how many before it share that name
# Yields a column's batches, from each input whose field the test picks.
Scan = Callable[[Key, Callable[[pa.Field], bool]], Iterator[Any]]

_HOLDS = {"text": is_plain, "parquet": parquet_out.can_hold}
_FAMILIES = (
    (pa.types.is_integer, pa.types.is_floating),
    (pa.types.is_integer, pa.types.is_decimal),
    (pa.types.is_string, pa.types.is_large_string),
    (pa.types.is_binary, pa.types.is_large_binary),
    (pa.types.is_list, pa.types.is_large_list),
    (pa.types.is_timestamp,),
    (pa.types.is_date,),
    (pa.types.is_time,),
    (pa.types.is_duration,),
)


def keys(names: Iterable[str]) -> list[Key]:
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        found.append((name, seen[name]))
        seen[name] += 1
    return found


def _without_views(kind: pa.DataType) -> pa.DataType:
    """Few of Arrow's functions, and few other readers, take the view types that Polars writes."""
    if "view" not in str(kind):
        return kind
    plain = {"string_view": TEXT, "binary_view": pa.large_binary()}
    return nesting.changed(kind, lambda one: plain.get(str(one), one))


def _cast(column: Any, kind: pa.DataType) -> Any:
    if pa.types.is_dictionary(column.type):
        column = column.cast(_without_views(column.type))
    # Dropping nanoseconds is left to INT96, whose other dates do not fit beside them.
    coarser = pa.types.is_timestamp(column.type) and column.type.unit == "ns"
    return column.cast(kind, safe=not coarser)


def conformed(column: Any, kind: pa.DataType, rows: int) -> Any:
    """`column`, which is None in an input that lacks it, as the type that `merge` chose."""
    if column is None or pa.types.is_null(column.type):
        return pa.nulls(rows, kind)
    if column.type == kind:
        return column
    return as_text(column) if kind == TEXT else _cast(column, kind)


def _wider(key: Key, kinds: Sequence[pa.DataType], scan: Scan) -> pa.DataType | None:
    """A type of their own family that holds every value, if there is one."""
    if not any(all(any(test(kind) for test in tests) for kind in kinds) for tests in _FAMILIES):
        return None
    with suppress(pa.ArrowException):
        schemas = [pa.schema([("", kind)]) for kind in kinds]
        wider = pa.unify_schemas(schemas, promote_options="permissive")[0].type
        if wider not in (pa.string(), TEXT):
            for column in scan(key, lambda field: field.type != wider):
                conformed(column, wider, 0)  # raises for 2^60 as a float, or year 9999 in ns
        return wider
    return None


def _categories(key: Key, kinds: Sequence[Any], values: pa.DataType, scan: Scan) -> pa.DataType:
    """The codes must number every input's words together, and an order must be that of all."""
    codes = max((kind.index_type for kind in kinds), key=lambda kind: kind.bit_width)
    ordered, words, first = all(kind.ordered for kind in kinds), set[Any](), None
    for column in scan(key, lambda field: pa.types.is_dictionary(field.type)):
        if codes.bit_width > 16 and not ordered:
            break
        for dictionary in (chunk.dictionary for chunk in column.chunks):
            if first is None or not dictionary.equals(first):
                ordered, first = ordered and first is None, dictionary
                words.update(as_text(dictionary).to_pylist())
        if len(words) >= 2 ** (codes.bit_width - 1):
            codes = pa.int32()
    return pa.dictionary(codes, values, ordered)


def _common(key: Key, fields: Sequence[pa.Field], scan: Scan) -> pa.DataType | None:
    kinds = [_without_views(field.type) for field in fields if not pa.types.is_null(field.type)]
    coded = [kind for kind in kinds if pa.types.is_dictionary(kind)]
    plain: list[pa.DataType] = []
    for kind in (kind.value_type if pa.types.is_dictionary(kind) else kind for kind in kinds):
        plain += [kind] if kind not in plain else []
    common = _wider(key, plain, scan) if plain[1:] else plain[0] if plain else pa.null()
    if common is not None and coded and len(coded) == len(kinds):
        return _categories(key, coded, common, scan)
    return common


def merge(
    inputs: Sequence[Mapping[Key, pa.Field]], scan: Scan, target: str, notes: list[Diagnostic]
) -> dict[Key, pa.Field]:
    """Every input's columns, in the order that they first come, for a `target` of this format."""
    by_key = defaultdict(list)
    for fields in inputs:
        for key, field in fields.items():
            by_key[key].append(field)
    merged = {}
    for key, some in by_key.items():
        kind, why = _common(key, some, scan), note("types_differ", key[:1])
        if kind is None and target == "text":  # where everything is text
            kind = TEXT
        held = kind is not None and _HOLDS.get(target, lambda kind: True)(kind)
        if kind is not None and not held:
            kind, why = None, note("type_not_held", key[:1], kind=str(kind))
        if kind is None:
            notes.append(why)
        nullable = len(some) < len(inputs) or any(field.nullable for field in some)
        alike = all(field.metadata == some[0].metadata for field in some) and kind is not None
        metadata = some[0].metadata if alike else None
        merged[key] = pa.field(key[0], TEXT if kind is None else kind, nullable, metadata)
    return merged
