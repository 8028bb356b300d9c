"""What the titles over a table say of its analysis: by moles or by mass, and in percent or not."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import Row, component, filled
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io.numerals import is_number
from zkernel.model.components import NON_HYDROCARBONS

_BY_WEIGHT = re.compile(r"\bby (weight|mass)", re.I)
_IN_PERCENT = re.compile(r"(\bin\W{0,2}|[(\[])(%|percent|pct)", re.I)


def _units_in(titles: Sequence[Row]) -> set[units.Unit]:
    """The composition units, by moles or otherwise, that title cells name."""
    found = set()
    for cell in (cell for row in titles for cell in filled(row)[:50]):
        tokens = words(cell)[:40]
        runs = ("".join(tokens[i : i + n]) for i in range(len(tokens)) for n in (1, 2, 3, 4))
        for text in runs:
            unit = units.find("composition", text)
            phrase = unit and (unit.scale >= 0.01 or (not unit.scale and len(text) > 10))
            if unit and phrase and (unit.basis or units.says_moles(text)):
                found.add(unit)
    return found | {unit for row in titles for unit in _bases_in(filled(row)[:50])}


def _bases_in(cells: Row) -> Iterator[units.Unit]:
    """Those that a title row gives with no scale, as "Composition on a mass basis" does."""
    # "Weight" beside a number is a sample's, and "analysis, mass spec" is a method.
    phrases = [] if any(map(is_number, cells)) else [words(" ".join(cells))]
    for tokens in (words(cell)[:40] for cell in cells):
        phrases += [
            tokens[i : i + 2]
            for i in range(len(tokens) - 1)
            if tokens[i + 1] in ("basis", "composition") and not (i and tokens[i - 1][:3] == "mol")
        ]
    return (
        unit for unit in map(hints.basis_in, phrases) if unit and (unit.basis or not unit.scale)
    )


def from_titles(titles: Sequence[Row], header: Row, below: Row) -> list[str]:
    """`below`, with the basis that a title or a band gives the components."""
    text, said = " ".join(cell for row in titles for cell in row), _units_in(titles)
    names = list(map(component, header))
    # A whole analysis shows percent or fraction by its sums, but impurities cannot.
    percent = _IN_PERCENT.search(text) or any(unit.scale == 0.01 for unit in said)
    percent = percent and {*names} <= {None, *NON_HYDROCARBONS}
    bases = {unit.basis for unit in said} | ({units.BY_MASS} if _BY_WEIGHT.search(text) else set())
    found = list(below)
    for i in (i for i, name in enumerate(names) if name and not below[i]):
        stated = getattr(read_header(header[i]), "unit", None)
        if len(bases) == 1 and "" not in bases:
            if not stated or (
                stated.scale >= 0.01 and not any(map(units.says_moles, words(header[i])))
            ):
                found[i] = (
                    "LV%"
                    if units.BY_LIQUID in bases
                    else "wt%"
                    if percent and not stated
                    else "mass"
                )
        elif percent and not stated:
            found[i] = "mol%"
    return found
