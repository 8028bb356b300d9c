"""A program computes some values. Running it over columns fuses its steps, block by block."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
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

_KINDS = {
    np.dtype(np.float64): driver.FLOAT64,
    np.dtype(np.float32): driver.FLOAT32,
    np.dtype(np.int64): driver.INT64,
}
_BY_ADDRESS = itemgetter(driver.ADDRESS)
SMALLEST_TASK = 1 << 15  # below this, waking a thread costs more than it saves
LARGEST_TASK = 1 << 19  # Ctrl-C is heard between tasks

_Task = tuple[NDArray[np.int64], int, int]  # the driver's columns, and where it starts and stops


class Chunk(NamedTuple):
    """A run of one column's values, read where they lie."""

    values: NDArray[Any]
    valid: NDArray[np.uint8] | None = None  # an Arrow validity bitmap
    first_bit: int = 0
    places: NDArray[np.int32] | None = None  # if given, each row's among `values`, of float64

    @property
    def rows(self) -> int:
        return len(self.values if self.places is None else self.places)


def chunk(values: NDArray[Any]) -> Chunk:
    """`values` (one-dimensional) in place if the driver can read them, else as float64."""
    readable = values.dtype in _KINDS and values.flags.aligned
    return Chunk(values if readable else values.astype(np.float64))


def _describe(slot: int, piece: Chunk, skip: int, kind: int) -> list[int]:
    values, step = piece.values, piece.values.strides[0]
    if piece.places is not None:
        return [slot, values.ctypes.data, 0, driver.LOOKED_UP, piece.places.ctypes.data, skip]
    bitmap = 0 if piece.valid is None else piece.valid.ctypes.data
    address = values.ctypes.data + skip * step
    return [slot, address, step // values.itemsize, kind, bitmap, piece.first_bit + skip]


class Program:
    """The steps that `results` need. Build it once; after that any thread may run it.

    `counted` is a value that is a whole number. A run counts the rows that have each.
    `since` is for the body of a loop.
    """

    def __init__(
        self, results: Mapping[Any, Lanes], counted: Lanes = None, since: int = -1
    ) -> None:
        self._counts = counted is not None
        wanted = [*results.values(), *([counted] if self._counts else [])]
        self.built = build(list(map(as_value, wanted)), since)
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
        table = [len(self.built.setup), len(self._calls), self.built.results[-1]]
        records: list[int] = []
        for stage, own in self._calls:
            table += [stage.kernel.compiled.address, len(records)]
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
        written = [(self.results[name], array) for name, array in outputs.items()]
        if not rows:
            return {}
        table, run_blocks = self.table, driver.run_blocks.compiled.ctypes

        def work(task: _Task, places: int = tally.FIRST_PLACES) -> dict[int, int]:
            columns, start, stop = task[0].copy(), *task[1:]
            scratch, counts = np.empty(self.scratch, np.uint8), tally.empty(places)
            run_blocks(
                table.ctypes.data,
                columns.ctypes.data,
                len(read),
                len(written),
                (scratch.ctypes.data + 63) & ~63,
                counts.ctypes.data if self._counts else 0,
                start,
                stop,
            )
            found = tally.counts_in(counts)
            return work(task, 16 * places) if found is None else found

        totals: Counter[int] = Counter()
        for counts in spread_over_threads(work, _tasks(rows, read, written)):
            totals.update(counts)
        return dict(sorted(totals.items()))


def _tasks(
    rows: int, inputs: Mapping[int, Sequence[Chunk]], outputs: Sequence[tuple[int, NDArray[Any]]]
) -> list[_Task]:
    """Cut the rows wherever a column changes chunk, and again to share them among threads."""
    edges = {
        slot: list(accumulate((piece.rows for piece in pieces), initial=0))
        for slot, pieces in inputs.items()
    }
    if any(ends[-1] != rows for ends in edges.values()) or any(len(o) != rows for _, o in outputs):
        raise ValueError("columns differ in length")  # the driver would read out of bounds
    threads = thread_count()
    # Many tasks to a thread, so that a slow core does not hold up the end.
    size = min(max(rows // (16 * threads) if threads > 1 else rows, SMALLEST_TASK), LARGEST_TASK)
    tasks = []
    for first, last in pairwise(sorted({0, rows}.union(*edges.values()))):
        table = []
        for slot, pieces in inputs.items():
            index = bisect_right(edges[slot], first) - 1
            piece = pieces[index]
            table.append(
                _describe(slot, piece, first - edges[slot][index], _KINDS[piece.values.dtype])
            )
        results = [
            _describe(
                slot, Chunk(out), first, driver.INT32 if out.dtype == np.int32 else driver.FLOAT64
            )
            for slot, out in outputs
        ]
        # In the order of their addresses, the driver can move neighbours together.
        ordered = sorted(table, key=_BY_ADDRESS) + sorted(results, key=_BY_ADDRESS)
        columns, length = np.array(ordered, np.int64), last - first
        tasks += [(columns, at, min(at + size, length)) for at in range(0, length, size)]
    return tasks
