"""The spellings of the units that an output can be given in."""

from __future__ import annotations

from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.model.output_units import family

_OTHER_SPELLINGS = {
    "bar": "bara",
    "psi": "psia",
    "c": "degC",
    "f": "degF",
    "r": "degR",
    "gcc": "g/cm3",
    "lbcuft": "lb/ft3",
    "m3m3": "rm3/sm3",
    "m3sm3": "rm3/sm3",
    "ft3scf": "rcf/scf",
    "bblscf": "rb/scf",
    "bblmscf": "rb/Mscf",
    "rbmcf": "rb/Mscf",
    "bblmmscf": "rb/MMscf",
    "scfbbl": "scf/STB",
    "μpas": "uPa s",
    "pas": "Pa2/(Pa s)",
    "mjm3": "MJ/sm3",
    "kwhm3": "kWh/sm3",
}


def spelt(text: str, like: str) -> str | None:
    """The unit of the family of `like` that a user means by `text`."""
    names = family(like)
    found = [name for name in names if squash(name) == squash(text)]
    found += [name for name in names if name == _OTHER_SPELLINGS.get(squash(text))]
    return found[0] if found else None
