"""Which input a column's header names, and in what unit.

A header matches only if the whole of it is accounted for, as a name and a unit. That is what keeps
"Dew point pressure" from being the pressure.
"""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE, Named, Names, kind_of, names
from zkernel.ingest.vocabulary.lexicon import lexicon, words
from zkernel.ingest.vocabulary.units import Unit


class Header(NamedTuple):
    input: str
    unit: Unit | None = None
    unknown_unit: str = ""  # bracketed text that is no unit of this input
    named: Named = Named("")
    word: str = ""  # the name as it was spelt, squashed


_ODD_UNITS = {
    "composition": r"\b(?:mg|g|gr|grains?|lbs?|gpm)\b.*",
    "pressure": r"\b(?:ksi|[km]psi|psf|[hg]pa|(?:mm|in) ?(?:hg|h2o)|torr)[ag]?\b",
}
_NOT_MOLES = re.compile(f"(.+?) ({_ODD_UNITS['composition']})")
_CARBONS = re.compile(r"c\d+$")
_LETTER = re.compile(r"[^\W\d_]")
# What only punctuation tells, spelt out before the punctuation goes.
_SPELT_OUT = [
    (re.compile(pattern, re.I), spelt)
    for pattern, spelt in (
        (r"\.\d$", ""),  # pandas' mark on a repeated header
        (r"^(C[6-9]|C\d\d)_PC$", r"\1"),  # NeqSim's pseudocomponent, not percent
        (r"(C\d+)\s*[/:]\s*(?=n?C\d+\b)", r"\1 over "),  # a ratio, not a range
        (r"\b([cс](?:[4-9]|\d\d))\s*[-–]\s*(?=\d)", r"\1-C"),  # C10-13
        (r"\b(C\d\d)_(?=\d\d$)", r"\1-C"),
        (r"(?<=\+)\s*\(?\d\d/\d\d/\d\d?\)?", ""),  # a chromatograph's split: C6+ (47/35/17)
        ("&", " and "),
        ("#(?=/)", "lb"),
        (r"\bC2=(?!\s*\d)", "ethylene"),
        (r"\bC3=(?!\s*\d)", "propylene"),
        (r"C4=(?!\s*\d)", "butene"),
    )
]


def _named(known: Names, text: str, unit_text: str = "") -> Header | None:
    named = known.read(text)
    if named is None:
        return None
    unit = units.find(kind_of(named.input) or "", unit_text) if unit_text else None
    if (unit_text or named.density) and unit is None:
        return None
    if text in known.words["humidity"] and not (unit and unit.basis == units.PER_VOLUME):
        return None
    return Header(named.input, unit, named=named, word=text)


def _match(known: Names, tokens: list[str]) -> Header | None:
    text, gaps = "".join(tokens), list(accumulate(map(len, tokens)))
    # "C1 (2)" is not C12: a name ends where a carbon number meets another number.
    pairs = zip(gaps, pairwise(tokens), strict=False)
    end = next((gap for gap, (a, b) in pairs if _CARBONS.search(a) and b[0].isdigit()), len(text))
    if end == len(text) and (header := _named(known, text)):
        return header
    # With no gap, a short name and a short unit are too likely something else: Tc, Tr, Pa.
    inside = (cut for cut in range(len(text) - 1, 0, -1) if cut > 3 or len(text) - cut > 2)
    found = []
    for cut in dict.fromkeys([*gaps[-2::-1], *inside]):
        left, right = text[:cut], text[cut:]
        if cut <= end and units.is_unit(right):
            found.append(_named(known, left, right))
        if end == len(text) and units.is_unit(left):
            found.append(_with_unit_first(known, left, right))
    # The first "mol" of "mol/mol" could go with the name, which would lose the unit.
    return max(filter(None, found), key=lambda one: bool(one.unit and one.unit.scale), default=None)


def _with_unit_first(known: Names, unit_text: str, text: str) -> Header | None:
    """ "mol% CO2", or "Массовая доля метана, %"."""
    bare = text.removesuffix("percent")
    header = _named(known, bare, unit_text + text[len(bare) :])
    return header if header and kind_of(header.input) == "composition" else None


def in_gauge(header_text: str, unit: Unit) -> Unit:
    """`unit`, made gauge if the header says "gauge" and the unit itself does not settle it."""
    tokens = words(header_text)
    says = any(
        mark in word if len(mark) > 5 or mark > "\u4e00" else mark == word
        for mark in lexicon()["gauge"]
        for word in tokens
    )
    says = says or bool((header := read_header(header_text)) and header.named.gauge)
    return units.as_gauge(unit) if says and (unit.unmarked or unit.name in ("Pa", "atm")) else unit


@lru_cache(maxsize=4096)
def read_header(text: str, language: str = "*") -> Header | None:
    """What the header `text` names, or None."""
    if len(text) > 100 or not _LETTER.search(text):
        return None
    for pattern, spelt in _SPELT_OUT:
        text = pattern.sub(spelt, text)
    known = names(language)
    tokens = [word for word in words(text) if word not in known.words["fillers"]]
    is_word = known.words["not_names"] & {*tokens[:1]} and not re.match(
        r"\W*[A-Z][a-z]+[A-Z]", text
    )
    if is_word and not units.within("temperature", tokens[1:])[0]:
        return None
    if header := _match(known, tokens):
        return header
    fewer = [word for word in tokens if word not in known.words["of_components"]]
    header = _match(known, fewer) if fewer != tokens else None
    if header and kind_of(header.input) == "composition":
        return header
    fewer = [word for word in tokens if word not in known.words["of_properties"]]
    header = _match(known, fewer) if fewer != tokens else None
    if header and re.fullmatch("gravity|molar_mass|.*_mw|.*_sg", header.input):
        return header._replace(named=header.named._replace(qualified=True))
    # A known name with a bracket that we cannot read must be reported, not passed over.
    if bracket := re.fullmatch(r"(.+?)[(\[{](.+)[)\]}]\s*", text):
        inside = bracket[2].strip()
        if (header := _match(known, words(bracket[1]))) and not _is_other_quantity(header, inside):
            aside = header.unit is not None and re.match(r"@|at\b", inside)
            return header if aside else header._replace(unknown_unit=inside)
    if loose := _NOT_MOLES.fullmatch(" ".join(words(text))):
        header = _named(known, loose[1].replace(" ", ""))
        if header and kind_of(header.input) == "composition":
            return header._replace(unknown_unit=loose[2])
    return None


def _is_other_quantity(header: Header, inside: str) -> bool:
    """ "Pressure (dew point)" and "Gravity (oil)" are other things, not unknown units."""
    others = lexicon()["other_quantities"]
    return kind_of(header.input) != "composition" and not others.isdisjoint(words(inside))


def read_as(name: str, text: str) -> Header:
    """The unit in a header that is known to be the input `name`, such as "FBHP (bar g) avg"."""
    kind, tokens = kind_of(name) or "", words(text)[:30]
    brackets = re.findall(r"[(\[{]([^)\]}]*\w[^)\]}]*|%)[)\]}]", text[:200])
    unit, _ = units.within(kind, tokens)
    odd = re.search(_ODD_UNITS.get(kind, "$."), " ".join(tokens[1:]))
    if odd and not (unit and unit.basis):
        return Header(name, unknown_unit=odd[0])
    for inside in brackets:
        inner, before = units.within(kind, words(inside))
        if inner and any(map(str.isdigit, "".join(before))):  # "(1000 psi)"
            return Header(name, unknown_unit=inside)
        if inner and not inner.unmarked and not (unit and unit.basis):
            return Header(name, inner)
    unread = brackets if unit is None and kind in STATE else []
    return Header(name, unit, unread[0] if unread else "")
