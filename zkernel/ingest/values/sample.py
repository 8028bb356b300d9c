"""Some rows of a table, as numbers, for the checks that need its values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values import cells
from zkernel.ingest.values.cells import Column
from zkernel.ingest.vocabulary import figures
from zkernel.ingest.vocabulary.figures import Style
from zkernel.io import numerals

Array = NDArray[np.float64]
# Given column names (None for all), yields the table from its start, a batch at a time.
Peek = Callable[[Sequence[str] | None], Iterable[Mapping[str, Column]]]

FIRST_ROWS = 1024


def windows(peek: Peek, names: Sequence[str] | None) -> Iterator[Mapping[str, Column]]:
    """Slices that start small, since the first usually settles everything."""
    size = FIRST_ROWS
    for batch in peek(names):
        start, rows = 0, min(map(len, batch.values()), default=0)
        if 0 < rows <= size:  # slicing would cost a small table more than its z does
            yield batch
            start = rows
        while start < rows:
            yield {name: column[start : start + size] for name, column in batch.items()}
            start, size = start + size, min(4 * size, 1 << 16)


def first_cells(column: Column) -> list[str] | None:
    """The first few that are not blank, or None if the column does not hold text."""
    if (text := cells.text_of(column)) is None:
        return None
    found = text[:4].to_pylist()
    found = found if all(found) else text.drop_null()[:8].to_pylist()
    return [cell for cell in dict.fromkeys(found) if not numerals.is_blank(cell)]


def amounts_in(column: Column, style: Style, name: str) -> Array | None:
    """A column that no header names, read as a component is. None if it cannot hold numbers."""
    try:
        return cells.numbers(column, style, name, 1.0)
    except (InputError, pa.ArrowException):
        return None


class Sample:
    """`window` has no columns if the table has no rows. With `is_all`, it is the whole table."""

    def __init__(self, window: Mapping[str, Column], style: Style, is_all: bool = False) -> None:
        self.window, self.style, self.is_all = window, style, is_all
        self.rows = min(map(len, window.values()), default=0)
        self._parsed: dict[tuple[str, float | None], Array] = {}
        self._read: dict[str, Array | None] = {}

    def unread(self, column: str) -> Array | None:
        """With 0 for what is blank or not a number. None for a column of words or dates."""
        if column not in self._read:
            values = self.window.get(column)
            first = None if values is None else first_cells(values)
            wordy = values is None or (first and not any(map(figures.is_amount, first)))
            found = None if wordy else amounts_in(values, self.style, column)
            self._read[column] = None if found is None else np.where(np.isfinite(found), found, 0)
        return self._read[column]

    def of(self, binding: Binding) -> Array:
        """In the column's own unit, with NaN for a blank and infinity for a word."""
        if binding.column is None or not self.rows:
            return np.full(self.rows, binding.constant, np.float64)
        if isinstance(column := self.window[binding.column], np.ndarray):
            return np.asarray(column, np.float64)
        percent = 0.01 / (binding.scale or 0.01) if binding.is_part else None
        if (key := (binding.column, percent)) not in self._parsed:
            self._parsed[key] = cells.numbers(column, self.style, *key)
        return self._parsed[key]
