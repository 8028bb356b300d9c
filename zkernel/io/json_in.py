"""Reading JSON: a file's values one at a time, and flat records as Arrow batches."""

from __future__ import annotations

import json
import re
import sys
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
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_ESCAPE = re.compile(
    r"\\ud[89ab]..\\ud[c-f]..|(?P<half>\\ud[89a-f]..)|\\.", re.IGNORECASE | re.DOTALL
)

Record = dict[str, Any]
Item = TypeVar("Item")


def _is_cut_off(error: Exception, text: str) -> bool:
    """Whether more text could mend it. The longest token that can be cut is an escaped pair."""
    if not isinstance(error, json.JSONDecodeError):
        return False
    return error.msg.startswith("Unterminated") or error.pos >= len(text) - len("\\ud83d\\ude00")


def _refusal(name: str, error: Exception, done: int) -> InputError:
    if isinstance(error, json.JSONDecodeError):
        return damaged(name, "JSON", f"after {done:,} record(s): {error.msg.lower()}")
    if isinstance(error, RecursionError):
        cause = f"nests deeper than the limit of about {sys.getrecursionlimit():,} levels"
    else:
        cause = f"has a number longer than the limit of {sys.get_int_max_str_digits():,} digits"
    return InputError(f"After {done:,} record(s), {name} {cause}. Export it again without that.")


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} has one JSON value larger than the limit of {_LARGEST_DOCUMENT >> 20} MiB. "
        "Save its rows as a list, or as a record on each line, which have no limit."
    )


def _whole_characters(document: str) -> str:
    """JavaScript can cut a text in the middle of an emoji, and no Arrow text holds the half."""
    return _ESCAPE.sub(lambda match: "\\ufffd" if match["half"] else match[0], document)


def values(name: str, text: Text) -> Iterator[Any]:
    """The items of the outermost list, or else each document, without holding the whole file."""
    blocks, decode = text.blocks(), json.JSONDecoder().raw_decode
    waiting = next(blocks).decode().lstrip()
    in_list = waiting.startswith("[") and not _LIST_ON_EACH_LINE.match(waiting)
    at, done = 1 if in_list else 0, 0
    has_surrogates = bool(_SURROGATE.search(waiting))
    while True:
        at = _BETWEEN.match(waiting, at).end()  # type: ignore[union-attr]
        if in_list and waiting.startswith("]", at):
            in_list, at = False, at + 1
            continue
        try:
            value, end = decode(waiting, at)
        except (ValueError, RecursionError) as error:
            if not _is_cut_off(error, waiting):
                raise _refusal(name, error, done) from None
            if (held := len(waiting) - at) >= _LARGEST_DOCUMENT:
                raise _too_large(name) from None
            # Doubling what waits keeps one large document from being parsed once for each block.
            wanted = 1 + min(held, _LARGEST_DOCUMENT - held) // decoding.BLOCK_BYTES
            if more := b"".join(islice(blocks, wanted)).decode():
                waiting, at = waiting[at:] + more, 0
                has_surrogates = bool(_SURROGATE.search(waiting))
                continue
            if waiting[at:].strip() or in_list:
                raise _refusal(name, error, done) from None
            return
        if has_surrogates and _SURROGATE.search(waiting, at, end):
            value = decode(_whole_characters(waiting[at:end]))[0]
        at, done = end, done + 1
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
