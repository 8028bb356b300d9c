"""The content of rows of typed cells, as a workbook holds them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress, zip_longest
from typing import Any

import pyarrow as pa

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import component, plain
from zkernel.ingest.layout.content import HEAD_ROWS, Content
from zkernel.ingest.layout.rows.ending import find_end
from zkernel.ingest.layout.rows.header import Headers, find_headers
from zkernel.ingest.request import Request
from zkernel.ingest.sources import labels
from zkernel.ingest.sources.label_columns import Column
from zkernel.io import grids
from zkernel.io.base import LAST_ROWS, Dialect, MemoryReader
from zkernel.model.diagnostics import Diagnostic, note


def _with_columns(headers: Headers, columns: Sequence[Column]) -> Headers:
    return headers._replace(
        names=[column.name for column in columns], units=[column.unit for column in columns]
    )


def _lacks_unit(name: str) -> bool:
    header = read_header(name)
    return bool(header and not header.unit)


def _as_rows(name: str, rows: list[list[Any]], request: Request, title: str) -> MemoryReader:
    head = list(map(grids.as_headers, rows[:HEAD_ROWS]))
    headers = find_headers(head, request, lambda top: max(map(len, rows[top:])), title)
    width, body = len(headers.names), rows[headers.first_row :]
    unlabelled = [list(map(grids.bare, row)) for row in body[-LAST_ROWS:]]
    last = [list(map(plain, row)) for row in grids.as_texts(unlabelled, width)]
    kept, notes = find_end(last, width)
    body = [row for row in body[: len(body) - len(last) + kept] if row]
    lines = (cells[1:] for cells in zip_longest([""] * width, *body, fillvalue=""))
    as_written = list(map(Column, headers.names, headers.units, lines))
    columns, about_labels = labels.settled(as_written, request)
    settled = _with_columns(headers, columns)

    arrays, are_loose = zip(*(grids.column(name, one.cells) for one in columns), strict=True)
    schema = pa.schema(settled.fields([array.type for array in arrays]))
    loose = frozenset(compress(settled.names, are_loose))
    # A text target has no formats, so an input's header shows the unit that they gave it.
    written = dict(headers.written) | {n: h for n, h in settled.written if _lacks_unit(n)}
    dialect = Dialect(untyped=loose, marked=loose, headers=tuple(written.items()))
    reader = MemoryReader(name, pa.table(arrays, schema=schema), dialect)
    reader.notes = [*headers.notes, *notes, *about_labels, *_about_blanks(columns)]
    return reader


def _about_blanks(columns: Sequence[Column]) -> list[Diagnostic]:
    """#N/A is the one error that means "no value", and a blank component counts as 0."""
    names = [one.name for one in columns if component(one.name) and "#N/A" in one.cells]
    return [note("not_available", names)] if names else []


def content_of(name: str, rows: list[list[Any]], title: str = "") -> Content:
    """`title` is the sheet's."""
    return Content(
        name,
        lambda request: _as_rows(name, rows, request, title),
        lambda count: grids.as_texts(list(map(labels.with_telling_labels, rows[:count]))),
        title,
    )
