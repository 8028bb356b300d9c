"""The inputs that a table can feed, and which of them a name in any listed language stands for."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import NamedTuple

from zkernel.ingest.vocabulary import hydrocarbons
from zkernel.ingest.vocabulary.lexicon import any_of, lexicon, splits, squash
from zkernel.model import components
from zkernel.model.species import BUILTIN, Species

# Beside these, any other species is an input, and a heavy one has its `_mw` and `_sg`.
KINDS = {
    "pressure": "pressure",
    "temperature": "temperature",
    "gravity": "number",
    "molar_mass": "molar_mass",
    "tpc": "temperature",
    "ppc": "pressure",
    "ppr": "number",
    "tpr": "number",
    "c7plus_mw": "molar_mass",
    "c7plus_sg": "liquid_gravity",
    "oil_api": "api",
    **dict.fromkeys(components.NAMES, "composition"),
    **{f"k_{name}": "number" for name in components.NAMES},
    "basis": "basis",
    "other": "composition",
}
STATE = ("pressure", "temperature")
HEAVIEST_PLUS = "plus"  # in plus_mw and plus_sg, which describe whichever plus fraction there is
SUM = "sum"
_PROPERTIES = {"mw": "molar_mass", "sg": "liquid_gravity"}
_MOLES = re.compile("^(?:moles?|molar|mol)|(?:moles?|molar|mol)$")
_K_VALUE = re.compile("k(?:value)?(.+)|(.+)kvalue")


class Named(NamedTuple):
    input: str
    exactly: str = ""  # nc7, for an input c7 that is n-heptane and not the whole cut
    phase: str = ""  # the x or y of "y_c1"
    plain: bool = False  # "butane", which is n-butane beside an isobutane column
    parts: tuple[str, ...] = ()  # of a SUM
    density: bool = False  # a density is a gravity only with a unit
    qualified: bool = False  # "Total C6+" or "Ideal SG", which yields to the plain name
    gauge: bool = False  # "Pman"


class Names:
    """Reads squashed text that has no unit in it."""

    def __init__(self, language: str) -> None:
        self.words = words = lexicon(language)
        self._quantities = words.meanings("quantities")
        self._whole = {name: name for name in components.NON_HYDROCARBONS}
        self._whole |= words.meanings("components")
        self._english = words.meanings("chemistry")
        self._parts = any_of(self._english)
        places = words["places"] | words["absolute"] | words["gauge"]
        self._beside = dict.fromkeys(("pressure", "temperature"), places)
        self._beside |= dict.fromkeys(("gravity", "molar_mass"), words["of_gas"])
        self._and = re.compile(rf"(?<=[\ds])(?:{any_of(words['and']).pattern})(?=[chn])")
        # German and Chinese join these to the name.
        joined = [word for word in words["fillers"] if len(word) > 4 or not word.isascii()]
        self._joined = re.compile(f"(?:{any_of(joined).pattern})$")

    def _species(self, text: str) -> Species | None:
        if name := self._whole.get(text):
            return BUILTIN.get(name) or self._hydrocarbon(squash(name))
        return self._hydrocarbon(text)

    def _in_english(self, text: str) -> str:
        return self._parts.sub(lambda part: self._english[part[0]], text)

    def _hydrocarbon(self, text: str) -> Species | None:
        return hydrocarbons.read(self._in_english(text))

    def species(self, text: str) -> Species | None:
        """Also under two names at once, as in "Methane C1"."""
        if found := self._species(text):
            return found
        for cut in range(2, len(text) - 1):
            second = (first := self._species(text[:cut])) and self._species(text[cut:])
            if first and second and (found := _agreed(first, second)):
                return found
        return None

    def _quantity(self, text: str) -> Named | None:
        if name := self._quantities.get(text):
            return Named(name)
        for word, rest in splits(text):
            name = self._quantities.get(word, "")
            if {rest, rest.removeprefix("of")} & self._beside.get(name, set()):
                return Named(name, gauge=rest in self.words["gauge"])
            dense = word in self.words["density"]
            describes = name in ("gravity", "molar_mass") or word == "m" or dense
            if describes and (heavy := self._heavy(rest) or self._heavy(rest.removeprefix("of"))):
                suffix = "sg" if dense or name == "gravity" else "mw"
                return Named(f"{heavy}_{suffix}", density=dense)
        return None

    def _heavy(self, text: str) -> str | None:
        if text in self.words["plus_fraction"]:
            return HEAVIEST_PLUS
        found = self._species(text)
        if found == BUILTIN["c6"]:  # C6_MW is what is left of "C6+ MW"
            return "c6plus"
        return found.name if found and found.describable else None

    def _component(self, text: str) -> Named | None:
        bare, phase = _MOLES.sub("", self._joined.sub("", text)), ""
        found = self.species(text) or self.species(bare)
        if not found and bare[:1] in ("x", "y", "z"):
            found, phase = self.species(bare[1:]), bare[0]
        if not found:
            return self._sum(bare) or self._total(bare)
        name = input_of(found)
        plain = name in ("c4", "c5") and not self._in_english(bare).endswith("s")
        return Named(name, found.name, phase, plain)

    def _total(self, text: str) -> Named | None:
        """ "Total C6+" is C6+, but "Total CO2" is more likely an emission."""
        rests = (rest for label, rest in splits(text) if label in self.words["sums"])
        found = next(filter(None, map(self._species, rests)), None)
        return Named(found.name, found.name, qualified=True) if found and found.group else None

    def _sum(self, text: str) -> Named | None:
        for key, parts in (("inerts", ("n2", "co2")), ("acid_gas", ("co2", "h2s"))):
            if text in self.words[key]:
                return Named(SUM, parts=parts)
        text = self._and.sub("plus", text)
        if "plus" not in text:
            return None
        for label, rest in splits(text):
            if not label or label in self.words["sums"]:
                found = [self._species(part) for part in rest.split("plus")]
                names = tuple(input_of(part) for part in found if part)
                if len(found) == len(set(names)) > 1:
                    lump = {"ic4 nc4": "c4", "ic5 nc5": "c5"}.get(" ".join(sorted(names)))
                    return Named(lump, lump) if lump else Named(SUM, parts=names)
        return None

    def read(self, text: str) -> Named | None:
        if found := self._quantity(text) or self._component(text):
            return found
        match = _K_VALUE.fullmatch(text)
        of = match and self._species(match[1] or match[2])
        return Named(f"k_{input_of(of)}") if of and input_of(of) in BUILTIN else None


def _agreed(first: Species, second: Species) -> Species | None:
    """The one species that two names can both mean: "i-Butane C4H10" is the first."""
    if input_of(first) == input_of(second):
        return first if first.group else second
    for exact, loose in ((first, second), (second, first)):
        formula = loose.group or loose.name == f"nc{loose.first}"
        if formula and not exact.group and loose.first == loose.last == exact.first:
            return exact
        if exact.group and exact.first == loose.first and loose.name == f"nc{loose.first}":
            return exact
    return None


def input_of(found: Species) -> str:
    """n-Hexane to n-decane feed c6 to c10."""
    normal = found.name == f"n{found.stands_as}"
    return found.stands_as if normal else found.name


@cache
def names(language: str) -> Names:
    return Names(language)


@lru_cache(maxsize=1024)
def species_of(name: str) -> Species | None:
    """The species whose input is called exactly `name`."""
    found = BUILTIN.get(name) or names("*").species(squash(name))
    return found if found and found.name == name else None


@lru_cache(maxsize=1024)
def kind_of(name: str) -> str | None:
    """The kind of unit that the input `name` takes, or None if there is no such input."""
    if name in KINDS:
        return KINDS[name]
    heavy, _, suffix = name.rpartition("_")
    found = species_of(heavy)
    if suffix in _PROPERTIES and (heavy == HEAVIEST_PLUS or (found and found.describable)):
        return _PROPERTIES[suffix]
    return "composition" if name == SUM or species_of(name) else None


def component_name(text: str) -> str | None:
    found = names("*").species(squash(text))
    return found and input_of(found)
