"""The table on one of a workbook's sheets."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from zkernel.errors import InputError
from zkernel.ingest.headers import hints
from zkernel.ingest.layout import choice
from zkernel.ingest.layout.cells import component, input_in
from zkernel.ingest.layout.content import HEAD_ROWS, Content
from zkernel.ingest.layout.report.reading import lists_in
from zkernel.ingest.request import Request
from zkernel.ingest.sources import sheets
from zkernel.ingest.sources.grids import content_of
from zkernel.io.base import MAX_COLUMNS, Reader
from zkernel.io.grids import Labelled, trimmed
from zkernel.io.numerals import EXACT
from zkernel.io.workbooks.book import Book, Sheet
from zkernel.io.workbooks.opening import Workbook, guard
from zkernel.model.diagnostics import Diagnostic, note, warning


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float, Labelled) or str(cell).startswith(EXACT)


def _is_shared_across(row: list[Any], value: Any) -> bool:
    """Whether `value` is a condition or a property that several samples of a report share."""
    label = next(str(cell) for cell in row if cell != "")
    is_fact = (input_in(label) or hints.property_in(label)) and not component(label)
    return bool(is_fact) and _is_number(value)


def _unmerged(sheet: Sheet) -> list[list[Any]]:
    """A merged cell's value is in its first corner alone. It goes down through the rows of data."""
    rows = sheet.rows
    for top, left, bottom, right in sheet.merged:
        if top >= len(rows) or left >= len(rows[top]) or (value := rows[top][left]) == "":
            continue
        width = min(right + 1, MAX_COLUMNS) - left if _is_shared_across(rows[top], value) else 1
        for row in rows[top : bottom + 1]:
            if row is rows[top] or any(map(_is_number, row)):
                row += [""] * (left + width - len(row))
                row[left : left + width] = [value] * width
    return rows


class _Shelf:
    """The sheets that have been looked at: the first rows of each, and the whole of the longest."""

    def __init__(self, name: str, book: Book) -> None:
        self._name, self._book = name, book
        self.heads: dict[str, Content] = {}
        self._longest: dict[str, Sheet] = {}

    def _load(self, title: str) -> Sheet:
        sheet = self._book.sheet(title)
        return sheet._replace(rows=trimmed(self._name, _unmerged(sheet)))

    def look_at(self, title: str) -> None:
        sheet = self._load(title)
        if sheet.rows:
            self.heads[title] = content_of(self._name, sheet.rows[:HEAD_ROWS], title)
        # Any other is quicker to read again, if it is chosen.
        if all(len(sheet.rows) > len(other.rows) for other in self._longest.values()):
            self._longest = {title: sheet}

    def whole(self, title: str) -> Sheet:
        if title not in self._longest:
            self._longest.clear()
            return self._load(title)
        return self._longest[title]


def _option(request: Request) -> str:
    return "the form FILE#SHEET" if request.is_for_analyses else "the sheet option (--sheet)"


def _choose(name: str, book: Book, shelf: _Shelf, request: Request) -> sheets.Sheets:
    titles = [title for title, is_visible in book.sheets.items() if is_visible] or [*book.sheets]
    asked = None if request.sheet is None else sheets.by_option(name, [*book.sheets], request.sheet)
    for title in titles if asked is None else [asked]:
        shelf.look_at(title)
    if not shelf.heads:
        title = asked or titles[0]
        raise InputError(
            f"Sheet {title!r} of {name} is empty. Name another with {_option(request)}."
        )
    # A report's heavy fraction may be described on another sheet.
    if asked and lists_in(shelf.heads[asked].cells(HEAD_ROWS), request)[1]:
        for title in (title for title in titles if title != asked):
            shelf.look_at(title)
    return sheets.choose(shelf.heads, request, asked)


def _about_choice(
    found: sheets.Sheets, drawn_on: Collection[str], request: Request, among: int
) -> list[Diagnostic]:
    """`among` is how many sheets are visible."""
    if others := tuple(title for title in found.with_gas if title not in drawn_on):
        return [warning("other_sheets", sheet=found.chosen, others=others, option=_option(request))]
    return [note("sheet_read", sheet=found.chosen)] if request.sheet is None and among > 1 else []


def read(name: str, opener: Callable[[], Any], request: Request) -> Reader:
    with guard(name), opener() as file:
        book = Workbook(name, file)
        shelf, among = _Shelf(name, book), sum(book.sheets.values())
        found = _choose(name, book, shelf, request)
        sheet = shelf.whole(found.chosen)
    beside = [(title, shelf.heads[title].cells(HEAD_ROWS)) for title in found.beside]
    content = replace(content_of(name, sheet.rows, found.chosen), other_sheets=beside)
    try:
        reader = choice.read(content, request)
    except InputError as error:
        notes = (one.as_error() for one in _about_choice(found, (), request, among))
        raise InputError(*error.diagnostics, *notes) from None
    drawn_on = [one.fact("sheet") for one in reader.notes if one.code == "sheet_drawn_on"]
    said = _about_choice(found, drawn_on, request, among)
    if sheet.uncalculated:
        said.append(warning("uncalculated_formulas"))
    if sheet.is_bare:
        said.append(warning("bare_values"))
    reader.sheet, reader.notes = found.chosen, [*said, *reader.notes]
    return reader
