"""xlsx. Its XML is searched for what calamine drops: formats, errors and formulas with no value."""

from __future__ import annotations

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache, cached_property
from xml.etree import ElementTree

from zkernel.io.workbooks.book import (
    BUILT_IN_FORMATS,
    Calamine,
    Mark,
    Sheet,
    Shown,
    always,
    check_extent,
    shown_by,
)

_CELL = rb'<c r="([A-Z]+)(\d+)"'
_FORMULA = rb"<f(?: [^>]*)?(?:/>|>([^<]*)</f>)\s*"
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>]*>\s*(?:' + _FORMULA + rb")?<v>([^<]+)</v>")
_NO_VALUE = rb"<v\s*/>|<v></v>|</c>"
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*+(?<!/)>(?!</c>)')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_TAG = re.compile(rb"<(row|c)((?:\s[^>]*?)?)(/?)>")


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def _letters(column: int) -> bytes:
    return (_letters(column // 26 - 1) if column > 25 else b"") + bytes([65 + column % 26])


def related(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """The parts that `part` refers to, by their ids and by their kinds."""
    folder, name = posixpath.split(part)
    names, found = {name.lower(): name for name in archive.namelist()}, {}
    for link in ElementTree.fromstring(
        archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))
    ):
        path = posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:]
        if real := names.get(path.lower()) or names.get(path.lower().replace("/", "\\")):
            found[link.attrib["Id"]] = found[link.attrib["Type"].rpartition("/")[2]] = real
    return found


class _Tidier:
    """Some writers leave out a cell's place, or put a prefix on each tag."""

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
        if usual and usual == block.count(b"<c ") and b"<c>" not in block:
            return block
        return _TAG.sub(self._tag, re.sub(rb"<(/?)\w+:", rb"<\1", block))


class Xlsx(Calamine):
    @cached_property
    def _part(self) -> str:
        return related(self.archive, "").get("officeDocument", "xl/workbook.xml")

    @cached_property
    def _styles(self) -> dict[bytes, Shown]:
        if not (part := related(self.archive, self._part).get("styles")):
            return {}
        root = ElementTree.fromstring(self.archive.read(part))
        own = root.iterfind("{*}numFmts/{*}numFmt")
        formats = BUILT_IN_FORMATS | {
            int(f.get("numFmtId", 0)): f.get("formatCode", "") for f in own
        }
        used = (int(style.get("numFmtId", 0)) for style in root.iterfind("{*}cellXfs/{*}xf"))
        found = {b"%d" % i: shown_by(formats.get(number, "")) for i, number in enumerate(used)}
        return {style: shown for style, shown in found.items() if shown}

    def _blocks(self, title: str) -> Iterator[bytes]:
        """The sheet's XML, cut between rows."""
        sheets = ElementTree.fromstring(self.archive.read(self._part)).iterfind(".//{*}sheet")
        entry = next(sheet.attrib for sheet in sheets if sheet.get("name") == title)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        tidy, waiting = _Tidier(), b""
        with self.archive.open(related(self.archive, self._part)[link]) as file:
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
        asks = re.search(rb'fullCalcOnLoad="(1|true)"', self.archive.read(self._part))
        unknown = b"(?:" + _NO_VALUE + (b"|<v>0</v>" if asks else b"") + b")"
        pattern = _CELL + rb'(?![^>]* t="(?!n"))[^>]*>\s*' + _FORMULA + unknown
        for letters, row, formula in re.findall(pattern, block) if b"<f" in block else ():
            yield int(row) - 1, _column(letters), always("=" + html.unescape(formula.decode()))

    def sheet(self, title: str) -> Sheet:
        marks, formulas, rows, columns = list[Mark](), list[Mark](), 0, 26
        merged = []
        for block in self._blocks(title):
            marks += self._formatted(block)
            for a, top, b, bottom in _MERGED.findall(block) if b"mergeCell" in block else ():
                merged.append((int(top) - 1, _column(a), int(bottom) - 1, _column(b)))
            formulas += self._uncalculated(block)
            for letters, row, _, error in _ERROR.findall(block) if b't="e"' in block else ():
                marks.append((int(row) - 1, _column(letters), always(error.decode())))
            columns = max([columns, *(_column(far) + 1 for far in set(_FAR_COLUMN.findall(block)))])
            end = max(block.rfind(b"</v>"), block.rfind(b"</is>"), 0)
            if last := re.match(_CELL, block[block.rfind(b"<c ", 0, end) : end]):
                rows = max(rows, int(last[2]))
        check_extent(self.name, title, rows, columns)
        return Sheet(self.marked(title, marks + formulas), bool(formulas), merged)
