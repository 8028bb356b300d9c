"""A sheet's column, with the units that its header and its cells' labels show."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from zkernel.ingest.headers.names import in_gauge, read_as, read_header
from zkernel.ingest.headers.on_request import read_named
from zkernel.ingest.values import basis_column
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.ingest.vocabulary.units import Unit
from zkernel.io.grids import Labelled
from zkernel.io.numerals import EXACT
from zkernel.model.quantities import ON_REQUEST


class Column(NamedTuple):
    """A sheet's column. Once it is settled, only a cell in another unit still has a label."""

    name: str
    unit: str  # that of a row of units, or of the labels
    cells: Sequence[Any]


def has_labels(column: Column) -> bool:
    return Labelled in map(type, column.cells)


def label_counts(cells: Sequence[Any]) -> Counter[str]:
    """How many numbers have each label, or none. A plain zero is zero in any unit."""
    counts = Counter(cell.label for cell in cells if type(cell) is Labelled)
    counts[""] = sum(type(cell) in (int, float) and cell != 0 for cell in cells)
    counts["%"] = sum(isinstance(cell, str) and cell.startswith(EXACT) for cell in cells)
    return +counts


def without_labels(labels: set[str], column: Column) -> Column:
    """Each cell that has one of `labels` becomes the number that it shows."""
    cells = [c.number if type(c) is Labelled and c.label in labels else c for c in column.cells]
    return column._replace(cells=cells)


def stated_unit(column: Column, name: str) -> Unit | None:
    """The unit that the header of the input `name` gives in full, or its row of units."""
    header = read_header(column.name)
    if name in ON_REQUEST:
        header = read_named(name, column.name)
    elif header is None or header.input != name:
        header = read_as(name, column.name)
    found = (header.unit, units.find(kind_of(name) or "", column.unit))
    unit = next((unit for unit in found if unit and unit.scale), None)
    return unit and in_gauge(column.name, unit)


def says_moles(column: Column) -> bool:
    """Whether its header or its row of units does."""
    return any(map(basis_column.says_moles, words(f"{column.name} {column.unit}")))
