"""Notes that some rows call for, where a status alone does not say what became of a result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from zkernel.model.diagnostics import Diagnostic
from zkernel.physics.checks import sound
from zkernel.physics.values import Values, enter
from zkernel.simd.lanes import Lanes, lanes, where
from zkernel.simd.stage import Function, stage


class Remark(NamedTuple):
    said: Diagnostic
    about: frozenset[str]  # it applies where an output reads one of these values
    rows: Callable[..., Lanes]  # of named values; above 0 in the rows that call for it


REMARKS: dict[str, Remark] = {}  # by code


def remark(said: Diagnostic, *about: str) -> Callable[[Function], Function]:
    """Have a run's summary say this, if the decorated function is above 0 in any row."""

    def define(rows: Function) -> Function:
        enter(REMARKS, said.code, Remark(said, frozenset(about), rows))
        return rows

    return define


def remarks(values: Values) -> dict[str, Lanes]:
    """The rows of each remark that goes with the values which have been read, by its code."""
    found = {code: one for code, one in REMARKS.items() if one.about & values.asked}
    rows = {code: values.call(one.rows) for code, one in found.items()}
    return {code: marked for code, marked in rows.items() if marked != 0}


@stage
def as_bits(status: Lanes, each: Sequence[tuple[Lanes, float]]) -> Lanes:
    """The sum of the bits whose rows are above 0. A row with a fault is explained by its status."""
    total = lanes(0.0)
    for rows, bit in each:
        total += where(rows > 0, bit, 0)
    return where(sound(status), total, 0)


@stage
def with_fault(status: Lanes) -> Lanes:
    return where(sound(status), 0, 1)
