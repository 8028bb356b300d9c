"""Which input a column's header names, and in what unit.

A header matches only if the whole of it is accounted for, as a name and a unit. That is what keeps
"Dew point pressure" from being the pressure.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from zkernel.ingest.vocabulary import c6plus, screening, units
from zkernel.ingest.vocabulary.inputs import STATE, Named, Names, kind_of, names
from zkernel.ingest.vocabulary.lexicon import is_chinese, lexicon, splits, words
from zkernel.ingest.vocabulary.limits import (
    ABBREVIATION_LETTERS,
    LONGEST_HEADER,
    LONGEST_NAME,
    cached_by_text,
)
from zkernel.ingest.vocabulary.units import Unit

# A word for gauge that is this short counts only by itself: "man" is in "Manifold", and a
# "DownholeGauge" is an instrument. A longer one, such as "Überdruck", may be joined to others.
_SHORT_GAUGE_LETTERS = 5


class Header(NamedTuple):
    """What a header says of its column."""

    input: str
    unit: Unit | None = None
    unknown_unit: str = ""  # bracketed text that is no unit of this input
    named: Named = Named("")
    word: str = ""  # the name as it was spelt, squashed


# Units that are recognised only so that they can be refused.
_ODD_UNITS = {
    "composition": rf"\b(?:{'|'.join(screening.MASS_UNITS)})\b.*",
    "pressure": r"\b(?:ksi|[km]psi|psf|[hg]pa|(?:mm|in) ?(?:hg|h2o)|torr)[ag]?\b",
}
_NOT_MOLES = re.compile(f"(.+?) ({_ODD_UNITS['composition']})")
_CARBONS = re.compile(r"c\d+$")
_JOINED_WORDS = re.compile(r"\W*[A-Z][a-z]+[A-Z]")
_ENDS_IN_BRACKET = re.compile(r"(.+?)[(\[{](.+)[)\]}]\s*")
_BRACKETED_UNIT = re.compile(r"[(\[{]([^)\]}]*\w[^)\]}]*|%)[)\]}]")
_GRAVITY_OR_MASS = re.compile("gravity|molar_mass|.*_mw|.*_sg")
_LETTER = re.compile(r"[^\W\d_]")
# What only punctuation tells, spelt out before the punctuation goes.
_SPELT_OUT = [
    (re.compile(pattern, re.I), spelt)
    for pattern, spelt in (
        (r"\.\d$", ""),  # pandas' mark on a repeated header
        # A chromatograph's split: C6+ (47/35/17)
        (rf"(\+|plus)(.*?)\(?(?:{c6plus.THREE_NUMBERS})\)?", r"\1\2"),
        (r"^(C[6-9]|C\d\d)_PC$", r"\1"),  # NeqSim's pseudocomponent, not percent
        (r"(C\d+)\s*[/:]\s*(?=n?C\d+\b)", r"\1 over "),  # a ratio, not a range
        (r"\b([cс](?:[4-9]|\d\d))\s*[-–]\s*(?=\d)", r"\1-C"),  # C10-13
        (r"\b(C\d\d)_(?=\d\d$)", r"\1-C"),
        ("&", " and "),
        ("#(?=/)", "lb"),
        (r"\bC2=(?!\s*\d)", "ethylene"),
        (r"\bC3=(?!\s*\d)", "propylene"),
        (r"C4=(?!\s*\d)", "butene"),
    )
]


def _is_component(header: Header) -> bool:
    return kind_of(header.input) == "composition"


def _needs_unit(named: Named, text: str) -> bool:
    """Without one, a density is no gravity, and "Flow (t)" may be in tonnes."""
    is_one_letter = named.nearby and not lexicon()["nearby"].isdisjoint((text[:-1], text[1:]))
    return named.density or is_one_letter


def _named(known: Names, text: str, unit_text: str = "") -> Header | None:
    """The header whose name is `text` and whose unit is `unit_text`. Both are squashed."""
    named = known.read(text)
    if named is None:
        return None
    unit = units.find(kind_of(named.input) or "", unit_text) if unit_text else None
    if unit is None and (unit_text or _needs_unit(named, text)):
        return None
    if text in known.words["humidity"] and not (unit and unit.basis == units.PER_VOLUME):
        return None
    return Header(named.input, unit, named=named, word=text)


def _longest_name(tokens: list[str]) -> int:
    """In characters. A name ends where a carbon number meets a number: "C1 (2)" is not C12."""
    for count, (word, following) in enumerate(pairwise(tokens), 1):
        if _CARBONS.search(word) and following[0].isdigit():
            return len("".join(tokens[:count]))
    return len("".join(tokens))


def _cuts(tokens: list[str]) -> Iterator[int]:
    """Where a name may meet its unit: between words, and then inside them, from the end back."""
    text = "".join(tokens)
    gaps = list(accumulate(map(len, tokens[:-1])))
    yield from reversed(gaps)
    for cut in range(len(text) - 1, 0, -1):
        # With no gap, a short name and a short unit are too likely something else: Tc, Tr, Pa.
        both_short = cut <= ABBREVIATION_LETTERS and units.is_symbol(text[cut:])
        if cut not in gaps and not both_short:
            yield cut


def _has_scale(header: Header) -> bool:
    return bool(header.unit and header.unit.scale)


def _match(known: Names, tokens: list[str]) -> Header | None:
    """The header that all of `tokens` make: a name, with any unit after it or before it."""
    text = "".join(tokens)
    if not screening.may_be_name(text):
        return None
    if _longest_name(tokens) == len(text) and (header := _named(known, text)):
        return header
    header = _match_with_unit(known, tokens)
    if header is None or _is_a_compounds_molar_mass(known, text, header):
        return None
    # "% molar" is all a unit, though "% mol Ar" has the same letters.
    return None if header.input not in tokens and units.find("composition", text) else header


def _match_with_unit(known: Names, tokens: list[str]) -> Header | None:
    text, longest = "".join(tokens), _longest_name(tokens)
    found = []
    for cut in _cuts(tokens):
        left, right = text[:cut], text[cut:]
        if cut <= longest and units.is_unit(right):
            found.append(_named(known, left, right))
        if longest == len(text) and units.is_unit(left):
            found.append(_with_unit_first(known, left, right))
    # The first "mol" of "mol/mol" could go with the name, which would lose the unit.
    return max(filter(None, found), key=_has_scale, default=None)


def _is_a_compounds_molar_mass(known: Names, text: str, header: Header) -> bool:
    """Whether it only passes for an amount by mass, as "Heptane mol wt" and "Heptane MW" do."""
    if header.unit is None or header.unit.basis != units.BY_MASS or header.unit.scale:
        return False
    spellings = known.words.section("quantities")["molar_mass"]
    return any(word in spellings and known.species(rest) for word, rest in splits(text))


def _with_unit_first(known: Names, unit_text: str, text: str) -> Header | None:
    """A component after its unit, as in "mol% CO2" and "Массовая доля метана, %"."""
    bare = text.removesuffix("percent")
    header = _named(known, bare, unit_text + text[len(bare) :])
    return header if header and _is_component(header) else None


def _match_without(known: Names, tokens: list[str], key: str) -> Header | None:
    """What `tokens` make once the words of the list `key` are left out, if they have any."""
    fewer = [word for word in tokens if word not in known.words[key]]
    return _match(known, fewer) if fewer != tokens else None


def _with_idle_words(known: Names, tokens: list[str]) -> Header | None:
    """A name beside words that do not change it, as in "Dry gas CO2" and "Ideal SG"."""
    header = _match_without(known, tokens, "of_components")
    if header and _is_component(header):
        return header
    header = _match_without(known, tokens, "of_properties")
    if header and _GRAVITY_OR_MASS.fullmatch(header.input):
        return header._replace(named=header.named._replace(qualified=True))
    return None


def _with_unknown_bracket(known: Names, text: str) -> Header | None:
    """A known name with a bracket that cannot be read. It must be reported, not passed over."""
    bracket = _ENDS_IN_BRACKET.fullmatch(text)
    header = _match(known, words(bracket[1])) if bracket else None
    if not (bracket and header):
        return None
    inside = bracket[2].strip()
    # "Pressure (dew point)" and "Gravity (oil)" are other things, not unknown units.
    if not _is_component(header) and not lexicon()["other_quantities"].isdisjoint(words(inside)):
        return None
    if header.unit and header.unit.name == "atm" and units.find("atmosphere", inside):
        return None  # "Patm (psia)" is the atmosphere
    gives_conditions = header.unit is not None and re.match(r"@|at\b", inside)
    return header if gives_conditions else header._replace(unknown_unit=inside)


def _with_unknown_amount(known: Names, tokens: list[str]) -> Header | None:
    """A component in a unit that cannot be converted, as in "H2S mg/l"."""
    match = _NOT_MOLES.fullmatch(" ".join(tokens))
    if not match:
        return None
    name = match[1].replace(" ", "")
    header = _named(known, name) if screening.may_be_name(name) else None
    return header._replace(unknown_unit=match[2]) if header and _is_component(header) else None


def _is_ordinary_word(known: Names, text: str, tokens: list[str]) -> bool:
    """Whether it only passes for a name, as "Rest" does. "ResT" and "Rest (°F)" are names."""
    if known.words["not_names"].isdisjoint(tokens[:1]) or _JOINED_WORDS.match(text):
        return False
    unit, _ = units.within("temperature", tokens[1:])
    return unit is None


@cached_by_text
def read_header(text: str, language: str = "*") -> Header | None:
    """What the header `text` names, or None."""
    if len(text) > LONGEST_NAME or not screening.may_begin_name(text) or not _LETTER.search(text):
        return None
    for pattern, spelt in _SPELT_OUT:
        text = pattern.sub(spelt, text)
    known, all_tokens = names(language), words(text)
    tokens = [word for word in all_tokens if word not in known.words["fillers"]]
    if _is_ordinary_word(known, text, tokens):
        return None
    return (
        _match(known, tokens)
        or _with_idle_words(known, tokens)
        or _with_unknown_bracket(known, text)
        or _with_unknown_amount(known, all_tokens)
    )


def _says_gauge(text: str) -> bool:
    tokens = words(text)
    for mark in lexicon()["gauge"]:
        may_be_joined = len(mark) > _SHORT_GAUGE_LETTERS or is_chinese(mark)
        if mark in tokens or (may_be_joined and any(mark in word for word in tokens)):
            return True
    header = read_header(text)
    return header is not None and header.named.gauge


def in_gauge(header_text: str, unit: Unit) -> Unit:
    """`unit`, made gauge if the header says "gauge" and the unit itself does not settle it."""
    return units.as_gauge(unit) if units.may_take_mark(unit) and _says_gauge(header_text) else unit


def _from_brackets(name: str, brackets: list[str], has_basis: bool) -> Header | None:
    """What the first bracket that settles the unit says. It cannot overrule a stated basis."""
    for inside in brackets:
        unit, before = units.within(kind_of(name) or "", words(inside))
        if unit and any(map(str.isdigit, "".join(before))):  # "(1000 psi)"
            return Header(name, unknown_unit=inside)
        if unit and not unit.unmarked and not has_basis:
            return Header(name, unit)
    return None


def read_as(name: str, text: str) -> Header:
    """The unit in a header that is known to be the input `name`, such as "FBHP (bar g) avg"."""
    text = text[:LONGEST_HEADER]
    kind, tokens = kind_of(name) or "", words(text)
    unit, _ = units.within(kind, tokens)
    has_basis = bool(unit and unit.basis)
    if kind in _ODD_UNITS and not has_basis:
        odd = re.search(_ODD_UNITS[kind], " ".join(tokens[1:]))
        if odd:
            return Header(name, unknown_unit=odd[0])
    brackets = _BRACKETED_UNIT.findall(text)
    if header := _from_brackets(name, brackets, has_basis):
        return header
    if unit is None and kind in STATE and brackets:
        return Header(name, unknown_unit=brackets[0])
    return Header(name, unit)
