"""The grammar of hydrocarbons' names: C12, n-butane, C36+, 2,2-dimethylbutane, o-xylene, ethylene.

It reads squashed text that the lexicon has put into English, with each alkane as its formula.
"""

from __future__ import annotations

import re
from enum import IntEnum

from zkernel.model import species
from zkernel.model.species import BUILTIN, HEAVIEST, Species


class Carbons(IntEnum):
    """The carbon numbers at which the grammar changes."""

    PROPANE = 3
    BUTANE = 4  # the first with an isomer
    PENTANE = 5  # the smallest ring that a gas holds
    HEXANE = 6  # the first that an analysis gives as a cut


_CHAIN = r"c(?P<n>[1-9]\d{0,2})(?:h(?P<h>\d+))?(?P<many>s)?"
_FORMS = "n|i|other|aromatics|naphthenes"
_ALKANE = re.compile(rf"(?P<before>neo|{_FORMS})?{_CHAIN}(?P<after>{_FORMS})?(?P<plus>plus|p)?")
_RANGE = re.compile(r"n?c([1-9]\d?)(?:to)?n?c([1-9]\d{0,2})(plus)?")
_PLACE = r"(?P<place>(?:cis|trans|mplusp|pplusm|mandp|[\dnimop])*?)"
_BRANCH = r"(di|tri|tetra)?(methyl|ethyl|propyl|butyl|m(?=c|$))"
_BUILT = re.compile(
    rf"{_PLACE}(?P<branches>(?:{_BRANCH}\d*)*)"
    rf"(?:(?P<cyclo>cyclo|cy|c)?{_CHAIN}|(?P<ring>benzene|toluene|xylene)s?)"
)
_TIMES = {"": 1, "di": 2, "tri": 3, "tetra": 4}
_BRANCHES = {"methyl": 1, "ethyl": 2, "propyl": 3, "butyl": 4}
_RINGS = {"benzene": 6, "toluene": 7, "xylene": 8}
_STEMS = ("meth", "eth", "prop", "but", "pent", "hex", "hept", "oct", "non", "dec")
# Carbons, hydrogens, and the alkane that stands in.
_OLEFINS = {
    "ethylene": (2, 4, "c2"),
    "acetylene": (2, 2, "c2"),
    "propylene": (3, 6, "c3"),
    "propadiene": (3, 4, "c3"),
    "propyne": (3, 4, "c3"),
    "butene": (4, 8, "nc4"),
    "butadiene": (4, 6, "nc4"),
    "pentene": (5, 10, "nc5"),
    "hexene": (6, 12, "c6"),
    "heptene": (7, 14, "c7"),
    "octene": (8, 16, "c8"),
}
_OLEFIN = re.compile(rf"{_PLACE}(?P<olefin>{'|'.join(_OLEFINS)})s?(?P<end>\d*)")

# Every name has one of these in it.
STEM = re.compile("|".join([r"c\d", "naphthalene", *_RINGS, *_OLEFINS]))
# What the patterns above are spelt with, besides digits and the lexicon's own section `chemistry`.
PIECES = {*"chimnops", "to", "and", "cis", "trans", "cy", "di", "tri", "tetra"}


def _carbons(match: re.Match[str]) -> int:
    """The chain's carbon number, or 0 if its formula is no alkane's."""
    n = int(match["n"])
    return n if n < HEAVIEST and int(match["h"] or 2 * n + 2) == 2 * n + 2 else 0


def _alkane(match: re.Match[str]) -> Species | None:
    """A carbon number with no branches: C3, iC4, C12, C7 aromatics or C7+."""
    n = _carbons(match)
    if not n or (match["before"] and match["after"]):
        return None
    form = match["before"] or match["after"] or ""
    if match["plus"]:
        return _plus_fraction(n, form, match["plus"])
    if form:
        return _isomer(n, form)
    # "Dodecane" is one compound. "Dodecanes" and "C12" are all that boils with it.
    if n >= Carbons.HEXANE and match["h"] and not match["many"]:
        return _isomer(n, "n")
    return BUILTIN.get(f"c{n}") or species.cut(n)


def _plus_fraction(n: int, form: str, sign: str) -> Species | None:
    is_clear = sign == "plus" or n >= Carbons.HEXANE  # C3P is too likely something else
    return species.plus(n) if is_clear and n > 1 and form in ("", "n") else None


def _isomer(n: int, form: str) -> Species | None:
    """The compound, or the family of compounds, of `n` carbons that `form` picks out."""
    if form in ("aromatics", "naphthenes"):
        make = species.aromatic if form == "aromatics" else species.naphthene
        return make(f"c{n}_{form}", n) if n >= Carbons.HEXANE else None
    if n < Carbons.BUTANE:
        return BUILTIN["c3"] if (form, n) == ("n", Carbons.PROPANE) else None
    if form == "other":
        return species.alkane(f"other_c{n}", n)
    if n < Carbons.HEXANE or form == "neo":
        return BUILTIN.get(f"{form}c{n}")
    return species.alkane(f"{form}c{n}", n)


def _prefix(place: str) -> str:
    """The start of a name, such as `2_2_` or `trans_2_`."""
    return "".join(f"{part}_" for part in re.findall("cis|trans|.", re.sub("plus|and", "", place)))


def _branches(match: re.Match[str]) -> tuple[str, int]:
    """The start of the name, such as `2_2_dimethyl`, and the carbons that the branches add."""
    name, carbons = _prefix(match["place"] + re.sub(r"\D", "", match["branches"])), 0
    for times, spelt in re.findall(_BRANCH, match["branches"]):
        branch = "methyl" if spelt == "m" else spelt
        name += times + branch
        carbons += _TIMES[times] * _BRANCHES[branch]
    return name, carbons


def _built(match: re.Match[str]) -> Species | None:
    """A chain or a ring, with its branches."""
    name, added = _branches(match)
    if ring := match["ring"]:
        return species.aromatic(name + ring, _RINGS[ring] + added)
    chain = _carbons(match)
    # Ortho, meta and para are for aromatics: "ppm C6" is no isomer.
    if not Carbons.PROPANE <= chain <= len(_STEMS) or re.search("[mop]", match["place"]):
        return None
    n, name_of_chain = chain + added, f"{_STEMS[chain - 1]}ane"
    if match["cyclo"]:
        if chain < Carbons.PENTANE:
            return None
        return species.naphthene(f"{name}cyclo{name_of_chain}", n, chain)
    if not added or not (match["place"] or "yl" in match["branches"]):  # M C7 is a molar mass
        return None
    if n >= Carbons.HEXANE:
        return species.alkane(name + name_of_chain, n)
    is_neopentane = (chain, n) == (Carbons.PROPANE, Carbons.PENTANE)
    return BUILTIN["neoc5" if is_neopentane else f"ic{n}"]


def read(text: str) -> Species | None:
    """The hydrocarbon that the whole of `text` names."""
    if not STEM.search(text):
        return None
    if text == "naphthalene":
        return species.aromatic(text, 10, rings=2)
    if match := _ALKANE.fullmatch(text):
        return _alkane(match)
    if match := _RANGE.fullmatch(text):
        first, last = int(match[1]), int(match[2])
        if not 1 < first < last < HEAVIEST:
            return None
        return species.plus(first) if match[3] else species.cuts(first, last)
    if match := _OLEFIN.fullmatch(text):
        n, hydrogens, like = _OLEFINS[match["olefin"]]
        name = _prefix(match["place"] + match["end"]) + match["olefin"]
        return species.olefin(name, n, hydrogens, f"ic{n}" if name == "i_butene" else like)
    match = _BUILT.fullmatch(text)
    return _built(match) if match else None
