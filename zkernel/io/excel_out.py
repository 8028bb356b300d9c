"""Writing xlsx. Text stays text, even when it starts with `=`."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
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
_SMALL_TIMES = ("microsecond", "microseconds", "nanosecond", "nanoseconds")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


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


def write(
    path: Path,
    schema: pa.Schema,
    tables: Iterable[pa.Table],
    dialect: Dialect,
    notes: list[Diagnostic],
) -> None:
    openpyxl = require("openpyxl", "excel")
    # Gathered first, so that too many rows are refused before the slow part.
    held, rows = [], 0
    for table in tables:
        held.append(table)
        if (rows := rows + len(table)) > MAX_ROWS:
            raise InputError(
                f"An xlsx sheet holds {MAX_ROWS + 1:,} rows, and there are more. Write .parquet or "
                ".csv."
            )
    book = openpyxl.Workbook(write_only=True)
    sheet, number = book.create_sheet("zkernel"), re.compile(_NUMBER % re.escape(dialect.decimal))

    def cell(value: Any, untyped: bool = False, marked: bool = False) -> Any:
        if value is None or value != value:
            return None
        if marked and isinstance(value, str) and value.startswith(EXACT):
            if untyped := value.endswith("%"):
                value = value[1:].replace(".", dialect.decimal)
            else:
                value = _typed(value[1:])
        if not isinstance(value, str):
            return value
        text = _CONTROL.sub(lambda match: f"_x{ord(match[0]):04X}_", str(value))
        if len(text) > _MAX_TEXT:
            raise InputError(
                f"An xlsx cell holds {_MAX_TEXT:,} characters, and one has more. Write .parquet or "
                ".csv."
            )
        made = openpyxl.cell.WriteOnlyCell(sheet, text)
        if untyped and number.fullmatch(text):
            amount = Decimal(text.replace(",", ".").rstrip("%"))
            if not text.endswith("%"):
                return float(amount)
            places = len(text.rstrip("%").partition(dialect.decimal)[2])
            made.value, made.number_format = float(amount / 100), f"{0:.{places}f}%"
        else:
            made.data_type = "s"
        return made

    whole = pa.concat_tables(held) if held else schema.empty_table()
    headers, columns, untyped = dict(dialect.headers), [], []
    for name, column in zip(schema.names, whole.columns, strict=True):
        if (values := _values(column)) is None:
            column = as_text(column)
            notes.append(note("values_not_held", [name]))
        loose = values is not None and name in dialect.untyped
        untyped.append(
            loose and (name in dialect.numbers or _holds_numbers(values or [], dialect.decimal))
        )
        columns.append(column)
    marked = [name in dialect.marked for name in schema.names]
    sheet.freeze_panes = "A2"
    try:
        sheet.append([cell(headers.get(name, name) or None) for name in schema.names])
        for batch in pa.table(columns, schema.names).to_batches(4096):
            for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                sheet.append(list(map(cell, row, untyped, marked)))
    finally:
        book.save(path)  # also after a refusal, since that is what removes openpyxl's scratch file
