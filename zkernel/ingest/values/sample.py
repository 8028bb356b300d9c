"""Some rows of a table, as numbers, for the checks that need its values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values import cells
from zkernel.ingest.values.cell_units import ToColumnsUnit
from zkernel.ingest.values.cells import Column
from zkernel.ingest.vocabulary import figures
from zkernel.ingest.vocabulary.figures import Style
from zkernel.ingest.vocabulary.units import PERCENT
from zkernel.io import numerals

Array = NDArray[np.float64]
# Given column names (None for all), yields the table from its start, a batch at a time.
Peek = Callable[[Sequence[str] | None], Iterable[Mapping[str, Column]]]

# The rows by which a table is planned: enough to get past a blank start, and still all of one
# source if others were appended to it.
FIRST_ROWS = 1024
# A column of text is one of words if none of this many cells at its top is a number.
_FIRST_CELLS = 8
_LARGEST_BATCH = 65536


def windows(peek: Peek, names: Sequence[str] | None) -> Iterator[Mapping[str, Column]]:
    """The table in slices. They start small, since the first usually settles everything."""
    size = FIRST_ROWS
    for batch in peek(names):
        start, rows = 0, min(map(len, batch.values()), default=0)
        if 0 < rows <= size:  # slicing would cost a small table more than its z does
            yield batch
            start = rows
        while start < rows:
            yield {name: column[start : start + size] for name, column in batch.items()}
            start, size = start + size, min(4 * size, _LARGEST_BATCH)


def first_cells(column: Column) -> list[str] | None:
    """The distinct cells at the top of a column, but no blanks. None if it does not hold text."""
    if (text := cells.text_of(column)) is None:
        return None
    found = (text.drop_null() if text.null_count else text).slice(0, _FIRST_CELLS).to_pylist()
    return [cell for cell in dict.fromkeys(found) if not numerals.is_blank(cell)]


def amounts_in(column: Column, style: Style, name: str) -> Array | None:
    """A column that no header names, read as a component is. None if it cannot hold numbers."""
    try:
        return cells.numbers(column, style, name, 1.0)
    except (InputError, pa.ArrowException):
        return None


def one_percent(binding: Binding) -> float | None:
    """What a cell of "1%" is in a component's own unit. None for any other input."""
    return PERCENT.scale / (binding.scale or PERCENT.scale) if binding.is_amount else None


class Sample:
    """A `window` of rows, with no columns if it has no rows. With `is_all`, the whole table."""

    def __init__(self, window: Mapping[str, Column], style: Style, is_all: bool = False) -> None:
        self.window, self.style, self.is_all = window, style, is_all
        self.rows = min(map(len, window.values()), default=0)
        self._parsed: dict[tuple[str, float | None], Array] = {}
        self._unread: dict[str, Array | None] = {}

    def unread(self, column: str) -> Array | None:
        """A column that is no input, with 0 where it has no number. None for words or dates."""
        if column not in self._unread:
            self._unread[column] = self._numbers_in(column)
        return self._unread[column]

    def _numbers_in(self, name: str) -> Array | None:
        if (column := self.window.get(name)) is None:
            return None
        first = first_cells(column)
        if first and not any(map(figures.is_amount, first)):
            return None
        values = amounts_in(column, self.style, name)
        return None if values is None else np.where(np.isfinite(values), values, 0)

    def of(self, binding: Binding) -> Array:
        """An input in its column's own unit, with NaN for a blank and infinity for a word."""
        if binding.column is None or not self.rows:
            return np.full(self.rows, binding.constant, np.float64)
        if isinstance(column := self.window[binding.column], np.ndarray):
            return np.asarray(column, np.float64)
        percent = one_percent(binding)
        key = binding.column, percent
        if key not in self._parsed:
            convert = ToColumnsUnit(binding)
            self._parsed[key] = cells.numbers(column, self.style, binding.column, percent, convert)
        return self._parsed[key]
