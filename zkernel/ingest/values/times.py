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
from zkernel.io.texts import as_text
from zkernel.model.diagnostics import problem

_PER_TICK = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_NUMBER = r"^[-+]?\d+(\.\d*)?(e[-+]?\d+)?$"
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


def _of_written(text: pa.Array, written: dates.Written, name: str, orders: Sequence[str]) -> Times:
    values, is_a_time = dates.agreed(written, orders), _is_a_time(written)
    if (in_doubt := is_a_time & (values == BLANK)).any():
        if orders[1:]:
            raise InputError(problem("day_or_month", [name], cell=_first(text, in_doubt)))
        raise InputError(problem("two_date_orders", [name], cell=_first(text, in_doubt)))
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
    """In one piece. A date is its midnight, and a period its own text."""
    column = cells.plain(pa.array(column) if isinstance(column, np.ndarray) else column)
    column = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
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


def settle_orders(pieces: Iterable[Column], name: str) -> tuple[str, ...]:
    """The orders of day, month and year that a column's cells leave possible.

    It reads on only while some date is in doubt, as they are until the 13th of a month.
    """
    orders, in_doubt = list(ORDERS), ""
    for array in map(_as_array, pieces):
        if cells.text_of(array) is not None:
            text, _ = _distinct(array)
            written = dates.read(text)
            is_a_time = _is_a_time(written)
            fails = {order: is_a_time & (written.by_order[order] == BLANK) for order in orders}
            if all(rows.any() for rows in fails.values()):
                cell = _first(text, fails[orders[0]])
                raise InputError(problem("two_date_orders", [name], cell=cell))
            orders = [order for order in orders if not fails[order].any()]
            differs = is_a_time & (dates.agreed(written, orders) == BLANK)
            in_doubt = in_doubt or (_first(text, differs) if differs.any() else "")
        if len(orders) == 1 or (len(orders) == len(ORDERS) and not in_doubt and _has_any(array)):
            return tuple(orders)
    if in_doubt:
        raise InputError(problem("day_or_month", [name], cell=in_doubt))
    return tuple(orders)


def _has_any(array: pa.Array) -> bool:
    return read(array, "", ORDERS).kind is not None
