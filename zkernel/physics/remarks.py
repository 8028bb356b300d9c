"""Notes that some rows call for, where a status alone does not say what became of a result."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from zkernel.model.diagnostics import Diagnostic
from zkernel.physics.checks import sound
from zkernel.physics.definitions import enter
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes, any_of, bit_or, lanes, where
from zkernel.simd.stage import Function, stage


class Remark(NamedTuple):
    said: Diagnostic
    about: frozenset[str]  # it applies where an output reads one of these values
    rows: Callable[..., Lanes]  # of named values; above 0 in the rows that call for it
    among: str | None  # the status whose faults need no remark, if not that of the output


class Remarked(NamedTuple):
    code: str
    rows: Lanes
    status: Lanes  # where this has a fault, it explains the row by itself


REMARKS: dict[str, Remark] = {}  # by code


def remark(
    said: Diagnostic, *about: str, among: str | None = None
) -> Callable[[Function], Function]:
    """Have a run's summary say this, if the decorated function is above 0 in any row."""

    def define(rows: Function) -> Function:
        enter(REMARKS, said.code, Remark(said, frozenset(about), rows, among))
        return rows

    return define


def remarks(values: Values, read: Collection[str], status: Lanes) -> list[Remarked]:
    """Those that go with the values which some outputs have `read`. `status` is those outputs'."""
    found = []
    for code, one in REMARKS.items():
        if not one.about.isdisjoint(read) and (rows := values.call(one.rows, status=status)) != 0:
            found.append(Remarked(code, rows, values[one.among] if one.among else status))
    return found


@stage
def as_bits(each: Sequence[tuple[Lanes, Lanes, float]]) -> Lanes:
    """The bit of each remark whose rows are above 0, and whose status has no fault."""
    total = lanes(0.0)
    for rows, status, bit in each:
        if any_of(rows > 0):
            total = bit_or(total, where((rows > 0) & sound(status), bit, 0))
    return total


@stage
def with_fault(status: Lanes) -> Lanes:
    return where(sound(status), 0, 1)
