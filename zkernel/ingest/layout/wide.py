"""The usual layout: a column for each input, and a row for each sample."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.ingest.layout.cells import Row, component, filled
from zkernel.ingest.layout.headings import find_header, read_headings
from zkernel.ingest.layout.titles import from_titles
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io.base import ReadOptions
from zkernel.io.numerals import is_number
from zkernel.model.diagnostics import (
    Diagnostic,
    Fix,
    note,
    problem,
)


class Layout(NamedTuple):
    first_row: int  # of the data
    names: list[str]
    units: list[str]
    notes: list[Diagnostic]
    blank: tuple[str, ...] = ()  # the names that stand for no header

    def fields(self, kinds: Sequence[pa.DataType]) -> list[pa.Field]:
        return [
            pa.field(name, kind, metadata={"unit": unit} if unit else None)
            for name, unit, kind in zip(self.names, self.units, kinds, strict=True)
        ]

    @property
    def headers(self) -> tuple[tuple[str, str], ...]:
        """A text target has one header row, so the units move up into it."""
        pairs = []
        for name, unit in zip(self.names, self.units, strict=True):
            shown = "" if name in self.blank else name
            pairs.append((name, f"{shown} ({unit})" if words(unit) else shown))
        return tuple(pair for pair in pairs if pair[0] != pair[1])


def top_row(rows: Sequence[Row], options: ReadOptions) -> int:
    """The header's, or with no header the first that is as wide as the data."""
    if options.header:
        return find_header(rows, options.known)[1]
    data = (i for i, row in enumerate(rows) if row[1:] and any(map(is_number, row)))
    first = next((i for i in data if not rows[i][0].startswith("#")), 0)
    while first and len(filled(rows[first - 1])) > 1 and not rows[first - 1][0].startswith("#"):
        first -= 1
    return first


def _refuse_data(rows: Sequence[Row], at: int, options: ReadOptions) -> None:
    """`at` is the best row, and names no input."""
    cells, below = filled(rows[at]), filled(next(filter(filled, rows[at + 1 :]), ()))
    numbers = [cell for cell in cells if is_number(cell)]
    counted = numbers in ([str(i + start) for i in range(len(numbers))] for start in (0, 1))
    is_like_next = numbers and list(map(is_number, cells)) == list(map(is_number, below))
    is_named = any(cell.lower() in options.known for cell in cells) or (counted and numbers[1:])
    if (is_like_next or 2 * len(numbers) >= len(cells)) and not is_named:
        shown = ", ".join(cells[:4])[:60]
        raise InputError(problem("no_header", fix=Fix("header", False), cells=shown))


def _for_all(header: Row, below: Row) -> list[str]:
    """A unit by mass under the first component alone is a merged cell, and stands for them all."""
    parts = [i for i, name in enumerate(header) if component(name)]
    unit = units.find("composition", below[parts[0]]) if parts else None
    if not (unit and unit.basis == units.BY_MASS and unit.scale in (0, 0.01, 1)):
        return list(below)
    others = {below[i] for i in parts[1:2]} - {""}
    return [cell or below[parts[0]] * (i in parts and not others) for i, cell in enumerate(below)]


def find_layout(
    rows: Sequence[Row], options: ReadOptions, width: int = 0, title: str = ""
) -> Layout:
    """`width` is how many columns hold data, if that may be more than have a header.

    A sheet's `title` counts as a row above its table.
    """
    at = top_row(rows, options)
    width = max(width, max(i + 1 for i, cell in enumerate(rows[at]) if cell.strip()))
    if options.header:
        if not find_header(rows, options.known)[0].convincing:
            _refuse_data(rows, at, options)
        header, below, first = read_headings(rows, at, width)
    else:
        header, below, first = [str(i + 1) for i in range(width)], [""] * width, at
    bands = [cell for row in rows[at:first] for cell in row if cell.strip() not in header + below]
    below = from_titles([[title], *rows[:at], bands], header, _for_all(header, below))
    names = [cell or f"column_{i + 1}" for i, cell in enumerate(header)]
    read = " ".join(header + below)
    titles = sum(any(cell.strip("()[]") not in read for cell in filled(row)) for row in rows[:at])
    notes = [note("titles_skipped", count=titles)] if titles else []
    blank = tuple(name for name, cell in zip(names, header, strict=True) if not cell)
    return Layout(first, names, below, notes, blank)
