"""The compiled loop: copy a block of rows in, run every stage on it, copy the results out."""

from __future__ import annotations

from typing import Any

from numba import float32, float64, int16, int64, types, uint8

from zkernel.simd.elementary import NAN
from zkernel.simd.jit import Kernel, inline
from zkernel.simd.lanes import any_of, where
from zkernel.simd.memory import call, mask_of, pointer, prefetch, transpose, transpose_back
from zkernel.simd.pack import BLOCK, LINE, pack_at
from zkernel.simd.registers import WIDTH
from zkernel.simd.slots import STATUS

# A column is described by FIELDS integers. STRIDE is in elements; BITMAP is Arrow's, or 0.
SLOT, ADDRESS, STRIDE, KIND, BITMAP, FIRST_BIT = range(6)
FIELDS = 6
# Four float64 columns side by side in a row-major array are moved together: QUAD, then 3 × IN_QUAD.
FLOAT64, FLOAT32, INT64, INT16, QUAD, IN_QUAD = range(6)
_PACK_BYTES = 8 * WIDTH


@inline
def _blank_nulls(line: int, bitmap: int, first: int, rows: int) -> None:
    valid = pointer(bitmap, uint8)
    for row in range(0, rows, WIDTH):
        start, last = first + row, first + min(row + WIDTH, rows) - 1
        bits = 0
        for byte in range(last >> 3, (start >> 3) - 1, -1):
            bits = bits << 8 | int64(valid[byte])
        pack = pack_at(line + 8 * row)
        pack[0] = where(mask_of(bits >> (start & 7)), pack[0], NAN)


@inline
def _copy_packs(source: int, target: int, rows: int) -> int:
    """Copy the whole packs among `rows`, and return how many rows that was."""
    packs = rows // WIDTH
    for at in range(0, packs * _PACK_BYTES, _PACK_BYTES):
        pack_at(target + at)[0] = pack_at(source + at)[0]
    return packs * WIDTH


@inline
def _move_quad(column: Any, work: int, start: int, rows: int, inward: bool) -> int:
    """Move whole tiles of eight rows, and return how many rows that was."""
    tiled, step = rows // 8 * 8, 8 * column[STRIDE]
    if column[KIND] == QUAD:
        a, b = work + 8 * LINE * column[SLOT], work + 8 * LINE * column[FIELDS + SLOT]
        c, d = (
            work + 8 * LINE * column[2 * FIELDS + SLOT],
            work + 8 * LINE * column[3 * FIELDS + SLOT],
        )
        first = column[ADDRESS] + start * step
        for row in range(0, tiled, 8):
            lines = (a + 8 * row, b + 8 * row, c + 8 * row, d + 8 * row)
            if inward:
                transpose(first + row * step, step, lines)
            else:
                transpose_back(first + row * step, step, lines)
    return tiled if column[KIND] >= QUAD else 0


@inline
def _read(column: Any, work: int, start: int, rows: int) -> None:
    line = work + 8 * LINE * column[SLOT]
    target, address, stride = pointer(line, float64), column[ADDRESS], column[STRIDE]
    if column[KIND] == FLOAT32:
        for row in range(rows):
            target[row] = pointer(address, float32)[(start + row) * stride]
    elif column[KIND] == INT64:
        for row in range(rows):
            target[row] = pointer(address, int64)[(start + row) * stride]
    else:
        if stride == 1:
            done = _copy_packs(address + 8 * start, line, rows)
        else:
            done = _move_quad(column, work, start, rows, True)
        for row in range(done, rows):
            target[row] = pointer(address, float64)[(start + row) * stride]
    if column[BITMAP]:
        _blank_nulls(line, column[BITMAP], column[FIRST_BIT] + start, rows)
    # Spare lanes repeat the last row, so that they cannot send a pack down a slow path.
    for row in range(rows, (rows + WIDTH - 1) // WIDTH * WIDTH):
        target[row] = target[rows - 1]


@inline
def _write(column: Any, work: int, start: int, rows: int) -> None:
    line = work + 8 * LINE * column[SLOT]
    source, address, stride = pointer(line, float64), column[ADDRESS], column[STRIDE]
    if column[KIND] == INT16:
        for row in range(rows):
            pointer(address, int16)[start + row] = int16(source[row])
    else:
        if stride == 1:
            done = _copy_packs(line, address + 8 * start, rows)
        else:
            done = _move_quad(column, work, start, rows, False)
        for row in range(done, rows):
            pointer(address, float64)[(start + row) * stride] = source[row]


@inline
def _count(counts: Any, work: int, rows: int) -> None:
    line = work + 8 * LINE * STATUS
    status = pointer(line, float64)
    for first in range(0, rows, WIDTH):
        last = min(first + WIDTH, rows)
        if any_of(pack_at(line + 8 * first)[0] != status[first]):
            for row in range(first, last):
                counts[int64(status[row])] += 1
        else:
            counts[int64(status[first])] += last - first


@inline
def _fetch(columns: int, first: int, last: int, start: int, rows: int, idle: int) -> int:
    """Ask for `rows` rows of each of these columns, from row `start`.

    A burst of requests stalls, so one column is left to the next stage: this returns its address,
    or `idle` if none suits.
    """
    left = idle
    for i in range(first, last):
        column = pointer(columns + 8 * FIELDS * i, int64)
        step = 8 * column[STRIDE]
        address = column[ADDRESS] + start * step
        if column[KIND] == QUAD:
            for row in range(rows):
                prefetch(address + row * step)
        elif column[KIND] == FLOAT64 and step == 8:
            if left != idle:
                for at in range(0, 8 * rows, 64):
                    prefetch(left + at)
            left = address
    return left


def _run(
    steps: int,
    n_setup: int,
    n_steps: int,
    columns: int,
    n_inputs: int,
    n_outputs: int,
    work: int,
    counts: int,
    start: int,
    stop: int,
) -> None:
    """`steps` holds (stage, arguments) addresses; `columns` the inputs and then the outputs."""
    step, n_columns = pointer(steps, int64), n_inputs + n_outputs
    # A whole block of a flash's many columns would not stay in the first-level cache.
    size = BLOCK if n_columns <= 32 else BLOCK // 4
    for first in range(start, stop, size):
        rows = min(size, stop - first)
        for i in range(n_inputs):
            _read(pointer(columns + 8 * FIELDS * i, int64), work, first, rows)
        for i in range(0 if first == start else n_setup, n_steps):
            # A few columns with each stage, so that memory works while the arithmetic does.
            share = i * n_columns + n_steps - 1
            low, high = share // n_steps, (share + n_columns) // n_steps
            ahead = _fetch(columns, low, high, first + 2 * size, rows, work)
            call(step[2 * i], work, rows, step[2 * i + 1], ahead)
        for i in range(n_inputs, n_columns):
            _write(pointer(columns + 8 * FIELDS * i, int64), work, first, rows)
        if counts:
            _count(pointer(counts, int64), work, rows)


run_blocks = Kernel(_run, types.void(*[int64] * 10))
