"""How each row finds its analysis: by its keys, and by its time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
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
from zkernel.model.diagnostics import Diagnostic, Fix, problem
from zkernel.simd.threads import spread_over_threads
from zkernel.table import keys
from zkernel.table.gases import Gases
from zkernel.table.groups import Codes, Groups
from zkernel.table.history import History
from zkernel.table.options import Options
from zkernel.table.pairs import Pair, Timing, pairs_in, timing_in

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
    at: Timing | None = None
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
        return [*self.keys, *self.at.rows] if self.at else self.keys

    @property
    def name(self) -> str:
        """That of the rows' times."""
        return ",".join(self.at.rows) if self.at else ""

    def described(self) -> dict[str, Any]:
        """What a stored plan says of it, beside the rows' keys."""
        found: dict[str, Any] = {}
        if self.is_renamed:
            found["their_on"] = [pair.theirs for pair in self.on]
        if self.at:
            found |= {
                "at": self.name,
                "their_at": ",".join(self.at.theirs),
                "max_age_ns": self.max_age,
            }
            found |= {} if self.orders[1:] else {"date_order": self.orders[0]}
        return found

    def find(self, batch: Mapping[str, Column], rows: int) -> Found:
        if self.index is None:
            return Found(np.zeros(rows, np.int32))
        groups, lacking = self.index.groups.find(batch, self.keys, rows)
        if self.at and self.index.history and rows:
            found = self._in_force(
                self.index.history, groups, [batch[name] for name in self.at.rows]
            )
            return found._replace(lacking=lacking)
        places = groups if self.index.places is None else self.index.places.take(groups)
        return Found(places, lacking)

    def _in_force(self, history: History, groups: Codes, columns: Sequence[Column]) -> Found:
        places = np.empty(len(groups), np.int32)
        is_stale = None if self.max_age is None else np.empty(len(groups), np.bool_)

        def work(start: int) -> Unreadable | None:
            rows = slice(start, start + _TASK_ROWS)
            column = times.joined([one[rows] for one in columns])
            read = times.read(column, self.name, self.orders)
            places[rows], stale = history.find(groups[rows], column, read, self.name, self.max_age)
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
def _index(gases: Gases, on: tuple[str, ...], at: tuple[str, ...]) -> _Index:
    groups = Groups([keys.spelt(gases.columns[name], name) for name in on], len(gases))
    if not at:
        _refuse_repeats(groups, on, gases)
        places = np.append(groups.first_rows(), len(gases)).astype(np.int32)
        return _Index(groups, None, None if groups.count == len(gases) else places)
    try:
        return _Index(groups, History(gases, at, groups), None)
    except InputError as error:
        raise InputError(*(one.about(gases.name) for one in error.diagnostics)) from None


def _columns(
    options: Options, fields: Sequence[Field], gases: Gases
) -> tuple[tuple[Pair, ...], Timing | None]:
    """Those of `on` and of `at`. A report's samples stand for the first name that it lacks."""
    listed = fields_of(gases.table.schema)
    spare = [gases.sample_column] if gases.sample_column else []

    def ours(name: str, option: str) -> str:
        return find_column(name, option, fields).name

    def theirs(name: str, option: str) -> str:
        if spare and not columns_named(name, listed):
            return spare.pop()
        if columns_named(name, fields) and not columns_named(name, listed):
            names, table = [one.name for one in listed], gases.name
            raise InputError(problem("only_in_rows", names, name=name, option=option, gases=table))
        return find_column(name, f"{option}, in {gases.name}", listed).name

    pairs = pairs_in(options.keys, [*fields, *listed])
    on = tuple(Pair(ours(pair.rows, "on"), theirs(pair.theirs, "on")) for pair in pairs)
    if options.at is None:
        return on, None
    at = timing_in(options.at, [*fields, *listed])
    if max(map(len, at)) > 2:
        raise InputError(problem("several_time_columns"))
    rows = tuple(ours(name, "at") for name in at.rows)
    return on, Timing(rows, tuple(theirs(name, "at") for name in at.theirs))


def in_both(fields: Sequence[Field], gases: Gases) -> Iterator[Pair]:
    """The columns that have one name in the rows and in the analyses."""
    by_name = defaultdict(list)
    for one in fields:
        by_name[one.name.strip().lower()].append(one)
    for name in gases.columns:
        if alike := columns_named(name, by_name[name.strip().lower()]):
            yield Pair(alike[0].name, name)


def _no_key(fields: Sequence[Field], gases: Gases) -> Diagnostic:
    """It offers a column that both tables have, and that tells the analyses apart."""
    for rows, theirs in in_both(fields, gases) if len(gases) else ():
        if len(keys.spelt(gases.columns[theirs], theirs).unique()) == len(gases):
            fix = Fix("on", rows)
            return problem("likely_key", [rows], fix=fix, count=len(gases), gases=gases.name)
    return problem("no_key", count=len(gases), gases=gases.name)


def _times_in(peek: Peek, names: Sequence[str]) -> Iterator[Column]:
    return (times.joined([window[name] for name in names]) for window in windows(peek, names))


def _orders_of_rows(peek: Peek, names: Sequence[str], history: History) -> tuple[str, ...]:
    """Their first times are checked too, so that most refusals come before a run begins."""
    name = ",".join(names)
    orders = times.settle_orders(_times_in(peek, names), name)
    if (first := next(_times_in(peek, names), None)) is not None:
        found = times.read(first, name, orders)
        if found.kind is None and found.unreadable:
            what = f"starts with {found.unreadable.example!r}"
            raise InputError(problem("not_times", [name], what=what))
        history.check(found, name)
    return orders


def link_of(fields: Sequence[Field], peek: Peek, options: Options) -> Link:
    """From a table's rows to the analyses in its `options`."""
    gases = options.gases
    on, at = _columns(options, fields, gases)
    if not (on or at):
        if len(gases) != 1:
            raise InputError(_no_key(fields, gases))
        return Link()
    index = _index(gases, tuple(pair.theirs for pair in on), at.theirs if at else ())
    link = Link(on, is_renamed=any("=" in key for key in options.keys), index=index)
    if not (at and index.history):
        return link
    if options.max_age is not None and index.history.kind is Kind.NUMBERS:
        raise InputError(problem("age_of_numbers", at.theirs, gases=gases.name))
    orders = _orders_of_rows(peek, at.rows, index.history)
    return replace(link, at=at, orders=orders, max_age=options.max_age)
