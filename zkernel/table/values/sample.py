"""Some rows of a table, as numbers, for the checks that need its values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.table import cells
from zkernel.table.binding import Binding
from zkernel.table.cells import Column
from zkernel.vocabulary import numerals
from zkernel.vocabulary.numerals import Style

Array = NDArray[np.float64]
# Given column names (None for all), yields the table from its start, a batch at a time.
Peek = Callable[[Sequence[str] | None], Iterable[Mapping[str, Column]]]

FIRST_ROWS = 1024


def windows(peek: Peek, names: Sequence[str] | None) -> Iterator[dict[str, Column]]:
    """Slices that start small, since the first usually settles everything."""
    size = FIRST_ROWS
    for batch in peek(names):
        start, rows = 0, min(map(len, batch.values()), default=0)
        while start < rows:
            yield {name: column[start : start + size] for name, column in batch.items()}
            start, size = start + size, min(4 * size, 1 << 16)


def amounts_in(column: Column, style: Style, name: str, sure: bool = False) -> Array | None:
    """A column that no header names, read as if it were a component. None if it holds no numbers.

    Text that starts with words is passed over, unless it is `sure` to hold numbers.
    """
    try:
        if not sure and (text := cells.text_of(column)) is not None:
            first = text.drop_null()[:8].to_pylist()
            if first and not any(
                np.isfinite(numerals.read(c, style, name, 1.0)) or numerals.is_blank(c)
                for c in first
            ):
                return None
        return cells.numbers(column, style, name, 1.0)
    except (InputError, pa.ArrowException):
        return None


class Sample:
    """`window` has no columns if the table has no rows. With `is_all`, it is the whole table."""

    def __init__(self, window: Mapping[str, Column], style: Style, is_all: bool = False) -> None:
        self.window, self.style, self.is_all = window, style, is_all
        self.rows = min(map(len, window.values()), default=0)
        self._read: dict[str, Array | None] = {}

    def unread(self, column: str) -> Array | None:
        """With 0 for what is blank or not a number."""
        if column not in self._read:
            found = (
                amounts_in(self.window[column], self.style, column)
                if column in self.window
                else None
            )
            self._read[column] = None if found is None else np.where(np.isfinite(found), found, 0)
        return self._read[column]

    def of(self, binding: Binding) -> Array:
        """In the column's own unit, with NaN for a blank and infinity for a word."""
        if binding.column is None or not self.rows:
            return np.full(self.rows, binding.constant, np.float64)
        percent = 0.01 / (binding.scale or 0.01) if binding.is_part else None
        return cells.numbers(self.window[binding.column], self.style, binding.column, percent)
