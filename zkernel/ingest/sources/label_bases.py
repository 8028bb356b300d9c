"""A basis column for a sheet whose labels show some rows by mass and some by moles."""

from __future__ import annotations

from collections.abc import Sequence

from zkernel.ingest.analysis.basis import basis_of
from zkernel.ingest.layout.cells import is_word
from zkernel.ingest.sources.label_columns import (
    Column,
    label_counts,
    says_moles,
    stated_unit,
    without_labels,
)
from zkernel.ingest.values import basis_column
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of

_BASIS = "Basis"


def _basis_of_each_row(parts: Sequence[Column]) -> list[str] | None:
    """Each row's one label, if some rows are by mass and some by moles."""
    found = []
    for cells in zip(*(part.cells for part in parts), strict=True):
        labels = label_counts(cells)
        if len(labels) > 1 or "" in labels:
            return None
        found.append(next(iter(labels), ""))
    meanings = [basis_column.meaning(label) for label in set(found) - {""}]
    is_mixed = len({basis_of(label) for label in found if label}) > 1
    return found if is_mixed and all(one.has_basis for one in meanings) else None


def _leaves_basis_open(column: Column, name: str) -> bool:
    """Whether its header has no unit, or a plain "%" to which its labels only add a basis."""
    unit, labels = stated_unit(column, name), set(label_counts(column.cells))
    if unit is None:
        return True
    is_in_scale = all(
        (found := units.find("composition", label)) and found.scale == unit.scale
        for label in labels
    )
    return is_in_scale and not unit.basis and not says_moles(column)


def _open_components(columns: Sequence[Column], names: Sequence[str | None]) -> list[int]:
    """The places of the components whose labels may give their basis."""
    return [
        place
        for place, (column, name) in enumerate(zip(columns, names, strict=True))
        if name and kind_of(name) == "composition" and _leaves_basis_open(column, name)
    ]


def _contradicts(own: Column, bases: Sequence[str]) -> bool:
    """Whether the sheet's own basis column differs from the labels in any row."""
    pairs = zip(own.cells, bases, strict=True)
    return any(label and basis_of(str(cell)) is not basis_of(label) for cell, label in pairs)


def with_basis_column(columns: list[Column], names: Sequence[str | None]) -> list[Column]:
    """One cell cannot be turned from mass to moles, but a whole analysis can.

    `names` are the columns' inputs.
    """
    places = _open_components(columns, names)
    bases = _basis_of_each_row([columns[place] for place in places])
    if bases is None:
        return columns
    own = next((column for column in columns if is_word(column.name, "basis")), None)
    if own and _contradicts(own, bases):
        return columns
    found = list(columns)
    for place in places:
        found[place] = without_labels(set(bases), columns[place])
    if own is None:
        found.append(Column(_BASIS, "", bases))
    return found
