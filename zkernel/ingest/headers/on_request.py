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
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.ingest.vocabulary.limits import LONGEST_HEADER, cached_by_text
from zkernel.model.quantities import ON_REQUEST

_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_BRACKET = re.compile(r"[(\[{]([^)\]}]*\w[^)\]}]*)[)\]}]")
_ENDS_IN_BRACKET = re.compile(r"(.+?)[(\[{](.+)[)\]}]\s*")


def _marks(name: str) -> set[str]:
    """The words of which a header needs one, where the input's bare name may be something else."""
    return lexicon().section("must_say").get(name, set())


def _words(text: str) -> list[str]:
    return words(_HUMP.sub(" ", text[:LONGEST_HEADER]))


def _telling_words(name: str, text: str) -> list[str]:
    """Without those that change nothing. A mark that is a unit too, as acf is, stays."""
    kind, idle = ON_REQUEST[name].dimension, lexicon().union("fillers", "of_requested")
    marks = {mark for mark in _marks(name) if not units.find(kind, mark)}
    return [word for word in _words(text) if word not in idle and word not in marks]


def _is_name(name: str, tokens: list[str]) -> bool:
    return "".join(tokens) in {squash(name), *lexicon().section("on_request").get(name, ())}


def _read(name: str, text: str) -> Header | None:
    kind, tokens = ON_REQUEST[name].dimension, _telling_words(name, text)
    for cut in range(1, len(tokens) + 1):
        unit = units.find(kind, "".join(tokens[cut:])) if tokens[cut:] else None
        if (unit or not tokens[cut:]) and _is_name(name, tokens[:cut]):
            return Header(name, unit)
    bracket = _ENDS_IN_BRACKET.fullmatch(text[:LONGEST_HEADER])
    if bracket and _is_name(name, _telling_words(name, bracket[1])):
        return Header(name, unknown_unit=bracket[2].strip())
    return None


@cached_by_text
def read_requested(text: str) -> Header | None:
    """The input that all of a header spells, with any unit, whether or not it has a mark."""
    return next(filter(None, (_read(name, text) for name in ON_REQUEST)), None)


def is_unit_of(label: str, text: str) -> bool:
    """Whether `label` spells such an input, and `text` is one of its units."""
    header = read_requested(label)
    return header is not None and units.find(ON_REQUEST[header.input].dimension, text) is not None


def read_named(name: str, text: str) -> Header:
    """The unit in a header that the user has named. A bracket must be a unit as a whole."""
    if header := _read(name, text):
        return header
    kind, brackets = ON_REQUEST[name].dimension, _BRACKET.findall(text[:LONGEST_HEADER])
    for inside in brackets:
        if unit := units.find(kind, "".join(_telling_words(name, inside))):
            return Header(name, unit)
    if brackets:
        return Header(name, unknown_unit=brackets[-1])
    tokens = _words(text)
    for cut in range(len(tokens)):
        if unit := units.find(kind, "".join(tokens[cut:])):
            before = tokens[cut - 1] if cut else ""
            if before[-1:] == "0" or before in lexicon()["of_other_units"]:  # as in "x1000 m3"
                return Header(name, unknown_unit=" ".join(tokens[cut - 1 :]))
            return Header(name, unit)
    return Header(name)


def spelling(name: str, fields: Iterable[Field]) -> list[Candidate]:
    """The columns whose headers spell this input. Those in a unit that it cannot have come last."""
    headers = ((field, read_requested(field.name)) for field in fields)
    found = [
        Candidate(field, header) for field, header in headers if header and header.input == name
    ]
    return [one for one in found if not one.odd_unit] or found


def candidates(name: str, fields: Iterable[Field], options: Instructions) -> list[Candidate]:
    """Those that are read as this input, unless the options name its column."""
    if name in dict(options.columns):
        return []
    taken, marks = dict(options.columns).values(), _marks(name)
    free = [field for field in fields if field.name not in taken]
    marked = spelling(name, (one for one in free if not marks.isdisjoint(_words(" ".join(one)))))
    is_named = name in dict(options.units)
    return marked or (spelling(name, free) if is_named or not marks else [])
