"""A report's analyses: its blocks put together, each sample with its amounts by label."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.blocks import Block, Grid, Line, find_blocks, is_value
from zkernel.ingest.layout.cells import component, filled, is_unit, plain, with_unit
from zkernel.ingest.layout.samples import Columns, Sample, basis_of, read_columns
from zkernel.ingest.layout.titles import from_titles
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.io.numerals import is_blank


class Entry(NamedTuple):
    label: str
    value: str
    unit: str = ""
    shared: bool = False  # whether that unit is the whole analysis's


@dataclass
class Record:
    """What becomes one row."""

    sample: Sample
    name: str
    amounts: list[Entry] = field(default_factory=list)
    facts: list[Entry] = field(default_factory=list)


@dataclass
class Listing:
    """One list of components, which may go on in a second column or on a second page."""

    floor: int  # the first row that may be about it
    parts: list[tuple[Block, Columns]]
    records: list[Record]
    inputs: set[str] = field(default_factory=set)

    @property
    def block(self) -> Block:
        return self.parts[0][0]

    @property
    def bottom(self) -> int:
        return max(block.bottom for block, _ in self.parts)

    def cells(self) -> Iterator[tuple[int, int]]:
        """Those that are read as labels, headings and amounts."""
        for block, columns in self.parts:
            lines = [line.row for line in (*block.lines, block.total) if line]
            for row in (*columns.heading_rows, *lines):
                start = block.labels.start if row in columns.heading_rows else self._left(block)
                yield from ((row, i) for i in range(start, block.right))

    def _left(self, block: Block) -> int:
        return 0 if block.labels.start < 3 else block.labels.start


def _own_unit(grid: Grid, block: Block, sample: Sample, line: Line) -> str:
    """From a column of units: the sample's own, or else the one for all."""
    own = [i for i in block.units if i in sample.span]
    before = [i for i in block.units if i < sample.best.place]
    column = (own or before[-1:] or block.units or [-1])[0]
    cell = grid.at(line.row, column)
    if not cell and component(line.label):  # a merged cell, or a unit that is written once
        above = (
            grid.at(o.row, column)
            for o in reversed(block.lines)
            if o.row < line.row and component(o.label)
        )
        unit = units.find("composition", cell := next(filter(None, above), ""))
        cell = cell if unit and unit.scale in (0, 0.01, 1) else ""
    return "" if is_blank(cell) else cell.strip("()[]")


def _entry(grid: Grid, block: Block, sample: Sample, line: Line, shared: str) -> Entry:
    is_part = bool(component(line.label)) or line.input is None
    cells = [grid.at(line.row, i) for i in [sample.best.place, *([] if is_part else sample.span)]]
    cell = next(filter(None, cells), "")
    value, unit = (not cell.endswith("%") and with_unit(cell)) or (cell, "")
    unit = unit or _own_unit(grid, block, sample, line)
    stated = unit or getattr(read_header(line.label), "unit", None)
    vague = unit and not units.says_moles(unit) and units.find("composition", unit) == units.PERCENT
    if is_part and (not stated or (vague and shared)):
        return Entry(line.label, value, shared or unit, shared=True)
    return Entry(line.label, value, unit)


def _shared_unit(grid: Grid, block: Block, columns: Columns, sample: Sample, floor: int) -> str:
    """A column's own, unless that is a plain % and a title says more."""
    if basis_of(sample.best.unit):
        return sample.best.unit
    titles = [
        row[: block.start] if i in columns.heading_rows else row[: block.right]
        for i, row in enumerate(grid.rows[floor : block.top], floor)
    ]
    # A note under the list counts too, unless it heads another list.
    below = grid.rows[block.bottom + 1 :]
    if len(below) < 20 and not any(component(cell) == "c1" for row in below for cell in row):
        titles += [row for row in below if not any(map(is_value, row))]
    labels = [line.label for line in block.lines if component(line.label)]
    said = from_titles([[grid.title], *titles], labels, [""] * len(labels))
    section = "".join(filled(grid.rows[block.top - 1])[:2]) if block.top > floor else ""
    is_section = units.find("composition", section) and not sample.best.unit  # "Mole fractions"
    return next(filter(None, said), section if is_section else sample.best.unit)


def _beside(grid: Grid, block: Block, columns: Columns) -> Iterator[Entry]:
    """What stands to the left of the labels, and is the same in each row: a site or a date."""
    for i in range(block.labels.start) if block.labels.start < 3 else ():
        cells = filled([grid.at(line.row, i) for line in block.lines])
        heading = " ".join(filled([grid.at(row, i) for row in columns.heading_rows]))
        if heading and len(set(cells)) == 1:
            yield Entry(plain(heading), cells[0])


def _title(grid: Grid, block: Block, floor: int) -> str:
    """The nearest line above that stands alone."""
    for row in range(block.top - 1, floor - 1, -1):
        cells = filled(grid.rows[row][block.labels.start : block.right])
        if len(cells) == 1 and not (is_value(cells[0]) or is_unit(cells[0]) or ":" in cells[0]):
            return plain(cells[0])
    return ""


def _goes_on(listing: Listing, block: Block, columns: Columns) -> bool:
    """A table of C7+, C12+ and so on is about the analysis, and is no more of it."""
    found = map(species_of, block.inputs)
    return (
        listing.inputs.isdisjoint(block.inputs)
        and len(columns.samples) == len(listing.records)
        and not all(of and of.is_plus for of in found)
        and not listing.parts[-1][0].total
    )


def find_listings(grid: Grid) -> list[Listing]:
    listings: list[Listing] = []
    last: dict[int, tuple[Block, Columns]] = {}  # in each column of labels
    blocks = find_blocks(grid)
    several = sum("c1" in block.inputs for block in blocks) > 1
    for block in blocks:
        before = last.get(block.labels.start)
        floor = before[0].bottom + 1 if before else 0
        columns = read_columns(grid, block, floor, before[1].heading_rows if before else ())
        if not columns.samples:
            continue
        if listings and _goes_on(listings[-1], block, columns):
            listings[-1].parts.append((block, columns))
        elif "c1" in block.inputs or not listings or block.inputs == listings[-1].inputs:
            alone = "" if columns.samples[1:] or not several else _title(grid, block, floor)
            records = [
                Record(one, one.name or alone, facts=list(_beside(grid, block, columns)))
                for one in columns.samples
            ]
            listings.append(Listing(floor, [(block, columns)], records))
        else:
            continue
        last[block.labels.start] = block, columns
        listings[-1].inputs |= block.inputs
        for record, sample in zip(listings[-1].records, columns.samples, strict=True):
            shared = _shared_unit(grid, block, columns, sample, floor)
            shared = shared or next((e.unit for e in record.amounts if e.shared), "")
            lines = filter(None, (*block.lines, block.total))
            record.amounts += [_entry(grid, block, sample, line, shared) for line in lines]
    whole = [listing for listing in listings if "c1" in listing.inputs]
    return whole or listings
