"""OpenDocument. Its XML is read here, since calamine would drop its formats and its errors."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.parsers import expat

from zkernel.io.base import MAX_CELL, check_width
from zkernel.io.decoding import too_long
from zkernel.io.workbooks.book import Book, Merged, Sheet, check_extent, has_password
from zkernel.io.workbooks.ods_cells import value_of
from zkernel.io.workbooks.package import Package

CONTENT = "content.xml"
_USUAL_PREFIXES = {
    "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0": "calcext",
    "urn:oasis:names:tc:opendocument:xmlns:drawing:1.0": "draw",
} | {
    f"urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0": prefix
    for prefix in ("office", "style", "table", "text", "dr3d")
}
_CELLS = ("table:table-cell", "table:covered-table-cell")
_PARAGRAPHS = ("text:p", "text:h")
_SIGNS = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
# These hold text, or even tables, that no cell shows: shapes, comments, readings and links' caches.
_ASIDES = ("draw:", "dr3d:", "office:annotation", "text:note", "text:ruby-text", "table:dde-links")


class _Names(dict[str, str]):
    """Each tag or attribute under its usual prefix, whichever one the file has declared for it.

    Expat's own handling of namespaces would refuse a file that declares none.
    """

    def __init__(self) -> None:
        self._prefixes: dict[str, str] = {}

    def __missing__(self, name: str) -> str:
        prefix, _, local = name.rpartition(":")
        self[name] = f"{self._prefixes[prefix]}:{local}" if prefix in self._prefixes else name
        return self[name]

    def attributes(self, given: dict[str, str]) -> dict[str, str]:
        for key in given:
            if key.startswith("xmlns") and given[key] in _USUAL_PREFIXES:
                self._prefixes[key.partition(":")[2]] = _USUAL_PREFIXES[given[key]]
                self.clear()
        return {self[key]: value for key, value in given.items()}


class _Run(NamedTuple):
    """Like cells, or like rows, which the file stores once."""

    start: int
    length: int
    item: Any


def _spread(runs: list[_Run], blank: Any) -> list[Any]:
    items: list[Any] = []
    for start, length, item in runs:
        items += [blank] * (start - len(items)) + [item] * length
    return items


@dataclass
class _Table:
    """A sheet as it is stored. It is spread out only if it is read."""

    title: str = ""
    rows: list[_Run] = field(default_factory=list)  # each holds the runs of its cells
    merged: list[Merged] = field(default_factory=list)
    columns: int = 0
    characters: int = 0
    uncalculated: bool = False


class Ods(Book):
    def __init__(self, package: Package) -> None:
        if b"encryption-data" in package.read("META-INF/manifest.xml"):
            raise has_password(package.name)
        self._package, self._names = package, _Names()
        self.sheets, self._tables, self._table = {}, dict[str, _Table](), _Table()
        self._style, self._hidden_styles = "", set[str]()
        # Where the parser is, and what it has gathered of this row and this cell.
        self._row = self._column = self._aside_depth = self._paragraph_depth = 0
        self._row_repeats, self._cells = 1, list[_Run]()
        self._cell: dict[str, str] = {}
        self._text, self._text_length, self._length_of_all = list[str](), 0, 0
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        with package.open(CONTENT) as file:
            parser.ParseFile(file)

    def _start(self, tag: str, given: dict[str, str]) -> None:
        given = self._names.attributes(given)
        tag = self._names[tag]
        if self._aside_depth or tag.startswith(_ASIDES):
            self._aside_depth += 1
        elif tag in _CELLS:
            self._cell, self._text, self._text_length = given, [], 0
        elif tag in _PARAGRAPHS:
            self._add_text("\n" if self._text else "")
            self._paragraph_depth += 1
        elif tag in _SIGNS:
            self._add_text(_SIGNS[tag], int(given.get("text:c", 1)))
        elif tag == "table:table-row":
            self._cells, self._column = [], 0
            self._row_repeats = int(given.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            title, self._row = given.get("table:name", ""), 0
            self._table = self._tables[title] = _Table(title)
            self.sheets[title] = given.get("table:style-name") not in self._hidden_styles
        elif tag == "style:style":
            self._style = given.get("style:name", "")
        elif tag == "style:table-properties" and given.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _add_text(self, text: str, times: int = 1) -> None:
        """A few bytes can stand for any number of spaces, so they are counted before being made."""
        length = len(text) * max(times, 0)
        self._text_length += length
        self._length_of_all += length
        if self._text_length > MAX_CELL:
            raise too_long(self._package.name)
        if times > 1:
            self._package.check_size(self._length_of_all)
        self._text.append(text * times)

    def _characters(self, text: str) -> None:
        if self._paragraph_depth and not self._aside_depth:
            self._add_text(text)

    def _end(self, tag: str) -> None:
        tag = self._names[tag]
        if self._aside_depth:
            self._aside_depth -= 1
        elif tag in _PARAGRAPHS:
            self._paragraph_depth -= 1
        elif tag in _CELLS:
            self._end_cell(self._cell)
        elif tag == "table:table-row":
            self._end_row()

    def _end_row(self) -> None:
        table, top = self._table, self._row
        self._row += self._row_repeats
        if self._cells:
            check_width(self._package.name, table.columns)
            check_extent(self._package.name, table.title, self._row, table.columns)
            self._package.check_size(table.characters)
            table.rows.append(_Run(top, self._row_repeats, self._cells))

    def _end_cell(self, given: dict[str, str]) -> None:
        table, value = self._table, value_of(given, "".join(self._text))
        left, repeats = self._column, int(given.get("table:number-columns-repeated", 1))
        self._column += repeats
        # A formula whose result is an empty text still has a paragraph.
        if value == "" and "table:formula" in given and not self._text:
            value, table.uncalculated = "=" + given["table:formula"].partition("=")[2], True
        if value == "":
            return
        self._cells.append(_Run(left, repeats, value))
        table.columns = max(table.columns, self._column)
        if isinstance(value, str):
            table.characters += len(value) * repeats * self._row_repeats
        down = int(given.get("table:number-rows-spanned", 1))
        across = int(given.get("table:number-columns-spanned", 1))
        if down * across > 1:
            table.merged.append((self._row, left, self._row + down - 1, left + across - 1))

    def sheet(self, title: str) -> Sheet:
        table = self._tables[title]
        rows = [_spread(cells, "") for cells in _spread(table.rows, [])]
        return Sheet(rows, table.uncalculated, table.merged)
