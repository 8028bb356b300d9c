"""The old xls, through xlrd, which tells a cell's format and its error as calamine does not."""

from __future__ import annotations

import datetime
import io
from typing import Any

from zkernel.errors import InputError, require
from zkernel.io.workbooks.book import ERRORS, Book, Sheet, shown_by

_FORMULA = "=(not calculated)"


class Xls(Book):
    def __init__(self, name: str, file: Any) -> None:
        self._xlrd, data = require("xlrd", "excel"), file.read()
        locked = InputError(f"{name} has a password. Save a copy without one.")
        if "EncryptedPackage".encode("utf-16-le") in data:  # a newer workbook, in the old wrapper
            raise locked
        try:
            self._book = self._xlrd.open_workbook(
                file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except self._xlrd.XLRDError as error:
            raise locked if "encrypted" in str(error) else error from None
        # A library gives a formula an empty text, and unlike a spreadsheet writes no summary.
        self._by_a_library = "SummaryInformation".encode("utf-16-le") not in data
        self.sheets = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def _value(self, cell: Any) -> Any:
        xlrd, book = self._xlrd, self._book
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ERRORS.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and self._by_a_library:
            return _FORMULA
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return cell.value
        style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_958_000:  # the year 9999
            if style.lower().startswith("[h"):
                return datetime.timedelta(milliseconds=round(cell.value * 86_400_000))
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        shown = shown_by(style)
        return shown(cell.value) if shown else cell.value

    def sheet(self, title: str) -> Sheet:
        sheet = self._book.sheet_by_name(title)
        rows = [list(map(self._value, row)) for row in sheet.get_rows()]
        merged = [(top, left, below - 1, past - 1) for top, below, left, past in sheet.merged_cells]
        return Sheet(rows, any(_FORMULA in row for row in rows), merged)
