"""Reading CSV, TSV and TXT. Every cell stays text, so nothing is changed on its way through."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import islice, pairwise

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from zkernel.errors import InputError
from zkernel.ingest.layout import ending, report, shapes, wide
from zkernel.ingest.layout.blocks import Grid
from zkernel.ingest.layout.cells import filled, has_word
from zkernel.ingest.sources import separators
from zkernel.ingest.sources.separators import records, tabbed
from zkernel.io import decoding, text_quick
from zkernel.io.base import (
    MAX_CELL,
    Dialect,
    Quick,
    Reader,
    ReadOptions,
    check_width,
    damaged,
    select,
)
from zkernel.io.decoding import Text
from zkernel.model.diagnostics import (
    note,
    problem,
)

_CUT_QUOTE = re.compile(r' +"[^"]*')


def _dialect(text: Text, separator: str) -> Dialect:
    return Dialect(None if separator == separators.NONE else separator, bom=not text.is_plain)


class TextReader(Reader):
    def __init__(
        self,
        name: str,
        text: Text,
        size: int,
        options: ReadOptions,
        separator: str,
        gap: bytes | None,
    ) -> None:
        super().__init__(name)
        self._text, self._separator, self._gap, self.notes = text, separator, gap, text.notes
        self._lay_out(tabbed(text.head, gap) if gap else text.head, options)
        if not text.zipped:
            units = size / (2 if "16" in (text.encoding or "") else 1)
            self.rows = int(units * text.head.count(b"\n") / len(text.head))

    def _lay_out(self, head: bytes, options: ReadOptions) -> None:
        rows = separators.first_rows(head, self._separator)
        at = wide.top_row(rows, options)
        # Under a blank header there may still be data. Past the header's last cell there may not.
        last = len(rows[at]) if options.header else None
        used = [i + 1 for row in rows[at:] for i, cell in enumerate(row[:last]) if cell.strip()]
        found = wide.find_layout(rows, options, max(used))
        self.notes += found.notes
        self.schema = pa.schema(found.fields([pa.string()] * len(found.names)))
        usual = Counter(len(row) for row in rows[found.first_row :] if row).most_common(1)
        # Trailing separators count as cells.
        self._cells = max(len(found.names), usual[0][0] if usual else 0)
        reader = records(head, self._separator)
        list(islice(reader, found.first_row))
        self._skip = reader.line_num
        self.dialect = replace(
            _dialect(self._text, self._separator),
            untyped=frozenset(found.names),
            headers=found.headers,
        )

    def _without_notes(self, block: bytes) -> bytes:
        lines = block[-65536:].splitlines(keepends=True)[-60:]
        rows: list[list[str]] = [next(records(line, self._separator), []) for line in lines]
        kept = len(rows) - ending.closing_notes(rows, len(self.schema))
        body = block[: len(block) - sum(map(len, lines[kept:]))]
        if body != block and decoding.open_quote(body, self._separator.encode()) >= 0:
            return block  # those lines are the end of a quoted cell
        for diagnostic in ending.about_the_end(rows, len(rows) - kept):
            self.tell(diagnostic)
        return body

    def _parse(self, block: bytes) -> pa.Table:
        names, width = [str(i) for i in range(self._cells)], len(self.schema)
        table = pyarrow.csv.read_csv(
            pa.py_buffer(block),
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=False, block_size=len(block) + 1
            ),
            pyarrow.csv.ParseOptions(delimiter=self._separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
        if any(column.null_count < len(table) for column in table.columns[width:]):
            raise pa.ArrowInvalid("cells beyond the header")
        return pa.Table.from_arrays(table.columns[:width], schema=self.schema)

    def _is_too_wide(self, row: list[str]) -> bool:
        if filled(row[len(self.schema) :]):
            return True
        # An unquoted 2,000 pushes a blank last cell past the end, where it looks harmless.
        split = (re.fullmatch(r"\d{1,3},\d{3}(\.\d+)?", f"{a},{b}") for a, b in pairwise(row))
        return len(row) > self._cells and self._separator == "," and any(split)

    def _parse_ragged(self, block: bytes, done: int, last: bool) -> pa.Table:
        """pyarrow can only drop a row of another width, so such a block takes this slower way."""
        width, rows = len(self.schema), list[list[str]]()
        lines = list(records(block, self._separator, padded=False))
        if b' "' in block and any(_CUT_QUOTE.fullmatch(cell) for row in lines for cell in row):
            lines = records(block, self._separator)
        for row in filter(filled, lines):
            if row[0].startswith("#") and len(row) != self._cells:
                self.tell(note("comments_skipped"))
                continue
            if self._is_too_wide(row) or (self._gap and len(row) != width):
                raise InputError(
                    problem(
                        "long_row",
                        row=done + len(rows) + 1,
                        name=self.name,
                        cells=len(row),
                        headers=width,
                        text=self._separator.join(row)[:80],
                    )
                )
            rows.append(row)
        short = [len(row) < width for row in rows]
        if last and short[-1:] == [True] and sum(short) == 1 and not block.endswith((b"\n", b"\r")):
            raise damaged(self.name, "a text table", "its last row is cut short")
        if any(short):
            self.tell(note("short_rows"))
        columns = [
            [(row[i] or None) if i < len(row) else None for row in rows] for i in range(width)
        ]
        return pa.table([pa.array(column, pa.string()) for column in columns], schema=self.schema)

    def _checked(self, table: pa.Table) -> pa.Table:
        """Without blank rows, and with no cell past the limit."""
        if any(
            column.nbytes > MAX_CELL and pc.max(pc.binary_length(column)).as_py() > MAX_CELL
            for column in table.columns
            if column.null_count < len(table)
        ):
            raise decoding.too_long(self.name)
        blanks = []
        for column in table.columns:
            blanks.append(pc.ascii_is_space(column).fill_null(True))
            if not pc.any(blanks[-1]).as_py():
                return table
        return table.filter(pc.invert(reduce(pc.and_, blanks)))

    def _tables(
        self, columns: Sequence[str] | None, quick: Quick | None, size: int = 0
    ) -> Iterator[pa.Table]:
        blocks = decoding.whole_records(
            self._text.blocks(size), self._separator.encode(), self.name, size
        )
        done = 0
        for number, (block, last) in enumerate(blocks):
            if number == 0:  # the titles and the header
                skipped = re.match(rb"(?:[^\r\n]*+(?:\r\n|\n|\r|\Z)){%d}" % self._skip, block)
                block = block[skipped.end() if skipped else 0 :]
            if self._gap:
                block = tabbed(block, self._gap)
            if last:
                block = self._without_notes(block)
            names, separator = self.schema.names, self._separator
            if quick and (table := text_quick.parse(block, names, separator, columns, quick)):
                done += len(table)
                yield table
                continue
            try:
                table = self._parse(block)
            except pa.ArrowInvalid:
                table = self._parse_ragged(block, done, last)
            if len(table := self._checked(table)):
                done += len(table)
                yield select(table, columns)

    def quick_batches(
        self, columns: Sequence[str] | None, quick: Quick | None
    ) -> Iterator[pa.Table]:
        with self._text.guard():
            yield from self._tables(columns, quick)

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        return self.quick_batches(columns, None)

    def head(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        """From a short first block, since planning looks at few rows."""
        with self._text.guard():
            return next(self._tables(columns, None, decoding.HEAD_BYTES), None)


def _report(
    name: str, text: Text, options: ReadOptions, separator: str, gap: bytes | None
) -> Reader:
    whole = b"".join(islice(text.blocks(), 16))
    if gap:
        rows = separators.lined_up(whole, gap)
    else:
        rows = list(islice(records(whole.rstrip(b"\x1a"), separator), report.MAX_ROWS + 1))
    # R leaves out the corner cell, over the rows' names.
    short = len(rows[0]) > 1 and {len(row) for row in rows[1:] if row} == {len(rows[0]) + 1}
    if short and not has_word(rows[0][0], "listings") and all(row[-1] for row in rows[1:] if row):
        rows[0].insert(0, "")
    reader = report.read_report(name, Grid(rows), options).reader(name, _dialect(text, separator))
    reader.notes[:0] = text.notes
    return reader


def read(name: str, text: Text, size: int, options: ReadOptions) -> Reader:
    if b"\0" in text.head:
        raise damaged(name, "a table that zkernel reads", "it holds zero bytes")
    if not text.head.strip(b' \t\r\n,;|"\x1a').decode(errors="ignore").strip():
        raise InputError(
            f"{name} is empty. It needs a header row and then one row for each sample."
        )
    with text.guard():
        separator, gap = separators.sniff(text.head, options)
        rows = separators.first_rows(tabbed(text.head, gap) if gap else text.head, separator)
        check_width(name, max(map(len, rows)))
        if any(len(cell) > MAX_CELL for row in rows for cell in row):
            raise decoding.too_long(name)
        if shapes.shape_of(rows, options) is shapes.Shape.REPORT:
            return _report(name, text, options, separator, gap)
        return TextReader(name, text, size, options, separator, gap)
