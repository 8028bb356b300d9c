"""Which columns' headers fit each input, once the headers have been read beside each other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import pyarrow as pa

from zkernel.ingest.headers import hints, neighbours
from zkernel.ingest.headers.names import Header, read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import HEAVIEST_PLUS, KINDS, SUM, kind_of, species_of
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.model.diagnostics import (
    Diagnostic,
    columns_fix,
    note,
    problem,
)

_ALIKE = ("n2", "o2", "ar")  # a chromatograph sees these as one, and so nearly does z


class Field(NamedTuple):
    name: str
    unit: str = ""  # from a units row, or Arrow field metadata


def fields_of(schema: pa.Schema) -> tuple[Field, ...]:
    return tuple(
        Field(f.name, (f.metadata or {}).get(b"unit", b"").decode(errors="replace")) for f in schema
    )


class Candidate(NamedTuple):
    field: Field
    header: Header
    less: tuple[str, ...] = ()  # for a sum: its other parts

    @property
    def odd_unit(self) -> str:
        """What stands for its unit, if that is no unit of its input."""
        below = self.field.unit
        unread = squash(below) and not units.find(kind_of(self.header.input) or "", below)
        return self.header.unknown_unit or (below if unread else "")

    @property
    def unit(self) -> units.Unit | None:
        return self.header.unit or units.find(kind_of(self.header.input) or "", self.field.unit)

    @property
    def is_usual(self) -> bool:
        """Whether it is one of the fixed inputs, named in English."""
        plain = self.header.input in KINDS and not self.header.named.qualified
        return plain and bool(read_header(self.field.name, "english"))

    @property
    def may_differ(self) -> bool:
        """Whether its name has a second meaning, which its unit does not rule out."""
        if not hints.has_two_meanings(self.header.word):
            return False
        said = f"{self.field.name} {self.field.unit}".lower()
        return self.unit is None or (
            self.unit in (units.PERCENT, units.FRACTION) and "mol" not in said
        )


Found = dict[str, list[Candidate]]


def _best(name: str, found: list[Candidate], fields: Collection[Field]) -> list[Candidate]:
    """Those that fit best. A table that gives moles and mass is read by its moles."""

    def rank(one: Candidate) -> tuple[bool, ...]:
        word = one.header.word
        weak = one.may_differ and (
            name != "gravity" or any(hints.is_rival(word, field.name) for field in fields)
        )
        by_moles = not (one.unit and one.unit.basis)
        return (
            not one.odd_unit,
            by_moles,
            one.is_usual,
            not one.header.named.qualified,
            not weak,
            weak and one.field.name.isupper(),
        )

    best = max(map(rank, found)) if found[1:] else None
    found = [one for one in found if best is None or rank(one) == best]
    # A real and an ideal gravity are too close to stop a run for.
    return found[:1] if all(one.header.named.qualified for one in found) else found


def _tell_alkanes_apart(found: Found, mapped: Collection[str]) -> None:
    for lump, iso, normal in (("c4", "ic4", "nc4"), ("c5", "ic5", "nc5")):
        is_free = normal not in found and normal not in mapped and lump not in mapped
        plain = lump in found and all(one.header.named.plain for one in found[lump])
        if (iso in found or iso in mapped) and is_free and plain:
            found[normal] = found.pop(lump)
    for cut in ("c6", "c7", "c8", "c9", "c10"):
        normals = [one for one in found.get(cut, ()) if one.header.named.exactly != cut]
        if 0 < len(normals) < len(found[cut] if normals else ()):  # n-Hexane beside Hexanes
            found[f"n{cut}"] = normals
            found[cut] = [one for one in found[cut] if one not in normals]


def _place_sums(found: Found, given: Collection[str]) -> Iterator[Diagnostic]:
    """A sum beside all of its parts but one gives that one."""
    for one in found.pop(SUM, ()):
        parts = one.header.named.parts
        less = tuple(part for part in parts if part in found or part in given)
        rest = [part for part in parts if part not in less]
        if set(rest) <= set(_ALIKE):
            rest = sorted(rest, key=_ALIKE.index)[:1]
        if not rest:
            yield note("subtotal_by_name", [one.field.name])
        elif len(rest) == 1 and not one.odd_unit:
            found[rest[0]] = [one._replace(less=less)]


def _place_descriptions(found: Found, given: Collection[str]) -> None:
    """ "C7 MW" is what is left of "C7+ MW", and "Plus MW" is the last fraction's."""
    present = {*found, *given}
    pluses = [one for one in map(species_of, present) if one and one.is_plus]
    last = max(pluses, key=lambda one: one.first).name if pluses else "c7plus"
    for name in list(found):
        of, _, suffix = name.rpartition("_")
        if suffix in ("mw", "sg"):
            as_plus = f"{of}plus" in present or (of == "c7" and of not in present)
            meant = last if of == HEAVIEST_PLUS else f"{of}plus" if as_plus else of
            if f"{meant}_{suffix}" not in found:
                found[f"{meant}_{suffix}"] = found.pop(name)


def _read(field: Field) -> Header | None:
    """A density is a gravity only with its unit, which may stand below it."""
    if (header := read_header(field.name)) or not field.unit:
        return header
    header = read_header(f"{field.name} ({field.unit})")
    return header if header and header.named.density else None


def _headers(
    fields: Collection[Field], options: Instructions
) -> tuple[dict[str, Header], list[Diagnostic]]:
    """What each header names, and a problem if the table holds several gases to a row."""
    found = {field.name: header for field in fields if (header := _read(field))}
    mapped = {name: column for name, column in options.columns if column}
    present = {*(header.input for header in found.values()), *dict(options.constants)}
    if {"pressure", "temperature", "c1"} <= present:
        return found, []
    unread = [f.name for f in fields if f.name not in found and f.name not in mapped.values()]
    more, rivals = neighbours.read_together(unread, present, mapped)
    if not rivals:
        return found | more, []
    firsts = [max(g.headers.items(), key=lambda pair: pair[1].input == "c1") for g in rivals]
    columns, fix = [name for name, _ in firsts], columns_fix({firsts[0][1].input: firsts[0][0]})
    return found | more, [problem("several_gases", columns, fix=fix, count=len(rivals))]


def find_candidates(
    fields: Collection[Field], options: Instructions
) -> tuple[Found, list[Diagnostic], list[Diagnostic]]:
    """The columns that the options leave to their headers, notes on any set aside, and problems."""
    mapped, stated, constants = dict(options.columns), dict(options.units), dict(options.constants)
    given = [*(name for name, column in mapped.items() if column), *constants]
    found: Found = defaultdict(list)
    (headers, problems), notes = _headers(fields, options), []
    for field in fields:
        header = headers.get(field.name)
        if not header or field.name in mapped.values():
            continue
        one, name = Candidate(field, header), header.input
        odd = one.odd_unit if name not in stated else ""
        if odd and hints.has_two_meanings(header.word) and hints.is_other_unit(odd):
            notes.append(note("other_meaning_by_unit", [field.name], unit=odd, input=name))
        # Only the usual names are sure enough to stop a run.
        elif not (odd or name in constants) or (one.is_usual and field.name != "t"):
            found[name].append(one)
    _tell_alkanes_apart(found, mapped)
    notes += _place_sums(found, given)
    _place_descriptions(found, given)
    if any(field.name == "flash_status" for field in fields):
        # x_c1 and y_c1 are an earlier flash's results, not the feed.
        found = {n: [c for c in cs if not c.header.named.phase] or cs for n, cs in found.items()}
    best = {name: _best(name, some, fields) for name, some in found.items() if name not in mapped}
    return best, notes, problems
