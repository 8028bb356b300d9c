"""Writing xlsx. Text stays text, even when it starts with `=`."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa

from zkernel.errors import InputError, require
from zkernel.io.base import Dialect

MAX_ROWS = 1_048_575  # under the header
_MAX_TEXT = 32_767
# No leading zeros, and not so long that Excel would show it as 4.21E+13: those are identifiers.
_NUMBER = r"-?(0|[1-9]\d{0,9})(%s\d+)?([eE][-+]\d\d?)?%%?"
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NATIVE = (bool, int, float, Decimal, datetime.date, datetime.time, datetime.timedelta)


def _fits_as_it_is(value: Any) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    if isinstance(value, int | Decimal):
        return len(Decimal(value).as_tuple().digits) <= 15
    return isinstance(value, _NATIVE) and getattr(value, "tzinfo", None) is None


def write(path: Path, schema: pa.Schema, tables: Iterable[pa.Table], dialect: Dialect) -> None:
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

    def cell(value: Any, untyped: bool = False) -> Any:
        if value is None or value != value:
            return None
        if _fits_as_it_is(value):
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
            made.value, made.number_format = float(amount / 100), "0.00%"
        else:
            made.data_type = "s"
        return made

    headers, untyped = dict(dialect.headers), [name in dialect.untyped for name in schema.names]
    sheet.freeze_panes = "A2"
    try:
        sheet.append([cell(headers.get(name, name) or None) for name in schema.names])
        for batch in (batch for table in held for batch in table.to_batches(4096)):
            for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                sheet.append(list(map(cell, row, untyped)))
    finally:
        book.save(path)  # also after a refusal, since that is what removes openpyxl's scratch file
