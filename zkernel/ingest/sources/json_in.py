"""Reading JSON: records in a list or one to a line, and the other shapes that pandas writes."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.ingest.layout.cells import input_in, is_unit
from zkernel.ingest.layout.content import Content, of_table
from zkernel.ingest.request import Request
from zkernel.ingest.sources import grids
from zkernel.io import decoding
from zkernel.io.base import MAX_CELL, Dialect, Reader, check_width, damaged, select
from zkernel.io.decoding import Text
from zkernel.io.grids import trimmed
from zkernel.io.numerals import as_text

START = re.compile(rb'\s*(\[\s*([{\[\]]|$)|\{\s*("|\}|$))')
_BETWEEN = re.compile(r"[\s\x1e]*,?\s*")
_BATCH_ROWS = 1 << 14
_LARGEST_DOCUMENT = 1 << 28
_UNIT_KEYS = ("unit", "units", "uom")
_NUMBERS = {int, float}

Record = dict[str, Any]


def _values(text: Text, name: str) -> Iterator[Any]:
    """The items of the outermost list, or else each document, without holding the whole file."""
    blocks, decode = text.blocks(), json.JSONDecoder().raw_decode
    waiting, at, done = next(blocks).decode().lstrip(), 0, 0
    in_list = waiting.startswith("[") and not re.match(r"\[[^\[{\n]*\]\s*\n\s*\[", waiting)
    at += in_list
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


def _names_input(text: str) -> bool:
    return input_in(text) is not None


def _unwrapped(document: Record) -> list[Any]:
    """The rows in a file that is one object."""
    values = list(document.values())
    lists = [v for v in values if isinstance(v, list) and v and isinstance(v[0], dict | list)]
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [document["columns"], *document["data"]]
    if len(lists) == 1 and not _is_by_name(lists[0]):
        beside = {k: v for k, v in document.items() if not isinstance(v, dict | list)}
        return [beside | row if isinstance(row, dict) else row for row in lists[0]]
    if values and all(isinstance(v, list) and len(v) == len(values[0]) for v in values):
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    if values and all(isinstance(v, dict) for v in values):
        inner = list(dict.fromkeys(chain.from_iterable(values)))
        if sum(map(_names_input, document)) > sum(map(_names_input, inner)):
            is_counted = inner == [str(i) for i in range(len(inner))]
            index = {} if is_counted else {"index": dict(zip(inner, inner, strict=True))}
            return [
                {name: cells.get(row) for name, cells in (index | document).items()}
                for row in inner
            ]
        if any(all(key in row for row in values) for key in inner):
            return [{"index": key} | row for key, row in document.items()]
    if len(nested := [v for v in values if isinstance(v, dict)]) == len(values) == 1:
        return _unwrapped(nested[0])
    return [document]


def _is_by_name(items: list[Any]) -> bool:
    """Whether it is a list such as [{"name": "Methane", "value": 92}, ...]."""
    return all(isinstance(item, dict) and 1 < len(item) < 4 for item in items) and any(
        isinstance(cell, str) and _names_input(cell) for cell in items[0].values()
    )


def _flat(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A nested field is named by its path. A value beside its unit is one field."""
    for key, value in record.items():
        if isinstance(value, list) and value and _is_by_name(value):
            value = dict(map(_named, value))
        if not isinstance(value, dict):
            yield prefix + key, json.dumps(value) if isinstance(value, list) else value
        elif "value" in value:
            unit = next((value[name] for name in _UNIT_KEYS if value.get(name)), None)
            yield prefix + key + f" ({unit})" * bool(unit), value["value"]
            rest = {
                name: cell for name, cell in value.items() if name not in ("value", *_UNIT_KEYS)
            }
            yield from _flat(rest, f"{prefix}{key}.")
        else:
            yield from _flat(value, f"{prefix}{key}.")


def _named(item: Record) -> tuple[str, Any]:
    words = [cell for cell in item.values() if isinstance(cell, str)]
    key, number = next(((k, v) for k, v in item.items() if not isinstance(v, str)), ("", None))
    unit = next(filter(is_unit, [*words[1:], key]), "")
    return "".join(words[:1]) + f" ({unit})" * bool(unit), number


class JsonReader(Reader):
    """A field may first come in any record, so one pass finds them all, and their types."""

    def __init__(self, name: str, text: Text, rows: list[Any] | None) -> None:
        super().__init__(name)
        self._text, self._rows, self.rows = text, rows, 0
        kinds: dict[str, set[type]] = defaultdict(set)
        for batch in self._columns():
            self.rows += len(next(iter(batch.values()), ()))
            for key, cells in batch.items():
                kinds[key] |= self._kinds(cells)
            check_width(name, len(kinds))
        if not kinds:
            raise InputError(f"{name} is empty. It needs a record for each sample.")
        self.schema = pa.schema((key, _type(found)) for key, found in kinds.items())
        mixed = frozenset(
            k for k, found in kinds.items() if found - {str} and _type(found) == pa.string()
        )
        self.dialect = Dialect(untyped=mixed, marked=mixed)
        self.notes = text.notes

    def _kinds(self, cells: list[Any]) -> set[type]:
        kinds = set(map(type, cells)) - {type(None)}
        if str in kinds and any(type(cell) is str and len(cell) > MAX_CELL for cell in cells):
            raise decoding.too_long(self.name)
        huge = int in kinds and any(type(cell) is int and abs(cell) > 2**53 for cell in cells)
        return kinds | {str} if huge else kinds

    def _columns(self) -> Iterator[dict[str, list[Any]]]:
        with self._text.guard():
            records = iter(self._rows) if self._rows is not None else _values(self._text, self.name)
            while batch := list(islice(records, _BATCH_ROWS)):
                if not all(type(record) is dict for record in batch):
                    raise damaged(self.name, "JSON records", "an item is not an object")
                if {dict, list} & set(map(type, chain.from_iterable(map(dict.values, batch)))):
                    batch = [dict(_flat(record)) for record in batch]
                keys = dict.fromkeys(chain.from_iterable(batch))
                check_width(self.name, len(keys))
                yield {key: [record.get(key) for record in batch] for key in keys}

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        for batch in filter(None, self._columns()):
            blank, arrays = [None] * len(next(iter(batch.values()))), []
            for field in self.schema:
                cells = batch.get(field.name, blank)
                cells = list(map(as_text, cells)) if field.name in self.dialect.marked else cells
                arrays.append(pa.array(cells, field.type))
            yield select(pa.table(arrays, schema=self.schema), columns)


def _type(kinds: set[type]) -> pa.DataType:
    if kinds == {bool}:
        return pa.bool_()
    return pa.int64() if kinds == {int} else pa.float64() if kinds <= _NUMBERS else pa.string()


def content_of(name: str, text: Text, options: Request) -> Content:
    with text.guard():
        values = _values(text, name)
        first = list(islice(values, 2))
        alone = len(first) == 1 and text.head.lstrip().startswith(b"{")
        rows = _unwrapped(first[0]) if alone else None
        if isinstance((rows or first or [None])[0], list):
            lines = rows or [*first, *values]
            if not all(isinstance(line, list) for line in lines):
                raise damaged(name, "JSON rows", "an item is not a list")
            cells = ([_cell(cell) for cell in line] for line in lines)
            if grid := trimmed(name, cells):
                return grids.content_of(name, grid)
    return of_table(JsonReader(name, text, rows))


def _cell(value: Any) -> Any:
    return "" if value is None else json.dumps(value) if isinstance(value, dict | list) else value
