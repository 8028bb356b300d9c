"""Each sample of a listing as a record: its name, and its amounts by label."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from zkernel.ingest.analysis.basis import Basis, basis_of, is_for_traces
from zkernel.ingest.analysis.titles import states_a_basis, units_by_titles
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import (
    Row,
    component,
    filled,
    input_in,
    is_result,
    is_unit,
    is_value,
    plain,
    unbracketed,
)
from zkernel.ingest.layout.report.columns import Sample
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.listings import Listing, Part
from zkernel.ingest.layout.report.runs import Line
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.figures import with_unit
from zkernel.ingest.vocabulary.inputs import kind_of, species_of
from zkernel.io.numerals import is_blank


class Entry(NamedTuple):
    label: str
    value: str
    unit: str = ""
    shared: bool = False  # whether that unit is the whole analysis's


@dataclass(eq=False)
class Record:
    """What becomes one row."""

    sample: Sample
    name: str
    amounts: list[Entry] = field(default_factory=list)
    facts: list[Entry] = field(default_factory=list)

    @property
    def shared_unit(self) -> str:
        return next((entry.unit for entry in self.amounts if entry.shared), "")

    @property
    def basis(self) -> Basis:
        """That of its methane, or else of its first component."""
        parts = [entry for entry in self.amounts if component(entry.label)]
        parts.sort(key=lambda entry: component(entry.label) != "c1")
        return basis_of(parts[0].unit if parts else "")


def _units_down(grid: Grid, part: Part, column: int) -> list[str]:
    """Each line's cell in a column of units. A percent or a fraction holds for the lines below."""
    found, standing = [], ""
    for line in filter(None, (*part.block.lines, part.block.total)):
        cell = grid.at(line.row, column)
        if component(line.label) and cell:
            unit = units.find("composition", cell)
            standing = cell if unit and not is_for_traces(unit) else ""
        elif component(line.label):
            cell = standing
        found.append("" if is_blank(cell) else unbracketed(cell))
    return found


def _unit_column(part: Part, sample: Sample) -> int:
    """The sample's own, or else the one for all; -1 if there is none."""
    columns = part.block.units
    after = bisect_left(columns, sample.span[0])
    if after < len(columns) and columns[after] <= sample.span[-1]:
        return columns[after]
    return columns[max(after - 1, 0)] if columns else -1


def _entry(grid: Grid, sample: Sample, line: Line, own_unit: str, shared: str) -> Entry:
    is_part = line.input is None or kind_of(line.input) == "composition"
    places = [sample.best.place] if is_part else [sample.best.place, *sample.span]
    place = next((place for place in places if grid.at(line.row, place)), places[0])
    cell = grid.at(line.row, place)
    value, unit = with_unit(cell) or (cell, own_unit)
    if unit == "%" and value != cell:  # a plain percent sign stays in its cell
        value, unit = cell, own_unit
    header = read_header(line.label)
    is_stated = unit or (header and header.unit)
    is_vague = units.find("composition", unit) == units.PERCENT and units.is_vague(unit)
    if is_part and (not is_stated or (is_vague and shared) or (unit and unit == shared)):
        return Entry(line.label, value, shared or unit, shared=True)
    return Entry(line.label, value, unit)


def _unit_by_titles(grid: Grid, part: Part, notes: Sequence[Row]) -> str:
    """What the sheet's name, the rows above a block and any `notes` say of its amounts."""
    block, titles = part.block, [[grid.title], *notes]
    for row in range(part.floor, block.top):
        if row in part.columns.heading_rows:
            titles.append(grid.rows[row][block.labels.start : block.start])
        else:  # its own cells, and a title that starts at the left edge
            start = 1 if block.is_leftmost(grid) else block.labels.start
            titles.append([grid.at(row, 0), *grid.rows[row][start : block.right]])
    labels = [line.label for line in block.lines if component(line.label)]
    return next(filter(None, units_by_titles(titles, labels)), "")


def _unit_of_section(grid: Grid, part: Part) -> str:
    """That in a line just above the block, such as "Mole fractions"."""
    above = grid.rows[part.block.top - 1] if part.block.top > part.floor else []
    section = "".join(above[part.block.labels.start : part.block.right])
    return section if units.find("composition", section) else ""


def _keys_beside(grid: Grid, part: Part) -> Iterator[Entry]:
    """What stands to the left of the labels, and is the same in each row: a site or a date."""
    block = part.block
    for place in range(block.labels.start):
        cells = filled(block.cells(grid, place))
        heading = " ".join(filled(grid.at(row, place) for row in part.columns.heading_rows))
        if len(set(cells)) == 1 and (heading or len(cells) == len(block.lines) > 1):
            grid.account_for((line.row, place) for line in block.lines)
            yield Entry(plain(heading) or f"column_{place + 1}", cells[0])


def _inputs_beside(grid: Grid, part: Part) -> Iterator[Entry]:
    """A column such as "Gas gravity" that has one value for the whole list, from its first line."""
    block = part.block
    first = species_of(block.lines[0].input or "")
    for column in part.columns.others:
        cells = block.cells(grid, column.place)
        is_one_value = cells[0] and len(set(filled(cells))) == 1 < len(cells)
        if is_one_value and input_in(column.text) and not (first and first.describable):
            yield Entry(column.text, cells[0])


def _title(grid: Grid, part: Part) -> str:
    """The nearest line above that stands alone."""
    for row in range(part.block.top - 1, part.floor - 1, -1):
        cells = filled(grid.rows[row][part.block.labels.start : part.block.right])
        if len(cells) == 1 and not (is_result(cells[0]) or is_unit(cells[0]) or ":" in cells[0]):
            return plain(cells[0])
    return ""


def _unit_in_cells(grid: Grid, sample: Sample, lines: Sequence[Line]) -> str:
    """The unit that each of a sample's amounts states, as "70 wt%" does, if all state one."""
    cells = filled(grid.at(line.row, sample.best.place) for line in lines if component(line.label))
    found = {(with_unit(cell) or ("", ""))[1] for cell in cells}
    unit = found.pop() if len(found) == 1 else ""
    return unit if units.find("composition", unit) and not units.is_vague(unit) else ""


def _add_amounts(grid: Grid, part: Part, records: list[Record], by_titles: str) -> None:
    lines = list(filter(None, (*part.block.lines, part.block.total)))
    by_section = _unit_of_section(grid, part)
    own_units: dict[int, list[str]] = {}
    for record, sample in zip(records, part.columns.samples, strict=True):
        shared = sample.best.unit
        if basis_of(shared) is Basis.UNSTATED:  # a title may say more than a plain %
            shared = by_titles or shared or by_section or record.shared_unit
        shared = _unit_in_cells(grid, sample, lines) or shared
        if (column := _unit_column(part, sample)) not in own_units:
            own_units[column] = _units_down(grid, part, column)
        for line, unit in zip(lines, own_units[column], strict=True):
            record.amounts.append(_entry(grid, sample, line, unit, shared))
        grid.account_for((line.row, one.place) for line in lines for one in sample.columns)
        facts = (line for line in lines if line.input and kind_of(line.input) != "composition")
        grid.account_for((line.row, place) for line in facts for place in sample.span)


def _records(grid: Grid, listing: Listing, is_one_of_several: bool) -> list[Record]:
    first, samples = listing.parts[0], listing.parts[0].columns.samples
    title = _title(grid, first) if is_one_of_several and len(samples) == 1 else ""
    keys = list(_keys_beside(grid, first)) if first.block.is_leftmost(grid) else []
    if len(samples) == 1:
        keys += _inputs_beside(grid, first)
    return [Record(sample, sample.name or title, facts=list(keys)) for sample in samples]


def records_of(grid: Grid, listings: Sequence[Listing]) -> Iterator[list[Record]]:
    """Each listing's. A unit over the first list, or under the last, is of all that state none."""
    under = grid.rows[max(listing.bottom for listing in listings) + 1 :]
    notes = [row for row in under if not any(map(is_value, row)) and states_a_basis(row)]
    of_all = _unit_by_titles(grid, listings[0].parts[0], notes)
    for listing in listings:
        records = _records(grid, listing, len(listings) > 1)
        for part in listing.parts:
            columns = slice(part.block.labels.start, part.block.right)
            above = (row[columns] for row in grid.rows[part.floor : part.block.top])
            states_own = bool(of_all) and any(map(states_a_basis, above))
            by_titles = _unit_by_titles(grid, part, notes) or ("" if states_own else of_all)
            _add_amounts(grid, part, records, by_titles)
        yield records
