"""xlsx. Its XML is searched for what calamine drops: formats, errors and formulas with no value."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any

from zkernel.io.workbooks.book import SOME_ERROR, Calamine, Mark, Sheet, always, check_extent
from zkernel.io.workbooks.number_formats import BUILT_IN, Shown, shown_by
from zkernel.io.workbooks.package import LONG_TEXT, Package

BOOK = "xl/workbook.xml"
_CELL = rb'<c r="([A-Z]+)(\d+)"'
_FORMULA = rb"<f(?: [^>]*)?(?:/>|>([^<]*)</f>)\s*"
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>]*>\s*(?:' + _FORMULA + rb")?(?:<v[^>]*>([^<]*))?")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\s*/>|<(?:\w+:)?si[\s>].*?</(?:\w+:)?si>", re.DOTALL)
_SHARED_CELL = re.compile(rb' t="s"[^>]*>\s*<v>\s*(\d+)')
_STYLE_SECTIONS = ("numfmts", "cellstylexfs", "cellxfs", "dxfs")
_NO_VALUE = rb"<v\s*/>|<v></v>|</c>"
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*+(?<!/)>(?!</c>)')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_UNUSUAL = re.compile(rb"<c\b[^>]*(?:[\t\r\n']|\s=|=\s)")
_SAMPLE_BYTES = 1 << 16  # a writer spaces all its tags alike
_TAG = re.compile(rb"<(row|c)((?:\s[^>]*?)?)(/?)>")


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def _letters(column: int) -> bytes:
    return (_letters(column // 26 - 1) if column > 25 else b"") + bytes([65 + column % 26])


def _whole(text: str | None) -> int:
    return int(text) if text and text.strip().isdigit() else 0


class _Tidier:
    """Some writers leave out a cell's place, put a prefix on each tag, or space it otherwise."""

    def __init__(self) -> None:
        self._row, self._column = 0, -1

    def _tag(self, match: re.Match[bytes]) -> bytes:
        given = dict(re.findall(rb"(\w+)\s*=\s*[\"']([^\"']*)", match[2]))
        if match[1] == b"row":
            self._row, self._column = int(given.get(b"r", self._row + 1)), -1
            return match[0]
        letters = given.pop(b"r", b"").rstrip(b"0123456789").upper()
        self._column = _column(letters) if letters else self._column + 1
        rest = b"".join(b' %s="%s"' % pair for pair in given.items())
        return b'<c r="%s%d"%s%s>' % (_letters(self._column), self._row, rest, match[3])

    def __call__(self, block: bytes) -> bytes:
        usual = block.count(b'<c r="')
        has_every_place = usual and usual == block.count(b"<c ") and b"<c>" not in block
        if has_every_place and not _UNUSUAL.search(block, 0, _SAMPLE_BYTES):
            return block
        return _TAG.sub(self._tag, re.sub(rb"<(/?)\w+:", rb"<\1", block))


class Xlsx(Calamine):
    def __init__(self, package: Package, file: Any) -> None:
        super().__init__(package.name, file)
        self._package = package
        part = package.related("").get("officeDocument", BOOK)
        self._parts, elements = package.related(part), package.elements(part)
        self._links = [given.get("id", "") for name, given in elements if name == "sheet"]
        self._asks_to_calculate = any(
            given.get("fullcalconload") in ("1", "true") for _, given in elements
        )

    @cached_property
    def _styles(self) -> dict[bytes, Shown]:
        """How the cells of each style are shown, for the styles that change their meaning."""
        formats, used, section = dict(BUILT_IN), list[str](), ""
        for name, given in self._package.elements(self._parts.get("styles", "xl/styles.xml")):
            if name in _STYLE_SECTIONS:
                section = name
            elif (section, name) == ("numfmts", "numfmt"):
                formats[_whole(given.get("numfmtid"))] = given.get("formatcode", "")
            elif (section, name) == ("cellxfs", "xf"):
                used.append(given.get("numfmtid", ""))
        found = {b"%d" % i: shown_by(formats.get(_whole(n), "")) for i, n in enumerate(used)}
        return {style: shown for style, shown in found.items() if shown}

    @cached_property
    def _long_texts(self) -> dict[bytes, int]:
        """The lengths of the long shared texts, which calamine copies into each of their cells."""
        data = self._package.read(self._parts.get("sharedStrings", "xl/sharedStrings.xml"))
        lengths = (match.end() - match.start() for match in _SHARED_TEXT.finditer(data))
        return {b"%d" % i: length for i, length in enumerate(lengths) if length > LONG_TEXT}

    def _blocks(self, title: str) -> Iterator[bytes]:
        """The sheet's XML, cut between rows."""
        tidy, waiting = _Tidier(), b""
        with self._package.open(self._parts[self._links[self.place_of(title)]]) as file:
            while block := file.read(1 << 22):
                whole, end, waiting = (waiting + block).rpartition(b"row>")
                yield tidy(whole + end)
        yield waiting

    def _formatted(self, block: bytes) -> Iterator[Mark]:
        styled = _CELL + rb'[^>]* s="(' + b"|".join(self._styles) + rb')"[^>]*+(?<!/)>'
        for letters, row, style in re.findall(styled, block) if self._styles else ():
            yield int(row) - 1, _column(letters), self._styles[style]

    def _uncalculated(self, block: bytes) -> Iterator[Mark]:
        """A library that cannot calculate may write 0, and ask the spreadsheet to do it."""
        unknown = b"(?:" + _NO_VALUE + (b"|<v>0</v>" if self._asks_to_calculate else b"") + b")"
        pattern = _CELL + rb'(?![^>]* t="(?!n"))[^>]*>\s*' + _FORMULA + unknown
        for letters, row, formula in re.findall(pattern, block) if b"<f" in block else ():
            yield int(row) - 1, _column(letters), always("=" + html.unescape(formula.decode()))

    def sheet(self, title: str) -> Sheet:
        marks, formulas, rows, columns = list[Mark](), list[Mark](), 0, 26
        merged, copied = [], 0
        for block in self._blocks(title):
            marks += self._formatted(block)
            for a, top, b, bottom in _MERGED.findall(block) if b"mergeCell" in block else ():
                merged.append((int(top) - 1, _column(a), int(bottom) - 1, _column(b)))
            formulas += self._uncalculated(block)
            for letters, row, _, error in _ERROR.findall(block) if b't="e"' in block else ():
                marks.append((int(row) - 1, _column(letters), always(error.decode() or SOME_ERROR)))
            for place in _SHARED_CELL.findall(block) if self._long_texts else ():
                copied += self._long_texts.get(place, 0)
            columns = max([columns, *(_column(far) + 1 for far in set(_FAR_COLUMN.findall(block)))])
            end = max(block.rfind(b"</v>"), block.rfind(b"</is>"), 0)
            if last := re.match(_CELL, block[block.rfind(b"<c ", 0, end) : end]):
                rows = max(rows, int(last[2]))
        check_extent(self.name, title, rows, columns)
        self._package.check_size(copied)
        return Sheet(self.marked(title, marks + formulas), bool(formulas), merged)
