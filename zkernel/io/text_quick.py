"""The quick way through a block of clean text. Anything unusual is left to the careful way."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from zkernel.io.base import LINES, MAX_CELL, Quick
from zkernel.simd import scanning

LEAST_BYTES = 1 << 20  # a smaller block would not repay loading the kernels


def _texts(found: scanning.Scanned, first: int, stop: int) -> pa.Array:
    offsets, data = found.texts(first, stop)
    valid = np.packbits(offsets[1:] > offsets[:-1], bitorder="little")
    return pa.Array.from_buffers(
        pa.string(), len(offsets) - 1, list(map(pa.py_buffer, (valid, offsets, data)))
    )


def parse(
    block: bytes, names: Sequence[str], separator: str, columns: Sequence[str] | None, quick: Quick
) -> pa.Table | None:
    """A column that `quick` asks for as numbers stays text if any of its cells is not plain."""
    is_usual = separator.isascii() and not (
        separator.isalnum() or separator in f"+-{quick.decimal or ''}"
    )
    if len(block) < LEAST_BYTES or b'"' in block or not is_usual:
        return None
    found = scanning.scan(block, len(names), separator, quick.decimal)
    if found is None or found.longest > MAX_CELL:
        return None
    # The writer warns of a cell that a spreadsheet would run, so it must see each such cell.
    as_lines = quick.lines_need is not None and not (found.held & scanning.SIGNED_WORD).any()
    wanted = quick.lines_need if as_lines else columns
    numbers = quick.numbers if as_lines or quick.lines_need is None else ()
    pairs = [(LINES, _texts(found, 0, len(names)))] if as_lines else []
    for i, name in enumerate(names):
        if wanted is None or name in wanted:
            is_plain = name in numbers and not found.held[i]
            pairs.append((name, pa.array(found.values[i]) if is_plain else _texts(found, i, i + 1)))
    return pa.table([array for _, array in pairs], [name for name, _ in pairs])
