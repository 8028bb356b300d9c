"""Repeating some steps for the rows that still need them.

Within a stage, the slowest row holds up its whole pack. A loop's steps are a program of their own,
with their own block. The unfinished rows are gathered at the front of it between rounds, so a round
costs only as many packs as those rows fill.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, TypeVar

from numba import float64, int64, types

from zkernel.simd.block import LINE
from zkernel.simd.driver import ALL_CALLS, FIRST_CALL, SETUP_CALLS, copy_packs
from zkernel.simd.jit import Kernel, inline
from zkernel.simd.lanes import Lanes
from zkernel.simd.memory import call, pointer
from zkernel.simd.program import Program
from zkernel.simd.registers import WIDTH
from zkernel.simd.stage import Step, Value, as_value, clock, column, stage

State = TypeVar("State")


@inline
def _whole_packs(rows: int) -> int:
    return (rows + WIDTH - 1) // WIDTH * WIDTH


@inline
def _move(source: int, sources: Any, target: int, targets: Any, rows: int) -> None:
    """Copy some rows of one line to other rows of a line."""
    for i in range(rows):
        pointer(target, float64)[targets[i]] = pointer(source, float64)[sources[i]]


@inline
def _gather(block: int, work: int, rows: int, lines: Any, n_lines: int, origins: Any) -> int:
    """Bring in the rows whose first line is above 0, and return how many they are."""
    going, left = pointer(block + 8 * lines[0], float64), 0
    for row in range(rows):
        origins[left] = row
        left += going[row] > 0
    for spare in range(left, _whole_packs(left)):
        origins[spare] = origins[left - 1]
    for i in range(n_lines):
        source, target = block + 8 * lines[2 * i], work + 8 * lines[2 * i + 1]
        if left == rows:
            copy_packs(source, target, _whole_packs(rows))
        else:
            for row in range(_whole_packs(left)):
                pointer(target, float64)[row] = pointer(source, float64)[origins[row]]
    return left


def _repeat(block: int, rows: int, record: int, ahead: int) -> None:
    """The record is the body's table and block, the results' lines, and what `repeat` lists."""
    head = pointer(record, int64)
    table, work, n_state = pointer(head[0], int64), block + 8 * head[1], head[2]
    results, words = pointer(record + 32, int64), record + 32 + 8 * n_state
    rounds, n_lines = pointer(words, int64)[0], pointer(words, int64)[1]
    origins = pointer(work + 8 * pointer(words, int64)[2], int64)
    ended = pointer(work + 8 * pointer(words, int64)[3], int64)
    others = pointer(work + 8 * pointer(words, int64)[4], int64)
    following = pointer(words + 40, int64)
    lines = pointer(words + 40 + 8 * n_state, int64)  # outer and inner, with the state first

    for i in range(n_state):
        copy_packs(block + 8 * lines[2 * i], block + 8 * results[i], _whole_packs(rows))
    left = _gather(block, work, rows, lines, n_lines, origins)
    going = pointer(work + 8 * lines[1], float64)
    for turn in range(rounds):
        if not left:
            break
        for i in range(table[SETUP_CALLS] if turn else 0, table[ALL_CALLS]):
            at = FIRST_CALL + 2 * i
            call(table[at], (work, left, table[at + 1], work))
        for i in range(n_state):
            copy_packs(work + 8 * following[i], work + 8 * lines[2 * i + 1], _whole_packs(left))

        n_ended = n_gaps = 0
        for row in range(left):
            ended[n_ended], others[n_ended] = row, origins[row]
            n_ended += (turn + 1 == rounds) | (not going[row] > 0)
        for i in range(n_state if n_ended else 0):
            _move(work + 8 * lines[2 * i + 1], ended, block + 8 * results[i], others, n_ended)
        # The rows at the back that go on fill the gaps in front.
        left -= n_ended
        for row in range(left, left + n_ended if left else 0):
            others[n_gaps] = row
            n_gaps += going[row] > 0
        for i in range(n_gaps):
            origins[ended[i]] = origins[others[i]]
        for i in range(n_lines if n_gaps else 0):
            _move(work + 8 * lines[2 * i + 1], others, work + 8 * lines[2 * i + 1], ended, n_gaps)


class _Loop:
    """What the builder takes for a stage."""

    kernel = Kernel(_repeat, types.void(*[int64] * 4))

    def __init__(self, body: Program, results: int) -> None:
        self.body, self.results = body, results


@stage
def _copy(value: Lanes) -> Lanes:
    return value


def _leaves(state: Any) -> list[Any]:
    if isinstance(state, tuple | list):
        return [leaf for part in state for leaf in _leaves(part)]
    return [state]


def _shaped_like(state: Any, leaves: Iterator[Any]) -> Any:
    if not isinstance(state, tuple | list):
        return next(leaves)
    parts = [_shaped_like(part, leaves) for part in state]
    return getattr(state, "_make", list)(parts)


def repeat(body: Callable[[State], State], state: State, rounds: int) -> State:
    """`state = body(state)` in each row while its first value is above 0, at most `rounds` times.

    A state is a NamedTuple of values, and of lists and tuples of them. `body` may also read any
    value from outside, which costs a copy of it.
    """
    first, since = [as_value(leaf) for leaf in _leaves(state)], next(clock)
    own = [column(object()) for _ in first]
    following = map(as_value, _leaves(body(_shaped_like(state, iter(own)))))
    # A result that is an input would be overwritten before it was passed on.
    results = [
        new if new is old or (new.step and new.step.order > since) else _copy(new)
        for new, old in zip(following, own, strict=True)
    ]
    lists = [column(object()) for _ in range(3)]  # lines for the kernel's lists of rows
    program = Program(dict(enumerate([*results, *own, *lists])), since=since)
    inputs = {key: LINE * slot for key, slot in program.inputs.items()}
    places = [inputs.pop(line.key) for line in lists]
    lines = [(value, inputs.pop(mine.key)) for value, mine in zip(first, own, strict=True)]
    lines += [(key if isinstance(key, Value) else column(key), at) for key, at in inputs.items()]
    words: list[Any] = [rounds, len(lines), *places]
    words += [LINE * program.results[i] for i in range(len(own))]
    words += [word for line in lines for word in line]
    step = Step(next(clock), _Loop(program, len(own)), words)
    return _shaped_like(state, (Value(step, i) for i in count()))
