"""Reading CSV, TSV and TXT. Every cell stays text, so nothing is changed on its way through."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from zkernel.errors import InputError
from zkernel.io import decoding, text_quick
from zkernel.io.base import LAST_ROWS, MAX_CELL, Quick, Reader, damaged, select
from zkernel.io.cutting import Cut
from zkernel.io.decoding import Text
from zkernel.io.numerals import is_error, is_number
from zkernel.model.diagnostics import Diagnostic, note, problem, warning
from zkernel.simd.threads import spread_over_threads, thread_count

_MOST_AT_ONCE = 8  # blocks that are scanned side by side. More would only wait for the disk.
_NUMBERED = re.compile(r"#\S*\d\S*")
_CUT_QUOTE = re.compile(r' +"[^"]*')


def _has_text(row: Sequence[str]) -> bool:
    return any(map(str.strip, row))


def _is_comment(row: Sequence[str]) -> bool:
    """It starts with #, but not as a spreadsheet's error does, or a well's name before numbers."""
    is_data = _NUMBERED.fullmatch(row[0]) and any(map(is_number, row[1:]))
    return row[0].startswith("#") and not (is_data or is_error(row[0]))


class Body(NamedTuple):
    """Where a text file's rows of data are, and how they are cut."""

    cut: Cut
    first_row: int
    cells: int  # in a row, which may be more than the columns
    # Given the last rows and the number of columns: how many of them are data, and notes.
    find_end: Callable[[Sequence[Sequence[str]], int], tuple[int, list[Diagnostic]]]


class TextReader(Reader):
    def __init__(self, name: str, text: Text, size: int, schema: pa.Schema, body: Body) -> None:
        super().__init__(name)
        self._text, self.schema, self.notes = text, schema, list(text.notes)
        self._cut, self._cells, self._find_end = body.cut, body.cells, body.find_end
        self._separator = body.cut.separator
        above = body.cut.records(body.cut.tabbed(text.head))
        list(islice(above, body.first_row))
        self._skip = above.line_num
        if not text.zipped:
            units = size / (2 if "16" in (text.encoding or "") else 1)
            self.rows = int(units * text.head.count(b"\n") / len(text.head))

    def _without_notes(self, block: bytes) -> bytes:
        lines = decoding.closing_lines(block)[-LAST_ROWS:]
        rows: list[list[str]] = [next(self._cut.records(line), []) for line in lines]
        kept, notes = self._find_end(rows, len(self.schema))
        body = block[: len(block) - sum(map(len, lines[kept:]))]
        if body != block and decoding.open_quote(body, self._separator.encode()) >= 0:
            return block  # those lines are the end of a quoted cell
        for diagnostic in notes:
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
        if _has_text(row[len(self.schema) :]):
            return True
        # An unquoted 2,000 pushes a blank last cell past the end, where it looks harmless.
        split = (re.fullmatch(r"\d{1,3},\d{3}(\.\d+)?", f"{a},{b}") for a, b in pairwise(row))
        return len(row) > self._cells and self._separator == "," and any(split)

    def _ragged_rows(self, block: bytes) -> Iterator[list[str]]:
        """Those that are neither blank nor comments."""
        lines = list(self._cut.records(block, padded=False))
        if b' "' in block and any(_CUT_QUOTE.fullmatch(cell) for row in lines for cell in row):
            lines = self._cut.records(block)
        for row in filter(_has_text, lines):
            if len(row) != self._cells and _is_comment(row):
                self.tell(note("comments_skipped"))
            else:
                yield row

    def _parse_ragged(self, block: bytes, done: int, last: bool) -> pa.Table:
        """pyarrow can only drop a row of another width, so such a block takes this slower way."""
        width, rows = len(self.schema), list[list[str]]()
        for row in self._ragged_rows(block):
            if self._is_too_wide(row) or (self._cut.gap and len(row) != width):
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

    def _blocks(self, size: int) -> Iterator[tuple[bytes, bool]]:
        """The rows of data, a block at a time, and whether each block is the last."""
        blocks = decoding.whole_records(
            self._text.blocks(size), self._separator.encode(), self.name, size
        )
        for number, (block, last) in enumerate(blocks):
            if number == 0:  # the titles and the header
                skipped = re.match(rb"(?:[^\r\n]*+(?:\r\n|\n|\r|\Z)){%d}" % self._skip, block)
                block = block[skipped.end() if skipped else 0 :]
            block = self._cut.tabbed(block)
            for diagnostic in self._text.notes:  # a later block may show its encoding
                self.tell(diagnostic)
            yield self._without_notes(block) if last else block, last

    def _warn_of_rows_in_cells(self, table: pa.Table, done: int) -> None:
        """A stray quote, such as a ditto mark, takes in every row up to the next one."""
        if any(one.code == "rows_in_a_cell" for one in self.notes):
            return
        least = text_quick.separators_of_a_row(self._cells)
        for name, column in zip(table.column_names, table.columns, strict=True):
            has_enough = pc.greater_equal(pc.count_substring(column, self._separator), least)
            for row in np.flatnonzero(has_enough.fill_null(False)).tolist():
                lines = re.split(r"\r\n|\r|\n", column[row].as_py())
                cells = self._separator.join(lines).split(self._separator)
                if len(lines) > 1 and any(map(is_number, cells)):
                    self.tell(
                        warning("rows_in_a_cell", [name], row=done + row + 1, lines=len(lines))
                    )
                    return

    def _carefully(self, block: bytes, done: int, last: bool) -> pa.Table:
        try:
            table = self._checked(self._parse(block))
        except pa.ArrowInvalid:
            table = self._checked(self._parse_ragged(block, done, last))
        if b'"' in block and len(block.splitlines()) > len(table):
            self._warn_of_rows_in_cells(table, done)
        return table

    def _tables(
        self, columns: Sequence[str] | None, quick: Quick | None, size: int = 0
    ) -> Iterator[pa.Table]:
        def quickly(block: bytes) -> pa.Table | None:
            if quick is None:
                return None
            return text_quick.parse(block, self.schema.names, self._separator, columns, quick)

        blocks, done = self._blocks(size), 0
        while some := list(islice(blocks, min(thread_count(), _MOST_AT_ONCE) if quick else 1)):
            tables = spread_over_threads(quickly, [block for block, _ in some])
            for (block, last), table in zip(some, tables, strict=True):
                if table is None:
                    table = select(self._carefully(block, done, last), columns)
                done += len(table)
                if len(table):
                    yield table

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
