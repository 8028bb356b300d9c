"""The old xls, through xlrd, which tells a cell's format and its error as calamine does not."""

from __future__ import annotations

import datetime
import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from zkernel.errors import require
from zkernel.io.workbooks.book import ERRORS, SOME_ERROR, Book, Sheet, has_password
from zkernel.io.workbooks.number_formats import shown_by

_NOT_CALCULATED = "=(not calculated)"
# The kinds of record, as [MS-XLS] numbers them, and the kind of substream that is a worksheet.
_FORMULA, _SHEET, _START = 0x06, 0x85, 0x809
_WORKSHEET = 0


def _records(stream: bytes) -> Iterator[tuple[int, int]]:
    """Each record's kind, and where it starts."""
    at = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        yield kind, at
        at += 4 + length


def _formulas(stream: bytes) -> dict[int, list[tuple[int, int]]]:
    """The row and the column of each formula, by its worksheet's place."""
    starts, place, found = list[int](), -1, defaultdict(list)
    for kind, at in _records(stream):
        if kind == _SHEET and stream[at + 9] == _WORKSHEET:
            starts.append(struct.unpack_from("<I", stream, at + 4)[0])
        elif kind == _START and at in starts:
            place = starts.index(at)
        elif kind == _FORMULA:
            found[place].append(struct.unpack_from("<HH", stream, at + 4))
    return found


class Xls(Book):
    def __init__(self, name: str, file: Any) -> None:
        self._xlrd, data = require("xlrd", "excel"), file.read()
        locked = has_password(name)
        if "EncryptedPackage".encode("utf-16-le") in data:  # a newer workbook, in the old wrapper
            raise locked
        try:
            self._book = self._xlrd.open_workbook(
                file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except self._xlrd.XLRDError as error:
            raise locked if "encrypted" in str(error) else error from None
        # A library gives a formula an empty text, and unlike a spreadsheet writes no summary.
        is_by_a_library = "SummaryInformation".encode("utf-16-le") not in data
        self._formulas = _formulas(self._stream(data)) if is_by_a_library else {}
        self.sheets = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def _stream(self, data: bytes) -> bytes:
        document = self._xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
        return document.get_named_stream("Workbook") or document.get_named_stream("Book") or b""

    def _format(self, style: int) -> str:
        book = self._book
        key = book.xf_list[style].format_key if style < len(book.xf_list) else None
        return (book.format_map[key].format_str or "") if key in book.format_map else ""

    def _value(self, cell: Any) -> Any:
        xlrd, book = self._xlrd, self._book
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ERRORS.get(cell.value, SOME_ERROR)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return cell.value
        style = self._format(cell.xf_index)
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
        formulas = self._formulas.get(sheet.number, ())
        uncalculated = [(row, column) for row, column in formulas if rows[row][column] == ""]
        for row, column in uncalculated:
            rows[row][column] = _NOT_CALCULATED
        return Sheet(rows, bool(uncalculated), merged)
