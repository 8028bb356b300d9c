"""How much text is read, how much of it is remembered, and how short a word can be trusted."""

from __future__ import annotations

from functools import lru_cache

# In characters. A longer text is a sentence, and no input's name or unit.
LONGEST_NAME = 100
# In characters. A historian's path may be this long and still end in what it measures. Whatever
# follows is a remark, and is not searched for hints.
LONGEST_HEADER = 200
# A symbol this short, such as K or Pa, is a unit only where its place shows it to be one.
SYMBOL_LETTERS = 2
# An abbreviation this short, such as SG or MF, turns up by chance inside other words and as a name.
ABBREVIATION_LETTERS = 3

# A table has up to 5,000 headers. Each is asked about for several kinds of unit, and in pieces.
_TEXTS_CACHED = 65_536
_TABLES_CACHED = 64

cached_by_text = lru_cache(maxsize=_TEXTS_CACHED)
cached_by_table = lru_cache(maxsize=_TABLES_CACHED)
