"""From a workbook of any kind to the table on one of its sheets."""

from __future__ import annotations

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from zkernel.errors import InputError
from zkernel.ingest.headers import hints
from zkernel.ingest.layout.blocks import Grid
from zkernel.ingest.layout.cells import HEAD_ROWS, component, input_in
from zkernel.ingest.sources import choice, grids
from zkernel.io.base import MAX_COLUMNS, MemoryReader, ReadOptions, damaged, reading
from zkernel.io.numerals import EXACT
from zkernel.io.workbooks import xlsb
from zkernel.io.workbooks.book import Book, Sheet, check_size
from zkernel.io.workbooks.ods import Ods
from zkernel.io.workbooks.xls import Xls
from zkernel.io.workbooks.xlsx import Xlsx
from zkernel.model.diagnostics import (
    warning,
)

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNCALCULATED = warning("uncalculated_formulas")


@contextmanager
def _guard(name: str) -> Iterator[None]:
    """Three libraries fail on a damaged file in every way, and Rust's panic is no Exception."""
    try:
        with reading(name, "a workbook"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise damaged(name, "a workbook", str(error)[:200] or type(error).__name__) from None


def _open(name: str, file: Any) -> Book:
    is_old = file.read(4) == OLE
    file.seek(0)
    if is_old:
        return Xls(name, file)
    archive = zipfile.ZipFile(file)
    check_size(name, archive)
    parts = archive.namelist()
    if "content.xml" in parts or "encrypted-package" in parts:
        return Ods(name, archive)
    if "[Content_Types].xml" not in parts:
        raise InputError(f"{name} is a zip archive, and not a workbook. Unpack it first.")
    return (xlsb.Xlsb if xlsb.BOOK in parts else Xlsx)(name, file, archive)


def _unmerged(sheet: Sheet) -> list[list[Any]]:
    """A merged cell's value is in its first corner alone, and the rest would pass for blanks.

    It goes down through the rows of data. It goes across only where it is a condition or a property
    that several samples of a report share.
    """
    rows = sheet.rows
    for top, left, bottom, right in sheet.merged:
        if top >= len(rows) or left >= len(rows[top]) or rows[top][left] == "":
            continue
        value, label = rows[top][left], next(str(cell) for cell in rows[top] if cell != "")
        is_shared = (input_in(label) or hints.property_in(label)) and not component(label)
        width = min(right + 1, MAX_COLUMNS) - left if is_shared and _is_number(value) else 1
        for row in rows[top : bottom + 1]:
            if row is rows[top] or any(map(_is_number, row)):
                row += [""] * (left + width - len(row))
                row[left : left + width] = [value] * width
    return rows


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float) or str(cell).startswith(EXACT)


def _load(name: str, book: Book, options: ReadOptions) -> tuple[str, Any, bool, choice.Choice]:
    """The chosen sheet's title and rows, whether it lacks some formulas' values, and the choice."""
    titles = [title for title, visible in book.sheets.items() if visible] or list(book.sheets)
    asked = options.sheet is not None and choice.by_option(name, list(book.sheets), options.sheet)
    heads, kept = dict[str, Grid](), {}

    def look_at(title: str) -> None:
        sheet = book.sheet(title)
        rows = grids.trimmed(name, _unmerged(sheet))
        heads[title] = Grid(grids.as_texts(rows[:HEAD_ROWS]), title)
        kept[title] = rows, sheet.uncalculated
        # Only the longest is held. Another is quicker to read again, if it is chosen.
        for other in sorted(kept, key=lambda one: len(kept[one][0]))[:-1]:
            if len(kept[other][0]) > HEAD_ROWS:
                del kept[other]

    for title in [asked] if asked else titles:
        look_at(title)
    if asked and choice.is_report(heads[asked], options):
        for title in (title for title in titles if title != asked):
            look_at(title)
    chosen = choice.choose(heads, options, asked or None)
    if chosen.title not in kept:
        kept.clear()
        look_at(chosen.title)
    return chosen.title, *kept[chosen.title], chosen


def read(name: str, opener: Callable[[], Any], options: ReadOptions) -> MemoryReader:
    with _guard(name), opener() as file:
        title, rows, uncalculated, chosen = _load(name, _open(name, file), options)
    if not rows:
        raise InputError(
            f"Sheet {title!r} of {name} is empty. Name another with {options.sheet_by}."
        )
    try:
        reader, drawn_on = grids.read(name, rows, options, title, chosen.beside)
    except InputError as error:
        notes = (one.as_error() for one in chosen.notes((), options.sheet_by))
        raise InputError(*error.diagnostics, *notes) from None
    reader.sheet = title
    reader.notes[:0] = chosen.notes(drawn_on, options.sheet_by) + [_UNCALCULATED] * uncalculated
    return reader
