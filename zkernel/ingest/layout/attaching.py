"""Which sample each of a report's facts is about."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence

from zkernel.ingest.headers import hints
from zkernel.ingest.layout.blocks import Block, Grid, is_value
from zkernel.ingest.layout.cells import component, input_in, plain, size
from zkernel.ingest.layout.facts import Fact, find_facts
from zkernel.ingest.layout.listings import Entry, Listing, Record
from zkernel.ingest.vocabulary.inputs import HEAVIEST_PLUS, species_of
from zkernel.ingest.vocabulary.lexicon import squash

_LEAST = {"mw": 80, "sg": 0.55}  # for a heavy fraction


def _fraction(listing: Listing, name: str) -> str | None:
    """The fraction of this listing that `name` means. C7+ may also stand for all its cuts."""
    heavy = [of for of in map(species_of, listing.inputs) if of and of.describable]
    if name == HEAVIEST_PLUS:
        return max(heavy, key=lambda of: (of.is_plus, of.first)).name if heavy else None
    by_cuts = name == "c7plus" and any(of.first > 6 for of in heavy)
    return name if name in listing.inputs or by_cuts else None


def _description(fraction: str, fact: Fact) -> Entry:
    name = fraction.upper().replace("PLUS", "+").replace("_", "-")
    word = "MW" if fact.property == "mw" else "density" if fact.unit else "SG"
    return Entry(f"{name} {word}", fact.value, fact.unit)


def _is_summed(grid: Grid, block: Block, column: int) -> bool:
    """A chromatograph lists each component's share of the gas's gravity, and their sum."""
    total = size(grid.at(block.bottom, column))
    return abs(sum(size(grid.at(line.row, column)) for line in block.lines) - total) < 0.05 * total


def _in_columns(grid: Grid, listing: Listing) -> None:
    """A column of molar masses or densities beside the amounts describes the heavy fractions."""
    for block, columns in listing.parts:
        for column in columns.others:
            if not (kind := hints.property_in(column.text)):
                continue
            if block.total and _is_summed(grid, block, column.place):
                continue
            alike = [c for c in columns.others if hints.property_in(c.text) == kind]
            pairs = zip(listing.records, columns.samples, strict=True)
            records = [r for r, sample in pairs if not alike[1:] or column.place in sample.span]
            for line in block.lines:
                of, cell = species_of(line.input or ""), grid.at(line.row, column.place)
                if of and of.describable and size(cell) > _LEAST[kind]:
                    fact = Fact(line.row, column.place, cell, "", property=kind)
                    for record in records if (fact := fact.in_units(column.text)).property else ():
                        record.facts.append(_description(of.name, fact))


def _named(records: Sequence[Record], fact: Fact) -> list[Record]:
    said = {squash(text) for text in (*fact.names, fact.key)} - {""}
    return [
        record
        for record in records
        if squash(record.name) in said
        or any(squash(e.value) in said and not is_value(e.value) for e in record.facts)
    ]


def _owners(listing: Listing, fact: Fact, is_alone: bool) -> list[Record]:
    """`is_alone` is whether the report gives no other value for the same thing."""
    records, block = listing.records, listing.block
    if records[1:] and len(named := _named(records, fact)) == 1:
        return named
    crossed = any(hints.property_in(text) or hints.fraction_in(text) for text in fact.names[1:-1])
    if 0 <= fact.label_column < block.values[0] <= fact.column < block.right and not crossed:
        return [record for record in records if fact.column in record.sample.span]
    return records if is_alone else []


def _without_heading(listing: Listing, facts: list[Fact]) -> list[Fact]:
    """Under a gas, a molar mass of 145 can only be its plus fraction's. So is a gravity by it."""
    amounts = {component(e.label): size(e.value) for e in listing.records[0].amounts}
    amounts.pop(None, None)
    heavy = sum(n for name, n in amounts.items() if (of := species_of(name or "")) and of.last > 6)
    if not 0 < heavy < 0.15 * sum(amounts.values()):
        return facts
    masses = (f for f in facts if f.property == "mw" and not f.fraction)
    rows = {fact.row for fact in masses if size(fact.value) > _LEAST["mw"]}
    return [
        fact.in_units(fact.label)._replace(fraction=HEAVIEST_PLUS)
        if fact.property
        and not fact.fraction
        and (
            fact.row in rows
            if fact.property == "mw"
            else rows & {*range(fact.row - 1, fact.row + 2)}
        )
        else fact
        for fact in facts
    ]


def _attach(listing: Listing, facts: list[Fact], elsewhere: bool = False) -> Iterator[str]:
    """Yields the labels of the descriptions whose sample is not known."""
    groups = defaultdict(list)
    for fact in _without_heading(listing, facts):
        if fact.fraction:
            if fact.property and (fraction := _fraction(listing, fact.fraction)):
                groups[_description(fraction, fact).label].append(
                    (fact, _description(fraction, fact))
                )
        elif not elsewhere and (
            input_in(fact.label) or 0 <= fact.label_column < listing.block.right
        ):
            of = species_of(component(fact.label) or "")
            if not (of and of.group):  # a subtotal
                key = f"{fact.label} {fact.row}"
                groups[key].append((fact, Entry(fact.label, fact.value, fact.unit)))
    for group in groups.values():
        alone = len({plain(entry.value) for _, entry in group}) == 1
        given = set()
        for fact, entry in group:
            where = fact._replace(label_column=-1) if elsewhere else fact
            owners = _owners(listing, where, alone) or _named(listing.records, fact)
            for record in (record for record in owners if id(record) not in given):
                given.add(id(record))
                record.facts.append(entry)
        if not given and group[0][0].fraction:
            yield group[0][1].label


def _by_listing(listings: Sequence[Listing], facts: list[Fact]) -> list[list[Fact]]:
    """A fact between two lists goes with the lower one only if the first has its like above it."""
    lefts = sorted({listing.block.labels.start for listing in listings})
    starts = [listing.block.labels.start for listing in listings]
    stacks = [[i for i, start in enumerate(starts) if start == left] for left in lefts]
    tops = [[listings[i].block.top for i in stack] for stack in stacks]
    leading = {fact.label for fact in facts if fact.row < listings[0].block.top}
    found: list[list[Fact]] = [[] for _ in listings]
    for fact in facts:
        side = max(bisect_right(lefts, fact.column) - 1, 0)
        stack, below = stacks[side], bisect_right(tops[side], fact.row)
        goes_down = below == 0 or (
            below < len(stack)
            and fact.label in leading
            and fact.row > listings[stack[below - 1]].bottom
        )
        found[stack[below if goes_down else below - 1]].append(fact)
    return found


def attach_facts(
    grid: Grid, listings: Sequence[Listing], others: Sequence[Grid]
) -> tuple[list[str], list[str]]:
    """Give each record its facts. Return notes, and the titles of the `others` that gave any."""
    taken = {cell for listing in listings for cell in listing.cells()}
    unplaced, used = list[str](), list[str]()
    for listing, facts in zip(
        listings,
        _by_listing(listings, find_facts(grid, taken, listings[-1].block.top)),
        strict=True,
    ):
        _in_columns(grid, listing)
        unplaced += _attach(listing, facts)
    records = [record for listing in listings for record in listing.records]
    for other in others:
        facts, before = find_facts(other, ()), sum(len(record.facts) for record in records)
        for listing in listings:
            mine = [f for f in facts if _named(listing.records, f) or not _named(records, f)]
            unplaced += _attach(listing, mine, elsewhere=True)
        if sum(len(record.facts) for record in records) > before:
            used.append(other.title)
    notes = [f"Read the heavy fraction's properties from sheet {title!r}." for title in used]
    notes += [
        f"Warning: The report has several values of {label}, and does not say which sample each is "
        "of, so none is read. Put each under its sample's column, or beside its sample's name."
        for label in dict.fromkeys(unplaced)
    ]
    return notes, used
