"""The rows of several inputs with the same headers, as the one table that a plan is made from."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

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


class PooledRows:
    """A corrupt input is passed over here, and named when its turn comes to run."""

    def __init__(self, openers: Sequence[Callable[[], Reader]]) -> None:
        self._openers, self._heads, rows = openers, list[pa.Table | None](), 0
        while rows < FIRST_ROWS and len(self._heads) < len(openers):
            head = None
            with self._guard():
                head = openers[len(self._heads)]().head()
            self._heads.append(head)
            rows += 0 if head is None else len(head)
        self.is_empty = rows == 0

    def _guard(self) -> Any:
        return suppress(*([InputError] if self._openers[1:] else []))

    def _rest(self, i: int, names: Sequence[str] | None) -> Iterator[pa.Table]:
        head = self._heads[i] if i < len(self._heads) else None
        skip = 0 if head is None else len(head)
        with self._guard():
            for table in self._openers[i]().batches(names):
                yield table.slice(min(skip, len(table)))
                skip = max(skip - len(table), 0)

    def peek(self, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
        heads = [head for head in self._heads if head is not None]
        if each := [columns_of(head, names) for head in heads]:
            yield {name: _joined([columns[name] for columns in each]) for name in each[0]}
        for i in range(len(self._openers)):
            yield from (columns_of(table, names) for table in self._rest(i, names))
