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
    """The best row for a header."""

    is_sure: bool  # whether it names inputs as a header does
    inputs: int  # how many it names. If it is not sure, 1 if any row names any.
    width: tuple[int, bool]  # of a row that is not sure, and whether it is all words
    row: int
    lines: set[int]  # the rows that are a list's, and no part of any header

    @property
    def score(self) -> tuple[int, ...]:
        """Of two, the greater is the better."""
        return self.is_sure, self.inputs, *self.width


def _inputs(row: Row, named: frozenset[str]) -> dict[int, str]:
    """By column. What the user has named counts as one."""
    if not named and is_digits("".join(row)):
        return {}
    cells = ((i, cell.strip()) for i, cell in enumerate(row))
    found = ((i, cell if cell.lower() in named else input_in(cell)) for i, cell in cells if cell)
    return {i: name for i, name in found if name}


def _lines_of_lists(inputs: Sequence[dict[int, str]], has_figures: Sequence[bool]) -> set[int]:
    """The rows that name inputs as a list's lines do, and not as a header.

    "Pressure: 2000" in a title block is one, and so is "Well C1, Methane, pending".
    """
    labels = defaultdict(list)  # the names in each column that have numbers beside them
    for found in compress(inputs, has_figures):
        for column, name in found.items():
            labels[column].append(name)
    is_a_list = {column: len(set(names)) > 2 for column, names in labels.items()}
    lines = set()
    for row, (found, figures) in enumerate(zip(inputs, has_figures, strict=True)):
        is_in_lists = bool(found) and all(len(labels.get(column, ())) > 1 for column in found)
        is_one_label = len(set(found.values())) == 1
        if is_in_lists or (figures and (is_one_label or any(map(is_a_list.get, found)))):
            lines.add(row)
    return lines


def _width(row: Row, has_figures: bool) -> tuple[int, bool]:
    """Words are the better header, even if one cell short: a column of times may have none."""
    cells = filled(row)
    is_words = not has_figures and len(cells) > 1 and not all(map(is_dashes, cells))
    return len(cells) + is_words, is_words


def find_header(rows: Sequence[Row], request: Request) -> Located:
    """The first row that names the most inputs, or else the widest."""
    inputs = [_inputs(row, request.headers) for row in rows]
    has_figures = [any(map(is_figure, filled(row))) for row in rows]
    lines = _lines_of_lists(inputs, has_figures)
    counts = {row: len(found) for row, found in enumerate(inputs) if found and row not in lines}
    if counts:
        best = max(counts, key=counts.__getitem__)
        return Located(True, counts[best], (0, False), best, lines)
    widths = list(map(_width, rows, has_figures)) or [(0, False)]
    return Located(False, int(any(inputs)), max(widths), widths.index(max(widths)), lines)


def first_data_row(rows: Sequence[Row]) -> int:
    """In a table with no header: the first that is as wide as the data."""
    data = (i for i, row in enumerate(rows) if len(row) > 1 and any(map(is_number, row)))
    first = next((i for i in data if not rows[i][0].startswith("#")), 0)
    while first and len(filled(rows[first - 1])) > 1 and not rows[first - 1][0].startswith("#"):
        first -= 1
    return first
