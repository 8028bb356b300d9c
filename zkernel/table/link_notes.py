"""What there is to say of how rows find their analyses."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import chain

import numpy as np

from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.values import times
from zkernel.ingest.values.sample import Peek, windows
from zkernel.ingest.values.times import Kind
from zkernel.ingest.vocabulary.dates import BLANK
from zkernel.ingest.vocabulary.lexicon import lexicon, squash
from zkernel.model.diagnostics import Diagnostic, Fix, note, warning
from zkernel.model.units import NANOSECONDS
from zkernel.table import keys
from zkernel.table.gases import Gases
from zkernel.table.groups import Groups
from zkernel.table.matching import Link, in_both


def about_link(link: Link, gases: Gases) -> Iterator[Diagnostic]:
    """The notes on how rows are matched."""
    count, name = len(gases), gases.name
    if not link.columns:
        yield note("one_analysis", gases=name)
    elif not link.at:
        yield note("analysis_by_key", link.keys, count=count, gases=name)
    elif link.on:
        yield note("analysis_by_key_and_time", link.keys, at=link.name, count=count, gases=name)
    else:
        yield note("analysis_by_time", [link.name], count=count, gases=name)
    if link.at and link.index and (history := link.index.history):
        if history.is_of_days:
            yield note("analyses_by_day", link.at.theirs, gases=name)
        elif history.kind is Kind.NAIVE:
            yield note("times_as_written")


def about_other_keys(
    link: Link, fields: Sequence[Field], peek: Peek, gases: Gases, inputs: Collection[str]
) -> Iterator[Diagnostic]:
    """By time alone, a row would take another stream's analysis with no sign of it.

    So this warns of a column that both tables have, and that varies among one group's analyses.
    """
    if not (link.at and link.index):
        return
    groups, taken = link.index.groups, {*inputs, *link.columns}
    for rows, theirs in in_both(fields, gases):
        if rows in taken or theirs in taken:
            continue
        ours = keys.distinct(next(windows(peek, [rows]), {rows: np.empty(0)})[rows], rows)
        if ours & keys.distinct(gases.columns[theirs], theirs):
            names = [*(pair.theirs for pair in link.on), theirs]
            finer = Groups([keys.spelt(gases.columns[name], name) for name in names], len(gases))
            if groups.count < finer.count:
                given = [
                    pair.rows if pair.rows == pair.theirs else "=".join(pair) for pair in link.on
                ]
                fix = Fix("on", ",".join([*given, rows]))
                yield warning("other_key", [rows], fix=fix, gases=gases.name)


def _clock_beside_dates(peek: Peek, names: Sequence[str], orders: Sequence[str]) -> str | None:
    """A column of clock times, in a table whose one column of times has only dates."""
    window = next(windows(peek, None), {})
    if len(names) > 1 or not window:
        return None
    found = times.read(window[names[0]], names[0], orders)
    known = found.values[found.values != BLANK]
    if found.kind is not Kind.NAIVE or (known % NANOSECONDS["d"]).any():
        return None
    clocks = (name for name, column in window.items() if times.is_clock(column))
    hours = (name for name in window if name != names[0] and squash(name) in lexicon()["clocks"])
    return next(chain(clocks, hours), None)


def about_clocks(link: Link, peek: Peek, gases: Gases) -> Iterator[Diagnostic]:
    """A warning, if a table's times of day stand in a column that is not read."""
    if not (link.at and link.index and link.index.history):
        return
    ours = _clock_beside_dates(peek, link.at.rows, link.orders)
    theirs = _clock_beside_dates(gases.peek, link.at.theirs, link.index.history.orders)
    if ours or theirs:
        sides = (
            filter(None, (*names, clock))
            for names, clock in zip(link.at, (ours, theirs), strict=True)
        )
        fix = Fix("at", "=".join(dict.fromkeys(map(",".join, sides))))
        yield warning("clock_unread", [ours or theirs or ""], fix=fix)
