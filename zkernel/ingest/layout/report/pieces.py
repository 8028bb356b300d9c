"""One row of a report as labels, values and units, however they share its cells."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import component, has_word, input_in, is_value
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.figures import with_unit
from zkernel.ingest.vocabulary.inputs import STATE

_IN_ONE_CELL = re.compile(r"(.*[^\W\d_].*?)\s*(?::\s+|[:=]\s*(?=[-+]?\d[^)]*$))(\S.*)")
_CLAUSES = re.compile(r"\s*(?:,\s|[;@&]|\b(?:at|and)\b)\s*")
_SAYING = re.compile(
    r"(.*?(?<!\bat)(?<!@))(?:\s*[:=]\s*|\s+)(\d[\d.,]*(?:\s*(?:k?g|lb)\S*(?: \S+-\d)?)?)"
)

Pairs = list[tuple[str, str]]  # labels and their values


class Piece(NamedTuple):
    column: int
    text: str
    is_label: bool


def is_label(cell: str) -> bool:
    """Whether it is one wherever it stands."""
    is_known = input_in(cell) or hints.property_in(cell) or hints.fraction_in(cell)
    return bool(is_known) or cell.endswith(":")


def _may_be_a_name(cell: str) -> bool:
    """Whether a sample may be called so, as by C1, "Nitrogen" or "Residue gas"."""
    header = read_header(cell)
    is_measured = header and (header.unit or not component(cell))
    return not (is_measured or hints.property_in(cell) or cell.endswith(":"))


def _conditions_in(cell: str) -> Pairs:
    """The pressure and the temperature in "850 psig @ 95 °F"."""
    parts = [part for part in _CLAUSES.split(cell.rpartition(":")[2].strip(" .")) if part]
    found = {}
    for part in parts:
        quantity = with_unit(part)
        kind = next((kind for kind in STATE if quantity and units.find(kind, quantity[1])), None)
        found[kind] = part
    if found.keys() != set(STATE) or len(parts) != len(STATE):
        return []
    return [(str(kind).capitalize(), part) for kind, part in found.items()]


def _properties_in(cell: str) -> Pairs:
    """Those in "C7+ molecular weight 140, density 0.78"."""
    if not (fraction := hints.fraction_in(cell)):
        return []
    found = (_SAYING.fullmatch(part) for part in re.split(r"[;,]\s+|\s+and\s+", cell.strip(" .")))
    return [
        (f"{fraction} {match[1].rpartition(':')[2]}", match[2])
        for match in found
        if match and hints.property_in(match[1]) and is_value(match[2])
    ]


def _pairs_in(cell: str, before: str, after: str) -> Pairs:
    """The labels and values in one cell, which has the cells `before` and `after` it."""
    if is_value(cell):
        return []
    if not is_value(after):
        is_other = has_word(f"{before} {cell}", "other_quantities")  # such as base conditions
        if pairs := (not is_other and _conditions_in(cell)) or _properties_in(cell):
            return pairs
    both = _IN_ONE_CELL.fullmatch(cell)
    return [(both[1], both[2])] if both and (is_value(both[2]) or not is_value(after)) else []


def pieces_of(cells: Sequence[tuple[int, str]]) -> Iterator[Piece]:
    """`cells` are the filled ones, each after its column. "Pressure: 500 psig" is two pieces."""
    texts = ["", *(cell for _, cell in cells), ""]
    after_key = has_word(texts[1], "keys") and not input_in(texts[1])
    for i, (column, cell) in enumerate(cells):
        pairs = _pairs_in(cell, texts[i], texts[i + 2])
        for label, value in pairs:
            yield Piece(column, label.strip() + ":", True)
            yield Piece(column, value, False)
        if not pairs:
            is_a_name = after_key and not is_value(texts[i + 2]) and _may_be_a_name(cell)
            is_one = i == 0 or (is_label(cell) and not is_a_name)
            yield Piece(column, cell, is_one and not is_value(cell))
