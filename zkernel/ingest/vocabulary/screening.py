"""A quick way to tell that a text names no input, as most wells' names, tags and times do not.

A name and its unit are put together from known spellings, so a text with anything else in it needs
no closer reading. A word that the grammar of names learns must be listed here too.
"""

from __future__ import annotations

import re
from functools import cache
from itertools import takewhile

from zkernel.ingest.vocabulary import hydrocarbons, units
from zkernel.ingest.vocabulary.lexicon import Spellings, any_of, lexicon, words
from zkernel.ingest.vocabulary.limits import LONGEST_NAME, cached_by_text
from zkernel.model.components import NON_HYDROCARBONS

# The word lists that inputs.py and headers/names.py put names together from, and their own words.
_LISTS = (
    "places",
    "nearby",
    "absolute",
    "gauge",
    "of_gas",
    "of_components",
    "of_properties",
    "fillers",
    "density",
    "plus_fraction",
    "sums",
    "and",
    "inerts",
    "acid_gas",
)
_JOINTS = {"of", "m", "x", "y", "z", "k", "value", "mol", "mole", "moles", "molar"}
# Each begins a unit of a component that is recognised, whatever follows, if only to be refused.
MASS_UNITS = ("mg", "g", "gr", "grain", "grains", "lb", "lbs", "gpm")
_DIGIT = re.compile(r"\d")
_BRACKET = re.compile(r"[(\[{]")


def _shape(text: str) -> str:
    """`text` with every digit as 0. Thousands of wells, tags or times share a few shapes."""
    return _DIGIT.sub("0", text)


def _pieces() -> set[str]:
    pieces = {*_JOINTS, *NON_HYDROCARBONS, *hydrocarbons.PIECES, *units.PIECES}
    for section in ("quantities", "components", "chemistry"):
        pieces.update(lexicon().meanings(section))
    return pieces | lexicon().union(*_LISTS)


@cache
def _spellings() -> Spellings:
    return Spellings(_pieces())


@cache
def _shapes() -> Spellings:
    """The shapes of the pieces, and any number."""
    return Spellings({"0", *map(_shape, _pieces())})


@cache
def _hydrocarbon_stems() -> re.Pattern[str]:
    """In any language."""
    meanings = lexicon().meanings("chemistry")
    stems = [word for word, english in meanings.items() if hydrocarbons.STEM.search(english)]
    return re.compile(f"{hydrocarbons.STEM.pattern}|{any_of(stems).pattern}")


def may_be_name(text: str) -> bool:
    """False only if squashed `text` is no input's name, with or without a unit."""
    if len(text) > LONGEST_NAME:
        return False
    # Only a hydrocarbon's name has numbers of its own, which rules out 40-PT-101 and A-12.
    if _DIGIT.search(text) and _hydrocarbon_stems().search(text):
        return _shapes().make_up(_shape(text))
    return _spellings().make_up(text)


def may_begin_name(text: str) -> bool:
    """False only if no header that starts with `text` names an input."""
    return _may_begin_name(_shape(text))


@cached_by_text
def _may_begin_name(shape: str) -> bool:
    # Anything may follow a bracket or an unknown unit, and an idle word may part a spelling.
    tokens = words(_BRACKET.split(shape)[0])
    start = "".join(takewhile(lambda word: word not in _interruptions(), tokens))
    return _shapes().can_begin_with(_shape(start))


@cache
def _interruptions() -> set[str]:
    return lexicon().union("fillers", "of_components", "of_properties") | set(MASS_UNITS)
