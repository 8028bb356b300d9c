"""A numeric column as the views of its memory that the kernels read."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.ingest.values.cells import IN_PLACE, Column
from zkernel.simd.program import Chunk, chunk

_SMALL_CHUNK = 4096  # below this, a copy costs less than a call per chunk


def filled(piece: Chunk) -> NDArray[np.float64]:
    """A copy, with NaN for its nulls."""
    values = piece.values.astype(np.float64)
    if piece.valid is not None:
        valid = np.unpackbits(piece.valid, bitorder="little")[piece.first_bit :]
        values[valid[: len(values)] == 0] = np.nan
    return values


def chunks(column: Column) -> list[Chunk]:
    """Views of a numeric column's own memory."""
    if isinstance(column, np.ndarray):
        return [chunk(column)]
    pieces = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    if len(pieces) > 1 and len(column) < _SMALL_CHUNK * len(pieces):
        pieces = [pa.concat_arrays(pieces)]
    views = []
    for piece in filter(len, pieces):
        bitmap, data = piece.buffers()
        values = np.frombuffer(data, IN_PLACE[piece.type], piece.offset + len(piece))[
            piece.offset :
        ]
        valid = np.frombuffer(bitmap, np.uint8) if piece.null_count else None
        views.append(Chunk(chunk(values).values, valid, piece.offset))
    return views
