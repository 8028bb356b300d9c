"""Keeping each row's status true: its limits, its faults, and no results where it has a fault."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from zkernel.model.status import HIDDEN, INVALID, MISSING, NO_VALUE, OUT_OF_RANGE
from zkernel.physics.values import Values
from zkernel.simd.elementary import INF, NAN, non_negative, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, any_of, bit_and, bit_or, is_nan, lanes, where
from zkernel.simd.stage import Value, stage

# Every threshold has this much give, so that 0.5 % and 0.005 fall on the same side of it.
SLACK = 1e-9
NOTHING = -SLACK + 1e-20  # the limit that every amount above 0 is beyond
EVERY_ROW = (-1.0, -1.0)


class Bound(NamedTuple):
    """Rows whose value is outside it get `bit`, if their `mixing` is one of `codes`."""

    value: Lanes
    low: float = -INF
    high: float = INF
    bit: int = OUT_OF_RANGE
    codes: tuple[float, float] = EVERY_ROW


class Limit(NamedTuple):
    """The range of a named value that a method was made for."""

    name: str
    low: float = -INF
    high: float = INF
    bit: int = OUT_OF_RANGE


def bounds(
    values: Values, limits: Iterable[Limit], codes: tuple[float, float] = EVERY_ROW
) -> list[Bound]:
    return [Bound(values[name], low, high, bit, codes) for name, low, high, bit in limits]


@inline
def sound(status: Lanes) -> Mask:
    """The rows that can still get a value."""
    return bit_and(status, NO_VALUE) == 0


@inline
def flag(status: Lanes, rows: Mask, bit: int) -> Lanes:
    return bit_or(status, where(rows, bit, 0)) if any_of(rows) else status


@inline
def fail(status: Lanes, rows: Mask, bit: int) -> Lanes:
    """Flag `rows`, unless an earlier fault already explains them."""
    return where(rows & sound(status), bit_or(status, bit), status) if any_of(rows) else status


@stage
def is_sound(status: Lanes) -> Lanes:
    """1 or 0."""
    return where(sound(status), 1, 0)


@stage
def check_state(status: Lanes, p: Lanes, t: Lanes, vacuum_is_fine: bool) -> Lanes:
    """A pressure of zero is what a dead gauge logs, so it is flagged even where it gets a value."""
    if any_of(~(positive(p) & positive(t))):
        usable = non_negative(p) if vacuum_is_fine else positive(p)
        wrong = ~(usable | is_nan(p)) | ~(positive(t) | is_nan(t))
        faults = where(is_nan(p) | is_nan(t), MISSING, 0) + where(wrong, INVALID, 0)
        status = bit_or(status, faults + where(p == 0, OUT_OF_RANGE, 0))
    return status


@stage
def check_input(value: Lanes, low: float, high: float) -> Lanes:
    """The status of an input by itself. A cell that holds a word is infinite."""
    is_valid = (value >= low) & (value <= high) & (abs(value) < INF)
    return where(is_valid, 0, where(is_nan(value), MISSING, INVALID))


@stage
def _flag_outside(status: Lanes, bit: int, mixing: Lanes, each: Sequence[Bound]) -> Lanes:
    rows = lanes(False)
    for value, low, high, _, codes in each:
        beyond = value > high + SLACK
        if low > -INF:
            beyond |= value < low - SLACK
        if any_of(beyond):
            if codes[0] >= 0:
                beyond &= (mixing == codes[0]) | (mixing == codes[1])
            rows |= beyond & (value < INF)
    return flag(status, rows, bit)


def flag_outside(status: Lanes, each: Iterable[Bound], mixing: Lanes = 0.0) -> Lanes:
    by_bit = defaultdict(list)
    for bound in dict.fromkeys(each):
        # What a table does not have is a plain 0, and costs nothing.
        if isinstance(bound.value, Value) or not bound.low <= bound.value <= bound.high:
            by_bit[bound.bit].append(bound)
    for bit, same in by_bit.items():
        status = _flag_outside(status, bit, mixing, same)
    return status


@stage
def fail_above(status: Lanes, value: Lanes, limit: float) -> Lanes:
    return fail(status, value > limit + SLACK, INVALID)


@stage
def fail_if_blank(status: Lanes, excuse: Lanes, results: Sequence[Lanes]) -> Lanes:
    """No result is NaN without a reason. `excuse` is a second status that may give one."""
    blank = lanes(False)
    for result in results:
        blank |= is_nan(result)
    if any_of(blank):
        status = fail(status, blank & (bit_and(excuse, NO_VALUE | OUT_OF_RANGE) == 0), INVALID)
    return status


@stage
def joined(first: Lanes, second: Lanes) -> Lanes:
    return bit_or(first, second)


def joined_all(statuses: Iterable[Lanes]) -> Lanes:
    """Every bit that any of them has. One that is a plain 0, or comes twice, costs nothing."""
    distinct = [one for one in dict.fromkeys(statuses) if isinstance(one, Value) or one]
    return reduce(joined, distinct) if distinct else 0.0


@stage
def cautions(status: Lanes) -> Lanes:
    """`status`, or none where it has a fault."""
    return where(sound(status), status, 0)


@stage
def final_status(status: Lanes, late: Lanes) -> Lanes:
    """A row with a fault drops its cautions. `late` is what cost a row only some of its results."""
    good = sound(status)
    if any_of(~good | (late != 0)):
        status = where(good, bit_or(status, late), bit_and(status, NO_VALUE | HIDDEN))
    return status


@stage
def published(value: Lanes, status: Lanes, scale: float = 1.0, blank: float = NAN) -> Lanes:
    """A result in its user's unit, or `blank` in a row with a fault."""
    return where(sound(status), value * scale, blank)
