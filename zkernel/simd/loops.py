"""Loops of steps: `repeat` for the rows that still need them, and `scan` over a list.

Each builds its body once, however often it runs. A state is a NamedTuple of values, and of lists
and tuples of them. A body may also read any value from outside, which costs a copy of it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any, TypeVar

from zkernel.simd.jit import deferred
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import Value, as_value, clock, column, stage

Carried = TypeVar("Carried")
Given = TypeVar("Given")
Emitted = TypeVar("Emitted")

_repeating = deferred("zkernel.simd.loop_code", "repeating")
_scanning = deferred("zkernel.simd.loop_code", "scanning")


@stage
def _copy(value: Lanes) -> Lanes:
    return value


def _leaves(tree: Any) -> list[Value]:
    if isinstance(tree, tuple | list):
        return [leaf for part in tree for leaf in _leaves(part)]
    return [as_value(tree)]


def _shaped_like(tree: Any, leaves: Iterator[Any]) -> Any:
    if not isinstance(tree, tuple | list):
        return next(leaves)
    parts = [_shaped_like(part, leaves) for part in tree]
    return getattr(tree, "_make", list)(parts)


def _columns_like(leaves: Sequence[Value]) -> list[Value]:
    return [column(object()) for _ in leaves]


def _following(state: Any, before: list[Value], since: int) -> list[Value]:
    """The leaves of a new state. One that is an input would be overwritten before it was read."""
    return [
        new if new is old or (new.step and new.step.order > since) else _copy(new)
        for new, old in zip(_leaves(state), before, strict=True)
    ]


def repeat(body: Callable[[Carried], Carried], state: Carried, rounds: int) -> Carried:
    """`state = body(state)` in each row while its first value is above 0, at most `rounds` times.

    Within a stage, the slowest row holds up its whole pack. Here the unfinished rows are gathered
    between rounds, so a round costs only as many packs as those rows fill.
    """
    first, since = _leaves(state), next(clock)
    own = _columns_like(first)
    following = _following(body(_shaped_like(state, iter(own))), own, since)
    step = _repeating(first, own, following, since, rounds)
    return _shaped_like(state, (Value(step, i) for i in count()))


def scan(
    body: Callable[[Carried, Given], tuple[Carried, Emitted]],
    state: Carried,
    items: Sequence[Given],
) -> tuple[Carried, list[Emitted]]:
    """`state, emitted = body(state, item)` for each item: the last state, and all that was emitted.

    The items are numbers or values, or trees of them that all have one shape. A body with nothing
    to emit gives `()`.
    """
    if not items:
        return state, []
    first, turns, since = _leaves(state), list(map(_leaves, items)), next(clock)
    if any(len(turn) != len(turns[0]) for turn in turns):
        raise TypeError("The items of a scan must all have one shape.")
    own, given = _columns_like(first), _columns_like(turns[0])
    after, emitted = body(_shaped_like(state, iter(own)), _shaped_like(items[0], iter(given)))
    results = _following(after, own, since) + _leaves(emitted)
    step = _scanning(first, own, results, since, given, turns)
    found = (Value(step, i) for i in count())
    return _shaped_like(state, found), [_shaped_like(emitted, found) for _ in items]
