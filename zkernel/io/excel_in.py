"""Reading xlsx with openpyxl, which, unlike the faster readers, tells a cell's number format."""

from __future__ import annotations

import datetime
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice, zip_longest
from typing import Any

import pyarrow as pa

from zkernel.errors import WARNING, InputError, require
from zkernel.io import layout, sheets
from zkernel.io.base import MAX_CELL, Dialect, MemoryReader, ReadOptions, check_width, reading
from zkernel.io.decoding import too_long
from zkernel.vocabulary.numerals import EXACT, as_text

MAX_UNPACKED = 2 << 30
_MAX_RATIO = 200  # real sheets pack about 10 to 1
_FORMULA_END = rb"(</f>|<f [^<>]*/>)\s*"
_NO_VALUE = rb"<v\s*/>|<v></v>|</c>"


def _check_size(name: str, archive: zipfile.ZipFile) -> None:
    unpacked = sum(item.file_size for item in archive.infolist())
    packed = sum(item.compress_size for item in archive.infolist())
    if unpacked > min(MAX_UNPACKED, max(_MAX_RATIO * packed, 1 << 26)):
        raise InputError(
            f"{name} unpacks to {unpacked / 2**20:,.0f} MiB; the limit is {MAX_UNPACKED >> 30} "
            f"GiB, and {_MAX_RATIO} times its packed size. Save the sheet as CSV."
        )


def _has_placeholders(archive: zipfile.ZipFile) -> bool:
    """A library that cannot calculate writes 0 for a formula, and asks the spreadsheet to do it."""
    name = "xl/workbook.xml"
    book = archive.read(name) if name in archive.namelist() else b""
    return re.search(rb'fullCalcOnLoad="(1|true)"', book) is not None


def _has_uncalculated(archive: zipfile.ZipFile, placeholders: bool) -> bool:
    """A formula that no spreadsheet has run would pass for a blank, or for 0."""
    pattern = re.compile(_FORMULA_END + b"(" + _NO_VALUE + b"|<v>0</v>" * placeholders + b")")
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            with archive.open(name) as file:
                tail = b""
                while block := file.read(1 << 22):
                    if pattern.search(tail + block):
                        return True
                    tail = block[-200:]
    return False


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float) and (style := cell.number_format) != "General":
        if "%" in re.sub(r'"[^"]*"|\\.|_.', "", style):
            return f"{EXACT}{(Decimal(repr(value)) * 100).normalize() + 0}%"
        mask = re.sub(r'["\\]', "", style)  # such as a well number's 00-000-00000
        if isinstance(value, int) and re.fullmatch("0(-?0)+", mask):
            digits = list(str(value).zfill(mask.count("0")))
            shown = [digits.pop() if mark == "0" else mark for mark in reversed(mask)]
            return "".join([*digits, *reversed(shown)])
    return value


def _rows(sheet: Any, formulas: Any = None, placeholders: bool = False) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # some writers state them wrongly
    written: Any = ()
    if formulas is not None:
        formulas.reset_dimensions()
        written = formulas.iter_rows(values_only=True)
    for cells, sources in zip_longest(sheet.iter_rows(), written, fillvalue=()):
        row = [_value(cell) for cell in cells]
        for i, source in enumerate(sources):
            unknown = cells[i].value is None or (placeholders and cells[i].value == 0)
            if unknown and cells[i].data_type == "n" and source not in (None, 0):
                row[i] = getattr(source, "text", source)
        while row and (row[-1] is None or not str(row[-1]).strip()):
            row.pop()
        yield row


def _texts(rows: Sequence[list[Any]], width: int = 0) -> list[list[str]]:
    return [
        ["" if cell is None else str(cell).removeprefix(EXACT) for cell in row]
        + [""] * (width - len(row))
        for row in rows
    ]


def _choose(name: str, book: Any, options: ReadOptions) -> tuple[str, list[str]]:
    """The sheet to read, and notes on the choice."""
    titles = [sheet.title for sheet in book.worksheets]
    if options.sheet is not None:
        return sheets.by_option(name, titles, options.sheet), []
    titles = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"] or titles
    heads = {title: _texts(list(islice(_rows(book[title]), layout.HEAD_ROWS))) for title in titles}
    return sheets.choose(heads, options)


def _column(name: str, cells: list[Any]) -> tuple[pa.Array, bool]:
    """The cells in their own type if they share one, else as text; and if it may hold numbers."""
    kinds = set(map(type, cells)) - {type(None)}
    if kinds == {datetime.datetime} and all(
        cell.time() == datetime.time() for cell in cells if cell
    ):
        return pa.array([cell and cell.date() for cell in cells]), False
    if str in kinds and any(isinstance(cell, str) and len(cell) > MAX_CELL for cell in cells):
        raise too_long(name)
    if kinds <= {str}:
        return pa.array(cells, pa.string()), any(cell and cell.endswith("%") for cell in cells)
    try:
        if len(kinds) == 1 or kinds == {int, float}:
            return pa.array(cells), False
    except (pa.ArrowInvalid, OverflowError):
        pass
    return pa.array(map(as_text, cells), pa.string()), True


def _load(
    name: str, opener: Callable[[], Any], options: ReadOptions
) -> tuple[str, list[list[Any]], list[str]]:
    openpyxl = require("openpyxl", "excel")
    faults = (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        SyntaxError,
        ValueError,
        TypeError,
        IndexError,
    )
    with reading(name, "an xlsx workbook", *faults), opener() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that it would not save again
        archive = zipfile.ZipFile(file)
        _check_size(name, archive)
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        title, notes = _choose(name, book, options)
        placeholders = _has_placeholders(archive)
        formulas = (
            openpyxl.load_workbook(file, read_only=True)[title]
            if _has_uncalculated(archive, placeholders)
            else None
        )
        rows: list[list[Any]] = []
        for row in _rows(book[title], formulas, placeholders):
            check_width(name, len(row))
            if row or (rows and rows[-1]):
                rows.append(row)
    if not rows:
        raise InputError(
            f"Sheet {title!r} of {name} is empty. Name another in the sheet option (--sheet)."
        )
    if formulas:
        notes.append(
            f"{WARNING}Some formulas have never been calculated, and are read as text. Open the "
            "workbook in a spreadsheet, recalculate it and save it."
        )
    return title, rows, notes


def read(name: str, opener: Callable[[], Any], options: ReadOptions) -> MemoryReader:
    title, rows, notes = _load(name, opener, options)
    head = _texts(rows[: layout.HEAD_ROWS])
    width = max(map(len, rows[layout.find_header(head, options.known)[1] :]))
    try:
        found = layout.find_layout(head, options.known, width, title)
    except InputError as error:
        raise InputError(
            " ".join([str(error), *(n.removeprefix(WARNING) for n in notes)])
        ) from None
    body = rows[found.first_row :]
    tail = _texts(body[-60:], width)
    closing = layout.closing_notes(tail, width)
    body = [row for row in body[: len(body) - closing] if row]
    columns = [
        _column(name, [row[i] if i < len(row) else None for row in body]) for i in range(width)
    ]
    schema = pa.schema(found.fields([array.type for array, _ in columns]))
    untyped = frozenset(
        name for name, (_, loose) in zip(found.names, columns, strict=True) if loose
    )
    table = pa.table([array for array, _ in columns], schema=schema)
    reader = MemoryReader(
        name, table, Dialect(untyped=untyped, marked=untyped, headers=found.headers)
    )
    reader.sheet = title
    reader.notes = list(chain(notes, found.notes, layout.about_the_end(tail, closing)))
    return reader
