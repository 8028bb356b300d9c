"""OpenDocument. Its XML is read here, since calamine would drop its percents and its errors."""

from __future__ import annotations

import datetime
import re
import zipfile
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from zkernel.errors import InputError
from zkernel.io.base import MAX_CELL, check_width
from zkernel.io.decoding import too_long
from zkernel.io.workbooks.book import Book, Sheet, as_percent, check_extent

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SIGNS = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_ASIDES = ("office:annotation", "draw:frame", "draw:custom-shape")
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_PADDED = re.compile(r"0\d+|\d+(-\d+)+")  # such as a well's number


def _value(given: dict[str, str], text: str) -> Any:
    kind = given.get("office:value-type")
    if given.get("calcext:value-type") == "error":
        return text or "#ERROR"
    if kind in ("float", "currency", "percentage") and "office:value" in given:
        number = float(given["office:value"])
        if kind == "percentage" or text.endswith("%"):
            return as_percent(number, 100 if kind == "percentage" else 1)
        return text if _PADDED.fullmatch(text) and int(text.replace("-", "")) == number else number
    with suppress(ValueError, KeyError):
        if kind == "date":
            return datetime.datetime.fromisoformat(given["office:date-value"])
        if kind == "boolean":
            return given["office:boolean-value"] == "true"
        if kind == "time" and (match := _DURATION.fullmatch(given["office:time-value"])):
            hours, minutes, seconds = map(float, match.groups())
            span = datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
            return span if span.days else (datetime.datetime.min + span).time()
    return text or given.get("office:string-value", "")


class Ods(Book):
    """A run of like cells or rows is stored once. Blank ones are made only if something follows."""

    def __init__(self, name: str, archive: zipfile.ZipFile) -> None:
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise InputError(f"{name} has a password. Save a copy without one.")
        self.sheets, self._sheets, self._name = {}, dict[str, Sheet](), name
        self._style, self._hidden, self._title = "", set[str](), ""
        self._cell: dict[str, str] | None = None
        self._rows, self._row, self._text = list[list[Any]](), list[Any](), list[str]()
        self._blank_rows = self._blank_cells = self._repeats = self._asides = self._depth = 0
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        with archive.open("content.xml") as file:
            parser.ParseFile(file)

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if tag in _ASIDES or self._asides:
            self._asides += 1
        elif tag in _CELLS:
            self._cell, self._text = given, []
        elif tag == "text:p":
            self._text.append("\n" if self._text else "")
            self._depth += 1
        elif tag in _SIGNS:
            self._text.append(_SIGNS[tag] * min(int(given.get("text:c", 1)), MAX_CELL + 1))
        elif tag == "table:table-row":
            self._row, self._blank_cells = [], 0
            self._repeats = int(given.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            self._title, self._rows, self._blank_rows = given.get("table:name", ""), [], 0
            self.sheets[self._title] = given.get("table:style-name") not in self._hidden
            self._merged = list[tuple[int, int, int, int]]()
            self._sheets[self._title] = Sheet(self._rows, merged=self._merged)
        elif tag == "style:style":
            self._style = given.get("style:name", "")
        elif tag == "style:table-properties" and given.get("table:display") == "false":
            self._hidden.add(self._style)

    def _characters(self, text: str) -> None:
        if self._depth and not self._asides:
            self._text.append(text)

    def _end(self, tag: str) -> None:
        if self._asides:
            self._asides -= 1
        elif tag == "text:p":
            self._depth -= 1
        elif tag in _CELLS and self._cell is not None:
            self._add_cell(self._cell)
        elif tag == "table:table-row" and self._row:
            rows = len(self._rows) + self._blank_rows + self._repeats
            check_extent(self._name, self._title, rows, len(self._row))
            self._rows += [[]] * self._blank_rows + [self._row[:] for _ in range(self._repeats)]
            self._blank_rows = 0
        elif tag == "table:table-row":
            self._blank_rows += self._repeats

    def _add_cell(self, given: dict[str, str]) -> None:
        value = _value(given, text := "".join(self._text))
        count = int(given.get("table:number-columns-repeated", 1))
        if len(text) > MAX_CELL:
            raise too_long(self._name)
        # A formula whose result is an empty text still has a paragraph.
        if value == "" and "table:formula" in given and not self._text:
            value = "=" + given["table:formula"].partition("=")[2]
            self._sheets[self._title] = self._sheets[self._title]._replace(uncalculated=True)
        if value == "":
            self._blank_cells += count
        else:
            check_width(self._name, len(self._row) + self._blank_cells + count)
            top, left = len(self._rows) + self._blank_rows, len(self._row) + self._blank_cells
            down, across = (
                int(given.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns")
            )
            self._merged += [(top, left, top + down - 1, left + across - 1)] * (down * across > 1)
            self._row += [""] * self._blank_cells + [value] * count
            self._blank_cells = 0

    def sheet(self, title: str) -> Sheet:
        return self._sheets[title]
