"""Counting the rows that have each code, in a small hash table. A code is any whole number from 0.

The table's first word is its number of places, or 0 once it has proved too small. A pair of words
follows for each place: a code, and its count.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from zkernel.simd.jit import inline
from zkernel.simd.lanes import any_of
from zkernel.simd.memory import float64, int64, load_pack, pointer
from zkernel.simd.processor import WIDTH

FIRST_PLACES = 256
_PROBES = 32
_SCATTER = 0x9E3779B1  # 2³² over the golden ratio


@inline
def _place(code: int) -> int:
    return code * _SCATTER >> 20


@inline
def _add(table: Any, code: int, rows: int) -> None:
    place = _place(code)
    for probe in range(_PROBES if table[0] else 0):
        at = 1 + 2 * ((place + probe) & (table[0] - 1))
        if table[at] == code or not table[at + 1]:
            table[at], table[at + 1] = code, table[at + 1] + rows
            return
    table[0] = 0


@inline
def count(table_at: int, line: int, rows: int) -> None:
    """Add the codes in one line of a block."""
    table, codes = pointer(table_at, int64), pointer(line, float64)
    for first in range(0, rows, WIDTH):
        last = min(first + WIDTH, rows)
        if any_of(load_pack(line + 8 * first) != codes[first]):
            mask = max(table[0] - 1, 0)
            for row in range(first, last):
                code = int64(codes[row])
                at = 1 + 2 * (_place(code) & mask)
                if table[at] == code:  # as it is for nearly every row
                    table[at + 1] += 1
                else:
                    _add(table, code, 1)
        else:
            _add(table, int64(codes[first]), last - first)


def empty(places: int) -> NDArray[np.int64]:
    """`places` is a power of two."""
    table = np.zeros(1 + 2 * places, np.int64)
    table[0] = places
    return table


def counts_in(table: NDArray[np.int64]) -> dict[int, int] | None:
    """None if the table proved too small."""
    if not table[0]:
        return None
    codes, counts = table[1::2], table[2::2]
    used = counts.nonzero()
    return dict(zip(codes[used].tolist(), counts[used].tolist(), strict=True))
