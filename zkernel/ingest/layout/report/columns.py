"""Which of a block's columns are samples, and which hold something else."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from zkernel.ingest.analysis import closing
from zkernel.ingest.analysis.basis import Basis, name_and_unit, without_normalisation
from zkernel.ingest.layout.cells import has_word, input_in, is_unit, is_value, is_word, size
from zkernel.ingest.layout.report.blocks import Block
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.headings import (
    Column,
    counts_columns,
    headed_columns,
    heading_rows,
)
from zkernel.ingest.vocabulary.inputs import STATE


@dataclass
class Sample:
    """Its amounts by moles, by mass and so on, each in a column."""

    name: str
    columns: list[Column]
    best: Column  # the one that is read
    span: list[int] = field(default_factory=list)  # its columns, and those that go with them


class Columns(NamedTuple):
    samples: list[Sample]
    others: list[Column]
    heading_rows: list[int]


def _closed_places(grid: Grid, block: Block) -> dict[int, bool]:
    """Each column that closes, and whether it is in percent."""
    amounts = [(line.input, grid.sizes(line.row, block.values)) for line in block.lines]
    closed = np.broadcast_to(closing.list_closes(amounts), len(block.values))
    in_percent = np.max([sizes for _, sizes in amounts], axis=0) > 1
    return {place: in_percent[i] for i, place in enumerate(block.values) if closed[i]}


def _is_generic(column: Column) -> bool:
    """Whether its heading says what it holds, and not whose it is: "Mol %", "Result" or "yi"."""
    text = column.text
    return bool(name_and_unit(text)[1]) or is_word(text, "amounts") or _is_symbol(text)


def _is_symbol(text: str) -> bool:
    return is_word(text, "symbols") and not text.isupper()


def _says_otherwise(column: Column) -> bool:
    """Whether its heading is that of other numbers, such as GPM, a gravity or an uncertainty."""
    is_a_quantity = bool(column.property) or input_in(column.text) in STATE
    return is_a_quantity or has_word(column.text, "not_amounts") or "±" in column.text


class _Sorter:
    """Tells amounts from other numbers. A sample whose sum is off is still a sample."""

    def __init__(self, grid: Grid, block: Block, columns: Sequence[Column]) -> None:
        self._grid, self._block = grid, block
        self._closed = _closed_places(grid, block)
        closed = [column for column in columns if column.place in self._closed]
        self._are_generic = bool(closed) and all(map(_is_generic, closed))
        sure = [column for column in closed if not _says_otherwise(column)]
        self._has_moles = any(column.basis is Basis.MOLES for column in sure)
        self._scales = {self._closed[column.place] for column in sure}
        self._methane = [i for i, line in enumerate(block.lines) if line.input == "c1"]

    def _is_a_gas(self, column: Column, cells: Sequence[str]) -> bool:
        """For a heading such as "Max" or "Limit", under which 0.01, 0.01 and 1 close by chance."""
        has_methane = all(size(cells[i]) > min(map(size, cells)) for i in self._methane)
        is_second_best = self._has_moles and column.basis is not Basis.MOLES
        is_alike = not self._scales or self._closed.get(column.place) in self._scales
        return column.place in self._closed and has_methane and is_alike and not is_second_best

    def holds_amounts(self, column: Column) -> bool:
        cells = self._block.cells(self._grid, column.place)
        if column.is_a_name:
            return True
        if _says_otherwise(column):
            return self._is_a_gas(column, cells)
        if column.place in self._closed or not self._closed:
            return True
        if not column.text and self._is_sparse(cells):
            return False
        return _is_generic(column) or not self._are_generic

    def _is_sparse(self, cells: Sequence[str]) -> bool:
        given = sum(map(bool, cells))
        return given < len(cells) - given or not any(cells[i] for i in self._methane)


def _are_one_sample(grid: Grid, facts: Sequence[int], first: Column, second: Column) -> bool:
    """`facts` are the rows above that are no heading, such as a row of wells or of dates."""
    pairs = ((grid.at(row, first.place), grid.at(row, second.place)) for row in facts)
    others = (b for a, b in pairs if a and b and a != b)
    return all(is_unit(cell) or is_word(cell, "keys") or input_in(cell) in STATE for cell in others)


def _grouped(grid: Grid, facts: Sequence[int], amounts: Sequence[Column]) -> list[list[Column]]:
    """The columns of each sample: they have one name, and each another basis."""
    groups: list[list[Column]] = []
    waiting: dict[tuple[str, Basis], list[list[Column]]] = defaultdict(list)  # for such a column
    for column in amounts:
        name = without_normalisation(column.name)
        candidates = waiting[name, column.basis]
        while candidates and any(one.basis is column.basis for one in candidates[0]):
            del candidates[0]
        fitting = (one for one in candidates if _are_one_sample(grid, facts, one[0], column))
        fitting = (one for one in fitting if all(c.basis is not column.basis for c in one))
        if group := next(fitting, None):
            group.append(column)
            continue
        groups.append([column])
        for basis in set(Basis) - {column.basis, Basis.UNSTATED}:
            waiting[name, basis].append(groups[-1])
    return groups


def _sample(grid: Grid, block: Block, columns: list[Column]) -> Sample:
    """It is read by moles, if that column has numbers."""

    def order(column: Column) -> tuple[bool, Basis]:
        return not any(map(is_value, block.cells(grid, column.place))), column.basis

    name = without_normalisation(columns[0].name)
    is_part_of_name = len(columns) == 1 and name  # as in "Raw gas"
    return Sample(columns[0].name if is_part_of_name else name, columns, min(columns, key=order))


def _name_by_headings(samples: Sequence[Sample]) -> None:
    """Beside "Treated", a heading such as "Raw" or "Analysis" is a name, whatever else it means."""
    if any(sample.name for sample in samples):
        for sample in samples:
            if not sample.name and len(sample.columns) == 1:
                sample.name = sample.best.text.replace(sample.best.unit, "").strip(" ,_()[]")


def _give_spans(block: Block, samples: Sequence[Sample]) -> None:
    """A column that is no sample's goes with the sample to its left."""
    owners = {column.place: sample for sample in samples for column in sample.columns}
    owner = samples[0]
    for place in range(block.start, block.right):
        owner = owners.get(place, owner)
        owner.span.append(place)


def _rows_about_columns(grid: Grid, block: Block, floor: int) -> Iterator[int]:
    """Those above a block that may say something of each column. Others lie over it by chance."""
    blank = grid.blank_row_above(block.top, floor) or 0
    for row in range(floor, block.top):
        corner = " ".join(grid.rows[row][block.labels.start : block.start])
        is_apart = row < blank and not (has_word(corner, "keys") or input_in(corner) in STATE)
        is_title_block = any(cell.endswith(":") for cell in grid.rows[row])
        if not (is_apart or is_title_block or counts_columns(grid, block, row)):
            yield row


def read_columns(grid: Grid, block: Block, floor: int, inherited: Sequence[int] = ()) -> Columns:
    """`floor` is the first row that may be its heading. With none, it has the `inherited` rows."""
    rows = heading_rows(grid, block, floor) or list(inherited)
    columns = list(headed_columns(grid, block, rows))
    amounts = list(filter(_Sorter(grid, block, columns).holds_amounts, columns))
    facts = [row for row in _rows_about_columns(grid, block, floor) if row not in rows]
    samples = [_sample(grid, block, group) for group in _grouped(grid, facts, amounts)]
    if samples:
        _give_spans(block, samples)
        _name_by_headings(samples)
    taken = set(amounts)
    return Columns(samples, [column for column in columns if column not in taken], rows)
