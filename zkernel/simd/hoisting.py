"""Taking out of a program the steps that read only some of its columns.

Where many rows share a few values of those columns, such steps need run only once for each.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from enum import IntEnum
from typing import TypeVar

from zkernel.simd.builder import needed
from zkernel.simd.shapes import DOUBLE
from zkernel.simd.stage import Step, Value, as_value, column

Key = TypeVar("Key")


class _Reads(IntEnum):
    NOTHING = 0
    SHARED = 1
    OTHERS = 2


def hoisted(
    results: Mapping[Key, Value], shared: Collection[Hashable]
) -> tuple[dict[Key, Value], dict[Hashable, Value]]:
    """`results`, with new columns in place of what the `shared` ones alone decide; and those."""
    wanted = {key: as_value(value) for key, value in results.items()}
    reads: dict[int, _Reads] = {}
    steps: dict[int, Step] = {}
    ahead: dict[Hashable, Value] = {}

    def reads_of(value: Value) -> _Reads:
        if value.step:
            return reads[value.step.order]
        return _Reads.SHARED if value.key in shared else _Reads.OTHERS

    def rest(value: Value) -> Value:
        if not value.step or reads_of(value) is _Reads.NOTHING:
            return value
        if reads_of(value) is _Reads.SHARED and value.kind is DOUBLE:  # a column holds no other
            ahead[name := (value.step.order, value.key)] = value
            return column(name)
        if (step := value.step).order not in steps:
            words = [rest(word) if isinstance(word, Value) else word for word in step.words]
            steps[step.order] = step._replace(words=words)
        return Value(steps[step.order], value.key, value.kind)

    for step in needed(wanted.values()):
        inputs = (reads_of(word) for word in step.words if isinstance(word, Value))
        reads[step.order] = max(inputs, default=_Reads.NOTHING)
        if reads[step.order] is _Reads.OTHERS:
            rest(Value(step, 0))  # in order, so that no chain of steps is followed by recursion
    return {key: rest(value) for key, value in wanted.items()}, ahead
