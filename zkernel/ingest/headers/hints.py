"""What a header that names no input still suggests about its column."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from itertools import accumulate, chain, pairwise

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.vocabulary import misspellings, screening, units
from zkernel.ingest.vocabulary.inputs import HEAVIEST_PLUS, STATE, component_name
from zkernel.ingest.vocabulary.lexicon import (
    any_of,
    is_chinese,
    is_distinct,
    lexicon,
    splits,
    squash,
    words,
)
from zkernel.ingest.vocabulary.limits import ABBREVIATION_LETTERS, LONGEST_HEADER, cached_by_text
from zkernel.model.components import NON_HYDROCARBONS

_BRACKET = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_PER = re.compile(r"[\d(\[][^/(\[]*/[^/]*$")  # a unit that ends another, as in bbl/d/psi
# An instrument's tag, such as 40-PT-101 or TI2301.PV.
_TAGS = {
    kind: re.compile(rf"(?<![A-Z]){kind[0]}(?:T|I|IT|IC|E|IR)[-_ ]?\d{{2}}", re.I) for kind in STATE
}
_PLUS_FRACTION = re.compile(r"(?:[cm]|\b)(\d\d?) plus")
_NUMBERED_NAME = re.compile(r"\w{2,3}\W?\d+")  # "SG-1" is a sample, and "API 42" a well
_SLIPS = {"c02": "co2", "h20": "h2o"}  # a zero typed for an O


@cached_by_text
def _tokens(header: str) -> tuple[str, ...]:
    found = words(_HUMP.sub(" ", header[:LONGEST_HEADER]))
    return tuple(word for word in found if word not in lexicon()["fillers"])


def _has(header: str, spellings: set[str]) -> bool:
    """Whether one of its words is among `spellings`."""
    tokens = _tokens(header)
    if not spellings.isdisjoint(tokens):
        return True
    if header.isascii():
        return False
    # Chinese has no spaces, so there a spelling of two characters or more may be inside a word.
    joined = filter(is_chinese, tokens)
    return any(len(text) > 1 and text in word for word in joined for text in spellings)


def mentions(header: str, spellings: set[str]) -> bool:
    """Whether one of `spellings` is a word in it, or up to three words in a row."""
    tokens = _tokens(header)
    runs = (accumulate(tokens[start : start + 3]) for start in range(len(tokens)))
    return _has(header, spellings) or not spellings.isdisjoint(chain.from_iterable(runs))


@cached_by_text
def is_unrelated(header: str) -> bool:
    """Whether it is known to be no part of an analysis, as a depth or a rate is."""
    return _has(header, lexicon()["unrelated"])


@cached_by_text
def is_a_total(header: str) -> bool:
    """Whether it has a word such as "total" or "sum"."""
    return _has(header, lexicon()["totals"])


@cached_by_text
def components_in(header: str) -> frozenset[str]:
    """The components that it mentions, in one word or in two."""
    tokens = _tokens(header)
    pieces = (*tokens, *map("".join, pairwise(tokens)))
    found = {_SLIPS.get(piece) or component_name(piece) for piece in pieces}
    whole = lexicon().section("components")
    found |= {name for name in NON_HYDROCARBONS if _has(header, whole[name])}
    return frozenset(filter(None, found))


@cached_by_text
def plus_fraction_in(header: str) -> str | None:
    """The plus fraction that it mentions, unless it is about that fraction's dew point, say."""
    found = _PLUS_FRACTION.search(" ".join(_tokens(header)))
    named = [f"c{found[1]}plus"] if found else []
    named += [name for name in components_in(header) if name.endswith("plus")]
    other = is_unrelated(header) or _has(header, lexicon()["other_quantities"])
    return named[0] if named and not other else None


def _runs(text: str) -> set[str]:
    """Every run of its words that could be a name, squashed."""
    tokens, found = words(text[:LONGEST_HEADER]), set()
    for start in range(len(tokens)):
        for run in accumulate(tokens[start:]):
            if not screening.may_begin_name(run):
                break
            found.add(run)
    return found


@cached_by_text
def property_in(text: str) -> str | None:
    """`mw` if it mentions a molar mass, and `sg` for a gravity or a density."""
    runs, named = _runs(text), lexicon().section("quantities")
    if runs & named["molar_mass"] and "percent" not in runs:
        return "mw"
    spellings = (named["gravity"], named["oil_api"], lexicon()["density"])
    is_gravity = any(runs & some for some in spellings) or words(text) == ["api"]
    return "sg" if is_gravity and not _NUMBERED_NAME.fullmatch(text) else None


@cached_by_text
def fraction_in(text: str) -> str | None:
    """The plus fraction that a label or a heading of a report is about, or `HEAVIEST_PLUS`."""
    runs = _runs(text)
    named = {name for run in runs if (name := component_name(run)) and name.endswith("plus")}
    if named:
        return min(named) if len(named) == 1 else None
    return HEAVIEST_PLUS if runs & lexicon()["plus_fraction"] else None


@cached_by_text
def nearest_component(header: str) -> str | None:
    """The component whose name `header` nearly is: a slip, or a language that is not listed."""
    _, name = units.within("composition", list(_tokens(_BRACKET.sub(" ", header))))
    return misspellings.nearest_component("".join(name))


def _unit_at_end(kind: str, header: str) -> units.Unit | None:
    """The longest unit that ends `header`. A symbol alone there is too likely a label."""
    tokens = words(header[:LONGEST_HEADER])
    is_in_degrees = kind == "temperature" and tokens[-2:-1] == ["deg"]
    if not tokens or (units.is_symbol(tokens[-1]) and not is_in_degrees) or _PER.search(header):
        return None
    return units.at_end(kind, tokens)


@cached_by_text
def unit_in(kind: str, header: str, below: str = "") -> units.Unit | None:
    """The unit of this kind that stands `below` a header, or fills a bracket in it, or ends it."""
    for text in (below, *_BRACKET.findall(header[:LONGEST_HEADER])):
        is_a_label = kind == "temperature" and len(text) == 1  # as in "Train (C)"
        if not is_a_label and (unit := units.find(kind, text)):
            return unit
    return _unit_at_end(kind, header)


@cache
def _words_for(kind: str) -> set[str]:
    """The names of a pressure or a temperature, other than its letter."""
    return {word for word in lexicon().section("quantities")[kind] if len(word) > 1}


@cached_by_text
def _is_joined_to_place(kind: str, word: str) -> bool:
    """Whether `word` is the quantity and a place in one, as TUBINGPRESSURE is."""
    return any(
        name in _words_for(kind)
        and is_distinct(name)
        and (place in lexicon()["places"] or place in lexicon()["ends"])
        for name, place in splits(word)
    )


def _is_in_words(kind: str, header: str) -> bool:
    """Whether it has a word for the quantity, such as "pressure" or "BHP"."""
    if _has(header, _words_for(kind)) or _has(header, lexicon()[kind + "s"]):
        return True
    return any(_is_joined_to_place(kind, word) for word in _tokens(header) if word.isalpha())


def _is_lettered(kind: str, header: str) -> bool:
    """Whether it is the quantity's letter with a place or a station: P_out and P2, but not P90."""
    letter = kind[0]
    match words(_BRACKET.sub(" ", header[:LONGEST_HEADER])):
        case [first, second] if letter in (first, second) and {first, second} & lexicon()["ends"]:
            return True
        case tokens:
            return "".join(tokens) in (f"{letter}1", f"{letter}2", f"{letter}3")


def _is_named(kind: str, header: str) -> bool:
    """Whether it is read as the quantity, by a name that leaves little doubt."""
    own = read_header(header)
    return own is not None and own.input == kind and own.word != "t" and not own.named.nearby


@cached_by_text
def measures(kind: str, header: str, below: str = "") -> bool:
    """Whether it may be the gas's own pressure or temperature, as a dew point is not."""
    if _has(header, lexicon()["other_quantities"]) or _has(header, lexicon()["basis"]):
        return False
    return (
        _TAGS[kind].search(header) is not None
        or _is_in_words(kind, header)
        or unit_in(kind, header, below) is not None
        or _is_lettered(kind, header)
        or _is_named(kind, header)
    )


def basis_in(tokens: list[str]) -> units.Unit | None:
    """The unit of a phrase that says only how an analysis is given: "On a mass basis"."""
    text = "".join(word for word in tokens if word not in _asides())
    text = _joined_asides().sub("", text)
    is_clear = len(text) > ABBREVIATION_LETTERS or text in lexicon()["short_bases"]
    return units.find("composition", text) if is_clear else None


@cache
def _asides() -> set[str]:
    """The words that such a phrase may have beside its unit."""
    return lexicon().union("analysis", "basis", "fillers", "of_components")


@lru_cache(maxsize=1)
def _joined_asides() -> re.Pattern[str]:
    """German, Norwegian and Chinese join such words to the next."""
    return any_of(filter(is_distinct, lexicon().union("analysis", "basis")))


def has_two_meanings(word: str) -> bool:
    """Whether a squashed name, such as `water` or `t`, may be something other than its input."""
    return word in _signs()


@cache
def _signs() -> dict[str, set[str]]:
    """For each word with two meanings, the words in other headers that show the second."""
    found = {}
    for word, signs in lexicon().section("two_meanings").items():
        is_produced = signs == {"produced"}
        found[squash(word)] = lexicon().union("produced", "rates") if is_produced else signs
    return found


@cached_by_text
def is_rival(word: str, header: str) -> bool:
    """Whether a column called `header` shows that `word`, beside it, has its other meaning."""
    tokens, signs = set(_tokens(_BRACKET.sub(" ", header))), _signs()[word]
    others = tokens - signs - lexicon()["rates"] - lexicon()["other_units"]
    return bool(tokens & signs) and not others and read_header(header) is None


def is_other_unit(text: str) -> bool:
    """Whether `text` is the unit of a rate, a time or a compressibility."""
    tokens = {word for word in words(text) if not word.isdigit()}
    return bool(tokens) and tokens <= lexicon()["other_units"]
