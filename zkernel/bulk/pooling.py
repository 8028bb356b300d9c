"""The rows of several inputs with the same headers, as the one table that a plan is made from."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from typing import Any, NamedTuple

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.ingest.values import cells
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.sample import FIRST_ROWS
from zkernel.io.base import Reader
from zkernel.io.texts import as_text, marked
from zkernel.table.arrow import columns_of


def _joined(pieces: Sequence[Column]) -> Column:
    """One column, from files that may give it different types."""

    def is_number(piece: Column) -> bool:
        tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_null)
        return any(test(piece.type) for test in tests)

    if any(piece.type != pieces[0].type for piece in pieces):
        if all(map(is_number, pieces)):
            pieces = [cells.numeric(piece, "").cast(pa.float64(), safe=False) for piece in pieces]
        else:
            pieces = [marked(as_text(p)) if is_number(p) else as_text(p) for p in pieces]
    return pa.chunked_array([chunk for piece in pieces for chunk in piece.chunks], pieces[0].type)


class FileRows(NamedTuple):
    """One input's rows. It is opened only for those that are not at hand."""

    open: Callable[[], Reader]
    head: pa.Table | None = None  # its first rows, if they were kept
    is_whole: bool = False  # whether it is known to have no others


def rows_after(
    head: pa.Table | None, reader: Reader, names: Sequence[str] | None
) -> Iterator[pa.Table]:
    skip = 0 if head is None else len(head)
    for table in reader.batches(names):
        if len(table) > skip:
            yield table.slice(skip)
        skip = max(skip - len(table), 0)


class PooledRows:
    """Among several, a corrupt input is passed over here, and named when its turn comes to run."""

    def __init__(self, files: Sequence[FileRows]) -> None:
        self._files = files
        self._heads: list[pa.Table | None] = []  # of as many files as make the first rows
        rows = 0
        while rows < FIRST_ROWS and len(self._heads) < len(files):
            head = self._head(files[len(self._heads)])
            self._heads.append(head)
            rows += 0 if head is None else len(head)

    def _guard(self) -> Any:
        return suppress(InputError) if len(self._files) > 1 else nullcontext()

    def _head(self, file: FileRows) -> pa.Table | None:
        if file.head is None and not file.is_whole:
            with self._guard():
                return file.open().head()
        return file.head

    def _rest(self, i: int, names: Sequence[str] | None) -> Iterator[pa.Table]:
        """The rows of one file that are not among the first rows."""
        file = self._files[i]
        head = self._heads[i] if i < len(self._heads) else file.head
        if i >= len(self._heads) and head is not None:
            yield head
        if not file.is_whole:
            with self._guard():
                yield from rows_after(head, file.open(), names)

    def peek(self, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
        heads = [head for head in self._heads if head is not None]
        if each := [columns_of(head, names) for head in heads]:
            yield {name: _joined([columns[name] for columns in each]) for name in each[0]}
        for i in range(len(self._files)):
            yield from (columns_of(table, names) for table in self._rest(i, names))
