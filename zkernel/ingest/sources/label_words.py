"""Which words of a number format's label may be a unit, and which only remark on the number."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from zkernel.ingest.layout.cells import input_in, is_unit, is_word
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.ingest.vocabulary.units import Unit
from zkernel.io.grids import Labelled, as_percent


def _is_its_unit(text: str, name: str | None) -> bool:
    return units.find(kind_of(name) or "", text) is not None if name else is_unit(text)


def _is_remark(word: str, name: str | None) -> bool:
    is_its_name = name is not None and input_in(word) == name and not _is_its_unit(word, name)
    return is_its_name or is_word(word, "on_numbers") or not words(word)


@lru_cache(maxsize=1024)
def _unit_words(label: str, name: str | None, stated: Unit | None) -> str:
    if words(label) == ["percent"]:
        return "%"
    if _is_its_unit(label, name):
        return label
    label = " ".join(word for word in label.split() if not _is_remark(word, name))
    if label and stated and units.find("pressure", stated.name):
        whole = f"{units.without_mark(stated)} {label}"  # as "abs" under "Pressure (bar)"
        return whole if units.find("pressure", whole) else label
    return label


def without_remarks(cell: Any, name: str | None = None, stated: Unit | None = None) -> Any:
    """A cell of the input `name`, less words such as "ca." and "P =".

    `stated` is its header's unit. A limit such as "< 0.01" becomes that text, as if it were typed.
    """
    if type(cell) is not Labelled:
        return cell
    cell = cell._replace(label=_unit_words(cell.label, name, stated))
    if cell.limit:
        return str(cell)
    if cell.label == "%":
        return as_percent(cell.number)
    return cell if cell.label else cell.bare
