"""The molar masses and gravities that a report gives its heavy fractions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from zkernel.ingest.analysis import closing
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import component, size
from zkernel.ingest.layout.report.facts import Fact
from zkernel.ingest.layout.report.grid import Grid
from zkernel.ingest.layout.report.headings import Column
from zkernel.ingest.layout.report.listings import Listing, Part
from zkernel.ingest.layout.report.records import Entry, Record
from zkernel.ingest.layout.report.runs import Line
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import HEAVIEST_PLUS, species_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.io.numerals import EXACT
from zkernel.model.components import AIR_MOLAR_MASS, COMPONENTS, HEAVY

# No heavy fraction is as light as pentane.
_LIGHTEST = {"mw": COMPONENTS["nc5"].molar_mass, "sg": COMPONENTS["ic4"].liquid_sg}
_POUNDS_OF_WATER = {"ft3": 62.37, "cuft": 62.37, "gal": 8.337}  # in each volume, at 60 °F
_GAS_HEAVY_SHARE = 0.15  # with more of C7+ it is an oil, whose own molar mass may be as high


def description(fraction: str, kind: str, value: str, wording: str) -> Entry | None:
    """A fraction's `mw` or `sg` as a column. `wording` may give its unit."""
    name, tokens = fraction.upper().replace("PLUS", "+").replace("_", "-"), words(wording)
    if kind == "mw":
        unit = units.within("molar_mass", tokens)[0]
        return Entry(f"{name} MW", value, unit.name if unit else "")
    volume = next((one for one in _POUNDS_OF_WATER if one in "".join(tokens)), None)
    if "api" in tokens:
        return Entry(f"{name} SG", f"{EXACT}{141.5 / (131.5 + abs(size(value))):.6g}")
    if volume and {"lb", "lbs", "lbm"} & {*tokens}:
        return Entry(f"{name} SG", f"{EXACT}{size(value) / _POUNDS_OF_WATER[volume]:.6g}")
    if size(value) > _LIGHTEST["sg"] * 1000:
        return Entry(f"{name} density", value, "kg/m3")
    is_beside_air = size(value) > _LIGHTEST["mw"] / AIR_MOLAR_MASS
    return None if is_beside_air else Entry(f"{name} SG", value)


def fraction_meant(listing: Listing, name: str) -> str | None:
    """The fraction of this listing that `name` means. C7+ may also stand for all its cuts."""
    heavy = [one for one in map(species_of, listing.inputs) if one and one.describable]
    if name == HEAVIEST_PLUS:
        return max(heavy, key=lambda one: (one.is_plus, one.first)).name if heavy else None
    by_cuts = name == "c7plus" and any(one.name != "c6plus" for one in heavy)
    return name if name in listing.inputs or by_cuts else None


def _is_summed(grid: Grid, part: Part, column: Column) -> bool:
    """A chromatograph lists each component's share of the gas's gravity, and their sum."""
    block = part.block
    total = size(grid.at(block.total.row, column.place)) if block.total else 0
    added = sum(map(size, block.cells(grid, column.place)))
    return bool(total and closing.closes(added / total))


def _is_one_compound(grid: Grid, part: Part, line: Line) -> bool:
    """Whether it is an alkane, by its name or by the molar mass beside it, and not a whole cut."""
    header = read_header(line.label)
    if line.input not in HEAVY or not header:
        return False
    masses = (grid.at(line.row, one.place) for one in part.columns.others if one.property == "mw")
    pure = round(COMPONENTS[line.input].molar_mass)
    return header.named.exactly != line.input or any(round(size(m)) == pure for m in masses)


def describe_from_columns(grid: Grid, part: Part, records: Sequence[Record]) -> None:
    """A column of molar masses or densities beside the amounts describes the heavy fractions."""
    others, samples = part.columns.others, part.columns.samples
    counts = Counter(column.property for column in others)
    owners = {i: record for record, one in zip(records, samples, strict=True) for i in one.span}
    heavy = [
        (line, species.name)
        for line in part.block.lines
        if (species := species_of(line.input or "")) and species.describable
        if not _is_one_compound(grid, part, line)
    ]
    for column in others:
        if not (kind := column.property) or _is_summed(grid, part, column):
            continue
        for line, name in heavy:
            cell = grid.at(line.row, column.place)
            if size(cell) > _LIGHTEST[kind] and (
                entry := description(name, kind, cell, column.text)
            ):
                for record in records if counts[kind] == 1 else [owners[column.place]]:
                    record.facts.append(entry)


def _is_a_gas(record: Record) -> bool:
    """Whether it has some C7+, and too little for its own molar mass to be that of one."""
    amounts = {name: size(e.value) for e in record.amounts if (name := component(e.label))}
    heavy = sum(n for name, n in amounts.items() if (one := species_of(name)) and one.describable)
    return 0 < heavy < _GAS_HEAVY_SHARE * sum(amounts.values())


def with_unnamed_fractions(facts: Sequence[Fact], record: Record) -> Iterator[Fact]:
    """Under a gas, a molar mass of 145 can only be its plus fraction's. So is a gravity by it."""
    unnamed = [fact for fact in facts if fact.property == "mw" and not fact.fraction]
    rows = {fact.row for fact in unnamed if size(fact.value) > _LIGHTEST["mw"]}
    rows = rows if rows and _is_a_gas(record) else set()
    for fact in facts:
        near = {fact.row} if fact.property == "mw" else {fact.row - 1, fact.row, fact.row + 1}
        is_the_plus = fact.property and not fact.fraction and not rows.isdisjoint(near)
        yield fact._replace(fraction=HEAVIEST_PLUS, wording=fact.label) if is_the_plus else fact
