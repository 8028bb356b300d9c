"""The blocks of a report: its runs of components, each with its columns and all of its lines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from zkernel.ingest.analysis import closing
from zkernel.ingest.headers import hints
from zkernel.ingest.layout.cells import (
    component,
    has_word,
    input_in,
    is_result,
    is_unit,
    is_value,
    plain,
    shape_of,
)
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.labels import Names, label_columns, label_of
from zkernel.ingest.layout.report.runs import Line, Run, closes, find_runs
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.io.numerals import is_blank


@dataclass
class Block:
    """Lines under one heading. Its `labels` may be a formula's column and a name's."""

    labels: range
    lines: list[Line]
    total: Line | None
    values: list[int] = field(default_factory=list)  # the columns that may be samples
    units: list[int] = field(default_factory=list)
    words: list[int] = field(default_factory=list)  # those that hold remarks
    start: int = 0  # the first column that may have a sample's heading

    @property
    def top(self) -> int:
        return self.lines[0].row

    @property
    def bottom(self) -> int:
        return (self.total or self.lines[-1]).row

    @property
    def right(self) -> int:
        """The first column past its values and units."""
        return max(self.values[-1:] + self.units[-1:]) + 1

    @property
    def inputs(self) -> set[str]:
        return {line.input for line in self.lines if line.input}

    def is_leftmost(self, grid: Grid) -> bool:
        """Whether no other list stands to its left."""
        before = grid.rows[self.top][: self.labels.start]
        return not any(component(cell) for cell in reversed(before) if cell)

    def cells(self, grid: Grid, column: int) -> list[str]:
        return [grid.at(line.row, column) for line in self.lines]


def _is_mostly(cells: Sequence[str], kind: Iterable[bool]) -> bool:
    count = sum(kind)
    return count > 0 and count >= len(cells) - count


def _starts_another_table(cells: Sequence[str], lines: int) -> bool:
    """Whether a column of words beside the amounts has labels, such as "Molecular weight"."""
    if len(set(cells)) == 1 < len(cells):
        return False
    inputs = [cell for cell in cells if input_in(cell)]
    is_label = any(hints.property_in(cell) or cell.endswith(":") for cell in cells)
    return is_label or 0 < len(inputs) < lines or any(not component(c) for c in inputs)


def _headings(grid: Grid, block: Block) -> Sequence[str]:
    """The nearest row above that has anything over the block's numbers."""
    for row in range(block.top - 1, -1, -1):
        if any(grid.at(row, column) for column in block.values):
            return grid.rows[row]
    return ()


def _rows_with_facts(grid: Grid, block: Block) -> list[int]:
    """The block's rows, and those next to it that give each sample a pressure or the like."""
    rows = [line.row for line in (*block.lines, block.total) if line]
    for outward in (range(block.top - 1, -1, -1), range(block.bottom + 1, len(grid.rows))):
        for row in outward:
            if not (line := _line_at(grid, block, row)) or component(line.label):
                break
            rows += [row] if line.input else []
    return rows


def _samples_in_words(grid: Grid, block: Block, columns: Sequence[int]) -> Iterator[int]:
    """Of some columns with few numbers or none, those that are samples all the same."""
    headings = dict(enumerate(_headings(grid, block) if columns else ()))
    shapes = {shape_of(headings.get(column, "")) for column in block.values} - {""}
    rows = _rows_with_facts(grid, block) if columns else []
    for column in columns:
        heading = headings.get(column, "")
        cells = [cell for cell in block.cells(grid, column) if not is_blank(cell)]
        is_merged = not cells and column + 1 in block.values and not headings.get(column + 1)
        if has_word(heading, "remarks") or is_merged:
            continue
        says_why = bool(cells) and all(map(is_result, cells))
        has_numbers = bool(heading) and any(is_value(grid.at(row, column)) for row in rows)
        is_alike = shape_of(heading) in shapes and len(set(cells)) <= 1
        if says_why or has_numbers or is_alike:
            yield column


def _units_of_lines(grid: Grid, block: Block, column: int) -> Iterator[bool]:
    """Whether each line's cell is a unit. Beside a component, "F" or "OK" is a flag."""
    for line, cell in zip(block.lines, block.cells(grid, column), strict=True):
        is_flag = component(line.label) and units.find("temperature", cell)
        yield not is_blank(cell) and is_unit(cell) and not is_flag


def _find_columns(grid: Grid, block: Block, right: int) -> None:
    """Sort its columns into values, units and words. They end where another table begins."""
    others = []
    for column in range(block.labels.stop, min(right, grid.width)):
        cells = [cell for cell in block.cells(grid, column) if not is_blank(cell)]
        if _is_mostly(cells, map(is_value, cells)):
            block.values.append(column)
        elif _is_mostly(cells, _units_of_lines(grid, block, column)):
            block.units.append(column)
        elif block.values and _starts_another_table(cells, len(block.lines)):
            break
        else:
            others.append(column)
    samples = set(_samples_in_words(grid, block, others)) if block.values else set()
    block.words = [i for i in others if i not in samples and any(block.cells(grid, i))]
    block.values = sorted([*block.values, *samples])
    # A merged heading may start in a blank column before the numbers.
    before = [i for i in (*block.units, *block.words) if i < min(block.values, default=0)]
    block.start = max(before, default=block.labels.stop - 1) + 1


def _line_at(grid: Grid, block: Block, row: int) -> Line | None:
    """The row as a line of the block, if it has a label and a result."""
    label = label_of(grid.rows[row][block.labels.start : block.labels.stop])
    is_line = label and any(is_result(grid.at(row, column)) for column in block.values)
    return Line(row, label, grid.input_in(label)) if is_line else None


def may_be_a_component(label: str) -> bool:
    """Whether a label that is not known may yet be a part of the gas."""
    lists = ("keys", "listings", "totals", "not_amounts")
    is_other = hints.property_in(label) or hints.is_unrelated(label) or label.endswith(":")
    return not (is_other or input_in(label) or any(has_word(label, key) for key in lists))


def _unknown_lines(grid: Grid, block: Block, rows: range) -> Iterator[Line]:
    """Those of `rows`, from the first on, whose numbers bring the block nearer to the whole."""
    parts = [line for line in block.lines if not line.input or species_of(line.input)]
    sums = sum((grid.sizes(line.row, block.values) for line in parts), np.zeros(len(block.values)))
    labels = {line.label for line in block.lines}
    for row in rows:
        line = _line_at(grid, block, row)
        if not line or line.label in labels or not may_be_a_component(line.label):
            return
        sizes = grid.sizes(row, block.values)
        fits = closing.has_room if hints.fraction_in(line.label) else closing.brings_nearer
        if grid.has_values(row, block.values) and not fits(sums, sizes).any():
            return
        sums = sums + sizes
        yield line


def _find_lines(grid: Grid, block: Block, floor: int, ceiling: int) -> None:
    """Add the lines whose names are not known: among the others, and at either end."""
    known = {line.row: line for line in block.lines}
    rows = range(block.top, block.total.row if block.total else block.bottom + 1)
    block.lines = list(filter(None, (known.get(row) or _line_at(grid, block, row) for row in rows)))
    block.lines[:0] = reversed(
        list(_unknown_lines(grid, block, range(block.top - 1, floor - 1, -1)))
    )
    if not block.total:
        block.lines += _unknown_lines(grid, block, range(block.bottom + 1, ceiling))
    counts = Counter(line.input for line in block.lines)
    for i, line in enumerate(block.lines):
        name = plain(grid.at(line.row, block.labels.stop - 1))
        if line.input and counts[line.input] > 1 and name and not grid.input_in(name):
            block.lines[i] = Line(line.row, name, None)  # an unknown isomer, by its carbon number


def _with_columns(grid: Grid, labels: range, runs: Sequence[Run], right: int) -> list[Block]:
    """A list that has no numbers at all is a sample too, in the columns that the others have."""
    blocks = [Block(labels, run.lines, run.total) for run in runs]
    for block in blocks:
        _find_columns(grid, block, right)
    model = next((block for block in blocks if block.values), None)
    found = []
    for block in blocks:
        if block.values:
            found.append(model := block)
        elif model and (len(block.lines) > 1 or any(block.cells(grid, model.values[0]))):
            found.append(replace(model, lines=block.lines, total=block.total))
    return found


def _blocks(grid: Grid, groups: Sequence[range], names: Names) -> Iterator[Block]:
    for labels, after in pairwise([*groups, range(grid.width, grid.width)]):
        runs = list(find_runs(grid, labels, after.start, names))
        blocks, floor = _with_columns(grid, labels, runs, after.start), 0
        for block, below in zip(blocks, [*blocks[1:], None], strict=False):
            _find_lines(grid, block, floor, below.top if below else len(grid.rows))
            floor = block.bottom + 1
            yield block


def find_blocks(grid: Grid) -> list[Block]:
    """In reading order. A gas that is given by its gravity has inputs, but no components."""
    for names in (grid.component, grid.input_in):
        if blocks := list(_blocks(grid, label_columns(grid, names, 2), names)):
            return sorted(blocks, key=lambda block: (block.top, block.labels.start))
    # One name alone is a list only if it is the whole gas.
    blocks = list(_blocks(grid, label_columns(grid, grid.component, 1)[:1], grid.component))
    return blocks if any(closes(grid, one.lines, one.values) for one in blocks) else []
