"""The content of rows of typed cells, as a workbook holds them."""

from __future__ import annotations

from itertools import zip_longest
from typing import Any

import pyarrow as pa

from zkernel.ingest.layout.cells import plain
from zkernel.ingest.layout.content import HEAD_ROWS, Content
from zkernel.ingest.layout.rows.ending import find_end
from zkernel.ingest.layout.rows.header import find_headers
from zkernel.ingest.request import Request
from zkernel.io import grids
from zkernel.io.base import LAST_ROWS, Dialect, MemoryReader


def _as_rows(name: str, rows: list[list[Any]], request: Request, title: str) -> MemoryReader:
    head = list(map(grids.as_headers, rows[:HEAD_ROWS]))
    headers = find_headers(head, request, lambda top: max(map(len, rows[top:])), title)
    width, body = len(headers.names), rows[headers.first_row :]
    last = [list(map(plain, row)) for row in grids.as_texts(body[-LAST_ROWS:], width)]
    kept, notes = find_end(last, width)
    body = [row for row in body[: len(body) - len(last) + kept] if row]
    lines = zip_longest([""] * width, *body, fillvalue="")
    arrays, are_loose = zip(*(grids.column(name, cells[1:]) for cells in lines), strict=True)
    schema = pa.schema(headers.fields([array.type for array in arrays]))
    loose = frozenset(
        one for one, is_loose in zip(headers.names, are_loose, strict=True) if is_loose
    )
    dialect = Dialect(untyped=loose, marked=loose, headers=headers.written)
    reader = MemoryReader(name, pa.table(arrays, schema=schema), dialect)
    reader.notes = [*headers.notes, *notes]
    return reader


def content_of(name: str, rows: list[list[Any]], title: str = "") -> Content:
    """`title` is the sheet's."""
    return Content(
        name,
        lambda request: _as_rows(name, rows, request, title),
        lambda count: grids.as_texts(rows[:count]),
        title,
    )
