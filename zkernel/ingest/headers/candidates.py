"""Which columns' headers fit each input, once the headers have been read beside each other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import pyarrow as pa

from zkernel.ingest.analysis.basis import Basis, basis_of
from zkernel.ingest.headers import hints, neighbours
from zkernel.ingest.headers.by_option import headers_by_option
from zkernel.ingest.headers.names import Header, read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import (
    HEAVIEST_PLUS,
    REDUCED,
    STATE,
    SUM,
    kind_of,
    species_of,
)
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.ingest.vocabulary.limits import cached_by_table
from zkernel.model.diagnostics import Diagnostic, columns_fix, note, problem
from zkernel.model.quantities import USUAL_INPUTS
from zkernel.model.units import DIMENSIONS

_ALIKE = ("n2", "o2", "ar")  # a chromatograph sees these as one, and so nearly does z
_WATER = DIMENSIONS["water_content"]
_WATER_CONTENTS = {f"water_content{_WATER.form(unit).suffix}" for unit in _WATER.sizes}


class Field(NamedTuple):
    """A column, as far as its heading goes."""

    name: str
    unit: str = ""  # from a units row, or Arrow field metadata


def fields_of(schema: pa.Schema) -> tuple[Field, ...]:
    return tuple(
        Field(f.name, (f.metadata or {}).get(b"unit", b"").decode(errors="replace")) for f in schema
    )


class Candidate(NamedTuple):
    """A column whose header fits an input."""

    field: Field
    header: Header
    less: tuple[str, ...] = ()  # for a sum: its other parts

    @property
    def kind(self) -> str:
        return kind_of(self.header.input) or ""

    @property
    def odd_unit(self) -> str:
        """What stands for its unit, if that is no unit of its input."""
        below = self.field.unit
        unread = squash(below) and not units.find(self.kind, below)
        return self.header.unknown_unit or (below if unread else "")

    @property
    def unit(self) -> units.Unit | None:
        return self.header.unit or units.find(self.kind, self.field.unit)

    @property
    def is_by_moles(self) -> bool:
        """False only for a component whose unit gives it some other basis."""
        if self.kind != "composition" or self.unit is None:
            return True
        return basis_of(self.unit.name) < Basis.MASS

    @property
    def is_usual(self) -> bool:
        """Whether it is one of the fixed inputs, under a plain English name."""
        named = self.header.named
        if self.header.input not in USUAL_INPUTS or named.qualified or named.nearby:
            return False
        return read_header(self.field.name, "english") is not None

    @property
    def can_stop_a_run(self) -> bool:
        """Whether its name is so sure that a clash or an odd unit is an error."""
        return self.is_usual and self.field.name != "t"

    @property
    def may_differ(self) -> bool:
        """Whether its name has a second meaning, which its unit does not rule out."""
        if not hints.has_two_meanings(self.header.word):
            return False
        if self.unit is None:
            return True
        says_moles = "mol" in f"{self.field.name} {self.field.unit}".lower()
        return self.unit in (units.PERCENT, units.FRACTION) and not says_moles


Found = dict[str, list[Candidate]]  # by input


class Candidates(NamedTuple):
    """What a table's headers offer."""

    best: Mapping[str, list[Candidate]]  # by input; where there are several, they fit equally
    notes: tuple[Diagnostic, ...]  # on the columns that were set aside
    problems: tuple[Diagnostic, ...]  # if each row holds several gases
    nearby: frozenset[str]  # the inputs that only a header such as "Meter pressure" gives


class _Rank(NamedTuple):
    """How well a column fits its input. An earlier clue outweighs all the later ones."""

    has_no_odd_unit: bool
    is_by_moles: bool
    is_usual: bool
    is_unqualified: bool
    has_one_meaning: bool
    is_in_capitals: bool  # of names with two meanings, T and SG are likelier than t and Sg


def _best(name: str, found: list[Candidate], fields: Collection[Field]) -> list[Candidate]:
    """Those that fit best. A table that gives moles and mass is read by its moles."""
    if len(found) == 1:
        return found
    doubted = {one.header.word for one in found if one.may_differ}
    if name == "gravity":  # Sg is a saturation only beside So or Sw
        doubted = {word for word in doubted if _has_rival(word, fields)}
    ranks = [_rank(one, one.may_differ and one.header.word in doubted) for one in found]
    highest = max(ranks)
    best = [one for one, rank in zip(found, ranks, strict=True) if rank == highest]
    # A real and an ideal gravity are too close to stop a run for.
    return best if highest.is_unqualified else best[:1]


def _has_rival(word: str, fields: Collection[Field]) -> bool:
    return any(hints.is_rival(word, field.name) for field in fields)


def _rank(one: Candidate, is_doubted: bool) -> _Rank:
    return _Rank(
        has_no_odd_unit=not one.odd_unit,
        is_by_moles=one.is_by_moles,
        is_usual=one.is_usual,
        is_unqualified=not one.header.named.qualified,
        has_one_meaning=not is_doubted,
        is_in_capitals=is_doubted and one.field.name.isupper(),
    )


def _place_plain_alkanes(found: Found, mapped: Collection[str]) -> None:
    """Beside an isobutane column, "Butane" is n-butane. So it is with pentane."""
    for lump, iso, normal in (("c4", "ic4", "nc4"), ("c5", "ic5", "nc5")):
        if lump not in found or lump in mapped or normal in found or normal in mapped:
            continue
        is_plain = all(one.header.named.plain for one in found[lump])
        if is_plain and (iso in found or iso in mapped):
            found[normal] = found.pop(lump)


def _part_alkanes_from_cuts(found: Found) -> None:
    """Beside "Hexanes", "n-Hexane" is an input of its own."""
    for cut in ("c6", "c7", "c8", "c9", "c10"):
        both = found.get(cut, [])
        cuts = [one for one in both if one.header.named.exactly == cut]
        alkanes = [one for one in both if one.header.named.exactly != cut]
        if cuts and alkanes:
            found[cut], found[f"n{cut}"] = cuts, alkanes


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


def _fraction_meant(named: str, present: Collection[str]) -> str:
    """The fraction that a molar mass or a gravity describes, if its header names this one."""
    if named == HEAVIEST_PLUS:  # as in "Plus MW"
        pluses = [one for one in map(species_of, present) if one and one.is_plus]
        return max(pluses, key=lambda one: one.first).name if pluses else "c7plus"
    # "C7 MW" is what a database leaves of "C7+ MW".
    lost_its_plus = f"{named}plus" in present or (named == "c7" and named not in present)
    return f"{named}plus" if lost_its_plus else named


def _place_descriptions(found: Found, given: Collection[str]) -> None:
    """Give each molar mass and gravity of a heavy fraction to the one that it describes."""
    present = {*found, *given}
    for name in list(found):
        fraction, _, suffix = name.rpartition("_")
        if suffix in ("mw", "sg"):
            meant = f"{_fraction_meant(fraction, present)}_{suffix}"
            if meant not in found:
                found[meant] = found.pop(name)


def _prefer_the_feed(found: Found) -> None:
    """In the output of an earlier run, x_c1, y_c1 and water_content_mg_sm3 are its results."""
    own_water = [one for one in found.pop("h2o", ()) if one.field.name not in _WATER_CONTENTS]
    found |= {"h2o": own_water} if own_water else {}
    for name, some in found.items():
        found[name] = [one for one in some if not one.header.named.phase] or some


def _read_alone(field: Field) -> Header | None:
    """What a header settles by itself. A density counts if its unit stands below it."""
    if header := read_header(field.name):
        return None if header.named.nearby else header
    header = read_header(f"{field.name} ({field.unit})") if field.unit else None
    return header if header and header.named.density else None


def _several_gases(gases: Sequence[neighbours.Group]) -> Diagnostic:
    """The problem shows one column of each gas: its methane, or else its first."""
    columns = [max(gas.headers, key=lambda name: gas.headers[name].input == "c1") for gas in gases]
    fix = columns_fix({gases[0].headers[columns[0]].input: columns[0]})
    return problem("several_gases", columns, fix=fix, count=len(gases))


def _headers(
    fields: Collection[Field], options: Instructions
) -> tuple[dict[str, Header], list[neighbours.Group]]:
    """What each header names, and the gases to choose among if a row holds several."""
    found = {field.name: header for field in fields if (header := _read_alone(field))}
    if meant := headers_by_option((field.name for field in fields), options):
        # Beside a separator gas's gravity, a plain one is likely to be the wellstream's.
        outdone = {"gravity"} & {header.input for header in meant.values()}
        found = {name: one for name, one in found.items() if one.input not in outdone} | meant
    present = {*(header.input for header in found.values()), *dict(options.constants)}
    if present.issuperset((*STATE, "c1")):
        return found, []
    mapped = {name: column for name, column in options.columns if column}
    taken = {*found, *mapped.values()}
    unread = [field.name for field in fields if field.name not in taken]
    more, gases = neighbours.read_together(unread, present, mapped)
    return found | more, gases


def _by_input(every: Iterable[Candidate], options: Instructions) -> tuple[Found, list[Diagnostic]]:
    """Without those whose unit or a constant speaks against them, and with notes on some."""
    stated, constants = dict(options.units), dict(options.constants)
    found: Found = defaultdict(list)
    notes = []
    for one in every:
        name = one.header.input
        odd = "" if name in stated else one.odd_unit
        if odd and hints.has_two_meanings(one.header.word) and hints.is_other_unit(odd):
            notes.append(note("other_meaning_by_unit", [one.field.name], unit=odd, input=name))
        elif not (odd or name in constants) or one.can_stop_a_run:
            found[name].append(one)
    return dict(found), notes


def _nearby(fields: Iterable[Field], present: Collection[str]) -> Iterator[Candidate]:
    """Columns such as "Meter pressure", where the table has no other way to that input."""
    if set(present).issuperset(REDUCED):
        return
    for field in fields:
        header = read_header(field.name)
        if header and header.named.nearby and header.input not in present:
            yield Candidate(field, header)


def given_inputs(options: Instructions) -> set[str]:
    """Those for which the options name a column or a constant."""
    return {name for name, column in options.columns if column} | dict(options.constants).keys()


@cached_by_table
def find_candidates(fields: tuple[Field, ...], options: Instructions) -> Candidates:
    """The columns that fit each input which the options leave to the headers."""
    mapped = dict(options.columns)
    given = given_inputs(options)
    taken = set(mapped.values())
    free = [field for field in fields if field.name not in taken]
    headers, gases = _headers(fields, options)
    named = (Candidate(field, headers[field.name]) for field in free if field.name in headers)
    found, notes = _by_input(named, options)
    nearby, _ = _by_input(_nearby(free, {*found, *given}), options)
    found |= nearby
    _place_plain_alkanes(found, mapped)
    _part_alkanes_from_cuts(found)
    notes += _place_sums(found, given)
    _place_descriptions(found, given)
    if "flash_status" in (field.name for field in fields):
        _prefer_the_feed(found)
    best = {name: _best(name, some, fields) for name, some in found.items() if name not in mapped}
    problems = (_several_gases(gases),) if gases else ()
    return Candidates(best, tuple(notes), problems, frozenset(nearby))
