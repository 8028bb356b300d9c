"""A report's facts, shared out among its lists and then among each list's samples."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from zkernel.ingest.layout.cells import has_word, is_value
from zkernel.ingest.layout.report import fractions, unanalysed
from zkernel.ingest.layout.report.facts import Fact, find_facts
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.owners import Names, Owners, Samples
from zkernel.ingest.layout.report.records import Record
from zkernel.ingest.layout.report.sections import find_sections
from zkernel.model.diagnostics import Diagnostic, note


def _is_meant_as_a_value(fact: Fact, last_top: int, counts: Counter[str]) -> bool:
    """A number always is. A word below the last list is more likely a heading."""
    is_expected = has_word(fact.label, "keys") or counts[fact.label] > 0
    return is_value(fact.value) or fact.row < last_top or fact.is_announced or is_expected


def _may_name_its_sample(fact: Fact) -> bool:
    return not (fact.fraction or fact.property) and (fact.is_key() or not is_value(fact.value))


def _facts_outside(grid: Grid, every: Sequence[Samples]) -> list[Fact]:
    """All that the grid says outside these lists."""
    listings = [samples.listing for samples in every]
    taken = {cell for listing in listings for cell in listing.cells(grid)}
    several = (samples.records for samples in every if len(samples.records) > 1)
    sample_columns = {one.sample.best.place for some in several for one in some}
    lefts = sorted({listing.block.labels.start for listing in listings})
    facts = find_facts(grid, taken, sample_columns, lefts[1:])
    last_top = listings[-1].block.top
    between = Counter(fact.label for fact in facts if listings[0].bottom < fact.row < last_top)
    return [fact for fact in facts if _is_meant_as_a_value(fact, last_top, between)]


def _attach(
    grid: Grid, every: Sequence[Samples], standing: Sequence[Sequence[Fact]]
) -> Iterator[Diagnostic]:
    """`standing` are the facts that stand with each list. One that names another goes to that."""
    # The names come first, since a table of the other facts may go by them.
    names = Names(every)
    for samples, facts in zip(every, standing, strict=True):
        yield from Owners(grid, samples, names).attach(list(filter(_may_name_its_sample, facts)))
    names, by_home = Names(every), defaultdict(list)
    for samples, facts in zip(every, standing, strict=True):
        for fact in facts:
            if not _may_name_its_sample(fact):
                by_home[id((names.home(fact) or samples).listing)].append(fact)
    for samples in every:
        for part in samples.listing.parts:
            fractions.describe_from_columns(grid, part, samples.records)
        yield from Owners(grid, samples, names).attach(by_home[id(samples.listing)])


def _from_other_sheet(other: Grid, every: Sequence[Samples]) -> Iterator[Diagnostic]:
    """Attach whatever it says of the heavy fractions."""

    def count() -> int:
        return sum(len(record.facts) for samples in every for record in samples.records)

    names, named, unnamed = Names(every), defaultdict(list), []
    for fact in (fact for fact in find_facts(other) if fact.property):
        if home := names.home(fact):
            named[id(home.listing)].append(fact)
        else:
            unnamed.append(fact)
    before = count()
    for samples in every:
        owners = Owners(other, samples, names, is_elsewhere=True)
        yield from owners.attach(named[id(samples.listing)] + unnamed)
    if count() > before:
        yield note("sheet_drawn_on", sheet=other.title)


def attach_facts(
    grid: Grid, every: Sequence[Samples], others: Sequence[Grid]
) -> tuple[list[list[Record]], list[Diagnostic]]:
    """Each list's records, with their facts. A sample with no list comes as a list of its own.

    `others` are sheets that may describe the heavy fraction.
    """
    listings = [samples.listing for samples in every]
    sections, about_sections = find_sections(grid, listings, _facts_outside(grid, every))
    parts, about_parts = unanalysed.parted(grid, listings, sections)
    said = [*about_sections, *about_parts]
    said += _attach(grid, every, [part.own for part in parts])
    for other in others:
        said += _from_other_sheet(other, every)

    def without_list(beside: Samples, facts: Sequence[Fact]) -> list[Record]:
        samples = Samples(beside.listing, [Record(beside.records[0].sample, name="")])
        said.extend(Owners(grid, samples, Names([])).attach(facts))
        return samples.records

    lists = []
    for samples, part in zip(every, parts, strict=True):
        lists += [without_list(samples, facts) for facts in part.above]
        lists.append(samples.records)
        lists += [without_list(samples, facts) for facts in part.below]
    return lists, list(dict.fromkeys(said))
