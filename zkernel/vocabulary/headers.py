"""Which input a column's header names, and in what unit.

A header matches only if the whole of it is accounted for, as a name and a unit. That is what keeps
"Dew point pressure" from being the pressure.
"""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

from zkernel.vocabulary import components, units
from zkernel.vocabulary.units import Unit, words

KINDS = {
    "pressure": "pressure",
    "temperature": "temperature",
    "gravity": "number",
    "molar_mass": "molar_mass",
    "tpc": "temperature",
    "ppc": "pressure",
    "c7plus_mw": "molar_mass",
    "c7plus_sg": "number",
    "oil_api": "api",
    **dict.fromkeys(components.NAMES, "composition"),
    **{f"k_{name}": "number" for name in components.NAMES},
}
# A component that zkernel has no constants for. Ignoring it would silently change the gas.
FOREIGN = "foreign"


class Header(NamedTuple):
    input: str
    unit: Unit | None = None
    unknown_unit: str = ""  # bracketed text that is no unit of this input
    phase: str = ""  # the x or y of "y_c1"
    plain: bool = False  # "butane", which is n-butane beside an isobutane column


_COMPONENTS = {
    "n2": "nitrogen",
    "co2": "carbondioxide",
    "h2s": "hydrogensulfide hydrogensulphide",
    "h2o": "water watervapor watervapour",
    "he": "helium",
    "h2": "hydrogen",
    "o2": "oxygen",
    "ar": "argon",
    "co": "carbonmonoxide",
    "c1": "methane ch4 c1h4",
    "c2": "ethane c2h6",
    "c3": "propane c3h8 nc3 npropane",
    "ic4": "ibutane isobutane isoc4 ic4h10 isoc4h10 c4i butanei butaneiso 2methylpropane",
    "nc4": "nbutane normalbutane nc4h10 c4n butanen normbutane",
    "ic5": "ipentane isopentane isoc5 ic5h12 isoc5h12 c5i pentanei pentaneiso 2methylbutane",
    "nc5": "npentane normalpentane nc5h12 c5n pentanen normpentane",
    "neoc5": "neopentane neoc5h12 22dimethylpropane",
    "c4": "butane butanes c4h10 c4s",
    "c5": "pentane pentanes c5h12 c5s",
    "c6plus": "hexanesplus hexaneplus c6p hexanesandheavier c6h14plus",
    "c7plus": "heptanesplus heptaneplus c7p heptanesandheavier c7h16plus",
    **{
        f"c{n}": f"{name} {name}s n{name} nc{n} c{n}s c{n}h{2 * n + 2} nc{n}h{2 * n + 2}"
        for n, name in enumerate(("hexane", "heptane", "octane", "nonane", "decane"), 6)
    },
}
_COMPONENT_OF = {a: name for name, text in _COMPONENTS.items() for a in (name, *text.split())}
_FOREIGN = re.compile(
    r"n?c(1[1-9]|[2-9]\d)(plus)?|c([2-589]|10)plus|(but|pent|oct|non|dec|undec|dodec)anes?plus"
    r"|n?(un|do|tri)decanes?|benzene|toluene|ethylbenzene|[mop]*xylenes?"
    r"|(methyl)?cyclo(pent|hex)ane|ethylene|propylene|c2h4|c3h6"
)
_ODD_UNITS = {
    "composition": r"\b(?:mg|g|gr|grains?|lbs?|gpm|ppmw|ppb)\b.*",
    "pressure": r"\b(?:ksi|[km]psi|psf|[hg]pa|(?:mm|in) ?(?:hg|h2o)|torr|atu)[ag]?\b",
}
_NOT_MOLES = re.compile(f"(.+?) ({_ODD_UNITS['composition']})")
_PLACES = (  # the leading space stands for no word at all
    " gas res reservoir sample sampling line flowing static separator sep test operating measured "
    "bottomhole wellhead initial formation abs absolute gauge gage"
)
_MASS = (
    "mw molwt molweight molecularweight molecularwt molarmass molecularmass molmass moleweight "
    "molewt"
)
_GRAVITY = (
    "sg gravity specificgravity spgr specgrav spgravity specgravity relativedensity reldensity "
    "gamma"
)


def _either_order(first: str, second: str) -> list[str]:
    pairs = product(first.split(" "), second.split(" "))
    return [text for a, b in pairs for text in (a + b, b + a, f"{b}of{a}")]


def _aliases() -> dict[str, str]:
    plus = f"c7plus c7 {_COMPONENTS['c7plus']}"
    names = {
        "pressure": _either_order(_PLACES, "p pressure pres press"),
        "temperature": _either_order(_PLACES, "t temperature temp"),
        "gravity": [*_either_order(" gas", _GRAVITY), "gammag", "sgg", "gasgrav", "grav"],
        "molar_mass": _either_order(" gas apparent", _MASS),
        "tpc": ["tpc", "pseudocriticaltemperature", "pseudocriticaltemp"],
        "ppc": ["ppc", "pseudocriticalpressure"],
        "c7plus_mw": _either_order(plus, f"{_MASS} m"),
        "c7plus_sg": _either_order(plus, _GRAVITY),
        "oil_api": [
            *_either_order("oil", "api apigravity gravityapi"),
            "apigravity",
            "gravityapi",
            "degapi",
        ],
    }
    table = {alias: name for name, aliases in names.items() for alias in aliases}
    for alias, name in _COMPONENT_OF.items():
        table |= dict.fromkeys((f"k{alias}", f"kvalue{alias}", f"{alias}kvalue"), f"k_{name}")
    return table | {"oilgravitydegapi": "oil_api", "gravitydegapi": "oil_api"} | _COMPONENT_OF


_ALIASES = _aliases()
_FILLERS = {"in", "content", "concentration", "conc"}
_OF_COMPONENTS = {"gas", "dry", "basis"}


def component_name(text: str) -> str | None:
    return _COMPONENT_OF.get("".join(words(text)))


def _named(text: str) -> Header | None:
    """The input that squashed `text` names, with no unit in it."""
    phase = ""
    if text not in _ALIASES:
        bare = re.sub("^(?:moles?|molar|mol)|(?:moles?|molar|mol)$", "", text)
        if bare[:1] in ("x", "y", "z") and bare[1:] in _COMPONENT_OF:
            phase, text = bare[0], bare[1:]
        elif bare in _COMPONENT_OF:
            text = bare
    if name := _ALIASES.get(text):
        return Header(name, phase=phase, plain=name in ("c4", "c5") and not text.endswith("s"))
    # "Methane C1"
    for cut in range(2, len(text) - 1):
        if (name := _COMPONENT_OF.get(text[:cut])) and name == _COMPONENT_OF.get(text[cut:]):
            return Header(name)
    return Header(FOREIGN) if _FOREIGN.fullmatch(text) else None


def _with_unit(name: str, unit_text: str) -> Header | None:
    header = _named(name)
    if header is None:
        return None
    unit = units.find(KINDS.get(header.input, "composition"), unit_text)
    return unit and header._replace(unit=unit)


def _match(tokens: list[str]) -> Header | None:
    text = "".join(tokens)
    if header := _named(text):
        return header
    gaps = {len("".join(tokens[:i])) for i in range(len(tokens))}
    for cut in range(len(text) - 1, 0, -1):
        left, right = text[:cut], text[cut:]
        # With no gap, a short name and a short unit are too likely something else: Tc, Tr, Pa.
        if cut in gaps or len(left) > 3 or len(right) > 2:
            header = _with_unit(left, right)
            if header is None and (found := _with_unit(right, left)):
                header = found if KINDS.get(found.input) == "composition" else None
            if header:
                return header
    return None


def in_gauge(header_text: str, unit: Unit) -> Unit:
    """`unit`, made gauge if the header says "gauge" and the unit itself does not settle it."""
    if unit.unmarked and {"gauge", "gage"} & set(words(header_text)):
        return Unit(unit.name + "g", unit.scale, gauge=True)
    return unit


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header | None:
    """What the header `text` names, or None."""
    if len(text) > 100:
        return None
    text = re.sub(r"\.\d$", "", text)  # pandas' mark on a repeated header
    tokens = [word for word in words(text) if word not in _FILLERS]
    if header := _match(tokens):
        return header
    header = _match([word for word in tokens if word not in _OF_COMPONENTS])
    if header and KINDS.get(header.input) == "composition":
        return header
    # A known name with a bracket that we cannot read must be reported, not passed over.
    if bracket := re.fullmatch(r"(.+?)[(\[{](.+)[)\]}]\s*", text):
        inside = bracket[2].strip()
        if (header := _match(words(bracket[1]))) and not _is_other_quantity(header, inside):
            known = header.unit is not None and re.match(r"@|at\b", inside)
            return header if known else header._replace(unknown_unit=inside)
    if loose := _NOT_MOLES.fullmatch(" ".join(words(text))):
        header = _named(loose[1].replace(" ", ""))
        if header and KINDS.get(header.input) == "composition":
            return header._replace(unknown_unit=loose[2])
    return None


def _is_other_quantity(header: Header, inside: str) -> bool:
    """ "Pressure (dew point)" and "Gravity (oil)" are other things, not unknown units."""
    others = {"dew", "bubble", "base", "standard", "std", "critical", "saturation", "oil", "water"}
    return KINDS.get(header.input) != "composition" and bool(others & set(words(inside)))


def _unit_within(kind: str, tokens: list[str]) -> tuple[Unit | None, list[str]]:
    """The longest run of `tokens` that is a unit, and the tokens before it."""
    runs = combinations(range(len(tokens) + 1), 2)
    for start, stop in sorted(runs, key=lambda run: (run[0] - run[1], -run[0])):
        text = "".join(tokens[start:stop])
        # A letter or two is a unit only at the end.
        if (len(text) > 2 or stop == len(tokens)) and (unit := units.find(kind, text)):
            return unit, tokens[:start]
    return None, tokens


def read_as(name: str, text: str) -> Header:
    """The unit in a header that is known to be the input `name`, such as "FBHP (bar g) avg"."""
    kind, tokens = KINDS[name], words(text)[:30]
    brackets = re.findall(r"[(\[{]([^)\]}]*\w[^)\]}]*|%)[)\]}]", text[:200])
    if odd := re.search(_ODD_UNITS.get(kind, "$."), " ".join(tokens[1:])):
        return Header(name, unknown_unit=odd[0])
    for inside in brackets:
        unit, before = _unit_within(kind, words(inside))
        if unit and any(map(str.isdigit, "".join(before))):  # "(1000 psi)"
            return Header(name, unknown_unit=inside)
        if unit and not unit.unmarked:
            return Header(name, unit)
    unit, _ = _unit_within(kind, tokens)
    unread = brackets if unit is None and kind in ("pressure", "temperature") else []
    return Header(name, unit, unread[0] if unread else "")
