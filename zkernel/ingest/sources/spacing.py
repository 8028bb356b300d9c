"""A report that is lined up with spaces: each cell in the column that it stands over."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence

from zkernel.ingest.layout.cells import component, input_in, is_figure, is_unit
from zkernel.io.cutting import WIDE_SPACE

_DOTS = re.compile(r"\.{3,}")

Cells = Sequence[re.Match[str]]
Span = tuple[int, int]


def _joined(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that overlap made one."""
    found: list[Span] = []
    for start, end in sorted(spans):
        if found and start < found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], end)
        else:
            found.append((start, end))
    return found


def _nearest(spans: Sequence[Span], cell: Span) -> tuple[int, int]:
    """The span that `cell` overlaps most, and by how much. It is negative for a distance."""
    first, last = (bisect_right(spans, (edge, edge)) for edge in cell)
    near = range(max(first - 1, 0), min(last + 1, len(spans)))
    overlaps = {i: min(cell[1], spans[i][1]) - max(cell[0], spans[i][0]) for i in near}
    return max(overlaps.items(), key=lambda pair: pair[1])


def _has_figure(cells: Cells) -> bool:
    return any(is_figure(cell[0]) for cell in cells)


def _listed(lines: Sequence[Cells]) -> list[Cells]:
    """Those that name a component, or any other input where the gas is given by its gravity."""
    for names in (component, input_in):
        if found := [cells for cells in lines if any(names(cell[0]) for cell in cells)]:
            return found
    return []


def _columns(lines: Sequence[Cells]) -> list[Span]:
    """Those of the report's lists, and of any units between. None if they do not line up."""
    numbered = list(filter(_has_figure, lines))
    listed = _listed(numbered)
    spans = _joined(cell.span() for cells in listed for cell in cells)
    places = ({_nearest(spans, cell.span())[0] for cell in cells} for cells in listed)
    if not listed or any(len(own) < len(cells) for own, cells in zip(places, listed, strict=True)):
        return []
    units = (cell.span() for cells in numbered for cell in cells if is_unit(cell[0]))
    return _joined([*spans, *(span for span in units if _nearest(spans, span)[1] <= 0)])


def lined_up(lines: Iterable[str], gap: bytes) -> list[list[str]]:
    """Each line's cells. A blank one leaves no separator, so its place is found by position."""
    pattern = re.compile(r"\S+(?: \S+)*" if gap == WIDE_SPACE else r"\S+")
    plain = (line.expandtabs().replace("\N{NO-BREAK SPACE}", " ") for line in lines)
    spaced = (_DOTS.sub(lambda dots: " " * len(dots[0]), line) for line in plain)
    found = [list(pattern.finditer(line)) for line in spaced]
    if gap != WIDE_SPACE or not (spans := _columns(found)):
        return [[cell[0] for cell in cells] for cells in found]
    rows = []
    for cells in found:
        row: list[str] = []
        for cell in cells:
            row += [""] * (_nearest(spans, cell.span())[0] - len(row)) + [cell[0]]
        rows.append(row)
    return rows
