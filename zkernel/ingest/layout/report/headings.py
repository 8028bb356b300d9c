"""The rows over a block that say what its columns are, and each column's name and unit."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zkernel.ingest.analysis.basis import Basis, basis_of, name_and_unit, normalisation_in
from zkernel.ingest.headers import hints
from zkernel.ingest.layout.cells import filled, has_word, is_unit, is_value, is_word, plain
from zkernel.ingest.layout.report.blocks import Block
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import words

_SHORT_NAME = re.compile(r"\w{1,3}\W?\d+")  # MW-1 and K2 are wells, whatever their letters mean


class Column(NamedTuple):
    place: int
    name: str  # its headings, without the unit
    unit: str
    text: str  # its own headings, whole

    @property
    def basis(self) -> Basis:
        stated, is_normalised = basis_of(self.unit), normalisation_in(self.text)
        if is_normalised is False:
            return Basis.UNNORMALISED
        return Basis.MOLES if is_normalised and stated is Basis.UNSTATED else stated

    @property
    def is_a_name(self) -> bool:
        return _SHORT_NAME.fullmatch(self.text) is not None

    @property
    def property(self) -> str | None:
        """`mw` or `sg`, if it is a column of the components' molar masses or gravities."""
        return None if self.is_a_name else hints.property_in(self.text)


def counts_columns(grid: Grid, block: Block, row: int) -> bool:
    """Whether it is a row such as 1, 2, 3, which starts under the labels."""
    cells = filled(map(plain, grid.rows[row][: block.right]))
    is_count = cells == [str(i + 1) for i in range(len(cells))]
    return is_count and any(grid.rows[row][: block.start])


def _tells_of_amounts(cell: str) -> bool:
    return bool(name_and_unit(cell)[1] or hints.property_in(cell) or is_word(cell, "amounts"))


def _is_a_fact(grid: Grid, row: int, corner: str) -> bool:
    """Whether it is a row such as "Line pressure, kPa, 6420"."""
    cells = filled(grid.rows[row])
    measures = (cell for cell in cells if is_unit(cell) and not units.find("composition", cell))
    has_a_quantity = any(len(cell) > 1 for cell in measures) and any(map(is_value, cells))
    is_labelled = corner.rstrip().endswith(":") or grid.input_in(corner.strip())
    return bool(is_labelled) or (has_a_quantity and not has_word(corner, "listings"))


def heading_rows(grid: Grid, block: Block, floor: int) -> list[int]:
    """From the top down, and none above `floor`. A row of depths or of wells is no heading."""
    found: list[int] = []
    for row in range(block.top - 1, floor - 1, -1):
        cells = filled(grid.rows[row][block.start : block.right])
        corner = " ".join(grid.rows[row][block.labels.start : block.start])
        if found and not any(grid.rows[row]):
            break
        if not cells or _is_a_fact(grid, row, corner) or counts_columns(grid, block, row):
            continue
        is_bare = all(map(is_unit, words(corner)))
        says_so = has_word(corner, "listings") or has_word(corner, "basis")
        is_nearest = not found and any(_tells_of_amounts(c) for c in cells if not is_value(c))
        if is_bare or says_so or is_nearest:
            found.append(row)
    return found[::-1]


def _merged(cells: Sequence[str], to_the_left: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """The name and unit that each heading row gives one column.

    A blank heading is merged with the one to its left. Under a new band, only a unit is.
    """
    own = [name_and_unit(cell) if cell else None for cell in cells]
    has_unit = any(pair and pair[1] for pair in own)
    pairs = []
    for i, (name, unit) in enumerate(to_the_left):
        if any(cells[:i]):
            name, unit = "", "" if has_unit else unit
        pairs.append(own[i] or (name, unit))
    return pairs


def _one_unit(said: Sequence[str]) -> str:
    """ "Mole" over "%" is one unit. Otherwise the lowest holds."""
    return " ".join(said) if units.find("composition", " ".join(said)) else "".join(said[-1:])


def headed_columns(grid: Grid, block: Block, rows: Sequence[int]) -> Iterator[Column]:
    """The block's columns of values, under these heading rows."""
    pairs, text, values = [("", "")] * len(rows), "", set(block.values)
    for place in range(block.start, block.right):
        cells = [plain(grid.at(row, place)) for row in rows]
        pairs = _merged(cells, pairs)
        if any(cells) or place - 1 in values:
            text = " ".join(filled(cells))
        if place in values:
            names = [n for n, _ in pairs if not (is_word(n, "amounts") or is_word(n, "listings"))]
            unit = _one_unit([unit for _, unit in pairs if unit])
            yield Column(place, " ".join(filled(names)), unit, text)
