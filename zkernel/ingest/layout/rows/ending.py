"""What stands under a table: closing notes, and rows of totals."""

from __future__ import annotations

import re
from collections.abc import Sequence

from zkernel.ingest.layout.cells import Row, filled
from zkernel.io.numerals import is_error, is_number
from zkernel.model.diagnostics import Diagnostic, note

_NOTE = re.compile(
    r"[#*†`]|(notes?|source|remarks?|comments?|end|printed|generated|page)\b|.*: |(\S+\s+){4}", re.I
)
_RULED = re.compile(r"[-=_+]{4,}")
_SUMMARY = re.compile(r"((grand |sub-?)?totals?|sum|average|avg|mean)\W*", re.I)
_CHARACTERS_SHOWN = 80


def _is_data(cells: Row, width: int) -> bool:
    """Whether a row has a number or a formula's error, or nearly all of its cells."""
    is_full = len(cells) > 1 and len(cells) >= width - 1
    return width == 1 or is_full or any(is_number(cell) or is_error(cell) for cell in cells)


def _closing_rows(rows: Sequence[Row], width: int) -> int:
    """How many of the last `rows` are blank or notes. A row with only a sample's name is data."""
    count = 0
    for i in reversed(range(len(rows))):
        cells = [cell for cell in filled(rows[i]) if not _RULED.fullmatch(cell)]
        if cells and _is_data(cells, width):
            break
        is_apart = len(rows[i]) < width or (i > 0 and not filled(rows[i - 1]))
        if not cells or _NOTE.match(cells[0]) or (is_apart and " " in cells[0]):
            count = len(rows) - i
    return count


def find_end(rows: Sequence[Row], width: int) -> tuple[int, list[Diagnostic]]:
    """How many of a table's last `rows` are data, and what to tell the user of them all."""
    kept = len(rows) - _closing_rows(rows, width)
    data, notes = (list(filter(None, map(filled, some))) for some in (rows[:kept], rows[kept:]))
    said = [note("summary_row", label=cells[0]) for cells in data if _SUMMARY.fullmatch(cells[0])]
    said += [note("closing_note", text=" ".join(cells)[:_CHARACTERS_SHOWN]) for cells in notes]
    return kept, said
