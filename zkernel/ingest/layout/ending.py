"""What stands under a table: closing notes, and rows of totals."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from zkernel.ingest.layout.cells import Row, filled
from zkernel.io.numerals import is_number
from zkernel.model.diagnostics import (
    Diagnostic,
    note,
)

_NOTE = re.compile(
    r"[#*†`]|(notes?|source|remarks?|comments?|end|printed|generated|page)\b|.*: |(\S+\s+){4}", re.I
)
_SUMMARY = re.compile(r"((grand |sub-?)?totals?|sum|average|avg|mean)\W*", re.I)


def closing_notes(rows: Sequence[Row], width: int) -> int:
    """How many of the last `rows` are blank or notes. A row with only a sample's name is data."""
    count = 0
    for i in range(len(rows) - 1, -1, -1):
        cells = filled(rows[i])
        if cells and (width < 2 or any(map(is_number, cells)) or len(cells) >= max(width - 1, 2)):
            break
        set_apart = len(rows[i]) < width or (i > 0 and not filled(rows[i - 1]))
        if not cells or _NOTE.match(cells[0]) or (set_apart and " " in cells[0]):
            count = len(rows) - i
    return count


def about_the_end(rows: Sequence[Row], closing: int) -> Iterator[Diagnostic]:
    """What to tell the user about a table's last `rows`, of which `closing` are skipped."""
    kept = len(rows) - closing
    for cells in map(filled, rows[:kept]):
        if cells and _SUMMARY.fullmatch(cells[0]):
            yield note("summary_row", label=cells[0])
    for cells in filter(None, map(filled, rows[kept:])):
        yield note("closing_note", text=" ".join(cells)[:80])
