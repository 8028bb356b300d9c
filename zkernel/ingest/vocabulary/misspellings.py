"""The component whose name a word nearly is, by a slip or in a language that is not listed."""

from __future__ import annotations

import difflib
from collections import Counter, defaultdict
from functools import lru_cache

import numpy as np

from zkernel.ingest.vocabulary.inputs import component_name
from zkernel.ingest.vocabulary.lexicon import lexicon
from zkernel.model.species import BUILTIN

# The share of two words' letters that may go unmatched: about one in five, as in "Metaani".
_MOST_UNMATCHED = 0.22
# A shorter word is like some name by chance, as "Mean" is like "Metan".
_FEWEST_LETTERS = 5


def _spellings() -> dict[str, str]:
    """The names of the usual components in every language, each with its input."""
    texts = [*lexicon().meanings("components"), *lexicon().meanings("chemistry")]
    with_isomers = [text for text in texts if "ut" in text or "ent" in text]  # butane, pentane
    texts += [form + text for text in with_isomers for form in ("iso", "n")]
    named = {text: component_name(text) for text in texts if len(text) >= _FEWEST_LETTERS}
    return {text: name for text, name in named.items() if name and name in BUILTIN}


class _Index:
    """The names of the usual components, with the letters of each counted."""

    def __init__(self) -> None:
        self.inputs = _spellings()
        self._texts = list(self.inputs)
        self._lengths = np.array([len(text) for text in self._texts])
        self._counts: dict[str, np.ndarray] = defaultdict(lambda: np.zeros_like(self._lengths))
        for place, text in enumerate(self._texts):
            for letter in text:
                self._counts[letter][place] += 1

    def with_letters_of(self, word: str, likeness: float) -> list[str]:
        """Those that share enough letters with `word`, in any order, to be so like it."""
        shared = np.zeros_like(self._lengths)
        for letter, count in Counter(word).items():
            if letter in self._counts:
                shared += np.minimum(self._counts[letter], count)
        places = np.flatnonzero(2 * shared / (self._lengths + len(word)) >= likeness)
        return [self._texts[place] for place in places]


@lru_cache(maxsize=1)
def _index() -> _Index:
    return _Index()


def nearest_component(word: str) -> str | None:
    """The input whose name the squashed `word` is most like, if it is like any."""
    if len(word) < _FEWEST_LETTERS:
        return None
    likeness = 1 - _MOST_UNMATCHED
    # difflib takes milliseconds over all the names, and a table may have thousands of headers.
    likely = _index().with_letters_of(word, likeness)
    close = difflib.get_close_matches(word, likely, 1, likeness) if likely else []
    return _index().inputs[close[0]] if close else None
