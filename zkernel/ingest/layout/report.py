"""A laboratory's report, with its components down the rows, turned into a row for each sample."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import starmap
from typing import NamedTuple

import pyarrow as pa

from zkernel.errors import InputError
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.attaching import attach_facts
from zkernel.ingest.layout.blocks import Grid
from zkernel.ingest.layout.cells import Row, are_wells, component, input_in, is_figure, plain
from zkernel.ingest.layout.headings import find_header, runs_as_it_is
from zkernel.ingest.layout.listings import Entry, Listing, Record, find_listings
from zkernel.ingest.layout.samples import basis_of, rank
from zkernel.ingest.layout.wide import Layout
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE, kind_of
from zkernel.ingest.vocabulary.lexicon import squash, words
from zkernel.io.base import Dialect, MemoryReader, ReadOptions, check_width
from zkernel.model.diagnostics import (
    note,
    warning,
)

MAX_ROWS = 100_000
SAMPLE = "Sample"


class Report(NamedTuple):
    layout: Layout
    columns: list[list[str]]
    sheets: list[str]  # the other sheets that it draws on

    def reader(self, name: str, dialect: Dialect) -> MemoryReader:
        check_width(name, len(self.columns))
        arrays = [pa.array([cell or None for cell in cells], pa.string()) for cells in self.columns]
        schema = pa.schema(self.layout.fields([pa.string()] * len(arrays)))
        pairs = zip(schema.names, self.columns, strict=True)
        marked = frozenset(name for name, cells in pairs if any(plain(c) != c for c in cells))
        dialect = replace(
            dialect, untyped=frozenset(schema.names), marked=marked, headers=self.layout.headers
        )
        reader = MemoryReader(name, pa.table(arrays, schema=schema), dialect)
        reader.notes, reader.sample_column = list(self.layout.notes), schema.names[0]
        return reader


def is_report(rows: Sequence[Row], options: ReadOptions) -> bool:
    """From its first `rows`. A header such as "Component, MW, SG" names inputs, and is none."""
    score, at = find_header(rows, options.known)
    across = set(map(component, rows[at] if rows and score.convincing else ())) - {None}
    if "c1" in across and len(across) > 1 and not any(map(is_figure, rows[at])):
        return False
    grid = Grid(rows)
    listings = find_listings(grid)
    if not (listings and score.convincing):
        return bool(listings)
    block, columns = listings[0].parts[0]
    inputs = set(map(input_in, rows[at]))
    runs = runs_as_it_is(rows[at], options)
    if at in range(block.top - 2, block.top):
        has_basis = any(sample.best.basis for sample in columns.samples)
        heading = grid.at(at, block.labels.stop - 1)
        wells = are_wells(heading, (line.label for line in block.lines))
        if inputs >= set(STATE) or (runs and wells and not has_basis):
            return False
    elif runs and inputs >= set(STATE) and len(columns.samples) == 1 and not listings[1:]:
        # One analysis that stands beside a table of several states is a remark on that table.
        place = list(map(input_in, rows[at])).index("pressure")
        if sum(is_figure(grid.at(row, place)) for row in range(at + 1, at + 4)) > 1:
            return False
    return "c1" in listings[0].inputs and any(
        sample.best.basis or block.off_whole(grid, sample.best.place) < 0.05
        for sample in columns.samples
    )


def _basis(record: Record) -> str:
    return basis_of(next((e.unit for e in record.amounts if component(e.label) == "c1"), ""))


def _are_one(first: Record, second: Record) -> bool:
    said = {entry.label: entry.value for entry in first.facts}
    return (
        second.sample.name in ("", first.sample.name)
        and all(said.get(entry.label, entry.value) == entry.value for entry in second.facts)
        and (_basis(first), _basis(second)) != ("", "")
    )


def _records(listings: Sequence[Listing]) -> list[Record]:
    """Samples that are listed again on another basis, such as by mass, are read on the best."""
    groups: list[list[Listing]] = []
    for listing in listings:
        earlier = groups[-1] if groups else []
        pairs = list(zip(earlier[0].records if earlier else (), listing.records, strict=False))
        is_new = all(_basis(one.records[0]) != _basis(listing.records[0]) for one in earlier)
        if is_new and len(pairs) == len(listing.records) and all(starmap(_are_one, pairs)):
            earlier.append(listing)
        else:
            groups.append([listing])
    records = []
    for twins in (
        twins for group in groups for twins in zip(*(one.records for one in group), strict=False)
    ):
        facts = list(dict.fromkeys(entry for record in twins for entry in record.facts))
        best = min(twins, key=lambda record: rank(_basis(record)))
        records.append(replace(twins[0], amounts=best.amounts, facts=facts))
    return records


def _same_unit(kind: str, text: str) -> object:
    unit = units.find(kind, text)
    return (unit[1:], kind == "composition" and units.says_moles(text)) if unit else squash(text)


class _Table:
    """The columns so far. Entries share one if they are the same input in the same unit."""

    def __init__(self, rows: int, constants: frozenset[str]) -> None:
        self.rows, self.constants = rows, constants
        self.columns: dict[object, tuple[str, str, list[str]]] = {}
        self.notes: dict[str, None] = {}

    def add(self, row: int, entry: Entry, is_fact: bool, seen: dict[object, int]) -> None:
        header, label = read_header(entry.label), entry.label
        kind = (kind_of(header.input) if header else None) or "basis"
        if header and is_fact and header.input in self.constants:
            self.notes[f"The constant for {header.input} is used, and not {label!r}."] = None
            header, label = None, f"{label} as reported"
        elif header and is_fact and header.input not in STATE:
            odd = header.unknown_unit or (words(entry.unit) and not units.find(kind, entry.unit))
            if header.input in seen or (odd and not component(label)):
                header, label = None, f"{label} as reported"
        what = (header.input, header.named.exactly, header.unit) if header else squash(label)
        what = squash(label) if header and header.input in STATE else what
        key = what, _same_unit(kind, entry.unit)
        seen[key] = seen.get(key, 0) + 1
        seen[header and header.input] = 1
        empty = label, entry.unit, [""] * self.rows
        self.columns.setdefault((*key, seen[key]), empty)[2][row] = entry.value

    def named(self) -> Iterator[tuple[str, str, list[str]]]:
        """Each column under a name of its own."""
        counts: dict[str, int] = defaultdict(int)
        units_of = defaultdict(set)
        for label, unit, _ in self.columns.values():
            units_of[label].add(unit)
        for label, unit, cells in self.columns.values():
            if len(units_of[label]) > 1 and unit:
                label, unit = f"{label} ({unit})", ""
            counts[label] += 1
            yield f"{label}.{counts[label] - 1}" if counts[label] > 1 else label, unit, cells


def _with_one_basis(records: Sequence[Record]) -> None:
    """Where the samples' units differ, a column says each one's."""
    shared = [next((e.unit for e in record.amounts if e.shared), "") for record in records]
    if len({_same_unit("composition", unit) for unit in shared}) > 1:
        for record, unit in zip(records, shared, strict=True):
            record.amounts = [e._replace(unit="") if e.shared else e for e in record.amounts]
            record.facts.append(Entry("Basis", unit))


def _notes(listings: Sequence[Listing], records: Sequence[Record]) -> list[str]:
    notes = [f"The components run down the rows. Read {len(records):,} sample(s), one to a row."]
    parts = [columns for listing in listings for _, columns in listing.parts]
    unread = [c.text for columns in parts for c in columns.others]
    unread += [c.text for cs in parts for one in cs.samples for c in one.columns if c != one.best]
    if unread := list(dict.fromkeys(filter(None, unread))):
        notes.append(f"Not read as a sample: {', '.join(map(repr, unread[:10]))}.")
    return notes


def read_report(name: str, grid: Grid, options: ReadOptions, others: Sequence[Grid] = ()) -> Report:
    """`others` are the workbook's other sheets, which may describe the heavy fraction."""
    if len(grid.rows) > MAX_ROWS:
        raise InputError(
            f"{name} has its components down the rows, and more than {MAX_ROWS:,} rows, which is "
            "the limit for that layout. Save it with a row for each sample, or in long form."
        )
    listings = find_listings(grid)
    notes, sheets = attach_facts(grid, listings, others)
    records = _records(listings)
    _with_one_basis(records)
    table = _Table(len(records), options.constants)
    labels = {squash(entry.label) for record in records for entry in record.facts}
    for row, record in enumerate(records):
        seen: dict[object, int] = {}
        if any(one.name for one in records[:50]) or (records[1:] and not labels):
            label = f"{SAMPLE} name" if squash(SAMPLE) in labels else SAMPLE
            table.add(row, Entry(label, plain(record.name) or str(row + 1)), True, seen)
        seen |= dict.fromkeys(input_in(entry.label) for entry in record.amounts)  # type: ignore[arg-type]
        before = [e for e in record.facts if input_in(e.label) in (None, *STATE)]
        for entry in (*before, *record.amounts, *(e for e in record.facts if e not in before)):
            is_fact = entry not in record.amounts or input_in(entry.label) in STATE
            table.add(row, entry, is_fact, seen)
    names, found_units, columns = map(list, zip(*table.named(), strict=True))
    notes = [*_notes(listings, records), *table.notes, *notes]
    said = [
        (warning if t.startswith("Warning: ") else note)(
            "in_so_many_words", text=t.removeprefix("Warning: ")
        )
        for t in notes
    ]
    return Report(Layout(0, names, found_units, said), columns, sheets)
