"""What the labels in a sheet's number formats, as in "70.00 wt%", say of its columns' units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from zkernel.ingest.headers.on_request import read_requested
from zkernel.ingest.layout.cells import component, input_in, is_unit
from zkernel.ingest.layout.long.roles import heads_amounts, label_score, may_hold_amounts
from zkernel.ingest.request import Request
from zkernel.ingest.sources.label_bases import with_basis_column
from zkernel.ingest.sources.label_columns import (
    Column,
    has_labels,
    label_counts,
    says_moles,
    stated_unit,
    without_labels,
)
from zkernel.ingest.sources.label_words import without_remarks
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.ingest.vocabulary.units import Unit
from zkernel.io.grids import Labelled, bare
from zkernel.model.diagnostics import Diagnostic, note, warning


def with_telling_labels(row: Sequence[Any]) -> Sequence[Any]:
    """A report's row with only the labels that matter: units, and any in the row of an input."""
    if Labelled not in map(type, row):
        return row
    names = (input_in(cell) for cell in row if isinstance(cell, str))
    if name := next(filter(None, names), None):
        return [without_remarks(cell, name) for cell in row]
    return [cell if type(cell) is Labelled and is_unit(cell.label) else bare(cell) for cell in row]


def _input_of(column: Column, request: Request) -> str | None:
    """The input that the user gives it, or else the one that its header names."""
    if named := request.inputs_by_header.get(column.name.strip().lower()):
        return named
    name, requested = input_in(column.name), read_requested(column.name)
    if requested and requested.input in request.requested:
        name = requested.input
    return None if name in dict(request.instructions.columns) else name


def _agrees(label: str, kind: str, unit: Unit) -> bool:
    found = units.find(kind, label)
    if found is None or (found.basis != unit.basis and not units.is_vague(label)):
        return False
    return not found.scale or not units.differs(found, unit)


def _says_more(label: str, unit: Unit, column: Column) -> bool:
    """Whether `label` adds a basis to the column's `unit`, as "wt%" does to a plain "%"."""
    found = units.find("composition", label)
    return bool(found and found.basis and found.scale == unit.scale and not says_moles(column))


def _usual_label(counts: Counter[str]) -> str:
    """The commonest, unless as many numbers have none. One percent makes a column of percents."""
    label, count = counts.most_common(1)[0]
    return label if count > counts[""] and "%" not in counts else ""


def _as_input(column: Column, name: str) -> tuple[Column, list[Diagnostic]]:
    """A column with no unit of its own takes that of most of its numbers."""
    kind, counts = kind_of(name) or "", label_counts(column.cells)
    said, usual, unit = [], _usual_label(counts), stated_unit(column, name)
    # An unknown one is put to the user, as it would be in a header.
    if usual and (
        unit is None or units.find(kind, usual) is None or _says_more(usual, unit, column)
    ):
        column, unit = without_labels({usual}, column._replace(unit=usual)), units.find(kind, usual)
        if counts[""]:
            said.append(warning("unit_of_most_cells", [column.name], unit=usual, count=counts[""]))
    agreeing = {label for label in counts if unit and _agrees(label, kind, unit)}
    return without_labels(agreeing, column), said


def _units_among(counts: Counter[str]) -> list[str]:
    """The labels that are units, the commonest first."""
    return [label for label, _ in counts.most_common() if label != "%" and is_unit(label)]


def _as_stored(column: Column) -> Column:
    return column._replace(cells=list(map(bare, column.cells)))


def _as_carried(column: Column) -> tuple[Column, list[Diagnostic]]:
    """Its numbers are those that are stored, whatever their formats show."""
    shown = _units_among(label_counts(column.cells))
    are_several = len(set(map(squash, shown))) > 1
    said = [note("units_not_carried", [column.name], units=tuple(shown))] if are_several else []
    return _as_stored(column), said


def _as_values(column: Column) -> Column:
    """The values of a long table, each of which may have a unit of its own."""
    column = column._replace(cells=list(map(without_remarks, column.cells)))
    counts = label_counts(column.cells)
    known = _units_among(counts)
    if not known:
        return column if len(counts) > 1 else _as_stored(column)
    if len(counts) == 1:
        return without_labels(set(counts), column._replace(unit=known[0]))
    return column if counts[""] else column._replace(unit=column.unit or known[0])


def _lists_inputs(column: Column, request: Request) -> bool:
    """Whether its cells name a component or several inputs, as those of a long table do."""
    texts = {cell.strip() for cell in column.cells if isinstance(cell, str)}
    named = request.inputs_by_header
    if not label_score(column.name, texts, named):
        return False
    inputs = [text for text in texts if input_in(text) or text.lower() in named]
    return len(inputs) > 1 or any(map(component, inputs))


def _values_of_a_list(columns: Sequence[Column], request: Request) -> set[str]:
    """The names of the labelled columns that may hold a long table's values."""
    names = {one.name for one in columns if has_labels(one) and may_hold_amounts(one.name)}
    if not (names and any(_lists_inputs(column, request) for column in columns)):
        return set()
    so_called = {one.name for one in columns if heads_amounts(one.name)}
    return names & so_called if so_called else names


def _without_remarks(column: Column, name: str | None) -> Column:
    if name is None or not has_labels(column):
        return column
    stated = stated_unit(column, name)
    return column._replace(cells=[without_remarks(cell, name, stated) for cell in column.cells])


def settled(columns: list[Column], request: Request) -> tuple[list[Column], list[Diagnostic]]:
    """The columns with their units, and what the user should know of that."""
    if not any(map(has_labels, columns)):
        return columns, []
    names = [_input_of(column, request) for column in columns]
    values = _values_of_a_list(columns, request)
    columns = with_basis_column(list(map(_without_remarks, columns, names)), names)
    found, said = [], list[Diagnostic]()
    for column, name in zip_longest(columns, names):
        notes = list[Diagnostic]()
        if has_labels(column):
            if name:
                column, notes = _as_input(column, name)
            elif column.name in values:
                column = _as_values(column)
            else:
                column, notes = _as_carried(column)
        if other := next((cell for cell in column.cells if type(cell) is Labelled), None):
            notes.append(note("units_in_cells", [column.name], example=str(other)))
        found.append(column)
        said += notes
    return found, said
