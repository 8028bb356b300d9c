"""Strays that a table's first rows could not show, since they held none of that column."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.values import cells
from zkernel.ingest.values.amounts import Amounts
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.reading import SUMS
from zkernel.ingest.values.sample import FIRST_ROWS, Sample, amounts_in
from zkernel.ingest.values.search import Search
from zkernel.ingest.values.strays import Strays, find_strays
from zkernel.ingest.vocabulary.units import FRACTION, PERCENT
from zkernel.io.numerals import EXACT
from zkernel.model.status import LEAST_GAP
from zkernel.table.plan import Plan

_NOT_ZERO = "^" + EXACT + r"?\s*[\d.,]*[1-9][\d.,]*([eE][-+]?\d+)?\s*%?\s*$"


def _rows_with_any(plan: Plan, name: str, column: Column) -> NDArray[np.intp]:
    """An even sample of them."""
    if (text := cells.text_of(column)) is not None:
        some = np.asarray(pc.match_substring_regex(text, _NOT_ZERO).fill_null(False))
    else:
        values = column if isinstance(column, np.ndarray) else amounts_in(column, plan.style, name)
        some = np.zeros(0, bool) if values is None else values >= LEAST_GAP
    rows = np.flatnonzero(some)
    return rows[:: len(rows) // FIRST_ROWS + 1]


def later_strays(plan: Plan, batch: Mapping[str, Column]) -> Strays | None:
    watched = [name for name in plan.watched if name in batch]
    rows = np.unique(np.concatenate([[], *(_rows_with_any(plan, n, batch[n]) for n in watched)]))
    if not len(rows):
        return None
    rows = rows.astype(np.intp)
    window = {
        name: (column if isinstance(column, np.ndarray) else cells.plain(column)).take(rows)
        for name, column in batch.items()
        if name in plan.reads
    }
    scales = [b.scale for b in plan.bindings if b.is_part and b.scale >= PERCENT.scale]
    scale = PERCENT if scales.count(PERCENT.scale) * 2 > len(scales) else FRACTION
    bindings = [b._replace(unit=None) if b.origin == SUMS else b for b in plan.bindings]
    unread = [Field(name) for name in plan.ignored if name in window]
    search = Search(Amounts(bindings, Sample(window, plan.style)), scale, True, unread)
    found = find_strays(search, None, lambda: None)
    return found if found and not set(found.columns) <= set(plan.strays) else None
