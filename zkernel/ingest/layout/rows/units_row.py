"""A row of names, with a row of units above or below it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import Row, component, filled, padded
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE, kind_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.ingest.vocabulary.limits import SYMBOL_LETTERS
from zkernel.io.numerals import is_blank, is_number


class Headings(NamedTuple):
    names: list[str]
    units: list[str]
    first_row: int  # of the data


def _is_unit_of(header: str, cell: str) -> bool:
    """Under a header that is not known, a letter or two is more likely a name."""
    if found := read_header(header.strip()):
        return bool(units.find(kind_of(found.input) or "", cell))
    return len(cell.strip()) > SYMBOL_LETTERS and any(units.find(kind, cell) for kind in STATE)


def _is_units_row(header: Row, row: Row) -> bool:
    pairs = (pair for pair in zip(header, row, strict=False) if not is_blank(pair[1]))
    return not any(map(is_number, row)) and any(_is_unit_of(name, cell) for name, cell in pairs)


def _holds_names_above(upper: Row, header: Row) -> bool:
    """Whether `header` gives only the unit of some input that `upper` names."""
    pairs = ((name, cell) for name, cell in zip(upper, header, strict=True) if name and cell)
    return not any(map(is_number, upper)) and any(
        not read_header(cell) and _is_unit_of(name, cell) for name, cell in pairs
    )


def _paired(upper: Row, lower: Row, under_band: Sequence[bool], first_row: int) -> Headings:
    """Under a band such as "Composition", a column's name is in the row of the others' units."""
    names, found = [], []
    for name, unit, is_banded in zip(upper, lower, under_band, strict=True):
        names.append(unit if is_banded else name)
        found.append("" if is_banded else unit.strip("()[]"))
    return Headings(names, found, first_row)


def with_units_row(rows: Sequence[Row], at: int, width: int) -> Headings:
    """The names in row `at`, or in the row above if that has only their units."""
    header, upper = padded(rows[at], width), padded(rows[at - 1] if at else (), width)
    below = next((i for i in range(at + 1, len(rows)) if filled(rows[i])), None)
    if below is not None and _is_units_row(header, rows[below]):
        lower = padded(rows[below], width)
        banded = [
            bool(component(b)) and not component(a) for a, b in zip(header, lower, strict=True)
        ]
        return _paired(header, lower, banded, below + 1)
    if _holds_names_above(upper, header):
        pairs = zip(upper, header, strict=True)
        banded = [not a or (bool(words(b)) and not _is_unit_of(a, b)) for a, b in pairs]
        return _paired(upper, header, banded, at + 1)
    has_units_above = sum(map(_is_unit_of, header, upper)) > 1 and _is_units_row(header, upper)
    return _paired(header, upper if has_units_above else [""] * width, [False] * width, at + 1)
