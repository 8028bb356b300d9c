"""A column of heating values. It feeds no input, but can show that a gravity hides nitrogen."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.vocabulary.lexicon import any_of, lexicon, words
from zkernel.ingest.vocabulary.limits import LONGEST_HEADER, cached_by_text
from zkernel.model.units import J_PER_BTU, KG_PER_LB, M_PER_FT

_KILOJOULES = {"kJ": 1, "MJ": 1e3, "GJ": 1e6, "kWh": 3600, "kcal": 4.1868, "Mcal": 4186.8}
_KILOJOULES |= {"Btu": J_PER_BTU / 1e3, "MMBtu": J_PER_BTU * 1e3}
_GRAMS = {"kg": 1e3, "lb": 1e3 * KG_PER_LB}
# A cubic metre that is not a normal one may be at 0, 15 or 20 °C. The last makes a gas seem
# richest, so it is taken, and no such doubt raises a warning. A cubic foot is at 60 °F.
_MOLES = {"mol": 1, "kmol": 1e3, "Nm3": 44.615, "m3": 41.571, "1000m3": 41_571}
_MOLES |= {"scf": 42.211 * M_PER_FT**3, "Mscf": 42_211 * M_PER_FT**3}


class Heating(NamedTuple):
    """A column of heating values or Wobbe indices."""

    column: str
    scale: float  # to kJ/mol, or if it is by mass to kJ/g
    net: bool
    by_mass: bool
    wobbe: bool


@cache
def _spellings(section: str) -> dict[str, str]:
    return lexicon().meanings(section)


@cache
def _unit() -> re.Pattern[str]:
    energy, amount = (any_of(_spellings(section)).pattern for section in ("energies", "per"))
    return re.compile(f"({energy})(?:per)?({amount})")


@cached_by_text
def _read(field: Field) -> Heating | None:
    tokens = words(f"{field.name} {field.unit}"[:LONGEST_HEADER])
    if unit := _unit().search("".join(tokens)):
        energy, amount = _spellings("energies")[unit[1]], _spellings("per")[unit[2]]
        is_plain = amount.endswith(("m3", "scf"))  # by mass or by moles it may be an enthalpy
    elif "btu" in tokens:
        energy, amount, is_plain = "Btu", "scf", set(tokens) <= lexicon()["with_btu"]
    else:
        return None
    names = lexicon().section("heating")
    said = {key for key, spellings in names.items() if hints.mentions(field.name, spellings)}
    is_named = bool(said & {"value", "gross_value", "net_value", "wobbe"})
    if "other" in said or not (is_named or is_plain):
        return None
    # Btu and the Wobbe index are gross by custom. Any other may be net, the richer reading.
    is_gross = said & {"gross", "gross_value", "wobbe"} or energy.endswith("Btu")
    return Heating(
        column=field.name,
        scale=_KILOJOULES[energy] / (_GRAMS | _MOLES)[amount],
        net=bool(said & {"net", "net_value"}) or not is_gross,
        by_mass=amount in _GRAMS,
        wobbe="wobbe" in said,
    )


def heating_columns(fields: Iterable[Field]) -> list[Heating]:
    """Those of `fields` that hold heating values in a known unit. The gross ones come first."""
    return sorted(filter(None, map(_read, fields)), key=lambda one: one.net)
