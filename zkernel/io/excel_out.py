"""Writing xlsx. Text stays text, even when it starts with `=`."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from zkernel.errors import InputError, require
from zkernel.io.base import Dialect
from zkernel.io.numerals import EXACT, is_number
from zkernel.io.texts import as_text, is_plain
from zkernel.model.diagnostics import Diagnostic, note

MAX_ROWS = 1_048_575  # under the header
_MAX_TEXT = 32_767
_NUMBER = r"-?(0|[1-9]\d*)(%s\d+)?([eE][-+]\d\d?)?%%?"
# A number that a spreadsheet shows just as it was typed. 007, 1.10 and 42133042150000 are names.
_AS_TYPED = r"-?(0|[1-9]\d{0,9})(%s\d*[1-9]|(%s\d+)?%%)?"
_PERCENT = re.compile(_NUMBER % r"\." + "(?<=%)")
_LABELLED = re.compile(r'(-?\d+(?:\.\d+)?) ([^"]+)')
_SMALL_TIMES = ("microsecond", "microseconds", "nanosecond", "nanoseconds")
# What ST_Xstring escapes: what XML cannot hold or would change, and the start of a seeming escape.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def _fits(value: Any) -> bool:
    """Whether a cell holds all of it: 15 digits, or a time from 1900 to the millisecond."""
    if isinstance(value, float):
        return not math.isinf(value)
    if isinstance(value, int | Decimal):
        return len(Decimal(value).as_tuple().digits) <= 15
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        finer = sum(getattr(value, name, 0) % 1000 for name in _SMALL_TIMES)
        return (
            not finer
            and getattr(value, "year", 1900) >= 1900
            and not getattr(value, "tzinfo", None)
        )
    return value is None or isinstance(value, str)


def _values(column: Any) -> list[Any] | None:
    """The cells as a sheet holds them, or None if some would be changed."""
    if is_plain(column.type) or pa.types.is_duration(column.type):
        with suppress(OverflowError, ValueError):  # a year past 9999
            values = column.to_pylist()
            return values if all(map(_fits, values)) else None
    return None


def _holds_numbers(cells: list[Any], decimal: str) -> bool:
    """For text that nothing reads as numbers: whether it looks the same if it becomes them."""
    as_typed = re.compile(_AS_TYPED % ((re.escape(decimal),) * 2))
    numbers = (cell for cell in set(cells) if isinstance(cell, str) and is_number(cell))
    return all(as_typed.fullmatch(cell) and len(cell) <= 16 for cell in numbers)


def _typed(text: str) -> Any:
    """A marked cell as the value that it was, if a sheet holds all of that."""
    readers = (Decimal, datetime.datetime.fromisoformat, {"True": True, "False": False}.__getitem__)
    for read in (*readers, datetime.time.fromisoformat):
        with suppress(ArithmeticError, ValueError, KeyError):
            if isinstance(value := read(text), Decimal):
                is_float = value.is_finite() and Decimal(repr(float(value))) == value
                return float(value) if is_float and (_fits(value) or not text.isdigit()) else text
            return value
    return text


def _too_much(what: str) -> InputError:
    return InputError(f"An xlsx {what}. Write .parquet or .csv.")


def _gathered(schema: pa.Schema, tables: Iterable[pa.Table]) -> pa.Table:
    """All the rows, so that too many are refused before the slow part."""
    held, rows = [], 0
    for table in tables:
        held.append(table)
        if (rows := rows + len(table)) > MAX_ROWS:
            raise _too_much(f"sheet holds {MAX_ROWS + 1:,} rows, and there are more")
    return pa.concat_tables(held) if held else schema.empty_table()


class _Cells:
    """Makes the cells of a sheet, from text that has this `decimal` mark."""

    def __init__(self, sheet: Any, decimal: str) -> None:
        self._new = partial(require("openpyxl", "excel").cell.WriteOnlyCell, sheet)
        self._decimal, self._number = decimal, re.compile(_NUMBER % re.escape(decimal))

    def _formatted(self, number: float, code: str) -> Any:
        made = self._new(number)
        made.number_format = code
        return made

    def text(self, text: str) -> Any:
        text = _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
        if len(text) > _MAX_TEXT:
            raise _too_much(f"cell holds {_MAX_TEXT:,} characters, and one has more")
        made = self._new(text)
        made.data_type = "s"
        return made

    def _figure(self, text: str) -> Any:
        amount = Decimal(text.replace(",", ".").rstrip("%"))
        if not text.endswith("%"):
            return float(amount)
        places = len(re.sub(r"^[^.,]*.?", "", text.rstrip("%")))
        return self._formatted(float(amount / 100), f"{0:.{places}f}%")

    def _exact(self, text: str) -> Any:
        """A cell that was no text in its source."""
        if labelled := _LABELLED.fullmatch(text):
            return self._formatted(float(labelled[1]), f'General" {labelled[2]}"')
        if _PERCENT.fullmatch(text):
            return self._figure(text)
        value = _typed(text)
        return self.text(value) if isinstance(value, str) else value

    def cell(self, value: Any, untyped: bool = False, marked: bool = False) -> Any:
        if not isinstance(value, str):
            return None if value != value else value
        if marked and value.startswith(EXACT):
            return self._exact(value[1:])
        is_figure = untyped and self._number.fullmatch(value)
        return self._figure(value) if is_figure else self.text(value)


def write(
    path: Path,
    schema: pa.Schema,
    tables: Iterable[pa.Table],
    dialect: Dialect,
    notes: list[Diagnostic],
) -> None:
    openpyxl = require("openpyxl", "excel")
    columns, untyped = [], []
    for name, column in zip(schema.names, _gathered(schema, tables).columns, strict=True):
        if (values := _values(column)) is None:
            column = as_text(column)
            notes.append(note("values_not_held", [name]))
        loose = values is not None and name in dialect.untyped
        untyped.append(
            loose and (name in dialect.numbers or _holds_numbers(values or [], dialect.decimal))
        )
        columns.append(column)
    headers, marked = dict(dialect.headers), [name in dialect.marked for name in schema.names]
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("zkernel")
    sheet.freeze_panes, cell = "A2", _Cells(sheet, dialect.decimal).cell
    try:
        sheet.append([cell(headers.get(name, name) or None) for name in schema.names])
        for batch in pa.table(columns, schema.names).to_batches(4096):
            for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                sheet.append(list(map(cell, row, untyped, marked)))
    finally:
        book.save(path)  # also after a refusal, since that is what removes openpyxl's scratch file
