"""A quick way to tell that a text names no input, as most wells' names, tags and times do not.

A name and its unit are put together from known spellings, so a text with anything else in it needs
no closer reading. A word that the grammar of names learns must be listed here too.
"""

from __future__ import annotations

import re
import string
from functools import cache

from zkernel.ingest.vocabulary import hydrocarbons, units
from zkernel.ingest.vocabulary.lexicon import Spellings, any_of, lexicon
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
_DIGIT = re.compile(r"\d")


@cache
def _spellings(with_digits: bool) -> Spellings:
    pieces = {*_JOINTS, *NON_HYDROCARBONS, *hydrocarbons.PIECES, *units.PIECES}
    pieces |= lexicon().union(*_LISTS)
    for section in ("quantities", "components", "chemistry"):
        pieces |= lexicon().meanings(section).keys()
    return Spellings(pieces | set(string.digits) if with_digits else pieces)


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
    with_digits = bool(_DIGIT.search(text) and _hydrocarbon_stems().search(text))
    return _spellings(with_digits).make_up(text)


@cached_by_text
def may_begin_name(word: str) -> bool:
    """False only if no header that starts with the squashed `word` names an input."""
    return _spellings(True).can_begin_with(word)
