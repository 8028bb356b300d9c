"""One set of columns for all of a source's inputs, in types that lose nothing."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa

from zkernel.io import nesting, parquet_out
from zkernel.io.texts import TEXT, as_text, is_plain
from zkernel.model.diagnostics import Diagnostic, note

Key = tuple[str, int]  # a column's name, and how many before it share that name
# Reads each input once, and yields the batches of those of its columns that the test picks.
Scan = Callable[[Callable[[Key, pa.Field], bool]], Iterator[tuple[Key, Any]]]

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


def _wider(kinds: Sequence[pa.DataType]) -> pa.DataType | None:
    """A type of their own family that should hold them all, if there is one."""
    if not any(all(any(test(kind) for test in tests) for kind in kinds) for tests in _FAMILIES):
        return None
    with suppress(pa.ArrowException):
        schemas = [pa.schema([("", kind)]) for kind in kinds]
        return pa.unify_schemas(schemas, promote_options="permissive")[0].type
    return None


class _Categories:
    """The codes must number every input's words together, and an order must be that of all."""

    def __init__(self, kinds: Sequence[Any]) -> None:
        self.codes = max((kind.index_type for kind in kinds), key=lambda kind: kind.bit_width)
        self.ordered = all(kind.ordered for kind in kinds)
        self._words = set[Any]()
        self._last: pa.Array | None = None

    @property
    def is_settled(self) -> bool:
        return bool(self.codes.bit_width > 16 and not self.ordered)

    def see(self, column: Any) -> None:
        for dictionary in (chunk.dictionary for chunk in column.chunks):
            if self._last is None or not dictionary.equals(self._last):
                self.ordered = self.ordered and self._last is None
                self._last = dictionary
                self._words.update(as_text(dictionary).to_pylist())
        if len(self._words) >= 2 ** (self.codes.bit_width - 1):
            self.codes = pa.int32()


class _CommonType:
    """The type that holds one column of every input. Their values may yet change it."""

    def __init__(self, fields: Sequence[pa.Field]) -> None:
        kinds = [_without_views(field.type) for field in fields if not pa.types.is_null(field.type)]
        coded = list(filter(pa.types.is_dictionary, kinds))
        plain: list[pa.DataType] = []
        for kind in kinds:
            values = kind.value_type if pa.types.is_dictionary(kind) else kind
            if values not in plain:
                plain.append(values)
        self._values = _wider(plain) if len(plain) > 1 else next(iter(plain), pa.null())
        self._may_overflow = len(plain) > 1 and self._values not in (pa.string(), TEXT)
        self._categories = _Categories(coded) if coded and len(coded) == len(kinds) else None

    def _must_cast(self, kind: pa.DataType) -> bool:
        return self._values is not None and self._may_overflow and kind != self._values

    def _must_count(self, kind: pa.DataType) -> bool:
        if self._values is None or self._categories is None:
            return False
        return pa.types.is_dictionary(kind) and not self._categories.is_settled

    def depends_on(self, field: pa.Field) -> bool:
        """Whether the values of an input's `field` could change it."""
        return self._must_cast(field.type) or self._must_count(field.type)

    def see(self, column: Any) -> None:
        if self._categories and self._must_count(column.type):
            self._categories.see(column)
        if self._must_cast(column.type):
            try:
                conformed(column, self._values, 0)
            except pa.ArrowException:  # for 2^60 as a float, or year 9999 in ns
                self._values = None

    def settled(self) -> pa.DataType | None:
        """None if no type but text holds every value."""
        if self._values is None or self._categories is None:
            return self._values
        return pa.dictionary(self._categories.codes, self._values, self._categories.ordered)


def _common_types(
    by_key: Mapping[Key, Sequence[pa.Field]], scan: Scan
) -> dict[Key, pa.DataType | None]:
    types = {key: _CommonType(fields) for key, fields in by_key.items()}
    for key, column in scan(lambda key, field: types[key].depends_on(field)):
        types[key].see(column)
    return {key: common.settled() for key, common in types.items()}


def merge(
    inputs: Sequence[Mapping[Key, pa.Field]], scan: Scan, target: str, notes: list[Diagnostic]
) -> dict[Key, pa.Field]:
    """Every input's columns, in the order that they first come, for a `target` of this format."""
    by_key = defaultdict(list)
    for fields in inputs:
        for key, field in fields.items():
            by_key[key].append(field)
    merged, common = {}, _common_types(by_key, scan)
    for key, some in by_key.items():
        kind, why = common[key], note("types_differ", key[:1])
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
