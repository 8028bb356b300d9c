"""The quick way through a block of clean text. Anything unusual is left to the careful way."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.io.base import LINES, MAX_CELL, Quick
from zkernel.simd import scanning

LEAST_BYTES = 1 << 20  # a smaller block would not repay loading the kernels
# The writer must see these cells: it warns of the first kind, and puts the second in quotes.
_FOR_THE_WRITER = scanning.SIGNED_WORD | scanning.BARE_QUOTE


def separators_of_a_row(cells: int) -> int:
    """A cell of several lines with so many may have taken in a row. One is too few to tell."""
    return max(cells - 1, 2)


def _texts(offsets: NDArray[np.int32], data: NDArray[np.uint8]) -> pa.Array:
    valid = np.packbits(offsets[1:] > offsets[:-1], bitorder="little")
    return pa.Array.from_buffers(
        pa.string(), len(offsets) - 1, list(map(pa.py_buffer, (valid, offsets, data)))
    )


def _columns(
    found: scanning.Scanned,
    names: Sequence[str],
    wanted: Collection[str] | None,
    as_numbers: Collection[str],
) -> Iterator[tuple[str, pa.Array]]:
    for i, name in enumerate(names):
        if wanted is None or name in wanted:
            is_plain = name in as_numbers and not found.held[i]
            yield name, pa.array(found.values[i]) if is_plain else _texts(*found.cells(i))


def parse(
    block: bytes, names: Sequence[str], separator: str, columns: Sequence[str] | None, quick: Quick
) -> pa.Table | None:
    """A column that `quick` asks for as numbers stays text if any of its cells is not plain."""
    is_usual = separator.isascii() and not (separator.isalnum() or separator in '+-."')
    if len(block) < LEAST_BYTES or not is_usual:
        return None
    found = scanning.scan(block, len(names), separator, quick.decimal)
    if found is None or found.longest > MAX_CELL:
        return None
    if found.most_separators >= separators_of_a_row(len(names)):
        return None
    if quick.lines_need is None:
        pairs = list(_columns(found, names, columns, quick.numbers))
    elif (found.held & _FOR_THE_WRITER).any():
        pairs = list(_columns(found, names, columns, ()))
    else:
        needed = _columns(found, names, quick.lines_need, quick.numbers)
        pairs = [(LINES, _texts(*found.lines())), *needed]
    return pa.table([array for _, array in pairs], [name for name, _ in pairs])
