"""A column of floats as a dictionary and its packed codes, in the form that Parquet stores."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zkernel.simd.jit import inline
from zkernel.simd.kernel import Kernel
from zkernel.simd.lookup import MIX
from zkernel.simd.memory import int64, pointer, uint8, uint32, uint64

MOST_DISTINCT = 1 << 17  # a megabyte of them, which is pyarrow's limit too
_SLOT_BITS = 19  # mostly empty, so that a value is nearly always in the first slot that is tried
_LONGEST_LITERAL = 63 * 8  # so that its header is one byte


def _number(values: int, rows: int, slots: int, distinct: int, count: int, codes: int) -> int:
    """The new count of distinct values, or 0 if there are too many. A slot holds a code + 1."""
    table, known = pointer(slots, uint32), pointer(distinct, uint64)
    for row in range(rows):
        bits = pointer(values, uint64)[row]
        slot = int64(((bits ^ (bits >> uint64(32))) * MIX) >> uint64(64 - _SLOT_BITS))
        while table[slot] and known[table[slot] - 1] != bits:
            slot = (slot + 1) & ((1 << _SLOT_BITS) - 1)
        if not table[slot]:
            if count == MOST_DISTINCT:
                return 0
            known[count], table[slot] = bits, count + 1
            count += 1
        pointer(codes, uint32)[row] = table[slot] - 1
    return count


@inline
def _starts_run(codes: Any, i: int, count: int) -> bool:
    if i + 8 > count or codes[i] != codes[i + 7]:
        return False
    differs = 0
    for j in range(1, 7):
        differs |= codes[i] ^ codes[i + j]
    return differs == 0


@inline
def _put_literal(codes: Any, start: int, stop: int, count: int, width: int, at: int) -> int:
    """The last code fills the last group of eight."""
    pointer(at, uint8)[0] = (stop - start) >> 2 | 1
    at, held, n_held = at + 1, 0, 0
    for i in range(start, stop, 2):
        pair = int64(codes[min(i, count - 1)]) | int64(codes[min(i + 1, count - 1)]) << width
        held, n_held = held | pair << n_held, n_held + 2 * width
        pointer(at, int64)[0] = held
        at, held, n_held = at + (n_held >> 3), held >> (n_held & ~7), n_held & 7
    return at


@inline
def _put_run(code: int, length: int, width: int, at: int) -> int:
    header = length << 1
    while header > 127:
        pointer(at, uint8)[0] = header & 127 | 128
        at, header = at + 1, header >> 7
    pointer(at, int64)[0] = header | int64(code) << 8
    return at + 1 + (width + 7) // 8


def _pack(codes_at: int, count: int, width: int, out: int) -> int:
    """The number of bytes. Up to eight more are overwritten."""
    codes, at, i = pointer(codes_at, uint32), out, 0
    while i < count:
        start = i
        while i < count and i - start < _LONGEST_LITERAL and not _starts_run(codes, i, count):
            i += 8
        if i > start:
            at = _put_literal(codes, start, i, count, width, at)
        else:
            while i < count and codes[i] == codes[start]:
                i += 1
            at = _put_run(codes[start], i - start, width, at)
    return at - out


_numbering = Kernel(_number)
_packing = Kernel(_pack)


def numbered(
    pieces: Iterable[NDArray[np.float64]], rows: int
) -> tuple[NDArray[np.float64], NDArray[np.uint32]] | None:
    """The distinct values, by their bits, and each row's place among them. None if too many."""
    slots, distinct = np.zeros(1 << _SLOT_BITS, np.uint32), np.empty(MOST_DISTINCT)
    codes, count, done = np.empty(rows, np.uint32), 0, 0
    for piece in filter(len, pieces):
        table = slots.ctypes.data, distinct.ctypes.data, count
        count = _numbering.call(piece.ctypes.data, len(piece), *table, codes[done:].ctypes.data)
        if not count:
            return None
        done += len(piece)
    return distinct[:count], codes


def packed(codes: NDArray[np.uint32], width: int) -> bytes:
    """Codes of `width` bits each, as Parquet's mixture of runs and packed groups of eight."""
    out = np.empty(4 * len(codes) + 32, np.uint8)
    size = _packing.call(codes.ctypes.data, len(codes), width, out.ctypes.data)
    return out[:size].tobytes()
