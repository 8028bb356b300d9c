"""What every kind of workbook offers."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cache, partial
from typing import Any, NamedTuple

from zkernel.errors import InputError, require
from zkernel.io.base import check_width
from zkernel.io.numerals import EXACT

MAX_UNPACKED = 2 << 30
MAX_CELLS = 1 << 26  # from A1 to a sheet's last cell. Each takes 32 bytes, even if it is blank.
_MAX_RATIO = 200  # real sheets pack about 10 to 1
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}

Shown = Callable[[Any], Any]  # from a cell's bare value to what a spreadsheet shows
Mark = tuple[int, int, Shown]  # with its row and column


class Sheet(NamedTuple):
    rows: list[list[Any]]  # from A1, with "" for a blank
    uncalculated: bool = False  # whether it has formulas that no spreadsheet has run
    merged: Sequence[tuple[int, int, int, int]] = ()  # first row and column, and last


class Book:
    sheets: dict[str, bool]  # each worksheet's title, and whether it is visible

    def sheet(self, title: str) -> Sheet:
        raise NotImplementedError


def check_size(name: str, archive: zipfile.ZipFile) -> None:
    unpacked = sum(item.file_size for item in archive.infolist())
    packed = sum(item.compress_size for item in archive.infolist())
    if unpacked > min(MAX_UNPACKED, max(_MAX_RATIO * packed, 1 << 26)):
        raise InputError(
            f"{name} unpacks to {unpacked / 2**20:,.0f} MiB; the limit is {MAX_UNPACKED >> 30} "
            f"GiB, and {_MAX_RATIO} times its packed size. Save the sheet as CSV."
        )


def check_extent(name: str, title: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        check_width(name, columns)
        raise InputError(
            f"Sheet {title!r} of {name} spans {rows:,} rows and {columns:,} columns; the limit is "
            f"{MAX_CELLS:,} cells. Clear any stray cells outside its table, or save it as CSV."
        )


def as_percent(value: Any, scale: int = 100) -> Any:
    if type(value) not in (int, float):
        return value
    return f"{EXACT}{(Decimal(repr(value)) * scale).normalize() + 0:f}%"


def _masked(mask: str, value: Any) -> Any:
    if type(value) not in (int, float) or value < 0 or value % 1:
        return value
    digits = list(str(int(value)).zfill(mask.count("0")))
    shown = [digits.pop() if mark == "0" else mark for mark in reversed(mask)]
    return "".join([*digits, *reversed(shown)])


@cache
def shown_by(style: str) -> Shown | None:
    """For the number formats that change what a cell says: percent, and 00-000-00000."""
    if "%" in re.sub(r'"[^"]*"|\\.|_.', "", style):
        return as_percent
    mask = re.sub(r'["\\]', "", style)
    if mask.partition(";")[0].rstrip("_) ").endswith("%"):  # the sign is only put after it
        return partial(as_percent, scale=1)
    return partial(_masked, mask) if re.fullmatch("0(-?0)+", mask) else None


def always(text: str) -> Shown:
    return lambda value: text


class Calamine(Book):
    """python-calamine reads the values. It drops formats and errors, so those come as marks."""

    def __init__(self, name: str, file: Any, archive: zipfile.ZipFile) -> None:
        calamine = require("python_calamine", "excel")
        file.seek(0)
        self.name, self.archive, self._book = name, archive, calamine.load_workbook(file)
        self.sheets = {
            sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
        }

    def marked(self, title: str, marks: Iterable[Mark]) -> list[list[Any]]:
        sheet = self._book.get_sheet_by_name(title)
        left, rows = [""] * (sheet.start or (0, 0))[1], []
        for row in sheet.iter_rows() if sheet.start else ():
            rows.append([] if row.count("") == len(row) else left + row if left else row)
        for at, column, shown in marks:
            rows += [[] for _ in range(at + 1 - len(rows))]
            rows[at] += [""] * (column + 1 - len(rows[at]))
            rows[at][column] = shown(rows[at][column])
        return rows
