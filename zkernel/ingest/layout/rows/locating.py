"""Which of a table's first rows is its header."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

from zkernel.ingest.layout.cells import Row, filled, input_in, is_dashes, is_digits, is_figure
from zkernel.ingest.request import Request
from zkernel.io.numerals import is_number


class Located(NamedTuple):
    """The best row for a header. Of two, the greater is the better."""

    is_sure: bool  # whether it names inputs as a header does
    inputs: int  # how many it names. If it is not sure, 1 if any row names any.
    width: float  # of a row that is not sure
    row: int


def _inputs(row: Row, named: frozenset[str]) -> dict[int, str]:
    """By column. What the user has named counts as one."""
    if not named and is_digits("".join(row)):
        return {}
    cells = ((i, cell.strip()) for i, cell in enumerate(row))
    found = ((i, cell if cell.lower() in named else input_in(cell)) for i, cell in cells if cell)
    return {i: name for i, name in found if name}


def _is_a_label(found: dict[int, str], has_figures: bool, labels: dict[int, list[str]]) -> bool:
    """ "Pressure: 2000" in a title block names an input too, and so does "C1, Methane, 90"."""
    if len(set(found.values())) == 1 and (has_figures or len(labels[min(found)]) > 1):
        return True
    # In a report of two panels, or with samples called C1, each row of the list names several.
    return has_figures and any(len(set(labels[column])) > 2 for column in found)


def find_header(rows: Sequence[Row], request: Request) -> Located:
    """The first row that names the most inputs, or else the widest."""
    inputs = [_inputs(row, request.headers) for row in rows]
    has_figures = [any(map(is_figure, filled(row))) for row in rows]
    labels = defaultdict(list)  # the names in each column that have numbers beside them
    for found in compress(inputs, has_figures):
        for column, name in found.items():
            labels[column].append(name)
    scores = [(False, 0, 0.0)]
    for row, found, figures in zip(rows, inputs, has_figures, strict=True):
        if found and not _is_a_label(found, figures, labels):
            scores.append((True, len(found), 0))
            continue
        # Tags over a time column that has no header are one cell short of the rows below.
        width = len(filled(row))
        is_words = not figures and width > 1 and not all(map(is_dashes, filled(row)))
        scores.append((False, 0, width + 1.5 if is_words else width))
    is_sure, count, widest = best = max(scores)
    return Located(is_sure, count or int(any(inputs)), widest, max(scores.index(best) - 1, 0))


def first_data_row(rows: Sequence[Row]) -> int:
    """In a table with no header: the first that is as wide as the data."""
    data = (i for i, row in enumerate(rows) if len(row) > 1 and any(map(is_number, row)))
    first = next((i for i in data if not rows[i][0].startswith("#")), 0)
    while first and len(filled(rows[first - 1])) > 1 and not rows[first - 1][0].startswith("#"):
        first -= 1
    return first
