"""The columns of the inputs that are read only when an output needs them, such as `volume`.

They have no part in the grammar of the usual headers. So a `Density` column means nothing to a run
that does not ask for a pressure, and nothing to the choice of a layout.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from zkernel.ingest.headers.candidates import Candidate, Field
from zkernel.ingest.headers.names import Header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import is_chinese, lexicon, squash, words
from zkernel.ingest.vocabulary.limits import LONGEST_HEADER, cached_by_text
from zkernel.model.quantities import ON_REQUEST

_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_BRACKET = re.compile(r"[(\[{]([^)\]}]*\w[^)\]}]*)[)\]}]")
_OPENING = re.compile(r"[(\[{]")
# 1000, x1000, 1e6, 10e3, e3, the 106 that is left of 10⁶, and the 000 of "1 000" or "'000s".
_POWER_OF_TEN = re.compile(r"x?(10+|10[369]|000s?|(10?)?e0?\d)")


def _marks(name: str) -> set[str]:
    """The words of which a header needs one, where the input's bare name may be something else."""
    return lexicon().section("must_say").get(name, set())


def _words(text: str) -> list[str]:
    return words(_HUMP.sub(" ", text[:LONGEST_HEADER]))


def _telling_words(name: str, text: str) -> list[str]:
    """Without those that change nothing. A mark that is a unit too, as acf is, or a name, stays."""
    kind, idle = ON_REQUEST[name].dimension, lexicon().union("fillers", "of_requested")
    marks = {
        mark for mark in _marks(name) if not (units.find(kind, mark) or _is_name(name, [mark]))
    }
    return [word for word in _words(text) if word not in idle and word not in marks]


def _is_name(name: str, tokens: list[str]) -> bool:
    spellings = {squash(name), *lexicon().section("on_request").get(name, ())}
    idle = lexicon().section("before_requested").get(name, set())
    has_idle_start = not idle.isdisjoint(tokens[:1])
    return "".join(tokens) in spellings or (has_idle_start and "".join(tokens[1:]) in spellings)


def _read(name: str, text: str) -> Header | None:
    kind, tokens = ON_REQUEST[name].dimension, _telling_words(name, text)
    if _marks(name).intersection(tokens) and (unit := units.find(kind, "".join(tokens))):
        return Header(name, unit)  # as "ACFM" is
    for cut in range(1, len(tokens) + 1):
        unit = units.find(kind, "".join(tokens[cut:])) if tokens[cut:] else None
        if (unit or not tokens[cut:]) and _is_name(name, tokens[:cut]):
            return Header(name, unit)
    text = text[:LONGEST_HEADER].rstrip()
    openings = list(_OPENING.finditer(text)) if text.endswith((")", "]", "}")) else []
    for opening in reversed(openings):
        if _is_name(name, _telling_words(name, text[: opening.start()])):
            return Header(name, unknown_unit=text[opening.end() : -1].strip())
    return None


@cached_by_text
def read_requested(text: str) -> Header | None:
    """The input that all of a header spells, with any unit, whether or not it has a mark."""
    return next(filter(None, (_read(name, text) for name in ON_REQUEST)), None)


def _cut_at_unit(name: str, text: str) -> tuple[list[str], Header, list[str]]:
    """The words before the unit, the unit, and those after it. A bracket is a unit as a whole."""
    kind = ON_REQUEST[name].dimension
    brackets = [one for one in _BRACKET.finditer(text) if one[1] != "p"]  # but that of m(p)
    for one in brackets:
        if unit := units.find(kind, "".join(_telling_words(name, one[1]))):
            return _words(text[: one.start()]), Header(name, unit), _words(text[one.end() :])
    if brackets:
        return [], Header(name, unknown_unit=brackets[-1][1]), []
    tokens = _words(text)
    for cut in range(len(tokens)):
        if unit := units.find(kind, "".join(tokens[cut:])):
            return tokens[:cut], Header(name, unit), []
    return [], Header(name), []


def _is_multiplier(word: str) -> bool:
    known = lexicon()["multipliers"]
    if is_chinese(word):  # which has no spaces
        return not known.isdisjoint(word)
    return word in known or _POWER_OF_TEN.fullmatch(word) is not None


def read_named(name: str, text: str) -> Header:
    """The unit in a header that the user has named, unless anything beside it may change it."""
    if header := _read(name, text):
        return header
    before, header, after = _cut_at_unit(name, text[:LONGEST_HEADER])
    has_prefix = not lexicon()["of_other_units"].isdisjoint(before[-1:] + after[:1])
    if has_prefix or any(map(_is_multiplier, before + after)):
        return Header(name, unknown_unit=text)
    return header


def spelling(name: str, fields: Iterable[Field]) -> list[Candidate]:
    """The columns whose headers spell this input. Those in a unit that it cannot have come last."""
    headers = ((field, read_requested(field.name)) for field in fields)
    found = [
        Candidate(field, header) for field, header in headers if header and header.input == name
    ]
    return [one for one in found if not one.odd_unit] or found


def likely(name: str, fields: Iterable[Field]) -> list[str]:
    """The columns in a unit of this input that have a word for it, as "MEG (wt%)" has."""
    signs = lexicon().section("likely_requested").get(name, set())
    alike = (field.name for field in fields if not signs.isdisjoint(_words(field.name)))
    return [column for column in alike if read_named(name, column).unit]


def candidates(name: str, fields: Iterable[Field], options: Instructions) -> list[Candidate]:
    """Those that are read as this input, unless the options name its column."""
    if name in dict(options.columns):
        return []
    taken, marks = dict(options.columns).values(), _marks(name)
    free = [field for field in fields if field.name not in taken]
    marked = spelling(name, (one for one in free if not marks.isdisjoint(_words(" ".join(one)))))
    if marked or not marks:
        return marked or spelling(name, free)
    # A unit in the options stands for the mark, but does not turn "Volume (Sm3)" into this input.
    unmarked = spelling(name, free) if name in dict(options.units) else []
    return [one for one in unmarked if not one.odd_unit]
