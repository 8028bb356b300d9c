"""What a header that names no input still suggests about its column."""

from __future__ import annotations

import difflib
import re
from functools import cache, lru_cache
from itertools import pairwise

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import HEAVIEST_PLUS, STATE, component_name
from zkernel.ingest.vocabulary.lexicon import any_of, lexicon, splits, words
from zkernel.model.components import NON_HYDROCARBONS
from zkernel.model.species import BUILTIN

_BRACKET = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_PER = re.compile(r"[\d(\[][^/(\[]*/[^/]*$")  # a unit that ends another, as in bbl/d/psi
# An instrument's tag, such as 40-PT-101 or TI2301.PV.
_TAGS = {
    kind: re.compile(rf"(?<![A-Z]){kind[0]}(?:T|I|IT|IC|E|IR)[-_ ]?\d{{2}}", re.I) for kind in STATE
}
_SLIPS = {"c02": "co2", "h20": "h2o"}  # a zero typed for an O


@lru_cache(maxsize=8192)
def _tokens(header: str) -> tuple[str, ...]:
    found = words(_HUMP.sub(" ", header[:200]))
    return tuple(word for word in found if word not in lexicon()["fillers"])


def _has(header: str, spellings: set[str]) -> bool:
    """Chinese has no spaces, so there a spelling of two characters or more may be inside a word."""
    tokens = _tokens(header)
    joined = [word for word in tokens if word > "\u4e00"]
    return not spellings.isdisjoint(tokens) or any(
        len(text) > 1 and text in word for word in joined for text in spellings
    )


@lru_cache(maxsize=8192)
def is_unrelated(header: str) -> bool:
    """Whether it is known to be no part of an analysis, as a depth or a rate is."""
    return _has(header, lexicon()["unrelated"])


@lru_cache(maxsize=8192)
def is_a_total(header: str) -> bool:
    return _has(header, lexicon()["totals"])


@lru_cache(maxsize=8192)
def components_in(header: str) -> frozenset[str]:
    tokens = _tokens(header)
    pieces = (*tokens, *map("".join, pairwise(tokens)))
    found = {_SLIPS.get(piece) or component_name(piece) for piece in pieces}
    whole = lexicon().section("components")
    found |= {name for name in NON_HYDROCARBONS if _has(header, whole[name])}
    return frozenset(filter(None, found))


@lru_cache(maxsize=8192)
def plus_fraction_in(header: str) -> str | None:
    """The one that it mentions, unless it is about that fraction's dew point, say."""
    found = re.search(r"(?:[cm]|\b)(\d\d?) plus", " ".join(_tokens(header)))
    named = [f"c{found[1]}plus"] if found else []
    named += [name for name in components_in(header) if name.endswith("plus")]
    other = is_unrelated(header) or _has(header, lexicon()["other_quantities"])
    return named[0] if named and not other else None


def _runs(text: str) -> set[str]:
    """Every run of up to four of its words, squashed."""
    tokens = words(text[:200])
    return {"".join(tokens[i : i + n]) for i in range(len(tokens)) for n in (1, 2, 3, 4)}


@lru_cache(maxsize=8192)
def property_in(text: str) -> str | None:
    """`mw` if it mentions a molar mass, and `sg` for a gravity or a density."""
    runs, named = _runs(text), lexicon().section("quantities")
    if runs & named["molar_mass"] and "percent" not in runs:
        return "mw"
    dense = runs & (named["gravity"] | named["oil_api"] | lexicon()["density"])
    # "SG-1" is a sample, and "API 42-133" a well.
    is_name = re.fullmatch(r"\w{2,3}\W?\d+", text)
    return "sg" if (dense or words(text) in (["api"], ["deg", "api"])) and not is_name else None


@lru_cache(maxsize=8192)
def fraction_in(text: str) -> str | None:
    """The plus fraction that a label or a heading of a report is about, or `HEAVIEST_PLUS`."""
    runs = _runs(text)
    named = {name for run in runs if (name := component_name(run)) and name.endswith("plus")}
    if named:
        return min(named) if len(named) == 1 else None
    return HEAVIEST_PLUS if runs & lexicon()["plus_fraction"] else None


@cache
def _spellings() -> dict[str, str]:
    texts = [*lexicon().meanings("components"), *lexicon().meanings("chemistry")]
    texts += [
        form + text for text in texts if "ut" in text or "ent" in text for form in ("iso", "n")
    ]
    named = {text: component_name(text) for text in texts if len(text) > 4}
    return {text: name for text, name in named.items() if name in BUILTIN and name}


@lru_cache(maxsize=8192)
def nearest_component(header: str) -> str | None:
    """The component whose name `header` nearly is: a slip, or a language that is not listed."""
    tokens = list(_tokens(_BRACKET.sub(" ", header)))
    text = "".join(units.within("composition", tokens)[1])
    close = difflib.get_close_matches(text, _spellings(), 1, 0.78) if len(text) > 4 else []
    return _spellings()[close[0]] if close else None


@lru_cache(maxsize=8192)
def unit_in(kind: str, header: str, below: str = "") -> units.Unit | None:
    """The unit of this kind that ends `header`, or fills a bracket in it, or stands `below` it."""
    tokens = words(header[:200])
    last, before = units.within(kind, tokens[-3:])
    ends = last and units.find(kind, "".join(tokens[-3:][len(before) :])) and len(tokens[-1]) > 2
    texts = [below, *_BRACKET.findall(header[:200])]
    found = [units.find(kind, text) for text in texts if kind != "temperature" or len(text) > 1]
    if kind == "temperature" and tokens[-2:-1] == ["deg"]:
        ends = True
    return next(filter(None, found), last if ends and not _PER.search(header) else None)


@lru_cache(maxsize=8192)
def measures(kind: str, header: str, below: str = "") -> bool:
    """Whether it may be the gas's own pressure or temperature, as a dew point is not."""
    named = {word for word in lexicon().section("quantities")[kind] if len(word) > 1}
    likely = _has(header, named | lexicon()[kind + "s"]) or bool(unit_in(kind, header, below))
    spots = lexicon()["places"] | lexicon()["ends"]
    pairs = (pair for word in _tokens(header) for pair in splits(word))  # TUBINGPRESSURE
    likely = likely or any(len(name) > 3 and name in named and at in spots for name, at in pairs)
    tokens, own = words(_BRACKET.sub(" ", header[:200])), read_header(header)
    # P_out and P2, but not P90 or t.
    lettered = len(tokens) == 2 and kind[0] in tokens and not lexicon()["ends"].isdisjoint(tokens)
    lettered |= bool(re.fullmatch(kind[0] + "[1-3]", "".join(tokens)))
    lettered |= bool(_TAGS[kind].search(header))
    named_so = own and own.input == kind and own.word != "t"
    return bool(likely or lettered or named_so) and not _has(
        header, lexicon()["other_quantities"] | lexicon()["basis"]
    )


def basis_in(tokens: list[str]) -> units.Unit | None:
    """The unit of a phrase that says only how an analysis is given: "On a mass basis"."""
    text = "".join(word for word in tokens if word not in _asides())
    text = text and _joined_asides().sub("", text)
    is_clear = len(text) > 3 or text in lexicon()["short_bases"]
    return units.find("composition", text) if is_clear else None


@cache
def _asides() -> set[str]:
    return set().union(
        *(lexicon()[key] for key in ("analysis", "basis", "fillers", "of_components"))
    )


@cache
def _joined_asides() -> re.Pattern[str]:
    """German, Norwegian and Chinese join such words to the next."""
    words = lexicon()["analysis"] | lexicon()["basis"]
    return any_of(word for word in words if len(word) > 4 or word > "\u4e00")


def has_two_meanings(word: str) -> bool:
    return word in _rivals()


@cache
def _rivals() -> dict[str, set[str]]:
    found = {"".join(words(k)): v for k, v in lexicon().section("two_meanings").items()}
    return {k: lexicon()["produced"] if v == {"produced"} else v for k, v in found.items()}


@lru_cache(maxsize=8192)
def is_rival(word: str, header: str) -> bool:
    """Whether a column called `header` shows that `word`, beside it, has its other meaning."""
    tokens = set(_tokens(_BRACKET.sub(" ", header)))
    rivals, rates = _rivals()[word], lexicon()["rates"]
    signs = rivals | rates if rivals is lexicon()["produced"] else rivals
    rest = tokens - signs - rates - lexicon()["other_units"]
    return not rest and not signs.isdisjoint(tokens) and read_header(header) is None


def is_other_unit(text: str) -> bool:
    """Whether `text` is the unit of a rate, a time or a compressibility."""
    tokens = {word for word in words(text) if not word.isdigit()}
    return bool(tokens) and tokens <= lexicon()["other_units"]
