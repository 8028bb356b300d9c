"""What the labels in a sheet's number formats, as in "70.00 wt%", say of its columns' units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from zkernel.ingest.analysis.basis import basis_of
from zkernel.ingest.headers.names import in_gauge, read_header
from zkernel.ingest.layout.cells import component, input_in, is_unit, is_word
from zkernel.ingest.layout.long.roles import heads_amounts
from zkernel.ingest.values import basis_column
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.ingest.vocabulary.units import Unit
from zkernel.io.grids import Labelled, bare
from zkernel.io.numerals import EXACT
from zkernel.model.diagnostics import Diagnostic, note, warning

_BASIS = "Basis"


class Column(NamedTuple):
    """A sheet's column. Once it is settled, only a cell in another unit still has a label."""

    name: str
    unit: str  # that of a row of units, or of the labels
    cells: Sequence[Any]


def with_telling_labels(row: Sequence[Any]) -> Sequence[Any]:
    """A report's row with only the labels that matter: units, and any in the row of an input."""
    if Labelled not in map(type, row):
        return row
    if any(isinstance(cell, str) and input_in(cell) for cell in row):
        return row
    return [cell if type(cell) is Labelled and is_unit(cell.label) else bare(cell) for cell in row]


def _label_counts(cells: Sequence[Any]) -> Counter[str]:
    """How many numbers have each label, or none. A plain zero is zero in any unit."""
    counts = Counter(cell.label for cell in cells if type(cell) is Labelled)
    counts[""] = sum(type(cell) in (int, float) and cell != 0 for cell in cells)
    counts["%"] = sum(isinstance(cell, str) and cell.startswith(EXACT) for cell in cells)
    return +counts


def _without(labels: set[str], column: Column) -> Column:
    cells = [c.number if type(c) is Labelled and c.label in labels else c for c in column.cells]
    return column._replace(cells=cells)


def _stated_unit(column: Column, kind: str) -> Unit | None:
    """The unit that an input's header gives in full, or its row of units."""
    header = read_header(column.name)
    found = (header and header.unit, units.find(kind, column.unit))
    unit = next((unit for unit in found if unit and unit.scale), None)
    return unit and in_gauge(column.name, unit)


def _agrees(label: str, kind: str, unit: Unit) -> bool:
    found = units.find(kind, label)
    if found is None or (found.basis != unit.basis and not units.is_vague(label)):
        return False
    return not found.scale or not units.differs(found, unit)


def _says_more(label: str, unit: Unit, column: Column) -> bool:
    """Whether `label` adds a basis to the column's `unit`, as "wt%" does to a plain "%"."""
    found = units.find("composition", label)
    is_by_moles = any(map(basis_column.says_moles, words(f"{column.name} {column.unit}")))
    return bool(found and found.basis and found.scale == unit.scale and not is_by_moles)


def _usual_label(counts: Counter[str]) -> str:
    """The commonest, unless as many numbers have none. One percent makes a column of percents."""
    label, count = counts.most_common(1)[0]
    return label if count > counts[""] and "%" not in counts else ""


def _as_input(column: Column, kind: str, counts: Counter[str]) -> tuple[Column, list[Diagnostic]]:
    """A column with no unit of its own takes that of most of its numbers."""
    said, usual, unit = [], _usual_label(counts), _stated_unit(column, kind)
    # An unknown one is put to the user, as it would be in a header.
    if usual and (
        unit is None or units.find(kind, usual) is None or _says_more(usual, unit, column)
    ):
        column, unit = _without({usual}, column._replace(unit=usual)), units.find(kind, usual)
        if counts[""]:
            said.append(warning("unit_of_most_cells", [column.name], unit=usual, count=counts[""]))
    agreeing = {label for label in counts if unit and _agrees(label, kind, unit)}
    return _without(agreeing, column), said


def _as_other(column: Column, counts: Counter[str]) -> Column:
    """Its header is no input's, but the user may name it, or it may hold a long table's values."""
    known = [label for label, _ in counts.most_common() if label != "%" and is_unit(label)]
    if not known:
        is_telling = len(counts) > 1 and heads_amounts(column.name)
        return column if is_telling else _without(set(counts), column)
    if len(counts) == 1:
        return _without(set(counts), column._replace(unit=known[0]))
    return column if counts[""] else column._replace(unit=column.unit or known[0])


def _basis_of_each_row(parts: Sequence[Column]) -> list[str] | None:
    """Each row's one label, if some rows are by mass and some by moles."""
    found = []
    for cells in zip(*(part.cells for part in parts), strict=True):
        labels = _label_counts(cells)
        if len(labels) > 1 or "" in labels:
            return None
        found.append(next(iter(labels), ""))
    meanings = [basis_column.meaning(label) for label in set(found) - {""}]
    is_mixed = len({basis_of(label) for label in found if label}) > 1
    return found if is_mixed and all(one.has_basis for one in meanings) else None


def _with_basis_column(columns: list[Column]) -> list[Column]:
    """One cell cannot be turned from mass to moles, but a whole analysis can."""
    places = [
        place
        for place, column in enumerate(columns)
        if component(column.name) and not _stated_unit(column, "composition")
    ]
    bases = _basis_of_each_row([columns[place] for place in places]) if places else None
    if bases is None:
        return columns
    found = [_without(set(bases), c) if i in places else c for i, c in enumerate(columns)]
    own = next((column for column in columns if is_word(column.name, "basis")), None)
    if own is None:
        return [*found, Column(_BASIS, "", bases)]
    pairs = ((str(cell), label) for cell, label in zip(own.cells, bases, strict=True) if label)
    return found if all(basis_of(cell) is basis_of(label) for cell, label in pairs) else columns


def settled(columns: list[Column]) -> tuple[list[Column], list[Diagnostic]]:
    """The columns with their units, and what the user should know of that."""
    if not any(Labelled in map(type, column.cells) for column in columns):
        return columns, []
    found, said = [], list[Diagnostic]()
    for column in _with_basis_column(columns):
        if Labelled in map(type, column.cells):
            counts, name = _label_counts(column.cells), input_in(column.name)
            if name:
                column, doubts = _as_input(column, kind_of(name) or "", counts)
                said += doubts
            else:
                column = _as_other(column, counts)
        if other := next((cell for cell in column.cells if type(cell) is Labelled), None):
            said.append(note("units_in_cells", [column.name], example=str(other)))
        found.append(column)
    return found, said
