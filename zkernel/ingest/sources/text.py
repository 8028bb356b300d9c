"""The content of a text file: CSV, TSV, or columns that are lined up with spaces."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.ingest.layout.cells import Row, has_word
from zkernel.ingest.layout.content import HEAD_ROWS, Content
from zkernel.ingest.layout.rows.ending import find_end
from zkernel.ingest.layout.rows.header import find_headers
from zkernel.ingest.request import Request
from zkernel.ingest.sources import separators, spacing
from zkernel.io import decoding
from zkernel.io.base import MAX_CELL, Dialect, check_width, damaged
from zkernel.io.cutting import ONE_COLUMN, Cut
from zkernel.io.decoding import Text
from zkernel.io.text_in import Body, TextReader


def _with_corner(rows: list[list[str]]) -> list[list[str]]:
    """R leaves out the corner cell, over the rows' names."""
    body = [row for row in rows[1:] if row]
    is_short = len(rows[0]) > 1 and {len(row) for row in body} == {len(rows[0]) + 1}
    if is_short and not has_word(rows[0][0], "listings") and all(row[-1] for row in body):
        return [["", *rows[0]], *rows[1:]]
    return rows


class _TextFile:
    def __init__(self, name: str, text: Text, size: int, cut: Cut) -> None:
        self._name, self._text, self._size, self._cut = name, text, size, cut
        self.head = separators.first_rows(text.head, cut)
        separator = None if cut.separator == ONE_COLUMN else cut.separator
        self.dialect = Dialect(separator, bom=not text.is_plain)

    def as_rows(self, request: Request) -> TextReader:
        def width_from(top: int) -> int:
            """Under a blank header there may still be data. Past the header's end there may not."""
            last = len(self.head[top]) if request.header else None
            cells = (enumerate(row[:last], 1) for row in self.head[top:])
            return max(i for row in cells for i, cell in row if cell.strip())

        headers = find_headers(self.head, request, width_from)
        widths = Counter(len(row) for row in self.head[headers.first_row :] if row)
        usual = max(widths, key=widths.__getitem__, default=0)  # trailing separators count as cells
        body = Body(self._cut, headers.first_row, max(len(headers.names), usual), find_end)
        schema = pa.schema(headers.fields([pa.string()] * len(headers.names)))
        reader = TextReader(self._name, self._text, self._size, schema, body)
        reader.dialect = replace(
            self.dialect, untyped=frozenset(headers.names), headers=headers.written
        )
        reader.notes += headers.notes
        return reader

    def _lines(self, count: int) -> list[str]:
        """The first `count`, or those in the file's head if they are few."""
        if count <= HEAD_ROWS:
            return self._text.head.decode(errors="ignore").splitlines()[:count]
        return list(
            islice((line for b in self._blocks() for line in b.decode().splitlines()), count)
        )

    def _blocks(self) -> Iterator[bytes]:
        separator = self._cut.separator.encode()
        found = decoding.whole_records(self._text.blocks(), separator, self._name)
        return (block for block, _ in found)

    def cells(self, count: int) -> Sequence[Row]:
        with self._text.guard():
            if self._cut.gap:
                return spacing.lined_up(self._lines(count), self._cut.gap)
            if count <= HEAD_ROWS:
                return _with_corner(self.head[:count])
            rows = (row for block in self._blocks() for row in self._cut.records(block))
            return _with_corner(list(islice(rows, count)))


def content_of(name: str, text: Text, size: int, request: Request) -> Content:
    if b"\0" in text.head:
        raise damaged(name, "a table that zkernel reads", "it holds zero bytes")
    if not text.head.strip(b' \t\r\n,;|"\x1a').decode(errors="ignore").strip():
        raise InputError(
            f"{name} is empty. It needs a header row and then one row for each sample."
        )
    with text.guard():
        file = _TextFile(name, text, size, separators.sniff(text.head, request))
    check_width(name, max(map(len, file.head)))
    if any(len(cell) > MAX_CELL for row in file.head for cell in row):
        raise decoding.too_long(name)
    return Content(name, file.as_rows, file.cells, dialect=file.dialect, notes=text.notes)
