"""xlsb. Its records are searched for what calamine drops: formats and errors."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from zkernel.io.workbooks.book import (
    ERRORS,
    SOME_ERROR,
    Calamine,
    Mark,
    Sheet,
    always,
    check_extent,
)
from zkernel.io.workbooks.number_formats import BUILT_IN, Shown, shown_by
from zkernel.io.workbooks.package import Package

BOOK = "xl/workbook.bin"
# The kinds of record, as [MS-XLSB] numbers them.
_ROW, _FORMAT, _STYLE, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_SHARED_CELL, _SHARED_TEXT = 7, 19
_FILLED_CELLS, _ERROR_CELLS = range(2, 12), (3, 11)


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each record's kind, and where its body starts. Kind and length have 7 bits to a byte."""
    at, end = 0, len(data)
    while at < end:
        kind, at = data[at], at + 1
        if kind > 127:
            kind, at = kind & 127 | data[at] << 7, at + 1
        length, shift, at = data[at] & 127, 7, at + 1
        while data[at - 1] > 127:
            length, shift, at = length | (data[at] & 127) << shift, shift + 7, at + 1
        yield kind, at
        at += length


def _text(data: bytes, at: int) -> tuple[str, int]:
    """The text that starts `at`, and where it ends."""
    end = at + 4 + 2 * max(struct.unpack_from("<i", data, at)[0], 0)
    return data[at + 4 : end].decode("utf-16-le"), end


class Xlsb(Calamine):
    def __init__(self, package: Package, file: Any) -> None:
        super().__init__(package.name, file)
        self._package, self._parts = package, package.related(BOOK)

    @cached_property
    def _text_lengths(self) -> list[int]:
        """Those of the shared texts, which calamine copies into every cell that has one."""
        data = self._package.read(self._parts.get("sharedStrings", "xl/sharedStrings.bin"))
        starts = (at + 1 for kind, at in _records(data) if kind == _SHARED_TEXT)
        return [struct.unpack_from("<I", data, at)[0] for at in starts]

    @cached_property
    def _styles(self) -> dict[int, Shown]:
        data = self._package.read(self._parts.get("styles", "xl/styles.bin"))
        formats, used = dict(BUILT_IN), list[int]()
        for kind, at in _records(data):
            if kind == _FORMAT:
                formats[struct.unpack_from("<H", data, at)[0]] = _text(data, at + 2)[0]
            elif kind == _CELL_STYLES:  # those before it are named styles
                used = []
            elif kind == _STYLE:
                used.append(struct.unpack_from("<H", data, at + 2)[0])
        found = {i: shown_by(formats.get(number, "")) for i, number in enumerate(used)}
        return {style: shown for style, shown in found.items() if shown}

    def _part(self, title: str) -> str:
        data = self._package.read(BOOK)
        links = (_text(data, at + 8) for kind, at in _records(data) if kind == _SHEET)
        by_title = {_text(data, end)[0]: link for link, end in links}
        return self._parts[by_title[title]]

    def sheet(self, title: str) -> Sheet:
        data, styles = self._package.read(self._part(title)), self._styles
        marks, row, rows, columns = list[Mark](), 0, 0, 0
        read, merged, copied = struct.Struct("<II").unpack_from, [], 0
        for kind, at in _records(data):
            if kind in _FILLED_CELLS:
                column, style = read(data, at)
                if column >= columns or row >= rows:
                    rows, columns = max(rows, row + 1), max(columns, column + 1)
                if kind in _ERROR_CELLS:
                    marks.append((row, column, always(ERRORS.get(data[at + 8], SOME_ERROR))))
                elif kind == _SHARED_CELL:
                    copied += self._text_lengths[struct.unpack_from("<I", data, at + 8)[0]]
                elif style & 0xFFFFFF in styles:
                    marks.append((row, column, styles[style & 0xFFFFFF]))
            elif kind == _ROW:
                row = read(data, at)[0]
            elif kind == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", data, at)
                merged.append((top, left, bottom, right))
        check_extent(self.name, title, rows, columns)
        self._package.check_size(copied)
        return Sheet(self.marked(title, marks), merged=merged)
