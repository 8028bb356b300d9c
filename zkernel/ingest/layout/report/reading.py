"""A laboratory's report, with its components down the rows, read as a row for each sample."""

from __future__ import annotations

from collections.abc import Sequence

from zkernel.errors import InputError
from zkernel.ingest.layout.cells import Row
from zkernel.ingest.layout.content import HEAD_ROWS, Content, Proposal
from zkernel.ingest.layout.report.account import account
from zkernel.ingest.layout.report.attaching import attach_facts
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.labels import with_labels_on_the_left
from zkernel.ingest.layout.report.listings import Listing, find_listings
from zkernel.ingest.layout.report.owners import Samples
from zkernel.ingest.layout.report.records import records_of
from zkernel.ingest.layout.report.table import as_table
from zkernel.ingest.layout.report.twins import without_twins
from zkernel.ingest.request import Request
from zkernel.io.base import MAX_REPORT_ROWS, MemoryReader
from zkernel.model.diagnostics import note, problem


def lists_in(rows: Sequence[Row], request: Request, title: str = "") -> tuple[Grid, list[Listing]]:
    """The cells with any labels on the left, and their lists of components."""
    grid = Grid(rows, title, request.inputs_by_header, request.requested)
    listings = find_listings(grid)
    turned = with_labels_on_the_left(grid, has_lists=bool(listings))
    if turned and (found := find_listings(turned)):
        return turned, found
    return grid, listings


def _reader(content: Content, request: Request, rows: Sequence[Row]) -> MemoryReader | None:
    grid, listings = lists_in(rows, request, content.title)
    if not listings:
        return None
    every = list(map(Samples, listings, records_of(grid, listings)))
    others = [Grid(cells, title) for title, cells in content.other_sheets]
    lists, about_facts = attach_facts(grid, every, others)
    about_facts = [one for one in about_facts if one.fact("input") not in request.constants]
    records = without_twins(lists)
    reader = as_table(content.name, records, request.constants, content.dialect)
    said = [note("report", count=len(records)), *account(grid, listings), *reader.notes]
    if twice := sum(map(len, lists)) - len(records):
        said.append(note("listed_again", count=twice))
    reader.is_reshaped, reader.notes = True, [*content.notes, *said, *about_facts]
    return reader


def propose(content: Content, request: Request) -> Proposal | None:
    """None if the first rows list no components."""
    head = content.cells(HEAD_ROWS)
    if (first := _reader(content, request, head)) is None:
        return None

    def whole() -> MemoryReader:
        rows = content.cells(MAX_REPORT_ROWS + 1)
        if len(rows) > MAX_REPORT_ROWS:
            raise InputError(problem("long_report", name=content.name, limit=MAX_REPORT_ROWS))
        if rows == head:
            return first
        if (reader := _reader(content, request, rows)) is None:
            raise InputError(problem("no_report", name=content.name))
        return reader

    return Proposal("report", first, whole)
