"""The compiled loop: copy a block of rows in, run every stage on it, copy the results out."""

from __future__ import annotations

from typing import Any

from zkernel.simd.block import BLOCK, LINE
from zkernel.simd.elementary import NAN
from zkernel.simd.jit import inline
from zkernel.simd.kernel import Kernel
from zkernel.simd.lanes import where
from zkernel.simd.memory import (
    call,
    float32,
    float64,
    gather,
    int32,
    int64,
    load_pack,
    mask_of,
    pointer,
    prefetch,
    store_pack,
    transpose,
    transpose_back,
    uint8,
)
from zkernel.simd.processor import WIDTH
from zkernel.simd.tally import count

# A program's table starts with these. The addresses of each call's stage and records follow.
SETUP_CALLS, ALL_CALLS, TALLY_SLOT, HAS_LOOPS, FIRST_CALL = range(5)
# A column is described by FIELDS integers. STRIDE is in elements; BITMAP is Arrow's, or 0.
# With PLACES, it is a short table of float64, and those are each row's place in it, as int32.
SLOT, ADDRESS, STRIDE, KIND, BITMAP, FIRST_BIT, PLACES = range(7)
FIELDS = 7
# Four float64 columns side by side in a row-major array are moved together: QUAD, then 3 × IN_QUAD.
FLOAT64, FLOAT32, INT64, INT32, QUAD, IN_QUAD = range(6)
_PACK_BYTES = 8 * WIDTH


@inline
def _blank_nulls(line: int, bitmap: int, first: int, rows: int) -> None:
    valid = pointer(bitmap, uint8)
    for row in range(0, rows, WIDTH):
        start, last = first + row, first + min(row + WIDTH, rows) - 1
        bits = 0
        for byte in range(last >> 3, (start >> 3) - 1, -1):
            bits = bits << 8 | int64(valid[byte])
        pack = line + 8 * row
        store_pack(pack, where(mask_of(bits >> (start & 7)), load_pack(pack), NAN))


@inline
def copy_packs(source: int, target: int, rows: int) -> int:
    """Copy the whole packs among `rows`, and return how many rows that was."""
    packs = rows // WIDTH
    for at in range(0, packs * _PACK_BYTES, _PACK_BYTES):
        store_pack(target + at, load_pack(source + at))
    return packs * WIDTH


@inline
def _mark_quads(columns: int, first: int, last: int) -> None:
    """Mark each four of these columns that lie side by side in a row-major array."""
    table, run = pointer(columns, int64), 0
    for at in range(FIELDS * first, FIELDS * last, FIELDS):
        if table[at + KIND] != FLOAT64 or table[at + STRIDE] < 4:
            run = 0
        elif run and (
            table[at + STRIDE] == table[at - FIELDS + STRIDE]
            and table[at + PLACES] == table[at - FIELDS + PLACES]
            and table[at + ADDRESS] == table[at - FIELDS + ADDRESS] + 8
        ):
            run += 1
        else:
            run = 1
        if run == 4:
            table[at + KIND] = table[at - FIELDS + KIND] = table[at - 2 * FIELDS + KIND] = IN_QUAD
            table[at - 3 * FIELDS + KIND], run = QUAD, 0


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
            if column[PLACES]:
                gather(column[ADDRESS], step, column[PLACES] + 4 * (start + row), lines)
            elif inward:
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
    elif column[PLACES]:
        places = pointer(column[PLACES] + 4 * start, int32)
        for row in range(_move_quad(column, work, start, rows, True), rows):
            target[row] = pointer(address, float64)[places[row] * stride]
    elif column[KIND] == INT64:
        for row in range(rows):
            target[row] = pointer(address, int64)[(start + row) * stride]
    else:
        if stride == 1:
            done = copy_packs(address + 8 * start, line, rows)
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
    if column[KIND] == INT32:
        for row in range(rows):
            pointer(address, int32)[start + row] = int32(source[row])
    else:
        if stride == 1:
            done = copy_packs(line, address + 8 * start, rows)
        else:
            done = _move_quad(column, work, start, rows, False)
        for row in range(done, rows):
            pointer(address, float64)[(start + row) * stride] = source[row]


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
        if column[PLACES]:
            continue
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
    program: int,
    columns: int,
    n_inputs: int,
    n_outputs: int,
    work: int,
    counts: int,
    start: int,
    stop: int,
) -> None:
    """`columns` holds the inputs and then the outputs. It is written to, so it is not shared."""
    table, n_columns = pointer(program, int64), n_inputs + n_outputs
    n_setup, n_calls = table[SETUP_CALLS], table[ALL_CALLS]
    _mark_quads(columns, 0, n_inputs)
    _mark_quads(columns, n_inputs, n_columns)
    # A whole block of very many columns would not stay in the first-level cache. But a loop needs
    # a whole block, to fill its packs with the rows that go on.
    streamed = n_columns
    for i in range(n_inputs):
        streamed -= pointer(columns + 8 * FIELDS * i, int64)[PLACES] != 0
    size = BLOCK if streamed <= 32 or table[HAS_LOOPS] else BLOCK // 4
    for first in range(start, stop, size):
        rows, fetched = min(size, stop - first), 0
        for i in range(n_inputs):
            _read(pointer(columns + 8 * FIELDS * i, int64), work, first, rows)
        for i in range(0 if first == start else n_setup, n_calls):
            ahead = work
            if i >= n_setup and first + 2 * size < stop:
                # A few columns with each stage, so that memory works while the arithmetic does.
                due = n_columns - (n_calls - 1 - i) * n_columns // (n_calls - n_setup)
                ahead, fetched = _fetch(columns, fetched, due, first + 2 * size, rows, work), due
            at = FIRST_CALL + 2 * i
            call(table[at], (work, rows, table[at + 1], ahead))
        for i in range(n_inputs, n_columns):
            _write(pointer(columns + 8 * FIELDS * i, int64), work, first, rows)
        if counts:
            count(counts, work + 8 * LINE * table[TALLY_SLOT], rows)


run_blocks = Kernel(_run)
