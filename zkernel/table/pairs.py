"""The columns that `on` and `at` name. Each is one name, or "rows' name=analyses' name"."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from zkernel.ingest.headers.binding import columns_named
from zkernel.ingest.headers.candidates import Field


class Pair(NamedTuple):
    rows: str
    theirs: str  # in the table of analyses, or of steps


def as_list(given: Any) -> list[Any]:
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


class Timing(NamedTuple):
    """Each table's column of times, or its columns of dates and of clock times."""

    rows: tuple[str, ...]
    theirs: tuple[str, ...]


def timing_in(text: str, fields: Sequence[Field]) -> Timing:
    """From "Time", "Time=Sampled" or "Date,Time=Sampled"."""

    def names(side: str) -> tuple[str, ...]:
        return (side,) if columns_named(side, fields) else tuple(map(str.strip, side.split(",")))

    rows, theirs = (text, text) if columns_named(text, fields) else _pair(text)
    return Timing(names(rows), names(theirs))


def possible_names(options: Mapping[str, Any]) -> list[Any]:
    """Every label that `on` and `at` may stand for, before the tables' headers are known."""
    on, at = as_list(options.get("on")), as_list(options.get("at"))
    pairs = pairs_in([one for one in on if isinstance(one, str)], ())
    sides = (
        side for one in at if isinstance(one, str) for side in (_pair(one), *timing_in(one, ()))
    )
    return [*on, *at, *chain.from_iterable(pairs), *chain.from_iterable(sides)]
