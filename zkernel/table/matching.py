"""How each row finds its analysis: by its keys, and by its time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import columns_named, find_column
from zkernel.ingest.headers.candidates import Field, fields_of
from zkernel.ingest.values import times
from zkernel.ingest.values.cells import Column, Unreadable
from zkernel.ingest.values.sample import Peek, windows
from zkernel.ingest.values.times import Kind
from zkernel.model.diagnostics import Diagnostic, Fix, note, problem, warning
from zkernel.simd.threads import spread_over_threads
from zkernel.table import keys
from zkernel.table.gases import Gases
from zkernel.table.groups import Codes, Groups
from zkernel.table.history import History
from zkernel.table.options import Options
from zkernel.table.pairs import Pair, pairs_in

_TASK_ROWS = 1 << 17


class Found(NamedTuple):
    """The analysis of each row in a batch."""

    places: Codes  # that after the last, if it has none
    lacking: Sequence[str] = ()  # some keys that no analysis has
    is_stale: NDArray[np.bool_] | None = None
    unreadable: Unreadable | None = None  # among the times


class _Index(NamedTuple):
    groups: Groups
    history: History | None
    places: Codes | None  # of each group's one analysis, unless that is the group's own number


@dataclass(frozen=True)
class Link:
    """With neither `on` nor `at`, every row takes the one analysis."""

    on: tuple[Pair, ...] = ()
    at: Pair | None = None
    orders: tuple[str, ...] = ()  # of day, month and year, that the rows' times leave possible
    max_age: int | None = None  # ns
    is_renamed: bool = False  # whether `on` gives any key two names
    index: _Index | None = field(default=None, compare=False)

    @property
    def keys(self) -> list[str]:
        """The rows' columns of keys."""
        return [pair.rows for pair in self.on]

    @property
    def columns(self) -> list[str]:
        """All the rows' columns that it reads."""
        return [*self.keys, self.at.rows] if self.at else self.keys

    def described(self) -> dict[str, Any]:
        """What a stored plan says of it, beside the rows' keys."""
        found: dict[str, Any] = {}
        if self.is_renamed:
            found["their_on"] = [pair.theirs for pair in self.on]
        if self.at:
            found |= {"at": self.at.rows, "their_at": self.at.theirs, "max_age_ns": self.max_age}
            found |= {} if self.orders[1:] else {"date_order": self.orders[0]}
        return found

    def find(self, batch: Mapping[str, Column], rows: int) -> Found:
        if self.index is None:
            return Found(np.zeros(rows, np.int32))
        groups, lacking = self.index.groups.find(batch, self.keys, rows)
        if self.at and self.index.history and rows:
            found = self._in_force(self.index.history, groups, batch[self.at.rows], self.at.rows)
            return found._replace(lacking=lacking)
        places = groups if self.index.places is None else self.index.places.take(groups)
        return Found(places, lacking)

    def _in_force(self, history: History, groups: Codes, column: Column, name: str) -> Found:
        places = np.empty(len(groups), np.int32)
        is_stale = None if self.max_age is None else np.empty(len(groups), np.bool_)

        def work(start: int) -> Unreadable | None:
            rows = slice(start, start + _TASK_ROWS)
            read = times.read(column[rows], name, self.orders)
            places[rows], stale = history.find(groups[rows], column[rows], read, name, self.max_age)
            if is_stale is not None:
                is_stale[rows] = stale
            return read.unreadable

        words = list(filter(None, spread_over_threads(work, range(0, len(groups), _TASK_ROWS))))
        unreadable = words[0]._replace(cells=sum(one.cells for one in words)) if words else None
        return Found(places, (), is_stale, unreadable)


def _refuse_repeats(groups: Groups, on: Sequence[str], gases: Gases) -> None:
    repeated = np.flatnonzero(np.bincount(groups.of_rows, minlength=1)[: groups.count] > 1)
    if len(repeated):
        key, more = groups.name_of(groups.first_rows()[repeated[0]]), len(repeated) - 1
        if more:
            raise InputError(problem("repeated_keys", on, key=key, more=more, gases=gases.name))
        raise InputError(problem("repeated_key", on, key=key, gases=gases.name))


@lru_cache(maxsize=16)
def _index(gases: Gases, on: tuple[str, ...], at: str | None) -> _Index:
    groups = Groups([keys.spelt(gases.columns[name], name) for name in on], len(gases))
    if at is None:
        _refuse_repeats(groups, on, gases)
        places = np.append(groups.first_rows(), len(gases)).astype(np.int32)
        return _Index(groups, None, None if groups.count == len(gases) else places)
    try:
        return _Index(groups, History(gases, at, groups), None)
    except InputError as error:
        raise InputError(*(one.about(gases.name) for one in error.diagnostics)) from None


def _columns(options: Options, fields: Sequence[Field], gases: Gases) -> Iterator[tuple[str, Pair]]:
    """Each option's columns. A report's samples stand for the first name that it lacks."""
    listed, spare = fields_of(gases.table.schema), gases.sample_column
    for option, texts in (("on", options.keys), ("at", [options.at] if options.at else [])):
        for pair in pairs_in(texts, [*fields, *listed]):
            rows = find_column(pair.rows, option, fields).name
            if spare and not columns_named(pair.theirs, listed):
                theirs, spare = spare, None
            elif not columns_named(pair.theirs, listed) and pair.rows == pair.theirs:
                names, table = [one.name for one in listed], gases.name
                raise InputError(
                    problem("only_in_rows", names, name=rows, option=option, gases=table)
                )
            else:
                theirs = find_column(pair.theirs, f"{option}, in {gases.name}", listed).name
            yield option, Pair(rows, theirs)


def _in_both(fields: Sequence[Field], gases: Gases) -> Iterator[Pair]:
    by_name = defaultdict(list)
    for one in fields:
        by_name[one.name.strip().lower()].append(one)
    for name in gases.columns:
        if alike := columns_named(name, by_name[name.strip().lower()]):
            yield Pair(alike[0].name, name)


def _no_key(fields: Sequence[Field], gases: Gases) -> Diagnostic:
    """It offers a column that both tables have, and that tells the analyses apart."""
    for rows, theirs in _in_both(fields, gases) if len(gases) else ():
        if len(keys.spelt(gases.columns[theirs], theirs).unique()) == len(gases):
            fix = Fix("on", rows)
            return problem("likely_key", [rows], fix=fix, count=len(gases), gases=gases.name)
    return problem("no_key", count=len(gases), gases=gases.name)


def _orders_of_rows(peek: Peek, name: str, history: History) -> tuple[str, ...]:
    """Their first times are checked too, so that most refusals come before a run begins."""
    orders = times.settle_orders((window[name] for window in windows(peek, [name])), name)
    if (first := next(windows(peek, [name]), None)) is not None:
        found = times.read(first[name], name, orders)
        if found.kind is None and found.unreadable:
            what = f"starts with {found.unreadable.example!r}"
            raise InputError(problem("not_times", [name], what=what))
        history.check(found, name)
    return orders


def link_of(fields: Sequence[Field], peek: Peek, options: Options) -> Link:
    """From a table's rows to the analyses in its `options`."""
    gases, columns = options.gases, list(_columns(options, fields, options.gases))
    on = tuple(pair for option, pair in columns if option == "on")
    timed = [pair for option, pair in columns if option == "at"]
    if len(timed) > 1:
        raise InputError(problem("several_time_columns"))
    at = timed[0] if timed else None
    if not (on or at):
        if len(gases) != 1:
            raise InputError(_no_key(fields, gases))
        return Link()
    index = _index(gases, tuple(pair.theirs for pair in on), at and at.theirs)
    link = Link(on, is_renamed=any("=" in key for key in options.keys), index=index)
    if not (at and index.history):
        return link
    if options.max_age is not None and index.history.kind is Kind.NUMBERS:
        raise InputError(problem("age_of_numbers", [at.theirs], gases=gases.name))
    orders = _orders_of_rows(peek, at.rows, index.history)
    return replace(link, at=at, orders=orders, max_age=options.max_age)


def about_link(link: Link, gases: Gases) -> Iterator[Diagnostic]:
    """The notes on how rows are matched."""
    count, name = len(gases), gases.name
    if not link.columns:
        yield note("one_analysis", gases=name)
    elif not link.at:
        yield note("analysis_by_key", link.keys, count=count, gases=name)
    elif link.on:
        yield note("analysis_by_key_and_time", link.keys, at=link.at.rows, count=count, gases=name)
    else:
        yield note("analysis_by_time", [link.at.rows], count=count, gases=name)
    if link.at and link.index and (history := link.index.history):
        if history.is_of_days:
            yield note("analyses_by_day", [link.at.theirs], gases=name)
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
    for rows, theirs in _in_both(fields, gases):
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
