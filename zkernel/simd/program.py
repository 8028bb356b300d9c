"""A program is a list of stages. Running it over columns fuses them, block by block."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.simd import driver, slots
from zkernel.simd.jit import Kernel
from zkernel.simd.pack import LINE
from zkernel.simd.threads import spread_over_threads, thread_count
from zkernel.vocabulary import status

_KINDS = {
    np.dtype(np.float64): driver.FLOAT64,
    np.dtype(np.float32): driver.FLOAT32,
    np.dtype(np.int64): driver.INT64,
}
_SMALLEST_TASK = 1 << 15  # below this, waking a thread costs more than it saves
_LARGEST_TASK = 1 << 19  # Ctrl-C is heard between tasks


class Chunk(NamedTuple):
    """A run of one column's values, read where they lie."""

    values: NDArray[Any]
    valid: NDArray[np.uint8] | None = None  # an Arrow validity bitmap
    first_bit: int = 0


def chunk(values: NDArray[Any]) -> Chunk:
    """`values` (one-dimensional) in place if the driver can read them, else as float64."""
    readable = values.dtype in _KINDS and values.flags.aligned
    return Chunk(values if readable else values.astype(np.float64))


def _describe(slot: int, piece: Chunk, skip: int, kind: int) -> list[int]:
    values, step = piece.values, piece.values.strides[0]
    bitmap = 0 if piece.valid is None else piece.valid.ctypes.data
    address = values.ctypes.data + skip * step
    return [slot, address, step // values.itemsize, kind, bitmap, piece.first_bit + skip]


def _in_quads(columns: list[list[int]]) -> list[list[int]]:
    """Sort by address, and mark each four that lie side by side in a row-major array."""
    columns.sort(key=itemgetter(driver.ADDRESS))
    for at, first in enumerate(columns[:-3]):
        four = columns[at : at + 4]
        if first[driver.STRIDE] >= 4 and all(
            column[driver.KIND] == driver.FLOAT64
            and column[driver.STRIDE] == first[driver.STRIDE]
            and column[driver.ADDRESS] == first[driver.ADDRESS] + 8 * i
            for i, column in enumerate(four)
        ):
            for column in four:
                column[driver.KIND] = driver.QUAD if column is first else driver.IN_QUAD
    return columns


class Program:
    """Stages with their arguments. Build it once; after that any thread may run it."""

    def __init__(self) -> None:
        self.setup: list[tuple[Kernel, Sequence[float]]] = []
        self.steps: list[tuple[Kernel, Sequence[float]]] = []
        self.slots = slots.FIRST_FREE

    def allocate(self, count: int) -> int:
        """Reserve `count` slots and return the first."""
        self.slots += count
        return self.slots - count

    def add(self, stage: Kernel, *args: float, once: bool = False) -> None:
        """Append a stage. With `once`, its results are the same for every row and are kept."""
        (self.setup if once else self.steps).append((stage, args))

    def add_each(
        self, stage: Kernel, items: Iterable[Sequence[float]], *args: float, once: bool = False
    ) -> None:
        """Append a stage that takes `args`, a count, and then that many items."""
        if items := list(items):
            self.add(stage, *args, len(items), *(x for item in items for x in item), once=once)

    @cached_property
    def _linked(self) -> tuple[NDArray[np.int64], list[NDArray[np.float64]]]:
        steps = self.setup + self.steps
        arguments = [np.array(args, np.float64) for _, args in steps]
        addresses = [
            (stage.compiled.address, args.ctypes.data)
            for (stage, _), args in zip(steps, arguments, strict=True)
        ]
        return np.array(addresses, np.int64), arguments

    def run(
        self,
        rows: int,
        inputs: Mapping[int, Sequence[Chunk]],
        outputs: Sequence[tuple[int, NDArray[Any]]],
        count: bool = False,
    ) -> dict[int, int]:
        """Fill `outputs` (float64 or int16) from `inputs`. With `count`, return rows per status."""
        if not rows:
            return {}
        linked, run_blocks = self._linked, driver.run_blocks.compiled.ctypes

        def work(task: tuple[NDArray[np.int64], int, int]) -> dict[int, int]:
            # The closure keeps every array alive, even if the caller is interrupted.
            columns, start, stop = task
            scratch = np.zeros(self.slots * LINE + 8)
            counts = np.zeros(status.COMBINATIONS if count else 0, np.int64)
            run_blocks(
                linked[0].ctypes.data,
                len(self.setup),
                len(linked[0]),
                columns.ctypes.data,
                len(inputs),
                len(outputs),
                (scratch.ctypes.data + 63) & ~63,
                counts.ctypes.data if count else 0,
                start,
                stop,
            )
            return {int(bits): int(counts[bits]) for bits in np.flatnonzero(counts != 0)}

        totals: Counter[int] = Counter()
        for counts in spread_over_threads(work, _tasks(rows, inputs, outputs)):
            totals.update(counts)
        return totals


def _tasks(
    rows: int, inputs: Mapping[int, Sequence[Chunk]], outputs: Sequence[tuple[int, NDArray[Any]]]
) -> list[tuple[NDArray[np.int64], int, int]]:
    """Cut the rows wherever a column changes chunk, and again to share them among threads."""
    edges = {
        slot: list(accumulate((len(piece.values) for piece in pieces), initial=0))
        for slot, pieces in inputs.items()
    }
    if any(ends[-1] != rows for ends in edges.values()) or any(len(o) != rows for _, o in outputs):
        raise ValueError("columns differ in length")  # the driver would read out of bounds
    threads = thread_count()
    # Many tasks to a thread, so that a slow core does not hold up the end.
    size = min(max(rows // (16 * threads) if threads > 1 else rows, _SMALLEST_TASK), _LARGEST_TASK)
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
                slot, Chunk(out), first, driver.INT16 if out.dtype == np.int16 else driver.FLOAT64
            )
            for slot, out in outputs
        ]
        columns, length = np.array(_in_quads(table) + _in_quads(results), np.int64), last - first
        tasks += [(columns, at, min(at + size, length)) for at in range(0, length, size)]
    return tasks
