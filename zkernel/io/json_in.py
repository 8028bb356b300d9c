"""Reading JSON: a file's values one at a time, and flat records as Arrow batches."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, TypeVar

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.io import decoding, implied
from zkernel.io.base import MAX_CELL, Dialect, Reader, check_width, damaged, select
from zkernel.io.decoding import Text
from zkernel.io.numerals import as_text

_BATCH_ROWS = 1 << 14
_LARGEST_DOCUMENT = 1 << 28  # characters in one value, which is held in memory
_LARGEST_EXACT = 2**53  # a float64 holds every whole number up to this
_BETWEEN = re.compile(r"[\s\x1e]*,?\s*")
_LIST_ON_EACH_LINE = re.compile(r"\[[^\[{\n]*\]\s*\n\s*\[")

Record = dict[str, Any]
Item = TypeVar("Item")


def values(name: str, text: Text) -> Iterator[Any]:
    """The items of the outermost list, or else each document, without holding the whole file."""
    blocks, decode = text.blocks(), json.JSONDecoder().raw_decode
    waiting = next(blocks).decode().lstrip()
    in_list = waiting.startswith("[") and not _LIST_ON_EACH_LINE.match(waiting)
    at = 1 if in_list else 0
    done = 0
    while True:
        at = _BETWEEN.match(waiting, at).end()  # type: ignore[union-attr]
        if in_list and waiting.startswith("]", at):
            in_list, at = False, at + 1
            continue
        try:
            value, at = decode(waiting, at)
        except (ValueError, RecursionError) as error:
            # Doubling what waits keeps one large document from being parsed once for each block.
            wanted = 1 + (len(waiting) - at) // decoding.BLOCK_BYTES
            if more := b"".join(islice(blocks, wanted)).decode():
                waiting, at = waiting[at:] + more, 0
                if len(waiting) < _LARGEST_DOCUMENT:
                    continue
            if waiting[at:].strip() or in_list:
                cause = getattr(error, "msg", "it nests too deeply").lower()
                raise damaged(name, "JSON", f"after {done:,} record(s): {cause}") from None
            return
        done += 1
        yield value


def in_batches(items: Iterable[Item]) -> Iterator[list[Item]]:
    rest = iter(items)
    while batch := list(islice(rest, _BATCH_ROWS)):
        yield batch


def keys_of(records: Iterable[Record]) -> tuple[str, ...]:
    """All that any of the records has, in the order that they first come."""
    return tuple(dict.fromkeys(chain.from_iterable(records)))


def are_flat(records: Iterable[Record]) -> bool:
    """Whether none of the records holds an object or a list."""
    cells = chain.from_iterable(map(dict.values, records))
    return {dict, list}.isdisjoint(map(type, cells))


def _arrow_type(types: set[type]) -> pa.DataType:
    if types == {bool}:
        return pa.bool_()
    if types == {int}:
        return pa.int64()
    return pa.float64() if types <= {int, float} else pa.string()


def with_cells(reader: Reader, cells: Record) -> Reader:
    """`reader`, with more columns that each have one cell in every row."""
    exact = {
        key: str(cell) if type(cell) is int and abs(cell) > _LARGEST_EXACT else cell
        for key, cell in cells.items()
    }
    extended = implied.with_keys(reader, list(exact.items()))
    extended.path_columns = ()
    return extended


class JsonReader(Reader):
    """A table of flat records, which `records` gives from the start each time it is called.

    A field may first come in any record, so one pass finds them all, and their types.
    """

    def __init__(self, name: str, text: Text, records: Callable[[], Iterable[Record]]) -> None:
        super().__init__(name)
        self._text, self._records, self.rows = text, records, 0
        types: dict[str, set[type]] = defaultdict(set)
        for batch in self._record_batches():
            self.rows += len(batch)
            keys = keys_of(batch)
            check_width(name, len(types.keys() | keys))
            for key in keys:
                types[key] |= self._types([record.get(key) for record in batch])
        if not types:
            raise InputError(f"{name} is empty. It needs a record for each sample.")
        self.schema = pa.schema((key, _arrow_type(found)) for key, found in types.items())
        self.blank_columns = frozenset(key for key, found in types.items() if not found)
        mixed = frozenset(
            key
            for key, found in types.items()
            if found - {str} and _arrow_type(found) == pa.string()
        )
        self.dialect = Dialect(untyped=mixed, marked=mixed)

    def _record_batches(self) -> Iterator[list[Record]]:
        with self._text.guard():
            yield from in_batches(self._records())

    def _types(self, cells: list[Any]) -> set[type]:
        """Those of a column's cells. A whole number that is too long for a float counts as text."""
        types = set(map(type, cells)) - {type(None)}
        if str in types and max([len(cell) for cell in cells if type(cell) is str]) > MAX_CELL:
            raise decoding.too_long(self.name)
        if int in types and max([abs(c) for c in cells if type(c) is int]) > _LARGEST_EXACT:
            types.add(str)
        return types

    def _column(self, batch: list[Record], field: pa.Field) -> pa.Array:
        key = field.name
        cells = [record.get(key) for record in batch]
        if key in self.dialect.marked:
            cells = list(map(as_text, cells))
        return pa.array(cells, field.type)

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        for batch in self._record_batches():
            arrays = [self._column(batch, field) for field in self.schema]
            yield select(pa.table(arrays, schema=self.schema), columns)
