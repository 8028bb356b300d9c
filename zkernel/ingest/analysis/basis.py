"""Mole or mass: what a unit or a heading says of an analysis, and which of two bases is read."""

from __future__ import annotations

import re
from enum import IntEnum

from zkernel.ingest.headers import hints
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.ingest.vocabulary.limits import SYMBOL_LETTERS, cached_by_text

_BRACKET = re.compile(r"[(\[]([^)\]]*)[)\]]")
_NORMALISATION = re.compile(r"\b(?:(?P<raw>un-?\s?normali[sz]ed|raw)|normali[sz]ed)\b", re.I)


class Basis(IntEnum):
    """In the order of preference: of two lists of one sample, the lower is read."""

    MOLES = 1
    VOLUME = 2  # of gas, which is taken as moles
    UNSTATED = 3  # likewise
    UNNORMALISED = 4
    MASS = 5
    LIQUID_VOLUME = 6
    OTHER = 7  # a flow, or a mass in a volume


@cached_by_text
def basis_of(unit_text: str) -> Basis:
    """The basis that a unit states, such as "wt %". A plain "%" states none."""
    unit = units.find("composition", unit_text)
    if unit is None:
        return Basis.OTHER if words(unit_text) else Basis.UNSTATED
    if unit.basis:
        known = {units.BY_MASS: Basis.MASS, units.BY_LIQUID: Basis.LIQUID_VOLUME}
        return known.get(unit.basis, Basis.OTHER)
    if not lexicon().section("amounts")["volume"].isdisjoint(words(unit_text)):
        return Basis.VOLUME
    return Basis.MOLES if units.says_moles(unit_text) else Basis.UNSTATED


def is_for_traces(unit: units.Unit) -> bool:
    """Whether it is a unit such as ppm or mg/m³, and not one for a whole analysis."""
    return unit.scale not in (0, units.PERCENT.scale, units.FRACTION.scale)


def unit_in_heading(heading: str) -> str:
    """The unit in the heading of a column of amounts, such as "Mole %" or "Value (mol %)"."""
    text = " ".join(word for word in words(heading) if word not in lexicon()["amounts"])
    is_unit = units.find("composition", text) or hints.basis_in(words(text))
    return text if is_unit and len(text) > 1 else ""


def normalisation_in(heading: str) -> bool | None:
    """True if it says "normalised", False for "raw", and None if it says neither."""
    match = _NORMALISATION.search(heading)
    return match and not match["raw"]


def without_normalisation(heading: str) -> str:
    return " ".join(_NORMALISATION.sub("", heading).split()).strip(" ,-_:()")


def _unit_at_an_end(cell: str) -> tuple[str, str] | None:
    """The name and the unit in "Inlet mol%" or "wt% Inlet". A letter or two is part of a name."""
    pieces = re.split(r"(?<=[\s,_])", cell)
    for cut in range(1, len(pieces)):
        left, right = "".join(pieces[:cut]), "".join(pieces[cut:])
        if units.find("composition", right) and len(squash(right)) > SYMBOL_LETTERS:
            return left.strip(" ,-_:"), right.strip(" ,-_:")
        unit = units.find("composition", left)
        goes_on = units.is_unit(squash(left + pieces[cut]))
        if unit and unit.scale and len(squash(left)) > SYMBOL_LETTERS and not goes_on:
            return right.strip(" ,-_:"), left.strip(" ,-_:")
    return None


def _name_and_unit(cell: str) -> tuple[str, str]:
    if hints.property_in(cell):
        return cell, ""
    if len(cell) > SYMBOL_LETTERS and units.find("composition", cell):
        return "", cell.strip("()[]")
    for bracket in _BRACKET.finditer(cell):
        if units.find("composition", bracket[1]) and len(squash(bracket[1])) > 1:
            return cell.replace(bracket[0], "").strip(" ,-_:"), bracket[1]
    if found := _unit_at_an_end(cell):
        return found
    if unit := hints.basis_in(words(cell)):  # a phrase such as "Composition, weight percent"
        return "", f"mole {unit.name}".strip() if any(
            map(units.says_moles, words(cell))
        ) else unit.name
    return cell, ""


@cached_by_text
def name_and_unit(heading: str) -> tuple[str, str]:
    """The sample's name and the unit in a heading of a report, such as "Inlet (wt %)"."""
    name, unit = _name_and_unit(" ".join(_NORMALISATION.sub("", heading).split()))
    # "Raw" is part of a name in "Raw gas", and not in "Raw mol %".
    return _name_and_unit(heading) if name else (name, unit)
