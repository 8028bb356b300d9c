"""Which sample each of a report's facts is about."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zkernel.ingest.analysis.basis import Basis
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import component, has_word, input_in, is_value, plain
from zkernel.ingest.layout.report import fractions
from zkernel.ingest.layout.report.facts import Fact, find_facts
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.listings import Listing
from zkernel.ingest.layout.report.records import Entry, Record
from zkernel.ingest.layout.report.sections import facts_by_listing
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.model.diagnostics import Diagnostic, note, warning


class Samples(NamedTuple):
    """A listing, and the record of each of its samples."""

    listing: Listing
    records: list[Record]


class _Names:
    """The records by what they are called: their headings, and words such as their wells'."""

    def __init__(self, every: Sequence[Samples]) -> None:
        self._records: dict[str, dict[Record, Samples]] = defaultdict(dict)
        self._in_listing: dict[tuple[int, str], set[Record]] = defaultdict(set)
        for samples in every:
            for record in samples.records:
                keys = [
                    e.value
                    for e in record.facts
                    if not is_value(e.value) or has_word(e.label, "keys")
                ]
                for name in {squash(text) for text in (record.name, *keys)} - {""}:
                    self._records[name][record] = samples
                    self._in_listing[id(samples.listing), name].add(record)

    @staticmethod
    def _said(fact: Fact) -> set[str]:
        return {squash(text) for text in (fact.left, *fact.above, fact.section, fact.key)}

    def home(self, fact: Fact) -> Samples | None:
        """The listing of the one record of all that the words round `fact` name."""
        named = [self._records[name] for name in self._said(fact) if name in self._records]
        found = {record: home for some in named if len(some) == 1 for record, home in some.items()}
        return next(iter(found.values())) if len(found) == 1 else None

    def within(self, samples: Samples, fact: Fact) -> set[Record]:
        keys = ((id(samples.listing), name) for name in self._said(fact))
        return {record for key in keys for record in self._in_listing.get(key, ())}


def _entry(listing: Listing, fact: Fact, is_elsewhere: bool) -> Entry | None:
    """The column that a fact gives, or None if it is nothing that a sample needs or carries."""
    if fact.fraction and fact.property:
        fraction = fractions.fraction_meant(listing, fact.fraction)
        wording = f"{fact.wording} {fact.unit}"
        return (
            fractions.description(fraction, fact.property, fact.value, wording)
            if fraction
            else None
        )
    name = component(fact.label)
    if is_elsewhere or (name and listing.has_subtotal(name)):
        return None
    if fact.fraction and not (name or hints.fraction_in(fact.label)):
        return None  # some other property of a fraction
    is_in_line = fact.is_labelled_before(listing.block.right)
    return Entry(fact.label, fact.value, fact.unit) if is_in_line or input_in(fact.label) else None


def _on_its_basis(entry: Entry, record: Record) -> Entry:
    """A component that stands apart from a list by mass is by mass too."""
    header = read_header(entry.label)
    is_bare = component(entry.label) and header and not (header.unit or entry.unit)
    return entry._replace(unit="mass") if is_bare and record.basis is Basis.MASS else entry


class _Attacher:
    def __init__(self, grid: Grid, samples: Samples, names: _Names, is_elsewhere: bool) -> None:
        self._grid, self._samples, self._names, self._is_elsewhere = (
            grid,
            samples,
            names,
            is_elsewhere,
        )
        self._by_column = {i: record for record in samples.records for i in record.sample.span}

    def _owners(self, fact: Fact, is_alone: bool) -> Sequence[Record]:
        """`is_alone` is whether the report gives no other value for the same thing."""
        records, block = self._samples.records, self._samples.listing.block
        named = self._names.within(self._samples, fact)
        if len(named) == 1:
            return list(named)
        is_own_table = any(
            hints.property_in(text) or hints.fraction_in(text) for text in fact.above
        )
        is_in_line = (
            fact.is_labelled_before(block.values[0])
            and block.values[0] <= fact.column < block.right
        )
        if is_in_line and not (is_own_table or self._is_elsewhere):
            return [self._by_column[fact.column]]
        return records if is_alone else [record for record in records if record in named]

    def attach(self, facts: Sequence[Fact]) -> Iterator[Entry]:
        """Give each fact to its samples. Yield the inputs whose sample is not known."""
        groups = defaultdict(list)
        for fact in fractions.with_unnamed_fractions(facts, self._samples.records[0]):
            if entry := _entry(self._samples.listing, fact, self._is_elsewhere):
                groups[entry.label, None if fact.fraction else fact.row].append((fact, entry))
        for group in groups.values():
            is_alone, given = len({plain(entry.value) for _, entry in group}) == 1, set[Record]()
            for fact, entry in group:
                owners = [one for one in self._owners(fact, is_alone) if one not in given]
                for record in owners:
                    record.facts.append(_on_its_basis(entry, record))
                given.update(owners)
                if owners or (is_alone and given):
                    self._grid.account_for([(fact.row, fact.column)])
            fact, entry = group[0]
            if not given and (
                fact.fraction or input_in(entry.label) in STATE or component(entry.label)
            ):
                yield entry


def _is_a_name(fact: Fact, last_top: int, counts: Counter[str]) -> bool:
    """Whether a word is a value. Below the last list it is more likely a heading."""
    is_expected = has_word(fact.label, "keys") or counts[fact.label] > 0
    return fact.row < last_top or fact.is_announced or is_expected


def _on_own_sheet(grid: Grid, every: Sequence[Samples]) -> Iterator[Entry]:
    listings = [samples.listing for samples in every]
    taken = {cell for listing in listings for cell in listing.cells(grid)}
    several = (samples.records for samples in every if len(samples.records) > 1)
    facts = find_facts(grid, taken, {one.sample.best.place for some in several for one in some})
    last_top = listings[-1].block.top
    above = Counter(fact.label for fact in facts if listings[0].bottom < fact.row < last_top)
    facts = [fact for fact in facts if is_value(fact.value) or _is_a_name(fact, last_top, above)]
    standing = list(zip(every, facts_by_listing(grid, listings, facts), strict=True))
    # The names come first, since a table of the other facts may go by them.
    names = _Names(every)
    for samples, some in standing:
        yield from _Attacher(grid, samples, names, False).attach(list(filter(_is_key, some)))
    names, by_home = _Names(every), defaultdict(list)
    for samples, some in standing:
        for fact in (fact for fact in some if not _is_key(fact)):
            by_home[id((names.home(fact) or samples).listing)].append(fact)
    for samples in every:
        for part in samples.listing.parts:
            fractions.describe_from_columns(grid, part, samples.records)
        yield from _Attacher(grid, samples, names, False).attach(by_home[id(samples.listing)])


def _is_key(fact: Fact) -> bool:
    is_name = has_word(fact.label, "keys") and not input_in(fact.label)
    return not (fact.fraction or fact.property) and (is_name or not is_value(fact.value))


def _from_other_sheet(other: Grid, every: Sequence[Samples]) -> Iterator[Entry]:
    names, named, unnamed = _Names(every), defaultdict(list), []
    for fact in (fact for fact in find_facts(other) if fact.property):
        if home := names.home(fact):
            named[id(home.listing)].append(fact)
        else:
            unnamed.append(fact)
    for samples in every:
        yield from _Attacher(other, samples, names, True).attach(
            named[id(samples.listing)] + unnamed
        )


def attach_facts(
    grid: Grid, every: Sequence[Samples], others: Sequence[Grid]
) -> Iterator[Diagnostic]:
    """Give each record its facts. `others` are sheets that may describe the heavy fraction."""
    unplaced = list(_on_own_sheet(grid, every))

    def count() -> int:
        return sum(len(record.facts) for samples in every for record in samples.records)

    for other in others:
        before = count()
        unplaced += _from_other_sheet(other, every)
        if count() > before:
            yield note("sheet_drawn_on", sheet=other.title)
    for label in dict.fromkeys(entry.label for entry in unplaced):
        yield warning("whose_value", [label])
