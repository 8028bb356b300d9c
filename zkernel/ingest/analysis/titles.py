"""What the titles over a table say of its analysis: by moles or by mass, and in percent or not."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zkernel.ingest.analysis.basis import is_for_traces
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io.numerals import is_number
from zkernel.model.components import NON_HYDROCARBONS

_BY_WEIGHT = re.compile(r"\bby (weight|mass)", re.I)
_IN_PERCENT = re.compile(r"(\bin\W{0,2}|[(\[])(%|percent|pct)", re.I)
# A word such as "mass" says a basis only as part of a long phrase, such as "массовая доля".
_SHORTEST_PHRASE = 11

Row = Sequence[str]


def _units_among(tokens: Sequence[str]) -> Iterator[units.Unit]:
    """Those that runs of up to four words spell, and that say moles or some other basis."""
    for text in {"".join(tokens[i : i + n]) for i in range(len(tokens)) for n in (1, 2, 3, 4)}:
        unit = units.find("composition", text)
        is_clear = (
            unit and not is_for_traces(unit) and (unit.scale or len(text) >= _SHORTEST_PHRASE)
        )
        if unit and is_clear and (unit.basis or units.says_moles(text)):
            yield unit


def _phrases(cells: Row) -> Iterator[list[str]]:
    """The words of a row that may give a basis with no scale, as "on a mass basis" does."""
    # "Weight" beside a number is a sample's, and "analysis, mass spec" is a method.
    if not any(map(is_number, cells)):
        yield words(" ".join(cells))
    for tokens in map(words, cells):
        for i in range(1, len(tokens)):
            is_molar_mass = i > 1 and tokens[i - 2].startswith("mol")
            if tokens[i] in ("basis", "composition") and not is_molar_mass:
                yield tokens[i - 1 : i + 1]


class _Said(NamedTuple):
    bases: set[str]  # "" for moles
    in_percent: bool


def _said_by(titles: Sequence[Row]) -> _Said:
    rows = [list(dict.fromkeys(cell.strip() for cell in row if cell.strip())) for row in titles]
    found = {unit for row in rows for cell in row for unit in _units_among(words(cell))}
    stated = (hints.basis_in(phrase) for row in rows for phrase in _phrases(row))
    found |= {unit for unit in stated if unit and (unit.basis or not unit.scale)}
    text = " ".join(cell for row in rows for cell in row)
    bases = {unit.basis for unit in found} | ({units.BY_MASS} if _BY_WEIGHT.search(text) else set())
    in_percent = _IN_PERCENT.search(text) or any(u.scale == units.PERCENT.scale for u in found)
    return _Said(bases, bool(in_percent))


def states_a_basis(title: Row) -> bool:
    return bool(_said_by([title]).bases)


def _component(header: str) -> str | None:
    found = read_header(header.strip())
    return found.input if found and kind_of(found.input) == "composition" else None


def _unit_for(header: str, basis: str, in_percent: bool) -> str:
    """What titles add to one component's header. They never overrule what it says itself."""
    stated = getattr(read_header(header.strip()), "unit", None)
    if not basis:
        return "mol%" if in_percent and not stated else ""
    if stated and (is_for_traces(stated) or not stated.scale):
        return ""
    if stated and any(map(units.says_moles, words(header))):
        return ""
    if basis == units.BY_LIQUID:
        return "LV%"
    return "wt%" if in_percent and not stated else "mass"


def units_by_titles(titles: Sequence[Row], headers: Row) -> list[str]:
    """For each header, the unit that the titles give it, or ""."""
    names = list(map(_component, headers))
    if not any(names):
        return [""] * len(headers)
    bases, in_percent = _said_by(titles)
    # A whole analysis shows percent or fraction by its sums, but impurities cannot.
    in_percent = in_percent and set(names) <= {None, *NON_HYDROCARBONS}
    basis = next(iter(bases)) if len(bases) == 1 else ""
    pairs = zip(headers, names, strict=True)
    return [_unit_for(header, basis, in_percent) if name else "" for header, name in pairs]


def units_under_merged_cell(headers: Row, below: Row) -> list[str]:
    """A unit by mass under the first component alone is a merged cell, and stands for them all."""
    parts, found = [i for i, header in enumerate(headers) if _component(header)], list(below)
    unit = units.find("composition", below[parts[0]]) if parts else None
    is_by_mass = unit and unit.basis == units.BY_MASS and not is_for_traces(unit)
    if is_by_mass and not any(below[i] for i in parts[1:2]):
        for i in parts:
            found[i] = below[i] or below[parts[0]]
    return found
