"""Finding many keys among a few. Arrow's own hash table takes longer for a row than z does."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from zkernel.simd.jit import inline
from zkernel.simd.kernel import Kernel
from zkernel.simd.memory import int32, int64, pointer, uint8, uint64

ABSENT = -1
MIX = np.uint64(0x9E3779B97F4A7C15)
_FIELDS = 4  # of a slot: the key's length, its hash, where its bytes are, and its place


@inline
def _word(at: int, length: int, end: int) -> int:
    """Up to eight bytes. No byte from `end` on is touched."""
    if at + 8 <= end:
        word = pointer(at, uint64)[0]
        return word if length >= 8 else word & ((uint64(1) << uint64(8 * length)) - uint64(1))
    word = uint64(0)
    for i in range(min(length, 8)):
        word |= uint64(pointer(at, uint8)[i]) << uint64(8 * i)
    return word


@inline
def _hash(at: int, length: int, end: int) -> int:
    """Keys of one length have the same hash only if they are the same, up to eight bytes."""
    found = _word(at, length, end) * MIX
    for i in range(8, length, 8):
        found = ((found >> uint64(29)) ^ found ^ _word(at + min(i, length - 8), 8, end)) * MIX
    return found


@inline
def _same(first: int, second: int, length: int) -> bool:
    differs = uint64(0)
    for i in range(0, length if length > 8 else 0, 8):
        at = min(i, length - 8)
        differs |= pointer(first + at, uint64)[0] ^ pointer(second + at, uint64)[0]
    return differs == 0


def _find(
    table: int, bits: int, data: int, end: int, offsets: int, width: int, rows: int, out: int
) -> None:
    """Offsets are `width` bytes each; with 0, each key is eight bytes. With no `out`, add them."""
    for row in range(rows):
        if width == 8:
            start, stop = pointer(offsets, int64)[row], pointer(offsets, int64)[row + 1]
        elif width == 4:
            start, stop = pointer(offsets, int32)[row], pointer(offsets, int32)[row + 1]
        else:
            start, stop = 8 * row, 8 * row + 8
        at, length = data + start, stop - start
        hashed = _hash(at, length, end)
        number = int64(hashed >> uint64(64 - bits))
        while True:
            slot = pointer(table + 8 * _FIELDS * number, int64)
            is_it = (slot[1] == int64(hashed)) & (slot[0] == length)
            if (is_it and _same(at, slot[2], length)) or slot[0] < 0:
                break
            number = (number + 1) & ((1 << bits) - 1)
        if out:
            pointer(out, int32)[row] = slot[3]
        else:
            slot[0], slot[1], slot[2], slot[3] = length, int64(hashed), at, row


_kernel = Kernel(_find)


class Lookup:
    """Some distinct keys, as bytes."""

    def __init__(self, keys: Sequence[bytes]) -> None:
        self._data = np.frombuffer(b"".join(keys), np.uint8)
        # Mostly empty, so that a key is nearly always in the first slot that is tried.
        self._bits = min(len(keys) * 16, max(len(keys) * 2, 1 << 16)).bit_length() or 1
        self._table = np.full((1 << self._bits, _FIELDS), ABSENT, np.int64)
        self._run(self._data, np.cumsum([0, *map(len, keys)]), len(keys), 0)

    def _run(
        self, data: NDArray[np.uint8], offsets: NDArray[np.integer] | None, rows: int, out: int
    ) -> None:
        start = data.ctypes.data
        places = (0, 0) if offsets is None else (offsets.ctypes.data, offsets.itemsize)
        table = self._table.ctypes.data, self._bits
        _kernel.call(*table, start, start + len(data), *places, rows, out)

    def find(
        self, data: NDArray[np.uint8], offsets: NDArray[np.integer] | None, out: NDArray[np.int32]
    ) -> None:
        """Each key's place, or `ABSENT`. With no `offsets` into `data`, a key is eight bytes."""
        self._run(data, offsets, len(out), out.ctypes.data)
