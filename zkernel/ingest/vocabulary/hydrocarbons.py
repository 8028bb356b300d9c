"""The grammar of hydrocarbons' names: C12, n-butane, C36+, 2,2-dimethylbutane, o-xylene, ethylene.

It reads squashed text that the lexicon has put into English, with each alkane as its formula.
"""

from __future__ import annotations

import re

from zkernel.model import species
from zkernel.model.species import BUILTIN, HEAVIEST, Species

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


def _carbons(match: re.Match[str]) -> int:
    """The chain's carbon number, or 0 if its formula is no alkane's."""
    n = int(match["n"])
    return n if n < HEAVIEST and int(match["h"] or 2 * n + 2) == 2 * n + 2 else 0


def _alkane(match: re.Match[str]) -> Species | None:
    n, form = _carbons(match), match["before"] or match["after"] or ""
    if not n or (match["before"] and match["after"]):
        return None
    if match["plus"]:
        # C3P is too likely something else.
        known = n > 1 and form in ("", "n") and (match["plus"] == "plus" or n > 5)
        return species.plus(n) if known else None
    if form in ("aromatics", "naphthenes"):
        make = species.aromatic if form == "aromatics" else species.naphthene
        return make(f"c{n}_{form}", n) if n > 5 else None
    if n < 4:
        return BUILTIN[f"c{n}"] if not form or (form == "n" and n == 3) else None
    if form == "other":
        return species.alkane(f"other_c{n}", n)
    if n < 6 or form == "neo":
        return BUILTIN.get(f"{form}c{n}")
    # "Dodecane" is one compound. "Dodecanes" and "C12" are all that boils with it.
    if form or (match["h"] and not match["many"]):
        return species.alkane(f"{form or 'n'}c{n}", n)
    return BUILTIN.get(f"c{n}") or species.cut(n)


def _prefix(place: str) -> str:
    """The start of a name, such as `2_2_` or `trans_2_`."""
    return "".join(f"{part}_" for part in re.findall("cis|trans|.", re.sub("plus|and", "", place)))


def _built(match: re.Match[str]) -> Species | None:
    """A chain or a ring, with its branches."""
    branches = [
        (times, "methyl" if branch == "m" else branch)
        for times, branch in re.findall(_BRANCH, match["branches"])
    ]
    name = _prefix(match["place"] + re.sub(r"\D", "", match["branches"]))
    name += "".join(times + branch for times, branch in branches)
    added = sum(_TIMES[times] * _BRANCHES[branch] for times, branch in branches)
    if ring := match["ring"]:
        return species.aromatic(name + ring, _RINGS[ring] + added)
    chain = _carbons(match)
    # Ortho, meta and para are for aromatics: "ppm C6" is no isomer.
    if not 3 <= chain <= len(_STEMS) or re.search("[mop]", match["place"]):
        return None
    n, stem = chain + added, _STEMS[chain - 1]
    if match["cyclo"]:
        return species.naphthene(f"{name}cyclo{stem}ane", n, chain) if chain > 4 else None
    if not added or not (match["place"] or "yl" in match["branches"]):  # M C7 is a molar mass
        return None
    if n < 6:
        return BUILTIN["neoc5" if (chain, n) == (3, 5) else f"ic{n}"]
    return species.alkane(f"{name}{stem}ane", n)


def read(text: str) -> Species | None:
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
