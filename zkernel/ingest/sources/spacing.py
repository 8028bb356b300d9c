"""A report that is lined up with spaces: each cell in the column that it stands over."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence

from zkernel.ingest.layout.cells import component, input_in, is_figure, is_unit
from zkernel.io.cutting import WIDE_SPACE

# Dots that lead to a value, or a colon or an equals sign that stands before a number by itself.
_LEADER = re.compile(r"\.{3,}|(?<= )[:=](?= +[-+<]?\.?\d)")
_WORDS = re.compile(r"\S+(?: \S+)*")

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
    # Values that are only ragged would each pass for a column of their own.
    if len(set(map(len, listed))) == 1 and max(map(len, lines)) < len(spans):
        return []
    units = (cell.span() for cells in numbered for cell in cells if is_unit(cell[0]))
    return _joined([*spans, *(span for span in units if _nearest(spans, span)[1] <= 0)])


def _without_leaders(line: str) -> str:
    plain = line.expandtabs().replace("\N{NO-BREAK SPACE}", " ")
    return _LEADER.sub(lambda leader: " " * len(leader[0]), plain)


def _cells(lines: Sequence[str]) -> Sequence[Cells]:
    """The longest label may have only one space before the column of units."""
    found = [list(_WORDS.finditer(line)) for line in lines]
    numbered = filter(_has_figure, found)
    starts = {cell.start() for cells in numbered for cell in cells[1:] if is_unit(cell[0])}
    for i, (line, cells) in enumerate(zip(lines, found, strict=True)):
        if cells and _has_figure(cells):
            label, unit = cells[0], cells[0][0].rpartition(" ")[2]
            if (cut := label.end() - len(unit)) in starts and cut > label.start() and is_unit(unit):
                found[i] = [*_WORDS.finditer(line, 0, cut), *_WORDS.finditer(line, cut)]
    return found


def _words(line: str) -> list[str]:
    """Where one space parts the cells, a name such as "Carbon dioxide" is still one."""
    words = line.split()
    pair = words[:2]
    is_a_name = len(pair) > 1 and input_in(" ".join(pair)) and not all(map(input_in, pair))
    if is_a_name and not (is_unit(pair[1]) or is_figure(pair[1])):
        return [" ".join(pair), *words[2:]]
    return words


def lined_up(lines: Iterable[str], gap: bytes) -> list[list[str]]:
    """Each line's cells. A blank one leaves no separator, so its place is found by position."""
    plain = list(map(_without_leaders, lines))
    if gap != WIDE_SPACE:
        return list(map(_words, plain))
    found = _cells(plain)
    if not (spans := _columns(found)):
        return [[cell[0] for cell in cells] for cells in found]
    rows = []
    for cells in found:
        row: list[str] = []
        for cell in cells:
            row += [""] * (_nearest(spans, cell.span())[0] - len(row)) + [cell[0]]
        rows.append(row)
    return rows
