"""Rows of typed cells, as a workbook holds them, as text or as columns. A blank cell is ""."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from zkernel.io.base import MAX_CELL, check_width
from zkernel.io.decoding import too_long
from zkernel.io.numerals import EXACT, as_text, in_digits

Cells = Sequence[Any]


class Labelled(NamedTuple):
    """A number that its format shows with a label, which may be its unit."""

    number: float  # as it is shown, which may be the thousands of what is stored
    label: str
    bare: float | str  # what the cell is where its label does not count
    limit: str = ""  # a sign such as "<" before it

    def __str__(self) -> str:
        return f"{self.limit} {in_digits(Decimal(repr(self.number)))} {self.label}".strip()


def as_percent(shown: float | Decimal) -> str:
    """The cell that shows this many percent."""
    return f"{EXACT}{in_digits(Decimal(str(shown)))}%"


def _is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def trimmed(name: str, rows: Iterable[list[Any]]) -> list[list[Any]]:
    """Without the blanks that end each row, and with one blank row for any run of them."""
    kept: list[list[Any]] = []
    for row in rows:
        while row and _is_blank(row[-1]):
            row.pop()
        if row or (kept and kept[-1]):
            check_width(name, len(row))
            kept.append(row)
    return kept


def _tidy(cell: Any) -> Any:
    """A sheet holds whole numbers as floats, and dates as moments."""
    if type(cell) is float and cell.is_integer() and abs(cell) < 1e16:
        return int(cell)
    is_day = type(cell) is datetime.datetime and cell.time() == datetime.time()
    return cell.date() if is_day else cell


def bare(cell: Any) -> Any:
    """Without any label."""
    return cell.bare if type(cell) is Labelled else cell


def _moment(cell: Any) -> Any:
    is_day = type(cell) is datetime.date
    return datetime.datetime.combine(cell, datetime.time()) if is_day else cell


def as_headers(row: Cells) -> list[str]:
    """A day has its time here, as a column of pandas' that is headed by one has."""
    return [(as_text(_moment(_tidy(bare(cell)))) or "").removeprefix(EXACT) for cell in row]


def as_texts(rows: Sequence[Cells], width: int = 0) -> list[list[str]]:
    """What is not text in the sheet is marked as exact."""
    return [[as_text(_tidy(c)) or "" for c in row] + [""] * (width - len(row)) for row in rows]


def _numbers(cells: Cells) -> pa.Array:
    array = pa.array(cells, pa.float64())
    values = np.asarray(array.drop_null())
    whole = (values == values.round()).all() and abs(values).max() < 1e16
    return array.cast(pa.int64(), safe=False) if whole else array


def column(name: str, cells: Cells) -> tuple[pa.Array, bool]:
    """The cells in their own type if they share one, else as text; and if it may hold numbers."""
    kinds = set(map(type, cells))
    if str in kinds:
        cells = [None if cell == "" else cell for cell in cells]
        kinds = set(map(type, cells)) - {type(None)}
    if str in kinds and any(isinstance(cell, str) and len(cell) > MAX_CELL for cell in cells):
        raise too_long(name)
    if kinds <= {str}:
        return pa.array(cells, pa.string()), any(cell and cell.endswith("%") for cell in cells)
    if kinds <= {int, float}:
        return _numbers(cells), False
    cells = list(map(_tidy, cells))
    kinds = set(map(type, cells)) - {type(None)}
    if kinds == {datetime.date, datetime.datetime}:
        cells = list(map(_moment, cells))
    elif len(kinds) > 1 or Labelled in kinds:
        return pa.array(map(as_text, map(_moment, cells)), pa.string()), True
    return pa.array(cells), False
