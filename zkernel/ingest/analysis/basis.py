"""Mole or mass: what a unit says of an analysis's basis, and which is read where there are two."""

from __future__ import annotations

from enum import IntEnum

from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import lexicon, words


class Basis(IntEnum):
    """In the order of preference: of two lists of one sample, the lower is read."""

    MOLES = 1
    VOLUME = 2  # of gas, which is taken as moles
    UNSTATED = 3  # likewise
    UNNORMALISED = 4
    MASS = 5
    LIQUID_VOLUME = 6
    OTHER = 7  # a flow, or a mass in a volume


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
