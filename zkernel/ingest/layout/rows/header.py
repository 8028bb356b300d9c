"""The headers of a table with a row for each sample, and the row that its data starts in."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.ingest.analysis import titles
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.headers.on_request import read_requested
from zkernel.ingest.layout.cells import Row, component, filled, input_in, is_dashes, size
from zkernel.ingest.layout.rows.headings import Headings, read_headings
from zkernel.ingest.layout.rows.locating import Located, find_header, first_data_row
from zkernel.ingest.request import Request
from zkernel.ingest.vocabulary.inputs import IMPURITIES
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io.numerals import is_number
from zkernel.model.diagnostics import Diagnostic, Fix, note, problem, warning

_CELLS_SHOWN, _CHARACTERS_SHOWN = 4, 60


class Headers(NamedTuple):
    first_row: int  # of the data
    names: list[str]
    units: list[str]
    notes: Sequence[Diagnostic] = ()
    blank: frozenset[str] = frozenset()  # the names that stand for no header

    def fields(self, kinds: Sequence[pa.DataType]) -> list[pa.Field]:
        return [
            pa.field(name, kind, metadata={"unit": unit} if unit else None)
            for name, unit, kind in zip(self.names, self.units, kinds, strict=True)
        ]

    @property
    def written(self) -> tuple[tuple[str, str], ...]:
        """Each name that a text target shows otherwise. Its one header row has the units too."""
        pairs = []
        for name, unit in zip(self.names, self.units, strict=True):
            shown = "" if name in self.blank else name
            pairs.append((name, f"{shown} ({unit})" if words(unit) else shown))
        return tuple((name, shown) for name, shown in pairs if name != shown)


def _refuse_data(rows: Sequence[Row], at: int, request: Request) -> None:
    """`at` is the best row for a header, and names no input."""
    cells, below = filled(rows[at]), filled(next(filter(filled, rows[at + 1 :]), ()))
    numbers = [cell for cell in cells if is_number(cell)]
    counts = ([str(i + start) for i in range(len(numbers))] for start in (0, 1))
    is_numbered = len(numbers) > 1 and numbers in counts
    if is_numbered or any(cell.lower() in request.headers for cell in cells):
        return
    is_like_next = numbers and list(map(is_number, cells)) == list(map(is_number, below))
    if is_like_next or len(numbers) >= len(cells) - len(numbers):
        shown = ", ".join(cells[:_CELLS_SHOWN])[:_CHARACTERS_SHOWN]
        raise InputError(problem("no_header", fix=Fix("header", False), cells=shown))


def _is_all_dashes(row: Row) -> bool:
    """A line that is ruled under the header, or a row of units for columns that have none."""
    return bool(filled(row)) and all(map(is_dashes, filled(row)))


def _headings(
    rows: Sequence[Row], located: Located, width: int
) -> tuple[Headings, list[Diagnostic]]:
    found = read_headings([() if _is_all_dashes(row) else row for row in rows], located, width)
    first = next((i for i in range(found.first_row, len(rows)) if filled(rows[i])), None)
    if first is not None and _is_all_dashes(rows[first]):
        return found._replace(first_row=first + 1), [note("dashes_skipped")]
    return found, []


def _about_titles(rows: Sequence[Row], headings: Headings) -> list[Diagnostic]:
    """`rows` are those above the header. Some may be part of it."""
    read = set(words(" ".join([*headings.names, *headings.units])))
    count = sum(not read.issuperset(words(" ".join(row))) for row in rows)
    return [note("titles_skipped", count=count)] if count else []


def _impurities_above(
    rows: Sequence[Row], names: Sequence[str], request: Request
) -> list[Diagnostic]:
    """A warning for title rows such as "CO2 (mol%), 12", over a table that has no such column."""
    pairs = (pair for row in rows for pair in pairwise(filled(row)))
    found = {component(label): label for label, cell in pairs if size(cell)}
    # A whole list above a table is for the choice of layout to weigh.
    if IMPURITIES.isdisjoint(found) or "c1" in found or not request.needs_gas:
        return []
    given = {*map(input_in, names), *request.constants, *dict(request.instructions.columns)}
    unread = [label for name, label in found.items() if name in IMPURITIES - given]
    return [warning("impurity_in_titles", unread)] if unread and "c1" not in given else []


def _conditions_above(
    rows: Sequence[Row], names: Sequence[str], request: Request
) -> list[Diagnostic]:
    """A warning for title rows such as "Pressure base (psia), 15.025", as flow computers print."""
    open_ones = request.conditions - {one.input for name in names if (one := read_requested(name))}
    headers = filter(None, map(read_header, names))
    if not any(header.unit and header.unit.gauge for header in headers):
        open_ones -= {"atmosphere"}
    labels = (re.split("[:=]", cell)[0] for row in rows for cell in filled(row))
    unread = [
        label for label in labels if (one := read_requested(label)) and one.input in open_ones
    ]
    return [warning("conditions_in_titles", unread)] if unread else []


def find_headers(
    rows: Sequence[Row], request: Request, width_from: Callable[[int], int], title: str = ""
) -> Headers:
    """`width_from` gives how many columns hold data from some row on. `title` is a sheet's."""
    located = find_header(rows, request) if request.header else None
    at = located.row if located else first_data_row(rows)
    width, notes = width_from(at), list[Diagnostic]()
    headings = Headings([str(i + 1) for i in range(width)], [""] * width, at)
    if located and not located.is_sure:
        _refuse_data(rows, at, request)
    if located:
        headings, notes = _headings(rows, located, width)
    header, own, first = headings
    read = {*header, *own}
    bands = [cell for row in rows[at:first] for cell in row if cell.strip() not in read]
    by_titles = titles.units_by_titles([[title], *rows[:at], bands], header)
    pairs = zip(titles.units_under_merged_cell(header, own), by_titles, strict=True)
    names = [cell or f"column_{i + 1}" for i, cell in enumerate(header)]
    notes = [
        *_about_titles(rows[:at], headings),
        *_impurities_above(rows[:at], names, request),
        *_conditions_above(rows[:at], names, request),
        *notes,
    ]
    return Headers(
        first_row=first,
        names=names,
        units=[unit or by_title for unit, by_title in pairs],
        notes=notes,
        blank=frozenset(name for name, cell in zip(names, header, strict=True) if not cell),
    )
