"""What every kind of workbook offers."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from zkernel.errors import InputError, require
from zkernel.io.base import check_width
from zkernel.io.workbooks.number_formats import Shown

MAX_CELLS = 1 << 26  # from A1 to a sheet's last cell. Each takes 32 bytes, even if it is blank.
ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
SOME_ERROR = "#ERROR"

Mark = tuple[int, int, Shown]  # a cell's row and column, and how it is shown
Merged = tuple[int, int, int, int]  # the first row and column of a merged cell, and the last


class Sheet(NamedTuple):
    rows: list[list[Any]]  # from A1, with "" for a blank
    uncalculated: bool = False  # whether it has formulas that no spreadsheet has run
    merged: Sequence[Merged] = ()
    is_bare: bool = False  # whether its formats and its error cells could not be read


class Book:
    sheets: dict[str, bool]  # each worksheet's title, and whether it is visible

    def sheet(self, title: str) -> Sheet:
        raise NotImplementedError


def check_extent(name: str, title: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        check_width(name, columns)
        raise InputError(
            f"Sheet {title!r} of {name} spans {rows:,} rows and {columns:,} columns; the limit is "
            f"{MAX_CELLS:,} cells. Clear any stray cells outside its table, or save it as CSV."
        )


def has_password(name: str) -> InputError:
    return InputError(f"{name} has a password. Save a copy without one.")


def always(text: str) -> Shown:
    return lambda value: text


class Calamine(Book):
    """python-calamine reads the values. It drops formats and errors, so those come as marks."""

    def __init__(self, name: str, file: Any) -> None:
        calamine = require("python_calamine", "excel")
        file.seek(0)
        self.name, self._book = name, calamine.load_workbook(file)
        self.sheets = {
            sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
        }

    def place_of(self, title: str) -> int:
        """Its place among all the sheets, charts too."""
        return int(self._book.sheet_names.index(title))

    def _values(self, title: str) -> Any:
        """From version 0.12 calamine warns unless it is told whether to look for merged cells."""
        load = self._book.get_sheet_by_name
        must_be_told = "load_merged_cells" in inspect.signature(load).parameters
        return load(title, load_merged_cells=False) if must_be_told else load(title)

    def marked(self, title: str, marks: Iterable[Mark]) -> list[list[Any]]:
        sheet = self._values(title)
        left, rows = [""] * (sheet.start or (0, 0))[1], []
        for row in sheet.iter_rows() if sheet.start else ():
            rows.append([] if row.count("") == len(row) else left + row if left else row)
        for at, column, shown in marks:
            rows += [[] for _ in range(at + 1 - len(rows))]
            rows[at] += [""] * (column + 1 - len(rows[at]))
            rows[at][column] = shown(rows[at][column])
        return rows

    def sheet(self, title: str) -> Sheet:
        return Sheet(self.marked(title, ()), is_bare=True)
