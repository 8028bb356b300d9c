"""Cutting lines of text into cells: by which separator, or by runs of spaces."""

from __future__ import annotations

import csv
import io
import re
from itertools import islice
from typing import Any

from zkernel.ingest.layout.cells import HEAD_ROWS, component, is_figure
from zkernel.ingest.layout.headings import find_header
from zkernel.ingest.layout.report import is_report
from zkernel.io.base import ReadOptions

_SEPARATORS = (",", ";", "\t", "|")
NONE = "\x1f"  # for a table of one column
_SPACES = (rb"[ \t]{2,}", rb"[ \t]+")


def records(text: bytes, separator: str, padded: bool = True) -> Any:
    """With `padded`, spaces after a separator are dropped, so a quote may follow them."""
    csv.field_size_limit(max(csv.field_size_limit(), 1 << 25))
    lines = io.StringIO(text.decode(errors="ignore"), newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=padded)


def tabbed(text: bytes, gap: bytes) -> bytes:
    """Columns that are lined up with spaces, as tab-separated."""
    return b"".join(re.sub(gap, b"\t", line.strip()) + b"\n" for line in text.splitlines())


def first_rows(text: bytes, separator: str) -> list[list[str]]:
    return list(islice(records(text, separator), HEAD_ROWS))


def _by_count(head: bytes) -> tuple[str, bytes | None]:
    """With no header: the separator that cuts the most rows into numbers. A comma may be a mark."""
    ways: list[tuple[str, bytes | None]] = [(mark, None) for mark in (*_SEPARATORS[1:], ",")]
    ways += [("\t", gap) for gap in _SPACES]

    def score(way: tuple[str, bytes | None]) -> tuple[float, int]:
        rows = [
            row
            for row in first_rows(tabbed(head[:65536], way[1]) if way[1] else head, way[0])
            if row
        ]
        cut = [row for row in rows if row[1:] and any(map(is_figure, row))]
        even = max((sum(len(row) == n for row in cut) for n in set(map(len, cut))), default=0)
        return round(even / max(len(rows), 1), 1), -ways.index(way)

    best = max(ways, key=score)
    return best if score(best)[0] else (NONE, None)


def sniff(head: bytes, options: ReadOptions) -> tuple[str, bytes | None]:
    """The separator under which a header makes the most sense, and the gap if it is spaces."""
    if hint := re.match(rb'"?sep=(.)"?\r?\n', head):
        return hint[1].decode(), None
    if not options.header:
        return _by_count(head)
    known = options.known
    scores = {}
    for separator in _SEPARATORS:
        rows = first_rows(head, separator)
        score, at = find_header(rows, known)
        scores[separator] = (*score, len(rows[at]))
    best = max(scores, key=scores.__getitem__)
    by_width = sorted(_SEPARATORS, key=lambda mark: (-scores[mark][3], mark == ","))
    for separator in by_width if scores[best][1] < 2 else ():
        if scores[separator][1] and is_report(first_rows(head, separator), options):
            return separator, None
    for gap in _SPACES if scores[best][1] < 2 else ():
        rows = first_rows(tabbed(head, gap), "\t")
        score, at = find_header(rows, known)
        is_even = any(len(row) == len(rows[at]) for row in rows[at + 1 : at + 4])
        if (score[1] > scores[best][1] and is_even) or (score[1] and is_report(rows, options)):
            return "\t", gap
    if not scores[best][1] and scores[best][3] < 2:
        return _by_count(head)
    return best if scores[best][3] > 1 else NONE, None


def lined_up(text: bytes, gap: bytes) -> list[list[str]]:
    """A report's cells, each in the column that it stands over. Its blanks leave no separator."""
    cell = re.compile(r"\S+(?: \S+)*" if gap == _SPACES[0] else r"\S+")
    lines = [list(cell.finditer(line.expandtabs())) for line in text.decode().splitlines()]
    listed = [
        cells
        for cells in lines
        if any(component(c[0]) for c in cells[:2]) and any(is_figure(c[0]) for c in cells)
    ]
    if gap != _SPACES[0] or not listed:
        return [[c[0] for c in cells] for cells in lines]
    spans: list[list[int]] = []
    for start, end in sorted(c.span() for cells in listed for c in cells):
        if spans and start < spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], end)
        else:
            spans.append([start, end])
    if len(spans) < max(map(len, listed)):  # they are parted by spaces, but not lined up
        return [[c[0] for c in cells] for cells in lines]
    rows = []
    for cells in lines:
        row: list[str] = []
        for c in cells:
            overlaps = [min(c.end(), end) - max(c.start(), start) for start, end in spans]
            row += [""] * (overlaps.index(max(overlaps)) - len(row)) + [c[0]]
        rows.append(row)
    return rows
