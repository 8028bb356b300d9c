"""A report's lists: which blocks go on with the one before, and which begin a sample."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.ingest.analysis import closing
from zkernel.ingest.analysis.basis import is_for_traces
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import filled, has_word, plain
from zkernel.ingest.layout.report.blocks import Block, find_blocks
from zkernel.ingest.layout.report.columns import Columns, read_columns
from zkernel.ingest.layout.report.grid import Grid, Place
from zkernel.ingest.layout.report.pieces import is_label
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.model.components import LIGHT, NON_HYDROCARBONS

_LIGHT_ENDS = (*LIGHT[:-1], *NON_HYDROCARBONS, "c4", "c5")


class Part(NamedTuple):
    """A block with its columns. `floor` is the first row that may be about it."""

    block: Block
    columns: Columns
    floor: int

    def amounts(self, grid: Grid) -> list[tuple[str | None, NDArray[np.float64]]]:
        places = [sample.best.place for sample in self.columns.samples]
        return [(line.input, grid.sizes(line.row, places)) for line in self.block.lines]

    def has_numbers(self, grid: Grid) -> bool:
        return any(grid.has_values(line.row, self.block.values) for line in self.block.lines)

    def headings(self) -> list[str]:
        """Its own, and not those of the block above."""
        is_own = any(row >= self.floor for row in self.columns.heading_rows)
        return [sample.best.text for sample in self.columns.samples] if is_own else []

    def names(self, grid: Grid) -> dict[str, str]:
        """What introduces it: its headings' names, and rows above such as "Sample, LPG"."""
        block, found = self.block, {}
        for row in grid.rows[self.floor : block.top]:
            cells = filled(row[block.labels.start : block.right])
            label, _, value = " : ".join(map(plain, cells)).partition(":")
            if value and has_word(label, "keys"):
                found[label.strip()] = value
        if self.headings() and any(sample.name for sample in self.columns.samples):
            found[""] = " ".join(sample.name for sample in self.columns.samples)
        return found


@dataclass
class Listing:
    """One list of components, which may go on in a second column or on a second page."""

    parts: list[Part]

    @property
    def block(self) -> Block:
        return self.parts[0].block

    @property
    def bottom(self) -> int:
        return max(part.block.bottom for part in self.parts)

    @property
    def inputs(self) -> set[str]:
        return {name for part in self.parts for name in part.block.inputs}

    def amounts(self, grid: Grid) -> list[tuple[str | None, NDArray[np.float64]]]:
        return [amount for part in self.parts for amount in part.amounts(grid)]

    def has_subtotal(self, name: str) -> bool:
        """Whether `name` is a group, such as C7+, that the list has some part of."""
        group = species_of(name)
        listed = filter(None, map(species_of, self.inputs))
        return bool(
            group
            and group.group
            and any(one.first <= group.last and group.first <= one.last for one in listed)
        )

    def cells(self, grid: Grid) -> Iterator[Place]:
        """Those of its labels, headings and amounts, and of any column of keys before them."""
        for block, columns, _ in self.parts:
            rows = [line.row for line in (*block.lines, block.total) if line]
            before = range(block.labels.start) if block.is_leftmost(grid) else ()
            # What stands before the labels is the list's own, unless it is a table of facts.
            has_labels = any(
                is_label(cell) for i in before for cell in block.cells(grid, i) if cell
            )
            start = block.labels.start if has_labels or not before else 0
            yield from ((row, i) for row in rows for i in range(start, block.right))
            for row in columns.heading_rows:
                yield from ((row, i) for i in range(block.labels.start, block.right))


def _close(amounts: Sequence[tuple[str | None, NDArray[np.float64]]]) -> bool:
    return bool(np.any(closing.list_closes(amounts)))


def _is_renamed(grid: Grid, first: Part, second: Part) -> bool:
    """Whether the two are introduced alike, but as different samples."""
    names = first.names(grid)
    return any(names.get(label, name) != name for label, name in second.names(grid).items())


def _goes_on(grid: Grid, listing: Listing, part: Part) -> bool:
    """Whether `part` is more of the same list."""
    inputs, last = part.block.inputs, listing.parts[-1]
    if last.block.total or len(part.columns.samples) != len(last.columns.samples):
        return False
    if inputs & listing.inputs or all(
        _is_plus(name) and listing.has_subtotal(name) for name in inputs
    ):
        return False
    if not part.has_numbers(grid):
        return False
    before, own = listing.amounts(grid), part.amounts(grid)
    completes = _close(before + own) and any(sizes.any() for _, sizes in before)
    if _is_renamed(grid, listing.parts[0], part):
        return completes and not _close(before) and not _close(own)
    return completes or not _close(own)


def _is_plus(name: str) -> bool:
    species = species_of(name)
    return bool(species and species.is_plus)


def _is_traces(grid: Grid, part: Part) -> bool:
    """Whether each of its lines is in a unit such as ppm."""
    block, shared = part.block, part.columns.samples[0].best.unit
    for line in block.lines:
        header = read_header(line.label)
        texts = [shared, *(grid.at(line.row, column) for column in block.units)]
        stated = [header and header.unit, *(units.find("composition", text) for text in texts)]
        if not any(unit and is_for_traces(unit) for unit in stated):
            return False
    return True


def _is_a_sample(grid: Grid, listing: Listing, model: Listing) -> bool:
    """Whether a list is a gas of its own, as `model` is, and not a remark on another."""
    part, first = listing.parts[0], model.parts[0]
    is_headed_alike = part.headings() == first.headings()
    if "c1" in listing.inputs or listing.inputs == model.inputs:
        return part.has_numbers(grid) or is_headed_alike or _is_renamed(grid, first, part)
    if _is_renamed(grid, first, part) and (is_headed_alike or _close(listing.amounts(grid))):
        return True
    # With nothing light, it is more likely a heavy end's breakdown.
    if _is_traces(grid, part) or listing.inputs.isdisjoint(_LIGHT_ENDS):
        return False
    return _has_sum_of_a_sample(grid, listing, model, is_headed_alike)


def _has_sum_of_a_sample(
    grid: Grid, listing: Listing, model: Listing, is_headed_alike: bool
) -> bool:
    """For a list with no methane. One that would only complete `model` is a part of that."""
    part = listing.parts[0]
    own, other = (sum(sizes[0] for _, sizes in one.amounts(grid)) for one in (listing, model))
    has_own_heading = bool(part.headings())
    if other and closing.closes(own / other):
        return has_own_heading or len(listing.inputs) > 1 or bool(part.names(grid))
    is_a_remainder = other and own > 0 and closing.closes(1 + own / other)
    return has_own_heading and is_headed_alike and not is_a_remainder


def _parts(grid: Grid) -> Iterator[Part]:
    last: dict[int, Part] = {}  # in each column of labels
    for block in find_blocks(grid):
        above = last.get(block.labels.start)
        floor = above.block.bottom + 1 if above else 0
        columns = read_columns(grid, block, floor, above.columns.heading_rows if above else ())
        if columns.samples:
            last[block.labels.start] = Part(block, columns, floor)
            yield last[block.labels.start]


def find_listings(grid: Grid) -> list[Listing]:
    listings: list[Listing] = []
    for part in _parts(grid):
        if listings and _goes_on(grid, listings[-1], part):
            listings[-1].parts.append(part)
        else:
            listings.append(Listing([part]))
    if not listings:
        return []
    model = max(listings, key=lambda one: (one.parts[0].has_numbers(grid), "c1" in one.inputs))
    return [listing for listing in listings if _is_a_sample(grid, listing, model)]
