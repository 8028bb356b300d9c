"""Strays that a table's first rows could not show, since they held none of that column."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.ingest.analysis import scale as scales
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.values import cells, strays
from zkernel.ingest.values.amounts import Amounts
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.sample import FIRST_ROWS, Sample, amounts_in
from zkernel.ingest.values.search import Search
from zkernel.ingest.vocabulary.figures import Style
from zkernel.io.numerals import EXACT
from zkernel.model.diagnostics import Diagnostic
from zkernel.model.status import LEAST_GAP

_NOT_ZERO = "^" + EXACT + r"?\s*[\d.,]*[1-9][\d.,]*([eE][-+]?\d+)?\s*%?\s*$"


def _rows_with_any(name: str, column: Column, style: Style) -> NDArray[np.intp]:
    """An even sample of the rows in which `column` holds more than a trace."""
    if (text := cells.text_of(column)) is not None:
        has_any = np.asarray(pc.match_substring_regex(text, _NOT_ZERO).fill_null(False))
    else:
        values = column if isinstance(column, np.ndarray) else amounts_in(column, style, name)
        has_any = np.zeros(0, bool) if values is None else values >= LEAST_GAP
    rows = np.flatnonzero(has_any)
    return rows[:: len(rows) // FIRST_ROWS + 1]


def find_strays(
    batch: Mapping[str, Column],
    bindings: Sequence[Binding],
    style: Style,
    watched: Sequence[str],
    unread: Sequence[str],
) -> Diagnostic | None:
    """Search the sums again, in the rows of `batch` that hold any of a `watched` column."""
    some = [_rows_with_any(name, batch[name], style) for name in watched if name in batch]
    rows = np.unique(np.concatenate(some)) if some else ()
    if not len(rows):
        return None
    window = {
        name: (column if isinstance(column, np.ndarray) else cells.plain(column)).take(rows)
        for name, column in batch.items()
    }
    bindings, scale = scales.unapplied(bindings)
    amounts = Amounts(bindings, Sample(window, style))
    fields = [Field(name) for name in unread if name in window]
    return strays.by_sums(Search(amounts, scale, analysed=True, unread=fields), gravity=None)
