"""The account of a report's cells: what holds a number, and went into no sample's row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from zkernel.ingest.layout.cells import component, filled, is_unit, is_value, plain, size
from zkernel.ingest.layout.report.blocks import Block
from zkernel.ingest.layout.report.grid import Grid, Place
from zkernel.ingest.layout.report.headings import counts_columns
from zkernel.ingest.layout.report.listings import Listing, Part
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.model.diagnostics import Diagnostic, note, warning

_LEFTOVERS_SHOWN = 10


def _numbers_lines(grid: Grid, block: Block, column: int) -> bool:
    """Whether it is a column of whole numbers that rise, one to a line."""
    sizes = [size(cell) for cell in filled(block.cells(grid, column))]
    return len(sizes) > 1 and sizes == sorted({float(round(one)) for one in sizes})


def _rows_of(block: Block) -> list[int]:
    return [line.row for line in (*block.lines, block.total) if line]


def _headings_beside(grid: Grid, part: Part) -> dict[int, str]:
    """The heading of each column that stands by the samples' and holds something else."""
    block, columns, _ = part
    before = range(block.labels.start) if block.is_leftmost(grid) else ()
    numbered = [i for i in before if any(grid.is_leftover(row, i) for row in _rows_of(block))]
    headings = {column.place: column.text for column in columns.others}
    for place in (*block.words, *numbered):
        headings[place] = " ".join(filled(plain(grid.at(r, place)) for r in columns.heading_rows))
    return headings


def _other_columns(grid: Grid, part: Part) -> Iterator[str]:
    """The headings of the columns that are not read, whose cells are then accounted for."""
    for place, heading in _headings_beside(grid, part).items():
        if heading or _numbers_lines(grid, part.block, place):
            grid.account_for((row, place) for row in _rows_of(part.block))
        if heading:
            yield heading
    for sample in part.columns.samples:
        yield from (one.text for one in sample.columns if one != sample.best and one.text)


def _account_for_frame(grid: Grid, part: Part) -> None:
    """The numbers in a list's headings and in its line of totals are no amounts."""
    block, columns, floor = part
    counting = [row for row in range(floor, block.top) if counts_columns(grid, block, row)]
    for row in (*columns.heading_rows, *counting):
        grid.account_for((row, i) for i in range(block.labels.start, block.right))
    if block.total:
        grid.account_for((block.total.row, i) for i in range(block.labels.stop, block.right))


def _label_for(grid: Grid, place: Place) -> str:
    """The nearest words to the left of a number."""
    row, column = place
    cells = (grid.at(row, i) for i in range(column - 1, -1, -1))
    return next((cell for cell in cells if cell and not is_value(cell)), "")


def _shown(grid: Grid, places: Sequence[Place]) -> tuple[str, ...]:
    first = places[:_LEFTOVERS_SHOWN]
    return tuple(f"{_label_for(grid, place)} {plain(grid.at(*place))}".strip() for place in first)


def _in_an_analysis(grid: Grid, listings: Sequence[Listing]) -> set[Place]:
    """The places on and round the lists, where a number with no label of its own may belong."""
    places = set[Place]()
    for block in (part.block for listing in listings for part in listing.parts):
        lines = {line.row for line in block.lines}
        for row in range(block.top, min(block.bottom + 2, len(grid.rows))):
            is_labelled = any(grid.rows[row][block.labels.start : block.labels.stop])
            if row in lines or not is_labelled:
                places.update((row, i) for i in range(block.labels.start - 1, block.right))
    return places


def _may_be_an_amount(grid: Grid, place: Place, near: set[Place]) -> bool:
    """A number that has a label of its own, such as "Depth", is none, wherever it stands."""
    before = grid.at(place[0], place[1] - 1)
    if species := species_of(component(before) or ""):
        return not species.group or place in near  # a subtotal such as C20+ is not needed
    return place in near and (not before or is_value(before) or is_unit(before))


def account(grid: Grid, listings: Sequence[Listing]) -> Iterator[Diagnostic]:
    """Call it last, once every cell that is read or carried has been marked."""
    parts = [part for listing in listings for part in listing.parts]
    if headings := dict.fromkeys(text for part in parts for text in _other_columns(grid, part)):
        yield note("not_samples", headings)
    for part in parts:
        _account_for_frame(grid, part)
    leftovers = list(grid.leftovers())
    near = _in_an_analysis(grid, listings) if leftovers else set()
    doubtful = [place for place in leftovers if _may_be_an_amount(grid, place, near)]
    if doubtful:
        yield warning("unread_in_analysis", count=len(doubtful), cells=_shown(grid, doubtful))
    if others := sorted(set(leftovers) - set(doubtful)):
        yield note("unread_numbers", count=len(others), cells=_shown(grid, others))
