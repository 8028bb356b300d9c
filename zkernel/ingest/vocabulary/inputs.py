"""The inputs that a table can feed, and which of them a name in any listed language stands for."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

from zkernel.ingest.vocabulary import hydrocarbons, screening
from zkernel.ingest.vocabulary.lexicon import any_of, is_distinct, lexicon, splits, squash
from zkernel.ingest.vocabulary.limits import cached_by_text
from zkernel.model import components
from zkernel.model.deck import OWN
from zkernel.model.quantities import ON_REQUEST, USUAL_INPUTS
from zkernel.model.species import BUILTIN, Species

STATE = ("pressure", "temperature")
WHOLE_GAS = frozenset({"gravity", "molar_mass", "tpc", "ppr"})  # each needs no analysis beside it
# Those that change z most, and that a table may give beside a gravity.
IMPURITIES = frozenset({"co2", "h2s", "n2"})
REDUCED = ("ppr", "tpr")
HEAVIEST_PLUS = "plus"  # in plus_mw and plus_sg, which describe whichever plus fraction there is
SUM = "sum"
_PROPERTIES = {"mw": "molar_mass", "sg": "liquid_gravity"}
_MOLES = re.compile("^(?:moles?|molar|mol)|(?:moles?|molar|mol)$")
_K_VALUE = re.compile("k(?:value)?(.+)|(.+)kvalue")
_LABELLED_SUMS = {"inerts": ("n2", "co2"), "acid_gas": ("co2", "h2s")}
_LUMPS = {frozenset({"ic4", "nc4"}): "c4", frozenset({"ic5", "nc5"}): "c5"}


class Named(NamedTuple):
    """The input that a name stands for, and what else its spelling shows."""

    input: str
    exactly: str = ""  # nc7, for an input c7 that is n-heptane and not the whole cut
    phase: str = ""  # the x or y of "y_c1"
    plain: bool = False  # "butane", which is n-butane beside an isobutane column
    parts: tuple[str, ...] = ()  # of a SUM
    density: bool = False  # a density is a gravity only with a unit
    qualified: bool = False  # "Total C6+" or "Ideal SG", which yields to the plain name
    gauge: bool = False  # "Pman"
    nearby: bool = False  # "Meter pressure", which is read only if nothing else gives the input


class Names:
    """Reads squashed text that has no unit in it."""

    def __init__(self, language: str) -> None:
        self.words = words = lexicon(language)
        self._quantities = words.meanings("quantities")
        self._whole = {name: name for name in components.NON_HYDROCARBONS}
        self._whole |= words.meanings("components")
        self._english = words.meanings("chemistry")
        self._parts = any_of(self._english)
        # The words that may stand before or after each quantity's name.
        self._beside = dict.fromkeys(STATE, words.union("places", "absolute", "gauge"))
        self._beside |= dict.fromkeys(("gravity", "molar_mass"), words["of_gas"])
        self._and = re.compile(rf"(?<=[\ds])(?:{any_of(words['and']).pattern})(?=[chn])")
        joined_fillers = any_of(filter(is_distinct, words["fillers"]))
        self._last_filler = re.compile(f"(?:{joined_fillers.pattern})$")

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
        for cut in range(2, len(text) - 1):  # each name has two characters or more
            first = self._species(text[:cut])
            second = self._species(text[cut:]) if first else None
            if first and second and (found := _agreed(first, second)):
                return found
        return None

    def _quantity(self, text: str) -> Named | None:
        """An input that is no component: "Pressure", "Line pressure" or "C7+ MW"."""
        if name := self._quantities.get(text):
            return Named(name)
        for word, rest in splits(text):
            name = self._quantities.get(word, "")
            if not (name or word == "m" or word in self.words["density"]):
                continue
            if found := self._placed(name, rest) or self._description(word, rest):
                return found
        return None

    def _placed(self, name: str, rest: str) -> Named | None:
        """The quantity `name`, if `rest` only says where or how it was measured."""
        said = {rest, rest.removeprefix("of")}
        if said & self._beside.get(name, set()):
            return Named(name, gauge=rest in self.words["gauge"])
        if name in STATE and said & self.words["nearby"]:
            return Named(name, nearby=True)
        return None

    def _description(self, word: str, rest: str) -> Named | None:
        """The molar mass or the gravity that `word` names, if `rest` is a heavy fraction."""
        name, is_density = self._quantities.get(word), word in self.words["density"]
        if is_density or name == "gravity":
            suffix = "sg"
        elif name == "molar_mass" or word == "m":
            suffix = "mw"
        else:
            return None
        heavy = self._heavy(rest) or self._heavy(rest.removeprefix("of"))
        return Named(f"{heavy}_{suffix}", density=is_density) if heavy else None

    def _heavy(self, text: str) -> str | None:
        """A fraction that a table may describe. A pure compound, such as heptane, is none."""
        if text in self.words["plus_fraction"]:
            return HEAVIEST_PLUS
        found = self._species(text)
        if found == BUILTIN["c6"]:  # C6_MW is what is left of "C6+ MW"
            return "c6plus"
        return found.name if found and found.describable else None

    def _component(self, text: str) -> Named | None:
        bare, phase = _MOLES.sub("", self._last_filler.sub("", text)), ""
        found = self.species(text) or self.species(bare)
        if not found and bare[:1] in ("x", "y", "z"):
            found, phase = self.species(bare[1:]), bare[0]
        if not found:
            return self._sum(bare) or self._total(bare)
        name = input_of(found)
        plain = name in ("c4", "c5") and not self._in_english(bare).endswith("s")
        return Named(name, exactly=found.name, phase=phase, plain=plain)

    def _total(self, text: str) -> Named | None:
        """ "Total C6+" is C6+, but "Total CO2" is more likely an emission."""
        rests = (rest for label, rest in splits(text) if label in self.words["sums"])
        found = next(filter(None, map(self._species, rests)), None)
        return (
            Named(found.name, exactly=found.name, qualified=True) if found and found.group else None
        )

    def _sum(self, text: str) -> Named | None:
        """Several components in one column: "Inerts", "N2+CO2" or "Total N2 and CO2"."""
        for key, parts in _LABELLED_SUMS.items():
            if text in self.words[key]:
                return Named(SUM, parts=parts)
        text = self._and.sub("plus", text)
        if "plus" not in text:
            return None
        for label, rest in splits(text):
            if (not label or label in self.words["sums"]) and (found := self._added_up(rest)):
                return found
        return None

    def _added_up(self, text: str) -> Named | None:
        """Two or more different components, with "plus" between them."""
        found = [self._species(part) for part in text.split("plus")]
        parts = tuple(input_of(part) for part in found if part)
        if len(found) == 1 or len(set(parts)) < len(found):
            return None
        lump = _LUMPS.get(frozenset(parts))
        return Named(lump, exactly=lump) if lump else Named(SUM, parts=parts)

    def _k_value(self, text: str) -> Named | None:
        match = _K_VALUE.fullmatch(text)
        of = match and self._species(match[1] or match[2])
        return Named(f"k_{input_of(of)}") if of and input_of(of) in BUILTIN else None

    def read(self, text: str) -> Named | None:
        return self._quantity(text) or self._component(text) or self._k_value(text)


def _agreed(first: Species, second: Species) -> Species | None:
    """The one species that two names can both mean: "i-Butane C4H10" is the first."""
    if input_of(first) == input_of(second):
        return first if first.group else second
    for exact, loose in ((first, second), (second, first)):
        if _is_formula_of(loose, exact):
            return exact
    return None


def _is_formula_of(loose: Species, exact: Species) -> bool:
    """Whether `loose` may be no more than the carbon number or the formula of `exact`."""
    if loose.first != exact.first:
        return False
    is_normal_alkane = loose.name == f"nc{loose.first}"  # which is how C7H16 is read
    is_one_cut = loose.group and loose.first == loose.last
    return is_normal_alkane or (is_one_cut and not exact.group)


def input_of(found: Species) -> str:
    """n-Hexane to n-decane feed c6 to c10."""
    normal = found.name == f"n{found.stands_as}"
    return found.stands_as if normal else found.name


@lru_cache(maxsize=2)
def names(language: str) -> Names:
    """The reader for `english` alone, or for `*`, which is every language."""
    return Names(language)


@cached_by_text
def species_of(name: str) -> Species | None:
    """The species whose input is called exactly `name`. A deck's own has no properties here."""
    if name.startswith(OWN):
        return Species(name, math.nan)
    found = BUILTIN.get(name) or names("*").species(squash(name))
    return found if found and found.name == name else None


def kind_of(name: str) -> str | None:
    """The kind of unit that the input `name` takes, or None if there is no such input."""
    declared = USUAL_INPUTS.get(name) or ON_REQUEST.get(name)
    return declared.dimension if declared else _kind_of_extra(name)


@cached_by_text
def _kind_of_extra(name: str) -> str | None:
    heavy, _, suffix = name.rpartition("_")
    found = species_of(heavy)
    if suffix in _PROPERTIES and (heavy == HEAVIEST_PLUS or (found and found.describable)):
        return _PROPERTIES[suffix]
    return "composition" if name == SUM or species_of(name) else None


@cached_by_text
def component_name(text: str) -> str | None:
    """The input of the component that the whole of `text` names, with no unit."""
    text = squash(text)
    found = names("*").species(text) if screening.may_be_name(text) else None
    return found and input_of(found)
