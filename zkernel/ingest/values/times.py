"""A column of times, of any type, as integers that are in the same order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zkernel.errors import InputError
from zkernel.ingest.values import cells
from zkernel.ingest.values.cells import Column, Unreadable
from zkernel.ingest.vocabulary import dates
from zkernel.ingest.vocabulary.dates import BLANK, EARLIEST, LATEST, ORDERS, Integers, Mask
from zkernel.io import numerals
from zkernel.io.texts import TEXT, as_text
from zkernel.model.diagnostics import problem
from zkernel.model.units import NANOSECONDS

_PER_TICK = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_NUMBER = r"^[-+]?\d+(\.\d*)?(e[-+]?\d+)?$"
_CLOCK_ALONE = r"^\s*\d\d?:\d\d"
_DAY_ZERO = r"^1899-12-30[T ]"  # Access gives a clock time this date. A later one may mean 24:00.
_ISO_TYPES = (pa.timestamp("ns"), pa.timestamp("ns", "UTC"))


class Kind(StrEnum):
    """Times of two kinds cannot be compared."""

    ZONED = "times with a zone or an offset"
    NAIVE = "times with no zone"
    NUMBERS = "plain numbers"


class Times(NamedTuple):
    values: Integers  # BLANK where there is none
    kind: Kind | None  # None if there is nothing to tell it by
    unreadable: Unreadable | None = None


def _of_timestamps(column: pa.Array) -> Times:
    ticks, per_tick = column.view(pa.int64()), _PER_TICK[column.type.unit]
    values = np.asarray(ticks.fill_null(0) if ticks.null_count else ticks)
    values = np.clip(values, EARLIEST // per_tick, LATEST // per_tick)
    values *= per_tick
    if ticks.null_count:
        values[np.asarray(ticks.is_null())] = BLANK
    kind = Kind.ZONED if column.type.tz else Kind.NAIVE
    return Times(values, kind if ticks.null_count < len(ticks) else None)


def _of_numbers(column: Column) -> Times:
    """A float's bits are in its own order, once those of a negative one are turned round."""
    numbers = np.asarray(column, np.float64) + 0.0  # which makes −0 into 0
    bits, is_known = numbers.view(np.int64), np.isfinite(numbers)
    values = np.where(is_known, np.where(bits < 0, ~bits ^ BLANK, bits), BLANK)
    return Times(values, Kind.NUMBERS if is_known.any() else None)


def as_number(value: np.int64) -> float:
    """The size of the plain number that a value of the kind NUMBERS stands for."""
    return float((~value if value < 0 else value).view(np.float64))


def _as_iso(text: pa.Array) -> pa.Array | None:
    """Arrow's own parser is many times quicker, but slow to fail. So one cell is tried first."""
    for kind in _ISO_TYPES:
        with suppress(pa.ArrowInvalid):
            text[:1].cast(kind)
            return text.cast(kind)
    return None


def _distinct(text: pa.Array) -> tuple[pa.Array, Integers]:
    """The distinct cells, and each row's place among them."""
    coded = text.fill_null("").dictionary_encode()
    return pc.utf8_trim_whitespace(cells.unmarked(coded.dictionary)), np.asarray(coded.indices)


def _first(text: pa.Array, rows: Mask) -> str:
    return str(text[int(rows.argmax())].as_py())[:40]


def _is_a_time(written: dates.Written) -> Mask:
    """In some order or other."""
    return np.any([times != BLANK for times in written.by_order.values()], axis=0)


def _refuse_half_converted(
    text: pa.Array, written: dates.Written, values: Integers, name: str
) -> None:
    """A spreadsheet that expects the other order swaps what it can, and leaves the rest."""
    is_true_date = dates.agreed(written, ORDERS) != BLANK
    is_left = (values != BLANK) & ~is_true_date
    if is_left.any() and is_true_date.any():
        day, month = dates.day_and_month(values)
        is_swappable = (day[is_true_date] <= 12).all() and (day != month)[is_true_date].any()
        if is_swappable and (day[is_left] > 12).all():
            date, left = _first(text, is_true_date), _first(text, is_left)
            raise InputError(problem("half_converted", [name], date=date, left=left))


def _of_written(text: pa.Array, written: dates.Written, name: str, orders: Sequence[str]) -> Times:
    values, is_a_time = dates.agreed(written, orders), _is_a_time(written)
    if (in_doubt := is_a_time & (values == BLANK)).any():
        if orders[1:]:
            raise InputError(problem("day_or_month", [name], cell=_first(text, in_doubt)))
        raise InputError(problem("two_date_orders", [name], cell=_first(text, in_doubt)))
    _refuse_half_converted(text, written, values, name)
    zoned, naive = is_a_time & written.is_zoned, is_a_time & ~written.is_zoned
    if zoned.any() and naive.any():
        first, second = _first(text, zoned), _first(text, naive)
        raise InputError(problem("some_times_zoned", [name], zoned=first, naive=second))
    return Times(values, Kind.ZONED if zoned.any() else Kind.NAIVE)


def _of_text(text: pa.Array, name: str, orders: Sequence[str]) -> Times:
    distinct, places = _distinct(text)
    is_number = pc.match_substring_regex(distinct, _NUMBER, ignore_case=True)
    written = dates.read(pc.if_else(is_number, "", distinct))
    if _is_a_time(written).any():
        found = _of_written(distinct, written, name, orders)
    else:
        found = _of_numbers(pc.if_else(is_number, distinct, None).cast(pa.float64()))
    is_word = found.values == BLANK
    is_word[is_word] = [
        not numerals.is_blank(cell) for cell in distinct.filter(is_word).to_pylist()
    ]
    words = (
        Unreadable(int(is_word[places].sum()), _first(distinct, is_word)) if is_word.any() else None
    )
    return Times(found.values[places], found.kind, words)


def _as_array(column: Column) -> pa.Array:
    """A date is its midnight, and a period its own text."""
    column = cells.in_one_piece(column)
    if pa.types.is_date(column.type):
        return column.cast(pa.timestamp("ms"))
    if isinstance(column.type, pa.BaseExtensionType):
        return as_text(column)
    iso = None if cells.text_of(column) is None else _as_iso(column)
    return column if iso is None else iso


def read(column: Column, name: str, orders: Sequence[str]) -> Times:
    """`orders` are those of day, month and year that the table leaves possible."""
    array = _as_array(column)
    if pa.types.is_timestamp(array.type):
        return _of_timestamps(array)
    if cells.text_of(array) is not None:
        return _of_text(array, name, orders)
    try:
        return _of_numbers(cells.numeric(array, name))
    except InputError:
        raise InputError(problem("not_times", [name], what=f"holds {array.type}")) from None


class _Doubt:
    """What the cells so far leave open of the order of day, month and year."""

    def __init__(self, name: str) -> None:
        self._name, self.cell = name, ""  # one that the orders read differently
        self._ends: dict[str, list[int]] = {
            order: [] for order in ORDERS
        }  # its earliest and latest

    @property
    def orders(self) -> tuple[str, ...]:
        """With years in two digits, the year first would take a month's days for thirty years."""
        spans = {
            order: max(ends, default=0) - min(ends, default=0) for order, ends in self._ends.items()
        }
        longest = min(spans.values()) + 8 * 365 * NANOSECONDS["d"]
        return tuple(order for order, span in spans.items() if order != "ymd" or span <= longest)

    def see(self, text: pa.Array) -> None:
        written = dates.read(text)
        is_a_time = _is_a_time(written)
        fails = {order: is_a_time & (written.by_order[order] == BLANK) for order in self.orders}
        if all(rows.any() for rows in fails.values()):
            cell = _first(text, next(iter(fails.values())))
            raise InputError(problem("two_date_orders", [self._name], cell=cell))
        self._ends = {order: self._ends[order] for order, rows in fails.items() if not rows.any()}
        for order, ends in self._ends.items() if is_a_time.any() else ():
            times = written.by_order[order][is_a_time]
            ends[:] = min([*ends, int(times.min())]), max([*ends, int(times.max())])
        differs = is_a_time & (dates.agreed(written, self.orders) == BLANK)
        self.cell = self.cell or (_first(text, differs) if differs.any() else "")


def settle_orders(pieces: Iterable[Column], name: str) -> tuple[str, ...]:
    """The orders of day, month and year that a column's cells leave possible.

    It reads on only while some date is in doubt, as they are until the 13th of a month.
    """
    doubt = _Doubt(name)
    for array in map(_as_array, pieces):
        if cells.text_of(array) is not None:
            doubt.see(_distinct(array)[0])
        needs_no_order = doubt.orders == ORDERS and not doubt.cell
        if len(doubt.orders) == 1 or (needs_no_order and read(array, name, ORDERS).kind):
            return doubt.orders
    if doubt.cell:
        raise InputError(problem("day_or_month", [name], cell=doubt.cell))
    return doubt.orders


def _text_of_days(column: Column) -> pa.Array:
    days = cells.in_one_piece(column)
    is_naive = pa.types.is_timestamp(days.type) and not days.type.tz
    text = cells.unmarked(as_text(days.cast(pa.date32(), safe=False) if is_naive else days))
    return pc.replace_substring_regex(text, r"[T ]00:00(:00(\.0+)?)?$", "")


def joined(columns: Sequence[Column]) -> Column:
    """One column of times, from itself or from one of dates and one of clock times."""
    if len(columns) == 1:
        return columns[0]
    days, clock = _text_of_days(columns[0]), cells.unmarked(as_text(cells.in_one_piece(columns[1])))
    clock = pc.replace_substring_regex(clock, _DAY_ZERO, "")
    # A date with no clock time is no time at all, and not its midnight.
    spoilt = pc.binary_join_element_wise(pa.scalar("at", TEXT), clock, pa.scalar(" ", TEXT))
    clock = pc.if_else(pc.match_substring(clock, ":"), clock, spoilt)
    return pc.binary_join_element_wise(days, clock, pa.scalar(" ", TEXT))


def is_clock(column: Column) -> bool:
    """Whether it holds times of day, with no dates."""
    array = cells.in_one_piece(column)
    if cells.text_of(array) is None:
        return bool(pa.types.is_time(array.type))
    return bool(pc.any(pc.match_substring_regex(cells.unmarked(array), _CLOCK_ALONE)).as_py())
