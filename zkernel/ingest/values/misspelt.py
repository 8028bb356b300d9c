"""Headers that nearly spell an impurity, as "Hydrogen sulfite" does."""

from __future__ import annotations

import difflib
import re
from functools import cache, lru_cache

from zkernel.ingest.headers import hints
from zkernel.ingest.vocabulary.inputs import IMPURITIES, component_name
from zkernel.ingest.vocabulary.lexicon import lexicon, words

# The share of its letters that a slip may have wrong. "Hydrogen sulfate" has 0.13, while
# "Hydrogen sold" has 0.19, and "Carbon disulfide" as carbon dioxide has 0.21.
_MOST_WRONG = 0.15
_H2S_MISORDERED = ("hs2", "sh2")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


@cache
def _names() -> dict[str, str]:
    """The impurity that each name in any listed language stands for."""
    names = lexicon().meanings("components")
    return {text: name for text, name in names.items() if name in IMPURITIES and text.isalpha()}


@cache
def _longest() -> int:
    return max(map(len, _names()))


@lru_cache(maxsize=8192)
def _impurity_like(text: str) -> str | None:
    close = difflib.get_close_matches(text, _names(), n=1, cutoff=1 - _MOST_WRONG)
    # "Oxyde de carbone" is near "dioxyde de carbone", but is the name of CO.
    if not close or component_name(text) not in (None, *IMPURITIES):
        return None
    return _names()[close[0]]


@lru_cache(maxsize=8192)
def misspelt_impurities(header: str) -> frozenset[str]:
    """The impurities that some words of `header`, side by side, nearly spell."""
    tokens = words(_HUMP.sub(" ", header))
    found = set()
    for start in range(len(tokens)):
        text = ""
        for end in range(start, len(tokens)):
            if not tokens[end].isalpha() or len(text) > _longest():
                break
            text += tokens[end]
            found.add(_impurity_like(text))
    formulas = set(words(header))
    # With no unit, H25 is more likely one of a series.
    has_five_for_s = "h25" in formulas and hints.unit_in("composition", header)
    if has_five_for_s or formulas.intersection(_H2S_MISORDERED):
        found.add("h2s")
    return frozenset(filter(None, found))
