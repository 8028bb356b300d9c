"""Reading CSV, TSV and TXT. Every cell stays text, so nothing is changed on its way through."""

from __future__ import annotations

import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice, pairwise
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from zkernel.errors import InputError
from zkernel.io import decoding, layout
from zkernel.io.base import (
    MAX_CELL,
    Dialect,
    Reader,
    ReadOptions,
    check_width,
    damaged,
    reading,
    select,
)

_SEPARATORS = (",", ";", "\t", "|")
_NONE = "\x1f"  # for a table of one column
_CUT_QUOTE = re.compile(r' +"[^"]*')
_SPACES = (rb"[ \t]{2,}", rb"[ \t]+")


def _records(text: bytes, separator: str, padded: bool = True) -> Any:
    """With `padded`, spaces after a separator are dropped, so a quote may follow them."""
    csv.field_size_limit(max(csv.field_size_limit(), 1 << 25))
    lines = io.StringIO(text.decode(errors="ignore"), newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=padded)


def _tabbed(text: bytes, gap: bytes) -> bytes:
    """Columns that are lined up with spaces, as tab-separated."""
    return b"".join(re.sub(gap, b"\t", line.strip()) + b"\n" for line in text.splitlines())


def _first_rows(text: bytes, separator: str) -> list[list[str]]:
    return list(islice(_records(text, separator), layout.HEAD_ROWS))


def _sniff(head: bytes, known: frozenset[str]) -> tuple[str, bytes | None]:
    """The separator under which a header makes the most sense, and the gap if it is spaces."""
    scores = {}
    for separator in _SEPARATORS:
        rows = _first_rows(head, separator)
        score, at = layout.find_header(rows, known)
        scores[separator] = (*score, len(rows[at]))
    best = max(scores, key=scores.__getitem__)
    for gap in _SPACES if scores[best][1] < 2 else ():
        rows = _first_rows(_tabbed(head, gap), "\t")
        score, at = layout.find_header(rows, known)
        if score[1] > scores[best][1] and any(
            len(row) == len(rows[at]) for row in rows[at + 1 : at + 4]
        ):
            return "\t", gap
    return best if scores[best][3] > 1 else _NONE, None


class TextReader(Reader):
    _separator: str
    _gap: bytes | None

    def __init__(
        self, name: str, opener: Callable[[], IO[bytes]], size: int, options: ReadOptions
    ) -> None:
        super().__init__(name)
        self._opener = opener
        self._windows = False
        with self._guard():
            with opener() as file:
                self._zipped = file.read(2) == b"\x1f\x8b"
            with opener() as file:
                self._encoding = decoding.marked_encoding(
                    self._unzipped(file).read(400), options.encoding
                )
            head = next(self._blocks())[: 1 << 21]
            self._lay_out(head, options.known)
        if not self._zipped:
            self.rows = int(
                size * head.count(b"\n") / len(head) / (2 if "16" in (self._encoding or "") else 1)
            )

    def _guard(self) -> Any:
        return reading(self.name, "a text table", zlib.error, csv.Error)

    def _unzipped(self, file: IO[bytes]) -> Any:
        return gzip.GzipFile(fileobj=file, mode="rb") if self._zipped else file

    def _on_windows(self) -> None:
        self._windows = True
        self.note(
            "The text is not UTF-8, so it is read as Windows-1252. For another code page, give "
            "--encoding."
        )

    def _blocks(self) -> Iterator[bytes]:
        with self._opener() as file:
            yield from decoding.utf8_blocks(self._unzipped(file), self._encoding, self._on_windows)

    def _lay_out(self, head: bytes, known: frozenset[str]) -> None:
        if b"\0" in head:
            raise damaged(self.name, "a table that zkernel reads", "it holds zero bytes")
        if not head.strip(b' \t\r\n,;|"\x1a').decode(errors="ignore").strip():
            raise InputError(
                f"{self.name} is empty. It needs a header row and then one row for each sample."
            )
        hint = re.match(rb'"?sep=(.)"?\r?\n', head)
        self._separator, self._gap = (hint[1].decode(), None) if hint else _sniff(head, known)
        text = _tabbed(head, self._gap) if self._gap else head
        rows = _first_rows(text, self._separator)
        check_width(self.name, max(map(len, rows)))
        if any(len(cell) > MAX_CELL for row in rows for cell in row):
            raise decoding.too_long(self.name)
        at = layout.find_header(rows, known)[1]
        # Under a blank header there may still be data. Past the header's last cell there may not.
        used = [
            i + 1
            for row in rows[at:]
            for i, cell in enumerate(row[: len(rows[at])])
            if cell.strip()
        ]
        found = layout.find_layout(rows, known, max(used))
        self.notes += found.notes
        self.schema = pa.schema(found.fields([pa.string()] * len(found.names)))
        usual = Counter(len(row) for row in rows[found.first_row :] if row).most_common(1)
        # Trailing separators count as cells.
        self._cells = max(len(found.names), usual[0][0] if usual else 0)
        reader = _records(text, self._separator)
        list(islice(reader, found.first_row))
        self._skip = reader.line_num
        self.dialect = Dialect(
            separator=None if self._separator == _NONE else self._separator,
            bom=self._windows or self._encoding is not None,
            untyped=frozenset(found.names),
            headers=found.headers,
        )

    def _without_notes(self, block: bytes) -> bytes:
        lines = block[-65536:].splitlines(keepends=True)[-60:]
        rows: list[list[str]] = [next(_records(line, self._separator), []) for line in lines]
        kept = len(rows) - layout.closing_notes(rows, len(self.schema))
        body = block[: len(block) - sum(map(len, lines[kept:]))]
        if body != block and decoding.open_quote(body, self._separator.encode()) >= 0:
            return block  # those lines are the end of a quoted cell
        for note in layout.about_the_end(rows, len(rows) - kept):
            self.note(note)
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
        if layout.filled(row[len(self.schema) :]):
            return True
        # An unquoted 2,000 pushes a blank last cell past the end, where it looks harmless.
        split = (re.fullmatch(r"\d{1,3},\d{3}(\.\d+)?", f"{a},{b}") for a, b in pairwise(row))
        return len(row) > self._cells and self._separator == "," and any(split)

    def _parse_ragged(self, block: bytes, done: int, last: bool) -> pa.Table:
        """pyarrow can only drop a row of another width, so such a block takes this slower way."""
        width, rows = len(self.schema), list[list[str]]()
        records = list(_records(block, self._separator, padded=False))
        if b' "' in block and any(_CUT_QUOTE.fullmatch(cell) for row in records for cell in row):
            records = _records(block, self._separator)
        for row in filter(layout.filled, records):
            if row[0].startswith("#") and len(row) != self._cells:
                self.note("Skipped lines that start with #.")
                continue
            if self._is_too_wide(row) or (self._gap and len(row) != width):
                raise InputError(
                    f"Data row {done + len(rows) + 1:,} of {self.name} has {len(row)} cells under "
                    f"{width} headers: {self._separator.join(row)[:80]!r}. Put quotes round any "
                    "cell that holds the separator, and give every column a header."
                )
            rows.append(row)
        short = [len(row) < width for row in rows]
        if last and short[-1:] == [True] and sum(short) == 1 and not block.endswith((b"\n", b"\r")):
            raise damaged(self.name, "a text table", "its last row is cut short")
        if any(short):
            self.note(
                "Some rows have fewer cells than the header. The cells at their ends are taken as "
                "blank."
            )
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
        self, blocks: Iterator[tuple[bytes, bool]], columns: Sequence[str] | None
    ) -> Iterator[pa.Table]:
        done = 0
        for number, (block, last) in enumerate(blocks):
            if number == 0:
                skipped = re.match(rb"(?:[^\r\n]*+(?:\r\n|\n|\r|\Z)){%d}" % self._skip, block)
                block = block[skipped.end() if skipped else 0 :]
            if self._gap:
                block = _tabbed(block, self._gap)
            if last:
                block = self._without_notes(block)
            try:
                table = self._parse(block)
            except pa.ArrowInvalid:
                table = self._parse_ragged(block, done, last)
            if len(table := self._checked(table)):
                done += len(table)
                yield select(table, columns)

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        with self._guard():
            blocks = decoding.whole_records(self._blocks(), self._separator.encode(), self.name)
            yield from self._tables(blocks, columns)
