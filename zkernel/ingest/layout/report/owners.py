"""Which of one list's samples each fact is about, and the column that it gives them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zkernel.ingest.analysis import closing
from zkernel.ingest.analysis.basis import Basis
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import component, has_word, input_in, is_value, plain, size
from zkernel.ingest.layout.report import fractions
from zkernel.ingest.layout.report.blocks import may_be_a_component
from zkernel.ingest.layout.report.facts import Fact
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.listings import Listing
from zkernel.ingest.layout.report.records import Entry, Record
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.model.diagnostics import Diagnostic, warning


class Samples(NamedTuple):
    """A listing, and the record of each of its samples."""

    listing: Listing
    records: list[Record]


class Names:
    """The records by what they are called: their headings, and words such as their wells'."""

    def __init__(self, every: Sequence[Samples]) -> None:
        self._records: dict[str, dict[Record, Samples]] = defaultdict(dict)
        self._in_listing: dict[tuple[int, str], set[Record]] = defaultdict(set)
        for samples in every:
            for record in samples.records:
                for name in _names_of(record):
                    self._records[name][record] = samples
                    self._in_listing[id(samples.listing), name].add(record)

    def home(self, fact: Fact) -> Samples | None:
        """The listing of the one record of all that the words round `fact` name."""
        named = [self._records[name] for name in _words_round(fact) if name in self._records]
        found = {record: home for some in named if len(some) == 1 for record, home in some.items()}
        return next(iter(found.values())) if len(found) == 1 else None

    def within(self, samples: Samples, fact: Fact) -> set[Record]:
        keys = ((id(samples.listing), name) for name in _words_round(fact))
        return {record for key in keys for record in self._in_listing.get(key, ())}


def _names_of(record: Record) -> set[str]:
    keys = [e.value for e in record.facts if not is_value(e.value) or has_word(e.label, "keys")]
    return {squash(text) for text in (record.name, *keys)} - {""}


def _words_round(fact: Fact) -> set[str]:
    return {squash(text) for text in (fact.left, *fact.above, fact.section, fact.key)}


def _on_its_basis(entry: Entry, record: Record) -> Entry:
    """A component that stands apart from a list by mass is by mass too."""
    header = read_header(entry.label)
    is_bare = component(entry.label) and header and not (header.unit or entry.unit)
    return entry._replace(unit="mass") if is_bare and record.basis is Basis.MASS else entry


def _tables_of_states(facts: Sequence[Fact]) -> Iterator[list[Fact]]:
    """Each row or column that gives several values under one label, such as "Pressure"."""
    tables = defaultdict(list)
    for fact in facts:
        if input_in(fact.label) in STATE and is_value(fact.value):
            is_down = fact.label_column is None
            tables[fact.label, fact.unit, is_down, fact.column if is_down else fact.row].append(
                fact
            )
    return (table for table in tables.values() if len({size(one.value) for one in table}) > 1)


def _meant(table: Sequence[Fact]) -> list[Fact]:
    """The one that is headed "Actual" or the like, or else all but limits and uncertainties."""
    headings = [" ".join(fact.above) for fact in table]
    pairs = list(zip(table, headings, strict=True))
    main = [fact for fact, heading in pairs if has_word(heading, "main_values")]
    values = [fact for fact, heading in pairs if not has_word(heading, "not_amounts")]
    return main if len(main) == 1 else values or list(table)


class Owners:
    """Gives facts to the samples of one list. `is_elsewhere` is for facts on another sheet."""

    def __init__(
        self, grid: Grid, samples: Samples, names: Names, is_elsewhere: bool = False
    ) -> None:
        self._grid, self._samples, self._names = grid, samples, names
        self._is_elsewhere = is_elsewhere
        self._by_column = {i: record for record in samples.records for i in record.sample.span}

    def _fills_a_gap(self, fact: Fact) -> bool:
        """Whether it stands beside the list, and may be a component whose name is not known."""
        listing = self._samples.listing
        is_beside = listing.block.top <= fact.row <= listing.bottom and is_value(fact.value)
        if not (is_beside and len(self._samples.records) == 1 and may_be_a_component(fact.label)):
            return False
        total = sum(sizes[0] for _, sizes in listing.amounts(self._grid))
        return bool(closing.brings_nearer(total, size(fact.value)))

    def _may_be_an_input(self, fact: Fact) -> bool:
        """Whether it is one, or the user could name it as the pressure or the temperature."""
        may_be_a_state = any(hints.measures(kind, fact.label, fact.unit) for kind in STATE)
        is_labelled = fact.label_column is not None
        return bool(self._grid.input_in(fact.label)) or (may_be_a_state and is_labelled)

    def _entry(self, fact: Fact) -> Entry | None:
        """The column that a fact gives. None if it is nothing that a sample needs or carries."""
        listing = self._samples.listing
        if fact.fraction and fact.property:
            fraction = fractions.fraction_meant(listing, fact.fraction)
            if fraction is None:
                return None
            wording = f"{fact.wording} {fact.unit}"
            return fractions.description(fraction, fact.property, fact.value, wording)
        name = component(fact.label)
        if self._is_elsewhere or (name and listing.has_subtotal(name)):
            return None
        if fact.fraction and not (name or hints.fraction_in(fact.label)):
            return None  # some other property of a fraction
        is_in_line = fact.is_labelled_before(listing.block.right)
        is_a_name = fact.label_column is not None and has_word(fact.label, "keys")
        if is_in_line or is_a_name or self._may_be_an_input(fact) or self._fills_a_gap(fact):
            return Entry(fact.label, fact.value, fact.unit)
        return None

    def _owners(self, fact: Fact, is_alone: bool) -> Sequence[Record]:
        """`is_alone` is whether the report gives no other value for the same thing."""
        records, block = self._samples.records, self._samples.listing.block
        named = self._names.within(self._samples, fact)
        if len(named) == 1:
            return list(named)
        is_own_table = any(hints.property_in(t) or hints.fraction_in(t) for t in fact.above)
        is_under_a_sample = block.values[0] <= fact.column < block.right
        is_in_line = fact.is_labelled_before(block.values[0]) and is_under_a_sample
        if is_in_line and not (is_own_table or self._is_elsewhere):
            return [self._by_column[fact.column]]
        return records if is_alone else [record for record in records if record in named]

    def _give(self, group: Sequence[tuple[Fact, Entry]]) -> bool:
        """Give each sample its value of one thing. False if none of them has an owner."""
        is_alone = len({plain(entry.value) for _, entry in group}) == 1
        given = set[Record]()
        for fact, entry in group:
            owners = [one for one in self._owners(fact, is_alone) if one not in given]
            for record in owners:
                record.facts.append(_on_its_basis(entry, record))
            given.update(owners)
            if owners or (is_alone and given):
                self._grid.account_for([(fact.row, fact.column)])
        return bool(given)

    def _give_states(self, table: Sequence[Fact]) -> Iterator[Diagnostic]:
        """One sample has a table of pressures or temperatures. Rivals each get a column."""
        (record,), meant = self._samples.records, _meant(table)
        record.facts += [Entry(fact.label, fact.value, fact.unit) for fact in meant]
        self._grid.account_for((fact.row, fact.column) for fact in meant)
        if len(meant) > 1:
            yield warning("several_states", [meant[0].label], input=input_in(meant[0].label))

    def attach(self, facts: Sequence[Fact]) -> Iterator[Diagnostic]:
        """Give each fact to its samples, and warn of the inputs whose sample is not known."""
        records, in_tables = self._samples.records, set[Fact]()
        if len(records) == 1 and not self._is_elsewhere:
            for table in _tables_of_states(facts):
                yield from self._give_states(table)
                in_tables.update(table)
        groups = defaultdict(list)
        for fact in fractions.with_unnamed_fractions(facts, records[0]):
            if fact not in in_tables and (entry := self._entry(fact)):
                groups[entry.label, None if fact.fraction else fact.row].append((fact, entry))
        for group in groups.values():
            fact, entry = group[0]
            is_needed = fact.fraction or input_in(entry.label) in STATE or component(entry.label)
            if not self._give(group) and is_needed:
                yield warning("whose_value", [entry.label])
