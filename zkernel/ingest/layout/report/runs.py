"""The runs of rows that name components, in one column of labels. Each may be a list."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from zkernel.ingest.analysis import closing
from zkernel.ingest.headers import hints
from zkernel.ingest.layout.cells import Row, has_word, input_in, is_result, is_unit, is_value, size
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.labels import Names, label_of


class Line(NamedTuple):
    row: int
    label: str
    input: str | None  # None for a name that is not known


@dataclass
class Run:
    lines: list[Line] = field(default_factory=list)
    total: Line | None = None
    gaps: list[int] = field(default_factory=list)  # the lines that something stands before


def closes(grid: Grid, lines: Sequence[Line], columns: Sequence[int]) -> bool:
    """Whether these lines close in any of these columns."""
    amounts = [(line.input, grid.sizes(line.row, columns)) for line in lines]
    return bool(np.any(closing.list_closes(amounts)))


def _reach(cells: Row) -> int:
    """How many of the cells after a line's label are its own, and not another table's."""
    last = 0
    for count, cell in enumerate(cells, 1):
        if is_value(cell):
            last = count
        elif last and (input_in(cell) or hints.property_in(cell) or hints.fraction_in(cell)):
            break
    return last


class _Scanner:
    """Goes down one column of labels. A run ends at a total, a heading or a repeated name."""

    def __init__(self, grid: Grid, labels: range, right: int, names: Names) -> None:
        self._grid, self._labels, self._right, self._names = grid, labels, right, names
        self._run, self._seen, self._reach = Run(), set[tuple[str, ...]](), 0

    @property
    def _columns(self) -> range:
        """Those in which the run has values so far. With none yet, any may be its own."""
        start = self._labels.stop
        return range(start, start + self._reach if self._reach else self._right)

    def _cells(self, row: int) -> Row:
        return self._grid.rows[row][self._labels.stop : self._right]

    def _name(self, label: str, cells: Row) -> str | None:
        """The input of a line. "C7+" before "MW" and "SG" heads some other table."""
        own = cells[: len(self._columns)]
        heads = any(
            hints.property_in(cell) or input_in(cell) for cell in cells if not is_unit(cell)
        )
        return None if not any(map(is_value, own)) and heads else self._names(label)

    def _is_total(self, label: str, cells: Row) -> bool:
        if not (self._run.lines and (has_word(label, "totals") or not label)):
            return False
        sums = sum(self._grid.sizes(line.row, self._columns) for line in self._run.lines)
        pairs = zip(map(size, cells), np.broadcast_to(sums, len(self._columns)), strict=False)
        # It is the lines' sum, or else the whole, which they may miss by a name that is not known.
        return any(
            added > 0 and (closing.closes(total / added) or _is_whole(total, added))
            for total, added in pairs
        ) or (not np.any(sums) and any(closing.closes_on_some_scale(size(c)) for c in cells))

    def _key(self, line: Line) -> tuple[str, ...]:
        """What no two lines of one list share. Methane may be spelt in any way."""
        row = self._grid.rows[line.row]
        label = ["c1"] if line.input == "c1" else row[self._labels.start : self._labels.stop]
        own = row[self._labels.stop : self._labels.stop + len(self._columns)]
        return (*label, *filter(is_unit, list(takewhile(lambda c: not is_value(c), own))))

    def _cut(self, count: int) -> Iterator[Run]:
        """Yield the run's first `count` lines, and go on with the rest."""
        old, columns = self._run, self._columns
        self._run = Run(old.lines[count:], gaps=[gap - count for gap in old.gaps if gap > count])
        self._seen = set(map(self._key, self._run.lines))
        self._reach = self._reach if self._run.lines else 0
        start = 0
        for gap in (gap for gap in old.gaps if gap < count):  # two gases with no name in common
            front, back = old.lines[start:gap], old.lines[gap:count]
            are_whole = closes(self._grid, front, columns) and closes(self._grid, back, columns)
            if are_whole and not closes(self._grid, front + back, columns):
                yield Run(front)
                start = gap
        if count:
            yield Run(old.lines[start:count], old.total)

    def _end_before_repeat(self) -> int:
        """The next list may begin with a name that this one lacks, after the last gap."""
        lines, gaps = self._run.lines, self._run.gaps
        if gaps and closes(self._grid, lines[: gaps[-1]], self._columns):
            return gaps[-1]
        return len(lines)

    def _follows_a_gap(self, row: int) -> bool:
        """Whether a row parts it from the last line, or the cells before its label change."""
        last, before = self._run.lines[-1].row, range(self._labels.start)
        changes = any(self._grid.at(row, i) not in ("", self._grid.at(last, i)) for i in before)
        return row > last + 1 or changes

    def _add(self, line: Line, cells: Row) -> Iterator[Run]:
        if self._run.lines and self._follows_a_gap(line.row):
            self._run.gaps.append(len(self._run.lines))
        while self._key(line) in self._seen:
            yield from self._cut(self._end_before_repeat())
        if _reach(cells) and not self._reach:  # a name that stood alone was a title
            worded = [one for one in self._run.lines if any(self._cells(one.row))]
            self._run, self._seen = Run(worded), set(map(self._key, worded))
        self._reach = max(self._reach, _reach(cells))
        self._run.lines.append(line)
        self._seen.add(self._key(line))

    def runs(self) -> Iterator[Run]:
        for at, row in enumerate(self._grid.rows):
            cells = self._cells(at)
            own, label = (
                cells[: len(self._columns)],
                label_of(row[self._labels.start : self._labels.stop]),
            )
            name = self._name(label, cells) if label else None
            if name and (any(cells) or not self._reach):
                yield from self._add(Line(at, label, name), cells)
            elif any(own) and self._is_total(label, own):
                self._run.total = Line(at, label or "Total", None)
                yield from self._cut(len(self._run.lines))
            elif any(own) and not any(map(is_result, own)):
                yield from self._cut(len(self._run.lines))
        yield from self._cut(len(self._run.lines))


def _is_whole(total: float, added: float) -> bool:
    """Whether `total` is 100 under percents, or 1 under fractions."""
    return bool(closing.closes(total / 100) or (closing.closes(total) and added < total))


def find_runs(grid: Grid, labels: range, right: int, names: Names) -> Iterator[Run]:
    """`right` is the first column that belongs to the next column of labels."""
    return _Scanner(grid, labels, right, names).runs()
