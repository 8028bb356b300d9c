"""Times as people write them: "2026-03-01T06:00Z", "1.3.2026 6:00", "Mar 1, 2026 6 AM"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.vocabulary.lexicon import lexicon
from zkernel.model.units import NANOSECONDS

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

# A time is a count of nanoseconds from 1970. Those beyond its three centuries are all at its ends.
BLANK = np.int64(-(2**63))
EARLIEST, LATEST = np.int64(-9 * 10**18), np.int64(9 * 10**18)
ORDERS = ("dmy", "mdy", "ymd")  # in which three plain numbers may give a day, a month and a year

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_DATE = r"(?P<first>\d{1,4}|[a-z]+)[-/. ]+(?P<second>\d\d?|[a-z]+)(?:[-/., ]+(?P<third>\d{1,4}))?"
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?:[:.](?P<sec>\d\d)(?:[.,](?P<fraction>\d+))?)?)?"
    r" ?(?P<half>[ap]m)?"
)
_ZONE = r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?)?"
_WRITTEN = rf"^{_DATE}(?:[t ,_]+{_CLOCK} ?{_ZONE})?$"
# Each of these brings another way of writing to that pattern.
_RESPELT = (
    (r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?,? ", ""),
    (r"([ap])\. ?m\.", r"\1m"),
    (r"^(\d{4})(\d\d)(\d\d)[t _](\d\d):?(\d\d):?(\d\d)", r"\1-\2-\3 \4:\5:\6"),
    (r"^(\d{4})(\d\d)(\d\d)[t _](\d\d):?(\d\d)", r"\1-\2-\3 \4:\5"),
    (r"^(\d\d?)([a-z]{3})(\d{4}):?", r"\1 \2 \3 "),
    (r"^([a-z]+)[- ](\d{4})$", r"1 \1 \2"),
    (r"^([a-z]+ +\d\d?) ([\d:]{8}) (\d{4})$", r"\1 \3 \2"),
    (" $", ""),
)
_DURATION = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]+)\s*", re.I)


class Written(NamedTuple):
    """What some cells of text say."""

    by_order: dict[str, Integers]  # each one's time in each of the `ORDERS`, or BLANK
    is_zoned: Mask


def _number(text: pa.Array) -> Integers:
    """0 for a word or for nothing."""
    return np.asarray(pc.if_else(pc.ascii_is_decimal(text), text, "0").cast(pa.int64()))


def _is(text: pa.Array, word: str) -> Mask:
    return np.asarray(pc.equal(text, word))


def _month_named(text: pa.Array) -> Integers:
    """0 if it names none."""
    names = pa.array([*_MONTHS, *(month[:3] for month in _MONTHS)], text.type)
    places = pc.index_in(pc.replace_substring_regex(text, "^sept$", "sep"), names).fill_null(-1)
    return np.where(np.asarray(places) < 0, 0, np.asarray(places, np.int64) % 12 + 1)


def _midnight(year: Integers, month: Integers, day: Integers) -> Integers:
    """BLANK where the calendar has no such day."""
    months = 12 * (year - 1970) + month - 1
    first, following = (
        start.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for start in (months, months + 1)
    )
    exists = (year > 0) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    days = np.clip(first + day - 1, EARLIEST // NANOSECONDS["d"], LATEST // NANOSECONDS["d"])
    return np.where(exists, days * NANOSECONDS["d"], BLANK)


def _year(text: pa.Array) -> Integers:
    """Two digits are a year from 1969 to 2068, as in POSIX. 0 if it is no year."""
    number, digits = _number(text), np.asarray(pc.utf8_length(text))
    is_number = np.asarray(pc.ascii_is_decimal(text))
    in_full = np.where(digits == 2, number + np.where(number < 69, 2000, 1900), number)
    return np.where(is_number & ((digits == 2) | (digits == 4)), in_full, 0)


def _days(first: pa.Array, second: pa.Array, third: pa.Array) -> dict[str, Integers]:
    """A month's name, or a year in four digits at the start, leaves only one order."""
    a, b, c = map(_number, (first, second, third))
    first_month, second_month = _month_named(first), _month_named(second)
    starts_with_year = (np.asarray(pc.utf8_length(first)) == 4) & (first_month == 0)
    day = np.where(_is(third, ""), 1, c)  # "2026-03" is a month, from its start
    sure = np.select(
        [starts_with_year, first_month > 0],
        [_midnight(a, b + second_month, day), _midnight(_year(third), first_month, b)],
        _midnight(_year(third), second_month, a),
    )
    is_sure = starts_with_year | (first_month > 0) | (second_month > 0)
    is_short_day = np.asarray(pc.utf8_length(third)) <= 2
    open_to_doubt = {
        "dmy": _midnight(_year(third), b, a),
        "mdy": _midnight(_year(third), a, b),
        "ymd": _midnight(_year(first), b, np.where(is_short_day, c, 0)),
    }
    return {order: np.where(is_sure, sure, days) for order, days in open_to_doubt.items()}


def _time_of_day(part: dict[str, pa.Array]) -> tuple[Integers, Mask]:
    """With any offset taken away; and where a clock could show it. 24:00 ends its day."""
    hour, minute, second = (_number(part[name]) for name in ("hour", "minute", "sec"))
    fraction = _number(pc.utf8_slice_codeunits(pc.utf8_rpad(part["fraction"], 9, "0"), 0, 9))
    has_half = ~_is(part["half"], "")
    is_shown = (minute < 60) & (second <= 60) & ~(has_half & (hour > 12))
    is_shown &= (hour < 24) | ((hour == 24) & (minute + second + fraction == 0))
    hour = np.where(has_half, hour % 12 + 12 * _is(part["half"], "pm"), hour)
    offset = 60 * _number(part["zone_hours"]) + _number(part["zone_minutes"])
    minutes = 60 * hour + minute - np.where(_is(part["sign"], "-"), -offset, offset)
    return (60 * minutes + second) * NANOSECONDS["s"] + fraction, is_shown & (offset <= 14 * 60)


def read(text: pa.Array) -> Written:
    """`text` has no nulls, and no spaces round a cell."""
    text = pc.utf8_lower(text)
    for pattern, plain in _RESPELT:
        text = pc.replace_substring_regex(text, pattern, plain)
    found = pc.extract_regex(text, _WRITTEN)
    part = {
        field.name: cells.fill_null("")
        for field, cells in zip(found.type, found.flatten(), strict=True)
    }
    clock, is_shown = _time_of_day(part)
    by_order = {
        order: np.where(is_shown & (days != BLANK), days + clock, BLANK)
        for order, days in _days(part["first"], part["second"], part["third"]).items()
    }
    return Written(by_order, ~(_is(part["utc"], "") & _is(part["sign"], "")))


def agreed(written: Written, orders: Sequence[str]) -> Integers:
    """Each cell's time, where all of these `orders` give the same one. Else BLANK."""
    first, *others = (written.by_order[order] for order in orders)
    for other in others:
        first = np.where(first == other, first, BLANK)
    return first


def day_and_month(times: Integers) -> tuple[Integers, Integers]:
    days = times.astype("datetime64[ns]").astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    return (days - months).astype(np.int64) + 1, months.astype(np.int64) % 12 + 1


def duration(given: object, of: str) -> int:
    """Nanoseconds, from text such as "36 h" or from a timedelta."""
    if isinstance(given, np.timedelta64):
        given = given.astype("timedelta64[us]").item()
    if isinstance(given, timedelta) and given >= timedelta(0):
        return min(given // timedelta(microseconds=1) * 1000, int(LATEST))
    units = lexicon().meanings("times")
    if match := _DURATION.fullmatch(str(given)):
        word = match[2].lower()
        if unit := units.get(word) or units.get(word.removesuffix("s")):
            return min(round(float(match[1]) * NANOSECONDS[unit]), int(LATEST))
    raise InputError(
        f"Cannot read {given!r} as {of}. Give a number and one of the units "
        f"{', '.join(NANOSECONDS)}, such as '36 h'."
    )
