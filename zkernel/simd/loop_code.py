"""The kernels of `repeat` and `scan`, and the steps that call them.

A loop's body is a program of its own, with its own block. Its kernel is called as a stage is. Its
record starts with the body's table, where the body's block lies, and how many results the loop has.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from zkernel.simd.block import LINE
from zkernel.simd.driver import ALL_CALLS, FIRST_CALL, SETUP_CALLS, copy_packs
from zkernel.simd.jit import inline
from zkernel.simd.kernel import Kernel
from zkernel.simd.memory import call, float64, int64, pointer
from zkernel.simd.processor import WIDTH
from zkernel.simd.program import Program
from zkernel.simd.stage import Step, Value, clock, column


@inline
def _whole_packs(rows: int) -> int:
    return (rows + WIDTH - 1) // WIDTH * WIDTH


@inline
def _run_body(table: Any, work: int, rows: int, is_first_turn: bool) -> None:
    for i in range(0 if is_first_turn else table[SETUP_CALLS], table[ALL_CALLS]):
        at = FIRST_CALL + 2 * i
        call(table[at], (work, rows, table[at + 1], work))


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
    """After its start, the record has the results' lines, and then what `repeating` lists."""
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
        _run_body(table, work, left, turn == 0)
        for i in range(n_state):
            if following[i] != lines[2 * i + 1]:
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


@inline
def _copy_lines(source: int, sources: Any, target: int, targets: Any, n: int, rows: int) -> None:
    for i in range(n):
        if source + 8 * sources[i] != target + 8 * targets[i]:
            copy_packs(source + 8 * sources[i], target + 8 * targets[i], rows)


def _scan(block: int, rows: int, record: int, ahead: int) -> None:
    """After its start, the record has the results' lines, and then what `scanning` lists."""
    head = pointer(record, int64)
    table, work = pointer(head[0], int64), block + 8 * head[1]
    results, words = record + 32, record + 32 + 8 * head[2]
    sizes, whole = pointer(words, int64), _whole_packs(rows)
    turns, n_state, n_first, n_given, n_emitted = sizes[0], sizes[1], sizes[2], sizes[3], sizes[4]
    # Lines of the body's block. The state's are the first of `first`.
    first = pointer(words + 40, int64)
    given = pointer(words + 8 * (5 + n_first), int64)
    following = pointer(words + 8 * (5 + n_first + n_given), int64)
    emitted = pointer(words + 8 * (5 + n_first + n_given + n_state), int64)
    outer = words + 8 * (5 + n_first + n_given + n_state + n_emitted)

    _copy_lines(block, pointer(outer, int64), work, first, n_first, whole)
    for turn in range(turns):
        this_turns = pointer(outer + 8 * (n_first + turn * n_given), int64)
        _copy_lines(block, this_turns, work, given, n_given, whole)
        _run_body(table, work, rows, turn == 0)
        its_results = pointer(results + 8 * (n_state + turn * n_emitted), int64)
        _copy_lines(work, emitted, block, its_results, n_emitted, whole)
        if turn + 1 < turns:
            _copy_lines(work, following, work, first, n_state, whole)
    _copy_lines(work, following, block, pointer(results, int64), n_state, whole)


_REPEAT = Kernel(_repeat)
_SCAN = Kernel(_scan)


class _Loop:
    """What the builder takes for a stage."""

    def __init__(self, kernel: Kernel, body: Program, results: int) -> None:
        self.kernel, self.body, self.results = kernel, body, results

    @property
    def address(self) -> int:
        return self.kernel.load()


class Body:
    """The steps `since` a time on the clock that give `results`, of which the first are a state.

    It has lines for the columns `state` and `others`.
    """

    def __init__(
        self, results: Sequence[Value], state: Sequence[Value], others: Sequence[Value], since: int
    ) -> None:
        own, wanted = [*state, *others], set(results)
        # A part of the state that is itself a result is still needed at the end.
        replacing = () if any(one in wanted for one in state) else state
        program = Program(dict(enumerate([*results, *own])), since=since, replacing=replacing)
        self.program = program
        self.result_lines = [LINE * program.results[i] for i in range(len(results))]
        lines = {key: LINE * slot for key, slot in program.inputs.items()}
        self._own = {value: lines.pop(value.key) for value in own}
        # The line for each value that it reads from outside the loop.
        self.outside = {k if isinstance(k, Value) else column(k): at for k, at in lines.items()}

    def lines(self, own: Sequence[Value]) -> list[int]:
        return [self._own[value] for value in own]


def repeating(
    first: list[Value], state: list[Value], following: list[Value], since: int, rounds: int
) -> Step:
    """The step of a `repeat`. `state` starts as `first`, and each round makes it `following`."""
    lists = [column(object()) for _ in range(3)]  # lines for the kernel's lists of rows
    body = Body(following, state, lists, since)
    lines = [*zip(first, body.lines(state), strict=True), *body.outside.items()]
    words: list[Any] = [rounds, len(lines), *body.lines(lists), *body.result_lines]
    words += [word for line in lines for word in line]
    return Step(next(clock), _Loop(_REPEAT, body.program, len(state)), words)


def scanning(
    first: list[Value],
    state: list[Value],
    results: list[Value],
    since: int,
    given: list[Value],
    turns: list[list[Value]],
) -> Step:
    """The step of a `scan`. `results` are the following state, and then what a turn emits.

    The columns `given` take each of `turns`. The step gives the last state, and then all that was
    emitted, turn by turn.
    """
    body = Body(results, state, given, since)
    n_first, n_emitted = len(state) + len(body.outside), len(results) - len(state)
    words: list[Any] = [len(turns), len(state), n_first, len(given), n_emitted]
    words += [*body.lines(state), *body.outside.values(), *body.lines(given), *body.result_lines]
    words += [*first, *body.outside, *(value for turn in turns for value in turn)]
    loop = _Loop(_SCAN, body.program, len(state) + len(turns) * n_emitted)
    return Step(next(clock), loop, words)
