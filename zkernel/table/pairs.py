"""The columns that `on` and `at` name. Each is one name, or "rows' name=analyses' name"."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from zkernel.ingest.headers.binding import columns_named
from zkernel.ingest.headers.candidates import Field


class Pair(NamedTuple):
    rows: str
    theirs: str  # in the table of analyses, or of steps


def _listed(given: Any) -> list[Any]:
    return [] if given is None else given if isinstance(given, list) else [given]


def _pair(text: str) -> Pair:
    rows, equals, theirs = text.partition("=")
    return Pair(rows.strip(), (theirs if equals else rows).strip())


def pairs_in(texts: Sequence[str], fields: Sequence[Field]) -> Iterator[Pair]:
    """Commas part a text, as on a command line, unless it is the very name of one of `fields`."""
    for text in texts:
        if columns_named(text, fields):
            yield Pair(text, text)
        else:
            yield from map(_pair, text.split(","))


def possible_names(options: Mapping[str, Any]) -> list[Any]:
    """Every label that `on` and `at` may stand for, before the tables' headers are known."""
    given = [*_listed(options.get("on")), *_listed(options.get("at"))]
    texts = [one for one in given if isinstance(one, str)]
    return [*given, *(name for pair in pairs_in(texts, ()) for name in pair)]
