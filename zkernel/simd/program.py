"""A program computes some values. Running it over columns fuses its steps, block by block."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from ctypes import c_int64
from functools import cached_property, partial
from itertools import accumulate, chain, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.simd import driver, tally
from zkernel.simd.block import LINE
from zkernel.simd.builder import build
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import as_value
from zkernel.simd.threads import spread_over_threads, thread_count

_READABLE = {
    np.dtype(np.float64): driver.FLOAT64,
    np.dtype(np.float32): driver.FLOAT32,
    np.dtype(np.int64): driver.INT64,
}
_KINDS = _READABLE | {np.dtype(np.int32): driver.INT32}  # which is only written
_BY_ADDRESS = itemgetter(driver.ADDRESS)
_word_at, _HEADER = c_int64.from_address, object.__basicsize__
SMALLEST_TASK = 1 << 15  # below this, waking a thread costs more than it saves
LARGEST_TASK = 1 << 19  # Ctrl-C is heard between tasks

_Columns = list[list[int]]
_Task = tuple["array[int]", int, int]  # the driver's columns, and where it starts and stops


class Chunk(NamedTuple):
    """A run of one column's values, read where they lie."""

    values: NDArray[Any]
    valid: NDArray[np.uint8] | None = None  # an Arrow validity bitmap
    first_bit: int = 0
    places: NDArray[np.int32] | None = None  # if given, each row's among `values`, of float64

    @property
    def rows(self) -> int:
        return len(self.values if self.places is None else self.places)


_new_chunk = partial(tuple.__new__, Chunk)  # a third of the time that `Chunk` takes


def chunk(values: NDArray[Any]) -> Chunk:
    """`values` (one-dimensional) in place if the driver can read them, else as float64."""
    readable = values.dtype in _READABLE and values.flags.aligned
    return _new_chunk((values if readable else values.astype(np.float64), None, 0, None))


def address(values: NDArray[Any]) -> int:
    """Of its first element. NumPy's ABI puts that first in an array, and its `ctypes` is slow."""
    return _word_at(id(values) + _HEADER).value


def _describe(slot: int, piece: Chunk, skip: int = 0) -> list[int]:
    """A column as the driver takes it, from `skip` rows into this piece."""
    values, valid, first_bit, places = piece
    if places is not None:
        listed = address(places) + 4 * skip
        return [slot, address(values), values.strides[0] // 8, driver.FLOAT64, 0, 0, listed]
    step, bitmap = values.strides[0], 0 if valid is None else address(valid)
    start, kind = address(values) + skip * step, _KINDS[values.dtype]
    return [slot, start, step // values.itemsize, kind, bitmap, first_bit + skip, 0]


class Program:
    """The steps that `results` need. Build it once; after that any thread may run it.

    `counted` is a value that is a whole number. A run counts the rows that have each.
    `since` and `replacing` are for the body of a loop, as `build` takes them.
    `weight` is how many ordinary rows one of its rows counts for, when they are shared out.
    """

    def __init__(
        self,
        results: Mapping[Any, Lanes],
        counted: Lanes = None,
        since: int = -1,
        replacing: Sequence[Lanes] = (),
        weight: int = 1,
    ) -> None:
        self._counts, self._weight = counted is not None, weight
        wanted = [*results.values(), *([counted] if self._counts else [])]
        self.built = build(list(map(as_value, wanted)), since, replacing)
        self.inputs = self.built.inputs
        self.results = dict(zip(results, self.built.results, strict=False))
        self._calls = self.built.setup + self.built.calls
        # Each loop's block lies after this program's own.
        bodies = [stage.body.slots for stage, _ in self._calls if stage.body]
        self.slots: int = self.built.slots + max(bodies, default=0)
        self.scratch = 8 * LINE * self.slots + 64  # bytes, with room to align them

    @cached_property
    def table(self) -> NDArray[np.int64]:
        """What the driver runs. Asking for it compiles the stages."""
        has_loops = any(stage.body for stage, _ in self._calls)
        table = [len(self.built.setup), len(self._calls), self.built.results[-1], int(has_loops)]
        records: list[int] = []
        for stage, own in self._calls:
            table += [stage.address, len(records)]
            if stage.body:
                records += [stage.body.table.ctypes.data, LINE * self.built.slots, stage.results]
            records += own
        whole = np.array(table + records, np.int64)
        starts = whole[driver.FIRST_CALL + 1 : len(table) : 2]
        starts[:] = whole.ctypes.data + 8 * (len(table) + starts)
        # Its address is kept, so threads that race must all get the same array.
        return self.__dict__.setdefault("table", whole)

    def run(
        self, rows: int, inputs: Mapping[Any, Sequence[Chunk]], outputs: Mapping[Any, NDArray[Any]]
    ) -> dict[int, int]:
        """Fill `outputs` (float64 or int32) from the columns in `inputs`, and return the tally."""
        read = {slot: inputs[name] for name, slot in self.inputs.items()}
        written = [(self.results[name], Chunk(out)) for name, out in outputs.items()]
        if not rows:
            return {}
        table, run_blocks = self.table, driver.run_blocks.call

        def attempt(task: _Task, places: int) -> dict[int, int] | None:
            columns, start, stop = task[0][:], *task[1:]
            scratch, counts = np.empty(self.scratch, np.uint8), tally.empty(places)
            run_blocks(
                address(table),
                columns.buffer_info()[0],
                len(read),
                len(written),
                (address(scratch) + 63) & ~63,
                address(counts) if self._counts else 0,
                start,
                stop,
            )
            return tally.counts_in(counts)

        # If it called itself, that cycle would keep every column alive until a garbage collection.
        def work(task: _Task) -> dict[int, int]:
            places = tally.FIRST_PLACES
            while (found := attempt(task, places)) is None:
                places *= 16
            return found

        totals, *more = spread_over_threads(work, _tasks(rows, read, written, self._weight))
        for counts in more:
            for code, count in counts.items():
                totals[code] = totals.get(code, 0) + count
        return dict(sorted(totals.items()))


def _runs(rows: int, inputs: Mapping[int, Sequence[Chunk]]) -> Iterator[tuple[int, int, _Columns]]:
    """Cut the rows wherever a column changes chunk: each run's start, its end and its columns."""
    whole = []
    for slot, pieces in inputs.items():
        if len(pieces) != 1 or pieces[0].rows != rows:
            break
        whole.append(_describe(slot, pieces[0]))
    else:
        yield 0, rows, whole
        return
    edges = {
        slot: list(accumulate((piece.rows for piece in pieces), initial=0))
        for slot, pieces in inputs.items()
    }
    _check_lengths(rows, [ends[-1] for ends in edges.values()])
    for first, last in pairwise(sorted({0, rows}.union(*edges.values()))):
        columns = []
        for slot, pieces in inputs.items():
            index = bisect_right(edges[slot], first) - 1
            columns.append(_describe(slot, pieces[index], first - edges[slot][index]))
        yield first, last, columns


def _check_lengths(rows: int, lengths: Sequence[int]) -> None:
    if any(length != rows for length in lengths):
        raise ValueError("columns differ in length")  # the driver would go out of bounds


def _tasks(
    rows: int,
    inputs: Mapping[int, Sequence[Chunk]],
    outputs: Sequence[tuple[int, Chunk]],
    weight: int,
) -> list[_Task]:
    """Cut the runs again, to share them among threads."""
    _check_lengths(rows, [piece.rows for _, piece in outputs])
    smallest, largest = SMALLEST_TASK // weight, LARGEST_TASK // weight
    threads = thread_count() if rows > smallest else 1
    # Many tasks to a thread, so that a slow core does not hold up the end.
    size = min(max(rows // (16 * threads) if threads > 1 else rows, smallest), largest)
    tasks = []
    for first, last, read in _runs(rows, inputs):
        written = [_describe(slot, piece, first) for slot, piece in outputs]
        # In the order of their addresses, the driver can move neighbours together.
        ordered = sorted(read, key=_BY_ADDRESS) + sorted(written, key=_BY_ADDRESS)
        columns, length = array("q", list(chain.from_iterable(ordered))), last - first
        tasks += [(columns, at, min(at + size, length)) for at in range(0, length, size)]
    return tasks
