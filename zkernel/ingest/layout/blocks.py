"""Where a report lists components down its rows."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from zkernel.ingest.headers import hints
from zkernel.ingest.layout.cells import (
    Row,
    component,
    has_word,
    input_in,
    is_figure,
    is_unit,
    off_whole,
    plain,
    size,
)
from zkernel.ingest.vocabulary.figures import is_amount
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.io.numerals import is_blank

# What follows a number or a name, and is no part of it: an uncertainty, or a footnote's mark.
_ASIDE = re.compile(
    r"(?:(?<=\d)\s*(?:±|\+/-)\s*[\d.,]+|(?<=[^\W\d]{3}|.\d\+)\s*(?:[(\[]\d[)\]]|[*†]+))$"
)


class Grid:
    """A sheet's cells as stripped text, with blanks all round them."""

    def __init__(self, rows: Sequence[Row], title: str = "") -> None:
        self.rows, self.title = [[_ASIDE.sub("", c.strip()) for c in row] for row in rows], title
        self.width = max(map(len, self.rows), default=0)

    def at(self, row: int, column: int) -> str:
        cells = self.rows[row] if 0 <= row < len(self.rows) else ()
        return cells[column] if 0 <= column < len(cells) else ""


class Line(NamedTuple):
    row: int
    label: str
    input: str | None


@dataclass
class Block:
    """A run of lines under one header. Its `labels` may be a formula's column and a name's."""

    labels: range
    right: int  # the first column past it
    start: int = 0  # the first that may have a sample's heading
    lines: list[Line] = field(default_factory=list)
    total: Line | None = None
    values: list[int] = field(default_factory=list)  # the columns of numbers
    units: list[int] = field(default_factory=list)  # and of units

    @property
    def top(self) -> int:
        return self.lines[0].row

    @property
    def bottom(self) -> int:
        return (self.total or self.lines[-1]).row

    @property
    def inputs(self) -> set[str]:
        return {line.input for line in self.lines if line.input}

    def off_whole(self, grid: Grid, column: int) -> float:
        """A trace in ppm, or a subtotal, may or may not belong in the sum."""
        parts = [line for line in self.lines if line.input and species_of(line.input)]
        sizes = [(line.input or "", size(grid.at(line.row, column))) for line in parts]
        totals = (
            sum(amount for name, amount in sizes if name not in left_out)
            for left_out in ((), ("h2s", "h2o"), ("c6plus", "c7plus"))
        )
        return min(map(off_whole, totals))


def is_value(cell: str) -> bool:
    return bool(cell) and (is_amount(cell) or is_figure(cell))


def _label(cells: Row) -> str:
    """Of a formula and a name, the one that says most: "C5" beside "neo-Pentane" says less."""
    texts = list(dict.fromkeys(plain(cell) for cell in cells if cell and not is_value(cell)))
    if not texts[1:] or (input_in(whole := " ".join(texts)) and not component(whole)):
        return " ".join(texts)
    named = [text for text in reversed(texts) if input_in(text)]
    plus = (text for text in named if (input_in(text) or "").endswith("plus"))
    agreed = (text for text in named if input_in(text) == input_in(whole))
    if named and not (input_in(whole) or named[1:]):  # "C7+" beside "Mole %", or a foreign name
        return whole if has_word(whole, "not_amounts") or hints.property_in(whole) else named[0]
    return next(plus, None) or next(agreed, None) or (named[0] if named else whole)


def _label_columns(grid: Grid, names: Callable[[str], str | None]) -> list[range]:
    found = defaultdict(set)
    for row in grid.rows:
        last = next((i for i in range(len(row) - 1, 0, -1) if is_value(row[i])), 0)
        for i, cell in enumerate(row[:last]):
            if cell and not is_value(cell) and (name := names(cell)):
                found[i].add(name)
    groups: list[range] = []
    for i in sorted(i for i in found if len(found[i]) > 1):
        between = range(groups[-1].stop, i) if groups else range(0)
        rows = (row for row in grid.rows if i < len(row) and names(row[i]))
        if groups and not any(is_value(row[j]) for row in rows for j in between):
            groups[-1] = range(groups[-1].start, i + 1)
        else:
            groups.append(range(i, i + 1))
    return groups


def _runs(
    grid: Grid, labels: range, right: int, names: Callable[[str], str | None]
) -> Iterator[Block]:
    """A block ends at its total, at another header, or where a name comes again."""
    block, waiting, seen = Block(labels, right), list[Line](), set[tuple[str, ...]]()
    for at, row in enumerate(grid.rows):
        rest = [cell for cell in row[labels.stop : right] if cell]
        near = row[labels.stop : block.values[0] + 1] if block.values else rest
        label = _label(row[labels.start : labels.stop]) if rest else ""
        if not any(near) and not names(label):  # it is blank here, or another table's
            continue
        name, numbers = names(label), [cell for cell in near if is_value(cell)]
        key = (*row[labels.start : labels.stop], *filter(is_unit, near[:2]))
        if name and not numbers and any(map(hints.property_in, rest)):
            name = None
        is_total = (
            not name
            and (has_word(label, "totals") or not label)
            and any(off_whole(size(cell)) < 0.1 for cell in numbers)
        )
        if block.lines and (is_total or (name and key in seen) or not (name or numbers)):
            block.lines += waiting if is_total else []
            block.total = Line(at, label or "Total", None) if is_total else None
            yield block
            block, waiting, seen = Block(labels, right), [], set()
        if name and (numbers or block.lines):
            block.lines += [*waiting, Line(at, label, name)]
            waiting = []
            seen.add(key)
            block.values = block.values or [
                next(i for i in range(labels.stop, right) if is_value(grid.at(at, i)))
            ]
        elif block.lines and label:
            waiting.append(Line(at, label, input_in(label)))
    if block.lines:
        yield block


def _with_columns(grid: Grid, block: Block) -> Block:
    """Its columns end where another table's words begin."""
    block.values = []
    for column in range(block.labels.stop, block.right):
        cells = [grid.at(line.row, column) for line in block.lines]
        cells = [cell for cell in cells if not is_blank(cell)]
        if 2 * sum(map(is_value, cells)) >= len(cells) > 0:
            block.values.append(column)
        elif 2 * sum(map(is_unit, cells)) >= len(cells) > 0:
            block.units.append(column)
        elif cells and block.values and (len(set(cells)) > 1 or len(cells) == 1):
            sparse = 2 * len(cells) < len(block.lines)
            if any(map(hints.property_in, cells)) or (sparse and any(map(input_in, cells))):
                block.right = column
                break
    last = max(block.values + block.units, default=block.labels.stop)
    block.right = min(block.right, last + 1)
    # A merged heading may start in a blank column before the numbers.
    before = range(block.labels.stop - 1, block.values[0] if block.values else 0)
    used = (i for i in before if any(grid.at(line.row, i) for line in block.lines))
    block.start = max(used, default=block.labels.stop - 1) + 1
    inputs = Counter(line.input for line in block.lines)
    for i, line in enumerate(block.lines):
        name = plain(grid.at(line.row, block.labels.stop - 1))
        if line.input and inputs[line.input] > 1 and name and not input_in(name):
            block.lines[i] = Line(
                line.row, name, None
            )  # an unknown isomer, under its carbon number
    return block


def find_blocks(grid: Grid) -> list[Block]:
    """In reading order. A gas that is given by its gravity has inputs, but no components."""
    for names in (component, input_in):
        groups = _label_columns(grid, names)
        blocks = [
            _with_columns(grid, block)
            for labels, after in pairwise([*groups, range(grid.width, grid.width)])
            for block in _runs(grid, labels, after.start, names)
        ]
        if blocks := [block for block in blocks if block.values]:
            return sorted(blocks, key=lambda block: (block.top, block.labels.start))
    return []
