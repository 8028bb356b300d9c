"""A report's records as a table, with a column for each label."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from zkernel.ingest.headers.names import Header, read_header
from zkernel.ingest.layout.cells import component, input_in, plain
from zkernel.ingest.layout.report.records import Entry, Record
from zkernel.ingest.layout.rows.header import Headers
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE, kind_of
from zkernel.ingest.vocabulary.lexicon import squash, words
from zkernel.io.base import Dialect, MemoryReader, check_width
from zkernel.model.diagnostics import Diagnostic, note

_SAMPLE = "Sample"


@dataclass
class _Column:
    label: str
    unit: str
    cells: list[str | None]


def _unit_identity(kind: str, text: str) -> object:
    """The same for "Mol %" and "mol%"."""
    if unit := units.find(kind, text):
        return unit._replace(name=""), kind == "composition" and units.says_moles(text)
    return squash(text)


class _Table:
    """The columns so far. Entries share one if they are the same input in the same unit."""

    def __init__(self, name: str, rows: int, constants: frozenset[str]) -> None:
        self._name, self._rows, self._constants = name, rows, constants
        self._columns: dict[object, _Column] = {}
        self.notes: dict[Diagnostic, None] = {}

    def _yields(self, header: Header, entry: Entry, listed: set[str | None]) -> bool:
        """Whether a fact is only carried, since an option or the list itself gives its input."""
        if header.input in self._constants:
            self.notes[note("constant_over_report", [entry.label], input=header.input)] = None
            return True
        if header.input in STATE:
            return False
        is_known = not words(entry.unit) or units.find(kind_of(header.input) or "", entry.unit)
        has_odd_unit = header.unknown_unit or not is_known
        return header.input in listed or bool(has_odd_unit and not component(entry.label))

    def _put(self, row: int, entry: Entry, header: Header | None, seen: Counter[object]) -> None:
        what: object = squash(entry.label)
        if header and header.input not in STATE:
            what = header.input, header.named.exactly, header.unit
        kind = (header and kind_of(header.input)) or "basis"
        seen[key := (what, _unit_identity(kind, entry.unit))] += 1
        if (key, seen[key]) not in self._columns:
            check_width(self._name, len(self._columns) + 1)
            self._columns[key, seen[key]] = _Column(entry.label, entry.unit, [None] * self._rows)
        self._columns[key, seen[key]].cells[row] = entry.value or None

    def add(self, row: int, record: Record) -> None:
        """Its names and its state come first, then its amounts, and then its other inputs."""
        before = [(e, True) for e in record.facts if input_in(e.label) in (None, *STATE)]
        after = [(e, True) for e in record.facts if input_in(e.label) not in (None, *STATE)]
        amounts = [(entry, input_in(entry.label) in STATE) for entry in record.amounts]
        listed, seen = {input_in(entry.label) for entry in record.amounts}, Counter[object]()
        for entry, is_fact in (*before, *amounts, *after):
            header = read_header(entry.label)
            if header and is_fact and self._yields(header, entry, listed):
                header, entry = None, entry._replace(label=f"{entry.label} as reported")
            listed.add(header and header.input)
            self._put(row, entry, header, seen)

    def columns(self) -> Iterator[_Column]:
        """Each under a name of its own."""
        counts, units_of = Counter[str](), defaultdict(set)
        for column in self._columns.values():
            units_of[column.label].add(column.unit)
        for column in self._columns.values():
            label, unit = column.label, column.unit
            if len(units_of[label]) > 1 and unit:
                label, unit = f"{label} ({unit})", ""
            counts[label] += 1
            label = f"{label}.{counts[label] - 1}" if counts[label] > 1 else label
            yield _Column(label, unit, column.cells)


def _add_bases(records: Sequence[Record]) -> None:
    """Where the samples' units differ, a column says each one's."""
    records = [record for record in records if record.amounts]
    shared = [record.shared_unit for record in records]
    if len({_unit_identity("composition", unit) for unit in shared}) > 1:
        for record, unit in zip(records, shared, strict=True):
            record.amounts = [e._replace(unit="") if e.shared else e for e in record.amounts]
            record.facts.append(Entry("Basis", unit))


def _add_names(records: Sequence[Record]) -> None:
    """Samples that nothing else tells apart are numbered."""
    labels = {squash(entry.label) for record in records for entry in record.facts}
    if any(record.name for record in records) or (len(records) > 1 and not labels):
        label = f"{_SAMPLE} name" if squash(_SAMPLE) in labels else _SAMPLE
        for number, record in enumerate(records, 1):
            record.facts.insert(0, Entry(label, plain(record.name) or str(number)))


def as_table(
    name: str, records: Sequence[Record], constants: frozenset[str], dialect: Dialect
) -> MemoryReader:
    """`constants` are the inputs that the options give. Every column is text."""
    _add_bases(records)
    _add_names(records)
    table = _Table(name, len(records), constants)
    for row, record in enumerate(records):
        table.add(row, record)
    columns = list(table.columns())
    headers = Headers(0, [one.label for one in columns], [one.unit for one in columns])
    marked = (one.label for one in columns if any(c and plain(c) != c for c in one.cells))
    dialect = replace(
        dialect, untyped=frozenset(headers.names), marked=frozenset(marked), headers=headers.written
    )
    arrays = [pa.array(column.cells, pa.string()) for column in columns]
    schema = pa.schema(headers.fields([pa.string()] * len(columns)))
    reader = MemoryReader(name, pa.table(arrays, schema=schema), dialect)
    reader.notes, reader.sample_column = list(table.notes), headers.names[0]
    return reader
